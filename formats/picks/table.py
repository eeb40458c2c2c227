"""Picks, events and start models as CSV."""

from dataclasses import replace
from pathlib import Path

from asperity.engine.tomography.profile import Profile
from asperity.formats.models.table import read_velocities
from asperity.formats.picks.bulletin import (
    Pick,
    PickedEvent,
    ProfileFile,
    check_velocities,
    guess_on,
    seconds_on,
    weights_from_uncertainties,
)
from asperity.formats.tables import Row, has_columns, read_table
from asperity.formats.text import to_number

_EVENT = {
    "event": ("event id", "evid", "event name", "event index", "event number", "evt"),
    "origin_time": ("origin", "event time", "ot"),
    "latitude": ("lat", "event latitude", "event lat", "evla", "latitude deg"),
    "longitude": ("lon", "long", "event longitude", "event lon", "evlo", "longitude deg"),
    "depth_km": ("depth", "event depth km", "event depth", "evdp"),
    "magnitude": ("mag", "ml", "mw"),
}
_PICK = _EVENT | {
    "station": ("sta", "station code", "station id", "station name"),
    "network": ("net", "network code"),
    "phase": ("phase type", "phase hint", "phase name", "type"),
    "time": (
        "arrival time",
        "pick time",
        "phase time",
        "arrival",
        "time utc",
        "timestamp",
        "time s",
        "arrival time s",
    ),
    "travel_time_s": ("travel time", "tt", "tt s"),
    "weight": (),
    "uncertainty_s": ("uncertainty", "error s", "sigma s", "sigma", "time uncertainty", "time error"),
}
_LISTED_EVENT = _EVENT | {"event": (*_EVENT["event"], "id"), "origin_time": (*_EVENT["origin_time"], "time")}
_PICK_KEYS, _EVENT_KEYS = ("event", "station", "phase"), ("event", "latitude", "longitude")


def is_picks(path: Path) -> bool:
    return has_columns(path, _PICK, _PICK_KEYS)


def is_events(path: Path) -> bool:
    return has_columns(path, _LISTED_EVENT, (*_EVENT_KEYS, "depth_km"))


def _event(row: Row) -> PickedEvent:
    guess = None
    if row.has("latitude") and row.has("longitude"):
        depth_km = row.optional_number("depth_km") or 0.0
        guess = guess_on(row.line, row.number("latitude"), row.number("longitude"), depth_km)
    is_dated = row.has("origin_time") and to_number(row.text("origin_time")) is None
    reference = row.time("origin_time") if is_dated else None
    return PickedEvent(row.line.path, row.text("event"), reference, guess, row.optional_number("magnitude"))


def read_events(path: Path) -> list[PickedEvent]:
    return [_event(row) for row in read_table(path, _LISTED_EVENT, _EVENT_KEYS)]


def read_picks(path: Path) -> list[PickedEvent]:
    """A time is a date and time, or else seconds after a moment that all picks of the event share."""
    rows = list(read_table(path, _PICK, _PICK_KEYS))
    weights = weights_from_uncertainties([row.optional_number("uncertainty_s") for row in rows])
    events: dict[str, PickedEvent] = {}
    dated: dict[str, bool] = {}
    for row, weight in zip(rows, weights, strict=True):
        id, column = row.text("event"), "time" if row.has("time") else "travel_time_s"
        if not row.has(column):
            raise row.line.error("the pick has no time", "Fill in a column named time or travel_time_s")
        is_dated = column == "time" and to_number(row.text(column)) is None
        if dated.setdefault(id, is_dated) != is_dated:
            raise row.line.error(f"event {id[:40]} mixes dates with seconds", "Give all its times in one way")
        event = events[id] = events.get(id) or _event(row)
        if is_dated:
            moment = row.time(column)
            event = events[id] = event if event.reference else replace(event, reference=moment)
            time_s = (moment - (event.reference or moment)).total_seconds()
        else:
            time_s = row.number(column)
        if row.has("weight") and (weight := row.number("weight")) < 0:
            raise row.line.error(
                f"the weight is {weight:g}", "Give 1 for the best picks, down to 0 for unused ones"
            )
        station = ".".join(filter(None, (row.text("network"), row.text("station"))))
        event.picks.append(
            Pick(station, row.text("phase"), seconds_on(row.line, time_s), weight, row.line.number)
        )
    return list(events.values())


def read_model(path: Path) -> ProfileFile:
    """Uniform layers, whose first top may lie above sea level. Water is dropped, since rays run in rock."""
    lines, (top_km, vp, vs), notes = read_velocities(path)
    for index, line in enumerate(lines):
        if index and not top_km[index] > top_km[index - 1]:
            raise line.error("its top is not below the one before", "List the layers downwards")
        is_water = vs[index] == 0 and index < len(lines) - 1
        check_velocities(line, top_km[index], vp[index], vp[index] / 2 if is_water else vs[index])
    return ProfileFile(Profile.of_layers(*(1e3 * column[vs > 0] for column in (top_km, vp, vs))), notes)
