"""Downloads an event, its records and their responses into a folder that `asperity new` can read."""

import io
import json
import math
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import asdict, dataclass
from datetime import timedelta
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path
from typing import Any

from asperity.engine.earth.geodesy import EARTH_RADIUS_M, Origin, Place, path_between, signed_deg
from asperity.engine.errors import InputError
from asperity.formats.atomic import replacing, write_text
from asperity.formats.dates import format_time
from asperity.formats.events.catalogues import event_quakeml, largest_event
from asperity.formats.fdsn import Service, ServiceError
from asperity.formats.obspy_calls import plugin, reading
from asperity.formats.stations.readers import read_entries
from asperity.formats.waveforms.readers import read_pieces
from asperity.workflow.records.event import find_event
from asperity.workflow.records.settings import OriginSettings

_REQUEST_FILE = ".fetch.json"
_TIME_TOLERANCE = timedelta(seconds=30)
_CONNECTIONS = 3
"""Data centres ask for no more than about five at once."""
_M_PER_DEGREE = math.radians(EARTH_RADIUS_M)


@dataclass(frozen=True)
class Request:
    """What is left as None is suggested from the magnitude and the distances."""

    service: str
    event_service: str | None = None
    event_id: str | None = None
    origin: OriginSettings | None = None
    """A time alone is looked up; with an epicentre, no event service is needed."""
    min_distance_km: float = 0.0
    max_distance_km: float | None = None
    networks: str = "*"
    stations: str = "*"
    channels: str = "HH?,BH?"
    """In order of preference: each sensor's records come in the first that it has."""
    before_s: float = 300.0
    after_s: float | None = None


@dataclass(frozen=True)
class Patience:
    retries: int = 4
    timeout_s: float = 120.0
    first_wait_s: float = 1.0


@dataclass(frozen=True)
class Fetched:
    origin: Origin
    downloaded: list[str]
    kept: list[str]
    """Those that an earlier run had finished."""
    empty: list[str]
    failed: dict[str, str]


@dataclass(frozen=True)
class _Sensor:
    network: str
    station: str
    location: str
    channels: tuple[str, ...]

    @property
    def name(self) -> str:
        """Fit for a file's name, whatever the server calls it."""
        codes = (self.network, self.station, self.location, self.channels[0][:-1])
        return ".".join(re.sub(r"[^\w-]", "_", code) for code in codes).lstrip(".")


def _keep(path: Path, check: Callable[[Path], object], content: bytes) -> bool:
    """A file is under its own name only once it is whole and readable, which is all that resuming needs."""
    with replacing(path) as temporary:
        temporary.write_bytes(content)
        check(temporary)
    return True


def _whole_records(path: Path) -> None:
    if any(piece.notes for piece in read_pieces(path)):
        raise InputError("the records came cut short")


def _claim(folder: Path, request: Request) -> None:
    """Records of another event or window must not pass for finished downloads."""
    given = request.origin.model_dump(mode="json", exclude_none=True) if request.origin else {}
    wanted = {key: getattr(request, key) for key in ("event_id", "before_s", "after_s")} | given
    earlier = None
    with suppress(OSError, ValueError):
        earlier = json.loads((folder / _REQUEST_FILE).read_bytes())
    if (folder / "event.xml").exists() and earlier != wanted:
        raise InputError("holds another event or time window", "Choose another folder", file=folder)
    write_text(folder / _REQUEST_FILE, json.dumps(wanted))


def _event(path: Path, request: Request, service: Service) -> Origin:
    given = request.origin or OriginSettings()
    if not path.exists():
        if request.event_id is not None:
            content = service.ask("events", largest_event, eventid=request.event_id)
        elif given.time is None:
            raise InputError("nothing says which event is wanted", "Give --event-id or --time")
        elif given.latitude is not None and given.longitude is not None:
            content = event_quakeml(find_event(given, None, []).origin)
        else:
            times = {"starttime": given.time - _TIME_TOLERANCE, "endtime": given.time + _TIME_TOLERANCE}
            content = service.ask("events", largest_event, **times)
        if content is None:
            wanted = request.event_id or (given.time and f"at {format_time(given.time)}")
            raise InputError(
                f"the service knows no event {wanted}",
                "Try another --event-service, or give --time, --latitude and --longitude",
            )
        _keep(path, lambda file: find_event(OriginSettings(), file, []), content)
    return find_event(OriginSettings(), path, []).origin


