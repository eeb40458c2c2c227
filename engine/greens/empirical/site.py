"""Soil that softens in strong shaking resonates at a lower frequency than it does in weak motion."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.greens.empirical.motion import Motion
from asperity.engine.greens.empirical.spectra import OmegaSquare, fourier_amplitude, parzen_smoothed

_CLEAR_SHIFT = 0.8


@dataclass(frozen=True, eq=False)
class SiteComparison:
    station: str
    frequencies_hz: Floats
    mainshock_m_s: Floats
    """The smoothed Fourier amplitude of acceleration."""
    reference: Floats
    """Weak motion scaled to the mainshock's source, in m/s, or a site amplification; NaN where unknown."""
    is_amplification: bool

    @property
    def scaled_reference_m_s(self) -> Floats:
        """For drawing: an amplification has no unit, and is lifted to the mainshock's peak."""
        return self.reference * (
            self.mainshock_m_s.max() / np.nanmax(self.reference) if self.is_amplification else 1
        )

    def _peak_hz(self, values: Floats) -> float:
        return float(self.frequencies_hz[np.argmax(np.where(np.isfinite(self.reference), values, -1.0))])

    @property
    def mainshock_peak_hz(self) -> float:
        return self._peak_hz(self.mainshock_m_s)

    @property
    def reference_peak_hz(self) -> float:
        return self._peak_hz(self.reference)

    @property
    def suggests_nonlinearity(self) -> bool:
        """A resonance has moved down by a fifth or more, and the mainshock is halved where it used to be.

        A reference that never doubles, or is still rising at its end, has no resonance to move.
        """
        known = self.reference[np.isfinite(self.reference)]
        resonates = known.max() > 2 * known[0] and known.argmax() < known.size - 1
        peaks_hz = self.mainshock_peak_hz, self.reference_peak_hz
        at_peak, at_former_peak = np.interp(peaks_hz, self.frequencies_hz, self.mainshock_m_s)
        return bool(resonates and peaks_hz[0] <= _CLEAR_SHIFT * peaks_hz[1] and at_former_peak <= at_peak / 2)


def acceleration_spectrum(motion: Motion, frequencies_hz: Floats, bandwidth_hz: float) -> Floats:
    """The vector sum of the components' Fourier amplitudes, through a Parzen window, in m/s."""
    own_hz, amplitudes = fourier_amplitude(motion, bandwidth_hz / 8)
    smoothed = parzen_smoothed(own_hz, 2 * np.pi * own_hz * amplitudes, bandwidth_hz)
    return np.asarray(np.interp(frequencies_hz, own_hz, smoothed))


def weak_motion_spectrum(
    events: Sequence[tuple[Motion, OmegaSquare]], frequencies_hz: Floats, bandwidth_hz: float
) -> Floats:
    """What linear soil would have given: the geometric mean of small events, each times its source ratio."""
    scaled = [
        acceleration_spectrum(motion, frequencies_hz, bandwidth_hz) * source.ratio(frequencies_hz)
        for motion, source in events
    ]
    return np.asarray(np.exp(np.mean(np.log(scaled), axis=0)))
