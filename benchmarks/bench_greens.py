"""Green's functions of the two reference workloads, beside pygrt-kit."""

import os
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np

from asperity.engine.greens.wavenumber.solver import TimeWindow, fundamental_responses
from asperity.engine.threads import thread_count
from benchmarks.measure import Comparison, Figure, Measurement, best_time_s, peak_memory_gb, shared
from tests.greens_cases import gaussian_rate, misfit, model_of, north_east_up

NAMES = ("EXZ", "EXR", "DDZ", "DDR", "DSZ", "DSR", "DST", "SSZ", "SSR", "SST")
PEER_DAMPING = 0.8


@dataclass(frozen=True)
class Workload:
    name: str
    count: int
    highest_hz: float
    high_pass_hz: float
    """Both programs are judged above this, since the peer drifts at the lowest frequencies."""
    peer_period: float
    peer_slowest_km_s: float

    def load(self) -> dict:
        return dict(np.load(shared(f"greens/workload_{self.name}.npz")))


W1, W2 = Workload("w1", 1024, 0.2, 0.02, 14.4, 2.5), Workload("w2", 512, 1.0, 0.1, 8, 1.9)


def ours(workload: Workload, case: dict, threads: int) -> np.ndarray:
    """From the model and the geometry to the ten responses as seismograms in memory."""
    window = TimeWindow(float(case["dt"]), workload.count, workload.highest_hz)
    with mock.patch.dict(os.environ, ASPERITY_THREADS=str(threads)):
        ten = fundamental_responses(
            model_of(case), case["depth_m"], case["distance_m"], window, gaussian_rate(case)
        )
    return ten.reshape(len(case["depth_m"]), -1, 10, workload.count)


def stored_pairs(case: dict) -> tuple[np.ndarray, np.ndarray]:
    """The depths and stations that have a stored answer."""
    depths, stations = np.arange(len(case["depth_m"])), np.arange(len(case["distance_m"]))
    return case.get("depth_index", depths), case.get("distance_index", stations)


def run_peer(workload: Workload, case: dict, folder: Path) -> float:
    """Returns its time."""
    import pygrt

    dt_s = float(case["dt"])
    top, vp, vs, density, qp, qs = (case["model"] / [1e3, 1e3, 1e3, 1e3, 1, 1]).T
    # It refers dispersion to its highest frequency, and the references to 1 Hz.
    length_s = workload.count * dt_s
    x = np.log(int(workload.highest_hz * length_s + 1e-9) / length_s) / np.pi
    rows = [np.append(np.diff(top), 0), vp * (1 + x / qp), vs * (1 + x / qs), density, qp + x, qs + x]
    np.savetxt(folder / "model", np.column_stack(rows))
    model = pygrt.PyModel1D(grn=str(folder / "grn"), modelpath=str(folder / "model"))
    start = time.perf_counter()
    model.greenfn(
        depsrc=(case["depth_m"] / 1e3).tolist(),
        deprcv=0,
        dists=(case["distance_m"] / 1e3).tolist(),
        nt=workload.count,
        dt=dt_s,
        freqband=(-1, workload.highest_hz),
        zeta=PEER_DAMPING,
        keepAllFreq=True,
        gf_source=["EX", "DC"],
        Length=workload.peer_period,
        use_kmax_ref=True,
        k0=3.5,
        ampk=1.0,
        vmin_ref=workload.peer_slowest_km_s,
        converg_method="NONE",
        skipImagComps=True,
        nthreads=1,
        print_log=False,
    )
    return time.perf_counter() - start


def peer_responses(workload: Workload, case: dict, folder: Path) -> np.ndarray:
    """For the stored pairs, with the moment rate applied before the damping is taken out."""
    from obspy.io.sac import SACTrace

    # A folder's name ends in source depth, receiver depth and distance.
    places = {
        tuple(map(float, path.name.split("_")[-3::2])): path
        for path in (folder / "grn").glob("*_*_*")
        if path.is_dir()
    }
    depths, stations = stored_pairs(case)
    paths = (
        places[min(places, key=lambda place: np.hypot(place[0] - depth / 1e3, place[1] - distance / 1e3))]
        for depth in case["depth_m"][depths]
        for distance in case["distance_m"][stations]
    )
    damped = 1e-15 * np.array(
        [[SACTrace.read(path / f"{name}.sac").data for name in NAMES] for path in paths], float
    )
    times_s = float(case["dt"]) * np.arange(workload.count)
    damping = PEER_DAMPING * np.pi / (workload.count * float(case["dt"]))
    omegas = 2 * np.pi * np.fft.rfftfreq(workload.count, float(case["dt"])) - 1j * damping
    ten = np.fft.irfft(np.fft.rfft(damped) * gaussian_rate(case)(omegas)) * np.exp(damping * times_s)
    return ten.reshape(depths.size, stations.size, 10, -1)


def misfits(workload: Workload, case: dict, ten: np.ndarray) -> np.ndarray:
    """The worst at each depth: a row high-passed, and a row unfiltered."""
    from scipy import signal

    computed = north_east_up(ten, case["moment_ned"], case["azimuth_deg"][stored_pairs(case)[1]])
    high_pass = signal.butter(4, workload.high_pass_hz, "highpass", fs=1 / float(case["dt"]), output="sos")
    filtered = (signal.sosfilt(high_pass, traces) for traces in (computed, case["velocity"]))
    return np.array([misfit(*filtered), misfit(computed, case["velocity"])]).max(axis=2)


def compare(workload: Workload) -> Comparison:
    case = workload.load()
    own = misfits(workload, case, ours(workload, case, 1)[np.ix_(*stored_pairs(case))])
    ours_s = best_time_s(partial(ours, workload, case, 1), 9)
    with tempfile.TemporaryDirectory() as scratch:
        peer_s = run_peer(workload, case, Path(scratch))
        peers = misfits(workload, case, peer_responses(workload, case, Path(scratch)))
    note = "Worst misfit, high-passed and unfiltered: ours {:.2%} and {:.2%}, the peer's {:.2%} and {:.2%}"
    note = note.format(*own.max(axis=1), *peers.max(axis=1))
    # The peer's drift for the shallowest source leaks through the high-pass. It is only reported.
    note += f" ({peers[0, 1:].max():.2%} high-passed without its shallowest source)"
    if own.max() > 0.01 or peers[0, 1:].max() > 0.01:
        raise AssertionError(f"{workload.name} misses the stored answers. {note}")
    return Comparison(f"greens_{workload.name}", "pygrt-kit", peer_s, ours_s, note)


def measure() -> Iterator[Measurement]:
    yield compare(W1)
    yield compare(W2)
    case = W2.load()
    if thread_count() > 1:
        if not np.array_equal(ours(W2, case, 1), ours(W2, case, 2)):
            raise AssertionError("Two threads give another answer than one.")
        # In turns, since the speed of a shared machine drifts.
        pairs_s = [
            [best_time_s(partial(ours, W2, case, threads), 2) for threads in (1, 2)] for _ in range(30)
        ]
        one_s, two_s = np.min(pairs_s, axis=0).tolist()
        yield Comparison("greens_threads", "one thread", one_s, two_s, "W2 on two threads")
    yield Figure("greens_w2_memory", peak_memory_gb(partial(ours, W2, case, 2)), "GB", "whole process")
