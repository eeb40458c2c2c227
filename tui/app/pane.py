"""The one widget that shows pictures. It has Textual compose only the rows that changed."""

from collections.abc import Callable

from rich.console import RenderableType
from rich.segment import Segment
from rich.style import Style
from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

from asperity.tui.plots.layout import render

_PLAIN = Style()


class Pane(Widget):
    def __init__(self, draw: Callable[[int, int], RenderableType], id: str) -> None:
        super().__init__(id=id)
        self._draw_picture = draw
        self._lines: list[list[Segment]] = []

    def _drawn(self) -> list[list[Segment]]:
        width, height = self.size
        if not (width and height):
            return []
        lines = render(self._draw_picture(width, height), width, height).lines
        return [[Segment(part.text, part.style or _PLAIN) for part in line] for line in lines]

    def redraw(self) -> None:
        old, self._lines = self._lines, self._drawn()
        if len(old) != len(self._lines):
            self.refresh()
            return
        for row, (before, after) in enumerate(zip(old, self._lines, strict=True)):
            if before != after:
                self.refresh(Region(0, row, self.size.width, 1))

    def on_resize(self) -> None:
        self._lines = []
        self.redraw()

    def render_line(self, y: int) -> Strip:
        line = Strip(self._lines[y]) if y < len(self._lines) else Strip.blank(self.size.width, _PLAIN)
        return line.apply_style(self.rich_style)
