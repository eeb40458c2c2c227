"""The waveform fits of any inversion."""

from collections.abc import Callable
from typing import Any

import numpy as np
from rich.console import Group, RenderableType
from rich.segment import Segment
from rich.text import Text

from asperity.engine.earth.geodesy import EARTH_RADIUS_M
from asperity.engine.inversion.windows import WaveformFit
from asperity.engine.signal.record import station_of
from asperity.tui import keys
from asperity.tui.plots.axis import Axis
from asperity.tui.plots.canvas import Canvas
from asperity.tui.plots.layout import Picture, beside, one_line
from asperity.tui.plots.look import CURSOR, FAINT, LOOK, RECORD, SYNTHETIC, WARNING
from asperity.tui.plots.plot import Plot
from asperity.tui.plots.table import Cursor
from asperity.tui.sources import fit_drawing
from asperity.tui.sources.band_keys import BandKeys
from asperity.tui.sources.fit_drawing import OVERLAYS, SCALINGS, FitLayout, amplitude
from asperity.tui.views.view import StudyView
from asperity.workflow.records.choices import reasons_by_id, toggled
from asperity.workflow.records.stations import stations
from asperity.workflow.settings import describe
from asperity.workflow.snapshot import Snapshot
from asperity.workflow.stage import Stage

_LABEL_WIDTH, _SIDE_WIDTH = 15, 24


