"""A synthetic thrust earthquake at the scale of Nozu (2008), with three aftershocks, as K-NET files.

The mainshock is summed from wavenumber Green's functions at every element, never from the aftershocks, and
each site rings in a way of which the study is told nothing.
"""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
from scipy import fft

from asperity.engine.arrays import Floats, Spectra
from asperity.engine.earth.geodesy import Origin, Place, place_at
from asperity.engine.earth.model import LayeredModel
from asperity.engine.greens.wavenumber.provider import Sensor, WavenumberGreens
from asperity.engine.greens.wavenumber.table import Site, compute_table
from asperity.engine.source.fault import Fault
from asperity.engine.source.points import SourcePoints
from asperity.engine.source.tensor import MomentTensor, NodalPlane, moment_magnitude
from asperity.formats.atomic import write_text
from asperity.formats.models.files import write_model
from asperity.workflow.creation import create_study

EPICENTRE = Place(37.557, 138.608)
FAULT = Fault(NodalPlane(40, 36, 90), 30e3, 24e3, 20, 16, 24e3, 12e3, 12e3)
RUPTURE_VELOCITY_M_S, VS_M_S, RIGIDITY_PA = 2900.0, 3550.0, 3.0e10
MAJOR_ASPERITY_M, MINOR_ASPERITY_M = (-17e3, -1.5e3), (-6e3, 2e3)
"""Along strike and down dip from the hypocentre."""
SOFTENED_STATION = "SYN001"

_TIME = datetime(2007, 7, 16, 1, 13, 22, 500_000, UTC)
_CRUST = LayeredModel.from_rows(
    [(0, 5.5, 3.14, 2.3, 600, 300), (3, 6.0, 3.55, 2.4, 600, 300), (18, 6.7, 3.83, 2.8, 600, 300)]
)
_DT_S, _HIGHEST_HZ, _BEFORE_S, _COUNT = 0.05, 5.0, 20.0, 2000
_SLIP_DECAY_S, _SLIP_ONSET_HZ = 1.0, 2.0
"""Slip starts abruptly and then slows, as in dynamic models."""
_NOISE_M_S2, _GAL_PER_COUNT = 2e-5, 2000 / 8388608
_SCATTERED_SHARE, _SCATTERING_S = 0.15, 3.0
"""Random echoes, which differ from event to event: noise that grows with the signal."""
_JAPAN_AHEAD, _TRIGGER_DELAY = timedelta(hours=9), timedelta(seconds=15)

# Code, km north and east of the epicentre, and the frequency at which the soil resonates.
_STATIONS = (
    (SOFTENED_STATION, -24.0, -3.0, 0.75),
    ("SYN002", -8.0, 24.0, 0.9),
    ("SYN003", 19.0, 22.0, 0.5),
    ("SYN004", -29.0, 18.0, 0.6),
    ("SYN005", 30.0, -14.0, 1.1),
    ("SYN006", -42.0, -22.0, 0.45),
    ("SYN007", 2.0, -38.0, 0.8),
    ("SYNH08", -45.0, 4.0, 0.7),
    ("SYNH09", 38.0, 20.0, 0.55),
    ("SYN010", -22.0, -36.0, 1.0),
)
_EAST_ONLY = "SYN010"


@dataclass(frozen=True)
class _Aftershock:
    along_m: float
    down_dip_m: float
    plane: NodalPlane
    m0_nm: float
    corner_hz: float
    hours_later: float


_AFTERSHOCKS = (
    _Aftershock(1e3, 1e3, NodalPlane(39, 41, 100), 5.2e15, 1.9, 10.91),
    _Aftershock(-9e3, 1.5e3, NodalPlane(36, 40, 95), 4.1e15, 2.0, 54.66),
    _Aftershock(-19e3, 0.0, NodalPlane(44, 33, 84), 1.2e15, 2.4, 57.83),
)


def true_slip_m() -> Floats:
    def patch(centre_m: tuple[float, float], radius_m: float) -> Floats:
        """The slip of a circular crack."""
        return np.asarray(
            np.sqrt(np.maximum(1 - np.sum((FAULT.offsets_m - centre_m) ** 2, axis=1) / radius_m**2, 0))
        )

    return 0.2 + 4.5 * patch(MAJOR_ASPERITY_M, 3e3) + 1.2 * patch(MINOR_ASPERITY_M, 2.5e3)


def true_moment_nm() -> float:
    return float(RIGIDITY_PA * FAULT.element_area_m2 * true_slip_m().sum())


