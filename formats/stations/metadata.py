"""What station files say, and which of it applies to a record."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from asperity.engine.earth.geodesy import Place
from asperity.engine.signal.record import Orientation
from asperity.engine.signal.response import Response
from asperity.formats.text import Line


@dataclass(frozen=True)
class Entry:
    """A statement about a station or one of its channels. A code of None fits any."""

    file: Path
    station: str | None
    """None where only the file's name can tell which channel is meant."""
    network: str | None = None
    location: str | None = None
    channel: str | None = None
    start: datetime | None = None
    end: datetime | None = None
    place: Place | None = None
    elevation_m: float | None = None
    orientation: Orientation | None = None
    response: Callable[[], Response] | None = None
    """Worked out when asked for, since an inventory holds many that no record needs."""
    polarity: int | None = None
    """Of the P wave: 1 up, -1 down."""
    model: str | None = None
    is_listed: bool = False
    """From a plain list, whose rounded coordinates yield to an inventory's."""

    def holds_at(self, time: datetime) -> bool:
        return (self.start is None or self.start <= time) and (self.end is None or time <= self.end)


def place_on(line: Line, latitude_deg: float, longitude_deg: float) -> Place:
    if not (abs(latitude_deg) <= 90 and abs(longitude_deg) <= 360):
        raise line.error(
            f"latitude {latitude_deg:g} and longitude {longitude_deg:g} are not on the Earth",
            "Check the order of the two, and give them in degrees",
        )
    return Place(latitude_deg, longitude_deg)


def _squeezed(text: str) -> str:
    return re.sub(r"[\W_]", "", text.upper())


def _name_fit(file: Path, id: str) -> int:
    """How well a name such as SAC_PZs_IU_RCBR_BH1_00_2015.001 or DAVABHZ.pz fits; 0 if it does not."""
    network, station, location, channel = map(_squeezed, id.split("."))
    name = re.sub(r"^(SAC)?[._]?PZS?[._]|\.(SAC[._]?)?(PZS?|RESP|TXT)$", "", file.name.upper())
    name = _squeezed(re.sub(r"[._]+\d{4}[.-]\d.*", "", name))
    spellings = [
        *(net + station + rest for net in (network, "") for rest in (location + channel, channel + location)),
        network + station + channel,
        station + channel,
        station + "BH" + channel[-1:],  # ISOLA's own interface calls every channel BH.
    ]
    if name in spellings:
        return len(spellings) + 1 - spellings.index(name)
    return int(not network and name[2:] in spellings)


class Metadata:
    def __init__(self, entries: Iterable[Entry]) -> None:
        self._by_station: dict[str | None, list[Entry]] = defaultdict(list)
        for entry in entries:
            self._by_station[entry.station and entry.station.upper()].append(entry)

    def __bool__(self) -> bool:
        return any(self._by_station.values())

    def of_station(self, code: str, time: datetime) -> list[Entry]:
        """For NET.STA, the most trusted first. Other epochs come last: stations seldom move."""
        network, _, station = code.upper().partition(".")
        found = [
            entry
            for entry in self._by_station.get(station, ())
            if not network or not entry.network or entry.network.upper() == network
        ]
        return sorted(found, key=lambda entry: (not entry.holds_at(time), entry.is_listed))

    def of_channel(self, id: str, time: datetime | None) -> list[Entry]:
        """The best fit first, and of overlapping epochs the latest. A time of None fits every epoch."""
        network, station, location, channel = id.upper().split(".")
        own = [
            entry
            for entry in self._by_station.get(station, ())
            if (not network or not entry.network or entry.network.upper() == network)
            and (time is None or entry.holds_at(time))
        ]
        codes = {(entry.channel or "").upper() for entry in own}
        if not network and channel and channel not in codes:
            # GCF and the like store no band code, so one sensor that differs only in that is the one meant.
            alike = [code for code in codes if len(code) == 3 and code.endswith(channel[-2:])]
            channel = alike[0] if len(alike) == 1 else channel
        same = [entry for entry in own if (entry.channel or "").upper() == channel]
        found = [entry for entry in same if entry.location is None or entry.location.upper() == location]
        if not found and not location and len({entry.location for entry in same}) == 1:
            found = same  # The record's format has no location code, and there is only one sensor.
        found.sort(key=lambda entry: -entry.start.timestamp() if entry.start else float("inf"))
        unnamed = [
            entry
            for entry in self._by_station.get(None, ())
            if station in entry.file.name.upper() and _name_fit(entry.file, id)
        ]
        return found + sorted(unnamed, key=lambda entry: -_name_fit(entry.file, id))
