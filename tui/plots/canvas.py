"""A grid of cells that can hold text, colour, and braille dots at 2 x 4 per cell."""

from itertools import groupby

import numpy as np
from numpy.typing import ArrayLike
from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderResult
from rich.segment import Segment
from rich.style import Style

from asperity.engine.arrays import Floats
from asperity.tui.plots.layout import Picture

_DOT_BITS = np.array([[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]], dtype=np.uint8)


class Canvas:
    """Dots are placed by fractions of the canvas: (0, 0) is top left and (1, 1) bottom right."""

    def __init__(self, width: int, height: int) -> None:
        self.width, self.height = max(width, 1), max(height, 1)
        shape = (self.height, self.width)
        self.glyphs = np.full(shape, "", dtype=object)
        self.styles = np.full(shape, "", dtype=object)
        self.backgrounds = np.full(shape, "", dtype=object)
        self._dots = np.zeros(shape, dtype=np.uint8)
        self._written = np.zeros(shape, dtype=bool)

    def cell_at(self, x: float, y: float) -> tuple[int, int]:
        """Column and row."""
        return round(x * (2 * self.width - 1)) // 2, round(y * (4 * self.height - 1)) // 4

    def level_at(self, y: float) -> float:
        """The nearest row of dots, upwards: a zero line between two rows would flicker between them."""
        return float(np.floor(y * (4 * self.height - 1) + 1e-9) / (4 * self.height - 1))

    def halves(self, colours: np.ndarray) -> None:
        """Colour the upper and lower half of every cell from (2 height, width) names; "" stays blank."""
        upper, lower = colours[::2], colours[1::2]
        has_upper, has_lower, differ = upper != "", lower != "", upper != lower
        self.glyphs[:] = np.where(has_upper, np.where(differ, "▀", "█"), np.where(has_lower, "▄", ""))
        self.styles[:] = np.where(has_upper, upper, lower)
        self.backgrounds[:] = np.where(has_upper, lower, "")

    def dots(self, x: ArrayLike, y: ArrayLike, style: str = "") -> None:
        """Points that are off the canvas, or not finite, are passed over."""
        across, down = np.broadcast_arrays(
            np.rint(np.asarray(x) * (2 * self.width - 1)), np.rint(np.asarray(y) * (4 * self.height - 1))
        )
        shown = (across >= 0) & (across < 2 * self.width) & (down >= 0) & (down < 4 * self.height)
        across, down = across[shown].astype(int), down[shown].astype(int)
        free = ~self._written[down // 4, across // 2]
        across, down = across[free], down[free]
        cells = (down // 4, across // 2)
        np.bitwise_or.at(self._dots, cells, _DOT_BITS[down % 4, across % 2])
        self.styles[cells], self.glyphs[cells] = style, ""

    def line(self, x: ArrayLike, y: ArrayLike, style: str = "") -> None:
        """Join the points; NaN breaks the line."""
        points = np.array(np.broadcast_arrays(np.atleast_1d(x), y), dtype=np.float64).clip(-20, 21)
        if points.shape[1] > 16 * self.width and (np.diff(points[0]) >= 0).all():
            points = _envelope(points, 2 * self.width)
        starts, steps = points[:, :-1], np.diff(points)
        spans = np.abs(steps * [[2 * self.width], [4 * self.height]]).max(axis=0)
        counts = np.ceil(np.nan_to_num(spans)).astype(int)
        segment = np.repeat(np.arange(counts.size), counts)
        along = (np.arange(segment.size) - np.repeat(counts.cumsum() - counts, counts)) / counts[segment]
        across, down = np.hstack([points, starts[:, segment] + steps[:, segment] * along])
        self.dots(across, down, style)

    def write(self, column: int, row: int, text: str, style: str = "") -> None:
        """Text lies over dots, whichever comes first."""
        for offset, glyph in enumerate(text):
            if 0 <= row < self.height and 0 <= (at := column + offset) < self.width:
                self.glyphs[row, at] = glyph if cell_len(glyph) == 1 else "?"
                self.styles[row, at], self._written[row, at] = style, True

    def is_free(self, column: int, row: int, length: int) -> bool:
        """Whether text of this length would fit here without covering other text."""
        inside = 0 <= row < self.height and 0 <= column <= self.width - length
        return inside and not self._written[row, column : column + length].any()

    def picture(self) -> Picture:
        lines = []
        for row in zip(self.glyphs, self._dots.tolist(), self.styles, self.backgrounds, strict=True):
            cells = [
                (f"{style} on {behind}" if behind else style, glyph or (chr(0x2800 + dots) if dots else " "))
                for glyph, dots, style, behind in zip(*row, strict=True)
            ]
            runs = groupby(cells, key=lambda cell: cell[0])
            lines.append(
                [Segment("".join(g for _, g in run), Style.parse(style or "none")) for style, run in runs]
            )
        return Picture(lines)

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        yield self.picture()


def _envelope(points: Floats, columns: int) -> Floats:
    """The least and greatest value in each column of dots, which draw just as all the samples would."""
    x, y = points
    starts = np.flatnonzero(np.diff(np.rint(x * (columns - 1)), prepend=-np.inf))
    ends = np.append(starts[1:], x.size) - 1
    values = np.column_stack([y[starts], np.fmin.reduceat(y, starts), np.fmax.reduceat(y, starts), y[ends]])
    return np.array([np.repeat(x[starts], 4), values.ravel()])


def trace(samples: ArrayLike, width: int, height: int = 1, style: str = "") -> Picture:
    """A waveform with no axes, scaled to its own peak: for a row of a table."""
    values, canvas = np.asarray(samples, dtype=np.float64), Canvas(width, height)
    peak = np.abs(values[np.isfinite(values)]).max(initial=0) or 1.0
    down = (canvas.level_at(0.5) - values / (2 * peak)).clip(0, 1)
    canvas.line(np.linspace(0, 1, values.size), down, style)
    return canvas.picture()
