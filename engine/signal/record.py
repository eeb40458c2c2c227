"""A channel's samples as a file holds them."""

from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.earth.geodesy import Place


@dataclass(frozen=True)
class Orientation:
    """The direction of positive motion. Azimuth runs clockwise from north; dip is down from level."""

    azimuth_deg: float
    dip_deg: float

    @property
    def north_east_up(self) -> Floats:
        azimuth, dip = np.radians(self.azimuth_deg), np.radians(self.dip_deg)
        return np.array([np.cos(dip) * np.cos(azimuth), np.cos(dip) * np.sin(azimuth), -np.sin(dip)])


UP, NORTH, EAST = Orientation(0.0, -90.0), Orientation(0.0, 0.0), Orientation(90.0, 0.0)


@dataclass(frozen=True)
class EventHints:
    """As much of the event as a header gives."""

    time: datetime | None = None
    latitude_deg: float | None = None
    longitude_deg: float | None = None
    depth_m: float | None = None
    magnitude: float | None = None


@dataclass(frozen=True)
class Header:
    """What a file says besides its samples. Values that are absent or implausible are None."""

    place: Place | None = None
    elevation_m: float | None = None
    orientation: Orientation | None = None
    event: EventHints = EventHints()
    picks: dict[str, datetime] = field(default_factory=dict)
    """By SAC's names: a, t0, t1..."""
    unit_is_nominal: bool = False
    """The unit is the format's convention (SAC's nanometres), which many writers ignore."""


@dataclass(frozen=True)
class Span:
    start_s: float
    end_s: float

    @property
    def length_s(self) -> float:
        return self.end_s - self.start_s


@dataclass(frozen=True, eq=False)
class Record:
    id: str
    """NET.STA.LOC.CHA."""
    start: datetime
    """Of the first sample, in UTC."""
    dt_s: float
    samples: Floats
    unit: str | None = None
    """"counts", a key of `units.UNITS`, or None where the file does not say."""
    file: Path = Path()
    header: Header = field(default_factory=Header)
    gaps: tuple[Span, ...] = ()
    """After `start`. The samples there are a straight line from one side to the other."""
    overlaps: tuple[Span, ...] = ()
    """Times that were recorded twice, with different samples; the earlier ones are kept."""
    repeated_s: float = 0.0
    """How much was recorded twice with the same samples, which does no harm."""
    notes: tuple[str, ...] = ()
    """What the user should know about the file, such as that it was cut short."""

    @property
    def duration_s(self) -> float:
        return (len(self.samples) - 1) * self.dt_s

    @property
    def end(self) -> datetime:
        return self.start + timedelta(seconds=self.duration_s)

    def between(self, start: datetime, end: datetime) -> "Record | None":
        """The part within these times, or None if that is less than two samples."""
        first = max(int(np.ceil((start - self.start).total_seconds() / self.dt_s)), 0)
        last = min(int((end - self.start).total_seconds() // self.dt_s), len(self.samples) - 1)
        if last <= first:
            return None
        from_s, to_s = first * self.dt_s, last * self.dt_s

        def within(spans: tuple[Span, ...]) -> tuple[Span, ...]:
            inside = (span for span in spans if span.end_s > from_s and span.start_s < to_s)
            return tuple(Span(max(s.start_s, from_s) - from_s, min(s.end_s, to_s) - from_s) for s in inside)

        return replace(
            self,
            start=self.start + timedelta(seconds=from_s),
            samples=self.samples[first : last + 1],
            gaps=within(self.gaps),
            overlaps=within(self.overlaps),
        )


def channel_id(network: str, station: str, location: str, channel: str) -> str:
    """Dots inside a code would shift the parts, and "--" is how many write an empty location."""
    codes = [code.strip().replace(".", "_") for code in (network, station, location, channel)]
    return ".".join([*codes[:2], "" if codes[2] in ("--", "__") else codes[2], codes[3]])


def station_of(id: str) -> str:
    """NET.STA."""
    return ".".join(id.split(".")[:2])


def sensor_of(id: str) -> str:
    """The id without the component: NET.STA.LOC.BH. K-NET's EW, NS2 and the like count as components."""
    site, _, channel = id.rpartition(".")
    if channel[:2].upper() in ("EW", "NS", "UD"):
        return f"{site}.{channel[2:]}"
    return f"{site}.{channel[:-1]}"
