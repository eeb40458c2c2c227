"""Arrival times from the records themselves, for studies with no crustal model or no exact origin time."""

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.greens.empirical.motion import Motion
from asperity.engine.signal.stretches import change_point

VP_OVER_VS = 1.75
_P_SPEEDS_M_S = (2500.0, 8500.0)
_CLEAR_ENERGY_RATIO = 25.0
_FEWEST_SAMPLES, _TAPERED_SAMPLES = 10, 40


def _clear_rise(energy: Floats) -> int | None:
    """Where Akaike's criterion splits a series into two variances, if the second is clearly the larger."""
    if energy.size <= 2 * _FEWEST_SAMPLES:
        return None
    split, ratio = change_point(energy, np.arange(_FEWEST_SAMPLES, energy.size - 1))
    return split if ratio > _CLEAR_ENERGY_RATIO else None


def p_onset_s(motion: Motion) -> float:
    """The first clear rise in acceleration before its peak; NaN if there is none."""
    energy = np.sum(np.diff(motion.velocity_m_s) ** 2, axis=0)
    if not energy.any():
        return np.nan
    peak = int(np.argmax(energy))
    first = min(max(_TAPERED_SAMPLES, peak // 8), peak // 2)  # Corrected records rise from zero.
    energy = energy[first : peak + 2] / energy[peak] + 1e-10
    if (onset := _clear_rise(energy)) is None:
        return np.nan
    earlier = _clear_rise(energy[:onset])  # The first split may have been the S wave.
    return motion.start_s + motion.dt_s * (first + (earlier or onset))


def are_plausible(onsets_s: Floats, distances_m: Floats) -> bool:
    """Whether most onsets could be P waves that left at time zero."""
    picked = np.isfinite(onsets_s)
    slowness = onsets_s[picked] / distances_m[picked]
    possible = (slowness > 1 / _P_SPEEDS_M_S[1]) & (slowness < 1 / _P_SPEEDS_M_S[0])
    return bool(2 * possible.sum() > picked.sum())


def s_arrivals_s(onsets_s: Floats, distances_m: Floats, vs_m_s: float) -> Floats:
    """1.75 times each P onset. One far from the network's usual speed takes that, or else `vs_m_s`."""
    if not are_plausible(onsets_s, distances_m):
        return distances_m / vs_m_s
    usual_s = distances_m * np.nanmedian(onsets_s / distances_m)
    return np.asarray(VP_OVER_VS * np.where(np.abs(onsets_s - usual_s) < usual_s / 4, onsets_s, usual_s))


def typical_delay_s(onsets_s: Floats, expected_s: Floats) -> float:
    """The median of onset less expected time, which is the error of the origin time; NaN without onsets."""
    delays_s = (onsets_s - expected_s)[np.isfinite(onsets_s - expected_s)]
    return float(np.median(delays_s)) if delays_s.size else np.nan


def shaking_end_s(motion: Motion) -> float:
    """When nine tenths of the energy of strong acceleration, above a tenth of its peak, have passed."""
    energy = np.sum(np.diff(motion.velocity_m_s) ** 2, axis=0)
    running = np.cumsum(np.where(energy >= energy.max() / 100, energy, 0.0))
    return motion.start_s + motion.dt_s * int(np.searchsorted(running, 0.9 * running[-1]))
