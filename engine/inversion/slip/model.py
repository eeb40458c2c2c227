"""A slip model, and all that follows from it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.rounding import FINE_STEPS, round_up
from asperity.engine.source.fault import Fault
from asperity.engine.source.tensor import MomentTensor, NodalPlane

_SAMPLES_PER_PULSE = 8
_MOST_SAMPLES = 2_000


@dataclass(frozen=True)
class TimeWindows:
    """The pulses in which an element may slip once the front has passed."""

    count: int
    spacing_s: float
    half_duration_s: float = 0.0
    """Half the base of each triangle; zero for impulses."""
    start_s: float = 0.0
    """When the front leaves the hypocentre, after time zero of the Green's functions."""

    @property
    def centres_s(self) -> Floats:
        """After the front."""
        return np.arange(self.count) * self.spacing_s + self.half_duration_s

    @property
    def duration_s(self) -> float:
        return (self.count - 1) * self.spacing_s + 2 * self.half_duration_s

    @property
    def drawn_half_duration_s(self) -> float:
        """Impulses are drawn as triangles one spacing wide on each side, which joins their tips."""
        return self.half_duration_s or self.spacing_s


@dataclass(frozen=True, eq=False)
class SlipModel:
    fault: Fault
    time_windows: TimeWindows
    rupture_velocity_m_s: float
    rakes_deg: tuple[float, ...]
    moments_nm: Floats
    """(time window, element, rake), none negative."""
    rigidity_pa: Floats
    """Per element."""

    @cached_property
    def _vectors_nm(self) -> Floats:
        """(time window, element, 2): moment along the fault's own rake, and 90° anticlockwise of it."""
        turns = np.radians(np.array(self.rakes_deg) - self.fault.plane.rake_deg)
        return np.asarray(self.moments_nm @ np.column_stack([np.cos(turns), np.sin(turns)]))

    @cached_property
    def element_moments_nm(self) -> Floats:
        return np.asarray(np.linalg.norm(self._vectors_nm.sum(axis=0), axis=-1))

    @property
    def slip_m(self) -> Floats:
        """Final slip per element."""
        return self.element_moments_nm / (self.rigidity_pa * self.fault.element_area_m2)

    @property
    def peak_slip_m(self) -> float:
        return float(self.slip_m.max())

    @property
    def element_rakes_deg(self) -> Floats:
        """Within 45° of the fault's rake, and so possibly past ±180."""
        along, across = self._vectors_nm.sum(axis=0).T
        return np.asarray(self.fault.plane.rake_deg + np.degrees(np.arctan2(across, along)))

    @property
    def mean_plane(self) -> NodalPlane:
        """The fault with the rake of the summed moment."""
        along, across = self._vectors_nm.sum(axis=(0, 1))
        rake_deg = self.fault.plane.rake_deg + float(np.degrees(np.arctan2(across, along)))
        return replace(self.fault.plane, rake_deg=180 - (180 - rake_deg) % 360)

    @property
    def m0_nm(self) -> float:
        """Of the summed tensor."""
        return float(np.linalg.norm(self._vectors_nm.sum(axis=(0, 1))))

    @property
    def tensor(self) -> MomentTensor:
        return MomentTensor.from_plane(self.mean_plane, self.m0_nm)

    @property
    def mw(self) -> float:
        return self.tensor.mw

    @property
    def front_times_s(self) -> Floats:
        """When the front passes each element's centre."""
        return self.time_windows.start_s + self.fault.distances_m / self.rupture_velocity_m_s

    @property
    def pulse_times_s(self) -> Floats:
        """(time window, element): the centre of each pulse."""
        return np.add.outer(self.time_windows.centres_s, self.front_times_s)

    @cached_property
    def pulse_moments_nm(self) -> Floats:
        """(time window, element): moment along each element's final rake, so that it sums to the final."""
        final = self._vectors_nm.sum(axis=0) / np.maximum(self.element_moments_nm, 1e-300)[:, None]
        return np.asarray(np.sum(self._vectors_nm * final, axis=-1))

    @property
    def pulse_slips_m(self) -> Floats:
        """(time window, element)."""
        return self.pulse_moments_nm / (self.rigidity_pa * self.fault.element_area_m2)

    @property
    def centroid_offset_m(self) -> Floats:
        """Along strike and down dip from the hypocentre."""
        return np.asarray(np.average(self.fault.offsets_m, axis=0, weights=self.element_moments_nm))

    @property
    def centroid_ned_m(self) -> Floats:
        """North and east of the epicentre, and depth."""
        return self.fault.position_ned_m(*self.centroid_offset_m)

    @property
    def centroid_time_s(self) -> float:
        return float(np.average(self.pulse_times_s, weights=self.pulse_moments_nm))

    def _times_s(self, first_s: float, last_s: float) -> Floats:
        half_s = self.time_windows.drawn_half_duration_s
        step_s = max(half_s / _SAMPLES_PER_PULSE, (last_s - first_s) / _MOST_SAMPLES)
        return np.arange(first_s - half_s, last_s + half_s + step_s / 2, step_s)

    def _released(self, after_centre_s: Floats) -> Floats:
        """The share of a pulse that has been released."""
        u = np.clip(after_centre_s / self.time_windows.drawn_half_duration_s, -1, 1)
        return np.asarray(0.5 + u - u * np.abs(u) / 2)

    def _rate_per_s(self, after_centre_s: Floats) -> Floats:
        half_s = self.time_windows.drawn_half_duration_s
        return np.maximum(1 - np.abs(after_centre_s) / half_s, 0) / half_s

    @cached_property
    def moment_rate(self) -> tuple[Floats, Floats]:
        """Times in s and rates in N m/s, along the mean rake: the area under them is M0."""
        total = self._vectors_nm.sum(axis=(0, 1))
        moments_nm = self._vectors_nm @ (total / np.linalg.norm(total))
        centres_s = self.pulse_times_s
        times_s = self._times_s(float(centres_s.min()), float(centres_s[moments_nm > 0].max()))
        rates = (
            self._rate_per_s(times_s[:, None] - window_centres_s) @ window_moments_nm
            for window_centres_s, window_moments_nm in zip(centres_s, moments_nm, strict=True)
        )
        return times_s, sum(rates, np.zeros_like(times_s))

    @property
    def end_s(self) -> float:
        """When 95 % of the moment has been released."""
        times_s, rates = self.moment_rate
        return float(times_s[np.searchsorted(np.cumsum(rates), 0.95 * rates.sum())])

    def slip_velocity(self, element: int) -> tuple[Floats, Floats]:
        """Times after the front in s, and slip rates in m/s."""
        centres_s = self.time_windows.centres_s
        times_s = self._times_s(centres_s[0], centres_s[-1])
        return times_s, self._rate_per_s(times_s[:, None] - centres_s) @ self.pulse_slips_m[:, element]

    def slip_between_m(self, start_s: float, end_s: float) -> Floats:
        """Each element's slip from one time to another: a snapshot of the rupture."""
        shares = self._released(end_s - self.pulse_times_s) - self._released(start_s - self.pulse_times_s)
        return np.asarray(np.sum(shares * self.pulse_slips_m, axis=0))

    def snapshot_edges_s(self, most: int) -> Floats:
        """Round times that cut the rupture into at most `most` intervals."""
        start_s = self.time_windows.start_s
        span_s = max(self.end_s - start_s, self.time_windows.drawn_half_duration_s)
        step_s = round_up(span_s / most, FINE_STEPS)
        return np.asarray(start_s + step_s * np.arange(np.ceil(span_s / step_s - 1e-9) + 1))
