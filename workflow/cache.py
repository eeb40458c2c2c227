"""Stage results, kept in a study's .cache folder under a hash of everything that they depend on."""

import hashlib
import os
import shutil
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

from asperity import engine, formats, workflow
from asperity.engine.errors import InputError
from asperity.formats.atomic import PARTIAL_SUFFIX, write_text
from asperity.formats.plugins import plugin_versions
from asperity.workflow import store

Value = TypeVar("Value")

FOLDER_NAME = ".cache"
_KEPT_PER_STAGE = 4  # Enough to make undo instant.
_MEMO_BYTES = 2_000_000_000


def code_version() -> str:
    """Of all that computes results: our own code, and the plugins' packages."""
    return " ".join([_own_version(), *plugin_versions()])


@cache
def _own_version() -> str:
    """A hash of the source. Set `ASPERITY_CODE_VERSION` to keep caches while editing."""
    if pinned := os.environ.get("ASPERITY_CODE_VERSION"):
        return pinned
    hashed = hashlib.sha256()
    for package in (engine, formats, workflow):
        for source in sorted(Path(package.__path__[0]).rglob("*.py")):
            hashed.update(source.read_bytes())
    return hashed.hexdigest()[:16]


def key_of(*parts: object) -> str:
    return store.digest_of((code_version(), *parts))


def _listed(folder: Path, pattern: str) -> list[Path]:
    with suppress(OSError):
        return list(folder.glob(pattern))
    return []


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def _newest_first(paths: list[Path]) -> list[tuple[Path, int]]:
    found = []
    for path in paths:
        with suppress(OSError):
            found.append((path, path.stat()))
    return [(path, stat.st_size) for path, stat in sorted(found, key=lambda item: -item[1].st_mtime_ns)]


def clear_way(path: Path) -> None:
    """Remove what stands where this file of a cache, or one of its two folders, belongs."""
    with suppress(OSError):
        for folder in (path.parent.parent, path.parent):
            if not folder.is_dir():
                folder.unlink(missing_ok=True)
                folder.mkdir()
        if path.is_dir():
            shutil.rmtree(path)


def keep_note(path: Path, text: str) -> None:
    """Write a small file of the cache if that can be done: on a full disk, a result's error will tell."""
    clear_way(path)
    with suppress(InputError):
        write_text(path, text)


def _save(path: Path, value: object) -> None:
    clear_way(path)
    try:
        store.save(path, (path.name, value))
    except InputError as error:
        if not isinstance(error.__cause__, FileNotFoundError):  # Else the cache was deleted just now.
            raise


def _load(path: Path) -> Any:
    match store.load(path):
        case (str(name), value) if name == path.name:
            return value
    raise store.DamagedError(f"{path} holds another entry")


class Cache:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._latest: dict[str, tuple[str, Any]] = {}

    @property
    def is_writable(self) -> bool:
        """In a read-only study, new results are held in memory alone."""
        return os.access(self.folder.parent, os.W_OK)

    def _stage_path(self, stage: str, key: str) -> Path:
        return self.folder / "stages" / f"{stage}-{key}.npz"

    def get(self, stage: str, key: str) -> Any | None:
        """None if the entry is missing or damaged."""
        held_key, value = self._latest.get(stage, ("", None))
        if held_key != key:
            try:
                value = _load(self._stage_path(stage, key))
            except store.DamagedError:
                return None
            self._latest[stage] = (key, value)
        return value

    def put(self, stage: str, key: str, value: object) -> None:
        if self.is_writable:
            _save(path := self._stage_path(stage, key), value)
            others = [other for other in _listed(path.parent, f"{stage}-*.npz") if other != path]
            for old, _ in _newest_first(others)[_KEPT_PER_STAGE - 1 :]:
                _remove(old)
        self._latest[stage] = (key, value)

    def remember(self, depends_on: object, compute: Callable[[], Value]) -> Value:
        path = self.folder / "memo" / f"{key_of(depends_on)}.npz"
        with suppress(store.DamagedError):
            return cast(Value, _load(path))
        value = compute()
        if self.is_writable:
            _save(path, value)
        return value

    def tidy(self) -> None:
        """Drop what killed runs left half written, and the oldest memos. Call it only while running."""
        for path in _listed(self.folder, f"*/.*{PARTIAL_SUFFIX}"):
            _remove(path)
        total_bytes = 0
        for path, size in _newest_first(_listed(self.folder, "memo/*.npz")):
            total_bytes += size
            if total_bytes > _MEMO_BYTES:
                _remove(path)
