"""Amplitude spectra, signal-to-noise ratios, and power spectra of noise."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from asperity.engine.arrays import Floats
from asperity.engine.signal.tapers import tapered
from asperity.engine.signal.trend import detrended


@dataclass(frozen=True, eq=False)
class Spectrum:
    frequencies_hz: Floats
    values: Floats


def amplitude_spectrum(samples: Floats, dt_s: float) -> Spectrum:
    """|∫ x exp(-iωt) dt| above zero frequency, in the samples' unit times seconds, after 5 % tapers."""
    edge, length = len(samples) // 20, fft.next_fast_len(len(samples), real=True)
    amplitudes = np.abs(fft.rfft(tapered(detrended(samples), edge, edge), length)) * dt_s
    return Spectrum(fft.rfftfreq(length, dt_s)[1:], amplitudes[1:])


def band_means(frequencies_hz: Floats, powers: Floats, lows_hz: Floats, highs_hz: Floats) -> Floats:
    """Along the last axis. A band too narrow to hold a frequency takes the next one up."""
    firsts = np.minimum(np.searchsorted(frequencies_hz, lows_hz), len(frequencies_hz) - 1)
    stops = np.maximum(np.searchsorted(frequencies_hz, highs_hz), firsts + 1)
    # Not by differences of a running sum, in which the microseism would swamp everything else.
    return np.stack([powers[..., a:b].mean(axis=-1) for a, b in zip(firsts, stops, strict=True)], axis=-1)


def smoothed(spectrum: Spectrum, per_octave: int = 12) -> Spectrum:
    """Root mean squares over narrow bands, evenly spaced in the logarithm of frequency."""
    low_hz, high_hz = spectrum.frequencies_hz[[0, -1]]
    edges_hz = np.geomspace(low_hz, high_hz, max(int(np.log2(high_hz / low_hz) * per_octave), 2))
    powers = band_means(spectrum.frequencies_hz, spectrum.values**2, edges_hz[:-1], edges_hz[1:])
    return Spectrum(np.sqrt(edges_hz[:-1] * edges_hz[1:]), np.sqrt(powers))


def signal_to_noise(signal: Floats, noise: Floats, dt_s: float) -> Spectrum:
    """The ratio of rms amplitudes in each octave that both windows resolve, by the octave's centre."""
    lowest_hz = 2 / (max(min(len(signal), len(noise)), 1) * dt_s)
    highs_hz = 0.4 / dt_s / 2.0 ** np.arange(int(np.log2(max(0.4 / dt_s / lowest_hz, 1))))[::-1]
    if not len(highs_hz):
        return Spectrum(highs_hz, highs_hz)
    powers = []
    for samples in (signal, noise):
        spectrum = amplitude_spectrum(samples, dt_s)
        powers.append(
            band_means(spectrum.frequencies_hz, spectrum.values**2, highs_hz / 2, highs_hz) / len(samples)
        )
    return Spectrum(highs_hz / np.sqrt(2), np.sqrt(powers[0] / np.maximum(powers[1], 1e-300)))


def power_spectra(segments: Floats, dt_s: float) -> Spectrum:
    """One-sided power spectral densities as (segment, frequency), in the samples' unit squared per Hz."""
    window = np.hanning(segments.shape[-1] + 2)[1:-1]
    powers = np.abs(fft.rfft(detrended(segments) * window)) ** 2 * (2 * dt_s / (window @ window))
    return Spectrum(fft.rfftfreq(segments.shape[-1], dt_s)[1:], powers[..., 1:])
