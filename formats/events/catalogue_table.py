"""A catalogue as a table: CSV as agencies and spreadsheets write it, or the FDSN's text format."""

import re
from datetime import UTC, datetime, timedelta
from pathlib import Path

from asperity.engine.errors import blaming
from asperity.engine.signal.record import EventHints
from asperity.formats.dates import parse_time
from asperity.formats.events.event import ListedEvent
from asperity.formats.stations.metadata import place_on
from asperity.formats.tables import Row, read_table

_COLUMNS = {
    "id": ("event id", "evid", "public id", "event"),
    "name": ("event name",),
    "time": ("origin time", "origin", "event time", "datetime", "time utc", "origin time utc", "utc", "ot"),
    "date": ("origin date", "event date"),
    "year": ("yr",),
    "month": ("mo",),
    "day": ("dy",),
    "hour": ("hr",),
    "minute": ("min", "mn"),
    "second": ("sec", "seconds"),
    "latitude": ("lat", "latitude deg", "evla"),
    "longitude": ("lon", "long", "longitude deg", "evlo"),
    "depth_km": ("depth", "dep", "evdp"),
    "depth_m": (),
    "magnitude": ("mag",),
    "mw": (),
    "ml": (),
}
_DAY, _CLOCK = ("year", "month", "day"), ("hour", "minute", "second")
_HAS_CLOCK = re.compile(r"\d:\d|\dT\d|\d{12}|\s\d{6}")


def _time_from_parts(row: Row) -> datetime:
    year, month, day, hour, minute, second = (row.number(name) for name in (*_DAY, *_CLOCK))
    try:
        start = datetime(int(year), int(month), int(day), int(hour), int(minute), tzinfo=UTC)
        if not 0 <= second <= 61:
            raise ValueError("second must be in 0..60")
        return start + timedelta(seconds=second)
    except (ValueError, OverflowError) as error:
        raise row.line.error(f"the time cannot be right ({error})") from error


def _time(row: Row) -> datetime:
    date, clock = row.text("date"), row.text("time")
    if not (date or clock):
        if not row.has("year"):
            raise row.line.error("the event has no time", "Give it in a column called time, in UTC")
        return _time_from_parts(row)
    if not date and row.has("year"):
        date = "-".join(row.text(name).zfill(2) for name in _DAY)
    is_whole = not date or re.search(r"\d[-/]\d+[-/]\d|\d{8}", clock)
    text = clock if is_whole else f"{date} {clock}".strip()
    with blaming(row.line.path, row.line.number):
        time = parse_time(text)
    if not _HAS_CLOCK.search(text):
        raise row.line.error(f"{text[:40]!r} has no time of day", "Write it as 2020-10-30T11:51:24.5")
    return time


def _optional(row: Row, column: str) -> float | None:
    """Agencies write a lacking value in many ways."""
    is_lacking = row.text(column).casefold() in ("", "-", "--", "nan", "na", "n/a", "none", "null")
    return None if is_lacking else row.number(column)


def _event(row: Row) -> ListedEvent:
    place, time = place_on(row.line, row.number("latitude"), row.number("longitude")), _time(row)
    if not 1800 < time.year < 2300:
        raise row.line.error(f"the year cannot be {time.year}", "Write it with four digits")
    depth_km = _optional(row, "depth_km")
    depth_m = _optional(row, "depth_m") if depth_km is None else 1e3 * depth_km
    if depth_m is not None and not -10e3 <= depth_m <= 800e3:
        remedy = "Give it in km, or call the column depth_m"
        raise row.line.error(f"the depth cannot be {depth_m / 1e3:g} km", remedy)
    magnitudes = (_optional(row, name) for name in ("mw", "magnitude", "ml"))
    magnitude = next((value for value in magnitudes if value is not None), None)
    hints = EventHints(time, place.latitude_deg, place.longitude_deg, depth_m, magnitude)
    return ListedEvent(hints, name=row.text("id") or row.text("name"))


def read_catalogue_table(path: Path) -> list[ListedEvent]:
    return [_event(row) for row in read_table(path, _COLUMNS, ("latitude", "longitude"))]
