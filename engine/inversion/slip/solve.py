"""Solves a slip problem, choosing the smoothing and scanning the speed of the front if asked."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import blas

from asperity.engine.arrays import Floats
from asperity.engine.errors import InputError
from asperity.engine.inversion.slip.model import SlipModel
from asperity.engine.inversion.slip.nonnegative import solve_nonnegative
from asperity.engine.inversion.slip.normal import NormalEquations, build_normal_equations
from asperity.engine.inversion.slip.problem import SlipProblem
from asperity.engine.inversion.slip.smoothing import Roughness, abic, independent_samples, resolving_powers
from asperity.engine.inversion.windows import WaveformFit
from asperity.engine.progress import Progress, portion, unwatched

SMOOTHINGS = (0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0, 100.0, 300.0, 1000.0)
"""Those that ABIC chooses from."""
_FIRST_TRIED = SMOOTHINGS.index(1.0)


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

    @property
    def best(self) -> Trial:
        return self.trials[int(self.abic.argmin())]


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
    def best(self) -> Trial:
        return self.trials[int(self.variance_reductions.argmax())]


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

    def __init__(self, problem: SlipProblem, velocity_m_s: float, progress: Progress = unwatched) -> None:
        self._problem, self._velocity_m_s = problem, velocity_m_s
        self._roughness = Roughness.of(problem)
        self._equations: NormalEquations = build_normal_equations(problem, velocity_m_s, progress)

    def solve(self, smoothing: float, start: SlipModel | None, progress: Progress = unwatched) -> Trial:
        """`start`, a model like the answer, saves time and changes nothing."""
        equations, penalty = self._equations, self._roughness.matrix
        guess = None if start is None else start.moments_nm.ravel() / equations.unit_nm
        x = solve_nonnegative(equations.matrix, smoothing * penalty, equations.right_side, guess, progress)
        if not x.any():
            raise InputError(
                "no slip in the direction of the rake fits the records",
                "Check the fault's strike, dip and rake, and the records' polarity and timing",
            )
        misfit = 1 + x @ (blas.dsymv(1.0, equations.matrix.T, x, lower=True) - 2 * equations.right_side)
        model = self._problem.model(x * equations.unit_nm, self._velocity_m_s)
        return Trial(model, smoothing, max(float(misfit), 0.0), float(x @ (penalty @ x)))

    def fit(self, model: SlipModel) -> WaveformFit:
        return WaveformFit(self._problem.windows, self._problem.synthetics(model))

    def smoothing_curve(self, start: SlipModel | None, progress: Progress = unwatched) -> SmoothingCurve:
        """Walk along `SMOOTHINGS`, each solution starting from its neighbour, until ABIC has a minimum."""
        powers = resolving_powers(self._equations.matrix, self._roughness)
        trials: dict[int, Trial] = {}

        def visit(index: int, start: SlipModel | None) -> None:
            done = len(trials)
            trials[index] = self.solve(SMOOTHINGS[index], start, lambda f: progress(1 - 0.75 ** (done + f)))

        visit(_FIRST_TRIED, start)
        samples = independent_samples(self.fit(trials[_FIRST_TRIED].model))
        while True:
            scores = {i: abic(trials[i].objective, SMOOTHINGS[i], powers, samples) for i in sorted(trials)}
            best = min(scores, key=scores.__getitem__)
            untried = [i for i in (best + 1, best - 1) if 0 <= i < len(SMOOTHINGS) and i not in trials]
            if not untried:
                return SmoothingCurve(tuple(trials[i] for i in scores), np.array([*scores.values()]), samples)
            visit(untried[0], trials[best].model)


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
    solver, solving = Solver(problem, velocity_m_s, portion(progress, 0, 5)), _after(progress, 0.2)
    if smoothing is None:
        curve = solver.smoothing_curve(start, solving)
        trial = curve.best
    else:
        curve, trial = None, solver.solve(smoothing, start, solving)
    return SlipSolution(trial.model, solver.fit(trial.model), trial.smoothing, trial.objective, curve)


def _after(progress: Progress, done: float) -> Progress:
    return lambda fraction: progress(done + (1 - done) * fraction)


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
    middle = len(speeds) // 2
    trials: dict[int, Trial] = {}
    for done, index in enumerate([*range(middle, len(speeds)), *range(middle - 1, -1, -1)]):
        solver, step = Solver(problem, speeds[index]), portion(progress, done, len(speeds))
        neighbour = trials.get(index - 1) or trials.get(index + 1)
        if smoothing is None:
            trials[index] = solver.smoothing_curve(None, step).best
            smoothing = trials[index].smoothing
        else:
            trials[index] = solver.solve(smoothing, neighbour.model if neighbour else None, step)
        del solver  # Its matrix must go before the next is built.
    return VelocityScan(tuple(trials[index] for index in range(len(speeds))))
