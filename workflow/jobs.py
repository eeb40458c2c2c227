"""One run at a time per study, and runs that outlive the terminal.

Whoever runs a study holds a lock, so "locked" means "alive" even after a kill. The runner keeps a status
file up to date and looks for a cancel file; the app reads the one and writes the other.
"""

import json
import subprocess
import sys
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import IO, Literal

from asperity.formats.atomic import writing
from asperity.workflow.cache import FOLDER_NAME, clear_way, keep_note
from asperity.workflow.locks import Lock


@dataclass(frozen=True)
class Status:
    state: Literal["running", "done", "failed", "cancelled"] = "running"
    stage: str = ""
    message: str = "Starting"
    fraction: float = 0.0


def _read_status(path: Path) -> Status | None:
    with suppress(OSError, ValueError):
        match json.loads(path.read_bytes()):
            case {
                "state": "running" | "done" | "failed" | "cancelled" as state,
                "stage": str(stage),
                "message": str(message),
                "fraction": float(fraction) | int(fraction),
            }:
                return Status(state, stage, message, min(1.0, max(0.0, fraction)))
    return None


class Job:
    """The run of one study, in this process or another."""

    def __init__(self, study_folder: Path) -> None:
        self._study_folder, self._lock = study_folder, Lock(study_folder, "run")
        folder = study_folder / FOLDER_NAME / "job"
        self._status_path, self._cancel_path = folder / "status.json", folder / "cancel"
        self.log_path = folder / "log.txt"

    def acquire(self) -> IO[bytes] | None:
        """The lock, to be closed when the run ends; None if another run has it."""
        if (lock := self._lock.take()) is not None:
            with suppress(OSError):
                self._cancel_path.unlink()
            self.tell(Status())
        return lock

    def is_running(self) -> bool:
        return self._lock.is_taken()

    def start_detached(self) -> int | None:
        """Start a run in its own session and return its process number; None if one is under way."""
        if (lock := self.acquire()) is None:
            return None
        clear_way(self.log_path)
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
        before = _read_status(self._status_path)
        running, status = self.is_running(), _read_status(self._status_path)
        if running:
            return status if status and status.state == "running" else Status(message="Working")
        # A status that has changed meanwhile is that of a run that has only just begun.
        if status is not None and status.state == "running" and status == before:
            return Status(
                "failed", status.stage, "The run was killed. Finished stages are kept; run it again."
            )
        return status

    def tell(self, status: Status) -> None:
        keep_note(self._status_path, json.dumps(asdict(status), default=float))

    def cancel(self) -> None:
        keep_note(self._cancel_path, "")

    def is_cancelled(self) -> bool:
        with suppress(OSError):
            return self._cancel_path.is_file()
        return False
