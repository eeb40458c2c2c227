"""The windows that are fitted: as a record section, where they are aligned, and as a list."""

import numpy as np
from rich.console import Group, RenderableType
from rich.text import Text

from asperity.engine.arrays import Floats
from asperity.engine.inversion.windows import WaveformFit, Windows
from asperity.formats.kikuchi.records import G_PER_SPREADING_M
from asperity.tui import keys
from asperity.tui.plots.axis import Axis
from asperity.tui.plots.canvas import Canvas
from asperity.tui.plots.layout import beside, one_line
from asperity.tui.plots.look import ACCENT, CURSOR, FAINT, LOOK, WARNING
from asperity.tui.plots.table import Cells, Cursor, table
from asperity.tui.sources import fit_drawing
from asperity.tui.views.view import StudyView
from asperity.workflow.records.choices import reasons_by_id, toggled
from asperity.workflow.teleseismic.gather import gather
from asperity.workflow.teleseismic.observations import alignment, observations, shifts_to_fit
from asperity.workflow.teleseismic.results import current_fit
from asperity.workflow.teleseismic.settings import TeleseismicSettings

_ORDERS = ("azimuth", "distance")
_SCALINGS = {"trace": "scaled by trace", "component": "scaled by wave type", "common": "one scale"}
_LABEL_WIDTH = 19
_WEIGHT_STEP = 2**0.5


class _WindowsView(StudyView[TeleseismicSettings]):
    needs = (gather, observations)

    def __init__(self) -> None:
        self._cursor, self._order = Cursor(), _ORDERS[0]

    @property
    def windows(self) -> Windows:
        return self.result(observations).windows

    @property
    def rows(self) -> list[int]:
        """The channels as they are listed: phase by phase."""
        channels = self.windows.channels
        phases = [channel.component for channel in channels]
        places = [c.azimuth_deg if self._order == "azimuth" else c.distance_m for c in channels]
        return sorted(range(len(channels)), key=lambda i: (phases.index(phases[i]), places[i]))

    @property
    def chosen(self) -> int:
        return self.rows[self._cursor.within(len(self.rows))]

    def reasons(self) -> dict[str, str]:
        ids = [channel.id for channel in self.windows.channels]
        return reasons_by_id(ids, self.snapshot.excluded, self.settings.records)

    def remark(self) -> Text:
        """Why the record under the cursor is out, or else what it is."""
        channel = self.windows.channels[self.chosen]
        if not self.windows.weights[self.chosen]:
            return one_line((f"off: {self.reasons()[channel.id] or 'its weight is 0'}", WARNING))
        peak = fit_drawing.amplitude(
            float(np.abs(self.windows.samples[self.chosen]).max()), self.windows.unit
        )
        return one_line((f"{channel.id}  peak {peak}  weight {self.windows.weights[self.chosen]:.2g}", FAINT))

    @keys.on(keys.TOGGLE, "use/drop")
    def toggle(self) -> None:
        """Drop this record, or use it, whatever the checks have found."""
        self.change(toggled(self.windows.channels[self.chosen].id, self.reasons(), self.settings.records))

    @keys.on(keys.SHIFT, "shift")
    def shift(self, step: int) -> None:
        """Move this record one sample to the left or the right."""
        id, given = self.windows.channels[self.chosen].id, self.settings.alignment.shifts_s
        now_s = given.get(id, float(self.result(observations).shifts_s[self.chosen]))
        self.change({"alignment.shifts_s": given | {id: round(now_s - step * self.windows.dt_s, 3)}})

    @keys.on(keys.ACCEPT, "align all")
    def align_all(self) -> None:
        """Shift every record onto the inversion's synthetics, within the bounds."""
        if (fit := current_fit(self.snapshot)) is None:
            self.host.say("There are no synthetics yet: wait for the inversion, or press r.")
            return
        shifts_s = self.result(observations).shifts_s
        self.change(
            {"alignment.shifts_s": shifts_to_fit(self.settings.alignment, self.result(gather), shifts_s, fit)}
        )

    @keys.on(keys.DELETE, "unshift")
    def unshift(self) -> None:
        """Give up your shift of this record."""
        id, given = self.windows.channels[self.chosen].id, self.settings.alignment.shifts_s
        self.change({"alignment.shifts_s": {code: s for code, s in given.items() if code != id} or None})

    @keys.on(keys.pair("(", ")"), "weight")
    def reweight(self, step: int) -> None:
        """Give this record less or more weight."""
        id, given = self.windows.channels[self.chosen].id, self.settings.weights.manual
        factor = float(f"{given.get(id, 1.0) * _WEIGHT_STEP**step:.3g}")
        self.change({"weights.manual": given | {id: factor}})

    @keys.on(keys.SORT, "sort")
    def next_order(self) -> None:
        """Order by azimuth or by distance."""
        self._order = _ORDERS[1 - _ORDERS.index(self._order)]

    @keys.on(keys.UP_DOWN, "record")
    def move(self, step: int) -> None:
        """Move through the records."""
        self._cursor.move(step, len(self.rows))


