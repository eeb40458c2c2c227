"""A page of text that scrolls."""

from rich.console import RenderableType

from asperity.tui import keys
from asperity.tui.plots.layout import Picture, one_line, render
from asperity.tui.plots.look import FAINT
from asperity.tui.views.view import View


class Scroller:
    """Gives any view's picture a window that the arrow keys move."""

    _top = 0

    def scrolled(self, content: RenderableType, width: int, height: int) -> Picture:
        lines = render(content, width).lines
        if len(lines) <= height:
            return Picture(lines)
        self._top = max(0, min(self._top, len(lines) - height + 1))
        end = self._top + height - 1
        place = one_line((f"lines {self._top + 1}-{end} of {len(lines)}", FAINT))
        return Picture(lines[self._top : end] + render(place, width).lines)

    @keys.on(keys.UP_DOWN, "scroll")
    def scroll(self, step: int) -> None:
        """Scroll the text."""
        self._top = max(0, self._top + step)


class Reader(Scroller, View):
    """Text to read. Escape goes back."""

    def __init__(self, title: str, content: RenderableType) -> None:
        self.title, self._content = title, content

    def draw(self, width: int, height: int) -> RenderableType:
        return self.scrolled(self._content, width, height)
