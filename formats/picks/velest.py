"""VELEST's .cnv, .sta and .mod. Fields can touch, so they are found by their shape and not by blanks."""

import re
from pathlib import Path

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.earth.relations import POISSON_VP_OVER_VS
from asperity.engine.errors import InputError
from asperity.engine.tomography.profile import Profile
from asperity.formats.picks.bulletin import (
    Pick,
    PickedEvent,
    ProfileFile,
    check_velocities,
    data_lines,
    guess_on,
    is_title,
    moment_on,
)
from asperity.formats.stations.metadata import Entry, place_on
from asperity.formats.text import Line, read_lines, split_fields, to_number

_PLACE = r"(\d{1,2}[.,]\d+)[\s;]*([NS])[\s;]*(\d{1,3}[.,]\d+)[\s;]*([EW])"
_FIRST, _NEXT = r"[\s;]*(\d?\d)", r"([\s;\d]\d)"  # Two columns each, padded with blanks or zeros.
_EVENT = re.compile(
    rf"{_FIRST}{_NEXT * 2}[\s;]{_FIRST}{_NEXT}[\s;]+(-?\d*[.,]\d+)[\s;]*{_PLACE}(.*)",
    re.IGNORECASE | re.ASCII,
)
_PICK = re.compile(r"[\s;]*([^\s;]+?)[\s;]*([PSM-])(\d)[\s;]*(-?\d*[.,]\d\d)", re.IGNORECASE | re.ASCII)
_STATION = re.compile(rf"\s*(.+?)[\s;]*{_PLACE}[\s;]*(-?\d+)?", re.IGNORECASE | re.ASCII)
_FORMAT = re.compile(r"\s*\(\s*a(\d+)\s*,.*f\d", re.IGNORECASE | re.ASCII)
_DESCRIPTOR = re.compile(r"(\d{0,2})(x|([afi])(\d{1,2})(?:\.(\d))?)", re.ASCII)
_PHASES = {"M": "reflection", "-": "S-P"}
_UNUSED_CLASS = 4


def _signed(line: Line, latitude: str, north: str, longitude: str, east: str) -> tuple[float, float]:
    return (
        line.to_number(latitude, "latitude") * (-1 if north.upper() == "S" else 1),
        line.to_number(longitude, "longitude") * (-1 if east.upper() == "W" else 1),
    )


def is_events(head: list[Line]) -> bool:
    return any(_EVENT.match(line.text) for line in head[:4])


def _picks_on(line: Line) -> list[Pick]:
    picks, position, text = [], 0, line.text.rstrip(";")
    while position < len(text):
        if not (match := _PICK.match(text, position)):
            raise line.error(
                f"expected a station, a phase, a weight class and a time: {text[position:][:30]!r}"
            )
        phase, grade = match[2].upper(), int(match[3])
        weight = 4.0**-grade if grade < _UNUSED_CLASS else 0.0
        picks.append(
            Pick(match[1], _PHASES.get(phase, phase), line.to_number(match[4], "time"), weight, line.number)
        )
        position = match.end()
    return picks


def read_events(path: Path) -> list[PickedEvent]:
    events: list[PickedEvent] = []
    for line in read_lines(path):
        if line.text.strip() == "9999":
            break
        if match := _EVENT.match(line.text):
            depth, magnitude = [*split_fields(match[11]), "", ""][:2]
            place = _signed(line, match[7], match[8], match[9], match[10])
            guess = guess_on(line, *place, line.to_number(depth, "the depth"))
            moment = moment_on(
                line, [line.to_number(part.strip(";"), "the date") for part in match.groups()[:6]]
            )
            events.append(PickedEvent(path, "", moment, guess, to_number(magnitude)))
        elif events:
            events[-1].picks.extend(_picks_on(line))
        elif not is_title(line) and not line.text.startswith("#"):
            raise line.error(f"expected an event's date, time and place: {line.text[:60]!r}")
    return events


def is_stations(head: list[Line]) -> bool:
    return any(_FORMAT.match(line.text) for line in head[:3])