class SectionView(_WindowsView):
    """The record section, phase by phase, with each record's azimuth, distance and shift. Dots mark the
    arrival. Synthetics are red: the inversion's or, until it has run, those of the best single source.

    A positive shift is a wave that came late. Your shifts are saved, and replace the automatic ones.
    """

    title = "Section"

    def __init__(self) -> None:
        super().__init__()
        self._scaling, self._zoom = "trace", 0

    def _synthetics(self) -> Floats:
        aligned = self.snapshot.optional(alignment)
        fit = current_fit(self.snapshot) or (aligned.reference.fit if aligned else None)
        return fit.synthetics if fit else np.zeros_like(self.windows.samples)

    def _label(self, index: int, rows: int, is_here: bool) -> RenderableType:
        channel, ray = self.windows.channels[index], self.result(gather).medium.rays[index]
        name = f"{'▸' if is_here else ' '}{channel.station} {channel.component}"
        off = "" if self.windows.weights[index] else " off"
        shift_s = self.result(observations).shifts_s[index]
        where = f" {ray.azimuth_deg:3.0f}° {ray.distance_deg:3.0f}° {shift_s:+.1f} s"
        lines = one_line((name, CURSOR if is_here else "bold"), (off, WARNING)), one_line((where, FAINT))
        return Group(*lines[:rows])

    def draw(self, width: int, height: int) -> RenderableType:
        fit, order, box = WaveformFit(self.windows, self._synthetics()), self.rows, width - _LABEL_WIDTH - 1
        whole, rows = fit_drawing.time_axis(fit.windows), 2 if height < 30 else 3
        time = Axis("s", whole.start, whole.start + (whole.end - whole.start) / 1.5**self._zoom)
        scales, shown = (
            fit_drawing.full_scales(fit, self._scaling),
            self._cursor.window(len(order), (height - 3) // rows),
        )
        overlay = "record on top" if LOOK.fine_colour or not fit.synthetics.any() else "apart"
        lines = []
        for position in shown:
            canvas, index = Canvas(box, rows), order[position]
            canvas.dots(time.fraction(0.0), np.linspace(0, 1, 2 * rows), ACCENT)
            fit_drawing.draw_pair(canvas, fit, index, time, scales[index], overlay)
            lines.append(
                beside(
                    (self._label(index, rows, position == self._cursor.index), _LABEL_WIDTH),
                    (canvas, box),
                    gap=1,
                )
            )
        band = self.result(gather).medium.band
        heading = (
            f"{shown.start + 1}-{shown.stop} of {len(order)}, by {self._order}  {band or 'unfiltered'}  "
        )
        foot = Text("after arrival (s)".rjust(_LABEL_WIDTH), FAINT)
        return Group(
            one_line(heading, (_SCALINGS[self._scaling], FAINT)),
            *lines,
            beside((foot, _LABEL_WIDTH), (fit_drawing.ruler(time, box), box), gap=1),
            self.remark(),
        )

    @keys.on(keys.SCALING, "scaling")
    def next_scaling(self) -> None:
        """Scale by trace, by wave type, or all alike."""
        names = list(_SCALINGS)
        self._scaling = names[(names.index(self._scaling) + 1) % len(names)]

    @keys.on(keys.ZOOM, "zoom")
    def zoom(self, step: int) -> None:
        """Show less or more time after the arrival."""
        self._zoom = int(np.clip(self._zoom + step, 0, 4))


class WindowList(_WindowsView):
    """Each record's ray: azimuth, distance, slowness p (s/km) and spreading G. Then its signal-to-noise
    ratio, its shift in seconds and its weight. A wide screen adds the back azimuth and the travel time.
    """

    title = "List"

    def draw(self, width: int, height: int) -> RenderableType:
        cut, shifts_s, order, wide = (
            self.result(gather),
            self.result(observations).shifts_s,
            self.rows,
            width >= 90,
        )

        def known(value: float) -> str:
            return "-" if np.isnan(value) else f"{value:.{0 if value >= 10 else 1}f}"

        def row(position: int) -> Cells:
            i = order[position]
            channel, ray, weight = cut.channels[i], cut.medium.rays[i], self.windows.weights[i]
            return [
                *(channel.station, channel.component, f"{ray.azimuth_deg:.0f}", f"{ray.distance_deg:.1f}"),
                *(f"{ray.slowness_s_m * 1e3:.3f}", f"{ray.spreading_per_m * G_PER_SPREADING_M:.1f}"),
                *(known(cut.signal_to_noise[i]), f"{shifts_s[i]:+.1f}"),
                f"{weight:.2f}" if weight else Text("off", WARNING),
                *[f"{ray.back_azimuth_deg:.0f}", known(cut.arrivals_s[i])] * wide,
            ]

        header = [
            "station",
            "",
            ">az°",
            ">dist°",
            ">p s/km",
            ">G",
            ">S/N",
            ">shift s",
            ">weight",
            *[">back az°", ">time s"] * wide,
        ]
        return Group(
            table(header, row, count=len(order), cursor=self._cursor, height=height - 1), self.remark()
        )
