"""The table of all records."""

import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from textwrap import shorten

from rich.console import Group, RenderableType
from rich.text import Text

from asperity.engine.errors import InputError
from asperity.formats.text import to_number
from asperity.tui import keys
from asperity.tui.motion.corner_view import CornerView
from asperity.tui.motion.record_view import CM, STATUS_STYLES, RecordView, number
from asperity.tui.plots.layout import one_line
from asperity.tui.plots.look import ACCENT, FAINT
from asperity.tui.plots.table import Cells, Cursor, table
from asperity.workflow.motion.rows import Entry
from asperity.workflow.motion.stages import Archive

_COMPARISONS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt, "=": operator.eq}


@dataclass(frozen=True)
class _Column:
    name: str
    field: str
    least_width: int = 0
    """Of a view that has room for it."""
    factor: float | None = None
    """From SI to the unit shown; None for text."""

    def value(self, entry: Entry) -> str | float | None:
        value: str | float | None = getattr(entry, self.field)
        return value * self.factor if isinstance(value, float) and self.factor else value

    def cell(self, entry: Entry, width: int) -> str | Text:
        value = self.value(entry)
        if not isinstance(value, str):
            return number(value, digits=3)
        if self.name == "event":  # The date alone, where there is little room.
            value = shorten(value, 26, placeholder="…") if width >= 100 else value.partition(" ")[0][:10]
        return Text(value, STATUS_STYLES.get(value, ""))


_COLUMNS = (
    _Column("record", "label"),
    _Column("event", "event"),
    _Column("M", "magnitude", 0, 1.0),
    _Column("km", "distance_m", 0, 1e-3),
    _Column("PGA", "pga_m_s2", 0, CM),
    _Column("PGV", "pgv_m_s", 72, CM),
    _Column("PGD", "pgd_m", 106, CM),
    _Column("Arias", "arias_m_s", 136, CM),
    _Column("T90", "t90_s", 122, 1.0),
    _Column("low", "low_hz", 84, 1.0),
    _Column("high", "high_hz", 84, 1.0),
    _Column("status", "status"),
    _Column("flags", "flags", 114),
)


def _test(word: str) -> Callable[[Entry], bool]:
    if (match := re.fullmatch(r"(\w+)([<>]=?|=)(.*)", word)) is None:
        return lambda entry: word in f"{entry.name} {entry.event} {entry.status} {entry.flags}".lower()
    numeric = {column.name.lower(): column for column in _COLUMNS if column.factor}
    if match[1] not in numeric or (bound := to_number(match[3])) is None:
        raise InputError(f"{word} cannot be tested", f"Compare one of {', '.join(numeric)} with a number")
    column, holds = numeric[match[1]], _COMPARISONS[match[2]]
    return lambda entry: isinstance(value := column.value(entry), float) and holds(value, bound)


def _tests(text: str) -> list[Callable[[Entry], bool]]:
    return [_test(word) for word in re.sub(r"\s*([<>=]+)\s*", r"\1", text.lower()).split()]


class ArchiveView(RecordView):
    """All the records, in cm, s and Hz. The flatfile in results/ has every measure and ordinate.

    A filter is words that must all hold: text to find in the name, event, status or flags, or a comparison
    such as pga>50, km<30 or m>=5.
    """

    title = "Table"

    def __init__(self, by_peak: bool = False) -> None:
        self._sorted_by = next(column for column in _COLUMNS if column.name == "PGA") if by_peak else None
        self._is_reversed, self._filter, self._place = by_peak, "", Cursor()
        self._entries: tuple[Archive | None, list[Entry]] = (None, [])
        self._order: list[int] | None = None

    def _listed(self) -> list[int]:
        """Places in the archive, filtered and sorted. The cursor follows the record in hand."""
        if self._entries[0] is not self.archive:
            self._entries, self._order = (self.archive, list(self.archive.entries)), None
        if self._order is None:
            entries, tests = self._entries[1], _tests(self._filter)
            order = [index for index, entry in enumerate(entries) if all(test(entry) for test in tests)]
            if column := self._sorted_by:
                known = [
                    (value, index) for index in order if (value := column.value(entries[index])) is not None
                ]
                unknown = [index for index in order if column.value(entries[index]) is None]
                order = [index for _, index in sorted(known, reverse=self._is_reversed)] + unknown
            self._order = order
        if self.cursor.index in self._order:
            self._place.index = self._order.index(self.cursor.index)
        elif self._order:
            self.cursor.index = self._order[self._place.within(len(self._order))]
        return self._order

    def listing(self, width: int, height: int, cursor: Cursor | None) -> Text:
        order = self._listed()
        columns = [c for c in _COLUMNS if c.least_width <= width or c is self._sorted_by]
        arrow = "↓" if self._is_reversed else "↑"
        header = [">" * bool(c.factor) + c.name + arrow * (c is self._sorted_by) for c in columns]

        def cells(index: int) -> Cells:
            return [column.cell(self._entries[1][order[index]], width) for column in columns]

        return table(header, cells, count=len(order), cursor=cursor, height=height)

    def draw(self, width: int, height: int) -> RenderableType:
        listing, count = self.listing(width, height - 1, self._place), len(self._listed())
        note = (
            one_line((f"/{self._filter}  ", ACCENT), f"{count} of {len(self._entries[1])}  ")
            if self._filter
            else Text()
        )
        hint = (
            "PGA in cm/s², PGV in cm/s, PGD in cm, corners in Hz"
            if count
            else "Press / to change the filter."
        )
        return Group(one_line(note, (hint, FAINT)), listing)

    def _rearranged(self) -> None:
        self._order = None
        if order := self._listed():
            self.cursor.index = order[0]

    @keys.on(keys.UP_DOWN, "record")
    def move(self, step: int) -> None:
        """Go to another record."""
        if order := self._listed():
            self._place.move(step, len(order))
            self.cursor.index = order[self._place.index]

    @keys.on(keys.SORT, "sort")
    def sort(self) -> None:
        """Sort by a column; choosing it again reverses the order."""

        def chosen(name: str) -> None:
            column = next(column for column in _COLUMNS if column.name == name)
            is_peak = name in ("M", "PGA", "PGV", "PGD", "Arias")
            self._is_reversed = not self._is_reversed if column is self._sorted_by else is_peak
            self._sorted_by = column
            self._rearranged()

        self.host.choose("Sort by", {column.name: "" for column in _COLUMNS}, chosen)

    @keys.on(keys.FILTER, "filter")
    def filter(self) -> None:
        """Show only some records."""

        def answered(text: str) -> None:
            _tests(text)
            self._filter = text.strip()
            self._rearranged()

        self.host.ask("Filter, such as: AQG suggested pga>50 km<30", answered, self._filter)

    @keys.on(keys.OPEN, "corners")
    def open_corners(self) -> None:
        """Look at this record's corners."""
        self.host.open(CornerView())
