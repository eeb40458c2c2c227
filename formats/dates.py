"""Dates and times in the spellings that people use. Without a zone they are UTC."""

import re
import warnings
from datetime import UTC, datetime, timedelta
from typing import cast

from dateutil import parser

from asperity.engine.errors import InputError

_DAY_OF_YEAR = re.compile(r"(\d{4})[-.,/](\d{3})(?:[T ,.](.+))?")
_YEAR_LAST = re.compile(r"(\d{1,2})([-/.])(\d{1,2})\2\d{2,4}(?![\d])")
_REMEDY = "Write it as 2020-10-30T11:51:24.5"


def parse_time(text: str) -> datetime:
    """Refuses a spelling such as 01/02/2024, which means two different days to different people."""
    text = re.sub(r"(?<=:\d\d),(?=\d)", ".", text.strip())
    try:
        moment = _parse(text)
        return moment.replace(tzinfo=UTC) if moment.tzinfo is None else moment.astimezone(UTC)
    except (ValueError, OverflowError, ArithmeticError, Warning) as error:
        raise InputError(f"{text[:40]!r} is not a date and time", _REMEDY) from error


def _parse(text: str) -> datetime:
    if match := _DAY_OF_YEAR.fullmatch(text):
        if not 1 <= int(match[2]) <= 366:
            raise ValueError("no such day of the year")
        return datetime.fromisoformat(f"{match[1]}-01-01T{match[3] or '00'}") + timedelta(int(match[2]) - 1)
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        pass
    day_first = False
    if match := _YEAR_LAST.match(text):
        first, second = int(match[1]), int(match[3])
        day_first = match[2] == "." or first > 12  # Dots are only written day first.
        if not day_first and second <= 12 and first != second:
            raise InputError(f"{text[:40]!r} could be day first or month first", _REMEDY)
    with warnings.catch_warnings(action="error"):  # An unknown zone must not pass for UTC.
        # Parts that the text lacks would be filled in from the default, and so would differ.
        one, other = (parser.parse(text, default=datetime(n, n, n), dayfirst=day_first) for n in (1, 3))
    if one != other:
        raise ValueError("incomplete date")
    return cast(datetime, one)


def format_time(moment: datetime) -> str:
    """ISO 8601 in UTC, to the millisecond."""
    return moment.astimezone(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")
