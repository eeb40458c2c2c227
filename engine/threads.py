"""Spreads serial kernels over the cores.

Plain threads stand in for numba's `parallel=True`, whose only self-contained threading layer aborts the
process when two threads call it at once.
"""

import os
import sys
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from threading import Thread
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
    """`function` of every item, in order. BLAS keeps to one thread meanwhile, so as not to compete.

    The calling thread takes its share, which spares waking it for every result. Of several errors, the
    earliest item's is raised.
    """
    waiting, results, errors = deque(enumerate(items)), dict[int, Result](), dict[int, BaseException]()

    def work(report: Progress) -> None:
        while True:
            try:
                index, item = waiting.popleft()
            except IndexError:
                return
            try:
                results[index] = function(item)
                report(len(results) / len(items))
            except BaseException as error:
                errors[index] = error
                waiting.clear()

    others = [
        Thread(target=work, args=(unwatched,)) for _ in range(min(threads or thread_count(), len(items)) - 1)
    ]
    with one_blas_thread():
        for thread in others:
            thread.start()
        try:
            work(progress)
        finally:
            waiting.clear()
            for thread in others:
                thread.join()
    if errors:
        raise errors[min(errors)]
    progress(1.0)
    return [results[index] for index in range(len(items))]
