"""Non-negative least squares by the alternating direction method of multipliers (ADMM).

Each step solves (AᵀA + β LᵀL + ρ) x = q. Records in a narrow band see few directions, so AᵀA ≈ UᵀU with a
short U; LᵀL is diagonal in a basis of sines; and Woodbury's identity then solves the system with two products
by U. The exact gradient corrects for what U leaves out, and duality proves how near the minimum is.
"""

import numpy as np
from scipy.linalg import blas, lapack

from asperity.engine.arrays import Floats, Floats32
from asperity.engine.inversion.slip.normal import NormalEquations
from asperity.engine.inversion.slip.smoothing import Roughness
from asperity.engine.progress import Progress

_PIVOTS_AT_ONCE = 96
_LEAST_SMOOTHING = 3e-4
_QUICK_TO_FACTOR, _SETTLED_SHARE = 700, 0.03
"""Active sets finish sooner once few unknowns are positive and hardly any still change."""
_RELAXATION = 1.8
_FIRST_SLACK = 8.0
"""The trace that U may leave out, over ρ. Up to 1 is always safe; it is cut if the objective rises."""
_STEPS_PER_ROUND = 12


class LowRankFactor:
    """U, by Cholesky's method with pivots drawn at random, and only as many rows as have been asked for."""

    def __init__(self, equations: NormalEquations, roughness: Roughness) -> None:
        self._equations, self._roughness = equations, roughness
        self._blocks: list[Floats] = []
        self._mode_blocks: list[Floats32] = []
        self._left_diagonal = np.maximum(equations.matrix.diagonal(), 0)  # Rounding can make a zero negative.
        self._left_traces = [np.inf]
        self._random = np.random.default_rng(0)

    def _extend(self) -> None:
        left = self._left_diagonal
        pivots = np.unique(self._random.choice(left.size, _PIVOTS_AT_ONCE, p=left / left.sum()))
        rows = self._equations.rows(pivots)
        for block in self._blocks:
            blas.dgemm(-1.0, block.T, block[:, pivots], 1.0, rows.T, overwrite_c=True)
        corner, order, rank, _ = lapack.dpstrf(rows[:, pivots], tol=0.05 * left.mean(), lower=True)
        block = np.tril(lapack.dtrtri(corner[:rank, :rank], lower=True)[0]) @ rows[order[:rank] - 1]
        self._left_diagonal = np.maximum(left - np.einsum("ij,ij->j", block, block), 0)
        self._left_traces.append(self._left_diagonal.sum() if rank else 0.0)
        self._blocks.append(block)
        self._mode_blocks.append(self._roughness.to_modes(block.astype(np.float32)))

    def scaled_rows(self, diagonal: Floats, left_out: float) -> Floats32:
        """U D^(-1/2) in the basis of sines, with the trace of AᵀA - UᵀU below `left_out`."""
        while self._left_traces[-1] > left_out:
            self._extend()
        count = next(index for index, trace in enumerate(self._left_traces) if trace <= left_out)
        rows = np.concatenate(self._mode_blocks[:count])
        rows *= (diagonal**-0.5).astype(np.float32)
        return rows

    def _posterior(self, smoothing: float) -> Floats:
        rows = self.scaled_rows(smoothing * self._roughness.eigenvalues, 0.4 * smoothing)
        return _capacitance_factor(rows.astype(np.float64))

    def log_determinant_ratio(self, smoothing: float) -> float:
        """log (|AᵀA + β LᵀL| / |β LᵀL|)."""
        return float(2 * np.log(self._posterior(smoothing).diagonal()).sum())

    def resolved_count(self, smoothing: float) -> float:
        """The trace of the resolution matrix: how many numbers a fit takes out of the records."""
        inverse = lapack.dtrtri(self._posterior(smoothing), lower=True)[0]
        return float(len(inverse) - np.sum(inverse**2))


def _capacitance_factor(rows: Floats | Floats32) -> Floats:
    """The Cholesky factor of I + V Vᵀ."""
    products = rows @ rows.T
    products.flat[:: len(rows) + 1] += 1
    return np.asarray(lapack.dpotrf(products.T, lower=True, overwrite_a=True)[0])