class FitView(BandKeys):
    """Each record with its synthetic. Beside a station stand its distance, its variance reduction (VR) and
    the amplitude that fills its boxes; in each box, that channel's VR. Faint traces are not fitted.

    Drop a station or a channel, or nudge the band, and the answer at the top follows.
    """

    title = "Fits"

    def __init__(
        self,
        stage: Stage[Any],
        fit_of: Callable[[Any], WaveformFit],
        *,
        scaling: str = "station",
        side: Callable[[Snapshot[Any], int, int], RenderableType] | None = None,
    ) -> None:
        """`side` is drawn beside the fits where there is room."""
        self.needs, self._fit_of, self._side = (stage,), fit_of, side
        self._cursor, self._column, self._zoom = Cursor(), -1, 0
        self._scaling, self._overlay = scaling, OVERLAYS[0]

    @property
    def fit(self) -> WaveformFit:
        return self._fit_of(self.result(self.needs[0]))

    def _stations(self) -> list[str]:
        """Those that are left out keep their place, so that the cursor stays on one that is dropped."""
        network, fitted = self.snapshot.optional(stations), FitLayout.of(self.fit.windows).rows
        dropped = {
            station_of(item.id) if item.id.count(".") > 1 else item.id for item in self.snapshot.excluded
        }
        known = [code for code in network.stations if code in fitted or code in dropped] if network else []
        return list(dict.fromkeys([*known, *fitted]))

    def full_height(self, rows_per_station: int = 2) -> int:
        """That shows every station, for a report."""
        return 3 + rows_per_station * len(self._stations())

    def draw(self, width: int, height: int) -> RenderableType:
        if self._side is not None and width >= 100:
            fits = self._fits(main := width - _SIDE_WIDTH - 2, height)
            return beside((fits, main), (self._side(self.snapshot, _SIDE_WIDTH, height), _SIDE_WIDTH))
        return self._fits(width, height)

    def _fits(self, width: int, height: int) -> RenderableType:
        fit, codes = self.fit, self._stations()
        layout, time = FitLayout.of(fit.windows), fit_drawing.time_axis(fit.windows)
        fitting = int(np.clip((height - 3) // len(codes), 2 + (height > 30), 6))
        self._zoom = int(np.clip(self._zoom, 1 - fitting, max(height - 3 - fitting, 0)))
        rows, box = fitting + self._zoom, max((width - _LABEL_WIDTH) // len(layout.columns) - 1, 4)
        shown = self._cursor.window(len(codes), (height - 3) // rows)
        scales, by_station = fit_drawing.full_scales(fit, self._scaling), fit.station_variance_reductions()
        reductions = fit.channel_variance_reductions
        lines: list[RenderableType] = []
        for position in shown:
            code, is_here = codes[position], position == self._cursor.index and hasattr(self, "host")
            name = Text(
                f"{'▸' if is_here else ' '}{code}", CURSOR if is_here and self._column < 0 else "bold"
            )
            if code not in layout.rows:
                why = Text(f"off: {self._reason(code)}", WARNING, no_wrap=True, overflow="ellipsis")
                lines += [
                    beside((one_line(name), _LABEL_WIDTH), (why, width - _LABEL_WIDTH - 1), gap=1),
                    *[""] * (rows - 1),
                ]
                continue
            boxes = []
            for column, index in enumerate(layout.rows[code]):
                canvas, mark = Canvas(box, rows), CURSOR if is_here and column == self._column else FAINT
                if index is None:
                    canvas.write(0, rows // 2, "-", mark)
                else:
                    fit_drawing.draw_pair(canvas, fit, index, time, scales[index], self._overlay)
                    component = fit.windows.channels[index].component
                    note = f"{max(reductions[index], -9.99):.2f}" if fit.windows.weights[index] else "off"
                    note = f"{component} " * (component != layout.columns[column]) + note
                    if rows > 1 or mark == CURSOR:
                        canvas.write(box - len(note), 0, note, mark)
                boxes.append((canvas, box))
            own = [index for index in layout.rows[code] if index is not None]
            label = self._label(name, own, by_station[code], scales[own].min(), rows)
            lines.append(beside((label, _LABEL_WIDTH), *boxes, gap=1))
        place = Text(
            f" {shown.start + 1}-{shown.stop} of {len(codes)}" if len(shown) < len(codes) else "", FAINT
        )
        titles = ((Text(name.center(box), "bold"), box) for name in layout.columns)
        rulers = [(fit_drawing.ruler(time, box), box)] * len(layout.columns)
        head = beside((place, _LABEL_WIDTH), *titles, gap=1)
        foot = beside((Text("time (s)".rjust(_LABEL_WIDTH), FAINT), _LABEL_WIDTH), *rulers, gap=1)
        return Group(self._legend(width), head, *lines, foot)

    def _label(
        self, name: Text, channels: list[int], reduction: float, scale: float, rows: int
    ) -> RenderableType:
        windows = self.fit.windows
        channel = windows.channels[channels[0]]
        far = channel.distance_m > 2500e3
        distance = (
            f"{np.degrees(channel.distance_m / EARTH_RADIUS_M):.0f}°"
            if far
            else f"{channel.distance_m / 1e3:.{int(channel.distance_m < 9950)}f} km"
        )
        lines = [
            one_line(name),
            one_line(
                (
                    f" {distance} VR {max(reduction, -9.9):.{1 + (reduction >= 0 and len(distance) < 7)}f}",
                    FAINT,
                )
            ),
            one_line(
                (
                    f" {amplitude(scale, windows.unit)}" if self._scaling in ("station", "common") else "",
                    FAINT,
                )
            ),
            one_line((f" azimuth {channel.azimuth_deg % 360:.0f}°", FAINT)),
        ]
        return Group(*lines[:rows])

    def _legend(self, width: int) -> Text:
        band = ""
        if (
            "band.low_hz" in describe(type(self.settings))
            and (low := self.snapshot.used("band.low_hz"))
            and (high := self.snapshot.used("band.high_hz"))
        ):
            band = f"{low:.3g}-{high:.3g} Hz  "
        record, synthetic = (" above", " below" * (width > 75)) if self._overlay == "apart" else ("", "")
        scale = "one scale" if self._scaling == "common" else f"{'scaled ' * (width > 75)}by {self._scaling}"
        return one_line(
            band,
            ("──", RECORD),
            f" record{record}  ",
            ("──", SYNTHETIC),
            f" synthetic{synthetic}  ",
            (scale, FAINT),
        )

    def _reason(self, code: str) -> str:
        return next(
            (item.reason for item in self.snapshot.excluded if f"{item.id}.".startswith(f"{code}.")), ""
        )

    def _chosen(self) -> tuple[str, int | None]:
        codes = self._stations()
        code = codes[self._cursor.within(len(codes))]
        row = FitLayout.of(self.fit.windows).rows.get(code, [])
        return code, row[self._column] if 0 <= self._column < len(row) else None

    @keys.on(keys.TOGGLE, "use/drop")
    def toggle(self) -> None:
        """Drop this station or channel, or use it again, whatever the checks have found."""
        (code, index), windows = self._chosen(), self.fit.windows
        ids = [channel.id for channel in windows.channels] + [item.id for item in self.snapshot.excluded]
        if index is None and self._column >= 0 and code in (layout := FitLayout.of(windows)).rows:
            letter = layout.columns[self._column]
            code = next((id for id in ids if id.startswith(f"{code}.") and id.endswith(letter)), "")
        elif index is not None:
            code = windows.channels[index].id
        reasons = reasons_by_id(dict.fromkeys(ids), self.snapshot.excluded, self.settings.records)
        if changes := toggled(code, reasons, self.settings.records):
            self.change(changes)
        else:
            self.host.say("That is not in use because of its raw channels: see the Records stage.")

    @keys.on(keys.OPEN, "closer")
    def look_closer(self) -> None:
        """Show this station's fits large."""
        if (code := self._chosen()[0]) in FitLayout.of(self.fit.windows).rows:
            self.host.open(StationFitView(self.needs[0], self._fit_of, code))

    @keys.on(keys.OVERLAY, "overlay")
    def next_overlay(self) -> None:
        """Draw the two apart, the synthetic on top, or the record on top."""
        self._overlay = OVERLAYS[(OVERLAYS.index(self._overlay) + 1) % len(OVERLAYS)]

    @keys.on(keys.SCALING, "scaling")
    def next_scaling(self) -> None:
        """Scale by station, by trace, by component or wave type, or all alike."""
        self._scaling = SCALINGS[(SCALINGS.index(self._scaling) + 1) % len(SCALINGS)]

    @keys.on(keys.UP_DOWN, "station")
    def move(self, step: int) -> None:
        """Move through the stations."""
        self._cursor.move(step, len(self._stations()))

    @keys.on(keys.LEFT_RIGHT, "channel")
    def move_across(self, step: int) -> None:
        """Move between the whole station and its channels."""
        self._column = int(np.clip(self._column + step, -1, len(FitLayout.of(self.fit.windows).columns) - 1))

    @keys.on(keys.ZOOM, "zoom")
    def zoom(self, step: int) -> None:
        """Make the traces taller or flatter."""
        self._zoom += step


class StationFitView(StudyView[Any]):
    """One station's records and synthetics. The title of each gives the amplitude that fills its box."""

    def __init__(self, stage: Stage[Any], fit_of: Callable[[Any], WaveformFit], station: str) -> None:
        self.needs, self._fit_of, self.title = (stage,), fit_of, station
        self._overlay = OVERLAYS[1] if LOOK.fine_colour else OVERLAYS[0]  # Without colour, place tells which.

    def draw(self, width: int, height: int) -> RenderableType:
        fit = self._fit_of(self.result(self.needs[0]))
        windows, lines = fit.windows, list[list[Segment]]()
        own = [index for index, channel in enumerate(windows.channels) if channel.station == self.title]
        if not own:
            return "This station is not in use. Press esc to go back."
        time, rows = fit_drawing.time_axis(windows, "time (s)"), max((height - 3) // len(own), 2)
        zeros = ((0.4, "rec."), (-0.6, "syn.")) if self._overlay == "apart" else ((1e-6, "0"),)
        for index, scale in zip(own, fit_drawing.full_scales(fit, "trace")[own], strict=True):
            title = (
                f"{windows.channels[index].component}  ±{amplitude(scale, windows.unit)}  "
                f"VR {fit.channel_variance_reductions[index]:.2f}  weight {windows.weights[index]:.2g}"
            )
            plot = Plot(width, rows + 2, time, Axis("", -1, 1, named_ticks=zeros), title)
            fit_drawing.draw_pair(plot.canvas, fit, index, time, scale, self._overlay)
            lines += plot.picture().lines[: None if index == own[-1] else rows]  # One time axis serves all.
        return Group(one_line(("──", RECORD), " record  ", ("──", SYNTHETIC), " synthetic"), Picture(lines))

    @keys.on(keys.OVERLAY, "overlay")
    def next_overlay(self) -> None:
        """Draw the two apart, the synthetic on top, or the record on top."""
        self._overlay = OVERLAYS[(OVERLAYS.index(self._overlay) + 1) % len(OVERLAYS)]
