"""Ray bending: Fermat's principle for a chain of straight segments, in the flattened Earth.

A point is (along, across, depth) in the vertical plane through source and station. It has two freedoms:
across that plane, and within it at right angles to the ray, or horizontally if it lies on an interface.
The 1-D slowness is integrated exactly along each segment, and the 3-D factor is taken at the midpoint.
Steps are Newton's with the Hessian of a taut string, which is tridiagonal, scaled by the secant rule.
"""

from typing import NamedTuple

import numpy as np

from asperity.engine.arrays import Floats, Floats32, Indices
from asperity.engine.jit import inline, vector_kernel
from asperity.engine.tomography.first_arrivals import Staircase

_MOST_TRIALS = 24
_TOLERANCE = 2e-5  # Of the travel time.


class Factors(NamedTuple):
    """Slowness over that of the 1-D model, [x, y, depth]. An empty array stands for ones."""

    x_m: Floats
    y_m: Floats
    depth_m: Floats
    values: Floats32


@inline
def _cell(axis: Floats, value: float, near: int) -> tuple[int, float, float]:
    """The interval that holds `value`, found by walking; the fraction of it; and the fraction's slope."""
    while near > 0 and value < axis[near]:
        near -= 1
    while near < axis.size - 2 and value >= axis[near + 1]:
        near += 1
    slope = 1 / (axis[near + 1] - axis[near])
    fraction = (value - axis[near]) * slope
    return near, min(max(fraction, 0.0), 1.0), slope if 0 <= fraction <= 1 else 0.0


@vector_kernel
def _time(
    model: Staircase, field: Factors, plane: Floats, points: Floats, count: int, cells: Indices, out: Floats
) -> float:
    """The time along the chain. out[point] = (its three derivatives, the time and factor on the way to it).

    `plane` is the source's x and y, and the map's x and y of one metre along. `cells` keeps the source's.
    """
    depth, mean, slope, vertical_time = (
        model.depth_m,
        model.slowness_s_m,
        model.slope_s_m2,
        model.vertical_time_s,
    )
    xs, ys, zs, values = field
    x0, y0, ex, ey = plane[0], plane[1], plane[2], plane[3]
    layer, i, j, k = cells[0], cells[1], cells[2], cells[3]
    total, upper, u0, t0 = 0.0, 0, 0.0, 0.0
    out[0, 0] = out[0, 1] = out[0, 2] = out[0, 3] = out[0, 4] = 0.0
    for n in range(count):
        z = points[n, 2]
        while layer > 0 and z < depth[layer]:
            layer -= 1
        while layer < depth.size - 2 and z >= depth[layer + 1]:
            layer += 1
        u1 = mean[layer] + slope[layer] * (z - 0.5 * (depth[layer] + depth[layer + 1]))
        t1 = vertical_time[layer] + (z - depth[layer]) * (u1 - 0.5 * slope[layer] * (z - depth[layer]))
        if n > 0:
            da, db, dz = (
                points[n, 0] - points[n - 1, 0],
                points[n, 1] - points[n - 1, 1],
                z - points[n - 1, 2],
            )
            length = np.sqrt(da * da + db * db + dz * dz + 1e-12)
            u, du0, du1 = 0.5 * (u0 + u1), 0.5 * slope[layer], 0.5 * slope[layer]
            if layer != upper and abs(dz) > 1e-4:
                u = (t1 - t0) / dz
                du0, du1 = (u - u0) / dz, (u1 - u) / dz
            factor, fa, fb, fz = 1.0, 0.0, 0.0, 0.0
            if values.size:
                a, b = points[n, 0] - 0.5 * da, points[n, 1] - 0.5 * db
                i, p, sp = _cell(xs, x0 + ex * a - ey * b, i)
                j, q, sq = _cell(ys, y0 + ey * a + ex * b, j)
                k, r, sr = _cell(zs, z - 0.5 * dz, k)
                d00, d01 = (
                    values[i, j, k + 1] - values[i, j, k],
                    values[i, j + 1, k + 1] - values[i, j + 1, k],
                )
                d10 = values[i + 1, j, k + 1] - values[i + 1, j, k]
                d11 = values[i + 1, j + 1, k + 1] - values[i + 1, j + 1, k]
                v00, v01 = values[i, j, k] + r * d00, values[i, j + 1, k] + r * d01
                v10, v11 = values[i + 1, j, k] + r * d10, values[i + 1, j + 1, k] + r * d11
                v0, v1 = v00 + q * (v01 - v00), v10 + q * (v11 - v10)
                factor = v0 + p * (v1 - v0)
                fx, fy = sp * (v1 - v0), sq * ((1 - p) * (v01 - v00) + p * (v11 - v10))
                fz = sr * ((1 - p) * (d00 + q * (d01 - d00)) + p * (d10 + q * (d11 - d10)))
                fa, fb = fx * ex + fy * ey, fy * ex - fx * ey
                if n == 1:
                    cells[1], cells[2], cells[3] = i, j, k
            pull, half = u * factor / length, 0.5 * u * length
            out[n - 1, 0] += half * fa - pull * da
            out[n - 1, 1] += half * fb - pull * db
            out[n - 1, 2] += half * fz - pull * dz + length * factor * du0
            out[n, 0], out[n, 1] = half * fa + pull * da, half * fb + pull * db
            out[n, 2] = half * fz + pull * dz + length * factor * du1
            out[n, 3], out[n, 4] = u * factor * length, factor
            total += out[n, 3]
        else:
            cells[0] = layer
        upper, u0, t0 = layer, u1, t1
    return total


