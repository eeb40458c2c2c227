"""Laying a figure out: panels placed in centimetres, with text, axes and beachballs in them."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.source.tensor import MomentTensor
from asperity.formats.gmt.figure import Figure

Text = tuple[float, float, str]
"""x, y and what to write there."""

BEACHBALL = "-G215/48/39 -L0.4p"

_MARGIN_CM = 5  # Room for what sticks out to the left of a panel and below it; it is cropped away.


def move_to(figure: Figure, x_cm: float, y_cm: float) -> None:
    """Put the next panel's lower left corner here."""
    figure.gmt(f"plot -R0/1/0/1 -JX1c -T -Xf{x_cm + _MARGIN_CM:.4g}c -Yf{y_cm + _MARGIN_CM:.4g}c")


def paper(width_cm: float, height_cm: float) -> str:
    """The options of a panel whose coordinates are centimetres."""
    return f"-R0/{width_cm:.4g}/0/{height_cm:.4g} -Jx1c"


def axes(x: tuple[float, float], y: tuple[float, float], width_cm: float, height_cm: float) -> str:
    """The options of a Cartesian panel. A range that falls runs backwards, as depth does."""
    width, height = math.copysign(width_cm, x[1] - x[0]), math.copysign(height_cm, y[1] - y[0])
    return f"-R{min(x):.8g}/{max(x):.8g}/{min(y):.8g}/{max(y):.8g} -JX{width:.4g}c/{height:.4g}c"


def padded(values: Iterable[float], share: float, least: float) -> tuple[float, float]:
    """A range around the values, wider on each side by a share of their spread, or by `least`."""
    low, high = min(values := list(values)), max(values)
    return low - max(share * (high - low), least), high + max(share * (high - low), least)


def draw_texts(
    figure: Figure, name: str, texts: Iterable[Text], font: str, justify: str, options: str = ""
) -> None:
    if rows := [row for row in texts if row[2].strip()]:
        table = figure.table(f"{name}.txt", rows, "x y text")
        figure.gmt(f"text {table} -F+f{font}+j{justify} -N {options}".rstrip())


def draw_beachballs(
    figure: Figure,
    name: str,
    places: Iterable[Sequence[float]],
    tensors: Iterable[MomentTensor],
    size_cm: float,
    options: str,
) -> None:
    """At rows of x, y and a third value: the depth in km, or what `-C` in the options colours by."""
    rows = []
    for place, tensor in zip(places, tensors, strict=True):
        if tensor.m0_nm > 0:
            rows.append([*place, *tensor.spherical_nm / 10.0**tensor.exponent, tensor.exponent + 7])
    if rows:
        table = figure.table(f"{name}.meca", rows, "x y z mrr mtt mpp mrt mrp mtp exponent (dyne cm)")
        figure.gmt(f"meca {table} -Sm{size_cm:.3g}c+m -N {options}")


def spread(places_km: Floats, radii_km: Floats) -> Floats:
    """Move each circle the least that keeps it clear of those before it."""
    placed = places_km.copy()
    turns = np.arange(2000)
    spiral = 0.25 * np.sqrt(turns)[:, None] * np.column_stack([np.cos(2.4 * turns), np.sin(2.4 * turns)])
    for index in range(1, len(placed)):
        candidates = places_km[index] + radii_km.max() * spiral
        gaps = np.linalg.norm(candidates[:, None] - placed[:index], axis=2) - radii_km[:index]
        placed[index] = candidates[(gaps.min(axis=1) > 1.3 * radii_km[index]).argmax()]
    return placed
