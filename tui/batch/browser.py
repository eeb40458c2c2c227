"""The table of a batch in the app."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from rich.console import Group, RenderableType
from rich.text import Text

from asperity.engine.errors import InputError
from asperity.tui import keys
from asperity.tui.batch import listing
from asperity.tui.plots.beachball import beachball
from asperity.tui.plots.layout import beside, one_line, render
from asperity.tui.plots.look import BAD, FAINT, WARNING
from asperity.tui.plots.table import Cursor, table
from asperity.tui.views.reader import Reader
from asperity.tui.views.view import View
from asperity.workflow import study_file
from asperity.workflow.batch.rows import Row, read_rows, table_path
from asperity.workflow.key_figures import tensor_of
from asperity.workflow.locks import Lock

# Each order's key, and whether it runs backwards.
_ORDERS: dict[str, tuple[Callable[[Row], Any], bool]] = {
    "best first": (lambda row: row.quality, False),
    "worst first": (lambda row: row.quality, True),
    "latest first": (lambda row: row.origin_time, True),
    "largest first": (lambda row: (row.figures.get("m0_nm", 0), row.figures.get("pga_m_s2", 0)), True),
    "by name": (lambda row: row.name.casefold(), False),
}
_STANDINGS = {"a", "b", "c", "d", "done", "waiting", "failed"}
_LOOK_EVERY_S = 2.0


def _passes(row: Row, words: list[str]) -> bool:
    standings = _STANDINGS.intersection(words)
    own = {listing.standing(row).lower(), "failed" if row.has_failed else row.status}
    text = " ".join(
        (row.name, row.event_id, row.kind, row.origin_time, row.message, *row.warnings)
    ).casefold()
    return bool(not standings or standings & own) and all(word in text for word in set(words) - standings)


def _remarks(row: Row) -> list[Text]:
    return [
        *([Text(row.message, BAD)] if row.message else []),
        *(Text(text, WARNING) for text in row.warnings),
    ]


class BatchBrowser(View):
    """Every study of a batch. Grades run from A (good) to D (not to be trusted), and ! marks warnings.

    A row follows what you change in its study. To bring the CSV table, the QuakeML and the map up to date as
    well, run `asperity batch` on the batch's folder.
    """

    def __init__(self, folder: Path, open_study: Callable[[Path], object]) -> None:
        self.title, self._folder, self._open_study = f"{folder.name}  batch", folder, open_study
        self._cursor, self._order, self._words = Cursor(), next(iter(_ORDERS)), list[str]()
        self._stamp, self._is_running = self._table_stamp(), False
        self._rows = [row.refreshed() for row in read_rows(folder)]
        self._shown: list[Row] = []
        self._arrange()

    def shown(self) -> None:
        self.host.every(_LOOK_EVERY_S, self._follow)
        self._follow()

    def _table_stamp(self) -> int:
        return (path := table_path(self._folder)).exists() and path.stat().st_mtime_ns

    def _follow(self) -> None:
        self._is_running = Lock(self._folder, "run").is_taken()
        if (stamp := self._table_stamp()) != self._stamp:
            self._stamp, self._rows = stamp, [row.refreshed() for row in read_rows(self._folder)]
            self._arrange(stay=True)

    @property
    def _current(self) -> Row | None:
        return self._shown[self._cursor.within(len(self._shown))] if self._shown else None

    def _arrange(self, *, stay: bool = False) -> None:
        name = stay and self._current and self._current.name
        key, backwards = _ORDERS[self._order]
        self._shown = sorted(
            (row for row in self._rows if _passes(row, self._words)), key=key, reverse=backwards
        )
        self._cursor.index = next((index for index, row in enumerate(self._shown) if row.name == name), 0)

    def _details(self, row: Row, width: int, height: int) -> RenderableType:
        about = "  ".join(filter(None, (row.name, row.kind, row.event_id * (row.event_id != row.name))))
        figures = [] if row.has_failed else [listing.outcome(row)]
        words = Group(one_line((about, "bold")), *figures, *_remarks(row))
        if not (tensor := tensor_of(row.figures)):
            return words
        return beside((beachball(tensor, height), 2 * height), (words, width - 2 * height - 2))

    def draw(self, width: int, height: int) -> RenderableType:
        if (row := self._current) and (fresh := row.refreshed()) is not row:
            self._rows[self._rows.index(row)] = self._shown[self._cursor.index] = row = fresh
        state = ["running"] * self._is_running + [self._order]
        state += [f"{len(self._shown)} match {' '.join(self._words)}"] * bool(self._words)
        top = one_line(" ", listing.tally(self._rows), (f"  ({', '.join(state)})", FAINT))
        if row is None:
            return Group(top, "", " No study matches. Press / to change the filter.")
        below = 5 if height < 30 else 9
        rows = table(
            listing.HEADER,
            lambda index: listing.cells(self._shown[index], width),
            count=len(self._shown),
            cursor=self._cursor,
            height=height - below - 2,
        )
        details = render(self._details(row, width - 1, below), width - 1, below)
        return Group(
            top, render(rows, width, height - below - 1), beside(("", 1), (details, width - 1), gap=0)
        )

    @keys.on(keys.OPEN, "open")
    def open(self) -> None:
        """Open this study; escape comes back."""
        if (row := self._current) and not (row.folder / study_file.FILE_NAME).exists():
            raise InputError(f"{row.name} has no study" + (": w says why" if row.has_failed else " yet"))
        if row:
            self._open_study(row.folder)

    @keys.on(keys.SORT, "sort")
    def sort(self) -> None:
        """Sort by quality, time, size or name."""
        orders = list(_ORDERS)
        self._order = orders[(orders.index(self._order) + 1) % len(orders)]
        self._arrange()

    @keys.on(keys.FILTER, "filter")
    def filter(self) -> None:
        """Show only some grades (A B), the failed, or those with a word in their name, date or remarks."""

        def keep(text: str) -> None:
            self._words = text.casefold().replace(",", " ").split()
            self._arrange()

        self.host.ask("Show only (A B, failed, 2024-03, any word)", keep, " ".join(self._words))

    @keys.on(keys.WARNINGS, "warnings")
    def show_remarks(self) -> None:
        """Read why this study failed, and its warnings."""
        if row := self._current:
            self.host.open(Reader(row.name, Group(*_remarks(row) or [Text("No warnings.")])))

    @keys.on(keys.UP_DOWN, "study")
    def move(self, step: int) -> None:
        """Move through the studies."""
        self._cursor.move(step, len(self._shown))
