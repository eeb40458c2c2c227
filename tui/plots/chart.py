"""Line charts, drawn by plotext. Nothing else may call it: one NaN or one far point aborts the process."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import cycle

import numpy as np
from numpy.typing import ArrayLike
from rich.console import Group, RenderableType
from rich.text import Text

from asperity.engine.arrays import Floats
from asperity.tui.plots.axis import Axis
from asperity.tui.plots.layout import one_line
from asperity.tui.plots.look import LOOK, SERIES


@dataclass(frozen=True, eq=False)
class Series:
    x: ArrayLike
    y: ArrayLike
    name: str = ""
    colour: str = ""
    """One of the eight terminal colours, or "default"; the next unused one if empty."""
    symbol: str = ""
    """Drawn at each point in place of a line."""


def _pieces(across: Floats, up: Floats, columns: int) -> list[tuple[Floats, Floats]]:
    """The runs of points that lie within the axes, thinned to what can be seen."""
    shown = np.isfinite(up) & (across >= -1e-9) & (across <= 1 + 1e-9)
    pieces = []
    for run in np.split(np.arange(shown.size), np.flatnonzero(np.diff(shown)) + 1):
        if run.size > 4 * columns:
            parts = np.array_split(run, 2 * columns)
            run = np.unique([part[pick(up[part])] for part in parts for pick in (np.argmin, np.argmax)])
        if run.size and shown[run[0]]:
            pieces.append((across[run].clip(0, 1), up[run].clip(0, 1)))
    return pieces


def _numbered(series: Sequence[Series], x: Axis) -> list[Series]:
    """Lines that only colour would tell apart, each with a number in its name and at two places on it."""
    named = [one for one in series if one.name and not one.symbol and np.size(one.x)]
    if len(named) < 2 or any(one.symbol.isalpha() for one in series):
        return list(series)
    colours = {one: one.colour or default for one, default in zip(series, cycle(SERIES))}
    lines, marks = {}, []
    for number, one in enumerate(named, 1):
        lines[one] = replace(one, name=f"{number} {one.name}")
        places = (np.array([0, 1]) + number / (len(named) + 1)) / 2
        nearest = np.nan_to_num(np.abs(x.fraction(one.x)[:, None] - places), nan=np.inf).argmin(axis=0)
        marks.append(Series(np.take(one.x, nearest), np.take(one.y, nearest), "", colours[one], str(number)))
    return [*(lines.get(one, one) for one in series), *marks]


def chart(
    series: Sequence[Series], x: Axis, y: Axis, width: int, height: int, title: str = ""
) -> RenderableType:
    """Call it on the main thread only, since plotext has one figure per process."""
    import plotext

    rows = max(height - 1, 5)
    plotext.terminal.limit(False, False)
    figure = plotext.figure
    figure.clear()
    figure.plot_size(max(width, 16), rows).theme("colorless")
    legend: list[str | tuple[str, str]] = []
    for one, default in zip(series if LOOK.fine_colour else _numbered(series, x), cycle(SERIES)):
        colour = one.colour or default
        marker = plotext.marker(one.symbol or "braille", plotext.pixel(colour))
        across, up = np.broadcast_arrays(np.atleast_1d(x.fraction(one.x)), y.fraction(one.y))
        if one.symbol:
            up = np.where((up < 0) | (up > 1), np.nan, up)
        for piece in _pieces(across, up, max(width, 16)):
            figure.draw(
                figure.signal(*(part.tolist() for part in piece), marker=marker).lines(not one.symbol)
            )
        if one.name:
            legend += [(f"  {one.symbol or '──'}", colour), f" {one.name}"]
    for name, axis, most in (("x", x, width // 9), ("y", y, min((rows - 2) // 2, 7))):
        ticks = axis.ticks(most)
        ruler = figure.ruler(name)
        ruler.lim(0, 1)
        ruler.ticks(
            [float(axis.fraction(value).clip(0, 1)) for value, _ in ticks], [text for _, text in ticks]
        )
    figure.label(x.label, "x")
    drawn = Text.from_ansi(figure.build().string().rstrip("\n"), no_wrap=True, overflow="crop")
    return Group(one_line(y.label, (f"   {title}" if title else "", "bold"), *legend), drawn)
