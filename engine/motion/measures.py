"""Peak, integral and spectral measures of a ground motion."""

from dataclasses import dataclass

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.motion.oscillators import response_spectrum
from asperity.engine.signal.units import G_M_S2

_EPA_PERIODS_S = np.linspace(0.1, 0.5, 41)
_HOUSNER_PERIODS_S = np.concatenate([_EPA_PERIODS_S, np.linspace(0.55, 2.5, 40)])
_EPA_AMPLIFICATION = 2.5


@dataclass(frozen=True, eq=False)
class GroundMotion:
    """Each series is the trapezoidal integral of the one before."""

    acceleration_m_s2: Floats
    velocity_m_s: Floats
    displacement_m: Floats
    dt_s: float
    start_s: float = 0.0
    """From the record's first sample: negative where a pad stands before it."""

    @property
    def times_s(self) -> Floats:
        return self.start_s + self.dt_s * np.arange(self.acceleration_m_s2.size, dtype=np.float64)


@dataclass(frozen=True)
class Measures:
    """Peaks are magnitudes. EPA and Housner intensity are at 5 % damping."""

    pga_m_s2: float
    pgv_m_s: float
    pgd_m: float
    arias_m_s: float
    epa_m_s2: float
    t90_s: float
    cav_m_s: float
    housner_m: float


def integral(series: Floats, dt_s: float) -> Floats:
    """By the trapezoidal rule, from zero."""
    return np.concatenate([[0.0], np.cumsum(series[1:] + series[:-1]) * (dt_s / 2)])


def integrated(
    acceleration_m_s2: Floats, dt_s: float, *, start_s: float = 0.0, initial_velocity_m_s: float = 0.0
) -> GroundMotion:
    velocity_m_s = initial_velocity_m_s + integral(acceleration_m_s2, dt_s)
    return GroundMotion(acceleration_m_s2, velocity_m_s, integral(velocity_m_s, dt_s), dt_s, start_s)


def peak(series: Floats) -> float:
    return float(np.abs(series).max())


def husid(acceleration_m_s2: Floats) -> Floats:
    """The share of the Arias intensity that has arrived by each sample."""
    energy = integral(acceleration_m_s2**2, 1.0)
    return energy / energy[-1] if energy[-1] > 0 else energy


def arrival_s(share: Floats, dt_s: float, fraction: float) -> float:
    """When a Husid curve first reaches `fraction`, counted from its first sample."""
    after = int(np.clip(np.searchsorted(share, fraction), 1, share.size - 1))
    return dt_s * float(np.interp(fraction, share[after - 1 : after + 1], (after - 1, after)))


def measure(motion: GroundMotion) -> Measures:
    acceleration, dt_s = motion.acceleration_m_s2, motion.dt_s
    spectrum, share = response_spectrum(acceleration, dt_s, _HOUSNER_PERIODS_S), husid(acceleration)
    plateau = np.trapezoid(spectrum.sa_m_s2[: _EPA_PERIODS_S.size], _EPA_PERIODS_S) / np.ptp(_EPA_PERIODS_S)
    return Measures(
        pga_m_s2=peak(acceleration),
        pgv_m_s=peak(motion.velocity_m_s),
        pgd_m=peak(motion.displacement_m),
        arias_m_s=float(np.pi / (2 * G_M_S2) * np.trapezoid(acceleration**2, dx=dt_s)),
        epa_m_s2=float(plateau / _EPA_AMPLIFICATION),
        t90_s=arrival_s(share, dt_s, 0.95) - arrival_s(share, dt_s, 0.05),
        cav_m_s=float(np.trapezoid(np.abs(acceleration), dx=dt_s)),
        housner_m=float(np.trapezoid(spectrum.psv_m_s, _HOUSNER_PERIODS_S)),
    )
