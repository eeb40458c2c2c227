"""Tables that show a window of their rows around a cursor, however many rows there are."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from rich.text import Text

from asperity.tui.plots.look import CURSOR, FAINT

Cells = Sequence[str | Text]


@dataclass
class Cursor:
    """A place in a list. It is kept within the list whenever that is drawn or indexed."""

    index: int = 0
    top: int = 0

    def move(self, step: int, count: int) -> None:
        self.index = max(0, min(self.index + step, count - 1))

    def within(self, count: int) -> int:
        self.move(0, count)
        return self.index

    def window(self, count: int, room: int) -> range:
        """The rows to draw. It scrolls by half a page, so that most moves redraw two lines only."""
        room = max(room, 1)
        if not self.top <= self.within(count) < self.top + room:
            self.top = self.index - room // 2
        self.top = max(0, min(self.top, count - room))
        return range(self.top, min(self.top + room, count))


def table(
    header: Sequence[str],
    rows: Sequence[Cells] | Callable[[int], Cells],
    *,
    count: int = 0,
    cursor: Cursor | None = None,
    height: int | None = None,
) -> Text:
    """A column whose name starts with ">" is aligned right. Long lists give a function and a `count`."""
    row_at, count = (rows, count) if callable(rows) else (rows.__getitem__, len(rows))
    room = count if height is None else height - 1 - (count > height - 1)
    shown = (cursor or Cursor()).window(count, room)
    titles = [Text(name.removeprefix(">")) for name in header]
    body = [[Text(cell) if isinstance(cell, str) else cell for cell in row_at(index)] for index in shown]
    widths = [max(cell.cell_len for cell in column) for column in zip(titles, *body, strict=True)]

    def line(cells: Sequence[Text], style: str, lead: str) -> Text:
        joined = Text(lead if cursor else "", style)
        for name, cell, width in zip(header, cells, widths, strict=True):
            blank = " " * (width - cell.cell_len)
            joined.append_text(
                Text.assemble(*((blank, cell) if name.startswith(">") else (cell, blank)), "  ")
            )
        joined.right_crop(2)
        return joined

    lines = [line(titles, "bold", " ")]
    for index, cells in zip(shown, body, strict=True):
        here = cursor is not None and index == cursor.index
        lines.append(line(cells, CURSOR if here else "", "▸" if here else " "))
    if len(shown) < count:
        lines.append(Text(f" {shown.start + 1}-{shown.stop} of {count}", FAINT))
    return Text("\n", no_wrap=True, overflow="ellipsis").join(lines)


def bar(fraction: float, width: int) -> str:
    filled = round(width * min(fraction, 1.0)) if fraction > 0 else 0
    return "█" * filled + "·" * (width - filled)
