"""Nodes placed by ray density along the vertical lines of a grid, and the differences between neighbours."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from asperity.engine.arrays import Floats, Indices, Mask
from asperity.engine.tomography.grid import Grid

_EMPTY = 0.05  # Of the median density: less counts as no rays.


@dataclass(frozen=True, eq=False)
class Nodes:
    """Grid points are numbered as (phase, x, y, depth)."""

    points: Indices
    """The grid point of each node."""
    phase: Indices
    spread: sparse.csr_array
    """[grid point, node]: interpolates along each line. Rows of points that no ray reaches are empty."""
    differences: sparse.csr_array
    """[pair of neighbouring grid points, node]"""

    @property
    def covered(self) -> Mask:
        return np.asarray(np.diff(self.spread.indptr) > 0)


def _differences(covered: Mask) -> sparse.csr_array:
    number = np.arange(covered.size, dtype=np.int32).reshape(covered.shape)
    pairs = []
    for axis in (1, 2, 3):
        along, has = np.moveaxis(number, axis, 0), np.moveaxis(covered, axis, 0)
        both = has[:-1] & has[1:]
        pairs.append(np.column_stack([along[:-1][both], along[1:][both]]))
    columns = np.concatenate(pairs).ravel()
    signs = np.tile(np.array([-1, 1], np.float32), columns.size // 2)
    row_ends = np.arange(0, columns.size + 1, 2, dtype=np.int32)
    return sparse.csr_array((signs, columns, row_ends), (columns.size // 2, covered.size))


def place_nodes(grid: Grid, density: Floats) -> Nodes:
    """Going down each line, put a node wherever a median grid point's worth of rays has been passed.

    P and S get their own nodes. Lines without rays get none, and the grid's levels are the least spacing.
    """
    density = density.reshape(2, *grid.shape)
    medians = [np.median(own[own > 0]) if own.any() else 1.0 for own in density]
    relative = density / np.reshape(medians, (2, 1, 1, 1))
    has_rays = relative > _EMPTY
    above, below = np.cumsum(has_rays, axis=-1), np.cumsum(has_rays[..., ::-1], axis=-1)[..., ::-1]
    covered = (above > 0) & (below > 0)
    due = np.diff(np.floor(np.cumsum(relative, axis=-1)), axis=-1, prepend=0) > 0
    is_node = (has_rays & (due | (above == 1) | (below == 1))).ravel()

    points, inside = np.flatnonzero(is_node), np.flatnonzero(covered)
    upper = np.cumsum(is_node)[inside] - 1
    between = ~is_node[inside]
    depth_m = grid.depth_m[points % grid.depth_m.size]
    top_m, bottom_m = depth_m[upper[between]], depth_m[upper[between] + 1]
    part = np.zeros(inside.size, np.float32)
    part[between] = (grid.depth_m[inside[between] % grid.depth_m.size] - top_m) / (bottom_m - top_m)
    rows = np.concatenate([inside, inside[between]]).astype(np.int32)
    columns = np.concatenate([upper, upper[between] + 1]).astype(np.int32)
    shares = np.concatenate([1 - part, part[between]])
    spread = sparse.csr_array((shares, (rows, columns)), (is_node.size, points.size))
    return Nodes(points, points // grid.size, spread, _differences(covered) @ spread)


def level_nodes(grid: Grid) -> Nodes:
    """One node for each phase and depth, for a 1-D model."""
    number = np.arange(2 * grid.size).reshape(2, *grid.shape)
    levels = np.arange(2 * grid.depth_m.size).reshape(2, 1, 1, -1)
    node = np.broadcast_to(levels, number.shape).ravel()
    spread = sparse.csr_array((np.ones(node.size, np.float32), (number.ravel(), node)))
    points = number[:, 0, 0].ravel()
    return Nodes(points, points // grid.size, spread, _differences(np.ones(levels.shape, bool)))
