"""A station's noise beside the lowest and highest of the world's, as Peterson (1993) drew them.

Levels are power spectral densities of acceleration, in dB relative to 1 (m/s²)²/Hz.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from asperity.engine.arrays import Floats
from asperity.engine.signal.record import Record
from asperity.engine.signal.response import Response
from asperity.engine.signal.spectra import band_means, power_spectra

# From each period in seconds, the level is A + B log10(period).
_LOW_MODEL = (
    *((0.10, -162.36, 5.64), (0.17, -166.70, 0.0), (0.40, -170.00, -8.30), (0.80, -166.40, 28.90)),
    *((1.24, -168.60, 52.48), (2.40, -159.98, 29.81), (4.30, -141.10, 0.0), (5.00, -71.36, -99.77)),
    *((6.00, -97.26, -66.49), (10.0, -132.18, -31.57), (12.0, -205.27, 36.16), (15.6, -37.65, -104.33)),
    *((21.9, -114.37, -47.10), (31.6, -160.58, -16.28), (45.0, -187.50, 0.0), (70.0, -216.47, 15.70)),
    *((101.0, -185.00, 0.0), (154.0, -168.34, -7.61), (328.0, -217.43, 11.90), (600.0, -258.28, 26.60)),
    (10_000.0, -346.88, 48.75),
)
_HIGH_MODEL = (
    *((0.10, -108.73, -17.23), (0.22, -150.34, -80.50), (0.32, -122.31, -23.87), (0.80, -116.85, 32.51)),
    *((3.80, -108.48, 18.08), (4.60, -74.66, -32.95), (6.30, 0.66, -127.18), (7.90, -93.37, -22.42)),
    *((15.4, 73.54, -162.98), (20.0, -151.52, 10.01), (354.8, -206.66, 31.63)),
)
SHORTEST_MODELLED_S = 0.1
_MOST_SEGMENTS, _LONGEST_SEGMENT_S, _FEWEST_SAMPLES = 24, 1800.0, 128
_STEPS_PER_OCTAVE = 4


def _model_db(model: tuple[tuple[float, float, float], ...], periods_s: Floats) -> Floats:
    starts_s, constants, slopes = np.array(model).T
    periods_s = np.maximum(periods_s, SHORTEST_MODELLED_S)
    rows = np.searchsorted(starts_s, periods_s, side="right") - 1
    return np.asarray(constants[rows] + slopes[rows] * np.log10(periods_s))


def low_noise_db(periods_s: Floats) -> Floats:
    return _model_db(_LOW_MODEL, periods_s)


def high_noise_db(periods_s: Floats) -> Floats:
    return _model_db(_HIGH_MODEL, periods_s)


@dataclass(frozen=True, eq=False)
class Noise:
    periods_s: Floats
    levels_db: Floats
    is_ground_motion: bool
    """Without a response, the levels are relative to 1 count²/Hz."""


def _segments(record: Record) -> Floats:
    """Half-overlapping cuts, or an even choice of them from a long record; none of them holds a gap."""
    samples, dt_s = record.samples, record.dt_s
    length = fft.prev_fast_len(min(len(samples) // 4, max(int(_LONGEST_SEGMENT_S / dt_s), 512)), real=True)
    count = min(2 * len(samples) // length - 1, _MOST_SEGMENTS)
    starts = np.linspace(0, len(samples) - length, count).astype(int).tolist()
    gaps = [
        (gap.start_s / dt_s, gap.end_s / dt_s) for gap in record.gaps if gap.length_s > length * dt_s / 100
    ]
    cuts = (
        samples[at : at + length] for at in starts if not any(a < at + length and at < b for a, b in gaps)
    )
    return np.array([cut for cut in cuts if np.ptp(cut) > 0])


def measure_noise(record: Record, response: Response | None) -> Noise | None:
    """The median over segments, which earthquakes hardly move, of means over half an octave."""
    if len(record.samples) < _FEWEST_SAMPLES or not len(segments := _segments(record)):
        return None
    spectra = power_spectra(segments, record.dt_s)
    frequencies_hz, powers = spectra.frequencies_hz, spectra.values
    if response is not None:
        powers = powers / np.abs(response.at(frequencies_hz, 2)) ** 2
    highest_hz = 0.32 / record.dt_s  # The band around it ends short of the anti-alias filter.
    steps = np.arange(int(_STEPS_PER_OCTAVE * np.log2(highest_hz / frequencies_hz[3])) + 1)
    centres_hz = highest_hz / 2 ** (steps / _STEPS_PER_OCTAVE)
    means = band_means(frequencies_hz, powers, centres_hz / 2**0.25, centres_hz * 2**0.25)
    return Noise(1 / centres_hz, 10 * np.log10(np.median(means, axis=0) + 1e-300), response is not None)
