"""A grade from A to D for a solution: that of its weakest side."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from asperity.engine.inversion.point.resampling import Resampling
from asperity.engine.inversion.point.solution import PointSolution
from asperity.engine.wording import counted

MEANINGS = {"A": "good", "B": "fair", "C": "doubtful", "D": "not to be trusted"}
_LEAST_DC_PERCENT = 20.0


@dataclass(frozen=True)
class Criterion:
    name: str
    finding: str
    grade: str


@dataclass(frozen=True)
class Quality:
    criteria: tuple[Criterion, ...]

    @property
    def grade(self) -> str:
        return max(criterion.grade for criterion in self.criteria)

    @property
    def reasons(self) -> list[str]:
        """The findings that hold the grade down; all of them for an A."""
        return [criterion.finding for criterion in self.criteria if criterion.grade == self.grade]


def _at_least(value: float, a: float, b: float, c: float) -> str:
    return "A" if value >= a else "B" if value >= b else "C" if value >= c else "D"


def _at_most(value: float, a: float, b: float, c: float) -> str:
    return _at_least(-value, -a, -b, -c)


def _turn_deg(solution: PointSolution, resampling: Resampling) -> float:
    """The axes of an explosion or a CLVD are arbitrary, so there the angle between whole tensors counts."""
    if solution.tensor.dc_percent >= _LEAST_DC_PERCENT:
        return resampling.jackknife_ranges["kagan_deg"][1]
    own, *others = (
        one.matrix_nm / np.linalg.norm(one.matrix_nm)
        for one in (solution.tensor, *resampling.jackknife.tensors)
    )
    return float(np.degrees(np.arccos(np.clip(min(np.sum(own * other) for other in others), -1, 1))))


def assess(
    solution: PointSolution, resampling: Resampling | None, on_edge: bool, doubts: Sequence[Criterion] = ()
) -> Quality:
    windows, fit = solution.fit.windows, solution.fit.variance_reduction
    count, condition = len(windows.stations_used), solution.condition_number
    gap_deg = windows.gap_deg
    reductions = solution.fit.station_variance_reductions()
    typical = float(np.median([reductions[station] for station in windows.stations_used]))
    criteria = [
        Criterion("fit", f"variance reduction {fit:.2f}", _at_least(fit, 0.7, 0.5, 0.3)),
        # One strong station can carry the overall figure while the rest are not fitted at all.
        Criterion(
            "median fit",
            f"median station's variance reduction {typical:.2f}",
            _at_least(typical, 0.5, 0.3, 0.1),
        ),
        Criterion("stations", counted(count, "station"), _at_least(count, 6, 4, 2)),
        Criterion("gap", f"azimuthal gap {gap_deg:.0f}°", _at_most(gap_deg, 180, 240, 320)),
    ]
    if np.isfinite(condition):
        criteria.append(
            Criterion("condition", f"condition number {condition:.1f}", _at_most(condition, 6, 12, 30))
        )
    if resampling is not None:
        turn_deg = _turn_deg(solution, resampling)
        finding = f"without one station the mechanism turns by up to {turn_deg:.0f}°"
        criteria.append(Criterion("stability", finding, _at_most(turn_deg, 15, 25, 45)))
    if on_edge:
        criteria.append(Criterion("search", "the best source lies on the edge of the search", "B"))
    return Quality((*criteria, *doubts))
