"""What the views of one record share: the record in hand, worked out afresh from the newest settings."""

from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

import numpy as np
from rich.text import Text

from asperity.engine.arrays import Floats
from asperity.engine.errors import InputError
from asperity.tui import keys
from asperity.tui.plots.axis import Axis
from asperity.tui.plots.layout import one_line
from asperity.tui.plots.look import BAD, FAINT, GOOD, WARNING
from asperity.tui.plots.plot import Plot
from asperity.tui.plots.table import Cursor
from asperity.tui.views.view import StudyView
from asperity.workflow.motion.components import Component
from asperity.workflow.motion.preview import Preview
from asperity.workflow.motion.rows import Entry
from asperity.workflow.motion.settings import MotionSettings
from asperity.workflow.motion.stages import Archive, archive

CM = 100.0
"""Engineers read centimetres."""

_FRAME_ROWS = 3
STATUS_STYLES = {"reviewed": GOOD, "suggested": WARNING, "left out": BAD}


def number(value: float | None, factor: float = 1.0, digits: int = 4) -> str:
    if value is None:
        return "-"
    value *= factor
    return f"{value:.0f}" if abs(value) >= 10**digits - 1 else f"{value:.{digits}g}"


def series_plot(
    width: int,
    height: int,
    time: Axis,
    times_s: Floats,
    values: Floats,
    title: str | Text,
    ticks: Sequence[tuple[float, str]] = (),
) -> Plot:
    """With zero in the middle, and scaled to what the time axis shows."""
    shown = (times_s >= time.start) & (times_s <= time.end)
    reach = 1.05 * float(np.abs(values[shown]).max(initial=0)) or 1.0
    # Zero lies on a row of dots, not between two, or a quiet trace would flicker between them.
    above = 2 * max(height - _FRAME_ROWS, 1)
    plot = Plot(width, height, time, Axis("", -reach, reach * above / (above - 1), named_ticks=ticks), title)
    plot.line(times_s[shown], values[shown])
    return plot


@lru_cache(maxsize=2)
def _desk(folder: Path) -> tuple[Cursor, Preview]:
    """One for each study, so that the same record is in hand on every page."""
    return Cursor(), Preview()


class RecordView(StudyView[MotionSettings]):
    needs = (archive,)

    @property
    def archive(self) -> Archive:
        return self.result(archive)

    @property
    def cursor(self) -> Cursor:
        return _desk(self.snapshot.folder)[0]

    @property
    def entry(self) -> Entry:
        return self.archive.entries[self.cursor.within(len(self.archive.entries))]

    @property
    def components(self) -> list[Component]:
        """The record in hand first, then the others of its sensor and event."""
        return _desk(self.snapshot.folder)[1].components(self.archive, self.entry, self.settings)

    @property
    def component(self) -> Component:
        return self.components[0]

    def heading(self) -> Text:
        component = self.component
        status = "left out" if component.left_out else component.status
        return one_line(
            (f"{self.cursor.index + 1}/{len(self.archive.entries)} ", FAINT),
            (component.prepared.source.channel + component.prepared.part, "bold"),
            (f"  {status}", STATUS_STYLES.get(status, "")),
            (f"  {' '.join(component.prepared.flags)}".rstrip(), WARNING),
            (f"  {self.entry.event}", FAINT),
        )

    def toggle_in(self, key: str, names: list[str], name: str) -> None:
        self.change(
            {key: ([other for other in names if other != name] if name in names else [*names, name]) or None}
        )

    @keys.on(keys.UP_DOWN, "record")
    def move(self, step: int) -> None:
        """Go to another record."""
        self.cursor.move(step, len(self.archive.entries))

    @keys.on(keys.TOGGLE, "use/drop")
    def toggle(self) -> None:
        """Leave the record out, or use it again, even if a check rejects it."""
        component, records = self.component, self.settings.records
        name, channel = component.prepared.name, component.prepared.source.channel
        if component.is_excluded and not {name, channel} & set(records.exclude):
            raise InputError("A wider code in records.exclude leaves it out", "Press E to edit that")
        if component.rejection and not component.is_excluded:
            self.toggle_in("records.include", records.include, name)
        else:
            self.toggle_in(
                "records.exclude", records.exclude, channel if channel in records.exclude else name
            )
