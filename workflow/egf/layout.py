"""Lays the fault out: its place, its domains, and the windows and Green's functions that go with them."""

from dataclasses import dataclass, replace

import numpy as np

from asperity.engine import limits
from asperity.engine.arrays import Floats, Indices
from asperity.engine.earth.geodesy import Origin
from asperity.engine.errors import InputError
from asperity.engine.greens.empirical.channels import balanced, fault_normal_only
from asperity.engine.greens.empirical.domains import nearest_events, stretched
from asperity.engine.greens.empirical.motion import step_for
from asperity.engine.greens.empirical.provider import EmpiricalGreens, StationGreens
from asperity.engine.greens.empirical.recording import Recording
from asperity.engine.inversion.windows import Channel, Windows
from asperity.engine.rounding import to_figures
from asperity.engine.source.fault import Fault
from asperity.engine.source.tensor import NodalPlane
from asperity.workflow.egf.ranking import default_lead_s, ranking, ringing_on_s
from asperity.workflow.egf.ratios import BEFORE_P, ratios
from asperity.workflow.egf.recordings import recordings
from asperity.workflow.egf.settings import EVENT_MARKS, Components, EgfSettings
from asperity.workflow.records.codes import matches
from asperity.workflow.slip.setup import FAULT_KEYS, USUAL_SPEED_SHARE, choose_fault
from asperity.workflow.stage import Context

LAYOUT_KEYS = (*FAULT_KEYS, "fault.depth_shift_km", "fault.domains", "small_events")
WINDOW_KEYS = ("window", "inversion.components", "slip.window_spacing_s")
"""The settings that `lay_out` and `cut_windows` read. Both need the recordings, ratios and ranking."""

_SHOWN_WINDOWS = 2.5
"""How much is predicted, in lengths of the inverted window."""
_FEWEST_SAMPLES = 8


@dataclass(frozen=True, eq=False)
class Layout:
    fault: Fault
    origin: Origin
    """With the depth shift."""
    events_ned_m: Floats
    domains: Indices

    @property
    def events_used(self) -> list[int]:
        return [int(index) for index in np.unique(self.domains)]

    @property
    def domain_rows(self) -> list[str]:
        """As `fault.domains` has them."""
        return [
            "".join(EVENT_MARKS[index] for index in row) for row in self.domains.reshape(self.fault.shape)
        ]


def drawn_domains(rows: list[str], fault: Fault) -> Indices:
    return stretched([[EVENT_MARKS.index(mark) for mark in row] for row in rows], *fault.shape)


def _candidates(context: Context[EgfSettings]) -> list[int]:
    """The small events that may have a domain: the suitable ones, or failing those, any."""
    wishes = [small.use for small in context.settings.small_events]
    verdicts = context.result(ranking).verdicts
    allowed = [index for index, wish in enumerate(wishes) if wish is not False]
    if not allowed:
        raise InputError("every small event is switched off", "Set use = true for one of small_events")
    return [index for index in allowed if wishes[index] or not verdicts[index].objections] or allowed


def lay_out(context: Context[EgfSettings], plane: NodalPlane) -> Layout:
    """`plane` gives the angles that the settings leave out."""
    paired, ranked, given = context.result(recordings), context.result(ranking), context.settings.fault
    shift_m = np.array([0.0, 0.0, 1e3 * given.depth_shift_km])
    hypocentre_m = paired.mainshock.position_ned_m + shift_m
    places = zip(paired.small, ranked.verdicts, strict=True)
    events_m = np.array([hypocentre_m if v.at_hypocentre else q.position_ned_m + shift_m for q, v in places])
    if shift_m[2] < 0 and min(events_m[:, 2].min(), hypocentre_m[2]) < 0:
        raise InputError("the depth shift lifts an event above the surface", "Change fault.depth_shift_km")
    fault = choose_fault(
        context,
        depth_m=float(hypocentre_m[2]),
        magnitude=context.result(ratios).size_magnitude,
        wavelength_m=USUAL_SPEED_SHARE * paired.vs_m_s / ranked.band.high_hz,
        plane=plane,
    )
    origin = replace(paired.mainshock.origin, depth_m=float(hypocentre_m[2]))
    nearest = Layout(
        fault, origin, events_m, nearest_events(fault.points.ned_m, events_m, _candidates(context))
    )
    domains = drawn_domains(context.choose("fault.domains", nearest.domain_rows), fault)
    if domains.max() >= len(events_m):
        raise InputError(
            f"fault.domains names small event {EVENT_MARKS[domains.max()]}, of only {len(events_m)}",
            "Correct fault.domains, or take it out to give each element the nearest",
        )
    switched_off = np.array([small.use is False for small in context.settings.small_events])
    return replace(nearest, domains=np.where(switched_off[domains], nearest.domains, domains))


def _components(held: list[Recording], wanted: Components) -> tuple[str, ...]:
    """Those to read at a station, of the ones that every event has."""
    shared = [name for name in held[0].components if all(name in other.components for other in held)]
    if wanted == "fault_normal":
        return ("N", "E") if {"N", "E"} <= set(shared) else ()
    single = {"north": "N", "east": "E", "vertical": "Z"}.get(wanted)
    return tuple(n for n in shared if (n == single if single else wanted == "three" or n != "Z"))