@vector_kernel
def _freedoms(start: Floats, count: int, interfaces: Floats, top: float, free: Floats) -> None:
    """free[point] = (along and down parts of its move in the plane, the least depth it may take)."""
    for n in range(1, count - 1):
        da, dz = start[n + 1, 0] - start[n - 1, 0], start[n + 1, 1] - start[n - 1, 1]
        length = np.sqrt(da * da + dz * dz + 1e-12)
        free[n, 0], free[n, 1] = (1.0, 0.0) if start[n, 2] else (-dz / length, da / length)
        free[n, 2] = top
        for interface in interfaces:
            if top < interface <= start[n, 1]:
                free[n, 2] = interface
    free[0, :2] = 0.0
    free[count - 1, :2] = 0.0


@vector_kernel
def _newton(points: Floats, slopes: Floats, free: Floats, count: int, work: Floats, step: Floats) -> float:
    """Solve both tridiagonal systems for step[point] = (in plane, across). Returns −gradient · step."""
    work[0, :] = 0.0
    step[count - 1, :] = 0.0
    tension = own = coupling = 0.0
    for n in range(count - 1):
        da, dz = points[n + 1, 0] - points[n, 0], points[n + 1, 2] - points[n, 2]
        inverse = 1 / (da * da + dz * dz + 1e-6)
        ahead = slopes[n + 1, 3] * inverse + 1e-20
        here, there = da * free[n, 1] - dz * free[n, 0], da * free[n + 1, 1] - dz * free[n + 1, 0]
        onward = ahead * inverse * here * there
        if n > 0:
            force = -(slopes[n, 0] * free[n, 0] + slopes[n, 2] * free[n, 1])
            pivot = own + ahead * inverse * here * here - coupling * work[n - 1, 0] + 1e-6 * (tension + ahead)
            # A head wave is pressed against its interface from below.
            is_held = points[n, 2] <= free[n, 2] and force * free[n, 1] < 0
            reciprocal = 0.0 if is_held else 1 / pivot
            work[n, 0], work[n, 1] = onward * reciprocal, (force + coupling * work[n - 1, 1]) * reciprocal
            reciprocal = 1 / (tension + ahead - tension * work[n - 1, 2])
            work[n, 2], work[n, 3] = (
                ahead * reciprocal,
                (tension * work[n - 1, 3] - slopes[n, 1]) * reciprocal,
            )
        tension, own, coupling = ahead, ahead * inverse * there * there, onward
    for n in range(count - 2, 0, -1):
        step[n, 0] = work[n, 1] + work[n, 0] * step[n + 1, 0]
        step[n, 1] = work[n, 3] + work[n, 2] * step[n + 1, 1]
    return _descent(slopes, free, step, count)


