"""What a user should be told about a point-source solution."""

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.inversion.point.solution import PointSolution, Subevent


def _end_reached(values: Floats, value: float, names: tuple[str, str]) -> str:
    """The name of the end of the range that `value` lies on, if the range has an inside."""
    if np.ptp(values) < 1e-3:
        return ""
    return names[0] if value <= values.min() + 1e-3 else names[1] if value >= values.max() - 1e-3 else ""


def _on_rim(solution: PointSolution, subevent: Subevent) -> bool:
    """Whether the trial epicentres end here, along either principal direction of their layout."""
    places = solution.points.ned_m[:, :2]
    centred = np.unique(places, axis=0) - places.mean(axis=0)
    if len(centred) < 3:
        return False
    # The step from the first source to its neighbour lies along a row of the grid.
    steps = places - places[0]
    along = steps[np.flatnonzero(np.abs(steps).sum(axis=1) > 0)[0]]
    along = along / np.linalg.norm(along)
    coordinates = np.round(places @ np.array([along, [-along[1], along[0]]]).T)
    return any(
        np.ptp(column) > 2 and not column.min() + 2 < column[subevent.point] < column.max() - 2
        for column in coordinates.T
    )


def edge_warnings(solution: PointSolution) -> list[str]:
    warnings = []
    for number, subevent in enumerate(solution.subevents, start=1):
        if subevent.picked or subevent.doubt:
            continue
        whose = "The best" if len(solution.subevents) == 1 else f"Subevent {number}'s"
        if end := _end_reached(solution.points.depth_m, subevent.depth_m, ("shallowest", "deepest")):
            warnings.append(f"{whose} depth, {subevent.depth_m / 1e3:.4g} km, is the {end} tried")
        if end := _end_reached(solution.times_s, subevent.time_s, ("earliest", "latest")):
            warnings.append(f"{whose} time, {subevent.time_s:.4g} s, is the {end} tried")
        if _on_rim(solution, subevent):
            warnings.append(f"{whose} position, source {subevent.point + 1}, is among the outermost tried")
    return [f"{text}: it lies on the edge of the search, so widen that." for text in warnings]


def significance_warnings(solution: PointSolution) -> list[str]:
    return [
        f"Subevent {number} is not significant: {subevent.doubt}."
        for number, subevent in enumerate(solution.subevents, start=1)
        if subevent.doubt
    ]
