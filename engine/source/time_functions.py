"""Moment-rate functions of unit area. Time zero is the centroid, so a subevent's time is its centroid."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from asperity.engine.arrays import Floats, Spectra

Shape = Literal["delta", "triangle", "gaussian"]

_SIGMAS_PER_DURATION = np.sqrt(24)  # A Gaussian gets the variance of the triangle that lasts as long.


@dataclass(frozen=True)
class TimeFunction:
    shape: Shape = "delta"
    duration_s: float = 0.0

    def spectrum(self, omegas_rad_s: Spectra) -> Spectra:
        """At real or damped angular frequencies."""
        if self.shape == "triangle":
            return np.asarray(np.sinc(omegas_rad_s * self.duration_s / (4 * np.pi)) ** 2)
        if self.shape == "gaussian":
            return np.asarray(np.exp(-((omegas_rad_s * self.duration_s / _SIGMAS_PER_DURATION) ** 2) / 2))
        return np.ones_like(omegas_rad_s)

    def rate_per_s(self, times_s: Floats, narrowest_s: float) -> Floats:
        """For drawing: a function shorter than `narrowest_s` is widened to that."""
        duration_s = max(0.0 if self.shape == "delta" else self.duration_s, narrowest_s)
        if self.shape == "gaussian":
            sigma_s = duration_s / _SIGMAS_PER_DURATION
            return np.asarray(np.exp(-((times_s / sigma_s) ** 2) / 2) / (sigma_s * np.sqrt(2 * np.pi)))
        return np.asarray(np.maximum(1 - np.abs(2 * times_s / duration_s), 0) * 2 / duration_s)


def typical_duration_s(m0_nm: float) -> float:
    """Twice the half duration that the Global CMT catalogue assumes, 1.05e-8 (M0 in dyne cm)^(1/3)."""
    return float(2 * 1.05e-8 * np.cbrt(m0_nm * 1e7))
