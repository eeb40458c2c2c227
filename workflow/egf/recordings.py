"""Pairs the mainshock's records with each small event's, and times their arrivals."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import timedelta

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.earth.geodesy import Origin, Place, offset_of
from asperity.engine.earth.rays import first_arrivals
from asperity.engine.errors import InputError
from asperity.engine.greens.empirical import onsets
from asperity.engine.greens.empirical.recording import Recording
from asperity.engine.signal.record import Span, sensor_of, station_of
from asperity.engine.wording import first_few
from asperity.workflow.egf.settings import EgfSettings
from asperity.workflow.egf.small_events import EventRecords, crust, records, small_records
from asperity.workflow.records.codes import matches
from asperity.workflow.records.event import event
from asperity.workflow.records.records import Records
from asperity.workflow.records.selection import Selection, select
from asperity.workflow.records.stations import Station, stations
from asperity.workflow.stage import Context, stage

_CRUSTAL_VS_M_S = 3500.0
_SLOWEST_S_M_S = 1200.0


@dataclass(frozen=True, eq=False)
class Site:
    place: Place
    position_ned_m: Floats
    """From the mainshock's epicentre."""
    distance_m: float
    azimuth_deg: float


@dataclass(frozen=True, eq=False)
class Quake:
    name: str
    origin: Origin
    position_ned_m: Floats
    has_exact_time: bool
    recordings: dict[str, Recording]
    onsets_s: dict[str, float]
    """Of the P wave, picked from the records; NaN where there is no clear one."""
    s_arrivals_s: dict[str, float]


@dataclass(frozen=True, eq=False)
class Recordings:
    sites: dict[str, Site]
    """Those that recorded the mainshock and at least one small event, nearest first."""
    mainshock: Quake
    small: tuple[Quake, ...]
    vs_m_s: float
    shaking_s: float
    """How long the mainshock's strong shaking usually lasts after S."""

    @property
    def usual_s_arrival_s(self) -> float:
        return float(np.median([self.mainshock.s_arrivals_s[code] for code in self.sites]))

    def distance_m(self, quake: Quake, station: str) -> float:
        return float(np.linalg.norm(self.sites[station].position_ned_m - quake.position_ned_m))


def _is_borehole(id: str) -> bool:
    """KiK-net numbers its borehole channels 1 and its surface channels 2."""
    return id.rpartition(".")[2].upper() in ("NS1", "EW1", "UD1")


def _preferring(found: Records, wanted: Callable[[str], bool]) -> Records:
    """Only the wanted channels, at each station that has any."""
    served = {trace.station for id, trace in found.traces.items() if wanted(id)}
    return replace(
        found, traces={i: t for i, t in found.traces.items() if wanted(i) or t.station not in served}
    )


def _slant_m(station: Station, origin: Origin) -> float:
    return max(float(np.hypot(station.distance_m, origin.depth_m)), 1.0)


def _pick_onsets(source: EventRecords, may_be_off: bool) -> dict[str, float]:
    every = select(source.records, source.network, [], ["*"], lambda _: Span(0, 0), frame="ZNE").used
    picked = {}
    for code, traces in every.items():
        reach_s = (
            np.inf if may_be_off else _slant_m(source.network.stations[code], source.origin) / _SLOWEST_S_M_S
        )
        picked[code] = onsets.p_onset_s(Recording(traces).unfiltered().between(-reach_s, reach_s))
    return picked


def _timing(source: EventRecords, p_speed_m_s: float) -> tuple[dict[str, float], float, bool]:
    """The P onsets, how late the true origin is, and whether the origin time can be trusted.

    K-NET headers give it only to the minute. The onsets then say whether it will do.
    """
    exact = source.has_time and bool(source.origin.time.second or source.origin.time.microsecond)
    picked = _pick_onsets(source, may_be_off=not exact)
    times_s = np.array(list(picked.values()))
    distances_m = np.array([_slant_m(source.network.stations[code], source.origin) for code in picked])
    if exact or (source.has_time and onsets.are_plausible(times_s, distances_m)):
        return picked, 0.0, exact
    offset_s = float(np.nan_to_num(onsets.typical_delay_s(times_s, distances_m / p_speed_m_s)))
    return {code: time_s - offset_s for code, time_s in picked.items()}, offset_s, False


def _selected(
    context: Context[EgfSettings], source: EventRecords, found: Records, offset_s: float, vs_m_s: float
) -> Selection:
    def s_waves(station: Station) -> Span:
        arrival_s = _slant_m(station, source.origin) / vs_m_s
        return Span(offset_s + 0.8 * arrival_s, offset_s + 2.5 * arrival_s)

    given = context.settings.records
    high_hz = context.settings.band.high_hz or 0.0
    return select(found, source.network, given.exclude, given.include, s_waves, high_hz=high_hz, frame="ZNE")


def _quake(
    context: Context[EgfSettings], label: str, source: EventRecords, found: Records, vs_m_s: float
) -> tuple[Quake, Selection]:
    """Its S arrivals are left for the caller."""
    picked, offset_s, exact = _timing(source, onsets.VP_OVER_VS * vs_m_s)
    origin = replace(source.origin, time=source.origin.time + timedelta(seconds=offset_s))
    if offset_s:
        context.warn(
            f"{label} has no exact origin time; its P waves put it near {origin.time:%Y-%m-%d %H:%M:%S} UTC."
        )
    try:
        selection = _selected(context, source, found, offset_s, vs_m_s)
    except InputError as error:
        error.cause = f"{label.lower()}: {error.cause}"
        raise
    position_m = np.array([*offset_of(origin, context.result(event).origin), origin.depth_m])
    held = {code: Recording(traces, offset_s) for code, traces in selection.used.items()}
    return Quake(source.name, origin, position_m, exact, held, picked, {}), selection


