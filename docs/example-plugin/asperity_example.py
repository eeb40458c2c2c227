"""A reader, a processing step and an exporter for Asperity. pyproject.toml names them."""

import json
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np

from asperity.workflow import InputError, Reader, Record, Result, SourceResult

_SIGN = b'{"logger":'


def _is_logger_file(path: Path) -> bool:
    with path.open("rb") as stream:
        return stream.read(len(_SIGN)) == _SIGN


def _read_logger_file(path: Path) -> list[Record]:
    """A made-up format: {"logger": id, "start": time with its zone, "rate_hz": 10, "counts": [...]}."""
    trace = json.loads(path.read_bytes())
    start, samples = datetime.fromisoformat(trace["start"]), np.array(trace["counts"], dtype=float)
    return [
        Record(id=trace["logger"], start=start, dt_s=1 / trace["rate_hz"], samples=samples, unit="counts")
    ]


LOGGER = Reader("field logger", _is_logger_file, _read_logger_file)


def gain(record: Record, factor: float = -1.0) -> Record:
    """Mend a wrong gain, or by default a reversed polarity."""
    return replace(record, samples=factor * record.samples)


def write_planes(result: Result, path: Path) -> None:
    """Strike, dip, rake and Mw of each subevent."""
    if not isinstance(result, SourceResult):
        raise InputError(f"a {result.kind} study has no nodal planes", "Choose another format")
    rows = ("{:.0f} {:.0f} {:.0f} {:.2f}\n".format(*one.planes[0], one.mw) for one in result.subevents)
    path.write_text("".join(rows))
