"""Finds clipping by its shape, since the level differs from sensor to sensor and is seldom known."""

import numpy as np

from asperity.engine.arrays import Floats, Indices
from asperity.engine.signal.faults import Fault
from asperity.engine.signal.stretches import runs_of

_FEWEST_LEVELS = 200
"""Below this many of the digitiser's steps, rounding alone flattens a peak."""
_OVERSHOOT, _THICKNESSES = 0.12, (0.005, 0.015)
"""As fractions of the peak: how far anti-alias filters ring above a plateau, and how level it stays."""
_SHOULDER_DROP = 24
"""Half its own length beyond a plateau, a parabola has dropped 4 thicknesses and a quartic 16."""
_FEWEST_EQUAL_PEAKS = 5
_SAME_EPISODE_S = 60.0


def _plateaus(heights: Floats, near_top: Indices, thickness: float) -> list[tuple[int, int]]:
    """Runs of samples that stay level near 1, the top, and then fall away with a corner."""
    ordered = np.sort(heights[near_top])
    floor = ordered[np.argmax(np.searchsorted(ordered, ordered + thickness) - np.arange(len(ordered)))]
    crowded = near_top[(heights[near_top] >= floor) & (heights[near_top] <= floor + thickness)]
    # A plateau is entered through a few samples of ringing, so neighbouring runs count as one.
    parts = np.split(crowded, np.flatnonzero(np.diff(crowded) > 3) + 1)
    runs = [(int(p[0]), int(p[-1]) + 1) for p in parts if len(p) >= max(4, 0.75 * (p[-1] - p[0] + 1))]
    cornered_count = 0
    for start, stop in runs:
        reach = (stop - start) // 2
        sides = (heights[max(start - reach, 0) : start], heights[stop : stop + reach])
        drops = [(floor - side.min()) / thickness for side in sides if len(side)]
        if len(drops) == 2 and sum(drops) > 2 * _SHOULDER_DROP and min(drops) > _SHOULDER_DROP / 3:
            cornered_count += stop - start
    # By chance a few samples do lie level, and the more often the thicker the layer.
    return runs if cornered_count >= 4 + 400 * thickness else []


def _clipped_runs(heights: Floats) -> list[tuple[int, int]]:
    near_top = np.flatnonzero(heights > 1 - _OVERSHOOT)
    for thickness in _THICKNESSES:
        if runs := _plateaus(heights, near_top, thickness):
            return runs
    # Quick peaks cut to one value. A slow peak also repeats its top value, but the next ones down as well.
    tops = heights[near_top]
    equal_count, close_count = np.sum(tops == 1), np.sum((tops < 1) & (tops > 1 - _THICKNESSES[0]))
    if (
        equal_count >= max(_FEWEST_EQUAL_PEAKS, 2 * close_count)
        and len(np.unique(heights[heights > 0.3])) > 8
    ):
        # One that lasts to an end of the record is a level at rest, as before or after a static offset.
        return [
            (start, stop) for start, stop in runs_of(heights == 1).tolist() if 0 < start < stop < len(heights)
        ]
    return []


def find_clipping(samples: Floats, dt_s: float, level: float, quantum: float) -> list[Fault]:
    """`level` is that of the samples at rest, and `quantum` their smallest step."""
    runs = []
    for peak in (samples.max() - level, samples.min() - level):
        if abs(peak) >= _FEWEST_LEVELS * quantum:
            runs += _clipped_runs((samples - level) / peak)
    episodes: list[list[float]] = []
    for start, stop in sorted(runs):
        if episodes and start * dt_s < episodes[-1][1] + _SAME_EPISODE_S:
            episodes[-1][1] = stop * dt_s
        else:
            episodes.append([start * dt_s, stop * dt_s])
    return [Fault("clipped", "clipped", start_s, end_s) for start_s, end_s in episodes]