def _stations(
    context: Context[EgfSettings], layout: Layout, wanted: Components
) -> dict[str, tuple[str, ...]]:
    """The stations in common, each with its components. The others are reported."""
    paired, found = context.result(recordings), {}
    for code in paired.sites:
        main = paired.mainshock.recordings[code]
        absent = [
            str(index + 1) for index in layout.events_used if code not in paired.small[index].recordings
        ]
        held = [] if absent else [paired.small[index].recordings[code] for index in layout.events_used]
        if not absent and (components := _components([main, *held], wanted)):
            found[code] = components
            continue
        reason = (
            f"no usable record of small event {', '.join(absent)}"
            if absent
            else f"the events share no {wanted.replace('_', '-')} component here"
        )
        for trace in main.traces:
            context.exclude(trace.id, reason)
    if not found:
        numbers = ", ".join(str(index + 1) for index in layout.events_used)
        raise InputError(
            f"the mainshock and small event {numbers} have no "
            f"station in common with {wanted.replace('_', '-')} components",
            "Use fewer small events, or change inversion.components",
        )
    return found


def choose_components(context: Context[EgfSettings]) -> Components:
    held = context.result(recordings).mainshock.recordings.values()
    suggested: Components = "horizontal" if any(one.components != ("Z",) for one in held) else "vertical"
    return context.choose("inversion.components", suggested)


def _window_starts_s(context: Context[EgfSettings], lead_s: float) -> dict[str, float]:
    paired = context.result(recordings)
    starts_s = {code: paired.mainshock.s_arrivals_s[code] - lead_s for code in paired.sites}
    for name, shift_s in context.settings.window.shifts_s.items():
        if not (named := [code for code in starts_s if matches([name], code)]):
            context.warn(f"window.shifts_s names {name}, which is not a station in use.")
        for code in named:
            starts_s[code] += shift_s
    return starts_s


def cut_windows(
    context: Context[EgfSettings], layout: Layout, wanted: Components
) -> tuple[EmpiricalGreens, Windows]:
    """With absolute timing, and every station in use."""
    paired, ranked, fault = context.result(recordings), context.result(ranking), layout.fault
    band, dt_s = ranked.band, step_for(ranked.band, context.settings.slip.window_spacing_s)
    lead_s = context.choose("window.lead_s", default_lead_s(paired, band))
    usual_s = max(lead_s, 0) + ranked.rupture_s + ringing_on_s(paired, band)
    length = round(context.choose("window.length_s", to_figures(usual_s)) / dt_s)
    if length < _FEWEST_SAMPLES:
        raise InputError(
            f"the window is shorter than two periods at {band.high_hz:g} Hz", "Raise window.length_s"
        )
    limits.WINDOW_SAMPLES.check(_SHOWN_WINDOWS * length, "Lower window.length_s or band.high_hz")
    offsets_s, starts_s = dt_s * np.arange(int(_SHOWN_WINDOWS * length)), _window_starts_s(context, lead_s)

    stations, channels, rows, lengths = [], list[Channel](), list[Floats](), list[int]()
    for code, components in _stations(context, layout, wanted).items():
        site, start_s, end_s = paired.sites[code], starts_s[code], starts_s[code] + offsets_s[-1]
        records = {}
        for index in layout.events_used:
            arrival_s, held = paired.small[index].s_arrivals_s[code], paired.small[index].recordings[code]
            quiet_s, ramp_s = BEFORE_P * arrival_s, 1 / band.high_hz
            span_s = (quiet_s - ramp_s, max(end_s, 0) + arrival_s + ranked.rupture_s)
            records[index] = held.only(components).band_passed(band, span_s).muted_before(quiet_s, ramp_s)
        stations.append(StationGreens(site.position_ned_m, records, start_s))
        main = paired.mainshock.recordings[code].only(components)
        if min(main.end_s - start_s, start_s + length * dt_s - main.start_s) < _FEWEST_SAMPLES * dt_s:
            remedy = "Change window.lead_s or window.shifts_s, or leave the station out"
            raise InputError("the window lies outside the record", remedy, channel=code)
        rows += list(main.band_passed(band, (start_s - 16 * dt_s, end_s + 16 * dt_s)).at(start_s + offsets_s))
        channels += (Channel(t.id, code, t.id[-1], site.distance_m, site.azimuth_deg) for t in main.traces)
        lengths += [min(int((main.end_s - start_s) / dt_s), length)] * len(components)
    starts = np.array([starts_s[channel.station] for channel in channels])
    windows = Windows(
        tuple(channels), np.array(rows), dt_s, starts, np.array(lengths), np.ones(len(rows)), "m/s"
    )
    moments_nm = context.result(ratios).moments_nm
    greens = EmpiricalGreens(
        tuple(stations),
        fault.points.ned_m,
        layout.domains,
        layout.events_ned_m,
        moments_nm,
        paired.vs_m_s,
        dt_s,
    )
    rotated = fault_normal_only(greens, windows, fault.plane.strike_deg) if wanted == "fault_normal" else None
    return rotated or (greens, balanced(windows))
