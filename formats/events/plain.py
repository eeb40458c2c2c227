"""ISOLA's event.isl, and the hypocentres in Global CMT's CMTSOLUTION and NDK files."""

import re
from datetime import UTC, datetime, timedelta
from pathlib import Path

from asperity.engine.errors import InputError, blaming
from asperity.engine.signal.record import EventHints
from asperity.formats.dates import parse_time
from asperity.formats.events.event import ListedEvent
from asperity.formats.stations.metadata import place_on
from asperity.formats.text import Line, read_lines, split_fields, to_number

_DATE = re.compile(r"\d{8}|\d{1,4}[-/.]\d\d?[-/.]\d{1,4}")
_HYPOCENTRE = re.compile(
    r"^[ \t]*[A-Za-z]{0,4}[ \t]*(\d{4})[/\s]+(\d\d?)[/\s]+(\d\d?)"
    r"\s+(\d\d?)[:\s]+(\d\d?)[:\s]+(\d\d?[.,]?\d*)\s(.*)"
)


def is_event_isl(path: Path, head: str) -> bool:
    rows = [fields for text in head.split("\n") if (fields := split_fields(text))]
    if path.name.lower() == "event.isl":
        return True
    rows = rows[1:] if rows and to_number(rows[0][0]) is None else rows
    shape = [len(row) for row in rows[:7]]
    return len(rows) <= 9 and shape == [2, 1, 1, 1, 1, 1, 1] and bool(_DATE.fullmatch(rows[3][0]))


def _clock(line: Line, day: datetime, hour: float, minute: float, second: float) -> datetime:
    if not (0 <= hour < 24 and 0 <= minute < 60 and 0 <= second <= 61 and 1800 < day.year < 2300):
        raise line.error(f"{day.date()} {hour:g}:{minute:g}:{second:g} is not the time of a recorded event")
    return day + timedelta(hours=hour, minutes=minute, seconds=second)


def read_event_isl(path: Path) -> list[ListedEvent]:
    lines = read_lines(path)
    lines = lines[next((index for index, line in enumerate(lines) if line.leading_numbers), len(lines)) :]
    if len(lines) < 7:
        raise InputError(
            f"has {len(lines)} of the 7 lines of an event.isl",
            "Give longitude and latitude, depth, magnitude, date, hour, minute and seconds",
            file=path,
        )
    longitude, latitude = lines[0].numbers(2, "longitude, latitude")
    place = place_on(lines[0], latitude, longitude)
    meanings = {1: "depth in km", 2: "magnitude", 4: "hour", 5: "minute", 6: "seconds"}
    depth_km, magnitude, *clock = (lines[index].numbers(1, meaning)[0] for index, meaning in meanings.items())
    with blaming(path, lines[3].number):
        day = parse_time(lines[3].text.strip(' \t,;"'))
    time = _clock(lines[4], day, *clock)
    return [ListedEvent(EventHints(time, place.latitude_deg, place.longitude_deg, depth_km * 1e3, magnitude))]


def gcmt_format(head: str) -> str | None:
    if not any(_HYPOCENTRE.match(text) for text in head.split("\n")[:5]):
        return None
    return (
        "CMTSOLUTION"
        if re.search(r"(?i)half\s+duration", head)
        else "NDK"
        if "CENTROID:" in head.upper()
        else None
    )


def read_gcmt(path: Path) -> list[ListedEvent]:
    """Each event's hypocentre, not its centroid. Columns are not trusted: files often lose a blank."""
    events = []
    for line in read_lines(path):
        if match := _HYPOCENTRE.match(line.text):
            try:
                day = datetime(int(match[1]), int(match[2]), int(match[3]), tzinfo=UTC)
            except ValueError as error:
                raise line.error(f"the date cannot be right ({error})") from error
            time = _clock(line, day, int(match[4]), int(match[5]), line.to_number(match[6], "seconds"))
            rest = Line(path, line.number, re.sub(r"(?<=\d)-", " -", match[7]))
            latitude, longitude, depth_km, *magnitudes = rest.numbers(5, "latitude, longitude, depth, mb, Ms")
            place_on(line, latitude, longitude)
            hints = EventHints(time, latitude, longitude, depth_km * 1e3, max(magnitudes) or None)
            events.append(ListedEvent(hints))
    return events
