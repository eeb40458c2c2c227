"""Runs tasks on a Dask cluster whose machines share the batch's file system."""

import logging
import os
import time
from collections.abc import Generator, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any

from asperity.engine.errors import InputError
from asperity.workflow.batch.local import DIED
from asperity.workflow.batch.recipe import is_batch
from asperity.workflow.batch.rows import Row
from asperity.workflow.batch.tasks import Task, perform
from asperity.workflow.cache import code_version

CONNECT_S = 10.0
_POLL_S, _CENSUS_S = 0.05, 1.0
_SAME_EVERYWHERE = "Install the same Asperity, plugins and Python on the scheduler and every worker"


@contextmanager
def connected(address: str) -> Iterator[Any]:
    try:
        import distributed
    except ImportError:
        remedy = "Install Asperity with its extra, as in: pip install '.[cluster]'"
        raise InputError("--scheduler needs dask.distributed", remedy) from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # It logs tracebacks of what we report.
    try:
        if not address.strip():  # Dask would start a cluster of its own.
            raise ValueError("the address is empty")
        client = distributed.Client(address, timeout=CONNECT_S, set_as_default=False)
    except Exception as error:  # Each of its transports refuses in a way of its own.
        raise InputError(
            f"no Dask scheduler answers at {address} ({str(error)[:200]})",
            "Start one with `dask scheduler`, and give the address that it prints, such as tcp://HOST:8786",
        ) from error
    try:
        yield client
    finally:
        with suppress(Exception):
            client.close(timeout=2)


def _perform_remotely(task: Task, version: str) -> Row:
    if not is_batch(task.batch_folder):
        remedy = (
            "Keep the batch, its studies and the archive where all machines see them under the same paths"
        )
        raise InputError("a worker cannot see this folder", remedy, file=task.batch_folder)
    if version != code_version():
        raise InputError("a worker has another version of Asperity or of a plugin", _SAME_EVERYWHERE)
    os.environ.setdefault("ASPERITY_THREADS", "1")
    return perform(task)


def _gone() -> InputError:
    return InputError("the scheduler has stopped answering", "Run the batch again; finished studies are kept")


def _row_of(future: Any, task: Task) -> Row:
    from distributed import KilledWorker

    try:
        row: Row = future.result()
    except KilledWorker:
        return task.failed(DIED, is_fault=True)
    except InputError:
        raise
    except Exception as error:  # `perform` raises nothing, so the task never began.
        if future.status != "error":
            raise _gone() from error
        raise InputError(f"the cluster cannot run a study ({str(error)[:200]})", _SAME_EVERYWHERE) from error
    return row


def run_on_cluster(tasks: Iterable[Task], client: Any) -> Generator[tuple[Task, Row] | str, None, None]:
    """Each task with its row, as it ends. The scheduler itself hands a dead worker's task to another."""
    waiting, running = iter(tasks), dict[Any, Task]()
    threads, counted_s = None, -_CENSUS_S
    while True:
        try:
            if time.monotonic() - counted_s >= _CENSUS_S:
                before, threads, counted_s = threads, sum(client.nthreads().values()), time.monotonic()
                if not threads and before != 0:
                    yield "Waiting for a worker to join the cluster"
        except Exception as error:
            raise _gone() from error
        # A few for each worker: the rest of a long catalogue takes up nobody's memory.
        for task in islice(waiting, max(3 * (threads or 1) - len(running), 0)):
            if client.status != "running":
                raise _gone()
            running[client.submit(_perform_remotely, task, code_version(), pure=False)] = task
        if not running:
            return
        time.sleep(_POLL_S)
        for future in [one for one in running if one.done()]:
            task = running.pop(future)
            yield task, _row_of(future, task)
