"""Timing and memory measurements that every benchmark shares."""

import multiprocessing
import os
import resource
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

from threadpoolctl import threadpool_limits

from tests.shared_data import data_folder


@dataclass(frozen=True)
class Comparison:
    """Our time beside a peer's. The ratio goes into build/bench.json under `name`."""

    name: str
    peer: str
    peer_s: float
    ours_s: float
    note: str = ""

    @property
    def ratio(self) -> float:
        return self.peer_s / self.ours_s


@dataclass(frozen=True)
class Figure:
    """A measurement with no peer, such as peak memory."""

    name: str
    value: float
    unit: str
    note: str = ""


Measurement = Comparison | Figure


class MissingDataError(Exception):
    """The benchmark needs reference data that is not there."""


def shared(relative: str) -> Path:
    path = data_folder() / relative
    if not path.exists():
        raise MissingDataError(f"{relative} is not in the reference data; set ASPERITY_TEST_DATA")
    return path


def best_time_s(work: Callable[[], object], repeats: int = 5) -> float:
    """The shortest wall time of several calls, which is the one least disturbed by other processes."""
    times_s = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times_s.append(time.perf_counter() - start)
    return min(times_s)


@contextmanager
def one_thread() -> Iterator[None]:
    """For our kernels and for BLAS."""
    with mock.patch.dict(os.environ, ASPERITY_THREADS="1"), threadpool_limits(1):
        yield


def _peak_after(work: Callable[[], object]) -> float:
    work()
    if sys.platform == "darwin":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e9
    # Linux carries ru_maxrss over from the parent; this counter starts afresh.
    status = Path("/proc/self/status").read_text()
    return float(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e9


def peak_memory_gb(work: Callable[[], object]) -> float:
    """Peak resident memory of a fresh process that calls `work`, a module-level function or a partial."""
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_peak_after, work).result()
