"""Non-negative least squares by active sets: Lawson and Hanson's method, moving many unknowns at once.

Every step lowers the objective, so it ends at the minimum however little smoothing there is.
"""

import itertools

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack

from asperity.engine.arrays import Floats, Indices
from asperity.engine.inversion.slip.normal import NormalEquations
from asperity.engine.progress import Progress

_RIDGE = 1e-11
"""Of the diagonal: keeps a singular matrix solvable. It shortens a step, and does not move the minimum."""
_LEAST_SLOPE, _LEAST_GAIN = 1e-10, 1e-14
_STEP_SHARES = (1.0, 0.5, 0.2, 0.05)
_FEWEST_ADDED = 32


def _factor(equations: NormalEquations, penalty: sparse.csr_array, free: Indices) -> Floats:
    """The lower Cholesky factor of the matrix of the free unknowns."""
    extra, ridge = penalty[free][:, free].tocoo(), _RIDGE
    while True:
        square = np.empty((free.size, free.size))
        for row, index in enumerate(free):
            square[row, row:] = equations.matrix[index, free[row:]]
            square[row, :row] = 0
        square[extra.row, extra.col] += extra.data
        square.flat[:: free.size + 1] += ridge * (np.abs(square.diagonal()) + 1e-4)
        factor, failed = lapack.dpotrf(square.T, lower=True, overwrite_a=True)
        if not failed:
            return np.asarray(factor)
        del square, factor
        ridge *= 100


def _descend(factor: Floats, x: Floats, gradient: Floats) -> tuple[Floats, bool]:
    """The next values of the free unknowns, and whether they are the minimum over those unknowns."""
    step = -lapack.dpotrs(factor, gradient, lower=True)[0]
    blocking = x + step < 0
    if not blocking.any():
        return x + step, True
    shares = x[blocking] / -step[blocking]
    # Stopping at the first bound always helps; a longer step, cut off at zero, often frees us of many.
    nearest = np.maximum(x + shares.min() * step, 0)
    nearest[np.flatnonzero(blocking)[shares == shares.min()]] = 0

    def change(moved: Floats) -> float:
        stretched = blas.dtrmv(factor, moved - x, lower=True, trans=True)
        return float(stretched @ stretched + 2 * gradient @ (moved - x))

    longer = (np.maximum(x + share * step, 0) for share in _STEP_SHARES if share > shares.min())
    moved = next((moved for moved in longer if change(moved) < 0), nearest)
    # Unknowns that sit at zero but want to rise stay free.
    return np.where((moved == 0) & (step > 0), np.finfo(np.float64).tiny, moved), False


def finish_exactly(
    equations: NormalEquations, penalty: sparse.csr_array, x: Floats, progress: Progress
) -> Floats:
    """Minimise xᵀ (AᵀA + penalty) x - 2 dᵀA x over x ≥ 0, starting from `x`."""

    def gradient_at(x: Floats) -> Floats:
        return np.asarray(equations.times(x) + penalty @ x - equations.right_side)

    x, least = x.copy(), np.inf
    free, gradient = np.flatnonzero(x), gradient_at(x)
    for round_ in itertools.count():
        settled = False
        while free.size and not settled:
            progress(1 - 0.9**round_)
            x[free], settled = _descend(_factor(equations, penalty, free), x[free], gradient[free])
            free, gradient = np.flatnonzero(x), gradient_at(x)
        objective = float(x @ (gradient - equations.right_side))
        wanting = np.flatnonzero((x == 0) & (gradient < -_LEAST_SLOPE))
        if not wanting.size or objective > least - _LEAST_GAIN:
            break
        steepest = wanting[np.argsort(gradient[wanting])[: max(free.size // 4, _FEWEST_ADDED)]]
        free, least = np.union1d(free, steepest), objective
    return x
