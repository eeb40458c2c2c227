"""Suggests filter corners from the signal-to-noise ratio and the departure from an omega-square spectrum."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from asperity.engine.arrays import Floats
from asperity.engine.motion.envelope import onset_index
from asperity.engine.motion.measures import husid
from asperity.engine.motion.preparation import Uncorrected
from asperity.engine.motion.schemes import instrument_correction
from asperity.engine.signal.resampling import FLAT_FRACTION
from asperity.engine.signal.tapers import tapered
from asperity.engine.signal.trend import detrended

_STEPS = (1, 1.1, 1.2, 1.35, 1.5, 1.7, 2, 2.2, 2.5, 3, 3.5, 4, 4.5, 5, 6, 7, 8, 9)
LADDER_HZ = np.append(np.outer((0.01, 0.1, 1, 10), _STEPS).round(5), 100.0)
"""Round corners, about 14 % apart."""

_LOW_RATIO, _HIGH_RATIO = 3, 2  # Signal over noise. Two integrations make long-period noise the worse.
_PER_OCTAVE, _HALF_WIDTH, _FEWEST_BINS = 12, 2**0.25, 4
_TROUGH_DEPTH = 1.3
_LOWEST_HZ, _LOWEST_ANALOGUE_HZ, _FEWEST_CYCLES = 0.03, 0.1, 3
_HIGHEST_DEPARTURE_HZ, _HIGHEST_LOW_HZ = 0.5, 2.0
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
    """Root mean squares over half an octave, or over several independent values if that is wider."""
    count = fft.next_fast_len(2 * samples.size, real=True)
    powers, bins = np.abs(fft.rfft(samples, count) * dt_s) ** 2, frequencies_hz * count * dt_s
    lowest = np.rint(np.minimum(bins / _HALF_WIDTH, bins - _FEWEST_BINS))
    first = np.clip(lowest, 1, powers.size - 2).astype(int)
    last = np.rint(np.maximum(bins * _HALF_WIDTH, bins + _FEWEST_BINS))
    stop = np.clip(last, first + 1, powers.size - 1).astype(int)
    sums = np.add.reduceat(powers, np.column_stack([first, stop]).ravel())[::2]
    return np.asarray(np.sqrt(sums / (stop - first)))


def _window(samples: Floats, leading: int) -> Floats:
    return tapered(detrended(samples), leading, samples.size // 20)


def _flank(frequencies_hz: Floats, signal: Floats, top: int) -> tuple[int, int]:
    """Where the spectrum stops falling as f² towards long periods, and the corner above that.

    Divided by f, an omega-square spectrum rises to the source's corner, while noise falls. So the deepest
    trough below the peak is where the noise takes over. Index 0 means that it never does.
    """
    # Taking out mean and trend lowers the spectrum of the longest periods.
    first = min(int(np.searchsorted(frequencies_hz, _FEWEST_CYCLES * frequencies_hz[0])), top)
    for power in (1.0, 0.5, 0.0):  # Strong noise leaves no trough but in the less tilted spectra.
        # A short burst has deep holes in its spectrum, which a whole octave fills.
        squares = np.pad((signal / frequencies_hz**power) ** 2, _PER_OCTAVE // 2, mode="edge")
        tilted = np.sqrt(np.convolve(squares, np.ones(_PER_OCTAVE + 1), mode="valid"))[: top + 1]
        depths = np.maximum.accumulate(tilted[::-1])[::-1] / tilted
        if depths[first:].max() >= _TROUGH_DEPTH:
            break
    trough = first + int(np.argmax(depths[first:]))
    return trough if trough > first else 0, trough + int(np.argmax(tilted[trough:]))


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


def _low_corner(view: FourierView, top: int, floor_hz: float) -> tuple[float, str]:
    frequencies_hz, bounds = view.frequencies_hz, [(floor_hz, "the record's length")]
    if trough := _flank(frequencies_hz, view.signal, top)[0]:
        # Signal and noise are equal at the trough, and f² doubles within √2 of that.
        bounds.append((min(frequencies_hz[trough] * np.sqrt(2), _HIGHEST_DEPARTURE_HZ), "departure from f²"))
    # Periods longer than the noise window are no quieter than the longest that it holds.
    noise = np.nan_to_num(view.noise, nan=view.noise[np.argmax(np.isfinite(view.noise))])
    if (noisy := np.flatnonzero(view.signal[:top] < _LOW_RATIO * noise[:top])).size:
        bounds.append((frequencies_hz[noisy[-1]], f"signal under {_LOW_RATIO} × noise"))
    low_hz, reason = max(bounds)
    return _rounded_hz(min(low_hz, max(min(frequencies_hz[top] / 2, _HIGHEST_LOW_HZ), floor_hz))), reason


def _high_corner(view: FourierView, top: int) -> tuple[float, str]:
    frequencies_hz, falling = view.frequencies_hz[top:], view.signal[top:]
    if view.noise_until_s:
        clear, reason = falling > _HIGH_RATIO * view.noise[top:], f"signal under {_HIGH_RATIO} × noise"
    else:
        clear, reason = falling > np.sqrt(2) * falling.min(), "the spectrum stops falling"
    # With nothing clear of the floor there is nothing to go by, and cutting could only lose motion.
    high_hz = float(frequencies_hz[clear][-1]) if clear.any() and not clear[-1] else np.inf
    return max(high_hz, _LOWEST_HIGH_HZ, 2 * float(frequencies_hz[0])), reason


def suggest_corners(uncorrected: Uncorrected, view: FourierView) -> Suggestion:
    record, instrument = uncorrected.record, uncorrected.record.header.instrument
    top = _top(view.frequencies_hz, view.signal)
    if instrument.is_analogue:
        wanted = (instrument.frequency_hz or _USUAL_PENDULUM_HZ, "the instrument's frequency")
    else:
        wanted = min(_high_corner(view, top), (_BELOW_MAINS_HZ, "below the mains frequency"))
    high_hz, high_reason = _rounded_hz(wanted[0]), wanted[1]
    if high_hz > (sampled_hz := FLAT_FRACTION * min(uncorrected.nyquist_hz, 0.5 / record.dt_s)) * 1.001:
        high_hz, high_reason = stepped_hz(sampled_hz * 1.001, -1), "the sampling rate"
    longest_hz = _FEWEST_CYCLES / (record.acceleration_m_s2.size * record.dt_s)
    floor_hz = max(longest_hz, _LOWEST_ANALOGUE_HZ if instrument.is_analogue else _LOWEST_HZ)
    low_hz, low_reason = _low_corner(view, top, floor_hz)
    return Suggestion(min(low_hz, _rounded_hz(high_hz / 4)), high_hz, low_reason, high_reason)
