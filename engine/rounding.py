"""Round numbers, for suggested settings and for axes. The `round_*` functions take positive values."""

import math
from collections.abc import Sequence

COARSE_STEPS = (1, 2, 5)
FINE_STEPS = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
"""Each times any power of ten."""


def to_figures(value: float, count: int = 2) -> float:
    """With so many significant figures."""
    return float(f"{value:.{count}g}")


def _around(value: float, steps: Sequence[float]) -> list[float]:
    """The steps of the decade that holds `value`, and the first of the next."""
    decade = 10.0 ** math.floor(math.log10(value))
    return [to_figures(step * decade, 6) for step in (*steps, 10)]


def round_down(value: float, steps: Sequence[float] = COARSE_STEPS) -> float:
    return max(near for near in _around(value, steps) if near <= value * (1 + 1e-6))


def round_up(value: float, steps: Sequence[float] = COARSE_STEPS) -> float:
    return min(near for near in _around(value, steps) if near >= value * (1 - 1e-9))


def round_nearest(value: float) -> float:
    """Of the fine steps, by ratio."""
    return min(_around(value, FINE_STEPS), key=lambda near: abs(math.log(near / value)))
