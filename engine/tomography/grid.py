"""Grids with uneven axes, turned about the map's centre: sampling them, and summing rays in them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from asperity.engine.arrays import Floats, Floats32, Indices
from asperity.engine.jit import inline, vector_kernel


@dataclass(frozen=True, eq=False)
class Grid:
    """Values are linear between nodes and constant beyond them. Each axis rises and has two nodes or more."""

    x_m: Floats
    y_m: Floats
    depth_m: Floats
    turn_deg: float = 0.0

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.x_m.size, self.y_m.size, self.depth_m.size

    @property
    def size(self) -> int:
        return self.x_m.size * self.y_m.size * self.depth_m.size

    @property
    def turn(self) -> tuple[float, float]:
        return float(np.cos(np.radians(self.turn_deg))), float(np.sin(np.radians(self.turn_deg)))

    def map_points_m(self) -> tuple[Floats, Floats]:
        """The map's x and y of each vertical line, [x, y]."""
        (cos, sin), x, y = self.turn, self.x_m[:, None], self.y_m
        return cos * x - sin * y, sin * x + cos * y


@dataclass(frozen=True, eq=False)
class Field:
    grid: Grid
    values: Floats32
    """[phase, x, y, depth]"""

    def columns(self, x_m: ArrayLike, y_m: ArrayLike, depth_m: ArrayLike) -> Floats32:
        """Under each point of the map, the values at the given depths: [phase, ..., depth]."""
        x, y = np.broadcast_arrays(np.asarray(x_m, np.float64), np.asarray(y_m, np.float64))
        grid, (cos, sin) = self.grid, self.grid.turn
        depths = np.atleast_1d(np.asarray(depth_m, np.float64))
        values = self.values
        if not np.array_equal(depths, grid.depth_m):
            place = np.interp(depths, grid.depth_m, np.arange(grid.depth_m.size))
            upper = np.minimum(place.astype(np.int64), grid.depth_m.size - 2)
            part = (place - upper).astype(np.float32)
            values = values[..., upper] * (1 - part) + values[..., upper + 1] * part
        out = np.empty((values.shape[0], x.size, depths.size), np.float32)
        own_x, own_y = (cos * x + sin * y).ravel(), (cos * y - sin * x).ravel()
        _sample(grid.x_m, grid.y_m, np.ascontiguousarray(values), own_x, own_y, out)
        return out.reshape(values.shape[0], *x.shape, depths.size)

    def on(self, grid: Grid) -> Floats32:
        return self.columns(*grid.map_points_m(), grid.depth_m)


@inline
def _interval(axis: Floats, value: float, near: int) -> tuple[int, float]:
    while near > 0 and value < axis[near]:
        near -= 1
    while near < axis.size - 2 and value >= axis[near + 1]:
        near += 1
    return near, min(max((value - axis[near]) / (axis[near + 1] - axis[near]), 0.0), 1.0)


@vector_kernel
def _sample(xs: Floats, ys: Floats, values: Floats32, x: Floats, y: Floats, out: Floats32) -> None:
    i = j = 0
    for n in range(x.size):
        (i, p), (j, q) = _interval(xs, x[n], i), _interval(ys, y[n], j)
        for layer in range(values.shape[0]):
            for k in range(values.shape[3]):
                west = (1 - q) * values[layer, i, j, k] + q * values[layer, i, j + 1, k]
                east = (1 - q) * values[layer, i + 1, j, k] + q * values[layer, i + 1, j + 1, k]
                out[layer, n, k] = (1 - p) * west + p * east


@vector_kernel
def _spread(
    axes: tuple[Floats, Floats, Floats],
    turn: tuple[float, float],
    points: Floats32,
    amounts: Floats32,
    spans: Indices,
    phases: Indices,
    row_ends: NDArray[np.int32],
    columns: NDArray[np.int32],
    values: Floats32,
) -> int:
    """Fill the rows of a sparse matrix. Returns the number of entries, or −1 if there is no room."""
    (xs, ys, zs), (cos, sin) = axes, turn
    slot = np.full(2 * xs.size * ys.size * zs.size, -1, np.int32)
    filled = i = j = k = 0
    for ray in range(phases.size):
        first = filled
        if filled + 8 * (spans[ray, 1] - spans[ray, 0]) > values.size:
            return -1
        for n in range(spans[ray, 0] + 1, spans[ray, 1]):
            x, y = 0.5 * (points[n - 1, 0] + points[n, 0]), 0.5 * (points[n - 1, 1] + points[n, 1])
            (i, p), (j, q) = _interval(xs, cos * x + sin * y, i), _interval(ys, cos * y - sin * x, j)
            k, r = _interval(zs, 0.5 * (points[n - 1, 2] + points[n, 2]), k)
            for corner in range(8):
                di, dj, dk = corner >> 2, (corner >> 1) & 1, corner & 1
                node = ((phases[ray] * xs.size + i + di) * ys.size + j + dj) * zs.size + k + dk
                if slot[node] < first:
                    slot[node], columns[filled], values[filled] = filled, node, 0.0
                    filled += 1
                share = (p if di else 1 - p) * (q if dj else 1 - q) * (r if dk else 1 - r)
                values[slot[node]] += share * amounts[n]
        row_ends[ray + 1] = filled
    return filled


def spread_rays(
    grid: Grid, points_m: Floats32, amounts: Floats32, spans: Indices, phases: Indices
) -> sparse.csr_array:
    """Share each segment's amount among the eight nodes round its midpoint: [ray, (phase, x, y, depth)].

    A ray's points are points_m[spans[ray, 0] : spans[ray, 1]]; an amount belongs to its segment's far end.
    """
    row_ends = np.zeros(phases.size + 1, np.int32)
    room, filled = 2 * int(np.diff(spans).sum()) + 8, -1
    while filled < 0:
        room *= 2
        columns, values = np.empty(room, np.int32), np.empty(room, np.float32)
        axes = (grid.x_m, grid.y_m, grid.depth_m)
        filled = _spread(axes, grid.turn, points_m, amounts, spans, phases, row_ends, columns, values)
    return sparse.csr_array((values[:filled], columns[:filled], row_ends), (phases.size, 2 * grid.size))
