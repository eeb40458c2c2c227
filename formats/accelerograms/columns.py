"""Plain columns and CSV: an optional column of times, and one column for each component."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from itertools import compress

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.errors import InputError, blaming
from asperity.engine.motion.accelerogram import Accelerogram, Header, Site
from asperity.engine.motion.time_column import from_pairs
from asperity.formats.accelerograms import fields
from asperity.formats.accelerograms.passage import NUMBER, Passage
from asperity.formats.dates import parse_time
from asperity.formats.text import Line, split_fields, to_number

_FEWEST_ROWS = 16
_MOST_UNNAMED = 3
_STAMP = re.compile(r'^[ \t"]*(\d{4}-\d\d-\d\d[T ][\d:.]+(?:Z|[+-]\d\d:\d\d)?)"?', re.MULTILINE)
_COMMENT = re.compile(r"^[ \t]*(?!#N/A|#DIV/|#[A-Z]+[!?])[#%!].*", re.MULTILINE)
_NO_VALUE = re.compile(r"(?i)\s*([-+]?(nan|inf\w*|n/?a)|#\w+[/!?]\S*)\s*([,;\s]|$)")
_UNIT = re.compile(
    r"(?<![a-z])([mcnuµ]?m|in)\s?(?:[/_]\s?s(?:ec)?\s?(?:\^|\*\*)?[2²]|/s(?:ec)?/s(?:ec)?|[ .]?s\^?-2)"
    r"|(?<![a-z])(gal)s?(?![a-z])|(?:[(\[_]|\bin\s|units?\W+(?:of\s)?)\s*(m?g|%g)(?![a-z/])",
    re.IGNORECASE,
)
_TIME_NAME = re.compile(
    r"(?i)(t(?=$|[ _]?[(\[]|_m?s$)|time|times|tempo|tiempo|zeit|sec|secs|seconds|timestamp)(?![a-z])"
)
_OTHER_NAME = re.compile(r"(?i)vel|disp?(?![a-z])|displ|(n|i|no|index|sample)$|$")


def _cells(text: str) -> list[str]:
    """Empty ones keep their place, but for those at the end."""
    separator = next((mark for mark in ";\t" if mark in text.strip()), "")
    if not separator and "," in text and all("," not in field for field in split_fields(text)):
        separator = ","
    cells = text.rstrip(f" \t{separator}").split(separator) if separator else text.split()
    return [cell.strip(' \t"') for cell in cells]


def _shape(text: str) -> tuple[bool, ...]:
    """Which cells are numbers; nothing for a line that is mostly words."""
    shape = tuple(to_number(cell) is not None for cell in _cells(_STAMP.sub("0", text)))
    return shape if 2 * sum(shape) >= len(shape) and not _COMMENT.match(text) else ()


def recognises(head: Passage) -> bool:
    if head.find(r"^[^:=\n]*\blat[^:=\n]*\blon[^:=\n]*$"):  # A list of events or stations.
        return False
    shapes = [_shape(text) for text in head.text.split("\n")[:-1] if text.strip(" \t,;")]
    return any(
        count >= max(_FEWEST_ROWS, len(shapes) / 2) for count in Counter(filter(None, shapes)).values()
    )


def _unit_in(text: str) -> set[str]:
    return {(f"{m[1]}/s2" if m[1] else m[2] or m[3]).lower() for m in _UNIT.finditer(text)}


def _split(file: Passage) -> tuple[Passage, Passage, tuple[bool, ...]]:
    """The header, the rows, and which of their cells are numbers."""
    texts = file.text[:8192].split("\n")
    shapes = [_shape(text) for text in texts]
    if not (usual := Counter(filter(None, shapes)).most_common(1)):
        raise file.error("it has no rows of numbers")
    first = shapes.index(shape := usual[0][0])
    # Damaged first rows must not pass for the header, though a line with a count or a step may.
    while first and (
        _NO_VALUE.match(texts[first - 1])
        or sum(shapes[first - 1]) >= 2 <= len(shape) == len(shapes[first - 1])
    ):
        first -= 1
    start = sum(len(text) + 1 for text in texts[:first])
    return file.part(0, start), file.part(start), shape


def _without_stamps(body: Passage) -> tuple[Passage, datetime | None]:
    """Dates and times in the first column become seconds from the first."""
    if (first := _STAMP.match(body.text)) is None:
        return body, None
    with blaming(body.path):
        start = parse_time(first[1])
        text = _STAMP.sub(lambda match: f"{(parse_time(match[1]) - start).total_seconds():.6f}", body.text)
    return replace(body, text=text), start


def _table(body: Passage, shape: tuple[bool, ...]) -> Floats:
    """The columns of numbers."""
    texts = _COMMENT.sub("", body.text).split("\n")
    with suppress(ValueError):
        commas = texts[0].count(",") == len(shape) - 1 > 0
        table = np.loadtxt(texts, delimiter="," if commas else None, ndmin=2)
        if all(shape) and np.isfinite(table).all() and table.shape[1] == len(shape):
            return table
    rows = []
    for line in (Line(body.path, number, text) for number, text in enumerate(texts, body.first_line)):
        if not any(cells := _cells(line.text)):
            continue
        if len(cells) != len(shape) and "," in line.text:  # Whole numbers on both sides of a comma.
            cells = line.text.split(",")
        if len(cells) != len(shape):
            raise line.error(f"this row has {len(cells)} of the table's {len(shape)} columns")
        rows.append([line.to_number(cell, "each value") for cell in compress(cells, shape)])
    return np.array(rows).reshape(len(rows), sum(shape))


def _names(head: Passage, shape: tuple[bool, ...]) -> list[str]:
    """Of the columns of numbers, from the header's last line, or its last two if one has the units."""
    rows = []
    for text in [text.strip(" #%!") for text in head.text.split("\n") if text.strip(" \t,;")][-2:]:
        cells = _cells(re.sub(r" +(?=[(\[])", "", text))
        fits = len(cells) == len(shape) or (len(cells) > len(shape) and re.search("[,;\t]", text))
        if fits and not re.search("[:=]", text):
            rows.append(list(compress(cells, shape)))
    if len(rows) == 2 and (
        any(map(_TIME_NAME.match, rows[0])) or all(_unit_in(f"({cell})") for cell in rows[1])
    ):
        return [f"{name} ({unit})" for name, unit in zip(*rows, strict=True)]
    return rows[-1] if rows else []


