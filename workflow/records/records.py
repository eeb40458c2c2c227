"""Every channel as ground velocity, with its faults. Nothing here depends on the band or on exclusions."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from asperity.engine.earth.geodesy import Origin
from asperity.engine.errors import InputError
from asperity.engine.progress import Progress, unwatched
from asperity.engine.signal.correction import ground_velocity, sampling_for
from asperity.engine.signal.faults import Fault
from asperity.engine.signal.quality import are_counts, find_faults, without_padding
from asperity.engine.signal.record import Record, sensor_of
from asperity.engine.signal.response import Response
from asperity.engine.signal.trace import Trace
from asperity.engine.signal.units import COUNTS, UNITS
from asperity.engine.threads import map_threads
from asperity.engine.wording import first_few
from asperity.formats.isola.records import ColumnOrder, in_order
from asperity.formats.waveforms.readers import join_channels, read_pieces
from asperity.workflow.records.codes import unmatched
from asperity.workflow.records.event import event
from asperity.workflow.records.settings import RecordStudySettings, Shift, shift_of
from asperity.workflow.records.stations import (
    Instrument,
    Network,
    Station,
    find_stations,
    load_metadata,
    stations,
)
from asperity.workflow.records.steps import Step, apply_steps
from asperity.workflow.stage import Context, Exclusion, Stage, stage

FASTEST_M_S = 14e3
"""No first arrival covers its distance along the surface faster, short of the core's shadow."""
_FEWEST_SAMPLES = 16


@dataclass(frozen=True)
class Extent:
    """How much of a station's records is kept: seconds around the origin, and frequencies."""

    before_s: float
    after_s: float
    highest_hz: float = np.inf


Reach = Callable[[Station, Network], Extent]


def regional_reach(station: Station, network: Network) -> Extent:
    """Past the slowest surface waves at the farthest station, and up to a hundred wavelengths of path."""
    farthest_m = max(other.distance_m for other in network.stations.values())
    return Extent(400.0, 500.0 + farthest_m / 1500, max(2.0, 300e3 / max(station.distance_m, 1.0)))


def teleseismic_reach(station: Station, network: Network) -> Extent:
    """Some ten minutes past the S wave."""
    return Extent(300.0, 900.0 + station.distance_m / 7000, 4.0)


def local_reach(station: Station, network: Network) -> Extent:
    """At the full rate."""
    return Extent(60.0, 300.0 + station.distance_m / 1500)


@dataclass(frozen=True, eq=False)
class Records:
    traces: dict[str, Trace]
    """By id, from the nearest station to the farthest. Those with faults are among them."""
    excluded: tuple[Exclusion, ...] = ()
    """Channels that cannot be turned into ground motion at all."""
    warnings: tuple[str, ...] = ()
    picks: dict[str, dict[str, float]] = field(default_factory=dict)
    """By id, the markers in the file's header (a, t0, t1...), in seconds after the origin."""


def unit_of(record: Record, response: Response | None, units: str | None) -> tuple[str, str]:
    """The unit of the samples, and what the user should know about that choice."""
    if units is not None and (record.unit is None or record.header.unit_is_nominal):
        return units, ""
    if record.unit is None:
        return COUNTS, ""
    if not record.header.unit_is_nominal:
        overruled = units not in (None, record.unit)
        return record.unit, f"the file says {record.unit}, which overrules records.units" if overruled else ""
    if response is not None and are_counts(record.samples):
        return COUNTS, "the header says ground motion, but whole numbers with a response are taken as counts"
    return record.unit, f"read as {record.unit}, as the SAC header says; set records.units if that is wrong"


def _check_nominal_units(records: Sequence[Record]) -> None:
    """Many programs write metres under SAC's flag for nanometres, and no earthquake is as small as that."""
    if records and max(np.abs(record.samples).max() for record in records) < 1:
        raise InputError(
            f"its header means {records[0].unit} by SAC's convention, but its samples are too small for that",
            f"Set records.units to their unit, such as {str(records[0].unit)[1:]}",
            file=records[0].file,
        )


def _trace_faults(record: Record, response: Response, unit: str, time: datetime) -> tuple[Fault, ...]:
    start_s = (record.start - time).total_seconds()
    faults = [fault.shifted(start_s) for fault in find_faults(record, response)]
    if unit == COUNTS and 0 < np.ptp(record.samples) < 1:
        faults.insert(0, Fault("scale", "its samples are too small to be counts; set records.units"))
    return tuple(faults)


