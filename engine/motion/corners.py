"""Suggests filter corners from the signal-to-noise ratio and the departure from an omega-square spectrum."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from asperity.engine.arrays import Floats, Mask
from asperity.engine.motion.envelope import onset_index
from asperity.engine.motion.measures import husid
from asperity.engine.motion.preparation import Uncorrected
from asperity.engine.motion.schemes import detrended, instrument_correction
from asperity.engine.signal.resampling import FLAT_FRACTION
from asperity.engine.signal.tapers import tapered

_STEPS = (1, 1.1, 1.2, 1.35, 1.5, 1.7, 2, 2.2, 2.5, 3, 3.5, 4, 4.5, 5, 6, 7, 8, 9)
LADDER_HZ = np.append(np.outer((0.01, 0.1, 1, 10), _STEPS).round(5), 100.0)
"""Round corners, about 14 % apart."""

_LEAST_RATIO = 3.0
_PER_OCTAVE, _HALF_WIDTH = 12, 2**0.25
_TROUGH_DEPTH = 1.5
_LOWEST_HZ, _LOWEST_ANALOGUE_HZ, _FEWEST_CYCLES = 0.03, 0.1, 3
_HIGHEST_LOW_HZ = 2.0
_LOWEST_HIGH_HZ, _BELOW_MAINS_HZ, _USUAL_PENDULUM_HZ = 10.0, 40.0, 25.0


@dataclass(frozen=True, eq=False)
class FourierView:
    """Smoothed Fourier amplitudes of acceleration, in m/s, after any instrument correction."""

    frequencies_hz: Floats
    signal: Floats
    noise: Floats
    """What the noise before the event adds to `signal`; NaN where it is too short to tell."""
    guide: Floats
    """An f² line through the spectrum's rising flank; NaN beyond it."""
    noise_until_s: float


@dataclass(frozen=True)
class Suggestion:
    low_hz: float
    high_hz: float
    low_reason: str
    high_reason: str


def stepped_hz(corner_hz: float, steps: int) -> float:
    """The next round corner up or down."""
    above = np.searchsorted(LADDER_HZ, corner_hz * (1 + 1e-6 * steps))
    return float(LADDER_HZ[np.clip(above + steps - (steps > 0), 0, LADDER_HZ.size - 1)])


def _rounded_hz(corner_hz: float) -> float:
    return float(LADDER_HZ[np.argmin(np.abs(np.log(LADDER_HZ / corner_hz)))])


def smooth_amplitudes(samples: Floats, dt_s: float, frequencies_hz: Floats) -> Floats:
    """Root mean squares over half an octave."""
    count = fft.next_fast_len(2 * samples.size, real=True)
    powers = np.abs(fft.rfft(samples, count) * dt_s) ** 2
    first = np.minimum(np.rint(frequencies_hz / _HALF_WIDTH * count * dt_s), powers.size - 2).astype(int)
    stop = np.clip(np.rint(frequencies_hz * _HALF_WIDTH * count * dt_s), first + 1, powers.size - 1).astype(
        int
    )
    return np.sqrt(np.add.reduceat(powers, np.column_stack([first, stop]).ravel())[::2] / (stop - first))


