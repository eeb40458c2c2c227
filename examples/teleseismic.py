"""Two synthetic earthquakes, as raw SAC files with pole-zero responses.

The first is shaped on Denali 2002: a thrust at the epicentre sets off a strike-slip fault. The second, for
the slip inversion, is a megathrust with two asperities. Both have noise and errors in their travel times.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import obspy
from scipy import ndimage

from asperity.engine.arrays import Floats
from asperity.engine.earth.geodesy import Origin, Place, path_between, place_at
from asperity.engine.greens.teleseismic.greens import flat_structure
from asperity.engine.greens.teleseismic.instruments import PoleZero
from asperity.engine.greens.teleseismic.medium import Medium
from asperity.engine.greens.teleseismic.rays import Component, Phase, Ray, Structure, typical_t_star_s
from asperity.engine.greens.teleseismic.travel_times import (
    TravelTimeCurve,
    geocentric_distance_deg,
    spread,
    standard_layers,
)
from asperity.engine.source.points import SourcePoints, plane_points
from asperity.engine.source.pulses import Pulse
from asperity.engine.source.tensor import MomentTensor, NodalPlane
from asperity.formats.atomic import replacing, write_text
from asperity.workflow.creation import create_study


@dataclass(frozen=True)
class Source:
    position_ned_m: Sequence[float]
    onset_s: float
    duration_s: float
    tensor: MomentTensor


ORIGIN = Origin(63.5, -147.4, 14e3, datetime(2002, 11, 3, 22, 12, 41, tzinfo=UTC), 7.2)
SOURCES = (
    Source((0, 0, 14e3), 0.0, 10.0, MomentTensor.from_plane(NodalPlane(235, 40, 95), 3e19)),
    Source((-20e3, 34.641e3, 10e3), 16.0, 10.0, MomentTensor.from_plane(NodalPlane(120, 85, 175), 8e19)),
)
TWO_SUBEVENTS = {
    "inversion.subevents": 2,
    "time_function.duration_s": 10,
    "sources.strike": 120,
    "sources.spacing_km": 20,
    "sources.count_along": 5,
    "sources.reference": 2,
    "sources.depths_km": [6, 10, 14, 18],
    "alignment.automatic": False,
}

MEGATHRUST = Origin(-16.2, -73.6, 26e3, datetime(2001, 6, 23, 20, 33, 14, tzinfo=UTC), 7.8)
_PLANE = NodalPlane(310, 20, 70)
# Along strike and down dip (km), and moment (N m).
_PATCHES = ((0, 0, 0.8e20), (-15, 0, 0.7e20), (-45, -15, 1.2e20), (-60, -15, 2e20), (-60, -30, 1.3e20))
_FRONT_M_S = 2500.0
SLIP_ON_FAULT = {
    "inversion.method": "slip",
    **{f"fault.{name}": getattr(_PLANE, f"{name}_deg") for name in ("strike", "dip", "rake")},
    "fault.length_km": 165,
    "fault.width_km": 105,
    "fault.hypocentre_along_km": 112.5,
    "fault.elements_along": 11,
    "fault.elements_down": 7,
    "fault.rupture_velocity_km_s": _FRONT_M_S / 1e3,
}

_DISTANCES_DEG = (44, 71, 56, 83, 38, 64, 78, 49, 86, 60, 41, 74)
_RAYS: tuple[tuple[Phase, Component], ...] = (("P", "Z"), ("P", "R"), ("SH", "T"))
_POLE = complex(2 * np.pi / 120 * np.exp(0.75j * np.pi))
_SENSOR = PoleZero((_POLE, _POLE.conjugate()), (0j,) * 3, 6e8)
_DT_S, _SAMPLE_COUNT, _LEAD_S, _WAVE_S = 0.25, 8000, 30.0, 450.0
_NOISE_SHARE = 0.01  # Of the median peak of P.
_TIME_ERROR_S = 0.4
_NOTE = "These records are SYNTHETIC: computed by Asperity, with added noise. The stations do not exist.\n"


def _waves(origin: Origin, sources: Sequence[Source], places: Sequence[Place]) -> tuple[Floats, Floats]:
    """Counts (station, Z R T, sample) from `_LEAD_S` before each arrival, and the arrivals' times."""
    points, crust = SourcePoints.from_ned([source.position_ned_m for source in sources]), standard_layers(0)
    deepest_m = float(points.depth_m.max())
    layers = Structure(standard_layers(deepest_m), crust, crust, *typical_t_star_s(origin.depth_m))
    layers, rays, times_s = flat_structure(layers, deepest_m), [], []
    curves = {phase: TravelTimeCurve.of(phase[0], origin.depth_m) for phase, _ in _RAYS}
    for place in places:
        path, distance_deg = path_between(origin, place), geocentric_distance_deg(origin, place)
        for phase, component in _RAYS:
            (time_s,), (p,) = curves[phase].arrivals(np.array([distance_deg]))
            ray = Ray(phase, component, distance_deg, path.azimuth_deg, path.back_azimuth_deg, p, 0, _SENSOR)
            rays.append(spread(ray, curves[phase].slowness_gradient_s_m(distance_deg), layers))
            times_s.append(time_s)
    medium = Medium(layers, tuple(rays), origin.depth_m, _DT_S, -_LEAD_S, int(_WAVE_S / _DT_S), None)
    greens, counts = medium.greens(points), np.zeros((len(rays), medium.sample_count))
    for point, source in enumerate(sources):
        pulse = Pulse("triangle", source.duration_s, source.duration_s / 2)
        shaped = medium.with_pulse(greens.only(np.array([point])), pulse)
        responses = shaped.responses(np.array([0]), -round(source.onset_s / _DT_S), medium.sample_count)
        counts += np.tensordot(source.tensor.ned_nm, responses[0], 1)
    return counts.reshape(len(places), 3, -1), np.reshape(times_s, (-1, 3))


