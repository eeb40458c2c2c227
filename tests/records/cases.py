"""Small synthetic records and metadata, written by ObsPy so that our readers meet another's files."""

from datetime import UTC, datetime, timedelta

import numpy as np
import obspy
from obspy.core import inventory as inv

from asperity.engine.earth.geodesy import Origin, place_at
from asperity.engine.signal.record import Record
from asperity.engine.signal.response import Response
from asperity.formats.waveforms.readers import join_channels, read_pieces

TIME = datetime(2021, 3, 4, 5, 6, 7, 250000, tzinfo=UTC)
ORIGIN = Origin(40.0, 20.0, 8e3, TIME, 4.5)
ORIGIN_KEYS = {"origin.time": TIME, "origin.latitude": 40.0, "origin.longitude": 20.0, "origin.depth_km": 8.0}
SENSITIVITY = 6e8
AXES = {"Z": (0, -90), "N": (0, 0), "E": (90, 0)}


def sensor(period_s=120.0, gain=SENSITIVITY):
    pole = 2 * np.pi / period_s * np.exp(0.75j * np.pi)
    return Response(gain, 1, (0j, 0j), (complex(pole), complex(pole.conjugate())))


def record(samples, dt_s=0.01, start_s=0.0, id="XX.STA..HHZ", **more):
    return Record(id, TIME + timedelta(seconds=start_s), dt_s, np.asarray(samples, dtype=float), **more)


def noise(count, seed=0, size=100.0):
    """Counts, with most power at long periods as real noise has."""
    rng = np.random.default_rng(seed)
    slow = np.convolve(rng.normal(size=count + 199), np.hanning(200), "valid")
    return np.rint(size * (slow / slow.std() + 0.1 * rng.normal(size=count)))


def wavelet(times_s, at_s=30.0, period_s=5.0):
    return np.exp(-(((times_s - at_s) / period_s) ** 2)) * np.sin(2 * np.pi * (times_s - at_s) / period_s)


def through(response, velocity, dt_s):
    """By integrating the sensor's differential equation in time, which our correction never does."""
    from scipy import signal

    system = (response.zeros, response.poles, response.gain)
    return signal.lsim(system, velocity, np.arange(len(velocity)) * dt_s)[1]


def write_trace(path, id, samples, dt_s=0.05, start_s=-60.0, format="MSEED", **sac):
    network, station, location, channel = id.split(".")
    header = {"network": network, "station": station, "location": location, "channel": channel}
    trace = obspy.Trace(samples, header | {"delta": dt_s, "starttime": obspy.UTCDateTime(TIME) + start_s})
    if sac:
        trace.stats.sac = sac
    path.parent.mkdir(parents=True, exist_ok=True)
    trace.write(str(path), format=format)
    return path


def obspy_channel(code, place, azimuth, dip, location="", gain=SENSITIVITY, **epoch):
    ours = sensor()
    response = inv.Response.from_paz(list(ours.zeros), list(ours.poles), gain, output_units="COUNTS")
    where = (place.latitude_deg, place.longitude_deg, 100.0, 0.0)
    return inv.Channel(code, location, *where, azimuth, dip, sample_rate=20.0, response=response, **epoch)


def obspy_inventory(channels_by_station):
    stations = [
        inv.Station(code, channels[0].latitude, channels[0].longitude, 100.0, channels=channels)
        for code, channels in channels_by_station.items()
    ]
    return obspy.Inventory([inv.Network("XX", stations)])


def place(north_km, east_km):
    return place_at(ORIGIN, north_km * 1e3, east_km * 1e3)


def counts(amplitude_m_s=1e-5, seed=0, count=4000):
    """From 60 s before the origin, at 20 Hz. A 120 s sensor is flat at the wavelet's period."""
    motion = amplitude_m_s * wavelet(np.arange(count) * 0.05 - 60)
    return (np.rint(SENSITIVITY * motion) + noise(count, seed, 40.0)).astype(np.int32)


def write_network(folder, codes=("AAA", "BBB", "CCC")):
    """Sound stations, 50 km and more from the origin."""
    channels = {}
    for index, code in enumerate(codes):
        site = place(50.0 + 10 * index, 30.0 * index)
        channels[code] = [obspy_channel(f"BH{letter}", site, *axis) for letter, axis in AXES.items()]
        for seed, letter in enumerate(AXES):
            write_trace(
                folder / "waveforms" / f"{code}.{letter}.mseed", f"XX.{code}..BH{letter}", counts(seed=seed)
            )
    obspy_inventory(channels).write(str(folder / "stations.xml"), format="STATIONXML")
    return folder


def read_records(files):
    return join_channels(piece for file in files for piece in read_pieces(file))
