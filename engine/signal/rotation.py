"""Rotation of a sensor's channels. Z is up, R away from the source, and T clockwise from R."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import Literal

import numpy as np

from asperity.engine.signal.record import EAST, NORTH, UP, Orientation, sensor_of
from asperity.engine.signal.trace import Trace

Frame = Literal["ZNE", "ZRT"]

_LEAST_SPREAD = 0.3
"""The smallest singular value of a set of axes that can be told apart: two axes 25 degrees from parallel."""
_WITHIN_SPAN = np.cos(np.radians(3))


def axis_named(letter: str, back_azimuth_deg: float) -> Orientation | None:
    radial, transverse = (Orientation((back_azimuth_deg + turn) % 360, 0.0) for turn in (180, 270))
    return {"Z": UP, "N": NORTH, "E": EAST, "R": radial, "T": transverse}.get(letter)


def are_distinct(orientations: Sequence[Orientation]) -> bool:
    axes = np.array([orientation.north_east_up for orientation in orientations])
    return len(axes) <= 3 and bool(np.linalg.svd(axes, compute_uv=False).min() > _LEAST_SPREAD)


def _mixed(traces: Sequence[Trace], weights: Sequence[float], letter: str, axis: Orientation) -> Trace:
    parts = [(trace, weight) for trace, weight in zip(traces, weights, strict=True) if abs(weight) > 1e-9]
    first = max(trace.first_sample for trace, _ in parts)
    count = max(min(trace.first_sample + len(trace.velocity_m_s) for trace, _ in parts) - first, 0)
    velocity_m_s = np.zeros(count)
    for trace, weight in parts:
        velocity_m_s += weight * trace.velocity_m_s[first - trace.first_sample :][:count]
    main = max(parts, key=lambda part: abs(part[1]))[0]
    return replace(
        main,
        id=sensor_of(main.id) + letter,
        first_sample=first,
        velocity_m_s=velocity_m_s,
        orientation=axis,
        faults=tuple(fault for trace, _ in parts for fault in trace.faults),
    )


def rotate(traces: Sequence[Trace], frame: Frame, back_azimuth_deg: float) -> tuple[Trace, ...]:
    """One sensor's traces along the axes of the frame, in its order, as far as they determine them.

    Those that cannot be rotated, such as a lone horizontal, follow as they are, with their own orientation.
    """
    oriented = [(trace, trace.orientation) for trace in traces if trace.orientation is not None]
    subsets = (subset for size in (3, 2, 1) for subset in combinations(oriented, size))
    basis = next((subset for subset in subsets if are_distinct([axis for _, axis in subset])), ())
    if not basis:
        return tuple(traces)
    axes = np.array([axis.north_east_up for _, axis in basis])
    rotated, spanned = [], np.zeros((3, 3))
    for letter in frame:
        target = axis_named(letter, back_azimuth_deg) or UP
        weights = np.linalg.lstsq(axes.T, target.north_east_up)[0]
        if np.linalg.norm(axes.T @ weights) > _WITHIN_SPAN:
            rotated.append(_mixed([trace for trace, _ in basis], weights.tolist(), letter, target))
            spanned += np.outer(target.north_east_up, target.north_east_up)
    left = (
        trace
        for trace in traces
        if trace.orientation is None or np.linalg.norm(spanned @ trace.orientation.north_east_up) < 0.99
    )
    return (*rotated, *left)
