"""Stage results, kept in a study's .cache folder under a hash of everything that they depend on."""

import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

from asperity import engine, formats, workflow
from asperity.formats.atomic import PARTIAL_SUFFIX
from asperity.workflow import store

Value = TypeVar("Value")

_KEPT_PER_STAGE = 4  # Enough to make undo instant.
_MEMO_BYTES = 2_000_000_000


@cache
def code_version() -> str:
    """A hash of the code that computes results. Set `ASPERITY_CODE_VERSION` to keep caches while editing."""
    if pinned := os.environ.get("ASPERITY_CODE_VERSION"):
        return pinned
    hashed = hashlib.sha256()
    for package in (engine, formats, workflow):
        for source in sorted(Path(package.__path__[0]).rglob("*.py")):
            hashed.update(source.read_bytes())
    return hashed.hexdigest()[:16]


def key_of(*parts: object) -> str:
    return store.digest_of((code_version(), *parts))


def _newest_first(paths: list[Path]) -> list[tuple[Path, int]]:
    found = []
    for path in paths:
        with suppress(OSError):
            found.append((path, path.stat()))
    return [(path, stat.st_size) for path, stat in sorted(found, key=lambda item: -item[1].st_mtime_ns)]


class Cache:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._latest: dict[str, tuple[str, Any]] = {}

    def _stage_path(self, stage: str, key: str) -> Path:
        return self.folder / "stages" / f"{stage}-{key}.npz"

    def get(self, stage: str, key: str) -> Any | None:
        """None if the entry is missing or damaged."""
        held_key, value = self._latest.get(stage, ("", None))
        if held_key != key:
            try:
                value = store.load(self._stage_path(stage, key))
            except store.DamagedError:
                return None
            self._latest[stage] = (key, value)
        return value

    def put(self, stage: str, key: str, value: object) -> None:
        path = self._stage_path(stage, key)
        store.save(path, value)
        self._latest[stage] = (key, value)
        for old, _ in _newest_first(list(path.parent.glob(f"{stage}-*.npz")))[_KEPT_PER_STAGE:]:
            old.unlink(missing_ok=True)

    def remember(self, depends_on: object, compute: Callable[[], Value]) -> Value:
        path = self.folder / "memo" / f"{key_of(depends_on)}.npz"
        with suppress(store.DamagedError):
            return cast(Value, store.load(path))
        store.save(path, value := compute())
        return value

    def tidy(self) -> None:
        """Drop what killed runs left half written, and the oldest memos. Call it only while running."""
        for path in self.folder.glob(f"*/.*{PARTIAL_SUFFIX}"):
            with suppress(OSError):
                path.unlink()
        total_bytes = 0
        for path, size in _newest_first(list(self.folder.glob("memo/*.npz"))):
            total_bytes += size
            if total_bytes > _MEMO_BYTES:
                path.unlink(missing_ok=True)
