"""Any record file as accelerograms in m/s², with their stations and events filled in."""

import threading
from collections import defaultdict
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from datetime import timedelta
from functools import lru_cache
from pathlib import Path

import numpy as np

from asperity.engine.arrays import Floats, Spectra
from asperity.engine.errors import InputError
from asperity.engine.motion.accelerogram import Accelerogram, Earthquake, Header, Site
from asperity.engine.signal.band import apply_transfer
from asperity.engine.signal.record import EventHints, Record
from asperity.engine.signal.response import Response
from asperity.engine.signal.tapers import tapered
from asperity.engine.signal.trend import detrended
from asperity.engine.signal.units import COUNTS, UNITS
from asperity.formats.accelerograms import fields, sac
from asperity.formats.accelerograms.readers import checked, has_columns, is_agency_file, read_accelerograms
from asperity.formats.events.event import ListedEvent
from asperity.formats.events.readers import read_events
from asperity.formats.stations.metadata import Metadata
from asperity.formats.text import read_bytes
from asperity.formats.waveforms.packed import is_gzipped, unpacked
from asperity.formats.waveforms.readers import join_channels, read_pieces, waveform_format
from asperity.workflow.input_files import files_under
from asperity.workflow.motion.settings import MotionSettings
from asperity.workflow.records.records import unit_of
from asperity.workflow.records.stations import load_metadata, response_of

_LONGEST_GAP = timedelta(seconds=10)  # Pieces farther apart are separate triggers.
_LONGEST_TRAVEL = timedelta(minutes=5)
_MOST_BOOST = 100.0
_ONE_AT_A_TIME = threading.Lock()  # ObsPy's readers report through the process's one list of warnings.


@dataclass(frozen=True)
class Reading:
    """All that the reading of a file depends on, besides the file."""

    units: str | None
    dt_s: float | None
    stations: tuple[Path, ...]
    event: Path | None
    origin: EventHints
    stamps: tuple[int, ...]
    """When the station and event files last changed."""

    @staticmethod
    def of(settings: MotionSettings) -> "Reading":
        inputs, origin = settings.inputs, settings.origin
        depth_m = fields.scaled(origin.depth_km, 1e3)
        files = files_under(filter(None, (*inputs.stations, inputs.event)))
        return Reading(
            settings.records.units,
            settings.records.dt_s,
            tuple(inputs.stations),
            inputs.event,
            EventHints(origin.time, origin.latitude, origin.longitude, depth_m, origin.magnitude),
            tuple(map(_stamp, files)),
        )


@dataclass(frozen=True, eq=False)
class Loaded:
    records: list[Accelerogram] = field(default_factory=list)
    errors: list[InputError] = field(default_factory=list)
    """Of the channels that cannot be turned into acceleration."""


def _stamp(path: Path) -> int:
    return path.stat().st_ctime_ns if path.exists() else 0


@lru_cache(maxsize=1)
def surroundings(reading: Reading) -> tuple[Metadata, list[ListedEvent]]:
    return load_metadata(reading.stations), read_events(reading.event) if reading.event else []


def _overruled(earthquake: Earthquake, hints: EventHints) -> Earthquake:
    place = earthquake.place
    latitude = place.latitude_deg if hints.latitude_deg is None and place else hints.latitude_deg
    longitude = place.longitude_deg if hints.longitude_deg is None and place else hints.longitude_deg
    given = {"time": hints.time, "depth_m": hints.depth_m, "place": fields.place_of(latitude, longitude)}
    if hints.magnitude is not None:
        earthquake = replace(earthquake, magnitude=hints.magnitude, magnitude_type="")
    return replace(earthquake, **{name: value for name, value in given.items() if value is not None})  # type: ignore[arg-type]


def _completed(record: Accelerogram, reading: Reading) -> Accelerogram:
    """The event file overrules the header's event, and [origin] overrules both."""
    (metadata, events), header = surroundings(reading), record.header
    earthquake, site = header.earthquake, header.site
    if (start := header.start) and events:
        end = start + timedelta(seconds=record.dt_s * record.acceleration_m_s2.size)
        events = [e for e in events if e.hints.time and start - _LONGEST_TRAVEL <= e.hints.time <= end]
        events = sorted(events, key=lambda event: abs((event.hints.time or start) - start))[:1]
    if len(events) == 1:
        earthquake = _overruled(replace(earthquake, name=events[0].name or earthquake.name), events[0].hints)
    if metadata and (when := header.start or earthquake.time):
        entries = metadata.of_channel(header.id, when) + metadata.of_station(
            f"{site.network}.{site.code}", when
        )
        if entry := next((entry for entry in entries if entry.place), None):
            site = replace(site, place=entry.place, elevation_m=entry.elevation_m)
    return replace(
        record, header=replace(header, site=site, earthquake=_overruled(earthquake, reading.origin))
    )


