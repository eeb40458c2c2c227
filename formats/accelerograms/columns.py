"""Plain columns and CSV: an optional column of times, then one column for each component."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from datetime import datetime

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
_COMMENT = re.compile(r"^[ \t]*[#%!].*", re.MULTILINE)
_UNIT = re.compile(
    r"(?<![a-z])([mcnuµ]?m|in)\s?(?:[/_]\s?s(?:ec)?\s?(?:\^|\*\*)?[2²]|/s(?:ec)?/s(?:ec)?|[ .]?s\^?-2)"
    r"|(?<![a-z])(gal)s?(?![a-z])|(?:[(\[_]|\bin\s|units?\W+(?:of\s)?)\s*(m?g|%g)(?![a-z/])",
    re.IGNORECASE,
)
_TIME_NAME = re.compile(r"(?i)(t|time|times|tempo|tiempo|zeit|sec|secs|seconds|timestamp)(?![a-z])")
_OTHER_NAME = re.compile(r"(?i)vel|disp?(?![a-z])|displ|(n|i|no|index|sample)$|$")


def _row(text: str) -> list[str] | None:
    words = split_fields(_STAMP.sub("0", text))
    return words if words and all(to_number(word) is not None for word in words) else None


def recognises(head: Passage) -> bool:
    rows = [_row(text) for text in head.text.split("\n")[:-1] if text.strip(" \t,;")]
    widths = Counter(len(row) for row in rows if row)
    return any(count >= max(_FEWEST_ROWS, len(rows) / 2) for count in widths.values())


def _unit_in(text: str) -> set[str]:
    return {(f"{m[1]}/s2" if m[1] else m[2] or m[3]).lower() for m in _UNIT.finditer(text)}


def _split(file: Passage) -> tuple[Passage, Passage]:
    """The header, and the rows. Lines with a count or a step alone may stand among the header's."""
    texts = file.text[:8192].split("\n")
    widths = [len(_row(text) or ()) for text in texts]
    usual = Counter(filter(None, widths)).most_common(1)
    start = sum(len(text) + 1 for text in texts[: widths.index(usual[0][0])]) if usual else 0
    return file.part(0, start), file.part(start)


def _without_stamps(body: Passage) -> tuple[Passage, datetime | None]:
    """Dates and times in the first column become seconds from the first."""
    if (first := _STAMP.match(body.text)) is None:
        return body, None
    with blaming(body.path):
        start = parse_time(first[1])
        text = _STAMP.sub(lambda match: f"{(parse_time(match[1]) - start).total_seconds():.6f}", body.text)
    return replace(body, text=text), start


def _table(body: Passage) -> Floats:
    texts = _COMMENT.sub("", body.text).split("\n")
    width = len(split_fields(texts[0]))
    with suppress(ValueError):
        table = np.loadtxt(texts, delimiter="," if texts[0].count(",") == width - 1 > 0 else None, ndmin=2)
        if np.isfinite(table).all() and table.shape[1] == width:
            return table
    rows = []
    for line in (Line(body.path, number, text) for number, text in enumerate(texts, body.first_line)):
        words = line.fields
        if len(words) != width and "," in line.text:  # Whole numbers on both sides of a comma.
            words = line.text.replace(",", " ").split()
        if words and len(words) != width:
            raise line.error(f"it has {len(words)} values, and the rows before it have {width}")
        if words:
            rows.append([line.to_number(word, "each value") for word in words])
    return np.array(rows).reshape(len(rows), max(width, 1))


def _names(head: Passage, width: int) -> list[str]:
    """From the last line of the header that has one for each column."""
    for text in reversed([text.strip(" #%!") for text in head.text.split("\n") if text.strip(" \t,;")][-2:]):
        joined = re.sub(r" +(?=[(\[])", "", text)
        for cells in (re.split("[,;\t]", text), joined.split()):
            if len(cells) == width and not re.search("[:=]", text):
                return [cell.strip(' "') for cell in cells]
    return []


def _has_times(table: Floats, names: list[str]) -> bool:
    if table.shape[1] < 2 or (names and not _TIME_NAME.match(names[0]) and np.all(np.diff(table[:, 0]) == 1)):
        return False
    return bool(names and _TIME_NAME.match(names[0])) or bool(np.mean(np.diff(table[:, 0]) > 0) > 0.8)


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
    head, body = _split(file)
    body, start = _without_stamps(body)
    names = _names(head, len(split_fields(body.text[:1000].partition("\n")[0])))
    if names and re.match("(?i)period|freq", names[0]):
        raise fields.NotAccelerationError(file.path, "spectra")
    table = _table(body)
    if len(table) < _FEWEST_ROWS:
        raise body.error(f"it has only {len(table)} rows of numbers")
    has_times = _has_times(table, names)
    wanted = [c for c in range(has_times, table.shape[1]) if not (names and _OTHER_NAME.match(names[c]))]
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
        if has_times:
            in_ms = bool(names and re.search(r"(?i)[\W_]ms(ec)?\b", names[0]))
            with blaming(file.path, body.first_line):
                channels.append(from_pairs(header, table[:, 0] / (1e3 if in_ms else 1), samples))
        else:
            channels.append(Accelerogram(header, samples, _step_s(head, step_s)))
    return channels
