"""Runs tasks in processes on this machine. Run as a program, it is one of those workers.

The standard library's pools either hang or give up on every task when one worker is killed.
"""

import os
import subprocess
import sys
from collections import Counter
from collections.abc import Generator, Iterable
from contextlib import suppress
from itertools import chain
from multiprocessing.connection import Connection, Pipe, wait

from asperity.workflow.batch.rows import Row
from asperity.workflow.batch.tasks import Task, perform

ONE_THREAD = dict.fromkeys(
    ("ASPERITY_THREADS", "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1"
)
DIED = "Its worker died each time that it was tried, perhaps for lack of memory."
_ATTEMPTS = 3


class _Worker:
    def __init__(self) -> None:
        self.line, theirs = Pipe()
        with theirs:
            # In a session of its own, so that Ctrl-C reaches the batch alone, which then stops it.
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, str(theirs.fileno())],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                env=os.environ | ONE_THREAD,
                start_new_session=True,
            )

    def give(self, task: Task) -> None:
        with suppress(OSError):  # If it has died, its line says so when that is read.
            self.line.send(task)

    def stop(self) -> None:
        """At any moment: a study loses nothing but the stage under way."""
        self._process.kill()
        self._process.wait()
        self.line.close()


def run_locally(tasks: Iterable[Task], count: int) -> Generator[tuple[Task, Row] | str, None, None]:
    """Each task with its row, as it ends."""
    waiting, attempts = iter(tasks), Counter[int]()
    workers, busy = list[_Worker](), dict[_Worker, Task]()
    try:
        while True:
            while len(busy) < count and (task := next(waiting, None)):
                if len(workers) == len(busy):
                    workers.append(_Worker())
                worker = next(one for one in workers if one not in busy)
                busy[worker] = task
                worker.give(task)
            if not busy:
                return
            ready = wait([one.line for one in busy])
            for worker in [one for one in busy if one.line in ready]:
                task = busy.pop(worker)
                try:
                    row = worker.line.recv()
                except (EOFError, OSError):
                    worker.stop()
                    workers.remove(worker)
                    attempts[task.index] += 1
                    if attempts[task.index] < _ATTEMPTS:
                        waiting = chain([task], waiting)
                        yield f"The worker of {task.row.name} died; trying again"
                        continue
                    row = task.failed(DIED, is_fault=True)
                yield task, row
    finally:
        for worker in workers:
            worker.stop()


def _serve(line: Connection) -> None:
    with suppress(EOFError, OSError):  # The batch has gone.
        while True:
            line.send(perform(line.recv()))


if __name__ == "__main__":
    _serve(Connection(int(sys.argv[1])))