def _write_station(
    folder: Path, name: str, origin: Origin, place: Place, turn_deg: float, counts: Floats
) -> None:
    """The horizontals are `turn_deg` clockwise of north and east."""
    radial = np.radians(path_between(origin, place).back_azimuth_deg + 180 - turn_deg)
    up, away, across = counts
    channels = {
        "BHZ": (0.0, 0.0, up),
        "BH1": (turn_deg, 90.0, away * np.cos(radial) - across * np.sin(radial)),
        "BH2": (turn_deg + 90, 90.0, away * np.sin(radial) + across * np.cos(radial)),
    }
    poles = "".join(f"{pole.real:.6e} {pole.imag:.6e}\n" for pole in _SENSOR.poles)
    for channel, (azimuth_deg, incidence_deg, samples) in channels.items():
        header = {"network": "XX", "station": name, "channel": channel, "delta": _DT_S}
        trace = obspy.Trace(
            np.rint(samples).astype(np.float32), header | {"starttime": obspy.UTCDateTime(origin.time)}
        )
        trace.stats.sac = {
            "stla": place.latitude_deg,
            "stlo": place.longitude_deg,
            "kevnm": "SYNTHETIC",
            "cmpaz": azimuth_deg,
            "cmpinc": incidence_deg,
        }
        with replacing(folder / "sac" / f"{trace.id}.sac") as temporary:
            trace.write(str(temporary), format="SAC")
        response = f"ZEROS 3\nPOLES 2\n{poles}CONSTANT {_SENSOR.normalisation:.6e}\n"
        write_text(folder / "pz" / f"SAC_PZs_XX_{name}_{channel}___", response)


def write_data(
    folder: Path, origin: Origin, sources: Sequence[Source], time_error_s: float = _TIME_ERROR_S
) -> Path:
    rng = np.random.default_rng(2003)
    azimuths = np.radians(np.linspace(10, 340, len(_DISTANCES_DEG)))
    offsets_m = 111.2e3 * np.array(_DISTANCES_DEG) * np.exp(1j * azimuths)
    places = [place_at(origin, offset_m.real, offset_m.imag) for offset_m in offsets_m]
    waves, times_s = _waves(origin, sources, places)
    noise_counts = _NOISE_SHARE * np.median(np.abs(waves[:, 0]).max(axis=1))
    for index, place in enumerate(places):
        counts = ndimage.gaussian_filter1d(rng.normal(0, 3 * noise_counts, (3, _SAMPLE_COUNT)), 3.0)
        late_s = rng.uniform(-time_error_s, time_error_s) * np.array([1, 1, 2])
        for trace, wave, time_s in zip(counts, waves[index], times_s[index] + late_s, strict=True):
            first = round((time_s - _LEAD_S) / _DT_S)
            trace[first : first + wave.size] += wave
        _write_station(folder, f"SYN{index + 1:02d}", origin, place, rng.uniform(0, 90), counts)
    return folder


def origin_settings(origin: Origin) -> dict[str, object]:
    place = {"origin.latitude": origin.latitude_deg, "origin.longitude": origin.longitude_deg}
    size = {"origin.depth_km": origin.depth_m / 1e3, "origin.magnitude": origin.magnitude}
    return {"origin.time": origin.time, **place, **size}


def _asperities() -> list[Source]:
    centre_m, sources = (0, 0, MEGATHRUST.depth_m), []
    for along_km, down_km, m0_nm in _PATCHES:
        point = plane_points(centre_m, _PLANE.strike_deg, _PLANE.dip_deg, 1e3 * along_km, 1e3 * down_km)
        onset_s = 1e3 * float(np.hypot(along_km, down_km)) / _FRONT_M_S
        sources.append(Source(point.ned_m[0].tolist(), onset_s, 12.0, MomentTensor.from_plane(_PLANE, m0_nm)))
    return sources


def write(folder: Path) -> list[Path]:
    write_text(folder / "SYNTHETIC.txt", _NOTE)
    data, second = write_data(folder / "data" / "two-faults", ORIGIN, SOURCES), folder / "slip"
    create_study("teleseismic", folder, [data], origin_settings(ORIGIN) | TWO_SUBEVENTS)
    data = write_data(folder / "data" / "megathrust", MEGATHRUST, _asperities())
    create_study("teleseismic", second, [data], origin_settings(MEGATHRUST) | SLIP_ON_FAULT)
    return [folder, second]
