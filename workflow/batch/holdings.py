"""Finds the files that may hold an event's records, in SDS archives and in folders of any layout."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path

import numpy as np

from asperity.engine.errors import InputError
from asperity.engine.progress import Progress
from asperity.formats.waveforms.archive import Holding, SdsArchive, day_holding, holdings_in
from asperity.workflow import store
from asperity.workflow.cache import code_version
from asperity.workflow.input_files import files_under

Stamp = tuple[str, int, int]


def stamp_of(file: Path) -> Stamp:
    with suppress(OSError):
        return str(file), (stat := file.stat()).st_size, stat.st_mtime_ns
    return str(file), -1, 0


def _indexed(
    files: list[Path], index: Path, progress: Progress, warn: Callable[[str], object]
) -> list[Holding]:
    """A file's headers are read once, and again only if it changes."""
    known: dict[Stamp, list[Holding]] = {}
    with suppress(store.DamagedError):
        known = store.load(index).get(code_version(), {})
    holdings, current = [], dict[Stamp, list[Holding]]()
    try:
        for done, file in enumerate(files):
            progress(done / len(files))
            if by_name := day_holding(file):
                holdings.append(by_name)
                continue
            try:
                stamp = stamp_of(file)
                current[stamp] = known[stamp] if stamp in known else holdings_in(file)
                holdings += current[stamp]
            except InputError as error:
                warn(f"{file} is left out: it {error.cause}")
        known = {}
    finally:  # What an interrupted run has learnt is kept.
        store.save(index, {code_version(): known | current})
    return holdings


class Holdings:
    def __init__(
        self, paths: Sequence[Path], batch_folder: Path, progress: Progress, warn: Callable[[str], object]
    ) -> None:
        for path in paths:
            if not path.exists():
                raise InputError("there is no such archive", "Check the path", file=path)
        roots = [path for path in paths if SdsArchive.is_at(path)]
        self._archives = [SdsArchive(root) for root in roots]
        loose = files_under(path for path in paths if path not in roots)
        own = batch_folder / "events"
        files = [file for file in loose if not file.is_relative_to(own)]
        self._loose = _indexed(files, batch_folder / ".cache" / "index.npz", progress, warn)
        if not (roots or self._loose):
            raise InputError(
                "holds no waveform files", "Give an SDS archive or a folder of records", file=paths[0]
            )
        spans_s = [(one.start.timestamp(), one.end.timestamp()) for one in self._loose]
        self._starts_s, self._ends_s = np.reshape(spans_s, (-1, 2)).T

    def between(self, start: datetime, end: datetime) -> list[Holding]:
        near = np.flatnonzero((self._starts_s < end.timestamp()) & (self._ends_s > start.timestamp()))
        days = [holding for archive in self._archives for holding in archive.between(start, end)]
        return days + [self._loose[index] for index in near]
