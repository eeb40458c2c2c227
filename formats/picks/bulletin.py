"""What every reader of picks returns."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from itertools import dropwhile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from asperity.engine.tomography.profile import Profile
from asperity.formats.stations.metadata import place_on
from asperity.formats.text import Line, read_lines, to_number

_LONGEST_S = 1e10  # Room for seconds since 1970.
_LEAST_WEIGHT = 1 / 64


class Pick(NamedTuple):
    station: str | int
    """STA or NET.STA; or, from LOTOS, the station's place in its list, counted from 1."""
    phase: str
    time_s: float
    weight: float = 1.0
    line: int | None = None


@dataclass(frozen=True)
class PickedEvent:
    file: Path
    id: str = ""
    reference: datetime | None = None
    """The moment from which the picks count."""
    guess: tuple[float, float, float] | None = None
    """Latitude, longitude and depth in metres."""
    magnitude: float | None = None
    picks: list[Pick] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class ProfileFile:
    profile: Profile
    notes: tuple[str, ...] = ()


def is_title(line: Line) -> bool:
    """It starts with a word, and at most half of its fields are numbers."""
    fields = line.fields
    return not line.leading_numbers and 2 * sum(to_number(word) is not None for word in fields) <= len(fields)


def without_titles(lines: Iterable[Line]) -> list[Line]:
    return list(dropwhile(is_title, (line for line in lines if not line.text.lstrip().startswith("#"))))


def data_lines(path: Path) -> list[Line]:
    return without_titles(read_lines(path))


def guess_on(
    line: Line, latitude_deg: float, longitude_deg: float, depth_km: float
) -> tuple[float, float, float]:
    place_on(line, latitude_deg, longitude_deg)
    if not abs(depth_km) <= 6371:
        raise line.error(f"the depth is {depth_km:g} km", "Give depths in km")
    return latitude_deg, longitude_deg, depth_km * 1e3


def seconds_on(line: Line, time_s: float) -> float:
    if abs(time_s) > _LONGEST_S:
        raise line.error(f"the time is {time_s:g} s")
    return time_s


def moment_on(line: Line, parts: Sequence[float]) -> datetime:
    """From year, month, day, hour, minute and second. Two-digit years run from 1960 to 2059."""
    try:
        year, month, day = (int(part) for part in parts[:3])
        year += 0 if year >= 100 else 1900 if year >= 60 else 2000
        clock = timedelta(hours=parts[3], minutes=parts[4], seconds=parts[5])
        return datetime(year, month, day, tzinfo=UTC) + clock
    except (ValueError, OverflowError):
        raise line.error("its date and time do not exist") from None


def weights_from_uncertainties(uncertainties_s: Sequence[float | None]) -> list[float]:
    """1 for the best quarter of the picks, falling as 1/σ². A pick with no σ gets that of a typical one."""
    given = [value for value in uncertainties_s if value and value > 0]
    if not given:
        return [1.0] * len(uncertainties_s)
    best_s, typical_s = np.quantile(given, [0.25, 0.5])
    filled_s = np.array([value if value and value > 0 else typical_s for value in uncertainties_s])
    return list(np.maximum((best_s / np.maximum(filled_s, best_s)) ** 2, _LEAST_WEIGHT).tolist())


def check_velocities(line: Line, depth_km: float, vp_km_s: float, vs_km_s: float) -> None:
    if not abs(depth_km) <= 6371:
        raise line.error(f"the depth is {depth_km:g} km", "Give depths in km")
    if not 0.1 <= vp_km_s <= 20:
        raise line.error(f"Vp is {vp_km_s:g} km/s", "Give velocities in km/s")
    if not 0.03 <= vs_km_s < vp_km_s:
        raise line.error(f"Vs is {vs_km_s:g} km/s where Vp is {vp_km_s:g}", "Give a Vs between 0 and Vp")