def _by_format(layout: str, text: str) -> list[str]:
    """The fields of a line under a Fortran format. A real number without a point gets the implied one."""
    fields, position = [], 0
    for count, _, kind, width, decimals in _DESCRIPTOR.findall(layout.lower()):
        if not kind:
            position += int(count or 1)
        for _ in range(int(count or 1) if kind else 0):
            word = text[position : (position := position + int(width))].strip()
            fields.append(f"{word}e-{decimals}" if kind == "f" and decimals and word.isdecimal() else word)
    return fields


def read_stations(path: Path) -> list[Entry]:
    lines = read_lines(path)
    first = next((index for index, line in enumerate(lines) if _FORMAT.match(line.text)), None)
    if first is None:
        raise InputError("its first line is not the Fortran format of the rest", "Add that line", file=path)
    entries = []
    for line in lines[first + 1 :]:
        fields = [*_by_format(lines[first].text, line.text), *[""] * 6][:6]
        if fields[2].upper() not in ("N", "S") or fields[4].upper() not in ("E", "W") or "\t" in line.text:
            # An editor has shifted the columns; the hemisphere letters still mark the fields.
            if not (match := _STATION.match(line.text)):
                raise line.error(f"it does not follow the format on line {lines[first].number}")
            fields = list(match.groups(""))
        place = place_on(line, *_signed(line, *fields[1:5]))
        elevation_m = line.to_number(fields[5], "the elevation") if fields[5] else None
        entries.append(Entry(path, fields[0], place=place, elevation_m=elevation_m, is_listed=True))
    return entries


def _is_count(lines: list[Line], index: int) -> bool:
    following = lines[index + 1].leading_numbers if index + 1 < len(lines) else []
    count = lines[index].leading_numbers
    return (
        len(count) == 1 and count[0] >= 1 and lines[index].fields[0].isdecimal() and len(following) in (2, 3)
    )


def is_model(head: list[Line]) -> bool:
    """A count, then a velocity and a first top at or above sea level."""
    return any(
        _is_count(head, index) and (row := head[index + 1].leading_numbers)[0] > 0 and row[1] <= 0
        for index in range(min(len(head), 4))
    )


def _layers(lines: list[Line], first: int) -> tuple[list[Line], Floats]:
    count = int(lines[first].leading_numbers[0])
    rows = lines[first + 1 : first + 1 + count]
    if len(rows) < count:
        raise lines[first].error(
            f"{count} layers are announced, but {len(rows)} follow", "Correct the number"
        )
    table = np.array([line.numbers(2, "velocity, depth of the top") for line in rows])
    for line, rise in zip(rows[1:], np.diff(table[:, 1]), strict=True):
        if rise <= 0:
            raise line.error("its top is not below the one before", "List the layers downwards")
    return rows, table


def read_model(path: Path) -> ProfileFile:
    lines = data_lines(path)
    first = next((index for index in range(len(lines)) if _is_count(lines, index)), None)
    if first is None:
        raise InputError("holds no layers", "Give a title, their number, then velocity and top", file=path)
    p_lines, p_table = _layers(lines, first)
    after = first + 1 + len(p_lines)
    if after < len(lines) and len(lines[after].leading_numbers) > 1:
        raise lines[first].error(
            f"{len(p_lines)} layers are announced, but more follow", "Correct the number"
        )
    notes: tuple[str, ...] = ()
    if after < len(lines) and len(lines[after].leading_numbers) == 1 and lines[after].leading_numbers[0] >= 1:
        s_lines, s_table = _layers(lines, after)
    else:
        s_lines, s_table = p_lines, p_table / [POISSON_VP_OVER_VS, 1]
        notes = (f"it has no S model, so Vp/Vs is taken as {POISSON_VP_OVER_VS:.2f}",)
    tops_km = np.union1d(p_table[:, 1], s_table[:, 1])
    p, s = (np.maximum(np.searchsorted(table[:, 1], tops_km, "right") - 1, 0) for table in (p_table, s_table))
    for top_km, i, j in zip(tops_km, p, s, strict=True):
        check_velocities(p_lines[i], top_km, p_table[i, 0], p_table[i, 0] / 2)
        check_velocities(s_lines[j], top_km, p_table[i, 0], s_table[j, 0])
    return ProfileFile(Profile.of_layers(1e3 * tops_km, 1e3 * p_table[p, 0], 1e3 * s_table[s, 0]), notes)
