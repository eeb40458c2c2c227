"""Filtering and band-limited interpolation onto any even time grid, in one pass through the spectrum."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import fft

from asperity.engine.arrays import Floats, Spectra
from asperity.engine.signal.tapers import roll_off

FLAT_FRACTION = 0.8
"""Resampling leaves frequencies untouched up to this fraction of the lower Nyquist frequency."""


@dataclass(frozen=True)
class Grid:
    start_s: float
    dt_s: float
    count: int

    @property
    def end_s(self) -> float:
        return self.start_s + (self.count - 1) * self.dt_s

    @property
    def times_s(self) -> Floats:
        return self.start_s + self.dt_s * np.arange(self.count, dtype=np.float64)


def _chirp_sum(terms: Spectra, cycles: float, count: int) -> Floats:
    """Re Σₖ termsₖ exp(2πi cycles k n) for n below `count`, by Bluestein's kn = (k² + n² - (n - k)²) / 2."""
    size = len(terms)
    chirp = np.exp(1j * np.pi * cycles * np.arange(max(size, count), dtype=np.float64) ** 2)
    length = fft.next_fast_len(size + count - 1)
    kernel = np.concatenate([chirp[size - 1 : 0 : -1], chirp[:count]]).conj()
    sums = fft.ifft(fft.fft(terms * chirp[:size], length) * fft.fft(kernel, length))
    return np.asarray((sums[size - 1 : size - 1 + count] * chirp[:count]).real)


def resample(
    samples: Floats,
    start_s: float,
    dt_s: float,
    onto: Grid,
    gains: Callable[[Floats], Spectra] | None = None,
    padding_s: float = 0.0,
) -> Floats:
    """The samples at the times of `onto`, without aliasing or time error, whatever the two rates.

    They count as zero beyond their ends. `gains` is a filter, by frequency in Hz (zero included), whose
    response to an impulse dies away within `padding_s`.
    """
    span_s = max(start_s + len(samples) * dt_s, onto.end_s) - min(start_s, onto.start_s)
    period_s = span_s + padding_s + 32 * max(dt_s, onto.dt_s)
    ratio = onto.dt_s / dt_s
    factor = round(ratio) if abs(ratio - round(ratio)) < 1e-12 * ratio else 0
    length = fft.next_fast_len(int(period_s / dt_s / (factor or 1)) + 1, real=True) * (factor or 1)
    stop_hz = 0.5 / max(dt_s, onto.dt_s)
    frequencies_hz = np.arange(min(int(stop_hz * length * dt_s), length // 2) + 1) / (length * dt_s)
    spectrum = fft.rfft(samples, length)[: len(frequencies_hz)]
    spectrum *= roll_off(frequencies_hz, FLAT_FRACTION * stop_hz, stop_hz)
    spectrum *= np.exp(2j * np.pi * frequencies_hz * (onto.start_s - start_s))
    if gains is not None:
        spectrum *= gains(frequencies_hz)
    if factor:
        return np.asarray(fft.irfft(spectrum, length // factor)[: onto.count] / factor)
    spectrum[0] /= 2
    return _chirp_sum(spectrum * (2 / length), ratio / length, onto.count)
