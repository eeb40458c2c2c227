"""Station lists: ISOLA's .stn, and CSV."""

import re
from pathlib import Path

from asperity.engine.errors import InputError
from asperity.engine.signal.record import Orientation
from asperity.formats.stations.metadata import Entry, place_on
from asperity.formats.tables import has_columns, read_table
from asperity.formats.text import read_lines, split_fields, to_number

POLARITIES = {"u": 1, "c": 1, "+": 1, "up": 1, "1": 1, "+1": 1, "d": -1, "-": -1, "down": -1, "-1": -1}
_NO_POLARITY = ("", "?", "x", "0")
_COLUMNS = {
    "station": ("sta", "code", "name", "station code", "station name"),
    "network": ("net", "network code"),
    "location": ("loc", "location code"),
    "channel": ("cha", "chan", "channel code"),
    "latitude": ("lat", "stla", "latitude deg", "station latitude"),
    "longitude": ("lon", "long", "stlo", "longitude deg", "station longitude"),
    "elevation_m": ("elevation", "elev", "elev m", "stel"),
    "azimuth": ("cmpaz",),
    "dip": (),
    "polarity": ("first motion",),
    "model": ("crustal model",),
}
_REQUIRED = ("station", "latitude", "longitude")


def _codes(code: str) -> tuple[str, str | None]:
    """Station and network, from STA, NET.STA or NET:STA:LOC:CH."""
    parts = re.split("[:.]", code)
    return (parts[0], None) if len(parts) == 1 else (parts[1], parts[0] or None)


def _is_stn_row(fields: list[str]) -> bool:
    return len(fields) >= 3 and all(to_number(field) is not None for field in fields[1:3])


def is_stn(path: Path, head: str) -> bool:
    """Under another name, a file must look like nothing else: a code, two fractional degrees, one word."""
    rows = [fields for text in head.split("\n")[:20] if (fields := split_fields(text.partition("#")[0]))]
    if path.suffix.lower() == ".stn":
        return bool(rows)
    rows = rows[1:] if len(rows) > 2 else rows
    return bool(rows) and all(
        _is_stn_row(row)
        and len(row) <= 4
        and to_number(row[0]) is None
        and all(re.fullmatch(r"[+-]?\d{1,3}[.,]\d+", field) for field in row[1:3])
        and (len(row) == 3 or to_number(row[3]) is None)
        for row in rows
    )


def read_stn(path: Path) -> list[Entry]:
    entries: list[Entry] = []
    for line in read_lines(path):
        fields = split_fields(line.text.partition("#")[0])
        is_title = not entries and not any(re.fullmatch(r"[+-]?\d+[.,]\d+", field) for field in fields)
        if not fields or (is_title and not _is_stn_row(fields)):
            continue
        if not _is_stn_row(fields):
            raise line.error(f"expected a code, a latitude and a longitude but found {line.text[:60]!r}")
        place = place_on(line, line.to_number(fields[1], "latitude"), line.to_number(fields[2], "longitude"))
        extra = fields[3] if len(fields) > 3 else ""
        polarity = POLARITIES.get(extra.lower())
        is_name = polarity is None and extra.lower() not in _NO_POLARITY and to_number(extra) is None
        model = extra if is_name else None
        entries.append(
            Entry(path, *_codes(fields[0]), place=place, polarity=polarity, model=model, is_listed=True)
        )
    if not entries:
        raise InputError(
            "lists no station", "Give a code, a latitude and a longitude on each line", file=path
        )
    return entries


def is_station_table(path: Path) -> bool:
    return has_columns(path, _COLUMNS, _REQUIRED)


def read_station_table(path: Path) -> list[Entry]:
    entries = []
    for row in read_table(path, _COLUMNS, _REQUIRED):
        station, network = _codes(row.text("station"))
        if (polarity := row.text("polarity").lower()) not in (*POLARITIES, *_NO_POLARITY):
            raise row.line.error(f"the polarity {polarity[:20]!r} is neither U nor D")
        oriented = row.has("channel") and row.has("azimuth") and row.has("dip")
        entries.append(
            Entry(
                path,
                station,
                row.text("network") or network,
                row.text("location").strip("-") if row.has("location") else None,
                row.text("channel") or None,
                place=place_on(row.line, row.number("latitude"), row.number("longitude")),
                elevation_m=row.optional_number("elevation_m"),
                orientation=Orientation(row.number("azimuth"), row.number("dip")) if oriented else None,
                polarity=POLARITIES.get(polarity),
                model=row.text("model") or None,
                is_listed=True,
            )
        )
    return entries
