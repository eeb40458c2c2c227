"""Between the picks in study.toml and the cells of the correlation diagram."""

from collections.abc import Callable, Sequence

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.inversion.point.search import Cell
from asperity.engine.inversion.point.solution import PointSolution
from asperity.engine.source.points import SourcePoints
from asperity.workflow.sources.settings import Pick

_SAME_PLACE_M = 10.0


def pick_of(solution: PointSolution, cell: Cell) -> Pick:
    north_km, east_km, depth_km = np.round(solution.points.ned_m[cell[0]] / 1e3, 4).tolist()
    time_s = round(float(solution.times_s[cell[1]]), 4)
    return Pick(north_km=north_km, east_km=east_km, depth_km=depth_km, time_s=time_s)


def cells_of(
    picks: Sequence[Pick], points: SourcePoints, times_s: Floats, warn: Callable[[str], None]
) -> list[Cell]:
    """The nearest cell to each pick, with a warning where the search does not hold it."""
    cells = []
    step_s = float(np.diff(times_s).max(initial=1e-3))
    for number, pick in enumerate(picks, start=1):
        distances_m = points.distance_from_m(1e3 * np.array([pick.north_km, pick.east_km, pick.depth_km]))
        point, shift = int(distances_m.argmin()), int(np.abs(times_s - pick.time_s).argmin())
        if distances_m[point] > _SAME_PLACE_M or abs(times_s[shift] - pick.time_s) > step_s:
            warn(
                f"The pick for subevent {number} is not among the trial sources and times; "
                f"the nearest is taken, source {point + 1} at {times_s[shift]:.4g} s."
            )
        cells.append((point, shift))
    return cells
