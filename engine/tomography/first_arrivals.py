"""First arrivals in a 1-D model cut into thin uniform layers: times for tables, and paths to start bending.

In uniform layers every first arrival is the direct ray or a head wave, so trying them all finds the right
branch, which bending alone cannot. Depths here are flattened.
"""

from typing import NamedTuple

import numpy as np

from asperity.engine.arrays import Floats, Indices, Mask
from asperity.engine.jit import vector_kernel
from asperity.engine.tomography.frame import flattened_m
from asperity.engine.tomography.profile import Profile

_TOP_M, _BOTTOM_M = -20e3, 1200e3
_STEP = 0.005  # The change of log velocity across a thin layer; a larger jump is an interface.
_BRANCH_JUMP = 0.02  # Rays whose slownesses differ by more belong to different branches.
_TURN_PER_SEGMENT = 0.05  # A chord is slower than its arc by turn²/24, here 1e-4.
_MOST_SEGMENTS = 200
_NEVER = 1e30
_DIRECT = -1

_Arrival = tuple[float, float, int]
"""Time, ray parameter, and the layer of the head wave."""


class Staircase(NamedTuple):
    """Layer j lies between depths j and j + 1. Tables are [depth j, layer k of the head wave]."""

    depth_m: Floats
    slowness_s_m: Floats
    """The mean of each layer."""
    slope_s_m2: Floats
    vertical_time_s: Floats
    is_interface: Mask
    offset_m: Floats
    delay_s: Floats

    @property
    def most_points(self) -> int:
        return _MOST_SEGMENTS + 2 * int(self.is_interface.sum()) + 8


def staircase(profile: Profile, phase: int, curvature_per_m: float) -> Staircase:
    inner_m = profile.depth_m[(profile.depth_m > _TOP_M) & (profile.depth_m < _BOTTOM_M)]
    knots_m = np.unique(np.concatenate([[_TOP_M, _BOTTOM_M], inner_m]))

    def slowness_inside(edges_m: Floats) -> tuple[Floats, Floats]:
        """At the top and the bottom of each interval."""
        top, bottom = (
            (1 - z * curvature_per_m) / profile.at(z)[phase] for z in (edges_m[:-1], edges_m[1:] - 1e-6)
        )
        return top, bottom

    counts = np.abs(np.log(np.divide(*slowness_inside(knots_m)))) // _STEP + 1
    edges_m = np.interp(np.arange(counts.sum() + 1), np.concatenate([[0], np.cumsum(counts)]), knots_m)
    top, bottom = slowness_inside(edges_m)
    depth_m = flattened_m(edges_m, curvature_per_m)
    thickness_m, mean = np.diff(depth_m), (top + bottom) / 2

    squared = mean[:, None] ** 2 - mean**2
    above, passes = np.triu(np.ones(squared.shape, bool), 1), squared > 1e-9 * mean**2
    vertical = np.sqrt(np.where(passes, squared, 1.0))

    def down_to_head(per_metre: Floats) -> Floats:
        parts = np.where(above, np.where(passes, thickness_m[:, None] * per_metre, _NEVER), 0.0)
        return np.vstack([np.cumsum(parts[::-1], axis=0)[::-1], np.zeros(mean.size)])

    return Staircase(
        depth_m,
        mean,
        (bottom - top) / thickness_m,
        np.concatenate([[0.0], np.cumsum(mean * thickness_m)]),
        np.concatenate([[False], np.abs(np.log(top[1:] / bottom[:-1])) > _STEP, [False]]),
        down_to_head(mean / vertical),
        down_to_head(vertical),
    )


@vector_kernel
def _layer_of(depth_m: Floats, z: float) -> int:
    return min(max(int(np.searchsorted(depth_m, z, side="right")) - 1, 0), depth_m.size - 2)


@vector_kernel
def _direct(model: Staircase, upper: float, lower: float, distance: float) -> tuple[float, float]:
    """Time and ray parameter. Offset is concave in the tangent q in the fastest layer, so Newton is safe."""
    depth, slowness = model.depth_m, model.slowness_s_m
    first, last = _layer_of(depth, upper), _layer_of(depth, lower)
    least = slowness[first : last + 1].min()
    q = distance / max(lower - upper, 1e-3)
    delay = 0.0
    for _ in range(30):
        offset, slope, delay = 0.0, 0.0, 0.0
        for j in range(first, last + 1):
            thickness = max(min(lower, depth[j + 1]) - max(upper, depth[j]), 1e-3)
            root = np.sqrt(slowness[j] ** 2 + q * q * (slowness[j] ** 2 - least**2))
            offset += thickness * least * q / root
            slope += thickness * least * slowness[j] ** 2 / root**3
            delay += thickness * root
        if distance - offset <= 1e-4 * distance:
            break
        q += (distance - offset) / slope
    secant = np.sqrt(1 + q * q)
    return (least * q * distance + delay) / secant, least * q / secant


@vector_kernel
def _earliest_two(best: _Arrival, second: _Arrival, new: _Arrival) -> tuple[_Arrival, _Arrival]:
    return (new, best) if new[0] < best[0] else (best, new if new[0] < second[0] else second)