def _pulse(frequencies_hz: Floats, corner_hz: float) -> Spectra:
    """The omega-square moment rate t exp(-2π fc t), with unit area."""
    return np.asarray(1 / (1 + 1j * frequencies_hz / corner_hz) ** 2)


def _soil(frequencies_hz: Floats, resonance_hz: float) -> Spectra:
    """A soft layer: each round trip, half a period long, returns the wave weaker and inverted."""
    one_way = np.exp(-2j * np.pi * frequencies_hz / (4 * resonance_hz) - 0.04 * frequencies_hz / resonance_hz)
    return np.asarray(1.7 * one_way / (1 + 0.7 * one_way**2))


def _rock_spectra(frequencies_hz: Floats) -> list[Spectra]:
    """Acceleration as (station, north or east, frequency), for the mainshock and then each aftershock."""
    places_m = [FAULT.position_ned_m(a.along_m, a.down_dip_m) for a in _AFTERSHOCKS]
    points = SourcePoints.from_ned([*FAULT.points.ned_m, *places_m])
    sites = [Site(1e3 * north_km, 1e3 * east_km) for _, north_km, east_km, _ in _STATIONS]
    table = compute_table([_CRUST], points, sites, highest_hz=_HIGHEST_HZ, dt_s=_DT_S, first_s=0, last_s=45)
    sensors = [Sensor(site, azimuth_deg, 0.0) for site in range(len(sites)) for azimuth_deg in (0.0, 90.0)]
    greens = WavenumberGreens(table, sensors, np.zeros(len(sensors)), lambda omegas: 1j * omegas, 5.0)

    def radiated(indices: range, plane: NodalPlane) -> Spectra:
        responses = greens.responses(
            np.array(indices), -round(_BEFORE_S / _DT_S), round((_BEFORE_S + 42) / _DT_S)
        )
        traces = np.einsum("m,pmcs->pcs", MomentTensor.from_plane(plane).ned_nm, responses)
        return np.asarray(fft.rfft(traces, _COUNT).reshape(len(indices), len(sites), 2, -1))

    count = FAULT.element_count
    delays = np.exp(-2j * np.pi * frequencies_hz * FAULT.distances_m[:, None] / RUPTURE_VELOCITY_M_S)
    sources_nm = (RIGIDITY_PA * FAULT.element_area_m2 * true_slip_m())[:, None] * delays
    mainshock = np.einsum("pf,pscf->scf", sources_nm, radiated(range(count), FAULT.plane))
    slip_rate = _pulse(frequencies_hz, _SLIP_ONSET_HZ) / (1 + 2j * np.pi * frequencies_hz * _SLIP_DECAY_S)
    return [mainshock * slip_rate] + [
        radiated(range(point, point + 1), a.plane)[0] * a.m0_nm * _pulse(frequencies_hz, a.corner_hz)
        for point, a in enumerate(_AFTERSHOCKS, start=count)
    ]


def _write_knet(
    path: Path, origin: Origin, site: Place, direction: str, start: datetime, m_s2: Floats
) -> None:
    counts = np.rint(100 * m_s2 / _GAL_PER_COUNT).astype(np.int64)
    recorded = f"{start + _JAPAN_AHEAD + _TRIGGER_DELAY:%Y/%m/%d %H:%M:%S}"
    header = {
        "Origin Time": f"{origin.time + _JAPAN_AHEAD:%Y/%m/%d %H:%M}:00",
        "Lat.": f"{origin.latitude_deg:.3f}",
        "Long.": f"{origin.longitude_deg:.3f}",
        "Depth. (km)": f"{origin.depth_m / 1e3:.0f}",
        "Mag.": f"{origin.magnitude:.1f}",
        "Station Code": path.stem,
        "Station Lat.": f"{site.latitude_deg:.4f}",
        "Station Long.": f"{site.longitude_deg:.4f}",
        "Station Height(m)": "0",
        "Record Time": recorded,
        "Sampling Freq(Hz)": f"{1 / _DT_S:.0f}Hz",
        "Duration Time(s)": f"{counts.size * _DT_S:.0f}",
        "Dir.": direction,
        "Scale Factor": "2000(gal)/8388608",
        "Max. Acc. (gal)": f"{np.abs(counts - counts.mean()).max() * _GAL_PER_COUNT:.3f}",
        "Last Correction": recorded,
        "Memo.": "Synthetic record, not a real earthquake",
    }
    lines = [f"{name:<18}{value}" for name, value in header.items()]
    lines += ("".join(f"{count:8d} " for count in row) for row in counts.reshape(-1, 8))
    write_text(path, "\n".join(lines) + "\n")


