"""ISOLA's four-column records: <STA>raw.dat is velocity from the origin time, <STA>unc.dat is counts."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Literal

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.errors import InputError, blaming
from asperity.engine.rounding import to_figures
from asperity.engine.signal.record import EventHints, Record, channel_id
from asperity.engine.signal.units import COUNTS
from asperity.formats.dates import parse_time
from asperity.formats.events.plain import read_event_isl
from asperity.formats.text import Line, read_head, read_lines, to_number

ColumnOrder = Literal["NEZ", "ENZ"]
"""After the time. The released programs put north first, the 2008 paper east; a file does not say."""

_NAME = re.compile(r"(.+)(raw|unc)\.dat", re.IGNORECASE)


def name_parts(path: Path) -> tuple[str, str] | None:
    """The station, and "raw" or "unc"."""
    return (match[1], match[2].lower()) if (match := _NAME.fullmatch(path.name)) else None


def is_four_column(path: Path) -> bool:
    if name_parts(path) is None:
        return False
    return any(len(Line(path, 0, text).leading_numbers) == 4 for text in read_head(path).split("\n")[:10])


def in_run_folder(path: Path, name: str) -> Path:
    """A file that belongs with `path`: beside it, or in the folder above."""
    for folder in path.parents[:2]:
        if found := [file for file in folder.iterdir() if file.name.lower() == name.lower()]:
            return found[0]
    raise InputError(f"needs {name}, which is not there", "Put it in this folder or the one above", file=path)


def event_of(path: Path) -> EventHints:
    return read_event_isl(in_run_folder(path, "event.isl"))[0].hints


def _start_of_counts(path: Path) -> datetime:
    """From <STA>stime.isl: the station, the date in one to three fields, hour, minute and second."""
    words = [word for line in read_lines(path) for word in line.fields][1:]
    clock = [to_number(word) for word in words[-3:]]
    if len(words) < 4 or not all(part is not None and 0 <= part <= 61 for part in clock):
        raise InputError("holds no start time", "Give station, date, hour, minute and second", file=path)
    hours, minutes, seconds = (part or 0.0 for part in clock)
    date = words[:-3]
    with blaming(path):
        day = parse_time(f"{date[0]}-{date[1]:0>3}" if len(date) == 2 else "-".join(date))
    return day + timedelta(hours=hours, minutes=minutes, seconds=seconds)


def _rows(lines: list[Line]) -> Iterator[list[float]]:
    for line in lines:
        if len(numbers := line.leading_numbers) != 4:
            raise line.error(f"expected time and three components but found {line.text.strip()[:60]!r}")
        yield numbers


def read_columns(path: Path) -> tuple[float, float, Floats]:
    """The first time, the step, and the three components."""
    lines = [line for line in read_lines(path) if not line.text.lstrip().startswith("#")]
    lines = lines[
        next((index for index, line in enumerate(lines[:10]) if len(line.leading_numbers) > 1), 0) :
    ]
    times_s, *components = np.array(list(_rows(lines))).reshape(-1, 4).T
    if times_s.size < 2 or np.abs(times_s).max() > 1e6 or times_s[-1] - times_s[0] < 1e-6 * times_s.size:
        raise InputError("its first column is not a rising time", "Give seconds, from 0", file=path)
    dt_s = (times_s[-1] - times_s[0]) / (times_s.size - 1)
    if (uneven := np.abs(np.diff(times_s) - dt_s) > 0.6 * dt_s).any():
        raise lines[uneven.argmax() + 1].error("the time is not evenly spaced", "Restore the missing rows")
    return float(times_s[0]), to_figures(dt_s, 7), np.array(components)


def read_four_column(path: Path) -> list[Record]:
    """In the released order; `in_order` puts the other right."""
    station, kind = name_parts(path) or (path.stem, "raw")
    first_s, dt_s, components = read_columns(path)
    recorded = np.flatnonzero(components.any(axis=0))  # ISOLA pads a short record with zeros.
    components = components[:, : recorded[-1] + 1] if recorded.size > 1 else components
    zero = (
        event_of(path).time if kind == "raw" else _start_of_counts(in_run_folder(path, f"{station}stime.isl"))
    )
    assert zero is not None  # An event.isl always has a time.
    start, unit = zero + timedelta(seconds=first_s), "m/s" if kind == "raw" else COUNTS
    return [
        Record(channel_id("", station, "", f"BH{letter}"), start, dt_s, samples, unit, path)
        for letter, samples in zip("NEZ", components, strict=True)
    ]


def in_order(record: Record, order: ColumnOrder) -> Record:
    if order == "NEZ" or not is_four_column(record.file):
        return record
    return replace(record, id=record.id[:-1] + order["NEZ".index(record.id[-1])])


def four_column_text(dt_s: float, north_east_up: Floats, order: ColumnOrder) -> str:
    columns = north_east_up[["NEZ".index(letter) for letter in order]]
    rows = np.vstack([dt_s * np.arange(columns.shape[1]), columns]).T.tolist()
    return "".join("{:14.6f} {:14.6e} {:14.6e} {:14.6e}\n".format(*row) for row in rows)
