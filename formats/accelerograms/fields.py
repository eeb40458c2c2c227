"""Header fields that several agencies' formats share: units, directions, places, dates and instruments."""

import re
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

from asperity.engine.earth.geodesy import Place
from asperity.engine.errors import InputError
from asperity.engine.motion.accelerogram import Accelerogram
from asperity.engine.signal.record import EAST, NORTH, UP, Orientation
from asperity.engine.signal.units import G_M_S2, UNITS, unit_name
from asperity.formats.accelerograms.passage import Passage

DOWN = Orientation(0.0, 90.0)
ANALOGUE_MODELS = r"\b(?:SMA-? [123]|RFT-? [23]50|AR-? 240|CRA?-? 1|MO-? 2A?|RMT-? 280|SMAC-? [A-E]2?)\b"
_OLDER_UNITS = {"g/10": G_M_S2 / 10, "mg": G_M_S2 / 1e3, "%g": G_M_S2 / 100, "in/s2": 0.0254, "gals": 0.01}
_NAMED_AXES = {
    **dict.fromkeys(("N", "NS", "NORTH", "NORTHSOUTH"), NORTH),
    **dict.fromkeys(("E", "EW", "WE", "EAST", "EASTWEST"), EAST),  # ITACA's WE is positive to the east.
    **dict.fromkeys(("Z", "U", "V", "UP", "UD", "VER", "VRT", "VERT", "VERTICAL", "UPDOWN"), UP),
    **dict.fromkeys(("DN", "DWN", "DOWN"), DOWN),
    **dict.fromkeys(("S", "SOUTH"), Orientation(180.0, 0.0)),
    **dict.fromkeys(("W", "WEST"), Orientation(270.0, 0.0)),
}
_CENTURY_TURNS_AT = 33  # The first accelerogram is from 1933.


class NotAccelerationError(InputError):
    """A sound file that an agency ships beside its accelerograms."""

    def __init__(self, path: Path, contents: str) -> None:
        super().__init__(f"holds {contents.lower()[:60]}, not an acceleration time series", file=path)


def acceleration_unit(spelling: str) -> float | None:
    """Its size in m/s²."""
    if (name := unit_name(spelling)) in UNITS and UNITS[name or ""].derivative == 2:
        return UNITS[name or ""].in_si
    return _OLDER_UNITS.get(re.sub(r"[\s^*]", "", spelling.lower()).replace("sec", "s").replace("s/s", "s2"))


def stated_unit(passage: Passage, spelling: str, assumed: float | None) -> float:
    """The file's own unit, or else the user's."""
    if (size := acceleration_unit(spelling.rstrip("."))) is None and (size := assumed) is None:
        cause = f"{spelling[:30]!r} is no unit of acceleration" if spelling else "it does not state its unit"
        raise InputError(cause, "Set records.units, for example to cm/s2 or g", file=passage.path)
    return size


def orientation_named(text: str) -> Orientation | None:
    """From a word such as NS or Up, an azimuth, a bearing such as S74E, or a SEED channel code."""
    word = re.sub(r"[^A-Z\d.]", "", text.upper())
    if match := re.fullmatch(r"(\d{1,3}(?:\.\d*)?)(?:DEG\w*)?", word):
        return Orientation(float(match[1]) % 360, 0.0) if float(match[1]) <= 360 else None
    if match := re.fullmatch(r"([NS])(\d{1,2})([EW])", word):
        turn = float(match[2]) * (1 if match[1] + match[3] in ("NE", "SW") else -1)
        return Orientation(((180 if match[1] == "S" else 0) + turn) % 360, 0.0)
    return _NAMED_AXES.get(word) or (_NAMED_AXES[word[2]] if re.fullmatch("[A-Z]{2}[ZNE]", word) else None)


def channel_for(orientation: Orientation | None, otherwise: str = "1") -> str:
    """A SEED code. Of two skew horizontals, HN1 is the one nearer to north or south."""
    if orientation is None:
        return "HN" + (re.sub(r"[^A-Z\d]", "", otherwise.upper())[-1:] or "1")
    if orientation.dip_deg:
        return "HNZ"
    skew = "2" if 45 <= orientation.azimuth_deg % 180 < 135 else "1"
    return "HN" + {0.0: "N", 90.0: "E"}.get(orientation.azimuth_deg, skew)


def place_of(latitude_deg: float | None, longitude_deg: float | None) -> Place | None:
    if latitude_deg is None or longitude_deg is None or latitude_deg == longitude_deg == 0:
        return None
    return (
        Place(latitude_deg, longitude_deg) if abs(latitude_deg) <= 90 and abs(longitude_deg) <= 360 else None
    )


def positive(value: float | None) -> float | None:
    return value if value is not None and value > 0 else None


def scaled(value: float | None, factor: float) -> float | None:
    return None if value is None else value * factor


def moment_of(*parts: float | None) -> datetime | None:
    """From year, month, day, hour, minute and second in UTC. None unless all are known and possible."""
    known = [part for part in parts if part is not None]
    if len(known) != 6 or not 0 <= known[5] <= 61:
        return None
    year, month, day, hour, minute = map(int, known[:5])
    if 0 <= year < 100:
        year += 1900 if year >= _CENTURY_TURNS_AT else 2000
    try:
        moment = datetime(year, month, day, hour, minute, tzinfo=UTC) + timedelta(seconds=known[5])
    except (ValueError, OverflowError):
        return None
    return moment if 1900 <= year < 2300 else None


def american_time(text: str) -> datetime | None:
    """A date with the month first (or the year, if it has four digits), and its time of day if it has one."""
    pattern = r"(\d{1,4})[/-] ?(\d\d?)[/-] ?(\d{1,4})(?:[,\sT]+(\d\d?): ?(\d\d?)(?:: ?(\d*\.?\d+))?)?"
    if (match := re.search(pattern, text)) is None:
        return None
    first, second, third, *clock = (float(part or 0) for part in match.groups())
    return moment_of(*((first, second, third) if first > 31 else (third, first, second)), *clock)


def first_magnitude(**by_type: float | None) -> tuple[float | None, str]:
    return next(((size, name) for name, size in by_type.items() if size and -5 < size < 10), (None, ""))


def located(channels: list[Accelerogram]) -> list[Accelerogram]:
    """Readers give each channel its number as location code. Only an array in a structure keeps it."""
    codes = {channel.header.channel for channel in channels}
    if len(codes) < len(channels) or any(int(channel.header.location or 0) > 3 for channel in channels):
        return channels
    return [replace(channel, header=replace(channel.header, location="")) for channel in channels]
