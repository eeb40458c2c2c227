"""Which body-wave records to trust, and how much. Each function takes the records of one phase."""

import numpy as np
from scipy import ndimage

from asperity.engine.arrays import Floats
from asperity.engine.earth.geodesy import signed_deg
from asperity.engine.inversion.body_waves.alignment import best_lags_s
from asperity.engine.inversion.windows import WaveformFit

LEAST_SIGNAL_TO_NOISE = 3.0
"""Noise alone reaches about 2, since its strongest stretch is compared with its average."""

_FEWEST_TO_COMPARE = 3
_LEVEL_RANGE = (1 / 30, 15.0)  # Radiation alone spans less: even a nodal station has depth phases and coda.
_FEWEST_FOR_A_MODEL = 8
_GAIN_ERROR = 4.0  # Focusing and site effects stay within about a factor of 2.
_CLEARLY_REVERSED, _GOOD_CORRELATION = 0.2, 0.7
_NEIGHBOURHOOD_DEG = 10.0
_LOUDEST = 2.0


def strongest_rms(samples: Floats, count: int) -> float:
    """Over any `count` samples in a row, so that the quiet before a depth phase does not dilute it."""
    power = ndimage.uniform_filter1d(samples**2, int(np.clip(count, 1, samples.size)), mode="constant")
    return float(np.sqrt(max(power.max(), 0.0)))


def level_faults(levels: Floats) -> dict[int, str]:
    """The records whose amplitude, with the spreading taken out, no mechanism could explain."""
    if levels.size < _FEWEST_TO_COMPARE or not np.median(levels) > 0:
        return {}
    return {
        i: f"its amplitude is {ratio:.2g} times the other stations': the gain is probably wrong"
        for i, ratio in enumerate(levels / np.median(levels))
        if not _LEVEL_RANGE[0] <= ratio <= _LEVEL_RANGE[1]
    }


def model_faults(fit: WaveformFit, most_s: Floats) -> dict[int, str]:
    """The records, of any phase, whose gain or sign contradicts a source that the others agree on."""
    windows, faults = fit.windows, {}
    used = np.flatnonzero(windows.weights)
    if used.size < _FEWEST_FOR_A_MODEL:
        return {}
    observed, predicted = (np.sqrt(windows.energy(x)) + 1e-300 for x in (windows.samples, fit.synthetics))
    ratios, norms = observed / predicted, np.maximum(observed * predicted, 1e-300)
    alike, opposed = (
        best_lags_s(windows, sign * fit.synthetics, -most_s, most_s)[1] / norms for sign in (1, -1)
    )
    phases = np.array([channel.component for channel in windows.channels])
    for i in used.tolist():
        peers = used[phases[used] == phases[i]]
        if predicted[i] < np.median(predicted[peers]) / 2:  # Near a node, the prediction itself is unsure.
            continue
        ratio = ratios[i] / np.median(ratios[peers])
        if not 1 / _GAIN_ERROR <= ratio <= _GAIN_ERROR:
            faults[i] = (
                f"its amplitude is {ratio:.2g} times what the source predicts: the gain is probably wrong"
            )
        elif min(opposed[i], np.median(alike[peers])) > max(alike[i] + _CLEARLY_REVERSED, _GOOD_CORRELATION):
            faults[i] = "it is the opposite of what the source predicts: the polarity is probably reversed"
    return faults


def balanced_weights(signals: Floats, noises: Floats, azimuths_deg: Floats, peers: Floats) -> Floats:
    """Weights that bring a phase to unit amplitude while keeping its radiation pattern.

    Noisy records, very loud ones and those that crowd one azimuth get less. `peers` is 1 for a record in use.
    """
    usual = float(np.median(signals[peers > 0] if peers.any() else signals)) or 1.0
    apart_deg = signed_deg(azimuths_deg[:, None] - azimuths_deg)
    crowding = np.maximum(np.exp(-((apart_deg / _NEIGHBOURHOOD_DEG) ** 2)) @ peers, 1)
    scales = np.hypot(np.maximum(usual, signals / _LOUDEST), LEAST_SIGNAL_TO_NOISE * noises)
    return np.asarray(1 / (scales * np.sqrt(crowding)))
