"""Pole-zero files: SAC's, which are to displacement, and ISOLA's, which are to velocity."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import datetime
from functools import partial
from pathlib import Path

from asperity.engine.earth.geodesy import Place
from asperity.engine.errors import InputError
from asperity.engine.signal.record import Orientation
from asperity.engine.signal.response import Response
from asperity.engine.signal.units import UNITS, unit_name
from asperity.formats.dates import parse_time
from asperity.formats.stations.metadata import Entry
from asperity.formats.text import Line, read_lines, to_number

_MOST_ROOTS = 100
_SAC_KEYWORDS = ("ZEROS", "POLES", "CONSTANT")
_COMMENT = re.compile(r"\*\s*([A-Za-z][A-Za-z ]*?)\s*(?:\(([^)]*)\))?\s*:\s*(.*)")


def is_sac_pole_zero(head: str) -> bool:
    return bool(re.search(r'(?im)^[\s"]*(ZEROS|POLES)[ \t,;"]+\d+[ \t,;"]*$', head))


def is_isola_pole_zero(head: str) -> bool:
    return bool(re.search(r"(?ims)^\W*A0\b.*^\W*zeroe?s\W*?$", head[:600]))


def _count(line: Line, value: float) -> int:
    if not (0 <= value <= _MOST_ROOTS and value == int(value)):
        raise line.error(f"{value:g} cannot be a number of poles or zeros")
    return int(value)


def _root(line: Line) -> complex:
    return complex(*line.numbers(2, "real and imaginary part"))


def _comment_time(text: str) -> datetime | None:
    with suppress(InputError):
        return parse_time(text)
    return None


def _sac_entry(path: Path, said: dict[str, str], response: Callable[[], Response]) -> Entry:
    def number(name: str) -> float | None:
        return to_number(said.get(name, "").partition(" ")[0])

    latitude, longitude, azimuth = number("LATITUDE"), number("LONGITUDE"), number("AZIMUTH")
    place = Place(latitude, longitude) if latitude and longitude and abs(latitude) <= 90 else None
    # A bare DIP is from the vertical in some writers' files and from the horizontal in others'.
    dip = number("DIP SEED")
    channel = said.get("CHANNEL") or said.get("COMPONENT")
    if dip is None and channel and channel[-1] in "NE12" and number("DIP") in (0, 90):
        dip = 0.0
    return Entry(
        path,
        said.get("STATION") if channel else None,
        said.get("NETWORK"),
        said["LOCATION"].strip("-?") if "LOCATION" in said else None,
        channel,
        _comment_time(said.get("START", "")),
        _comment_time(said.get("END", "")),
        place,
        number("ELEVATION"),
        None if azimuth is None or dip is None else Orientation(azimuth, dip),
        response,
    )


def _sac_blocks(lines: list[Line]) -> Iterator[tuple[dict[str, str], dict[str, list[Line]]]]:
    """Each response's comments, and for each keyword its line and the rows under it."""
    said: dict[str, str] = {}
    parts: dict[str, list[Line]] = {}
    rows = None
    for line in lines:
        text = line.text.strip(' \t"')
        keyword = (line.fields or [""])[0].upper()
        if len(parts) == len(_SAC_KEYWORDS) and (text.startswith("*") or keyword in parts):
            yield said, parts
            said, parts, rows = {}, {}, None
        if match := _COMMENT.match(text):
            name = match[1].upper() + (" SEED" if match[2] == "SEED" else "")
            said[name] = match[3].strip(' \t,;"')
        elif keyword in _SAC_KEYWORDS:
            if keyword in parts:
                raise line.error(f"{keyword} comes twice in one response")
            rows = parts[keyword] = [line]
        elif rows is not None and not text.startswith(("*", "#")):
            rows.append(line)
    if parts:
        yield said, parts


def _in_unit(
    spelling: str, constant: float, zeros: tuple[complex, ...], poles: tuple[complex, ...]
) -> Response:
    if (unit := UNITS.get(unit_name(spelling) or "")) is None:
        raise InputError(f"its response is to {spelling[:40]}, not to ground motion")
    return Response(constant / unit.in_si, unit.derivative, zeros, poles)


def read_sac_pole_zero(path: Path) -> list[Entry]:
    entries = []
    for said, parts in _sac_blocks(read_lines(path)):
        if "CONSTANT" not in parts:
            raise InputError("has no CONSTANT line", "The file may be cut short; get it again", file=path)
        values = {key: rows[0].to_number("".join(rows[0].fields[1:2]), key) for key, rows in parts.items()}
        roots: dict[str, tuple[complex, ...]] = {"ZEROS": (), "POLES": ()}
        for key in roots.keys() & parts.keys():
            heading, *rows = parts[key]
            count = _count(heading, values[key])
            if len(rows) > count or (key == "POLES" and len(rows) < count):
                raise heading.error(f"{count} {key.lower()} are announced and {len(rows)} follow")
            roots[key] = (*map(_root, rows), *[0j] * (count - len(rows)))  # Zeros at 0 may be left out.
        if values["CONSTANT"] == 0:
            raise parts["CONSTANT"][0].error("the constant is zero")
        unit = said.get("INPUT UNIT") or "m"
        response = partial(_in_unit, unit, values["CONSTANT"], roots["ZEROS"], roots["POLES"])
        entries.append(_sac_entry(path, said, response))
    return entries


def read_isola_pole_zero(path: Path) -> list[Entry]:
    """Labels vary, so only the lines that start with a number count."""
    lines = read_lines(path)
    first = next((index for index, line in enumerate(lines) if re.match(r"(?i)\W*A0\b", line.text)), 0)
    rows = (line for line in lines[first:] if line.leading_numbers)

    def following(meaning: str) -> Line:
        if (line := next(rows, None)) is None:
            raise InputError(f"ends before {meaning}", "The file may be cut short; get it again", file=path)
        return line

    def single(meaning: str) -> tuple[Line, float]:
        if len(numbers := (line := following(meaning)).leading_numbers) > 1:
            raise line.error(f"expected {meaning} alone, but found {line.text.strip()[:60]!r}")
        return line, numbers[0]

    (_, normalisation), (line, m_s_per_count) = single("A0"), single("the m/s per count")
    if normalisation == 0 or m_s_per_count == 0:
        raise line.error("neither A0 nor the m/s per count can be zero")
    zeros, poles = (
        tuple(_root(following(f"all its {name}")) for _ in range(_count(*single(f"the number of {name}"))))
        for name in ("zeros", "poles")
    )
    response = Response(normalisation / m_s_per_count, 1, zeros, poles)
    return [Entry(path, None, response=lambda: response)]
