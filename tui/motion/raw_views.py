"""The records as their files hold them, and what preparation finds in them."""

from pathlib import Path

import numpy as np
from rich.console import Group, RenderableType
from rich.text import Text

from asperity.engine.errors import InputError
from asperity.tui import keys
from asperity.tui.motion.record_view import CM, STATUS_STYLES, RecordView, number, series_plot
from asperity.tui.plots.axis import Axis
from asperity.tui.plots.layout import facts, one_line, render
from asperity.tui.plots.look import ACCENT, BAD, FAINT, WARNING
from asperity.tui.plots.table import Cells, table

_CURSOR_STEPS = 100
_DEEPEST_ZOOM = 10


class RecordList(RecordView):
    """Every component that was read, and what its file says. The warnings list the files that were not."""

    title = "List"

    def _cells(self, index: int) -> Cells:
        entry = self.archive.entries[index]
        use = Text("left out", STATUS_STYLES["left out"]) if entry.left_out else entry.flags
        return entry.label, entry.event[:28], number(entry.distance_m, 1e-3, 3), use

    def _details(self) -> list[tuple[str, str | Text]]:
        prepared = self.component.prepared
        header, agency = prepared.raw.header, prepared.raw.header.processing
        instrument, processed = header.instrument, "no"
        if agency:
            processed = f"by its agency, {number(agency.low_hz)} to {number(agency.high_hz)} Hz".removesuffix(
                ", - to - Hz"
            )
        sensor = (
            f"{instrument.frequency_hz:.4g} Hz, damping {number(instrument.damping)}"
            if instrument.frequency_hz
            else ""
        )
        left_out = self.component.left_out or self.entry.left_out
        return [
            ("file", Path(prepared.source.file).name),
            ("holds", prepared.source.description),
            ("station", ", ".join(filter(None, (header.site.name, sensor, instrument.name))) or "-"),
            (
                "starts",
                f"{header.start:%Y-%m-%d %H:%M:%S.%f}"[:-3] + " UTC" if header.start else "not stated",
            ),
            ("left out", Text(left_out, BAD)) if left_out else ("processed", processed),
        ]

    def draw(self, width: int, height: int) -> RenderableType:
        try:
            details: RenderableType = facts(self._details())
        except InputError as error:
            details = Text(str(error), BAD)
        count = len(self.archive.entries)
        header = ("record", "event", ">km", "flags")
        listing = table(header, self._cells, count=count, cursor=self.cursor, height=height - 6)
        return Group(render(listing, width, min(count + 1, height - 6)), "", details)


class PrepareView(RecordView):
    """The raw record and its jerk, in which a spike shows as a double-sided pulse.

    An x marks a spike that was repaired and a C marks clipping. Yellow lines are where the record is split
    into events; a split holds for all the components of the sensor.
    """

    title = "Raw record"

    def __init__(self) -> None:
        self._at, self._zoom = 0.5, 0

    @property
    def _cursor_s(self) -> float:
        return round(self._at * float(self.component.prepared.raw.sample_times_s[-1]), 2)

    def _findings(self) -> Text:
        component = self.component
        prepared = component.prepared
        if problem := component.left_out:
            return one_line((problem, BAD))
        if texts := [*prepared.raw.warnings, *prepared.flags.values()]:
            return one_line(("; ".join(texts), WARNING))
        if prepared.source.is_processed:
            return one_line(("Processed by its agency, so left as it is.", FAINT))
        return one_line(
            (
                f"Nothing to mend. Its peak is {prepared.uncorrected.dynamic:,.0f} of its smallest steps.",
                FAINT,
            )
        )

    def draw(self, width: int, height: int) -> RenderableType:
        prepared = self.component.prepared
        times_s, samples = prepared.raw.sample_times_s, CM * prepared.raw.acceleration_m_s2
        span_s = times_s[-1] / 2**self._zoom
        start_s = float(np.clip(self._cursor_s - span_s / 2, 0, times_s[-1] - span_s))
        time, rows = Axis("time (s)", start_s, start_s + span_s), (height - 2) // 2
        title = Text.assemble("acceleration (cm/s²)", (f"   cursor {self._cursor_s:g} s", ACCENT))
        upper = series_plot(width, height - 2 - rows, time, times_s, samples - np.median(samples), title)
        lower = series_plot(width, rows, time, times_s[1:], CM * prepared.raw.jerk_m_s3, Text("jerk (cm/s³)"))
        for plot in (upper, lower):
            for time_s in prepared.splits_s:
                plot.vertical(time_s - prepared.lag_s, WARNING)
            for mark, marked_s in (
                ("x", prepared.uncorrected.spikes_s),
                ("C", prepared.uncorrected.clipped_s),
            ):
                for time_s in marked_s:
                    plot.mark(time_s, plot.y.end, mark, BAD)
            plot.mark(self._cursor_s, plot.y.start, "▲", ACCENT)
        return Group(self.heading(), self._findings(), upper, lower)

    def _set_splits(self, splits_s: list[float]) -> None:
        names = sorted(component.prepared.source.name for component in self.components)
        self.change(
            {f"prepare.splits_s.{name}": None for name in names[1:]}
            | {f"prepare.splits_s.{names[0]}": sorted(splits_s)}
        )

    @keys.on(keys.NEW, "split")
    def add_split(self) -> None:
        """Split the record at the cursor."""
        prepared = self.component.prepared
        self._set_splits([*prepared.splits_s, round(self._cursor_s + prepared.lag_s, 2)])

    @keys.on(keys.DELETE, "join")
    def remove_split(self) -> None:
        """Take away the split nearest to the cursor."""
        splits_s = sorted(self.component.prepared.splits_s, key=lambda time_s: abs(time_s - self._cursor_s))
        if not splits_s:
            raise InputError("This record is not split")
        self._set_splits(splits_s[1:])

    @keys.on(keys.single("p"), "spikes")
    def toggle_spikes(self) -> None:
        """Keep this record's spikes, or repair them again."""
        name, kept = self.component.prepared.source.name, self.settings.prepare.keep_spikes
        self.toggle_in("prepare.keep_spikes", kept, name)
        self.host.say("Spikes are repaired." if name in kept else "Spikes are kept.")

    @keys.on(keys.LEFT_RIGHT, "cursor")
    def move_cursor(self, step: int) -> None:
        """Move the cursor in time."""
        self._at = float(np.clip(self._at + step / _CURSOR_STEPS / 2**self._zoom, 0, 1))

    @keys.on(keys.ZOOM, "zoom")
    def zoom(self, step: int) -> None:
        """Zoom in or out around the cursor."""
        self._zoom = int(np.clip(self._zoom + step, 0, _DEEPEST_ZOOM))
