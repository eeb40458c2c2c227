"""Waveform formats that ObsPy lacks, and the checks on what another package makes of a record."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import UTC
from pathlib import Path

import numpy as np

from asperity.engine.errors import blaming
from asperity.engine.signal.record import Record
from asperity.engine.signal.units import COUNTS, UNITS
from asperity.formats.plugins import Plugin


@dataclass(frozen=True)
class Reader:
    """A waveform format. Other packages offer theirs in the entry-point group `asperity.readers`."""

    name: str
    recognises: Callable[[Path], bool]
    read: Callable[[Path], list[Record]]


def checked(record: Record) -> Record:
    """Raises plain errors, so that `Plugin.running` lays them at the plugin's door."""
    if not isinstance(record, Record):
        raise TypeError(f"it gave a {type(record).__name__}, not a Record")
    samples = np.asarray(record.samples, dtype=np.float64)
    demands = {
        "an id of the form NET.STA.LOC.CHA": record.id.count(".") == 3 and not record.id.endswith("."),
        "a start with a time zone": record.start.tzinfo is not None,
        "a positive dt_s": 1e-7 < record.dt_s < 1e5,
        "one row of finite samples": samples.ndim == 1 and samples.size > 0 and np.isfinite(samples).all(),
        f"one of the units {', '.join([COUNTS, *UNITS])}, or None": record.unit in (None, COUNTS, *UNITS),
    }
    if lacking := next((demand for demand, is_met in demands.items() if not is_met), None):
        raise ValueError(f"its record needs {lacking}")
    return replace(record, start=record.start.astimezone(UTC), dt_s=float(record.dt_s), samples=samples)


def plugged_reader(plugin: Plugin) -> Reader:
    reader: Reader = plugin.load(Reader)

    def recognises(path: Path) -> bool:
        with blaming(path), plugin.running():
            return bool(reader.recognises(path))

    def read(path: Path) -> list[Record]:
        with blaming(path), plugin.running():
            return [replace(checked(record), file=path) for record in reader.read(path)]

    return Reader(reader.name, recognises, read)
