"""Minimises xᵀ (N + S) x - 2 bᵀ x over x ≥ 0, for a dense matrix N and a sparse one S."""

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack

from asperity.engine.arrays import Floats, Mask
from asperity.engine.progress import Progress, unwatched


def solve_nonnegative(
    dense: Floats,
    smoothing: sparse.csr_array,
    right_side: Floats,
    start: Floats | None = None,
    progress: Progress = unwatched,
) -> Floats:
    """Only the upper triangle of `dense` is read."""

    def gradient(x: Floats) -> Floats:
        return np.asarray(blas.dsymv(1.0, dense.T, x, lower=True) + smoothing @ x - right_side)

    def minimum(free: Mask) -> Floats:
        x, index = np.zeros(free.size), np.flatnonzero(free)
        if index.size:
            part, extra = dense[np.ix_(index, index)], smoothing[index][:, index].tocoo()
            part[extra.row, extra.col] += extra.data
            part.flat[:: index.size + 1] += 1e-10
            x[index] = lapack.dposv(part.T, right_side[index], lower=True, overwrite_a=True)[1]
        return x

    x = np.zeros(right_side.size) if start is None else start
    best = np.inf
    for round_ in range(500):
        progress(1 - 0.8**round_)
        free = (x > 0) | (gradient(x) < -1e-10)
        while ((trial := minimum(free)) < 0).any():
            free &= trial > 0
        if (value := -right_side @ trial) >= best:
            break
        x, best = trial, value
    return x
