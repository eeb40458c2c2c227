"""Spikes, found by their jerk: the derivative turns one into a double-sided pulse (Boore and Bommer 2005)."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from asperity.engine.arrays import Floats, Indices, Mask

_WIDEST_SAMPLES = 3
_NEIGHBOURS = 25  # On either side.
_CONTRAST = 5.0  # Over the neighbours' 90th percentile: eight standard deviations of Gaussian motion.
_SMALLEST = 0.02  # Of the record's peak. Smaller ones change no measure.


def _spiky(samples: Floats) -> Mask:
    jerk = np.diff(
        np.pad(samples, _NEIGHBOURS + _WIDEST_SAMPLES, mode="median", stat_length=2 * _WIDEST_SAMPLES + 1)
    )
    size, first = np.abs(jerk), _NEIGHBOURS + _WIDEST_SAMPLES - 1
    around = sliding_window_view(size, 2 * _NEIGHBOURS + 1)[first - _NEIGHBOURS :]
    sums = np.cumsum(np.concatenate([[0.0], size[first - _NEIGHBOURS :]]))
    means = (sums[around.shape[1] :] - sums[: -around.shape[1]])[: samples.size] / around.shape[1]
    # The eleventh largest sample stands for the peak, which may itself be a spike.
    swings = np.abs(samples - samples.mean())
    least = _SMALLEST * np.partition(swings, -11)[-11]
    found = np.zeros(samples.size, dtype=np.bool_)
    for width in range(1, _WIDEST_SAMPLES + 1):
        entering, leaving = jerk[first:][: samples.size], jerk[first + width :][: samples.size]
        height = np.minimum(np.abs(entering), np.abs(leaving)) * (entering * leaving < 0)
        starts = np.flatnonzero(height > np.maximum(_CONTRAST / 2 * means, least))
        if starts.size:
            # Where the digitiser mostly rests, a single step of it is not a spike.
            usual = np.maximum(np.percentile(around[starts], 90, axis=1), smallest_step(samples))
            for start in starts[height[starts] > _CONTRAST * usual]:
                found[start : start + width] |= not found[start : start + width].any()
    return found


def smallest_step(samples: Floats) -> float:
    """The least difference between two values; zero if they are all the same."""
    levels = np.unique(samples)
    return float(np.diff(levels).min()) if levels.size > 1 else 0.0


def repair_spikes(samples: Floats) -> tuple[Floats, Indices]:
    """The samples with each spike replaced by the line between its neighbours, and where the spikes were."""
    spiky = _spiky(samples)
    if spiky.all() or not spiky.any():
        return samples, np.empty(0, dtype=np.int64)
    repaired, sound = samples.copy(), np.flatnonzero(~spiky)
    repaired[spiky] = np.interp(np.flatnonzero(spiky), sound, samples[sound])
    return repaired, np.flatnonzero(spiky & ~np.concatenate([[False], spiky[:-1]]))
