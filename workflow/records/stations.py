"""The stations that recorded the event: where they are, and how their sensors point and respond."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from asperity.engine.earth.geodesy import EARTH_RADIUS_M, Origin, Place, path_between
from asperity.engine.errors import InputError
from asperity.engine.signal.record import Orientation, Record, sensor_of, station_of
from asperity.engine.signal.response import Response
from asperity.engine.signal.rotation import are_distinct, axis_named
from asperity.engine.wording import first_few
from asperity.formats.dates import format_time
from asperity.formats.stations.metadata import Metadata
from asperity.formats.stations.readers import read_metadata
from asperity.workflow.records.event import event
from asperity.workflow.records.intake import files_for, metadata_paths, read_headers
from asperity.workflow.records.settings import RecordStudySettings
from asperity.workflow.stage import Context, Exclusion, stage

_NEAR_EVENT = (timedelta(minutes=10), timedelta(hours=1))
_SAME_PLACE_M = 1000.0
_PROBED_HZ = np.array([1e-3, 0.1, 1.0, 100.0])
_LETTERS = {"EW": "E", "NS": "N", "UD": "Z"}


@dataclass(frozen=True, eq=False)
class Instrument:
    """One channel's metadata at the time of the event."""

    id: str
    files: tuple[Path, ...]
    """Of its records."""
    orientation: Orientation | None
    response: Response | None
    lack: str = ""
    """Why there is no response."""


@dataclass(frozen=True, eq=False)
class Station:
    code: str
    """NET.STA."""
    place: Place
    elevation_m: float | None
    distance_m: float
    azimuth_deg: float
    back_azimuth_deg: float
    instruments: tuple[Instrument, ...]
    polarity: int | None = None
    """Of the P wave: 1 up, -1 down."""
    model: str | None = None
    """The name of its own crustal model, where the station list gives one."""

    @property
    def distance_deg(self) -> float:
        return float(np.degrees(self.distance_m / EARTH_RADIUS_M))

    @property
    def sensors(self) -> tuple[str, ...]:
        """As NET.STA.LOC.BH."""
        return tuple(dict.fromkeys(sensor_of(instrument.id) for instrument in self.instruments))


@dataclass(frozen=True, eq=False)
class Network:
    stations: dict[str, Station]
    """By NET.STA, from the nearest to the farthest."""
    excluded: tuple[Exclusion, ...] = ()
    warnings: tuple[str, ...] = ()


def response_of(id: str, metadata: Metadata, time: datetime) -> tuple[Response | None, str]:
    """The response, or else the reason why there is none."""
    reason = "no response"
    if any(entry.response for entry in metadata.of_channel(id, None)):
        reason = f"no response for {time:%Y-%m-%d}, only for other dates"
    for entry in metadata.of_channel(id, time):
        if entry.response is not None:
            try:
                response = entry.response()
            except InputError as error:
                reason = f"no response: {error.cause} in {entry.file.name}"
                continue
            with np.errstate(all="ignore"):
                levels = np.abs(response.at(_PROBED_HZ))
            if np.all((levels > 1e-100) & (levels < 1e100)):
                return response, ""
            reason = f"no response: that in {entry.file.name} is zero or infinite"
    return None, reason


def _orientations(
    pieces: Mapping[str, Record], metadata: Metadata, time: datetime, back_azimuth_deg: float
) -> dict[str, Orientation | None]:
    """For one sensor: from the metadata, else the headers, else the channels' names."""
    found, named = {}, {}
    for id, piece in pieces.items():
        channel = id.rpartition(".")[2].upper()
        named[id] = by_name = axis_named(_LETTERS.get(channel[:2], channel[-1:]), back_azimuth_deg)
        stated = [*(entry.orientation for entry in metadata.of_channel(id, time)), piece.header.orientation]
        # Writers that know no orientation leave zeros, which lay a vertical flat or stand a horizontal up.
        plausible = (
            o for o in stated if o and (not by_name or abs(abs(o.dip_deg) - abs(by_name.dip_deg)) < 45)
        )
        found[id] = next(plausible, by_name)
    known = [orientation for orientation in found.values() if orientation]
    return named if 1 < len(known) <= 3 and not are_distinct(known) else found


def _rotated_response(id: str, metadata: Metadata, time: datetime) -> Response | None:
    """Counts that were rotated to R and T have the response of the horizontals, if those agree."""
    for pair in ("NE", "12"):
        one, other = (response_of(id[:-1] + letter, metadata, time)[0] for letter in pair)
        if one and other and np.abs(one.at(_PROBED_HZ[1:3]) / other.at(_PROBED_HZ[1:3]) - 1).max() < 0.05:
            return one
    return None


def _instruments(
    pieces: Sequence[Record], metadata: Metadata, time: datetime, back_azimuth_deg: float
) -> Iterator[Instrument]:
    sensors: dict[str, dict[str, Record]] = defaultdict(dict)
    for piece in sorted(pieces, key=lambda piece: (piece.id, piece.dt_s)):
        sensors[sensor_of(piece.id)].setdefault(piece.id, piece)
    for sensor in sensors.values():
        is_rotated = all(id[-1] in "ZRT" for id in sensor)
        for id, orientation in _orientations(sensor, metadata, time, back_azimuth_deg).items():
            response, lack = response_of(id, metadata, time)
            if response is None and is_rotated and id[-1] != "Z":
                response = _rotated_response(id, metadata, time)
            files = tuple(dict.fromkeys(piece.file for piece in pieces if piece.id == id))
            yield Instrument(id, files, orientation, response, "" if response else lack)


