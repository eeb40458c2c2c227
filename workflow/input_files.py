"""Finding a study's input files, and noticing when their contents change."""

import hashlib
import os
import time
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from asperity.engine.errors import InputError
from asperity.workflow.study_file import FILE_NAME

_CLOCK_TICK_NS = 20_000_000  # A file written twice within this keeps its time stamps.


def absolute(path: Path) -> Path:
    """Without following links, which a user may later point elsewhere."""
    return Path(os.path.normpath(Path(os.path.expanduser(path)).absolute()))  # noqa: PTH111


def files_under(paths: Iterable[Path]) -> list[Path]:
    """Each path, or the files in it if it is a folder. Hidden files and a study's own are passed over."""
    files = []
    for path in paths:
        if not path.is_dir():
            files.append(path)
            continue
        visited = set()
        for folder, folders, names in os.walk(path, followlinks=True):
            own = {FILE_NAME, "results", "exports", "kept"} if FILE_NAME in names else set()
            if (real := os.path.realpath(folder)) in visited:  # A link that leads back up.
                folders.clear()
                continue
            visited.add(real)
            folders[:] = sorted(name for name in folders if not name.startswith(".") and name not in own)
            found = (
                Path(folder, name) for name in sorted(names) if not name.startswith(".") and name not in own
            )
            files += (file for file in found if file.is_file() or not file.exists())
    return list(dict.fromkeys(files))


def locate(path: Path, folder: Path, created_in: Path | None) -> Path:
    """Where an input is now: as written, or else where it would be had it moved with the study."""
    place = absolute(folder / os.path.expanduser(path))  # noqa: PTH111
    if created_in is not None and not place.exists():
        moved = absolute(folder / os.path.relpath(place, created_in))
        return moved if moved.exists() else place
    return place


def as_stored(value: Any, folder: Path) -> Any:
    """A setting's value with the paths inside the study made relative, so that the folder can move."""
    if isinstance(value, Path):
        return value.relative_to(folder) if value.is_relative_to(folder) else value
    if isinstance(value, Mapping):
        return {key: as_stored(item, folder) for key, item in value.items()}
    return [as_stored(item, folder) for item in value] if isinstance(value, list) else value


def paths_in(value: Any) -> Iterator[Path]:
    if isinstance(value, Path):
        yield value
    elif isinstance(value, Mapping | list):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from paths_in(item)


class ContentDigests:
    """Hashes of files' contents. A file is read again only when the system says that it was touched."""

    def __init__(self) -> None:
        self._known: dict[Path, tuple[tuple[int, ...], str]] = {}

    def of_file(self, path: Path) -> str:
        try:
            stat = path.stat()
            stamp = (stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns, stat.st_ino)
            known_stamp, digest = self._known.get(path, ((), ""))
            if known_stamp != stamp:
                is_settled = abs(time.time_ns() - stat.st_ctime_ns) > _CLOCK_TICK_NS
                with path.open("rb") as stream:
                    digest = hashlib.file_digest(stream, "sha256").hexdigest()[:32]
                self._known[path] = (stamp if is_settled else (), digest)
        except OSError:  # The stage that reads it says what is wrong.
            return "unreadable"
        return digest

    def of_value(self, value: Any) -> list[str]:
        """For every file that a setting's value points at, its name and its hash."""
        return [f"{file.name} {self.of_file(file)}" for file in files_under(paths_in(value))]


def spare_inputs(settings: Any, targets: Iterable[Path]) -> None:
    """Refuse an export that would write over a file that the settings, as plain values, point at."""
    inputs = {file.resolve() for file in files_under(paths_in(settings))}
    if clash := next((target for target in targets if target.resolve() in inputs), None):
        raise InputError("the export would overwrite an input", "Give another --out", file=clash)
