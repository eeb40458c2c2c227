"""The simultaneous linear system for velocities, sources and station terms, solved by LSQR.

For pick i of event e at station s, with row weight w:

    w (−Σₙ Kᵢₙ mₙ + ∂t/∂h · δhₑ + cₛ) = w (residual + the part of the time that m and c explain now)

m is ln(v/v₁) at the nodes. Smoothing and damping restrain m and c themselves, not their changes, so
iterating converges and the number of iterations is no hidden regularisation.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, lsqr

from asperity.engine.arrays import Floats
from asperity.engine.tomography.arrivals import Arrivals
from asperity.engine.tomography.location import normal_matrices
from asperity.engine.tomography.nodes import Nodes

_MOST_LSQR_STEPS = 100


@dataclass(frozen=True, eq=False)
class Restraint:
    """[phase]: the weighted residual that costs as much as a unit of each quantity."""

    smoothing_s: Floats
    """The difference in ln v between neighbouring grid points."""
    damping_s: Floats
    """ln(v/v₁) at a node."""
    station_damping: Floats
    """A station term of one second."""


@dataclass(frozen=True, eq=False)
class Equations:
    """What every grid's system shares. One entry per pick."""

    arrivals: Arrivals
    weight: Floats
    data_s: Floats
    source_derivatives: Floats
    move_prior_s2: Floats
    """[event, 4, 4]: the damping of a source's step."""


@dataclass(frozen=True, eq=False)
class Unknowns:
    at_nodes: Floats
    station_s: Floats
    """[phase, station]"""
    moves: Floats
    """[event, (x, y, depth, time)]"""

    def times_s(self, equations: Equations, kernel: sparse.csr_array) -> Floats:
        """What these values predict for `equations.data_s`."""
        picks = equations.arrivals
        by_sources = (equations.source_derivatives * self.moves[picks.event]).sum(axis=1)
        by_velocity = -(kernel @ self.at_nodes.astype(np.float32))
        return np.asarray(by_velocity + by_sources + self.station_s[picks.phase, picks.station])


def _rows(values: Floats, columns: np.ndarray, width: int) -> sparse.csr_array:
    """A matrix with equally many entries in every row."""
    row_ends = np.arange(0, values.size + 1, values.shape[1], dtype=np.int32)
    entries = (values.astype(np.float32).ravel(), columns.astype(np.int32).ravel(), row_ends)
    return sparse.csr_array(entries, (values.shape[0], width))


def solve(
    equations: Equations,
    kernel: sparse.csr_array,
    nodes: Nodes,
    restraint: Restraint,
    start: Unknowns,
    tolerance: float,
) -> Unknowns:
    """`kernel` is K, [pick, node]. The nearer `start` is to the answer, the sooner LSQR ends."""
    picks, weight = equations.arrivals, equations.weight
    node_count, term_count, move_count = nodes.points.size, start.station_s.size, start.moves.size

    # Each event's four unknowns are nearly dependent; whitening them saves most of LSQR's steps.
    source_rows = equations.source_derivatives * weight[:, None]
    normal = normal_matrices(picks, source_rows) + equations.move_prior_s2
    whitening = np.linalg.inv(np.linalg.cholesky(normal)).transpose(0, 2, 1)
    event_columns = 4 * np.arange(picks.event_count)[:, None] + np.arange(4)
    prior_root = np.sqrt(np.einsum("eii->ei", equations.move_prior_s2))
    station_column = picks.phase * start.station_s.shape[1] + picks.station
    weighted = (kernel.data * np.repeat(-weight.astype(np.float32), np.diff(kernel.indptr)), kernel.indices)
    data_blocks = [
        sparse.csr_array((*weighted, kernel.indptr), kernel.shape),
        _rows(weight[:, None], station_column, term_count),
        _rows(
            np.einsum("pi,pij->pj", source_rows, whitening[picks.event]),
            event_columns[picks.event],
            move_count,
        ),
    ]
    smoothing = nodes.differences @ _diagonal(restraint.smoothing_s[nodes.phase])
    restraints = [
        sparse.vstack([smoothing, _diagonal(restraint.damping_s[nodes.phase])]),
        _diagonal(restraint.station_damping.repeat(term_count // 2)),
        _rows(
            (prior_root[..., None] * whitening).reshape(-1, 4), event_columns.repeat(4, axis=0), move_count
        ),
    ]
    matrix = sparse.vstack([sparse.hstack(data_blocks), sparse.block_diag(restraints, "csr")]).astype(
        np.float32, copy=False
    )
    squares = sparse.csr_array((matrix.data**2, matrix.indices, matrix.indptr), matrix.shape)
    scale = 1 / np.sqrt(squares.T @ np.ones(matrix.shape[0], np.float32) + 1e-20)

    begun = np.concatenate([start.at_nodes, start.station_s.ravel(), np.zeros(move_count)]).astype(np.float32)
    left_s = -(matrix @ begun)
    left_s[: weight.size] += weight * equations.data_s
    transposed = matrix.T
    operator = LinearOperator(
        matrix.shape,
        matvec=lambda x: matrix @ (scale * x).astype(np.float32, copy=False),
        rmatvec=lambda y: scale * (transposed @ y.astype(np.float32, copy=False)),
        dtype=np.float32,
    )
    change = lsqr(operator, left_s, atol=tolerance, btol=1e-6, iter_lim=_MOST_LSQR_STEPS)[0]
    at_nodes, station_s, moves = np.split(begun + scale * change, [node_count, node_count + term_count])
    moves = np.einsum("eij,ej->ei", whitening, moves.reshape(-1, 4))
    return Unknowns(at_nodes, station_s.reshape(start.station_s.shape), moves)


def _diagonal(values: Floats) -> sparse.csr_array:
    return _rows(values[:, None], np.arange(values.size), values.size)