def _processed_copies(pieces: Sequence[Record], metadata: Metadata, time: datetime) -> list[Record]:
    """Decimated traces that lie beside a sensor's raw records, under the same codes or rotated ones."""
    raw_dt_s: dict[str, float] = {}
    for piece in sorted(pieces, key=lambda piece: piece.dt_s):
        if any(entry.response for entry in metadata.of_channel(piece.id, time)):
            raw_dt_s.setdefault(piece.id, piece.dt_s)
    sensor_dt_s = {sensor_of(id): dt_s for id, dt_s in raw_dt_s.items()}
    return [
        piece
        for piece in pieces
        if piece.dt_s > 1.5 * raw_dt_s.get(piece.id, sensor_dt_s.get(sensor_of(piece.id), np.inf))
    ]


def _left_out(what: str, pieces: Sequence[Record]) -> list[str]:
    names = list(dict.fromkeys(piece.file.name for piece in pieces))
    return [f"{what} are left out: {first_few(names, 1)}"] if names else []


def _near_event(headers: Sequence[Record], time: datetime, warnings: list[str]) -> dict[str, list[Record]]:
    by_station: dict[str, list[Record]] = defaultdict(list)
    for piece in headers:
        if piece.end > time - _NEAR_EVENT[0] and piece.start < time + _NEAR_EVENT[1]:
            by_station[station_of(piece.id)].append(piece)
    if not headers:
        raise InputError("there are no records", "Add waveform files or folders to inputs.records")
    if not by_station:
        nearest = min(headers, key=lambda piece: abs(piece.start - time))
        raise InputError(
            f"no record is near the origin time, {format_time(time)}; the nearest starts at "
            f"{format_time(nearest.start)}",
            "Check origin.time, which is in UTC",
            file=nearest.file,
        )
    ids = {piece.id for pieces in by_station.values() for piece in pieces}
    warnings += _left_out(
        "Records from other times than the event's", [p for p in headers if p.id not in ids]
    )
    return by_station


def find_stations(
    origin: Origin, records: Sequence[Path], metadata: Metadata, polarities: Mapping[str, int] | None = None
) -> Network:
    stations, excluded, warnings = [], [], list[str]()
    by_station = _near_event(read_headers(records), origin.time, warnings)
    copies = _processed_copies([piece for own in by_station.values() for piece in own], metadata, origin.time)
    warnings += _left_out("Decimated copies of raw records", copies)
    for code, own in by_station.items():
        pieces = [piece for piece in own if piece not in copies]
        entries = metadata.of_station(code, origin.time)
        sites = [(e.place, e.elevation_m) for e in entries] + [
            (p.header.place, p.header.elevation_m) for p in pieces
        ]
        if (place := next((place for place, _ in sites if place), None)) is None:
            excluded += [
                Exclusion(id, "no coordinates") for id in dict.fromkeys(piece.id for piece in pieces)
            ]
            continue
        current = {
            entry.place: entry.file for entry in entries if entry.place and entry.holds_at(origin.time)
        }
        for other, file in current.items():
            if other != place and (apart_m := path_between(place, other).distance_m) > _SAME_PLACE_M:
                warnings.append(
                    f"{code}: {file.name} puts it {apart_m / 1e3:.1f} km from the place that is used"
                )
        path = path_between(origin, place)
        picked = (sign for key, sign in (polarities or {}).items() if key == code or f".{code}".endswith(key))
        station = Station(
            code,
            place,
            next((elevation_m for _, elevation_m in sites if elevation_m is not None), None),
            path.distance_m,
            path.azimuth_deg,
            path.back_azimuth_deg,
            tuple(_instruments(pieces, metadata, origin.time, path.back_azimuth_deg)),
            next((entry.polarity for entry in entries if entry.polarity), next(picked, None)),
        )
        stations.append(replace(station, model=next((entry.model for entry in entries if entry.model), None)))
    if not stations:
        piece = next(iter(by_station.values()))[0]
        raise InputError(
            "nothing gives the coordinates of this station, or of any other",
            "Add StationXML, a .stn list or a CSV table of stations to inputs.stations",
            file=piece.file,
            channel=piece.id,
        )
    stations.sort(key=lambda station: (station.distance_m, station.code))
    return Network(
        {station.code: station for station in stations}, tuple(excluded), tuple(dict.fromkeys(warnings))
    )


def load_metadata(paths: Sequence[Path]) -> Metadata:
    return read_metadata(files_for("stations", paths))


@stage("Reading the stations", settings=("inputs.records", "inputs.stations"), needs=(event,))
def stations(context: Context[RecordStudySettings]) -> Network:
    inputs, found = context.settings.inputs, context.result(event)
    metadata = load_metadata(metadata_paths(inputs))
    network = find_stations(found.origin, inputs.records, metadata, found.polarities)
    context.remarks.excluded.extend(network.excluded)
    context.remarks.warnings.extend(network.warnings)
    return network