def _write_event(
    folder: Path, origin: Origin, rock: Spectra, frequencies_hz: Floats, is_strong: bool
) -> None:
    random = np.random.default_rng(round(origin.time.timestamp()))
    # Recorders start on a whole second.
    early_s = origin.time.microsecond / 1e6
    start = origin.time - timedelta(seconds=_BEFORE_S + early_s)
    for (code, north_km, east_km, resonance_hz), spectra in zip(_STATIONS, rock, strict=True):
        softened = is_strong and code == SOFTENED_STATION
        surface = _soil(frequencies_hz, 0.6 * resonance_hz if softened else resonance_hz)
        sensors = [(("NS", "N-S"), ("EW", "E-W"), surface)]
        if "H" in code:  # KiK-net, with a sensor in the rock as well.
            sensors = [
                (("NS1", "1"), ("EW1", "2"), np.ones_like(surface)),
                (("NS2", "4"), ("EW2", "5"), surface),
            ]
        site = place_at(EPICENTRE, 1e3 * north_km, 1e3 * east_km)
        for *channels, gain in sensors:
            echoes = random.normal(size=(2, _COUNT)) * np.exp(-np.arange(_COUNT) * _DT_S / _SCATTERING_S)
            scattering = 1 + _SCATTERED_SHARE * fft.rfft(
                echoes / np.linalg.norm(echoes, axis=1, keepdims=True)
            )
            delay = np.exp(-2j * np.pi * frequencies_hz * early_s)
            traces = fft.irfft(spectra * gain * scattering * delay, _COUNT)
            noise = _NOISE_M_S2 * random.normal(size=traces.shape)
            for (suffix, direction), samples in zip(channels, traces + noise, strict=True):
                if (code, suffix) != (_EAST_ONLY, "NS"):
                    _write_knet(folder / f"{code}.{suffix}", origin, site, direction, start, samples)


def write(folder: Path) -> list[Path]:
    data, frequencies_hz = folder / "data", fft.rfftfreq(_COUNT, _DT_S)
    strong, *weak = _rock_spectra(frequencies_hz)
    magnitude = round(moment_magnitude(true_moment_nm()), 1)
    origin = Origin(
        EPICENTRE.latitude_deg, EPICENTRE.longitude_deg, FAULT.hypocentre_depth_m, _TIME, magnitude
    )
    _write_event(data / "synthetic-mainshock", origin, strong, frequencies_hz, is_strong=True)
    small_events = []
    for number, (shock, rock) in enumerate(zip(_AFTERSHOCKS, weak, strict=True), start=1):
        north_m, east_m, depth_m = FAULT.position_ned_m(shock.along_m, shock.down_dip_m).tolist()
        place, time = place_at(EPICENTRE, north_m, east_m), _TIME + timedelta(hours=shock.hours_later)
        own = Origin(place.latitude_deg, place.longitude_deg, depth_m, time, moment_magnitude(shock.m0_nm))
        _write_event(records := data / f"synthetic-{number}", own, rock, frequencies_hz, is_strong=False)
        small_events.append(
            {
                "records": records,
                "time": time,
                "latitude": round(place.latitude_deg, 4),
                "longitude": round(place.longitude_deg, 4),
                "depth_km": round(depth_m / 1e3, 1),
                "m0_nm": shock.m0_nm,
            }
        )
    model = write_model(data / "crust.csv", _CRUST, "Crust of the synthetic example")
    settings = {
        "small_events": small_events,
        "origin.time": _TIME,
        "band.low_hz": 0.2,
        "band.high_hz": 1.0,
        "fault.strike": FAULT.plane.strike_deg,
        "fault.dip": FAULT.plane.dip_deg,
        "fault.length_km": FAULT.length_m / 1e3,
        "fault.width_km": FAULT.width_m / 1e3,
        "fault.hypocentre_along_km": FAULT.hypocentre_along_m / 1e3,
        "fault.elements_along": FAULT.along_count,
        "fault.elements_down": FAULT.down_count,
        "fault.vs_km_s": VS_M_S / 1e3,
        "fault.rigidity_pa": RIGIDITY_PA,
        "slip.time_windows": 12,
        "slip.window_spacing_s": 0.25,
        "slip.scan_velocities_km_s": [round(2.4 + 0.1 * step, 1) for step in range(11)],
    }
    return [create_study("egf", folder, [data / "synthetic-mainshock", model], settings)[0].folder]
