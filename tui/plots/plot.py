"""Labelled axes around a canvas: for maps, colour images, and views that scroll or have a cursor."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from rich.console import Console, ConsoleOptions, RenderResult
from rich.text import Text

from asperity.engine.arrays import Floats, Indices
from asperity.tui.plots.axis import Axis
from asperity.tui.plots.canvas import Canvas
from asperity.tui.plots.colours import ColourScale
from asperity.tui.plots.layout import Picture, one_line, render
from asperity.tui.plots.look import FAINT, LOOK

_CELL_ASPECT = 2.0  # A terminal cell is about twice as tall as it is wide.
_FRAME_ROWS = 3


class Plot:
    """Takes `width` x `height` cells in all. The top line holds the y label and the title."""

    def __init__(self, width: int, height: int, x: Axis, y: Axis, title: str | Text = "") -> None:
        self.x, self.y, self.title, self._width = x, y, title, width
        rows = max(height - _FRAME_ROWS, 1)
        self._y_ticks = y.ticks(rows if y.named_ticks else min(rows // 2 + 1, 7))
        self._margin = max([4, *(len(text) for _, text in self._y_ticks)]) + 1
        self.canvas = Canvas(width - self._margin, rows)

    @classmethod
    def to_scale(cls, width: int, height: int, x: Axis, y: Axis, title: str | Text = "") -> "Plot":
        """With one axis widened so that a unit is equally long on both, as a map needs."""
        canvas = cls(width, height, x, y).canvas
        across, up = canvas.width, canvas.height * _CELL_ASPECT
        per_cell = max(abs(x.end - x.start) / across, abs(y.end - y.start) / up)

        def widened(axis: Axis, cells: float) -> Axis:
            middle, half = (
                (axis.start + axis.end) / 2,
                np.copysign(per_cell * cells / 2, axis.end - axis.start),
            )
            return Axis(axis.label, middle - half, middle + half)

        return cls(width, height, widened(x, across), widened(y, up), title)

    def line(self, x: ArrayLike, y: ArrayLike, style: str = "") -> None:
        self.canvas.line(self.x.fraction(x), 1 - self.y.fraction(y), style)

    def dots(self, x: ArrayLike, y: ArrayLike, style: str = "") -> None:
        self.canvas.dots(self.x.fraction(x), 1 - self.y.fraction(y), style)

    def vertical(self, x: float, style: str = "") -> None:
        self.line([x, x], [self.y.start, self.y.end], style)

    def horizontal(self, y: float, style: str = "") -> None:
        self.line([self.x.start, self.x.end], [y, y], style)

    def cell_at(self, x: float, y: float) -> tuple[int, int]:
        """Column and row on the canvas; off it for a point that cannot be shown."""
        across, down = np.nan_to_num([self.x.fraction(x), 1 - self.y.fraction(y)], nan=-9).clip(-9, 9)
        return self.canvas.cell_at(float(across), float(down))

    def mark(self, x: float, y: float, text: str, style: str = "") -> None:
        """A symbol or a short text, centred on the point."""
        column, row = self.cell_at(x, y)
        self.canvas.write(column - (len(text) - 1) // 2, row, text, style)

    def label(self, x: float, y: float, text: str, style: str = "") -> None:
        """Text next to the point, wherever it covers no other; left out if there is no such place."""
        column, row = self.cell_at(x, y)
        middle = -(len(text) // 2)
        for right, down in ((1, 0), (-len(text), 0), (middle, -1), (middle, 1)):
            if self.canvas.is_free(column + right - (right < 0), row + down, len(text) + 1):
                self.canvas.write(column + right, row + down, text, style)
                return

    def paint(self, values_at: Callable[[Floats, Floats], Floats], scale: ColourScale) -> None:
        """Colour the canvas from `values_at(x, y)`, which returns (y, x) values; NaN stays blank."""
        canvas, in_colour = self.canvas, LOOK.fine_colour and not LOOK.ascii
        rows = canvas.height * (2 if in_colour else 1)
        x = self.x.value((np.arange(canvas.width) + 0.5) / canvas.width)
        values = values_at(x, self.y.value(1 - (np.arange(rows) + 0.5) / rows))
        if not in_colour:
            canvas.glyphs[:], canvas.styles[:] = scale.shades(values)
            return
        canvas.halves(scale.colours(values))

    def image(self, x: Floats, y: Floats, values: Floats, scale: ColourScale) -> None:
        """Colour each place by the nearest node of `values[y, x]`; both axes of nodes rise."""
        padded = np.pad(values.astype(np.float64), 1, constant_values=np.nan)
        self.paint(lambda across, up: padded[np.ix_(_nearest(y, up), _nearest(x, across))], scale)

    def picture(self) -> Picture:
        margin, inner = self._margin, self.canvas
        frame = Canvas(self._width, 2)
        frame.write(margin - 1, 0, "└" + "─" * inner.width, FAINT)
        label = f" {self.x.label}" if self.x.label else ""
        frame.write(max(self._width - len(label), margin), 0, label)
        for value, text in self.x.ticks(inner.width // 8 + 1):
            column = margin + self.cell_at(value, self.y.start)[0]
            start = min(max(column - len(text) // 2, 1), self._width - len(text))
            if frame.is_free(start - 1, 1, len(text) + 1):
                frame.write(start, 1, text)
                if column < self._width - len(label):
                    frame.write(column, 0, "┬", FAINT)
        side = Canvas(margin, inner.height)
        side.glyphs[:, -1], side.styles[:, -1] = "│", FAINT
        for value, text in self._y_ticks:
            row = self.cell_at(self.x.start, value)[1]
            side.write(0, row, text.rjust(margin - 1))
            side.write(margin - 1, row, "┤", FAINT)
        title = Text(self.title, "bold") if isinstance(self.title, str) else self.title
        top = render(one_line(self.y.label, "   " * bool(self.y.label), title), self._width).lines
        body = [left + right for left, right in zip(side.picture().lines, inner.picture().lines, strict=True)]
        return Picture(top + body + frame.picture().lines)

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        yield self.picture()


def _nearest(nodes: Floats, places: Floats) -> Indices:
    """Counted from 1, with 0 and `nodes.size + 1` for places beyond the outer nodes' cells."""
    if nodes.size == 1:
        return np.ones(places.size, dtype=np.int64)
    outer = [1.5 * nodes[0] - 0.5 * nodes[1]], [1.5 * nodes[-1] - 0.5 * nodes[-2]]
    return np.searchsorted(np.concatenate([outer[0], (nodes[1:] + nodes[:-1]) / 2, outer[1]]), places)