class _Preparation:
    def __init__(
        self,
        origin: Origin,
        network: Network,
        units: str | None,
        reach: Reach,
        shifts: Sequence[Shift],
        columns: ColumnOrder,
        steps: Sequence[Step],
    ) -> None:
        self._origin, self._network, self._units, self._shifts = origin, network, units, shifts
        self._columns, self._steps = columns, steps
        self._extents = {code: reach(station, network) for code, station in network.stations.items()}
        self.excluded: list[Exclusion] = []
        self.remarks: dict[str, list[str]] = defaultdict(list)
        self.notes: list[str] = []
        self.pieces: dict[str, list[Record]] = defaultdict(list)

    def _times(self, extents: Sequence[Extent]) -> tuple[datetime, datetime]:
        before_s, after_s = max(e.before_s for e in extents), max(e.after_s for e in extents)
        return self._origin.time - timedelta(seconds=before_s), self._origin.time + timedelta(seconds=after_s)

    def read(self, file: Path) -> None:
        for as_read in read_pieces(file, between=self._times(list(self._extents.values()))):
            piece = in_order(as_read, self._columns)
            late = timedelta(seconds=shift_of(self._shifts, piece.id))
            self.pieces[piece.id].append(replace(piece, start=piece.start + late))

    def _usable(self, station: Station, instrument: Instrument) -> tuple[Record, Response, str] | None:
        id, times = instrument.id, self._times([self._extents[station.code]])
        versions = join_channels(part for piece in self.pieces[id] if (part := piece.between(*times)))
        versions = [v for v in versions if len(v.samples) >= _FEWEST_SAMPLES and v.end > self._origin.time]
        if not versions:
            self.excluded.append(Exclusion(id, "no samples at the time of the event"))
            return None
        record = apply_steps(self._steps, without_padding(versions[0]))
        if len(versions) > 1:
            self.remarks["given at several rates or in several units; the fastest is used"].append(id)
        self.notes += record.notes
        unit, remark = unit_of(record, instrument.response, self._units)
        response = instrument.response if unit == COUNTS else Response.flat(UNITS[unit])
        if response is None:
            self.excluded.append(Exclusion(id, instrument.lack))
            return None
        for text in filter(None, (remark, *response.doubts)):
            self.remarks[text].append(id)
        return (
            replace(record, header=replace(record.header, orientation=instrument.orientation)),
            response,
            unit,
        )

    def sensors(self) -> list[tuple[Station, list[tuple[Record, Response, str]]]]:
        found: dict[str, tuple[Station, list[tuple[Record, Response, str]]]] = {}
        for station in self._network.stations.values():
            for instrument in station.instruments:
                if usable := self._usable(station, instrument):
                    found.setdefault(sensor_of(instrument.id), (station, []))[1].append(usable)
        if self._units is None:
            usables = (usable for _, channels in found.values() for usable in channels)
            _check_nominal_units([r for r, _, unit in usables if unit != COUNTS and r.header.unit_is_nominal])
        return list(found.values())

    def correct(self, sensor: tuple[Station, list[tuple[Record, Response, str]]]) -> list[Trace]:
        (station, channels), time = sensor, self._origin.time
        records, responses, _ = zip(*channels, strict=True)
        sampling = sampling_for(records, responses, self._extents[station.code].highest_hz)
        return [
            replace(
                ground_velocity(record, response, time, station.distance_m / FASTEST_M_S, sampling),
                faults=_trace_faults(record, response, unit, time),
            )
            for record, response, unit in channels
        ]


def _named(ids: Sequence[str]) -> str:
    sensors = list(dict.fromkeys(sensor_of(id) + "?" for id in ids))
    return first_few(ids if len(ids) == len(sensors) else sensors, 6)


def correct_records(
    origin: Origin,
    network: Network,
    units: str | None,
    reach: Reach,
    progress: Progress = unwatched,
    shifts: Sequence[Shift] = (),
    columns: ColumnOrder = "NEZ",
    steps: Sequence[Step] = (),
) -> Records:
    instruments = {i.id: i for station in network.stations.values() for i in station.instruments}
    files = list(dict.fromkeys(file for instrument in instruments.values() for file in instrument.files))
    work = _Preparation(origin, network, units, reach, shifts, columns, steps)
    for done, file in enumerate(files):
        progress(0.3 * done / len(files))
        work.read(file)
    if not (sensors := work.sensors()):
        first = work.excluded[0]
        remedy = (
            "Add StationXML, RESP, dataless or pole-zero files to inputs.stations, "
            "or set records.units if the records are already ground motion"
        )
        raise InputError(
            f"{first.reason}, and no other channel can be used either",
            remedy if "response" in first.reason else "Check origin.time, which is in UTC",
            file=instruments[first.id].files[0],
            channel=first.id,
        )
    corrected = map_threads(work.correct, sensors, progress=lambda fraction: progress(0.3 + 0.7 * fraction))
    picks = {
        record.id: {name: (time - origin.time).total_seconds() for name, time in record.header.picks.items()}
        for _, channels in sensors
        for record, _, _ in channels
        if record.header.picks
    }
    warnings = [*dict.fromkeys(work.notes), *(f"{_named(ids)}: {text}" for text, ids in work.remarks.items())]
    traces = {trace.id: trace for sensor in corrected for trace in sensor}
    return Records(traces, tuple(work.excluded), tuple(warnings), picks)


def load_records(
    origin: Origin,
    records: Sequence[Path],
    metadata: Sequence[Path],
    units: str | None = None,
    reach: Reach = local_reach,
    progress: Progress = unwatched,
    steps: Sequence[Step] = (),
) -> tuple[Network, Records]:
    """The stations and records stages for any event, from files and folders."""
    network = find_stations(origin, records, load_metadata(metadata))
    return network, correct_records(origin, network, units, reach, progress, steps=steps)


def records_stage(reach: Reach) -> Stage[Records]:
    """A kind makes its own, once; every one is called "records"."""

    @stage(
        "Removing responses",
        settings=(
            "inputs.records",
            "records.units",
            "records.shifts",
            "records.steps",
            "records.isola_columns",
        ),
        needs=(event, stations),
    )
    def records(context: Context[RecordStudySettings]) -> Records:
        origin = context.result(event).origin
        network = context.result(stations)
        given = context.settings.records
        result = correct_records(
            origin,
            network,
            given.units,
            reach,
            context.progress,
            given.shifts,
            given.isola_columns,
            given.steps,
        )
        context.remarks.warnings.extend(
            unmatched("shifts", [shift.code for shift in given.shifts], result.traces)
        )
        context.remarks.excluded.extend(result.excluded)
        context.remarks.warnings.extend(result.warnings)
        return result

    return records
