"""One event's ground velocity at one station, which can be read at any time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import fft

from asperity.engine import limits
from asperity.engine.arrays import Floats
from asperity.engine.signal.band import Band
from asperity.engine.signal.tapers import tapered

FAULT_NORMAL = "FN"
OVERSAMPLING = 16
"""Straight lines between samples this much finer err by under 0.1 % at five samples a period."""

_SAMPLES_PER_PERIOD = 5


def step_for(band: Band, dividing_s: float | None = None) -> float:
    """A sampling step in seconds. The solver is fastest where it divides the spacing of the impulses."""
    step_s = 1 / (_SAMPLES_PER_PERIOD * band.high_hz)
    if dividing_s is None or dividing_s < step_s / 2:
        return step_s
    return dividing_s / math.ceil(dividing_s * (_SAMPLES_PER_PERIOD - 1) * band.high_hz - 1e-9)


@dataclass(frozen=True, eq=False)
class Motion:
    components: tuple[str, ...]
    velocity_m_s: Floats
    """(component, sample). It counts as zero before and after."""
    dt_s: float
    start_s: float
    """After this event's origin time."""

    @property
    def times_s(self) -> Floats:
        return self.start_s + self.dt_s * np.arange(self.velocity_m_s.shape[1], dtype=np.float64)

    @property
    def end_s(self) -> float:
        return self.start_s + self.dt_s * (int(self.velocity_m_s.shape[1]) - 1)

    def delayed(self, delay_s: float) -> "Motion":
        return replace(self, start_s=self.start_s + delay_s)

    def between(self, start_s: float, end_s: float) -> "Motion":
        """The samples held in this span, which may be none."""
        first, last = np.searchsorted(self.times_s, (start_s, end_s))
        cut = self.velocity_m_s[:, first:last]
        return replace(self, velocity_m_s=cut, start_s=self.start_s + int(first) * self.dt_s)

    def muted_before(self, time_s: float, ramp_s: float) -> "Motion":
        kept = self.between(time_s - ramp_s, np.inf)
        return replace(kept, velocity_m_s=tapered(kept.velocity_m_s, round(ramp_s / self.dt_s), 0))

    def only(self, components: Sequence[str]) -> "Motion":
        rows = [self.components.index(name) for name in components]
        return replace(self, components=tuple(components), velocity_m_s=self.velocity_m_s[rows])

    def fault_normal(self, strike_deg: float) -> "Motion":
        """The horizontal motion towards strike + 90°."""
        strike = np.radians(strike_deg)
        north, east = self.only(("N", "E")).velocity_m_s
        normal = east * np.cos(strike) - north * np.sin(strike)
        return replace(self, components=(FAULT_NORMAL,), velocity_m_s=normal[None])

    @cached_property
    def _oversampled(self) -> Floats:
        """With zeros at both ends, for times outside the record."""
        count = self.velocity_m_s.shape[1]
        limits.SAMPLES.check(count * OVERSAMPLING, "Lower band.high_hz")
        padded = fft.next_fast_len(count + 8, real=True)
        fine = fft.irfft(fft.rfft(self.velocity_m_s, padded), padded * OVERSAMPLING) * OVERSAMPLING
        return np.pad(fine[:, : count * OVERSAMPLING], ((0, 0), (1, 2)))

    def at(self, times_s: Floats) -> Floats:
        """Band-limited interpolation at times of any shape, as (component, *that shape)."""
        fine = self._oversampled
        places = np.clip((times_s - self.start_s) * (OVERSAMPLING / self.dt_s) + 1, 0, fine.shape[1] - 2)
        below = places.astype(np.int64)
        earlier = fine.take(below, axis=1)
        return np.asarray(earlier + (places - below) * (fine.take(below + 1, axis=1) - earlier))

    def rms_m_s(self, start_s: float, end_s: float) -> float:
        """Over all components; NaN where the span holds no samples."""
        cut = self.between(start_s, end_s).velocity_m_s
        return float(np.sqrt(np.mean(cut**2))) if cut.size else np.nan
