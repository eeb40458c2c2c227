"""Solves a slip problem, choosing the smoothing and scanning the speed of the front if asked."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.errors import InputError
from asperity.engine.inversion.slip.model import SlipModel
from asperity.engine.inversion.slip.nonnegative import finish_exactly
from asperity.engine.inversion.slip.normal import build_normal_equations
from asperity.engine.inversion.slip.problem import SlipProblem
from asperity.engine.inversion.slip.smoothing import Roughness, abic, independent_samples
from asperity.engine.inversion.slip.splitting import LowRankFactor, split
from asperity.engine.inversion.windows import WaveformFit
from asperity.engine.progress import Progress, between, portion, unwatched
from asperity.engine.threads import one_blas_thread

SMOOTHINGS = (0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0, 100.0, 300.0, 1000.0)
"""Those that ABIC chooses from."""
_FIRST_TRIED, _WEAK = SMOOTHINGS.index(1.0), SMOOTHINGS.index(0.01)
_KEPT_FIT = 0.95
_TELLING_CHANGE, _TELLING_SHARE = 0.02, 0.1
_HIDES_ROUNDING = 0.03
"""With this much smoothing, the errors of single precision cannot be seen."""
_FINAL_TOLERANCE = 1e-7
_TRIAL_TOLERANCE = 1e-3
"""A proven bound on the objective of models that are only compared; the real error is far smaller."""


@dataclass(frozen=True, eq=False)
class Trial:
    """The best model for one speed and one smoothing."""

    model: SlipModel
    smoothing: float
    misfit: float
    """Weighted residual energy over that of the records: one minus the variance reduction."""
    roughness: float

    @property
    def objective(self) -> float:
        return self.misfit + self.smoothing * self.roughness


@dataclass(frozen=True, eq=False)
class SmoothingCurve:
    trials: tuple[Trial, ...]
    """By rising smoothing."""
    abic: Floats
    independent_samples: float
    """Of the records: those left in the residuals, and those that the fit took out."""

    @property
    def best(self) -> Trial:
        """The least ABIC among those that keep 95 % of the variance reduction of a weakly smoothed model.

        Where the misfit comes from errors in the Green's functions rather than from noise, ABIC alone would
        smooth the whole signal away.
        """
        fits = np.array([1 - trial.misfit for trial in self.trials])
        weak = max(1 - trial.misfit for trial in self.trials if trial.smoothing >= SMOOTHINGS[_WEAK])
        return self.trials[int(np.where(fits >= _KEPT_FIT * weak, self.abic, np.inf).argmin())]

    @property
    def is_held_back(self) -> bool:
        """Whether ABIC alone would smooth more."""
        return self.best is not self.trials[int(self.abic.argmin())]


@dataclass(frozen=True, eq=False)
class VelocityScan:
    trials: tuple[Trial, ...]
    """By rising speed."""

    @property
    def velocities_m_s(self) -> Floats:
        return np.array([trial.model.rupture_velocity_m_s for trial in self.trials])

    @property
    def variance_reductions(self) -> Floats:
        return np.array([1 - trial.misfit for trial in self.trials])

    @property
    def is_resolved(self) -> bool:
        """Whether the variance reduction changes by 0.02, or by a tenth of the least misfit."""
        fits = self.variance_reductions
        return bool(np.ptp(fits) >= min(_TELLING_CHANGE, _TELLING_SHARE * (1 - fits.max())))

    @property
    def best(self) -> Trial:
        """The best fit; or the middle speed where the curve is flat, since its top then means nothing."""
        return self.trials[
            int(self.variance_reductions.argmax()) if self.is_resolved else len(self.trials) // 2
        ]


@dataclass(frozen=True, eq=False)
class SlipSolution:
    model: SlipModel
    fit: WaveformFit
    smoothing: float
    objective: float
    """What was minimised, misfit + smoothing × roughness, as a share of the records' weighted energy."""
    curve: SmoothingCurve | None
    """Where ABIC chose the smoothing."""