@inline
def _descent(slopes: Floats, free: Floats, step: Floats, count: int) -> float:
    total = 0.0
    for n in range(1, count - 1):
        total -= (
            step[n, 0] * (slopes[n, 0] * free[n, 0] + slopes[n, 2] * free[n, 1]) + step[n, 1] * slopes[n, 1]
        )
    return total


@vector_kernel
def bend(
    model: Staircase,
    field: Factors,
    planes: Floats,
    top: float,
    starts: Floats,
    counts: Indices,
    arrivals: Floats,
    paths: Floats32,
    ends: Indices,
) -> None:
    """Bend each ray's start paths and keep the fastest.

    arrivals[ray] = (time, its derivatives by the source's x, y and depth, ∫ ln(v/v₁) dt). The ray's points
    are paths[ends[ray - 1] : ends[ray]], each (x, y, depth, the time since the point before).
    """
    size = starts.shape[2]
    points, trial, free = np.empty((size, 3)), np.empty((size, 3)), np.empty((size, 3))
    slopes, trial_slopes = np.empty((size, 5)), np.empty((size, 5))
    work, step, cells = np.empty((size, 4)), np.empty((size, 2)), np.zeros(4, np.int64)
    interfaces = model.depth_m[model.is_interface]
    for ray in range(planes.shape[0]):
        plane, first = planes[ray], ends[ray - 1] if ray else 0
        for branch in range(2):
            start, count = starts[ray, branch], counts[ray, branch]
            if count == 0:
                continue
            for n in range(count):
                points[n, 0], points[n, 1], points[n, 2] = start[n, 0], 0.0, start[n, 1]
            _freedoms(start, count, interfaces, min(top, start[0, 1], start[count - 1, 1]), free)
            time, scale = _time(model, field, plane, points, count, cells, slopes), 1.0
            descent = _newton(points, slopes, free, count, work, step)
            for _ in range(_MOST_TRIALS):
                if scale * descent < 2 * _TOLERANCE * time:
                    break
                for axis in range(3):
                    trial[0, axis], trial[count - 1, axis] = points[0, axis], points[count - 1, axis]
                for n in range(1, count - 1):
                    trial[n, 0] = points[n, 0] + scale * step[n, 0] * free[n, 0]
                    trial[n, 1] = points[n, 1] + scale * step[n, 1]
                    trial[n, 2] = max(points[n, 2] + scale * step[n, 0] * free[n, 1], free[n, 2])
                trial_time = _time(model, field, plane, trial, count, cells, trial_slopes)
                if trial_time >= time:
                    scale *= max(0.1, 0.5 * scale * descent / (trial_time - time + scale * descent))
                    continue
                flattening = descent - _descent(trial_slopes, free, step, count)
                scale = min(scale * descent / max(flattening, 0.25 * descent), 4.0)
                points, trial, slopes, trial_slopes, time = trial, points, trial_slopes, slopes, trial_time
                descent = _newton(points, slopes, free, count, work, step)
            if branch and time >= arrivals[ray, 0]:
                continue
            ex, ey, anomaly = plane[2], plane[3], 0.0
            for n in range(count):
                paths[first + n, 0] = plane[0] + ex * points[n, 0] - ey * points[n, 1]
                paths[first + n, 1] = plane[1] + ey * points[n, 0] + ex * points[n, 1]
                paths[first + n, 2], paths[first + n, 3] = points[n, 2], slopes[n, 3]
                anomaly -= slopes[n, 3] * 2 * (slopes[n, 4] - 1) / (slopes[n, 4] + 1)  # ln, to second order
            ends[ray] = first + count
            arrivals[ray, 0], arrivals[ray, 3], arrivals[ray, 4] = time, slopes[0, 2], anomaly
            arrivals[ray, 1] = (ex * slopes[0, 0] - ey * slopes[0, 1]) / (ex * ex + ey * ey)
            arrivals[ray, 2] = (ey * slopes[0, 0] + ex * slopes[0, 1]) / (ex * ex + ey * ey)
