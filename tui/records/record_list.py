"""Every channel's trace, with what became of it."""

from rich.console import Group, RenderableType
from rich.text import Text

from asperity.engine.signal.band import Band
from asperity.engine.signal.record import station_of
from asperity.engine.signal.trace import Trace
from asperity.tui import keys
from asperity.tui.plots.axis import Axis
from asperity.tui.plots.canvas import trace as sparkline
from asperity.tui.plots.layout import one_line
from asperity.tui.plots.look import BAD, FAINT, GOOD, WARNING
from asperity.tui.plots.table import Cells, table
from asperity.tui.records import drawing
from asperity.tui.records.choosing import ChoosingView
from asperity.workflow.records.codes import matches
from asperity.workflow.records.inspection import Series, preview
from asperity.workflow.records.records import Records
from asperity.workflow.records.selection import BY_THE_USER
from asperity.workflow.stage import Stage

_TALL_ROWS, _PLOT_ROWS = 28, 10


class RecordList(ChoosingView):
    """Each channel as the sensor points, corrected to ground velocity and drawn to its own scale.

    A tick means that it is used, a cross that it is left out, and ! that it is used against a check. A fault
    counts only if it lies near the time that is inverted. A rotated channel is listed, without a trace, once
    a check or a setting names it.
    """

    title = "Channels"

    def __init__(self, records: Stage[Records]) -> None:
        super().__init__(records)
        self.needs = (*self.needs, records)
        self._is_filtered = True
        self._previews: dict[tuple[Trace, Band | None], Series] = {}

    def all_codes(self) -> list[str]:
        return list(self.reasons())

    @property
    def _end_s(self) -> float:
        """Of the time that is drawn: past the slow surface waves, and a few periods more."""
        farthest_m, band = max(station.distance_m for station in self.stations.values()), self.band
        longest_s = max(trace.end_s for trace in self.result(self._records).traces.values())
        return max(min(farthest_m / 2000 + (4 / band.low_hz if band else 60), longest_s), 1e-3)

    def _preview(self, trace: Trace) -> Series:
        key = (trace, self.band if self._is_filtered else None)
        if key not in self._previews:
            if len(self._previews) > 200:
                self._previews.clear()
            self._previews[key] = preview(trace, key[1], self._end_s)
        return self._previews[key]

    def _state(self, id: str, reason: str) -> tuple[Text, str]:
        if reason:
            return Text("✗", BAD), "dropped by you" if reason == BY_THE_USER else reason
        if matches(self.settings.records.include, id):
            return Text("!", WARNING), "kept by you"
        return Text("✓", GOOD), ""

    def _about(self, id: str, reason: str, trace: Trace | None) -> list[Text]:
        remarks = [reason, *map(str, trace.faults if trace else ())]
        verdict = one_line((f"{id}  ", "bold"), "; ".join(dict.fromkeys(filter(None, remarks))) or "sound")
        if trace is None:
            return [verdict, Text("")]
        axis = trace.orientation
        pointing = (
            "unknown orientation" if axis is None else f"az {axis.azimuth_deg:.0f}° dip {axis.dip_deg:.0f}°"
        )
        sensor = (
            "accelerometer"
            if trace.is_accelerometer
            else f"corner {trace.corner_hz:.2g} Hz"
            if trace.corner_hz
            else "flat"
        )
        return [
            verdict,
            one_line((f"{2 * trace.nyquist_hz:.5g} Hz, {sensor}, {pointing}, {trace.file.name}", FAINT)),
        ]

    def draw(self, width: int, height: int) -> RenderableType:
        traces, reasons, codes = self.result(self._records).traces, self.reasons(), self.codes
        room = width - max(map(len, codes)) - 15
        line_width = max(room * 11 // 20, 10)
        why_width = max(room - line_width, 8)

        def row(index: int) -> Cells:
            id = codes[index]
            mark, why = self._state(id, reasons[id])
            why = why if len(why) <= why_width else why[: why_width - 1] + "…"
            distance = f"{self.stations[station_of(id)].distance_m / 1e3:.0f}"
            line = sparkline(self._preview(traces[id]).samples, line_width).text if id in traces else ""
            return mark, id, distance, Text(line.ljust(line_width), FAINT if reasons[id] else ""), why

        plot_rows, chosen = _PLOT_ROWS * (height >= _TALL_ROWS), self.chosen
        band = self.band if self._is_filtered else None
        header = (" ", "channel", ">km", f"0-{self._end_s:.0f} s", str(band or "broadband"))
        listing = table(header, row, count=len(codes), cursor=self._cursor, height=height - 2 - plot_rows)
        parts: list[RenderableType] = [
            listing,
            *self._about(chosen, reasons[chosen], trace := traces.get(chosen)),
        ]
        if plot_rows and trace:
            x = Axis("s after the origin", 0, self._end_s)
            parts.append(
                drawing.waveforms([self._preview(trace)], [trace.faults], x, (width, plot_rows), False)
            )
        return Group(*parts)

    @keys.on(keys.BAND, "band on/off")
    def toggle_filter(self) -> None:
        """Draw the traces in the study's band, or without it."""
        self._is_filtered = not self._is_filtered