class _Inverse:
    """(UᵀU + β LᵀL + ρ)⁻¹ = D^(-1/2) (I - Vᵀ (I + V Vᵀ)⁻¹ V) D^(-1/2), with V = U D^(-1/2)."""

    def __init__(
        self, factor: LowRankFactor, roughness: Roughness, smoothing: float, penalty: float, slack: float
    ) -> None:
        diagonal = smoothing * roughness.eigenvalues + penalty
        self._roughness, self._scales = roughness, (diagonal**-0.5).astype(np.float32)
        self._rows = factor.scaled_rows(diagonal, slack * penalty)
        self._corner = _capacitance_factor(self._rows)

    def times(self, values: Floats) -> Floats32:
        scaled = self._scales * self._roughness.to_modes(values.astype(np.float32))
        seen = blas.dtrsv(self._corner, self._rows @ scaled, lower=True)
        scaled -= blas.dtrsv(self._corner, seen, lower=True, trans=True).astype(np.float32) @ self._rows
        return self._roughness.from_modes(self._scales * scaled)


def _distance_from_minimum(x: Floats, gradient: Floats, roughness: Roughness, smoothing: float) -> float:
    """The duality gap rᵀ H⁻¹ r, with r the gradient that the bounds do not hold, and H at least β LᵀL."""
    unheld = np.where(x > 0, gradient, np.minimum(gradient, 0))
    return float(
        np.sum(roughness.to_modes(unheld.astype(np.float32)) ** 2 / roughness.eigenvalues) / smoothing
    )


def _best_penalty(smoothing: float, stiffness: float) -> float:
    """ρ lies between the curvature of the softest direction and the `stiffness`, |multipliers| / |x|.

    The numbers are those that took fewest steps over many problems. They change the speed, not the answer.
    """
    return float(0.8 * smoothing**0.4 * np.sqrt(max(stiffness, 0.003 * smoothing)))


def split(
    equations: NormalEquations,
    roughness: Roughness,
    factor: LowRankFactor,
    smoothing: float,
    start: Floats,
    tolerance: float,
    progress: Progress,
) -> tuple[Floats, bool]:
    """A non-negative model, and whether its objective is proven to be within `tolerance` of the least."""
    asked, smoothing = smoothing, max(smoothing, _LEAST_SMOOTHING)
    right_side, penalty = equations.right_side, _best_penalty(smoothing, 0.15 * smoothing**0.6)
    slack, before = _FIRST_SLACK, np.inf
    inverse = _Inverse(factor, roughness, smoothing, penalty, slack)
    x, multipliers = start, None
    for round_ in range(max(start.size // 60, 30)):  # The larger the problem, the dearer are active sets.
        progress(1 - 0.85**round_)
        gradient = equations.times(x) + smoothing * (roughness.matrix @ x) - right_side
        objective = 1 + x @ (gradient - right_side)
        if _distance_from_minimum(x, gradient, roughness, smoothing) <= tolerance * objective:
            return x, smoothing == asked
        if round_ > 3 and objective > before * (1 + 1e-6) and slack > 1:
            slack /= 3
            inverse = _Inverse(factor, roughness, smoothing, penalty, slack)
        before = objective
        if multipliers is None:
            multipliers = np.where(x > 0, 0, np.maximum(gradient, 0))
        anchor = x
        for _ in range(_STEPS_PER_ROUND):
            free = anchor + inverse.times(penalty * (x - anchor) + multipliers - gradient)
            relaxed = x + _RELAXATION * (free - x) - multipliers / penalty
            x, multipliers = np.maximum(relaxed, 0), penalty * np.maximum(-relaxed, 0)
        slipping = np.count_nonzero(x)
        if slipping <= _QUICK_TO_FACTOR and np.sum((x > 0) != (anchor > 0)) <= _SETTLED_SHARE * slipping:
            break
        if slipping and multipliers.any():
            wanted = _best_penalty(smoothing, float(np.linalg.norm(multipliers) / np.linalg.norm(x)))
            if not 0.5 < wanted / penalty < 2:
                penalty, inverse = wanted, _Inverse(factor, roughness, smoothing, wanted, slack)
    return x, False