def _window(samples: Floats, leading: int) -> Floats:
    return tapered(detrended(samples), leading, samples.size // 20)


def _flank(frequencies_hz: Floats, signal: Floats, top: int) -> tuple[int, int]:
    """Where the spectrum stops falling as f² towards long periods, and the corner above that.

    Divided by f, an omega-square spectrum rises to the source's corner, while noise falls. So the deepest
    trough below the peak is where the noise takes over. Index 0 means that it never does.
    """
    velocity = signal[: top + 1] / frequencies_hz[: top + 1]
    depths = np.maximum.accumulate(velocity[::-1])[::-1] / velocity
    if depths.max() < _TROUGH_DEPTH:  # So noisy that only the acceleration itself has a trough.
        return int(np.argmin(signal[: top + 1])), top
    trough = int(np.argmax(depths))
    return trough, trough + int(np.argmax(velocity[trough:]))


def _top(frequencies_hz: Floats, signal: Floats) -> int:
    """The spectrum's peak among the frequencies at which earthquakes have theirs."""
    return int(np.argmax(signal * ((frequencies_hz >= 0.5) & (frequencies_hz <= 25))))


def fourier_view(uncorrected: Uncorrected) -> FourierView:
    record = uncorrected.record
    samples, dt_s, instrument = record.acceleration_m_s2, record.dt_s, record.header.instrument
    highest_hz = min(FLAT_FRACTION * uncorrected.nyquist_hz, 0.45 / dt_s)
    lowest_hz = min(max(1 / (samples.size * dt_s), LADDER_HZ[0]), highest_hz / 4)
    frequencies_hz = np.geomspace(lowest_hz, highest_hz, int(_PER_OCTAVE * np.log2(highest_hz / lowest_hz)))
    onset = 0 if instrument.is_analogue or uncorrected.is_late_triggered else onset_index(samples, dt_s)
    lead = min(max(onset, int(np.searchsorted(husid(detrended(samples)), 0.005))), samples.size // 20)
    signal = smooth_amplitudes(_window(samples, lead), dt_s, frequencies_hz) + 1e-30
    if record.header.processing is None:
        signal *= np.abs(instrument_correction(frequencies_hz, instrument))
    noise = np.full(frequencies_hz.size, np.nan)
    if onset:
        # Steady noise adds to a Fourier amplitude as the square root of the length.
        before = smooth_amplitudes(_window(samples[:onset], onset // 20), dt_s, frequencies_hz)
        noise = np.where(frequencies_hz * onset * dt_s >= 1, before * np.sqrt(samples.size / onset), np.nan)
    trough, corner = _flank(frequencies_hz, signal, _top(frequencies_hz, signal))
    flank = slice((trough + corner) // 2, corner + 1)
    guide = np.max(signal[flank] / frequencies_hz[flank] ** 2) * frequencies_hz**2
    return FourierView(
        frequencies_hz, signal, noise, np.where(guide < 3 * signal.max(), guide, np.nan), onset * dt_s
    )


def _low_corner(view: FourierView, top: int, noisy: Mask, floor_hz: float) -> tuple[float, str]:
    frequencies_hz, bounds = view.frequencies_hz, [(floor_hz, "longest period that the record holds")]
    if trough := _flank(frequencies_hz, view.signal, top)[0]:
        # Signal and noise are equal at the trough, and f² gains the wanted ratio within √3 of that.
        bounds.append((frequencies_hz[trough] * np.sqrt(_LEAST_RATIO), "departure from f²"))
    if noisy[:top].any():
        bounds.append((frequencies_hz[np.flatnonzero(noisy[:top])[-1]], "signal under 3 × noise"))
    low_hz, reason = max(bounds)
    return _rounded_hz(min(low_hz, max(min(frequencies_hz[top] / 2, _HIGHEST_LOW_HZ), floor_hz))), reason


def _high_corner(view: FourierView, top: int, noisy: Mask) -> tuple[float, str]:
    frequencies_hz, falling = view.frequencies_hz[top:], view.signal[top:]
    if view.noise_until_s:
        lost, reason = noisy[top:], "signal under 3 × noise"
    else:
        lost, reason = falling < np.sqrt(2) * falling.min(), "the spectrum stops falling"
    high_hz = frequencies_hz[np.argmax(lost)] if lost.any() else np.inf
    return max(float(high_hz), _LOWEST_HIGH_HZ, 2 * float(frequencies_hz[0])), reason


def suggest_corners(uncorrected: Uncorrected, view: FourierView) -> Suggestion:
    record, instrument = uncorrected.record, uncorrected.record.header.instrument
    top, noisy = _top(view.frequencies_hz, view.signal), view.signal < _LEAST_RATIO * view.noise
    if instrument.is_analogue:
        wanted = (instrument.frequency_hz or _USUAL_PENDULUM_HZ, "the instrument's frequency")
    else:
        wanted = min(_high_corner(view, top, noisy), (_BELOW_MAINS_HZ, "below the mains frequency"))
    high_hz, high_reason = _rounded_hz(wanted[0]), wanted[1]
    if high_hz > (sampled_hz := FLAT_FRACTION * min(uncorrected.nyquist_hz, 0.5 / record.dt_s)) * 1.001:
        high_hz, high_reason = stepped_hz(sampled_hz * 1.001, -1), "the sampling rate"
    longest_hz = _FEWEST_CYCLES / (record.acceleration_m_s2.size * record.dt_s)
    floor_hz = max(longest_hz, _LOWEST_ANALOGUE_HZ if instrument.is_analogue else _LOWEST_HZ)
    low_hz, low_reason = _low_corner(view, top, noisy, floor_hz)
    return Suggestion(min(low_hz, _rounded_hz(high_hz / 4)), high_hz, low_reason, high_reason)
