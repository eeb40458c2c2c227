"""One component of a strong-motion record, and what its file says about it. None means "not stated"."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.earth.geodesy import Place, path_between
from asperity.engine.signal.record import Orientation, channel_id


@dataclass(frozen=True)
class Earthquake:
    name: str = ""
    id: str = ""
    time: datetime | None = None
    place: Place | None = None
    depth_m: float | None = None
    magnitude: float | None = None
    magnitude_type: str = ""

    @property
    def label(self) -> str:
        when = f"{self.time:%Y-%m-%d %H:%M}".removesuffix(" 00:00") if self.time else ""
        return f"{when} {self.name or self.id}".strip()


@dataclass(frozen=True)
class Site:
    network: str = ""
    code: str = ""
    name: str = ""
    place: Place | None = None
    elevation_m: float | None = None
    sensor_depth_m: float | None = None
    vs30_m_s: float | None = None
    ec8_class: str = ""


@dataclass(frozen=True)
class Instrument:
    name: str = ""
    is_analogue: bool = False
    frequency_hz: float | None = None
    damping: float | None = None
    full_scale_m_s2: float | None = None

    @property
    def is_correctable(self) -> bool:
        return self.is_analogue and bool(self.frequency_hz and self.damping)


@dataclass(frozen=True)
class Processing:
    """How a record was filtered, by its agency or by us."""

    low_hz: float | None = None
    high_hz: float | None = None
    filter_type: str = ""
    order: int | None = None
    description: str = ""
    initial_velocity_m_s: float = 0.0
    pad_s: float = 0.0
    """What has been put before the recorder's first sample."""

    def usable(self, periods_s: Iterable[float]) -> list[bool]:
        """Whether each oscillator's frequency lies in the pass band. An unknown corner sets no bound."""
        shortest_s, longest_s = 1 / (self.high_hz or np.inf), 1 / self.low_hz if self.low_hz else np.inf
        return [bool(0.9999 * shortest_s <= period_s <= 1.0001 * longest_s) for period_s in periods_s]


@dataclass(frozen=True)
class Header:
    site: Site
    channel: str
    location: str = ""
    orientation: Orientation | None = None
    start: datetime | None = None
    """Of the first sample, in UTC."""
    earthquake: Earthquake = Earthquake()
    instrument: Instrument = Instrument()
    processing: Processing | None = None
    """None for a record that has not been processed."""
    is_late_triggered: bool | None = None
    stated_distance_m: float | None = None
    stated_peak_m_s2: float | None = None

    @property
    def id(self) -> str:
        return channel_id(self.site.network, self.site.code, self.location, self.channel)

    @property
    def is_vertical(self) -> bool:
        return self.orientation is not None and abs(self.orientation.dip_deg) > 45

    @property
    def distance_m(self) -> float | None:
        """From the epicentre."""
        if self.earthquake.place and self.site.place:
            return path_between(self.earthquake.place, self.site.place).distance_m
        return self.stated_distance_m


@dataclass(frozen=True, eq=False)
class Accelerogram:
    header: Header
    acceleration_m_s2: Floats
    dt_s: float
    """The mean interval, where the samples are unevenly spaced."""
    times_s: Floats | None = None
    """Rising from zero; only for unevenly spaced samples."""
    warnings: tuple[str, ...] = ()

    @property
    def sample_times_s(self) -> Floats:
        even_s = self.dt_s * np.arange(self.acceleration_m_s2.size, dtype=np.float64)
        return even_s if self.times_s is None else self.times_s

    @property
    def jerk_m_s3(self) -> Floats:
        """Between each sample and the next."""
        return np.asarray(np.diff(self.acceleration_m_s2) / np.diff(self.sample_times_s))
