"""LOTOS's rays.dat, stat_ft.dat and ref_start.dat. Longitude comes first, and heights are depths in km."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from asperity.engine import limits
from asperity.engine.errors import InputError, blaming
from asperity.engine.tomography.profile import PHASE_NAMES, Profile
from asperity.formats.atomic import write_text
from asperity.formats.picks.bulletin import (
    Pick,
    PickedEvent,
    ProfileFile,
    check_velocities,
    data_lines,
    guess_on,
    seconds_on,
)
from asperity.formats.stations.metadata import Entry, place_on
from asperity.formats.text import Line

_DEEPEST_STATION_KM = 13


def _is_pick(numbers: list[float], line: Line) -> bool:
    """An event near Greenwich could start with 1 or 2 as well, but then has a fourth number."""
    return (
        len(numbers) >= 3
        and numbers[0] in (1, 2)
        and numbers[1].is_integer()
        and (len(numbers) == 3 or line.fields[0] in ("1", "2"))
    )


def is_rays(head: list[Line]) -> bool:
    filled = [line for line in head if line.leading_numbers[3:4] != [0]]
    first = filled[0].leading_numbers if len(filled) > 1 else []
    return len(first) >= 4 and first[3].is_integer() and _is_pick(filled[1].leading_numbers, filled[1])


def read_rays(path: Path) -> list[PickedEvent]:
    lines, events = iter(data_lines(path)), []
    for header in lines:
        longitude, latitude, depth_km, count = header.numbers(
            4, "longitude, latitude, depth, number of picks"
        )
        if count < 0 or not count.is_integer():
            raise header.error(f"the number of picks is {count:g}")
        event = PickedEvent(path, guess=guess_on(header, latitude, longitude, depth_km))
        while len(event.picks) < count:
            line = next(lines, None)
            numbers = line.leading_numbers if line else []
            if line is None or (len(numbers) >= 4 and not _is_pick(numbers, line)):
                where = "the end of the file" if line is None else f"the next event, on line {line.number}"
                raise header.error(
                    f"the event announces {count:g} picks, but {len(event.picks)} come before {where}",
                    "Correct the number, or restore the missing lines",
                )
            if not _is_pick(numbers, line):
                raise line.error(
                    f"expected a phase (1 or 2), a station number and a time: {line.text[:60]!r}"
                )
            phase = PHASE_NAMES[int(numbers[0]) - 1]
            event.picks.append(Pick(int(numbers[1]), phase, seconds_on(line, numbers[2]), 1.0, line.number))
        events.append(event)
    return events


def is_stations(head: list[Line]) -> bool:
    def fits(line: Line) -> bool:
        numbers = line.leading_numbers
        return (
            len(numbers) >= 3 and len(line.fields) <= 6 and abs(numbers[0]) <= 360 and abs(numbers[1]) <= 90
        )

    # Whole numbers in the first column are the names of a hypoDD list.
    has_decimals = any(not line.fields[0].lstrip("-").isdecimal() for line in head if line.fields)
    return has_decimals and fits(head[0]) and 2 * sum(map(fits, head)) > len(head)


def read_stations(path: Path) -> list[Entry]:
    """In the file's order, which is what rays.dat refers to. A station without a name gets its number."""
    entries: list[Entry] = []
    for line in data_lines(path):
        longitude, latitude, depth_km = line.numbers(3, "longitude, latitude, depth")
        if abs(depth_km) > _DEEPEST_STATION_KM:
            raise line.error(
                f"the station is {depth_km:g} km deep", "Give it in km, negative above sea level"
            )
        name = line.fields[3] if len(line.fields) > 3 else str(len(entries) + 1)
        place = place_on(line, latitude, longitude)
        entries.append(Entry(path, name, place=place, elevation_m=-1e3 * depth_km, is_listed=True))
    return entries


def is_model(head: list[Line]) -> bool:
    ratio, rows = head[0].leading_numbers, [line.leading_numbers for line in head[1:3]]
    return (
        len(ratio) == 1
        and (ratio[0] == 0 or 1 < ratio[0] < 5)
        and bool(rows)
        and all(len(row) >= 2 and row[1] > 0 for row in rows)
    )


def read_model(path: Path) -> ProfileFile:
    """Velocity is linear between the rows. A Vp/Vs other than 0 on the first line overrides the Vs column."""
    lines = data_lines(path)
    if len(lines) < 2:
        raise InputError("holds no velocities", "Give Vp/Vs, then rows of depth, Vp and Vs", file=path)
    with blaming(path):
        limits.LAYERS.check(len(lines) - 1, "Thin out the rows")
    (ratio,), rows = lines[0].numbers(1, "Vp/Vs"), list[tuple[float, ...]]()
    for line in lines[1:]:
        depth_km, vp, *vs = line.numbers(2, "depth, Vp") if ratio else line.numbers(3, "depth, Vp, Vs")
        if rows and depth_km < rows[-1][0]:
            raise line.error(
                f"the depth, {depth_km:g} km, is above the one before", "List the rows downwards"
            )
        rows.append((depth_km, vp, vp / ratio if ratio else vs[0]))
        check_velocities(line, *rows[-1])
    table = 1e3 * np.array(rows).T
    return ProfileFile(Profile(table[0], table[1:]))


def write_rays(path: Path, events: Iterable[PickedEvent]) -> Path:
    lines = []
    for event in events:
        latitude, longitude, depth_m = event.guess or (0, 0, 0)
        lines.append(f"{longitude:11.5f} {latitude:10.5f} {depth_m / 1e3:9.3f} {len(event.picks):5}")
        lines += (f"{PHASE_NAMES.index(p.phase) + 1:3} {p.station:5} {p.time_s:10.4f}" for p in event.picks)
    return write_text(path, "\n".join(lines) + "\n")


def write_stations(path: Path, stations: Iterable[tuple[str, Sequence[float]]]) -> Path:
    """Each is a name, and its latitude, longitude and depth in metres."""
    lines = (
        f"{longitude:11.5f} {latitude:10.5f} {depth_m / 1e3:8.4f}  {'_'.join(name.split())}\n"
        for name, (latitude, longitude, depth_m) in stations
    )
    return write_text(path, "".join(lines))


def write_model(path: Path, profile: Profile) -> Path:
    # LOTOS divides by the distance between rows, so an interface is given a thickness of one metre.
    depth_m = profile.depth_m - (np.diff(profile.depth_m, append=np.inf) == 0)
    rows = np.column_stack([depth_m, *profile.velocity_m_s]) / 1e3
    lines = (f"{depth:10.3f} {vp:8.4f} {vs:8.4f}\n" for depth, vp, vs in rows)
    return write_text(path, "0    Ratio vp/vs\n" + "".join(lines))