class Solver:
    """One set of normal equations, solved for any smoothing."""

    @one_blas_thread()
    def __init__(
        self,
        problem: SlipProblem,
        velocity_m_s: float,
        progress: Progress = unwatched,
        room: Floats | None = None,
        single_precision: bool = False,
    ) -> None:
        """The last two are those of `build_normal_equations`."""
        self._problem, self._velocity_m_s, self._roughness = problem, velocity_m_s, Roughness.of(problem)
        self.equations = build_normal_equations(problem, velocity_m_s, progress, room, single_precision)
        self._factor = LowRankFactor(self.equations, self._roughness)

    @one_blas_thread()
    def solve(
        self,
        smoothing: float,
        start: SlipModel | None,
        progress: Progress = unwatched,
        tolerance: float = _FINAL_TOLERANCE,
    ) -> Trial:
        """The objective comes within `tolerance`, relative, of its minimum. A `start` only saves time."""
        equations, penalty = self.equations, self._roughness.matrix
        x = (
            np.zeros_like(equations.right_side)
            if start is None
            else start.moments_nm.ravel() / equations.unit_nm
        )
        x, proven = split(equations, self._roughness, self._factor, smoothing, x, tolerance, progress)
        if not proven:
            x = finish_exactly(equations, smoothing * penalty, x, progress)
        if not x.any():
            raise InputError(
                "no slip in the direction of the rake fits the records",
                "Check the fault's strike, dip and rake, and the records' polarity and timing",
            )
        misfit = 1 + x @ (equations.times(x) - 2 * equations.right_side)
        model = self._problem.model(x * equations.unit_nm, self._velocity_m_s)
        return Trial(model, smoothing, max(float(misfit), 0.0), float(x @ (penalty @ x)))

    def fit(self, model: SlipModel) -> WaveformFit:
        return WaveformFit(self._problem.windows, self._problem.synthetics(model))

    @one_blas_thread()
    def smoothing_curve(self, start: SlipModel | None, progress: Progress = unwatched) -> SmoothingCurve:
        """Walk along `SMOOTHINGS` to two steps past the best, each solution starting from the nearest."""
        trials: dict[int, Trial] = {}
        ratios: dict[int, float] = {}

        def visit(index: int) -> None:
            done, smoothing = len(trials), SMOOTHINGS[index]
            near = trials[min(trials, key=lambda other: abs(other - index))].model if trials else start
            trials[index] = self.solve(
                smoothing, near, lambda f: progress(1 - 0.75 ** (done + f)), _TRIAL_TOLERANCE
            )
            ratios[index] = self._factor.log_determinant_ratio(smoothing)

        visit(_FIRST_TRIED)
        samples = independent_samples(self.fit(trials[_FIRST_TRIED].model))
        samples += self._factor.resolved_count(SMOOTHINGS[_FIRST_TRIED])
        while True:
            order = sorted(trials)
            scores = np.array([abic(trials[i].objective, ratios[i], samples) for i in order])
            curve = SmoothingCurve(tuple(trials[i] for i in order), scores, samples)
            best = SMOOTHINGS.index(curve.best.smoothing)
            wanted = [_WEAK] if 1 - curve.best.misfit < _KEPT_FIT else []
            wanted += [best + 1, best - 1, best + 2, best - 2]
            if not (untried := [i for i in wanted if 0 <= i < len(SMOOTHINGS) and i not in trials]):
                return curve
            visit(untried[0])


class TrialSeries:
    """Solves like problems one after another, in the same memory, and only as exactly as comparing needs."""

    def __init__(self, smoothing: float) -> None:
        self._smoothing = smoothing
        self._room: Floats | None = None

    def solve(
        self, problem: SlipProblem, velocity_m_s: float, start: SlipModel | None, progress: Progress
    ) -> Trial:
        solver = Solver(problem, velocity_m_s, unwatched, self._room, self._smoothing >= _HIDES_ROUNDING)
        self._room = solver.equations.matrix
        return solver.solve(self._smoothing, start, progress, _TRIAL_TOLERANCE)


def invert_slip(
    problem: SlipProblem,
    velocity_m_s: float,
    smoothing: float | None = None,
    *,
    start: SlipModel | None = None,
    progress: Progress = unwatched,
) -> SlipSolution:
    """Minimise |W (d - A m)|² + β |L m|² over m ≥ 0.

    `smoothing` is mom3's beta0: β = smoothing × (sum of squares of W A) / (sum of squares of L). Left out,
    it is chosen by ABIC.
    """
    solver, solving = Solver(problem, velocity_m_s, between(progress, 0, 0.2)), between(progress, 0.2, 1)
    if smoothing is None:
        curve = solver.smoothing_curve(start, solving)
        trial = solver.solve(curve.best.smoothing, curve.best.model)
    else:
        curve, trial = None, solver.solve(smoothing, start, solving)
    return SlipSolution(trial.model, solver.fit(trial.model), trial.smoothing, trial.objective, curve)


def scan_velocities(
    problem: SlipProblem,
    velocities_m_s: Sequence[float],
    smoothing: float | None = None,
    progress: Progress = unwatched,
) -> VelocityScan:
    """Solve for each speed with one smoothing: that given, or ABIC's choice at the middle speed.

    The responses are shared, and each solution starts from that of the speed next to it.
    """
    speeds = sorted(set(velocities_m_s))
    middle, steps = len(speeds) // 2, (portion(progress, done, len(speeds)) for done in range(len(speeds)))
    if smoothing is None:
        trials = {middle: Solver(problem, speeds[middle]).smoothing_curve(None, next(steps)).best}
        series = TrialSeries(trials[middle].smoothing)
    else:
        series = TrialSeries(smoothing)
        trials = {middle: series.solve(problem, speeds[middle], None, next(steps))}
    for index in (*range(middle + 1, len(speeds)), *range(middle - 1, -1, -1)):
        neighbour = trials[index - 1 if index > middle else index + 1]
        trials[index] = series.solve(problem, speeds[index], neighbour.model, next(steps))
    return VelocityScan(tuple(trials[index] for index in range(len(speeds))))
