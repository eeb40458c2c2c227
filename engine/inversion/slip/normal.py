"""The normal equations AᵀA and Aᵀd, built without ever holding the matrix A."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import blas

from asperity.engine.arrays import Floats, Indices
from asperity.engine.errors import InputError
from asperity.engine.inversion.slip.delays import gather
from asperity.engine.inversion.slip.problem import SlipProblem
from asperity.engine.progress import Progress, unwatched
from asperity.engine.threads import map_threads

_BLOCK_BYTES = 60e6
_TILE = 512


@dataclass(frozen=True, eq=False)
class NormalEquations:
    """Scaled so that the records have unit energy and the matrix has a mean diagonal of one."""

    matrix: Floats
    """Only the upper triangle counts."""
    right_side: Floats
    unit_nm: float
    """The moment that an unknown of one stands for."""

    def times(self, x: Floats) -> Floats:
        return np.asarray(blas.dsymv(1.0, self.matrix.T, x, lower=True))

    def rows(self, indices: Indices) -> Floats:
        """Whole rows, put together from the upper triangle."""
        rows = self.matrix[indices]
        for row, index in zip(rows, indices, strict=True):
            row[:index] = self.matrix[:index, index]
        return rows


def _rows(problem: SlipProblem, ticks: Indices, pieces: Indices, weights: Floats) -> Floats:
    """(unknown, sample): some columns of Aᵀ."""
    rows = np.empty((len(ticks), problem.shape[1] * problem.shape[2], pieces[:, 2].sum()))
    map_threads(lambda k: gather(problem.responses, ticks[k], pieces, weights, rows[k]), range(len(ticks)))
    return rows.reshape(-1, rows.shape[-1])


def _add_products(matrix: Floats, rows: Floats, count: int, single_precision: bool) -> None:
    """Add the upper triangle of `rows` `rows`ᵀ to the first `count` rows of the matrix."""
    # Responses to 1 N m are so small that their squares would underflow single precision.
    size = np.float64(max(rows.max(), -rows.min()) or 1.0) if single_precision else np.float64(1)
    factors = np.divide(rows, size, out=np.empty(rows.shape, np.float32)) if single_precision else rows

    def add(start: int) -> None:
        stop = min(start + _TILE, len(rows))
        products = factors[: min(stop, count)] @ factors[start:stop].T
        matrix[: min(stop, count), start:stop] += products * size**2 if single_precision else products

    map_threads(add, range(0, len(rows), _TILE))


def _slide(problem: SlipProblem, ticks: Indices, pieces: Indices, weights: Floats, matrix: Floats) -> None:
    """Fill the matrix from its first row of blocks, which holds the cross-correlations at each lag.

    Delaying two responses by one more time window changes their product only by the samples that enter
    at the start of each record window and those that leave at its end.
    """
    size, (channels, _, lengths) = problem.shape[1] * problem.shape[2], pieces.T
    starts = np.concatenate([np.zeros_like(lengths), lengths])
    edges = np.column_stack([np.tile(channels, 2), starts, np.full_like(starts, problem.spacing_samples)])
    rows = _rows(problem, ticks[1:], edges, np.tile(weights, 2))
    signed = rows * np.repeat([1.0, -1.0], rows.shape[1] // 2)

    def fill(lag: int) -> None:
        for top in range(0, len(rows) - lag, size):
            before, beside = slice(top, top + size), slice(top + lag, top + lag + size)
            block = matrix[size:, size:][before, beside]
            np.add(matrix[before, beside], signed[before] @ rows[beside].T, out=block)

    map_threads(fill, range(0, len(rows), size))


def build_normal_equations(
    problem: SlipProblem,
    velocity_m_s: float,
    progress: Progress = unwatched,
    room: Floats | None = None,
    single_precision: bool = False,
) -> NormalEquations:
    """`room`, a matrix that is no longer needed, is overwritten: fresh memory is slow to touch.

    `single_precision` halves the time of the products, and leaves errors of about 1e-7 in them.
    """
    windows, ticks, unknowns = problem.windows, problem.ticks(velocity_m_s), problem.unknown_count
    used = np.flatnonzero((windows.weights != 0) & (windows.lengths > 0))
    energy = float(windows.weighted_energy(windows.samples))
    if not 0 < energy < np.inf:
        raise InputError("no record with a signal is left to fit", "Use more stations, or move the windows")
    pieces = np.column_stack([used, np.zeros_like(used), windows.lengths[used]]).astype(np.int64)
    weights = windows.weights[used] / np.sqrt(energy)
    count, samples, step = len(ticks), int(pieces[:, 2].sum()), problem.spacing_samples
    sliding = step is not None and 2 / count + 2 * step * used.size / samples < 1
    summed = unknowns // count if sliding else unknowns

    matrix = np.zeros((unknowns, unknowns)) if room is None else room
    matrix[:summed] = 0
    right_side, trace = np.zeros(unknowns), 0.0
    block_count = int(8 * unknowns * samples / max(_BLOCK_BYTES, matrix.nbytes / 10)) + 1
    blocks = np.array_split(np.arange(used.size), min(block_count, used.size))
    for index, block in enumerate(blocks):
        rows = _rows(problem, ticks, pieces[block], weights[block])
        right_side += (
            rows @ (weights[block, None] * windows.samples[used[block]])[windows.inside[used[block]]]
        )
        trace += np.vdot(rows, rows)
        _add_products(matrix, rows, summed, single_precision)
        progress((index + 1) / len(blocks))
    if not trace > 0:
        raise InputError(
            "no wave from the fault arrives within the record windows",
            "Check the origin time and the windows",
        )
    unit_nm = float(np.sqrt(unknowns / trace))
    matrix[:summed] *= unit_nm**2
    if sliding:
        _slide(problem, ticks, pieces, weights * unit_nm, matrix)
    return NormalEquations(matrix, right_side * unit_nm, unit_nm)
