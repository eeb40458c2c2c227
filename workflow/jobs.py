"""One run at a time per study, and runs that outlive the terminal.

Whoever runs a study holds a lock, so "locked" means "alive" even after a kill. The runner keeps a status
file up to date and looks for a cancel file; the app reads the one and writes the other.
"""

import fcntl
import json
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import IO, Literal

from asperity.engine.errors import InputError
from asperity.formats.atomic import write_text, writing


@dataclass(frozen=True)
class Status:
    state: Literal["running", "done", "failed", "cancelled"] = "running"
    stage: str = ""
    message: str = "Starting"
    fraction: float = 0.0


def _open_lock(path: Path) -> IO[bytes]:
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        return path.open("ab")


def _try_lock(lock: IO[bytes], mode: int) -> bool:
    try:
        fcntl.flock(lock, mode | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Wait for the lock and hold it. For work that takes a moment."""
    with _open_lock(path) as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


class Job:
    """The run of one study, in this process or another."""

    def __init__(self, study_folder: Path) -> None:
        self._study_folder = study_folder
        self._folder = study_folder / ".cache" / "job"
        self.log_path = self._folder / "log.txt"

    def acquire(self) -> IO[bytes] | None:
        """The lock, to be closed when the run ends; None if another run has it."""
        lock = _open_lock(self._folder / "lock")
        for _ in range(5):  # An onlooker's `is_running` holds it for an instant.
            if _try_lock(lock, fcntl.LOCK_EX):
                (self._folder / "cancel").unlink(missing_ok=True)
                self.tell(Status())
                return lock
            time.sleep(0.01)
        lock.close()
        return None

    def is_running(self) -> bool:
        with suppress(OSError), (self._folder / "lock").open("rb") as lock:
            return not _try_lock(lock, fcntl.LOCK_SH)
        return False

    def start_detached(self) -> int | None:
        """Start a run in its own session and return its process number; None if one is under way."""
        if (lock := self.acquire()) is None:
            return None
        # The child inherits the lock, so the job counts as running from this moment.
        with lock, writing(self.log_path), self.log_path.open("wb") as log:
            return subprocess.Popen(
                [
                    sys.executable,
                    "-P",
                    "-m",
                    "asperity.workflow.detached",
                    self._study_folder,
                    str(lock.fileno()),
                ],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                pass_fds=[lock.fileno()],
                start_new_session=True,
            ).pid

    def status(self) -> Status | None:
        """What the run is doing, or how the last one ended."""
        running = self.is_running()
        try:
            status = Status(**json.loads((self._folder / "status.json").read_bytes()))
        except (OSError, ValueError, TypeError):
            return Status() if running else None
        if running:
            return status if status.state == "running" else Status(message="Finishing", fraction=1.0)
        if status.state == "running":
            return Status(
                "failed", status.stage, "The run was killed. Finished stages are kept; run it again."
            )
        return status

    def tell(self, status: Status) -> None:
        with suppress(InputError):  # On a full disk, the error that matters is the result's.
            write_text(self._folder / "status.json", json.dumps(asdict(status)))

    def cancel(self) -> None:
        with suppress(OSError):
            (self._folder / "cancel").touch()

    def is_cancelled(self) -> bool:
        return (self._folder / "cancel").exists()