def _s_arrivals_s(context: Context[EgfSettings], mainshock: Quake, vs_m_s: float) -> dict[str, float]:
    """From the crustal model if there is one, and otherwise from the P onsets."""
    network, models, origin = context.result(stations), context.optional(crust), mainshock.origin
    chosen = [network.stations[code] for code in mainshock.recordings]
    if models:
        times_s = [
            first_arrivals(models.model_for(s.code), max(origin.depth_m, 0.0), [s.distance_m], "S").time_s[0]
            for s in chosen
        ]
    else:
        picked_s = np.array([mainshock.onsets_s[station.code] for station in chosen])
        times_s = list(onsets.s_arrivals_s(picked_s, np.array([_slant_m(s, origin) for s in chosen]), vs_m_s))
    return {station.code: float(time_s) for station, time_s in zip(chosen, times_s, strict=True)}


def _paired(context: Context[EgfSettings], index: int, mainshock: Quake, vs_m_s: float) -> Quake:
    """A small event at the mainshock's stations, on the same sensor wherever it can be."""
    source, label = context.result(small_records)[index], f"Small event {index + 1}"
    main = context.result(records).traces
    sensors = {held.traces[0].id[:-1] for held in mainshock.recordings.values()}
    buried = {trace.station for id, trace in main.items() if _is_borehole(id) and sensor_of(id) in sensors}
    found = _preferring(source.records, lambda id: sensor_of(id) in sensors)
    # The ground at the surface is no Green's function for a borehole, nor the other way round.
    alike = {id: t for id, t in found.traces.items() if _is_borehole(id) == (t.station in buried)}
    if not {trace.station for trace in alike.values()} & set(mainshock.recordings):
        raise InputError(
            f"the mainshock and {label.lower()} ({source.name}) have no station in common: one has "
            f"{first_few(list(mainshock.recordings), 4)}, "
            f"the other {first_few(list(source.network.stations), 4)}",
            "Give records of both from the same stations, under the same network and station codes",
        )
    quake, selection = _quake(context, label, source, replace(found, traces=alike), vs_m_s)
    for item in (*source.network.excluded, *source.records.excluded, *selection.excluded):
        is_ours = station_of(item.id) in mainshock.recordings
        if is_ours and not matches(context.settings.records.exclude, item.id):
            context.exclude(item.id, f"{label.lower()}: {item.reason}")
    shared = {
        code: held
        for code, held in quake.recordings.items()
        if code in mainshock.recordings and set(held.components) & set(mainshock.recordings[code].components)
    }
    if not shared:
        raise InputError(
            f"the mainshock and {label.lower()} ({source.name}) have no usable station in common",
            "Change records.exclude or records.include, or take this small event out",
        )
    return replace(quake, recordings=shared)


@stage(
    "Pairing the records",
    settings=("records.exclude", "records.include", "fault.vs_km_s", "band.high_hz"),
    needs=(event, stations, records, small_records, crust),
)
def recordings(context: Context[EgfSettings]) -> Recordings:
    origin, network, models = context.result(event).origin, context.result(stations), context.optional(crust)
    vs_m_s = models.default.vs_at_m_s(origin.depth_m) if models else _CRUSTAL_VS_M_S
    vs_m_s = 1e3 * context.choose("fault.vs_km_s", round(vs_m_s / 1e3, 6))
    source = EventRecords("mainshock", origin, network, context.result(records))
    exclude = context.settings.records.exclude
    elsewhere = {id for small in context.result(small_records) for id in small.records.traces}
    found = _preferring(
        source.records, lambda id: _is_borehole(id) and id in elsewhere and not matches(exclude, id)
    )
    for id in source.records.traces.keys() - found.traces.keys():
        context.exclude(id, "the station's borehole sensor is used instead")
    context.remarks.excluded.sort(key=lambda item: item.id)
    mainshock, selection = _quake(context, "The mainshock", source, found, vs_m_s)
    selection.report(context.remarks)
    mainshock = replace(mainshock, s_arrivals_s=_s_arrivals_s(context, mainshock, vs_m_s))
    small = [
        _paired(context, index, mainshock, vs_m_s) for index in range(len(context.result(small_records)))
    ]

    sites = {}
    for code, held in mainshock.recordings.items():
        station = network.stations[code]
        if any(code in quake.recordings for quake in small):
            position_m = np.array([*offset_of(station.place, origin), 0.0])
            sites[code] = Site(station.place, position_m, station.distance_m, station.azimuth_deg)
        else:
            for trace in held.traces:
                context.exclude(trace.id, "no small event has a usable record at this station")
    arrivals_s = mainshock.s_arrivals_s
    lasting_s = [onsets.shaking_end_s(mainshock.recordings[c].unfiltered()) - arrivals_s[c] for c in sites]
    paired = Recordings(sites, mainshock, (), vs_m_s, float(np.median(lasting_s)))

    def timed(quake: Quake) -> Quake:
        scales = {c: paired.distance_m(quake, c) / paired.distance_m(mainshock, c) for c in quake.recordings}
        return replace(quake, s_arrivals_s={code: arrivals_s[code] * scale for code, scale in scales.items()})

    return replace(paired, small=tuple(map(timed, small)))