def _acceleration_m_s2(record: Record, response: Response) -> Floats:
    if response.senses == 2:  # A digital accelerometer is flat over the band of interest.
        gain = complex(response.at(np.array([1.0]), 2)[0])
        return record.samples / float(np.copysign(abs(gain), gain.real))

    def inverse(omegas_rad_s: Spectra) -> Spectra:
        frequencies_hz = np.maximum(omegas_rad_s.real / (2 * np.pi), 1e-6)
        sensed = response.at(frequencies_hz, response.senses)
        sensed *= np.maximum(np.abs(sensed).max() / _MOST_BOOST / (np.abs(sensed) + 1e-300), 1)
        return np.asarray((1j * omegas_rad_s) ** (2 - response.senses) / (sensed + 1e-300))

    edge = record.samples.size // 100
    return apply_transfer(
        tapered(detrended(record.samples), edge, edge), record.dt_s, inverse, record.duration_s
    )


def _from_waveform(record: Record, reading: Reading) -> Accelerogram:
    metadata = surroundings(reading)[0]
    response, lack = response_of(record.id, metadata, record.start)
    processing, is_ours = sac.own_processing(record.file)
    if is_ours and record.unit != "nm/s2":
        raise fields.NotAccelerationError(record.file, "velocity or displacement")
    unit, remark = ("nm/s2", "") if is_ours else unit_of(record, response, reading.units)
    if (response := response if unit == COUNTS else Response.flat(UNITS[unit])) is None:
        remedy = "Add its StationXML to inputs.stations, or set records.units if it is not in counts"
        raise InputError(lack, remedy, file=record.file, channel=record.id)
    network, station, location, channel = record.id.split(".")
    stated = (entry.orientation for entry in metadata.of_channel(record.id, record.start))
    header = Header(
        Site(network, station, place=record.header.place, elevation_m=record.header.elevation_m),
        channel,
        location,
        next(
            filter(None, stated), record.header.orientation or fields.orientation_named(f"HN{channel[-1:]}")
        ),
        record.start,
        _overruled(Earthquake(), record.header.event),
        processing=processing,
    )
    gaps = (
        f"a gap of {gap.length_s:.3g} s at {gap.start_s:.1f} s is bridged by a line"
        for gap in record.gaps[:3]
    )
    derived = "" if response.senses == 2 else "its acceleration is derived from velocity or displacement"
    warnings = tuple(filter(None, (*record.notes, remark, derived, *response.doubts, *gaps)))
    samples = _acceleration_m_s2(record, response) if record.samples.size > 2 else record.samples
    return checked(Accelerogram(header, samples, record.dt_s, warnings=warnings), record.file)


def _triggers(path: Path) -> Iterator[Record]:
    runs: dict[str, list[list[Record]]] = defaultdict(list)
    for piece in sorted(read_pieces(path), key=lambda piece: piece.start):
        if not runs[piece.id] or piece.start - runs[piece.id][-1][-1].end > _LONGEST_GAP:
            runs[piece.id].append([])
        runs[piece.id][-1].append(piece)
    return (record for id in sorted(runs) for run in runs[id] for record in join_channels(run))


@lru_cache(maxsize=3)  # A file with many stations is asked for once for each.
def _load(path: Path, reading: Reading, stamp: int) -> Loaded:
    """`stamp` is only part of the key, so that a file that has changed is read again."""
    loaded = Loaded()
    with unpacked(path) if is_gzipped(read_bytes(path, 3)) else nullcontext(path) as plain:
        if is_agency_file(plain) or (has_columns(plain) and not waveform_format(plain)):
            unit = UNITS.get(reading.units or "")
            size_m_s2 = unit.in_si if unit and unit.derivative == 2 else None
            loaded.records.extend(read_accelerograms(plain, size_m_s2, reading.dt_s))
    if not loaded.records:
        for record in _triggers(path):
            try:
                loaded.records.append(_from_waveform(record, reading))
            except fields.NotAccelerationError:
                raise
            except InputError as error:
                error.channel = record.id
                loaded.errors.append(error)
    return Loaded([_completed(record, reading) for record in loaded.records], loaded.errors)


def load(path: Path, reading: Reading) -> Loaded:
    with _ONE_AT_A_TIME:
        return _load(path, reading, _stamp(path))
