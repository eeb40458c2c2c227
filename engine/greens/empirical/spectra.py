"""Fourier amplitudes, their ratios between two events, and the omega-square model of those ratios."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from asperity.engine.arrays import Floats, Mask
from asperity.engine.greens.empirical.motion import Motion
from asperity.engine.signal.spectra import band_means
from asperity.engine.signal.stretches import runs_of
from asperity.engine.signal.tapers import tapered

CLEAR_OF_NOISE = 3.0
"""The signal-to-noise ratio at which noise adds 5 % to an amplitude."""

_TYPICAL_STRESS_DROP_PA = 3e6
_POINTS_PER_DECADE = 20
_HALF_BIN = 2 ** (1 / 4)
_FEWEST_POINTS = 6


def brune_corner_hz(m0_nm: float, vs_m_s: float) -> float:
    """0.49 β (Δσ / M0)^(1/3), for a stress drop of 3 MPa."""
    return float(0.49 * vs_m_s * np.cbrt(_TYPICAL_STRESS_DROP_PA / m0_nm))


def moment_with_corner_nm(corner_hz: float, vs_m_s: float) -> float:
    """The inverse of `brune_corner_hz`: the moment of an ordinary earthquake that is as large and as long."""
    return _TYPICAL_STRESS_DROP_PA * (0.49 * vs_m_s / corner_hz) ** 3


def log_frequencies_hz(lowest_hz: float, highest_hz: float) -> Floats:
    count = max(round(_POINTS_PER_DECADE * np.log10(highest_hz / lowest_hz)), 2)
    return np.geomspace(lowest_hz, highest_hz, count)


def fourier_amplitude(motion: Motion, resolution_hz: float) -> tuple[Floats, Floats]:
    """Frequencies at most `resolution_hz` apart, and the vector sum of the components' amplitudes in m."""
    count = motion.velocity_m_s.shape[1]
    centred = motion.velocity_m_s - motion.velocity_m_s.mean(axis=1, keepdims=True)
    padded = fft.next_fast_len(max(count, int(1 / (resolution_hz * motion.dt_s))), real=True)
    amplitudes = (
        np.linalg.norm(fft.rfft(tapered(centred, count // 20, count // 20), padded), axis=0) * motion.dt_s
    )
    return fft.rfftfreq(padded, motion.dt_s), amplitudes


def binned_amplitude(motion: Motion, frequencies_hz: Floats) -> Floats:
    """The rms amplitude in half an octave around each frequency; NaN where the record cannot give it."""
    if motion.velocity_m_s.shape[1] < 16:
        return np.full(frequencies_hz.size, np.nan)
    own_hz, amplitudes = fourier_amplitude(motion, frequencies_hz[0] / 8)
    powers = band_means(own_hz, amplitudes**2, frequencies_hz / _HALF_BIN, frequencies_hz * _HALF_BIN)
    return np.where(frequencies_hz <= 0.4 / motion.dt_s, np.sqrt(powers), np.nan)


def parzen_smoothed(frequencies_hz: Floats, amplitudes: Floats, bandwidth_hz: float) -> Floats:
    """Convolved with W(f) = 0.75 u (sin(π u f / 2) / (π u f / 2))⁴, where u = 280 / (151 b).

    The frequencies are evenly spaced from zero. The bandwidth b is 1 / ∫ W² df.
    """
    step_hz, u_s = frequencies_hz[1], 280 / (151 * bandwidth_hz)
    reach = min(int(6 / u_s / step_hz), amplitudes.size - 1)  # To the window's third zero.
    window = np.sinc(u_s * step_hz * np.arange(-reach, reach + 1) / 2) ** 4
    return np.convolve(np.pad(amplitudes, reach, mode="reflect"), window / window.sum(), mode="valid")


@dataclass(frozen=True)
class OmegaSquare:
    """The ratio of two spectra M0 / (1 + (f / fc)²)."""

    moment_ratio: float
    mainshock_corner_hz: float
    small_corner_hz: float
    plateau_seen: bool
    """False where the mainshock's corner is below the usable frequencies; the moments then set the level."""
    small_corner_seen: bool
    """False where the small event's corner lies above them, or cannot be told from the mainshock's."""

    def ratio(self, frequencies_hz: Floats) -> Floats:
        small, large = frequencies_hz / self.small_corner_hz, frequencies_hz / self.mainshock_corner_hz
        return self.moment_ratio * (1 + small**2) / (1 + large**2)


def fit_omega_square(frequencies_hz: Floats, ratios: Floats, known_ratio: float | None) -> OmegaSquare | None:
    """Least squares in the logarithm, over a grid of both corners. NaN ratios are passed over.

    The level is fitted too where the data show the plateau, and is `known_ratio` where they do not.
    """
    usable = np.isfinite(ratios)
    if usable.sum() < _FEWEST_POINTS:
        return None
    seen_hz, observed = frequencies_hz[usable], np.log(ratios[usable])
    corners_hz = np.geomspace(seen_hz[0] / 100, seen_hz[-1] * 4, 320)
    falls = np.log1p((seen_hz / corners_hz[:, None]) ** 2)
    levels = observed + falls[:, None] - falls  # (mainshock's corner, small event's corner, frequency)
    ordered = corners_hz[:, None] <= corners_hz

    def best(level: Floats, allowed: Mask) -> tuple[float, float, float]:
        misfit = np.where(allowed, np.sum((levels - level[..., None]) ** 2, axis=2), np.inf)
        large, small = np.unravel_index(np.argmin(misfit), misfit.shape)
        return float(np.exp(level[large, small])), float(corners_hz[large]), float(corners_hz[small])

    # A corner far below the data trades off exactly with the level, so a free fit keeps near them.
    ratio, large_hz, small_hz = best(levels.mean(axis=2), ordered & (corners_hz[:, None] > seen_hz[0] / 2))
    plateau_seen = bool(large_hz > 2 * seen_hz[0])
    if known_ratio is not None and (not plateau_seen or ratio < known_ratio / 10):
        plateau_seen = False
        ratio, large_hz, small_hz = best(np.full(ordered.shape, np.log(known_ratio)), ordered)
    small_corner_seen = bool(1.2 * large_hz < small_hz < seen_hz[-1])
    return OmegaSquare(ratio, large_hz, small_hz, plateau_seen, small_corner_seen)


@dataclass(frozen=True, eq=False)
class StationSpectrum:
    signal_m: Floats
    noise_m: Floats
    """Scaled to the length of the signal's window; NaN where the record starts too late to tell."""

    @classmethod
    def of(cls, signal: Motion, noise: Motion, frequencies_hz: Floats) -> "StationSpectrum":
        lengths = signal.velocity_m_s.shape[1] / max(noise.velocity_m_s.shape[1], 1)
        noise_m = binned_amplitude(noise, frequencies_hz) * np.sqrt(lengths)
        return cls(binned_amplitude(signal, frequencies_hz), noise_m)

    @property
    def clear(self) -> Mask:
        return (self.signal_m > 0) & ~(self.signal_m < CLEAR_OF_NOISE * self.noise_m)


@dataclass(frozen=True, eq=False)
class SpectralRatios:
    frequencies_hz: Floats
    stations: tuple[str, ...]
    ratios: Floats
    """(station, frequency): mainshock over small event, NaN where either is lost in noise."""
    average: Floats
    """The median, which one wrong gain cannot move, where at least half of the stations have a ratio."""
    fit: OmegaSquare | None

    @property
    def usable_hz(self) -> tuple[float, float] | None:
        """The longest unbroken span of the average."""
        edges = runs_of(np.isfinite(self.average))
        if not edges.size:
            return None
        first, last = edges[np.argmax(edges[:, 1] - edges[:, 0])]
        return float(self.frequencies_hz[first]), float(self.frequencies_hz[last - 1])


def spectral_ratios(
    frequencies_hz: Floats,
    stations: Sequence[str],
    pairs: Sequence[tuple[StationSpectrum, StationSpectrum]],
    known_ratio: float | None,
) -> SpectralRatios:
    """`pairs` holds each station's spectra of the mainshock and of the small event."""
    ratios = np.full((len(pairs), frequencies_hz.size), np.nan)
    for row, (large, small) in zip(ratios, pairs, strict=True):
        np.divide(large.signal_m, small.signal_m, out=row, where=large.clear & small.clear)
    average, held = np.full(frequencies_hz.size, np.nan), 2 * np.isfinite(ratios).sum(axis=0) >= len(pairs)
    average[held] = np.exp(np.nanmedian(np.log(ratios[:, held]), axis=0))
    fit = fit_omega_square(frequencies_hz, average, known_ratio)
    return SpectralRatios(frequencies_hz, tuple(stations), ratios, average, fit)


def plateau_moment_nm(
    frequencies_hz: Floats, spectrum: StationSpectrum, distance_m: float, vs_m_s: float, rigidity_pa: float
) -> float:
    """A rough moment, 4π μ β r Ω₀ / (2 × 0.63), from the lowest clear octave of the S wave; NaN if none."""
    if not spectrum.clear.any():
        return np.nan
    lowest = spectrum.clear & (frequencies_hz <= 2 * frequencies_hz[spectrum.clear][0])
    plateau_m_s = np.median(spectrum.signal_m[lowest] / (2 * np.pi * frequencies_hz[lowest]))
    return float(4 * np.pi * rigidity_pa * vs_m_s * distance_m * plateau_m_s / (2 * 0.63))
