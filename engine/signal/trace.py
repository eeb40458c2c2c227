"""Ground velocity on a time grid that is aligned with the origin."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from asperity.engine.arrays import Floats, Spectra
from asperity.engine.signal.band import Transfer
from asperity.engine.signal.faults import Fault
from asperity.engine.signal.record import Orientation, station_of
from asperity.engine.signal.resampling import FLAT_FRACTION, Grid, resample
from asperity.engine.signal.tapers import rise


def fading(frequencies_hz: Floats, lowest_hz: float) -> Spectra:
    """The causal two-pole Butterworth high-pass that keeps a corrected record from drifting."""
    s = 1j * frequencies_hz / lowest_hz
    return np.asarray(s**2 / (s**2 + np.sqrt(2) * s + 1))


@dataclass(frozen=True, eq=False)
class Trace:
    id: str
    """NET.STA.LOC.CHA."""
    first_sample: int
    """The trace starts this many steps after the origin time."""
    dt_s: float
    velocity_m_s: Floats
    """Faded below `lowest_hz` by `fading`. `filtered` makes up for that exactly, so take samples from it."""
    lowest_hz: float
    orientation: Orientation | None
    nyquist_hz: float
    """Of the record as it was before decimation."""
    corner_hz: float
    """The sensor's long-period corner; 0 for accelerometers and for records that came corrected."""
    is_accelerometer: bool = False
    faults: tuple[Fault, ...] = ()
    """Timed from the origin."""
    file: Path = Path()

    @property
    def station(self) -> str:
        return station_of(self.id)

    @property
    def grid(self) -> Grid:
        return Grid(self.start_s, self.dt_s, len(self.velocity_m_s))

    @property
    def start_s(self) -> float:
        return self.first_sample * self.dt_s

    @property
    def end_s(self) -> float:
        return self.grid.end_s

    @property
    def highest_hz(self) -> float:
        """Up to which the samples are true ground motion."""
        return FLAT_FRACTION * min(0.5 / self.dt_s, self.nyquist_hz)

    def filtered(self, transfer: Transfer, onto: Grid, ringing_s: float) -> Floats:
        """Ground velocity through a band-pass, such as `Band.integrating_spectrum`, at the times given.

        The ground counts as still before the record, and samples after its end are zero. `ringing_s` is
        how long the filter's response to an impulse lasts (`Band.ringing_s`).
        """

        def gains(frequencies_hz: Floats) -> Spectra:
            above_zero_hz = np.maximum(frequencies_hz, frequencies_hz[1] / 2)
            omegas_rad_s = (2 * np.pi * above_zero_hz).astype(np.complex128)
            return transfer(omegas_rad_s) / fading(above_zero_hz, self.lowest_hz)

        reach_s = min(ringing_s, 4 * (self.end_s - self.start_s))
        first = max(int((onto.start_s - 2 * reach_s - self.start_s) / self.dt_s), 0)
        last = max(int((onto.end_s + 2 * reach_s - self.start_s) / self.dt_s) + 64, 0)
        if not len(needed := self.velocity_m_s[first:last]):
            return np.zeros(onto.count)
        # A step at the end would ring backwards through any zero-phase filter.
        tail = needed[-1] * rise(int(max(reach_s / 4, 8 * onto.dt_s) / self.dt_s))[::-1]
        start_s = self.start_s + first * self.dt_s
        samples = resample(np.concatenate([needed, tail]), start_s, self.dt_s, onto, gains, 2 * reach_s)
        samples[onto.times_s > self.end_s + self.dt_s / 2] = 0.0
        return samples
