"""The grid search, beside one NumPy least-squares solve per cell."""

import time
from collections.abc import Iterator

import numpy as np

from asperity.engine.earth.named_models import NAMED_MODELS
from asperity.engine.greens.wavenumber.provider import Sensor, WavenumberGreens
from asperity.engine.greens.wavenumber.table import Site, compute_table
from asperity.engine.inversion.point.mechanisms import SourceType
from asperity.engine.inversion.point.search import CorrelationMap, PointSearch
from asperity.engine.inversion.windows import Channel, Windows
from asperity.engine.signal.band import Band
from asperity.engine.source.points import centred_offsets_m, plane_points, stacked_points
from benchmarks.measure import Comparison, Figure, Measurement, best_time_s, one_thread, peak_memory_gb

SAMPLES, SHIFTS, DT_S = 512, np.arange(-50, 150), 0.4
PEER_SOURCES = 20  # The peer's time is the same for every source, so it solves these and is scaled up.


def problem() -> tuple[WavenumberGreens, Windows]:
    """1,000 trial sources and 30 channels."""
    offsets_m, band = centred_offsets_m(10, 3e3), Band(0.02, 0.1)
    points = stacked_points(plane_points([0, 0, 0], 0, 0, offsets_m, offsets_m), np.arange(1, 11) * 2e3)
    places_m = np.linspace(50e3, 200e3, 10) * np.exp(2.4j * np.arange(10))
    sites = [Site(place.real, place.imag) for place in places_m]
    model = NAMED_MODELS["haslinger"].model
    table = compute_table([model], points, sites, highest_hz=0.3, dt_s=DT_S, first_s=0, last_s=240)
    sensors = [Sensor(site, *axis) for site in range(10) for axis in ((0, -90), (0, 0), (90, 0))]
    provider = WavenumberGreens(table, sensors, np.zeros(30), band.integrating_spectrum, band.ringing_s)
    rng = np.random.default_rng(0)
    clean = np.tensordot(rng.normal(size=6) * 1e17, provider.responses(np.array([455]), -20, SAMPLES)[0], 1)
    channels = tuple(Channel(f"XX.{i // 3}..{i}", f"XX.{i // 3}", "Z", 1e5, 0.0) for i in range(30))
    samples = clean + 0.3 * clean.std() * rng.normal(size=clean.shape)
    return provider, Windows(channels, samples, DT_S, np.zeros(30), np.full(30, SAMPLES), np.ones(30))


def search(provider: WavenumberGreens, windows: Windows) -> CorrelationMap:
    return PointSearch(provider, windows, SHIFTS, SourceType("full")).scan(windows.samples)


def whole_search() -> None:
    search(*problem())


def peer(provider: WavenumberGreens, windows: Windows, points: np.ndarray) -> tuple[float, np.ndarray]:
    responses = provider.responses(points, -SHIFTS[-1], SAMPLES + np.ptp(SHIFTS))
    data, tensors = windows.samples.ravel(), np.empty((points.size, SHIFTS.size, 6))
    start = time.perf_counter()
    for point, column in np.ndindex(tensors.shape[:2]):
        first = SHIFTS[-1] - SHIFTS[column]
        matrix = responses[point, ..., first : first + SAMPLES].reshape(6, -1).T
        tensors[point, column] = np.linalg.lstsq(matrix, data)[0]
    return time.perf_counter() - start, tensors


def measure() -> Iterator[Measurement]:
    provider, windows = problem()
    points = np.linspace(0, provider.point_count - 1, PEER_SOURCES).astype(np.int64)
    with one_thread():
        ours = search(provider, windows).tensors_nm[points]
        ours_s = best_time_s(lambda: search(provider, windows), 3)
        peer_s, theirs = peer(provider, windows, points)
    difference = np.abs(ours - theirs).max() / np.abs(theirs).max()
    if difference > 1e-6:
        raise RuntimeError(f"The tensors differ by {difference:.1e}.")
    note = f"One thread each; the peer is timed on {PEER_SOURCES} sources. Tensors agree to {difference:.0e}."
    yield Comparison(
        "point_search", "numpy.linalg.lstsq", peer_s * provider.point_count / PEER_SOURCES, ours_s, note
    )
    yield Figure("point_search_memory", peak_memory_gb(whole_search), "GB", "Green's functions included.")