def _time_column(table: Floats, names: list[str]) -> int | None:
    """By its name, or else the first if it rises and does not just count the rows."""
    if table.shape[1] < 2:
        return None
    if named := [column for column, name in enumerate(names) if _TIME_NAME.match(name)]:
        return named[0]
    steps = np.diff(table[:, 0])
    return 0 if np.mean(steps > 0) > 0.8 and not (names and np.all(steps == 1)) else None


def _step_s(head: Passage, assumed_s: float | None) -> float:
    label = r"\b(?:dt|delta|time.?step|sampl\w*.interval)(?:_s| \(s\w*\))?"
    step = head.find(f"{label} [:=] ({NUMBER}) (ms)?")
    rate_hz = head.number(rf"\b(?:fs|sps|sampl\w*.(?:rate|freq\w*))(?:_hz| \(hz\))? [:=] ({NUMBER})")
    stated_s = (to_number(step[1]) or 0) / (1e3 if step[2] else 1) if step else rate_hz and 1 / rate_hz
    if not (step_s := stated_s or assumed_s):
        remedy = "Set records.dt_s, or put a line such as `# dt = 0.005` at the top"
        raise InputError("it has no column of times, and does not state its step", remedy, file=head.path)
    return step_s


def _header(file: Passage, name: str, number: int, start: datetime | None) -> Header:
    words = re.findall(r"[A-Za-z\d]+", _UNIT.sub(" ", name.replace("-", "")))
    named = (fields.orientation_named(word) for word in words if not re.fullmatch(r"[1-9]|s", word))
    orientation = next(filter(None, named), None)
    code = re.sub(r"[\s.]", "_", file.path.stem).upper()
    return Header(Site(code=code), fields.channel_for(orientation, str(number)), "", orientation, start)


def read(file: Passage, unit: float | None, step_s: float | None) -> list[Accelerogram]:
    head, body, shape = _split(file)
    body, start = _without_stamps(body)
    names = _names(head, shape)
    if names and re.match("(?i)period|freq", names[0]):
        raise fields.NotAccelerationError(file.path, "spectra")
    table = _table(body, shape)
    if len(table) < _FEWEST_ROWS:
        raise body.error(f"it has only {len(table)} rows of numbers")
    times = _time_column(table, names)
    wanted = [c for c in range(table.shape[1]) if c != times and not (names and _OTHER_NAME.match(names[c]))]
    if not wanted:
        raise fields.NotAccelerationError(file.path, "velocity or displacement")
    if not names and len(wanted) > _MOST_UNNAMED:
        cause = f"{len(wanted)} unnamed columns could be components, or one series written across the rows"
        raise body.error(cause, "Name the columns in a first row, or write one sample to a row")
    everywhere, channels = _unit_in(head.text), []
    for number, column in enumerate(wanted, 1):
        name = names[column] if names else ""
        units = _unit_in(name) or everywhere
        samples = table[:, column] * fields.stated_unit(file, min(units) if len(units) == 1 else "", unit)
        header = _header(file, name, number, start)
        if times is not None:
            in_ms = bool(names and re.search(r"(?i)[\W_]ms(ec)?\b", names[times]))
            with blaming(file.path, body.first_line):
                channels.append(from_pairs(header, table[:, times] / (1e3 if in_ms else 1), samples))
        else:
            channels.append(Accelerogram(header, samples, _step_s(head, step_s)))
    return channels
