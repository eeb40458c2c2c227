"""The files that steer an ISOLA run, read and written."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from asperity.engine.earth.geodesy import Origin, Place, place_at
from asperity.engine.errors import InputError
from asperity.engine.source.tensor import NodalPlane
from asperity.formats.isola.records import event_of
from asperity.formats.stations.lists import POLARITIES
from asperity.formats.stations.metadata import Entry
from asperity.formats.text import Line, read_head, read_lines, to_number

MODES = {1: "full", 2: "deviatoric", 3: "double_couple", 4: "fixed"}
DATA_VARIANCE_M2 = 2e-12
"""ISOLA's default. It scales the formal errors and nothing else."""

Corners = tuple[float, ...]
"""f1 to f4, in Hz."""

_CONTROL = re.compile(r"(allstat|inpinv|mechan|soutype|station)\.dat|(src)\d+\.dat|(tsources)\.isl", re.I)
_TRIANGLE, _STEP = 4, 7


def control_kind(path: Path) -> str | None:
    """ISOLA knows these by name alone. Only station.dat has a name that other programs use too."""
    if (match := _CONTROL.fullmatch(path.name)) is None:
        return None
    kind = (match[1] or match[2] or match[3]).lower()
    rows = (Line(path, 0, text) for text in read_head(path).split("\n"))
    return kind if kind != "station" or any(len(row.leading_numbers) >= 5 for row in rows) else None


def _value_lines(path: Path, count: int) -> list[Line]:
    """The lines that start with a number. Labels vary, and so does their count."""
    lines = [line for line in read_lines(path) if line.leading_numbers]
    if len(lines) < count:
        cause = f"has {len(lines)} of the {count} lines of numbers that it should"
        raise InputError(cause, "The file may be cut short; get it again", file=path)
    return lines


@dataclass(frozen=True)
class StationUse:
    """A row of allstat.dat."""

    code: str
    used: bool
    weights: tuple[float, ...]
    """North, east and vertical."""
    corners_hz: Corners | None


def read_allstat(path: Path) -> list[StationUse]:
    uses: list[StationUse] = []
    for line in read_lines(path):
        code, *words = line.fields or [""]
        if code.startswith("#") or not (uses or any(to_number(word) is not None for word in words[:4])):
            continue
        if len(words) != 4 and len(words) < 8:
            raise line.error("expected a code, 0 or 1, three weights and perhaps four frequencies")
        use, *numbers = (line.to_number(word, "each value after the code") for word in words[:8])
        if use not in (0, 1) or min(numbers) < 0:
            raise line.error("the second column should be 0 or 1, and no weight or frequency negative")
        uses.append(StationUse(code, bool(use), tuple(numbers[:3]), tuple(numbers[3:]) or None))
    if not uses:
        raise InputError("lists no station", "Give a row for each", file=path)
    return uses


def allstat_text(uses: Sequence[StationUse]) -> str:
    numbers = (" ".join(f"{value:.6g}" for value in (*use.weights, *(use.corners_hz or ()))) for use in uses)
    return "".join(f"{use.code} {use.used:d} {text}\n" for use, text in zip(uses, numbers, strict=True))


@dataclass(frozen=True)
class Search:
    """inpinv.dat."""

    mode: int
    dt_s: float
    source_count: int
    shifts: tuple[int, int, int]
    """First, step and last, in samples."""
    subevents: int
    corners_hz: Corners


def read_inpinv(path: Path) -> Search:
    lines = _value_lines(path, 6)
    # A label may start with a number, as in "1=full MT". ISOLA itself goes by the line.
    if len(in_place := [line for line in lines if line.number in (2, 4, 6, 9, 11, 14)]) == 6:
        lines = in_place
    mode, dt_s, sources, subevents = (lines[index].leading_numbers[0] for index in (0, 1, 2, 4))
    first, step, last = map(int, lines[3].numbers(3, "first, step and last time shift"))
    for line, sound, wanted in (
        (lines[0], mode in MODES, "the mode should be 1, 2, 3 or 4"),
        (lines[1], 1e-6 < dt_s < 1e3, "the time step should be positive, in seconds"),
        (lines[2], sources >= 1, "there should be at least one trial source"),
        (lines[3], 0 < step < 1e6 and -1e6 < first <= last < 1e6, "the time shifts should rise"),
        (lines[4], subevents >= 1, "there should be at least one subevent"),
    ):
        if not sound:
            raise line.error(wanted)
    corners_hz = tuple(lines[5].numbers(4, "f1 to f4"))
    return Search(int(mode), dt_s, int(sources), (first, step, last), int(subevents), corners_hz)


