"""The long-period pulses of Zahradník and Plešinger: a broadband sensor's response to a sudden tilt.

A tilt is a step in acceleration. It leaves a one-sided pulse in the raw velocity, and so a lasting offset in
its integral, which no ground motion can leave: the sensor passes nothing at zero frequency.
"""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from asperity.engine.arrays import Floats
from asperity.engine.signal.faults import Fault

USUAL_PERIODS_S = (20.0, 30.0, 40.0, 60.0, 120.0, 240.0, 360.0)

_STEPS = 24
"""Samples per period of the sensor."""
_BEFORE, _AFTER = _STEPS // 2, _STEPS + _STEPS // 4
_LEAST_FIT, _LEAST_LASTING_FIT = 0.9, 0.8
_LEAST_SIZE = 12.0
"""In standard deviations of the noise."""
_MOST_PULSES = 20


def _offset_shape(steps: Floats) -> Floats:
    """The integrated pulse, from 0 to 1: the step response of an oscillator with damping 1/√2."""
    phase = np.sqrt(2) * np.pi * np.maximum(steps, 0) / _STEPS
    return np.asarray(1 - np.exp(-phase) * (np.cos(phase) + np.sin(phase)))


def _fit(windows: Floats, before: int) -> tuple[Floats, Floats]:
    """Each window's offset, and the part of its variance about a straight line that this explains."""
    steps = np.arange(windows.shape[-1], dtype=np.float64) - before
    basis, triangle = np.linalg.qr(np.column_stack([np.ones_like(steps), steps, _offset_shape(steps)]))
    windows = windows - windows[..., :1]
    parts = windows @ basis
    variance = np.sum(windows**2, axis=-1) - np.sum(parts[..., :2] ** 2, axis=-1)
    return parts[..., 2] / triangle[2, 2], parts[..., 2] ** 2 / np.maximum(variance, 1e-300)


def _pulses(integral: Floats, step_s: float) -> list[tuple[float, Fault]]:
    padded = np.concatenate([np.full(_BEFORE, integral[0]), integral])
    offsets, fits = _fit(sliding_window_view(padded, _BEFORE + _AFTER), _BEFORE)
    scores, found = np.where(fits > _LEAST_FIT, np.abs(offsets), 0.0), []
    scores[:4] = 0  # Too little comes before to tell a pulse from the sensor's own level.
    for _ in range(_MOST_PULSES):
        if not scores[peak := int(np.argmax(scores))]:
            break
        nearby = slice(max(peak - _BEFORE, 0), peak + _BEFORE)
        onset = nearby.start + int(np.argmax(np.where(scores[nearby] > 0, fits[nearby], 0)))
        scores[max(onset - _AFTER, 0) : onset + _AFTER] = scores[peak] = 0
        size = abs(offsets[onset])
        apart = np.abs(np.arange(len(offsets)) - onset)
        others = offsets[(apart >= _AFTER) & (apart < 10 * _STEPS)]
        noise = 1.48 * np.median(np.abs(others)) if len(others) >= _STEPS // 2 else 0.0
        # The pulse's peak is an eighth of its area per step.
        lead = np.diff(integral[max(onset - 2 * _STEPS, 0) : max(onset - 2, 3)])
        calm = np.median(np.abs(lead - np.median(lead))) * 1.48 * 8
        first = max(onset - _STEPS, 0)
        _, lasting = _fit(integral[first : onset + 4 * _STEPS], onset - first)
        if size > _LEAST_SIZE * max(noise, calm / 2) and lasting > _LEAST_LASTING_FIT:
            fault = Fault("pulse", "long-period pulse", onset * step_s, (onset + _STEPS) * step_s)
            found.append((float(fits[onset]), fault))
    return found


def find_pulses(samples: Floats, dt_s: float, periods_s: Sequence[float]) -> list[Fault]:
    """`periods_s` are those that the sensor may have."""
    block = max(int(min(periods_s, default=0) / _STEPS / dt_s / 4), 1)
    means = samples[: len(samples) // block * block].reshape(-1, block).mean(axis=1)
    times_s = np.arange(len(means) + 1) * block * dt_s
    fitted = []
    for period_s in periods_s:
        step_s = period_s / _STEPS
        if step_s >= dt_s / 2 and times_s[-1] > 2 * period_s:
            level = means[: max(int(period_s / 4 / block / dt_s), 1)].mean()
            integral = np.concatenate([[0.0], np.cumsum(means - level)])
            # The integral's mean around each step, so that the microseism is not aliased.
            edges_s = np.clip(np.arange(-step_s / 2, times_s[-1], step_s), 0, None)
            twice = np.interp(edges_s, times_s, np.cumsum(integral) - integral / 2)
            fitted += _pulses(np.diff(twice) / np.diff(edges_s), step_s)
    faults: list[Fault] = []
    for _, fault in sorted(fitted, key=lambda pair: -pair[0]):
        if not any(fault.start_s < other.end_s and other.start_s < fault.end_s for other in faults):
            faults.append(fault)
    return faults
