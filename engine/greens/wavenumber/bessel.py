"""The weights of the wavenumber sum: J0, J1 and J2, tapered off as early as each distance allows.

Past the slowest surface wave the integrands are smooth, and what they add lies close to the epicentre. A
smooth taper there is not felt further out, so a shallow source costs no more than a deep one unless a
station is near. The taper is a Kaiser window's integral: over 2β / r in k, it leaks about exp(-β) to r.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import special

from asperity.engine import limits
from asperity.engine.arrays import Floats, Floats32, Indices
from asperity.engine.greens.wavenumber.sweep import BLOCK, SAMPLE_OFFSET
from asperity.engine.progress import Progress
from asperity.engine.threads import map_threads

WAVENUMBERS = limits.Limit("wavenumbers", 20_000_000)
SMALLER = "Lower the highest frequency, shorten the window, or use fewer depths and stations"

_VALUES_PER_TASK = 20_000
_LEAST_TAPER_SHARE = 0.15


@dataclass(frozen=True, eq=False)
class BesselTable:
    values: Floats32
    """Block after block, each as (order, wavenumber, distance)."""
    widths: Indices
    """How many of the nearest distances each block still reaches."""


@cache
def _taper(beta: float) -> tuple[Floats, Floats]:
    fallen = np.append(0, np.cumsum(np.kaiser(4096, beta)))
    return np.linspace(0, 1, fallen.size), 1 - fallen / fallen[-1]


def tabulate(
    distances_m: Floats, dk: float, *, last_pole: float, last_k: float, beta: float, progress: Progress
) -> BesselTable:
    """For rising distances, and wavenumbers (in rad/m) up to `last_k` at most."""
    taper_widths = np.maximum(2 * beta / distances_m, _LEAST_TAPER_SHARE * last_pole)
    counts = np.minimum(last_pole + taper_widths, last_k) / dk
    WAVENUMBERS.check(counts[0], SMALLER)
    widths = np.searchsorted(-counts, -np.arange(0, counts[0], BLOCK))
    offsets = np.append(0, np.cumsum(3 * BLOCK * widths))
    limits.check_memory(4 * offsets[-1], "The table of Bessel functions", SMALLER)
    values = np.empty(offsets[-1], np.float32)

    def fill(blocks: range) -> None:
        width = widths[blocks.start]
        k = (np.arange(blocks.start * BLOCK, blocks.stop * BLOCK).reshape(-1, BLOCK, 1) + SAMPLE_OFFSET) * dk
        x = k * distances_m[:width]
        j0, j1 = special.j0(x), special.j1(x)
        j2 = np.where(x < 1e-3, x * x / 8, 2 * j1 / x - j0)
        table = values[offsets[blocks.start] : offsets[blocks.stop]].reshape(-1, 3, BLOCK, width)
        taper = np.interp((k - last_pole) / taper_widths[:width], *_taper(beta)) if k.max() > last_pole else 1
        for order, function in enumerate((j0, j1, j2)):
            table[:, order] = function * taper

    # A task is a run of equally wide blocks.
    starts = np.flatnonzero(
        np.diff(widths, prepend=0) | np.diff(offsets[:-1] // (3 * _VALUES_PER_TASK), prepend=0)
    )
    map_threads(fill, list(map(range, starts, [*starts[1:], widths.size])), progress=progress)
    return BesselTable(values, widths)