def _sensors(patterns: Sequence[str], content: bytes) -> dict[_Sensor, Place]:
    channels: dict[tuple[str, str, str], set[str]] = defaultdict(set)
    places = {}
    with reading(Path("the list of stations"), "StationXML"):
        for network in plugin("inventory", "STATIONXML", "readFormat")(io.BytesIO(content)):
            for station in network:
                for channel in station:
                    site = (network.code, station.code, channel.location_code.strip())
                    channels[site].add(channel.code)
                    places[site] = Place(float(station.latitude), float(station.longitude))
    sensors = {}
    for site, codes in sorted(channels.items()):
        taken: dict[str, str] = {}  # By the instrument's letter: H, N...
        wanted = [code for pattern in patterns for code in sorted(codes) if fnmatchcase(code, pattern)]
        for code in wanted:
            taken.setdefault(code[1:2], code[:-1])
        for band in taken.values():
            own = tuple(sorted({code for code in wanted if code[:-1] == band}))
            sensors[_Sensor(*site, own)] = places[site]
    return sensors


def _download(folder: Path, service: Service, times: dict[str, Any], sensor: _Sensor) -> tuple[str, str]:
    """The outcome's name, and the reason if it failed. Responses come last: records may not be there."""
    records = folder / "waveforms" / f"{sensor.name}.mseed"
    metadata = folder / "stations" / f"{sensor.name}.xml"
    if records.exists() and metadata.exists():
        return "kept", ""
    query = times | {
        "network": sensor.network,
        "station": sensor.station,
        "location": sensor.location or "--",
    }
    query["channel"] = ",".join(sensor.channels)
    try:
        if not (
            records.exists() or service.ask("waveforms", partial(_keep, records, _whole_records), **query)
        ):
            return "empty", ""
        if not service.ask("stations", partial(_keep, metadata, read_entries), level="response", **query):
            return "failed", "the service has records but no responses"
    except ServiceError as error:
        return "failed", error.cause
    return "downloaded", ""


def fetch(
    folder: Path, request: Request, patience: Patience, report: Callable[[float, str], None]
) -> Fetched:
    """`report` takes the fraction done and what is going on."""
    service = Service(request.service, **asdict(patience))
    event_service = Service(request.event_service or request.service, **asdict(patience))
    if request.max_distance_km is not None and request.max_distance_km <= request.min_distance_km:
        raise InputError("the greatest distance is not above the least", "Change --max-distance-km")
    _claim(folder, request)
    report(0.0, "Asking for the event")
    origin = _event(folder / "event.xml", request, event_service)
    # Out to where long periods commonly stay above the noise: 100 km at magnitude 3, 1000 km from 7.
    usual_km = min(100 * 10 ** (max((origin.magnitude or 5.0) - 3, 0) / 4), 1000) + request.min_distance_km
    farthest_km = request.max_distance_km or usual_km
    start = origin.time - timedelta(seconds=request.before_s)
    report(0.0, "Asking for the stations")
    patterns = [pattern.strip().upper() for pattern in request.channels.split(",")]
    sensors = service.ask(
        "stations",
        partial(_sensors, patterns),
        starttime=start,
        endtime=origin.time,
        level="channel",
        channel=",".join(patterns),
        network=request.networks,
        station=request.stations,
        latitude=origin.latitude_deg,
        longitude=signed_deg(origin.longitude_deg),
        minradius=min(request.min_distance_km * 1e3 / _M_PER_DEGREE, 180),
        maxradius=min(farthest_km * 1e3 / _M_PER_DEGREE, 180),
    )
    if not sensors:
        raise InputError(
            f"the service has no {request.channels} channels {request.min_distance_km:.0f} to "
            f"{farthest_km:.0f} km from the event",
            "Widen --max-distance-km or --channels, or try another --service",
        )
    distances_m = {sensor: path_between(origin, place).distance_m for sensor, place in sensors.items()}
    after_s = request.after_s or min(400 + max(distances_m.values()) / 2000, 3600)
    times = {"starttime": start, "endtime": origin.time + timedelta(seconds=after_s)}
    ordered = sorted(sensors, key=distances_m.__getitem__)

    report(0.0, activity := f"Downloading {len(ordered)} sensors")
    outcomes = []
    with ThreadPoolExecutor(_CONNECTIONS) as pool:
        try:
            for outcome_and_reason in pool.map(partial(_download, folder, service, times), ordered):
                outcomes.append(outcome_and_reason)
                report(len(outcomes) / len(ordered), activity)
        finally:
            service.stop()
    names: dict[str, dict[str, str]] = defaultdict(dict)
    for sensor, (outcome, reason) in zip(ordered, outcomes, strict=True):
        names[outcome][sensor.name] = reason
    return Fetched(origin, [*names["downloaded"]], [*names["kept"]], [*names["empty"]], names["failed"])
