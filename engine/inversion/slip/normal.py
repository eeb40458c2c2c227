"""The normal equations AᵀA and Aᵀd, built without ever holding the matrix A."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import blas

from asperity.engine.arrays import Floats, Indices
from asperity.engine.errors import InputError
from asperity.engine.inversion.slip.delays import gather
from asperity.engine.inversion.slip.problem import SlipProblem
from asperity.engine.progress import Progress, unwatched

_BLOCK_BYTES = 128e6


@dataclass(frozen=True, eq=False)
class NormalEquations:
    """Scaled so that the records have unit energy and the matrix has a mean diagonal of one."""

    matrix: Floats
    """Only the upper triangle is filled."""
    right_side: Floats
    unit_nm: float
    """The moment that an unknown of one stands for."""


def _rows(problem: SlipProblem, ticks: Indices, pieces: Indices, weights: Floats) -> Floats:
    """(time window, element × rake, sample): a part of Aᵀ."""
    rows = np.empty((len(ticks), problem.shape[1] * problem.shape[2], pieces[:, 2].sum()))
    for window_ticks, window_rows in zip(ticks, rows, strict=True):
        gather(problem.responses, window_ticks, pieces, weights, window_rows)
    return rows


def _slide(problem: SlipProblem, ticks: Indices, pieces: Indices, weights: Floats, matrix: Floats) -> None:
    """Fill the matrix from its first row of blocks, which holds the cross-correlations at each lag.

    Delaying two responses by one more time window changes their product only by the samples that enter
    at the start of each record window and those that leave at its end.
    """
    step, size = problem.spacing_samples or 0, problem.shape[1] * problem.shape[2]
    channels, _, lengths = pieces.T
    starts = np.concatenate([np.zeros_like(lengths), lengths])
    edges = np.column_stack([np.tile(channels, 2), starts, np.full_like(starts, step)])
    rows = _rows(problem, ticks[1:], edges, np.tile(weights, 2)).reshape(len(matrix) - size, -1)
    signs = np.repeat([1.0, -1.0], rows.shape[1] // 2)
    for start in range(size, len(matrix), size):
        block = matrix[start : start + size, start:]
        np.matmul(rows[start - size : start] * signs, rows[start - size :].T, out=block)
        block += matrix[start - size : start, start - size : -size]


def build_normal_equations(
    problem: SlipProblem, velocity_m_s: float, progress: Progress = unwatched
) -> NormalEquations:
    windows, ticks, unknowns = problem.windows, problem.ticks(velocity_m_s), problem.unknown_count
    used = np.flatnonzero((windows.weights != 0) & (windows.lengths > 0))
    energy = float(windows.weights**2 @ windows.energy(windows.samples))
    if not 0 < energy < np.inf:
        raise InputError("no record with a signal is left to fit", "Use more stations, or move the windows")
    pieces = np.column_stack([used, np.zeros_like(used), windows.lengths[used]]).astype(np.int64)
    weights = windows.weights[used] / np.sqrt(energy)
    count, size, samples = len(ticks), unknowns // len(ticks), int(pieces[:, 2].sum())
    step = problem.spacing_samples
    sliding = step is not None and count > 2 and 2 / count + 2 * step * used.size / samples < 1

    matrix, right_side = np.zeros((unknowns, unknowns)), np.zeros(unknowns)
    blocks = np.array_split(
        np.arange(used.size), min(int(8 * unknowns * samples / _BLOCK_BYTES) + 1, used.size)
    )
    for index, block in enumerate(blocks):
        rows = _rows(problem, ticks, pieces[block], weights[block]).reshape(unknowns, -1)
        records = weights[block, None] * windows.samples[used[block]]
        right_side += rows @ records[windows.inside[used[block]]]
        if sliding:
            matrix[:size] += rows[:size] @ rows.T
        else:
            blas.dsyrk(1.0, rows.T, 1.0, matrix.T, trans=True, lower=True, overwrite_c=True)
        progress((index + 1) / len(blocks))
    if sliding:
        _slide(problem, ticks, pieces, weights, matrix)

    mean_diagonal = np.trace(matrix) / unknowns
    if not mean_diagonal > 0:
        raise InputError(
            "no wave from the fault arrives within the record windows",
            "Check the origin time and the windows",
        )
    for start in range(0, unknowns, size):
        matrix[start : start + size, start:] /= mean_diagonal
    return NormalEquations(matrix, right_side / np.sqrt(mean_diagonal), float(mean_diagonal**-0.5))
