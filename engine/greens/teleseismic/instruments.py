"""What a record was seen through, as a gain on ground displacement. Time goes as exp(+iωt)."""

from dataclasses import dataclass

import numpy as np

from asperity.engine.arrays import Floats, Spectra
from asperity.engine.signal.band import Band


@dataclass(frozen=True)
class PoleZero:
    """normalisation (iω)^derivative Π(iω - zero) / Π(iω - pole), in rad/s. The default is displacement."""

    poles: tuple[complex, ...] = ()
    zeros: tuple[complex, ...] = ()
    normalisation: float = 1.0
    derivative: int = 0

    @classmethod
    def of_band(cls, band: Band, derivative: int = 0) -> "PoleZero":
        """Butterworth: each pole q of the prototype gives the roots of s² - q (ω2 - ω1) s + ω1 ω2."""
        low, high = 2 * np.pi * band.low_hz, 2 * np.pi * band.high_hz
        poles = tuple(
            complex(root)
            for q in band.prototype_poles
            for root in np.roots([1, -q * (high - low), low * high])
        )
        return cls(poles, (0j,) * band.poles, (high - low) ** band.poles, derivative)

    def spectrum(self, omegas_rad_s: Floats) -> Spectra:
        s = 1j * omegas_rad_s
        above = np.prod(s[:, None] - np.array(self.zeros, dtype=np.complex128), axis=1) * s**self.derivative
        below = np.prod(s[:, None] - np.array(self.poles, dtype=np.complex128), axis=1)
        return np.asarray(
            self.normalisation * np.divide(above, below, out=np.zeros_like(s), where=below != 0)
        )


@dataclass(frozen=True)
class Wwssn:
    """A pendulum that drives a galvanometer (Hagiwara, 1958)."""

    pendulum_period_s: float
    galvanometer_period_s: float
    pendulum_damping: float
    galvanometer_damping: float
    coupling: float
    """σ²."""

    def spectrum(self, omegas_rad_s: Floats) -> Spectra:
        """Scaled to a peak of 1 over these frequencies, since a magnification is quoted at the peak."""
        s = 1j * omegas_rad_s
        pendulum, galvanometer = 2 * np.pi / self.pendulum_period_s, 2 * np.pi / self.galvanometer_period_s
        drag_p = 2 * self.pendulum_damping * pendulum * s
        drag_g = 2 * self.galvanometer_damping * galvanometer * s
        uncoupled = (s**2 + drag_p + pendulum**2) * (s**2 + drag_g + galvanometer**2)
        gain = s**3 / (uncoupled - self.coupling * drag_p * drag_g)
        return np.asarray(gain / np.abs(gain).max())


Instrument = PoleZero | Wwssn
