"""Bands, windows, depths and times that suit a regional event. docs/regional/method.md gives the reasons."""

from collections.abc import Iterator

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.rounding import round_down, to_figures
from asperity.engine.signal.band import Band
from asperity.engine.source.tensor import moment_magnitude, seismic_moment_nm
from asperity.engine.source.time_functions import typical_duration_s

BAND_RATIO = 2.5
MAGNITUDE_BAND = Band(0.03, 0.06)
SAMPLING_STEPS = (1, 2, 2.5, 4, 5, 8)
"""Each times any power of ten."""
_CRUSTAL_VS_M_S, _CRUSTAL_DENSITY_KG_M3, _CRUST_M = 3500.0, 2700.0, 35e3
_SAMPLES_PER_PERIOD = 20
_DEPTH_STEPS = 10
_SHALLOW_M, _DEEPEST_M = 70e3, 800e3


def duration_s(magnitude: float) -> float:
    return typical_duration_s(seismic_moment_nm(magnitude))


def rough_magnitude(peaks_m: Floats, distances_m: Floats) -> float:
    """From peak displacements in `MAGNITUDE_BAND`, taken as the far-field S wave of a point source.

    Beyond three crustal thicknesses the waves are trapped, and spread in two dimensions.
    """
    spreading_m = np.sqrt(distances_m * np.minimum(distances_m, 3 * _CRUST_M))
    plateaus_m_s = peaks_m / (2 * (MAGNITUDE_BAND.high_hz - MAGNITUDE_BAND.low_hz))
    radiation = 0.6 * 2  # The mean over the focal sphere, doubled by the free surface.
    moments_nm = (
        4 * np.pi * _CRUSTAL_DENSITY_KG_M3 * _CRUSTAL_VS_M_S**3 * spreading_m * plateaus_m_s / radiation
    )
    return float(np.clip(moment_magnitude(float(np.median(moments_nm))), 0, 9))


def candidate_bands(magnitude: float, distance_m: float, highest_hz: float) -> Iterator[Band]:
    """The band to prefer, and then higher ones to fall back on if noise hides the signal.

    A flat model holds for about one wavelength within a crustal thickness of the source. Further out it
    holds for more, since longer waves average over more of the path. A source looks like a point at periods
    of four times its duration.
    """
    path_hz = _CRUSTAL_VS_M_S / min(distance_m, np.sqrt(distance_m * _CRUST_M))
    corner_hz = 1 / duration_s(magnitude)
    first_hz = min(path_hz, corner_hz / 4, highest_hz)
    for step in range(9):
        high_hz = first_hz * 2 ** (step / 2)
        if step == 0 or high_hz <= min(corner_hz, highest_hz):
            yield Band(to_figures(high_hz / BAND_RATIO), min(to_figures(high_hz), highest_hz))


def sampling_step_s(band: Band) -> float:
    """Fine enough that a time shift in whole samples costs no fit."""
    return round_down(1 / (_SAMPLES_PER_PERIOD * band.high_hz), SAMPLING_STEPS)


def time_range_s(band: Band, magnitude: float, subevents: int) -> tuple[float, float]:
    """Room for errors of model and origin, but not for half a period, at which the opposite mechanism fits.

    The late end also allows for a slow rupture of an event whose magnitude was put 0.3 too low.
    """
    slack_s = 1 / (3 * band.high_hz)
    return -slack_s, slack_s + duration_s(magnitude + 0.3) * (1.5 if subevents == 1 else 3)


def window_lengths_s(distances_m: Floats, phase_velocity_m_s: float, band: Band, magnitude: float) -> Floats:
    """Until the slowest surface waves have passed and the filter has rung out."""
    group_velocity_m_s = 0.85 * phase_velocity_m_s
    ringing_s = min(2.5 / (band.high_hz - band.low_hz) + 0.5 / band.low_hz, 6 / band.low_hz)
    return distances_m / group_velocity_m_s + 2 * duration_s(magnitude) + ringing_s


def trial_depths_m(hypocentre_m: float, band: Band) -> Floats:
    """Around the hypocentre in steps that the band can tell apart, and further off in longer ones.

    A shallow event's depth is often a guess, such as 10 or 33 km, so its trials reach up to the surface.
    """
    coarsest_m = max(2e3, hypocentre_m / 12)
    step_m = round_down(min(coarsest_m, _CRUSTAL_VS_M_S / band.high_hz / 10))
    middle = round(hypocentre_m / step_m)
    first, last = max(middle - _DEPTH_STEPS, 1), max(middle + _DEPTH_STEPS, 15)
    steps = np.arange(first, last + 1, dtype=np.float64)
    if hypocentre_m <= _SHALLOW_M:
        above = np.arange(1, first, max(round(first / (2 * _DEPTH_STEPS)), 1))
        below = np.arange(last, 2 * middle, max(round(middle / _DEPTH_STEPS), 1))
        steps = np.unique(np.concatenate([above, steps, below]))
    return np.asarray(step_m * steps[step_m * steps <= _DEEPEST_M])