def inpinv_text(search: Search) -> str:
    return f"""\
mode: full (1), deviatoric (2), double couple (3) or fixed (4)
{search.mode}
time step of the records (s)
{search.dt_s:.8g}
number of trial sources
{search.source_count}
trial time shifts, in samples:
first, step and last
{" ".join(map(str, search.shifts))}
number of subevents
{search.subevents}
filter corners (Hz):
f1, f2, f3 and f4
{" ".join(f"{corner:.6g}" for corner in search.corners_hz)}
assumed variance of the data (m2)
{DATA_VARIANCE_M2:.1e}
"""


def read_source_km(path: Path) -> list[float]:
    """North, east and depth, from a srcNN.dat."""
    return _value_lines(path, 1)[-1].numbers(3, "km north, km east, depth")


def source_text(place_km: Sequence[float], origin: Origin, magnitude: float) -> str:
    row = "{:10.4f} {:10.4f} {:10.4f}".format(*place_km) + f" {magnitude:6.2f}  '{origin.time:%Y%m%d}'"
    return f"Trial source\nx (km north), y (km east), z (km deep), magnitude, date\n{row}\n"


def read_trial_depths_km(path: Path) -> list[float] | None:
    """From tsources.isl, which is enough only for sources under the epicentre."""
    if not any("".join(line.fields).lower() == "depth" for line in read_lines(path)):
        return None
    lines = _value_lines(path, 3)
    count, step_km, first_km = (line.leading_numbers[0] for line in lines[:3])
    if not 1 <= count <= 10_000:
        raise lines[0].error(f"there cannot be {count:g} trial depths")
    return [round(first_km + index * step_km, 6) for index in range(int(count))]


def read_mechanism(path: Path) -> NodalPlane:
    return NodalPlane(*_value_lines(path, 2)[1].numbers(3, "strike, dip, rake"))


def mechanism_text(plane: NodalPlane, m0_nm: float) -> str:
    angles = f"{plane.strike_deg:.6g} {plane.dip_deg:.6g} {plane.rake_deg:.6g}"
    return f"Source mechanism\nmoment (N m)\n{m0_nm:.4e}\nstrike, dip, rake\n{angles}\ndelay (s)\n0\n"


def read_triangle_s(path: Path) -> float:
    """From soutype.dat: the base of the moment-rate triangle, or 0 for a step of moment."""
    lines = _value_lines(path, 2)
    kind, duration_s = (line.leading_numbers[0] for line in lines[:2])
    if kind not in (_TRIANGLE, _STEP):
        raise lines[0].error(f"source type {kind:g} is not known", "Give 7 for a step, or 4 for a triangle")
    return duration_s if kind == _TRIANGLE else 0.0


def soutype_text(triangle_s: float) -> str:
    return f"{_TRIANGLE}\n{triangle_s:.6g}\n0.5\n1\n" if triangle_s else f"{_STEP}\n0\n0\n2\n"


def event_text(origin: Origin, magnitude: float) -> str:
    time = origin.time
    place = (
        f"{origin.longitude_deg:.6f} {origin.latitude_deg:.6f}\n{origin.depth_m / 1e3:.6g}\n{magnitude:.3g}"
    )
    return f"{place}\n{time:%Y%m%d}\n{time:%H}\n{time:%M}\n{time:%S.%f}\nAsperity\n"


def read_station_offsets(path: Path) -> list[Entry]:
    """station.dat: km north and east of the epicentre, 0, azimuth, distance, code and polarity."""
    event, entries = event_of(path), []
    epicentre = Place(event.latitude_deg or 0.0, event.longitude_deg or 0.0)
    for line in _value_lines(path, 1):
        north_km, east_km, *_ = line.numbers(5, "north, east, 0, azimuth, distance")
        if len(fields := line.fields) < 6 or max(abs(north_km), abs(east_km)) > 20_000:
            raise line.error("expected km north, km east, 0, azimuth, distance and a code")
        place, polarity = place_at(epicentre, 1e3 * north_km, 1e3 * east_km), "".join(fields[6:7]).lower()
        entries.append(Entry(path, fields[5], place=place, polarity=POLARITIES.get(polarity), is_listed=True))
    return entries
