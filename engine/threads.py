"""Spreads serial kernels over the cores.

A thread pool stands in for numba's `parallel=True`, whose only self-contained threading layer aborts the
process when two threads call it at once.
"""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import TypeVar

from threadpoolctl import ThreadpoolController

from asperity.engine.progress import Progress, unwatched

Item = TypeVar("Item")
Result = TypeVar("Result")


def thread_count() -> int:
    """`ASPERITY_THREADS` if it is set, otherwise the cores that this process may use."""
    wanted = os.environ.get("ASPERITY_THREADS", "")
    if wanted.isdecimal() and int(wanted) > 0:
        return int(wanted)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _native_pools(scipy_is_loaded: bool) -> ThreadpoolController:
    """scipy brings a BLAS of its own, which a controller made before its import would miss."""
    return ThreadpoolController()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """For many short products in a row: idle BLAS threads spin, and numpy's and scipy's fight each other."""
    with _native_pools("scipy.linalg" in sys.modules).limit(limits=1, user_api="blas"):
        yield


def map_threads(
    function: Callable[[Item], Result],
    items: Sequence[Item],
    *,
    progress: Progress = unwatched,
    threads: int | None = None,
) -> list[Result]:
    """`function` of every item, in order. BLAS keeps to one thread meanwhile, so as not to compete."""
    workers = min(threads or thread_count(), len(items))
    results: list[Result] = []
    with ExitStack() as stack:
        stack.enter_context(one_blas_thread())
        if workers > 1:
            pool = ThreadPoolExecutor(workers)
            stack.callback(pool.shutdown, cancel_futures=True)
            outcomes = pool.map(function, items)
        else:
            outcomes = map(function, items)
        for outcome in outcomes:
            results.append(outcome)
            progress(len(results) / len(items))
    return results
