"""When each phase reaches each station, and which stations lie where it can be modelled."""

from dataclasses import dataclass

import numpy as np

from asperity.engine.errors import InputError
from asperity.engine.greens.teleseismic.rays import Phase
from asperity.engine.greens.teleseismic.travel_times import TravelTimeCurve, geocentric_distance_deg
from asperity.workflow.records.codes import matches
from asperity.workflow.records.stations import Station
from asperity.workflow.stage import Context, stage
from asperity.workflow.teleseismic.earthquake import event, stations
from asperity.workflow.teleseismic.settings import StationSettings, TeleseismicSettings, is_raw

_CURVES: dict[Phase, tuple[str, str]] = {
    "P": ("P", "PP"),
    "SH": ("S", "SS"),
    "SV": ("S", "SS"),
    "PP": ("PP", "PPP"),
}
"""Each phase's own, and that of the next strong arrival."""
_SOUND_DEG: dict[Phase, tuple[float, float, str]] = {
    "PP": (58, 180, "each leg of PP turns in the upper mantle"),
    "SV": (0, 80, "SKS arrives with SV"),
}


@dataclass(frozen=True)
class Arrival:
    distance_deg: float
    time_s: float
    slowness_s_m: float
    gradient_s_m: float
    next_phase_s: float
    """After this one; infinite if there is none."""
    quiet_until_s: float
    """After the origin: the station's first arrival."""


Arrivals = dict[Phase, dict[str, Arrival]]


def _outside(limits: StationSettings, station: Station, distance_deg: float) -> str | None:
    if not limits.min_distance_deg <= distance_deg <= limits.max_distance_deg:
        return (
            f"at {distance_deg:.1f}°, it is outside {limits.min_distance_deg:g}-{limits.max_distance_deg:g}°"
        )
    sweep_deg = (limits.to_azimuth_deg - limits.from_azimuth_deg) % 360 or 360
    if (station.azimuth_deg - limits.from_azimuth_deg) % 360 > sweep_deg:
        return f"its azimuth, {station.azimuth_deg:.0f}°, is outside the range chosen"
    return None


@stage(
    "Computing travel times",
    settings=("stations", "window.phases", "records.include"),
    needs=(event, stations),
    applies=is_raw,
)
def arrivals(context: Context[TeleseismicSettings]) -> Arrivals:
    settings, origin, chosen = context.settings, context.result(event).origin, {}
    for code, station in context.result(stations).stations.items():
        distance_deg = geocentric_distance_deg(origin, station.place)
        reason = _outside(settings.stations, station, distance_deg)
        if reason and not matches(settings.records.include, code):
            context.exclude(code, reason)
        else:
            chosen[code] = distance_deg
    if not chosen:
        first = context.remarks.excluded[0]
        raise InputError(
            f"no station is in the range of distances and azimuths ({first.id}: {first.reason})",
            "Check the origin, or change the limits under [stations]; nearer records need a regional study",
        )
    distances_deg = np.array(list(chosen.values()))
    names = {"P", *(name for phase in settings.window.phases for name in _CURVES[phase])}
    curves = {name: TravelTimeCurve.of(name, origin.depth_m) for name in names}
    tables = {name: curve.arrivals(distances_deg) for name, curve in curves.items()}
    first_s = np.nan_to_num(tables["P"][0], nan=np.nanmax(curves["P"].times_s) - 60)
    found: Arrivals = {phase: {} for phase in settings.window.phases}
    for phase, by_station in found.items():
        (own, following), (near_deg, far_deg, why) = _CURVES[phase], _SOUND_DEG.get(phase, (0, 180, ""))
        for i, (code, distance_deg) in enumerate(chosen.items()):
            time_s, slowness_s_m = (float(column[i]) for column in tables[own])
            if np.isnan(time_s) or not near_deg <= distance_deg <= far_deg:
                reason = "it lies in a shadow" if np.isnan(time_s) else why
                context.exclude(f"{code} {phase}", f"at {distance_deg:.1f}°, {reason}")
                continue
            gap_s = float(np.nan_to_num(tables[following][0][i] - time_s, nan=np.inf, posinf=np.inf))
            gradient_s_m = curves[own].slowness_gradient_s_m(distance_deg)
            by_station[code] = Arrival(
                distance_deg, time_s, slowness_s_m, gradient_s_m, gap_s, float(first_s[i])
            )
    return found
