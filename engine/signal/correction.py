"""Response removal.

Undoing a sensor below its corner is a double integration, which drifts without bound, and the usual cures (a
water level, a zero-phase taper) distort long periods and leak backwards in time. Here the sensor's corner is
instead moved down to a known causal one, which the later band-pass undoes exactly (see `Trace.filtered`).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from asperity.engine.arrays import Floats, Spectra
from asperity.engine.signal.record import Record
from asperity.engine.signal.resampling import FLAT_FRACTION, Grid, resample
from asperity.engine.signal.response import Response
from asperity.engine.signal.tapers import rise, tapered
from asperity.engine.signal.trace import Trace, fading

_MICROSEISM_S = 15.0  # About two of its periods.
_FEWEST_QUIET_SAMPLES = 8
_MOST_HIGH_BOOST = 100.0


@dataclass(frozen=True)
class Sampling:
    """What the channels of one sensor share, so that they can be rotated."""

    dt_s: float
    lowest_hz: float


def sampling_for(records: Sequence[Record], responses: Sequence[Response], highest_hz: float) -> Sampling:
    """The longest whole multiple of the records' step that keeps `highest_hz`."""
    dt_s = max(record.dt_s for record in records)
    longest_s = max(record.duration_s for record in records)
    most = max(int(FLAT_FRACTION / 2 / max(highest_hz, 32 / longest_s) / dt_s + 1e-9), 1)
    factor = next(n for n in range(most, 0, -1) if 30**20 % n == 0)  # Such lengths transform quickly.
    return Sampling(factor * dt_s, max(2 / longest_s, max(response.corner_hz for response in responses) / 10))


def _inverse(response: Response, frequencies_hz: Floats, lowest_hz: float) -> Spectra:
    above_zero_hz = np.maximum(frequencies_hz, frequencies_hz[1] / 2)
    sensed = response.at(above_zero_hz, senses := response.senses)
    levels = np.abs(sensed)
    peak = int(np.argmax(levels))
    sensed[peak:] *= np.maximum(levels[peak] / _MOST_HIGH_BOOST / levels[peak:], 1)
    inverse = fading(above_zero_hz, lowest_hz) / (sensed * (2j * np.pi * above_zero_hz) ** (senses - 1))
    # A response that falls faster than a seismometer's would still drift.
    below = int(np.searchsorted(above_zero_hz, lowest_hz))
    if 0 < below < len(inverse):
        inverse[:below] /= np.maximum(np.abs(inverse[:below]) / (4 * np.abs(inverse[below])), 1)
    return np.asarray(inverse)


def _at_rest(record: Record, quiet_count: int, fade_count: int, is_velocity: bool) -> Floats:
    """The samples about their level before the event, leaving and returning to zero smoothly."""
    samples = record.samples
    if is_velocity and quiet_count * record.dt_s < _MICROSEISM_S < record.duration_s / 4:
        # A few seconds before the P wave hold part of a microseism, not the level; the whole record does.
        level = np.average(samples, weights=np.hanning(len(samples)))
        centred = tapered(samples - level, min(quiet_count, len(samples) // 20) if quiet_count > 0 else 0, 0)
    elif quiet_count < _FEWEST_QUIET_SAMPLES:
        centred = tapered(samples - np.median(samples), min(fade_count, len(samples) // 100), 0)
    else:
        # Weights that fade at both ends keep a part cycle of microseism out of the mean.
        level = np.average(samples[:quiet_count], weights=np.hanning(quiet_count))
        centred = tapered(samples - level, min(quiet_count // 2, len(samples) // 20), 0)
    return np.concatenate([centred, centred[-1] * rise(fade_count)[::-1]])


def ground_velocity(
    record: Record, response: Response, origin_time: datetime, quiet_until_s: float, sampling: Sampling
) -> Trace:
    """`quiet_until_s` is a time after the origin before which no wave can have arrived."""
    start_s, dt_s = (record.start - origin_time).total_seconds(), sampling.dt_s
    first = int(np.ceil(start_s / dt_s - 1e-6))
    count = max(int((start_s + record.duration_s) / dt_s + 1e-6 - first) + 1, 1)
    quiet_count = min(int((quiet_until_s - start_s) / record.dt_s), len(record.samples))
    velocity_m_s = resample(
        _at_rest(
            record, quiet_count, int(32 * dt_s / record.dt_s), response.senses == 1 and not response.corner_hz
        ),
        start_s,
        record.dt_s,
        Grid(first * dt_s, dt_s, count),
        lambda frequencies_hz: _inverse(response, frequencies_hz, sampling.lowest_hz),
        padding_s=2 / sampling.lowest_hz,
    )
    return Trace(
        id=record.id,
        first_sample=first,
        dt_s=dt_s,
        velocity_m_s=velocity_m_s,
        lowest_hz=sampling.lowest_hz,
        orientation=record.header.orientation,
        nyquist_hz=0.5 / record.dt_s,
        corner_hz=response.corner_hz,
        is_accelerometer=response.senses == 2,
        file=record.file,
    )