@vector_kernel
def _branches(model: Staircase, one: float, other: float, distance: float) -> tuple[_Arrival, _Arrival]:
    """The first arrival on each of the two earliest branches."""
    depth, slowness, offset, delay = model.depth_m, model.slowness_s_m, model.offset_m, model.delay_s
    i, j = _layer_of(depth, one), _layer_of(depth, other)
    f, g = (one - depth[i]) / (depth[i + 1] - depth[i]), (other - depth[j]) / (depth[j + 1] - depth[j])
    time, p = _direct(model, min(one, other), max(one, other), distance)
    current = (time, p, int(_DIRECT))
    best = second = (_NEVER, 0.0, int(_DIRECT))
    for k in range(max(i, j) + 1, slowness.size):
        legs = (1 - f) * offset[i, k] + f * offset[i + 1, k] + (1 - g) * offset[j, k] + g * offset[j + 1, k]
        if legs > distance:
            continue
        time = (1 - f) * delay[i, k] + f * delay[i + 1, k] + (1 - g) * delay[j, k] + g * delay[j + 1, k]
        arrival = (time + slowness[k] * distance, slowness[k], k)
        if slowness[k] < p * (1 - _BRANCH_JUMP):
            best, second = _earliest_two(best, second, current)
            current = arrival
        current, p = arrival if arrival[0] < current[0] else current, slowness[k]
    return _earliest_two(best, second, current)


@vector_kernel
def fill_times(model: Staircase, source_m: Floats, station_m: Floats, range_m: Floats, out: Floats) -> None:
    """out[source depth, distance, station depth]"""
    for i in range(source_m.size):
        for j in range(range_m.size):
            for k in range(station_m.size):
                out[i, j, k] = _branches(model, source_m[i], station_m[k], range_m[j])[0][0]


@vector_kernel
def _add_leg(model: Staircase, start: float, end: float, p: float, corners: Floats, count: int) -> int:
    """Append (offset, depth reached, is on an interface) for each layer from `start` to `end`."""
    depth = model.depth_m
    down = end >= start
    j, z = _layer_of(depth, start), start
    while True:
        edge = j + 1 if down else j
        is_last = (depth[edge] >= end if down else depth[edge] <= end) or edge in (0, depth.size - 1)
        reached = end if is_last else depth[edge]
        if reached != z or is_last:
            vertical = np.sqrt(max(model.slowness_s_m[j] ** 2 - p * p, 1e-16 * p * p + 1e-40))
            corners[count, 0] = abs(reached - z) * p / vertical
            corners[count, 1] = reached
            corners[count, 2] = model.is_interface[edge] and reached == depth[edge]
            count += 1
        if is_last:
            return count
        j, z = j + (1 if down else -1), reached


@vector_kernel
def _corners(model: Staircase, ends: Floats, p: float, head: int, corners: Floats) -> int:
    source, station, distance = ends[0], ends[1], ends[2]
    corners[0, 0], corners[0, 1], corners[0, 2] = 0.0, source, 1.0
    count = _add_leg(model, source, station if head == _DIRECT else model.depth_m[head], p, corners, 1)
    longest = count
    if head == _DIRECT:
        longest = 1 + int(corners[1:count, 0].argmax())
    else:
        corners[count, 0], corners[count, 1] = 0.0, model.depth_m[head]
        corners[count, 2] = model.is_interface[head]
        count = _add_leg(model, model.depth_m[head], station, p, corners, count + 1)
    corners[longest, 0] += distance - corners[:count, 0].sum()
    corners[count - 1, 2] = 1.0
    return count


@vector_kernel
def _resample(corners: Floats, count: int, step: float, reach: float, need: Floats, path: Floats) -> int:
    """Points evenly spread by length and turning, with one on every interface. Returns how many."""
    from_station, before = 0.0, 0.0
    for c in range(count - 1, 0, -1):
        across, down = corners[c, 0], corners[c, 1] - corners[c - 1, 1]
        length = np.sqrt(across * across + down * down) + 1e-9
        turn = 0.0 if corners[c, 2] else abs(down / length - before) / max(across / length, 0.3)
        stretch = max(1.0, (from_station + length / 2) / reach)
        need[c] = length / (step * stretch) + turn / _TURN_PER_SEGMENT
        from_station, before = from_station + length, down / length
    scale = min(1.0, _MOST_SEGMENTS / need[1:count].sum())
    path[0, 0], path[0, 1], path[0, 2] = 0.0, corners[0, 1], 1.0
    points, first, along = 1, 1, 0.0
    for last in range(1, count):
        if not corners[last, 2]:
            continue
        total = need[first : last + 1].sum()
        pieces = int(total * scale) + 1
        placed, passed = 1, 0.0
        for c in range(first, last + 1):
            while placed < pieces and placed * total / pieces <= passed + need[c]:
                part = (placed * total / pieces - passed) / need[c]
                path[points, 0] = along + part * corners[c, 0]
                path[points, 1] = corners[c - 1, 1] + part * (corners[c, 1] - corners[c - 1, 1])
                path[points, 2] = 0.0
                points, placed = points + 1, placed + 1
            along, passed = along + corners[c, 0], passed + need[c]
        path[points, 0], path[points, 1], path[points, 2] = along, corners[last, 1], 1.0
        points, first = points + 1, last + 1
    return points


@vector_kernel
def fill_start_paths(
    model: Staircase, ends: Floats, step: float, reach: float, margin: float, paths: Floats, counts: Indices
) -> None:
    """For rays with ends (source depth, station depth, distance), fill paths[ray, branch, point].

    A point is (distance along, depth, whether its depth is fixed). The second branch is left empty unless it
    arrives within the fraction `margin` of the first. Beyond `reach` from the station, steps grow.
    """
    corners = np.empty((2 * model.depth_m.size + 4, 3))
    need = np.empty(corners.shape[0])
    for ray in range(ends.shape[0]):
        arrivals = _branches(model, ends[ray, 0], ends[ray, 1], ends[ray, 2])
        for branch in range(2):
            time, p, head = arrivals[branch]
            counts[ray, branch] = 0
            if time <= arrivals[0][0] * (1 + margin):
                count = _corners(model, ends[ray], p, head, corners)
                counts[ray, branch] = _resample(corners, count, step, reach, need, paths[ray, branch])
