"""The windows that are inverted, and the keys that move them."""

from typing import get_args

import numpy as np
from rich.console import Group, RenderableType
from rich.text import Text

from asperity.engine.signal.record import station_of
from asperity.tui import keys
from asperity.tui.plots.axis import Axis
from asperity.tui.plots.canvas import Canvas
from asperity.tui.plots.layout import beside, one_line
from asperity.tui.plots.look import ACCENT, CURSOR, FAINT, RECORD, WARNING
from asperity.tui.plots.table import Cursor
from asperity.tui.sources.band_keys import BandKeys
from asperity.tui.sources.fit_drawing import ruler
from asperity.workflow.egf.inversion import prepared
from asperity.workflow.egf.ranking import ranking
from asperity.workflow.egf.recordings import recordings
from asperity.workflow.egf.settings import Components
from asperity.workflow.records.choices import reasons_by_id, toggled
from asperity.workflow.records.stations import stations

_LABEL_WIDTH = 18
_STRETCH = 1.15


class WindowsView(BandKeys):
    """The mainshock's band-passed velocity, timed from each station's S arrival. What lies between [ and ] is
    inverted, and what follows is predicted.

    S/N is the small events' signal over their noise, and own the best fit that the station could have alone.
    """

    title, needs = "Windows", (stations, recordings, ranking, prepared)

    def __init__(self) -> None:
        self._cursor, self._component = Cursor(), 0

    @property
    def _chosen(self) -> str:
        codes = list(self.result(stations).stations)
        return codes[self._cursor.within(len(codes))]

    def _trace(self, code: str, time: Axis, width: int, height: int) -> Canvas:
        ready, canvas = self.result(prepared), Canvas(width, height)
        motion, windows = ready.shown[code], ready.windows
        arrival_s, component = (
            self.result(recordings).mainshock.s_arrivals_s[code],
            self._component % len(motion.components),
        )
        row = next(row for row, channel in enumerate(windows.channels) if channel.station == code)
        span_s = windows.start_s[row], windows.start_s[row] + windows.lengths[row] * windows.dt_s
        peak, trouble = np.abs(motion.velocity_m_s).max() or 1.0, ready.left_out.get(code)
        for part, style in (motion, FAINT), (motion.between(*span_s), FAINT if trouble else RECORD):
            canvas.line(
                time.fraction(part.times_s - arrival_s),
                0.5 - part.velocity_m_s[component] / (2 * peak),
                style,
            )
        for time_s, bracket in zip(span_s, "[]", strict=True):
            column = canvas.cell_at(float(time.fraction(time_s - arrival_s)), 0)[0]
            canvas.write(column, 0, bracket, f"bold {ACCENT}")
        note = f"off: {trouble}" if trouble else motion.components[component]
        canvas.write(max(width - len(note), 0), height - 1, note, WARNING if trouble else FAINT)
        return canvas

    def draw(self, width: int, height: int) -> RenderableType:
        ready, ranked, codes = (
            self.result(prepared),
            self.result(ranking),
            list(self.result(stations).stations),
        )
        arrivals_s = self.result(recordings).mainshock.s_arrivals_s
        time = Axis.around("", *(motion.times_s - arrivals_s[code] for code, motion in ready.shown.items()))
        rows, box, lines = int(np.clip((height - 2) // len(codes), 2, 5)), width - _LABEL_WIDTH - 1, []
        reasons = {station_of(item.id): item.reason for item in self.snapshot.excluded}
        for position in self._cursor.window(len(codes), (height - 2) // rows):
            code, here = codes[position], position == self._cursor.index
            name = one_line((f"{'▸' if here else ' '}{code}", CURSOR if here else "bold"))
            if code in ready.own_fits:
                noise = (
                    "-" if np.isnan(value := ready.signal_to_noise[code]) else f"{float(f'{value:.2g}'):g}"
                )
                label = Group(name, one_line((f" S/N {noise} own {ready.own_fits[code]:.2f}", FAINT)))
                lines.append(beside((label, _LABEL_WIDTH), (self._trace(code, time, box, rows), box), gap=1))
            else:
                why = one_line((f"off: {reasons.get(code, '')}", WARNING))
                lines.append(beside((Group(name, *[""] * (rows - 1)), _LABEL_WIDTH), (why, box), gap=1))
        length_s = self.snapshot.used("window.length_s")
        components = self.snapshot.used("inversion.components").replace("_", "-")
        head = f"{ranked.band}  {length_s:g} s  {components}  {ranked.timing} timing"
        foot = beside(
            (Text("after S (s)".rjust(_LABEL_WIDTH), FAINT), _LABEL_WIDTH), (ruler(time, box), box), gap=1
        )
        return Group(one_line(head), *lines, foot)

    def _moved(self, time_s: float, step: int) -> float:
        """By half of the shortest period."""
        return round(time_s + step * float(f"{0.5 / self.result(ranking).band.high_hz:.1g}"), 6)

    @keys.on(keys.UP_DOWN, "station")
    def move(self, step: int) -> None:
        """Move through the stations."""
        self._cursor.move(step, len(self.result(stations).stations))

    @keys.on(keys.SHIFT, "shift")
    def shift(self, step: int) -> None:
        """Start this station's window earlier or later."""
        shift_s = self._moved(self.settings.window.shifts_s.get(self._chosen, 0.0), step)
        self.change({f"window.shifts_s.{self._chosen}": shift_s or None})

    @keys.on(keys.LEFT_RIGHT, "shift all")
    def shift_all(self, step: int) -> None:
        """Start every window earlier or later."""
        self.change({"window.lead_s": self._moved(self.used("window.lead_s"), -step)})

    @keys.on(keys.ZOOM, "length")
    def stretch(self, step: int) -> None:
        """Make the windows longer or shorter."""
        self.change({"window.length_s": float(f"{self.used('window.length_s') * _STRETCH**step:.2g}")})

    @keys.on(keys.TOGGLE, "use/drop")
    def toggle(self) -> None:
        """Drop this station, or use it again, whatever the checks have found."""
        network, given = self.result(stations).stations, self.settings.records
        ids = [channel.id for channel in self.result(prepared).windows.channels]
        ids += [
            one.id
            for code, s in network.items()
            if code not in self.result(prepared).own_fits
            for one in s.instruments
        ]
        self.change(toggled(self._chosen, reasons_by_id(ids, self.snapshot.excluded, given), given))

    @keys.on(keys.QUANTITY, "component")
    def next_component(self) -> None:
        """Draw the next component."""
        self._component += 1

    @keys.on(keys.single("f"), "fit which")
    def choose_components(self) -> None:
        """Choose the components that are fitted."""
        options = dict.fromkeys(get_args(Components), "")
        self.host.choose(
            "Components to fit", options, lambda name: self.change({"inversion.components": name})
        )

    @keys.on(keys.single("t"), "timing")
    def switch_timing(self) -> None:
        """Change between absolute timing and alignment by correlation."""
        self.change(
            {"inversion.timing": "correlation" if self.used("inversion.timing") == "absolute" else "absolute"}
        )
