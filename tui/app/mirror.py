"""Remembers what the terminal shows, so that a slow link carries only the cells that change.

Textual resends a row from its widget's left edge, and the whole screen when a dialog opens or closes.
"""

from collections.abc import Iterable, Iterator
from functools import lru_cache

from rich.cells import cell_len
from rich.color import ColorSystem
from rich.segment import ControlType, Segment
from rich.style import Style

_RESET = "\x1b[0m"
_JUMP_CELLS = 4  # Fewer unchanged cells than this cost less to resend than to jump over.

Cell = tuple[str, str]
"""A character and the escape sequence of its style. A wide character's second cell is not listed."""


@lru_cache(maxsize=4096)
def _escape(style: Style | None, colours: ColorSystem) -> str:
    return style.render("\0", color_system=colours).partition("\0")[0] if style else ""


def _characters(text: str) -> Iterator[tuple[str, int]]:
    """Each with the accents that follow it, and its width."""
    character, width = "", 0
    for glyph in text:
        if (own := cell_len(glyph)) and width:
            yield character, width
            character, width = "", 0
        character, width = character + glyph, width + own
    if width:
        yield character, width


class Mirror:
    def __init__(self) -> None:
        self._cells: dict[tuple[int, int], Cell] = {}

    def forget(self) -> None:
        """For when something else may have drawn on the terminal."""
        self._cells.clear()

    def _changed(self, update: Iterable[Segment], colours: ColorSystem) -> dict[tuple[int, int], Cell]:
        changed, row, column = {}, 0, 0
        for text, style, controls in update:
            for code, *place in controls or ():
                if code == ControlType.CURSOR_MOVE_TO:
                    column, row = map(int, place)
            if controls or text == "\n":
                continue
            escape = _escape(style, colours)
            for character, width in _characters(text):
                if self._cells.get((row, column)) != (cell := (character, escape)):
                    self._cells[row, column] = changed[row, column] = cell
                if width > 1:
                    self._cells.pop((row, column + 1), None)
                column += width
        return changed

    def changes(self, update: Iterable[Segment], colours: ColorSystem) -> str:
        """What must be sent of an update that is made of moves of the cursor and styled text."""
        parts, at, in_force = list[str](), (-1, 0), ""
        for (row, column), cell in sorted(self._changed(update, colours).items()):
            is_near = row == at[0] and 0 <= column - at[1] < _JUMP_CELLS
            between = [self._cells.get((row, skipped)) for skipped in range(at[1], column)] if is_near else []
            known = [one for one in between if one is not None]
            if not is_near or len(known) < len(between):
                parts.append(f"\x1b[{row + 1};{column + 1}H")
                known = []
            for character, escape in (*known, cell):
                if escape != in_force:
                    parts.append(_RESET + (in_force := escape))
                parts.append(character)
            at = (row, column + cell_len(cell[0]))
        return "".join(parts) + _RESET * bool(in_force)
