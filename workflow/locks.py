"""A study's locks. They lie outside .cache, which may be deleted while one is held."""

import fcntl
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Literal

from asperity.formats.atomic import writing


def _try(lock: IO[bytes], mode: int) -> bool:
    try:
        fcntl.flock(lock, mode | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


class Lock:
    """The system releases it when its holder dies, so none is ever stale."""

    def __init__(self, study_folder: Path, purpose: Literal["run", "edit", "publish"]) -> None:
        self._path = study_folder / ".locks" / purpose

    def _open(self) -> IO[bytes]:
        with writing(self._path.parent.parent):
            self._path.parent.mkdir(parents=True, exist_ok=True)
            return self._path.open("ab")

    @contextmanager
    def held(self) -> Iterator[None]:
        """Wait for the lock and hold it. For work that takes a moment."""
        with self._open() as lock:
            with writing(self._path):
                fcntl.flock(lock, fcntl.LOCK_EX)
            yield

    def take(self) -> IO[bytes] | None:
        """The lock, which closing releases; None if somebody has it."""
        lock = self._open()
        for _ in range(5):  # An onlooker's `is_taken` holds it for an instant.
            with writing(self._path):
                if _try(lock, fcntl.LOCK_EX):
                    return lock
            time.sleep(0.01)
        lock.close()
        return None

    def is_taken(self) -> bool:
        with suppress(OSError), self._path.open("rb") as lock:
            return not _try(lock, fcntl.LOCK_SH)
        return False
