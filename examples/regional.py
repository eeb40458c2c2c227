"""A synthetic earthquake shaped on the Zakynthos case of Sokos and Zahradnik (2008), as raw counts.

Two pure-shear subevents of different mechanism lie 12 km apart at 6 km depth. One study seeks a single source
under the epicentre, and finds a tensor that is far from a double couple. The other seeks two on a grid.
"""

from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import obspy
from obspy.core import event as quakeml
from obspy.core import inventory

from asperity.engine.arrays import Floats, Spectra
from asperity.engine.earth.geodesy import Origin, path_between, place_at
from asperity.engine.earth.named_models import NAMED_MODELS
from asperity.engine.greens.wavenumber.provider import Sensor, WavenumberGreens
from asperity.engine.greens.wavenumber.table import Site, compute_table
from asperity.engine.signal.resampling import Grid, resample
from asperity.engine.signal.response import Response
from asperity.engine.source.points import SourcePoints
from asperity.engine.source.tensor import MomentTensor, NodalPlane
from asperity.engine.source.time_functions import TimeFunction
from asperity.formats.atomic import replacing, write_text
from asperity.formats.models.files import write_model
from asperity.workflow.creation import create_study

ORIGIN = Origin(37.7, 20.9, 6e3, datetime(2006, 4, 11, 17, 29, 28, tzinfo=UTC), 5.6)
POSITIONS = SourcePoints.from_ned([[0, 0, 6e3], [-12e3, 0, 6e3]])
TIMES_S = (1.0, 4.0)
TENSORS = (
    MomentTensor.from_plane(NodalPlane(345, 40, 95), 2.4e17),
    MomentTensor.from_plane(NodalPlane(120, 85, 5), 1.8e17),
)
TWO_SUBEVENTS = {
    "band.low_hz": 0.02,
    "band.high_hz": 0.13,
    "sources.layout": "stack",
    "sources.spacing_km": 12,
    "sources.depths_km": [6],
    "inversion.subevents": 2,
    "inversion.refit": True,
}

# Distance (km) and azimuth (degrees): as for any event off western Greece, the sea leaves a gap.
_STATIONS = ((55, 335), (72, 75), (96, 20), (118, 140), (135, 55), (150, 105), (172, 350), (190, 175))
_AXES = {"Z": (0.0, -90.0), "N": (0.0, 0.0), "E": (90.0, 0.0)}
_MODEL = NAMED_MODELS["haslinger"].model
_POLE = complex(2 * np.pi / 120 * np.exp(0.75j * np.pi))
_SENSOR = Response(6e8, 1, (0j, 0j), (_POLE, _POLE.conjugate()))
_COMPUTED, _RECORDED = Grid(-120.0, 0.5, 800), Grid(-120.0, 0.1, 3900)
_NOISE_SHARE = 0.01  # Of the median channel's peak.
_NOTE = "These records are SYNTHETIC: computed by Asperity, with added noise. The stations do not exist.\n"


def _ground_velocity_m_s(sites: list[Site], sensors: list[Sensor]) -> Floats:
    table = compute_table(
        [_MODEL], POSITIONS, sites, highest_hz=0.9, dt_s=0.5, first_s=0, last_s=_COMPUTED.end_s
    )
    velocity = np.zeros((len(sensors), _COMPUTED.count))
    for point, (tensor, time_s) in enumerate(zip(TENSORS, TIMES_S, strict=True)):
        starts_s = np.full(len(sensors), _COMPUTED.start_s - time_s)
        provider = WavenumberGreens(table, sensors, starts_s, TimeFunction("triangle", 2.0).spectrum, 10.0)
        velocity += np.tensordot(
            tensor.ned_nm, provider.responses(np.array([point]), 0, _COMPUTED.count)[0], 1
        )
    return velocity


def _counts(velocity_m_s: Floats, noise_m_s: float, rng: np.random.Generator) -> Floats:
    def sensor(frequencies_hz: Floats) -> Spectra:
        return _SENSOR.at(np.maximum(frequencies_hz, 1e-6))

    noisy = velocity_m_s + noise_m_s * rng.normal(size=velocity_m_s.size)
    counts = resample(noisy, _COMPUTED.start_s, _COMPUTED.dt_s, _RECORDED, sensor, 400.0)
    return np.rint(counts + rng.normal(rng.uniform(-2000, 2000), 20, counts.size))


def write_data(folder: Path, seed: int = 2006) -> Path:
    """miniSEED, StationXML, QuakeML and a crustal model."""
    rng, sites, sensors, stations = np.random.default_rng(seed), [], [], []
    response = inventory.Response.from_paz(
        list(_SENSOR.zeros), list(_SENSOR.poles), _SENSOR.gain, output_units="COUNTS"
    )
    for index, (distance_km, azimuth_deg) in enumerate(_STATIONS):
        offset_m = 1e3 * distance_km * np.exp(1j * np.radians(azimuth_deg))
        sites.append(Site(offset_m.real, offset_m.imag))
        place = place_at(ORIGIN, offset_m.real, offset_m.imag)
        turn_deg = azimuth_deg - path_between(ORIGIN, place).back_azimuth_deg + 180
        sensors += [Sensor(index, azimuth + turn_deg, dip) for azimuth, dip in _AXES.values()]
        where = (place.latitude_deg, place.longitude_deg, 0.0)
        channels = [
            inventory.Channel(
                f"BH{name}", "", *where, 0.0, *axis, sample_rate=1 / _RECORDED.dt_s, response=response
            )
            for name, axis in _AXES.items()
        ]
        stations.append(inventory.Station(f"SYN{index + 1}", *where, channels=channels))
    velocity_m_s, time = _ground_velocity_m_s(sites, sensors), obspy.UTCDateTime(ORIGIN.time)
    noise_m_s = _NOISE_SHARE * float(np.median(np.abs(velocity_m_s).max(axis=1)))
    codes = ((station.code, channel.code) for station in stations for channel in station)
    for (station, channel), samples in zip(codes, velocity_m_s, strict=True):
        header = {"network": "XX", "station": station, "channel": channel, "delta": _RECORDED.dt_s}
        trace = obspy.Trace(
            _counts(samples, noise_m_s, rng).astype(np.int32),
            header | {"starttime": time + _RECORDED.start_s},
        )
        with replacing(folder / "waveforms" / f"{trace.id}.mseed") as temporary:
            trace.write(str(temporary), format="MSEED")
    with replacing(folder / "stations.xml") as temporary:
        inventory.Inventory([inventory.Network("XX", stations)], "Synthetic").write(
            str(temporary), format="STATIONXML"
        )
    origin = quakeml.Origin(
        time=time, latitude=ORIGIN.latitude_deg, longitude=ORIGIN.longitude_deg, depth=ORIGIN.depth_m
    )
    listed = quakeml.Event(
        origins=[origin],
        magnitudes=[quakeml.Magnitude(mag=ORIGIN.magnitude)],
        comments=[quakeml.Comment(text=_NOTE)],
    )
    with replacing(folder / "event.xml") as temporary:
        listed.write(str(temporary), format="QUAKEML")
    write_model(folder / "crustal.dat", _MODEL, "Haslinger and others (1999)")
    return folder


def write(folder: Path) -> list[Path]:
    data, second = write_data(folder / "data"), folder / "two-subevents"
    write_text(folder / "SYNTHETIC.txt", _NOTE)
    create_study("regional", folder, [data], {"band.low_hz": 0.037, "band.high_hz": 0.062})
    create_study("regional", second, [data], TWO_SUBEVENTS)
    return [folder, second]
