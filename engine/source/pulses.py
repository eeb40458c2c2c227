"""Kikuchi and Kanamori's moment-rate functions. Each has unit area, and time zero is its centroid."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from asperity.engine.arrays import Floats, Spectra
from asperity.engine.errors import InputError
from asperity.engine.signal.band import Transfer

PulseShape = Literal["impulse", "trapezoid", "cosine", "triangle", "fitted"]
"""The first four are the original's MS, 0 to 3. A cosine is a trapezoid with half-cosine flanks."""

_FINE_STEPS = 16


@dataclass(frozen=True)
class Pulse:
    shape: PulseShape
    duration_s: float = 0.0
    rise_s: float = 0.0
    """Until the peak or the flat top. A trapezoid falls for as long as it rises."""
    heights: tuple[float, ...] = ()
    """Of a fitted pulse: joined by lines, and evenly spaced between its ends, where it is zero."""

    def __post_init__(self) -> None:
        longest_s = self.duration_s if self.shape == "triangle" else self.duration_s / 2
        if self.shape != "impulse" and not (0 <= self.rise_s <= longest_s and self.duration_s > 0):
            raise InputError(
                f"a {self.shape} that lasts {self.duration_s:g} s cannot rise for {self.rise_s:g} s",
                "Change time_function.rise_s or time_function.duration_s",
            )

    def __str__(self) -> str:
        return self.shape if self.shape == "impulse" else f"{self.shape}, {self.duration_s:.3g} s"

    @property
    def centroid_s(self) -> float:
        """After the onset."""
        if self.heights:
            return float(np.average(self._nodes_s[1:-1], weights=self.heights))
        return (self.rise_s + self.duration_s) / 3 if self.shape == "triangle" else self.duration_s / 2

    @property
    def _nodes_s(self) -> Floats:
        return np.linspace(0, self.duration_s, len(self.heights) + 2)

    def _height(self, after_onset_s: Floats) -> Floats:
        """With a peak of 1, unless it is fitted."""
        if self.heights:
            return np.interp(after_onset_s, self._nodes_s, (0, *self.heights, 0))
        fall_s = self.duration_s - self.rise_s if self.shape == "triangle" else self.rise_s
        rising = after_onset_s / max(self.rise_s, 1e-9)
        falling = (self.duration_s - after_onset_s) / max(fall_s, 1e-9)
        ramp = np.clip(np.minimum(rising, falling), 0, 1)
        return np.asarray((1 - np.cos(np.pi * ramp)) / 2 if self.shape == "cosine" else ramp)

    def rate_per_s(self, times_s: Floats, narrowest_s: float) -> Floats:
        """For drawing: a pulse shorter than `narrowest_s` is widened to a triangle of that length."""
        pulse = self if self.duration_s >= narrowest_s else Pulse("triangle", narrowest_s, narrowest_s / 2)
        area_s = pulse.duration_s / 2 if pulse.shape == "triangle" else pulse.duration_s - pulse.rise_s
        area_s = sum(pulse.heights) * pulse._nodes_s[1] or area_s
        return pulse._height(times_s + pulse.centroid_s) / area_s

    def from_onset(self, dt_s: float, *, sampled: bool) -> Transfer:
        """As a filter that starts at time zero: exact, or `sampled` at `dt_s` as the original's is."""
        step_s = dt_s if sampled else min(dt_s, self.duration_s or dt_s) / _FINE_STEPS
        times_s = np.arange(0 if sampled else step_s / 2, self.duration_s + step_s / 2, step_s)
        heights = self._height(times_s)
        if not heights.any():
            times_s, heights = np.array([self.centroid_s]), np.ones(1)

        def transfer(omegas_rad_s: Spectra) -> Spectra:
            turn = np.exp(-1j * omegas_rad_s * step_s)
            return np.asarray(
                np.polyval(heights[::-1], turn) * np.exp(-1j * omegas_rad_s * times_s[0]) / heights.sum()
            )

        return transfer


@dataclass(frozen=True, eq=False)
class PulseTrain:
    """A moment-rate function built of pulses."""

    pulses: tuple[Pulse, ...]
    centroids_s: Floats
    shares: Floats
    """They sum to 1, and some may be negative."""

    @property
    def duration_s(self) -> float:
        """Of the span about time zero that holds every pulse."""
        reaches_s = np.abs(self.centroids_s) + [
            max(p.centroid_s, p.duration_s - p.centroid_s) for p in self.pulses
        ]
        return float(2 * reaches_s.max())

    def rate_per_s(self, times_s: Floats, narrowest_s: float) -> Floats:
        rates = [
            p.rate_per_s(times_s - t, narrowest_s) for p, t in zip(self.pulses, self.centroids_s, strict=True)
        ]
        return np.asarray(self.shares @ np.array(rates))
