"""The event: from the settings, else the event file, else the records' headers."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cache
from pathlib import Path
from typing import Any

from asperity.engine.earth.geodesy import Origin
from asperity.engine.errors import InputError
from asperity.engine.signal.record import EventHints, Record
from asperity.formats.events.event import ListedEvent, Pick
from asperity.formats.events.readers import read_events
from asperity.workflow.records.intake import read_headers
from asperity.workflow.records.settings import OriginSettings, RecordStudySettings
from asperity.workflow.stage import Context, stage

_HINT_NAMES = {
    "time": "time",
    "latitude": "latitude_deg",
    "longitude": "longitude_deg",
    "depth_km": "depth_m",
    "magnitude": "magnitude",
}
_RANGES = {"latitude": (-90, 90), "longitude": (-360, 360), "depth_km": (-10, 800), "magnitude": (-5, 10)}
_USUAL_DEPTH_KM = 10.0
_LONGEST_TRAVEL = timedelta(minutes=30)


@dataclass(frozen=True)
class Event:
    origin: Origin
    picks: tuple[Pick, ...] = ()
    sources: dict[str, str] = field(default_factory=dict)
    """Where the value of each key of [origin] came from."""
    found: dict[str, Any] = field(default_factory=dict)
    """What the files say for each key, whether or not the settings overrule it."""
    warnings: tuple[str, ...] = ()

    @property
    def polarities(self) -> dict[str, int]:
        """Each station's first P motion: 1 up, -1 down."""
        first_motions = (pick for pick in reversed(self.picks) if pick.phase[:1] in ("P", "p", ""))
        return {pick.station: pick.polarity for pick in first_motions if pick.polarity}


def _values(hints: EventHints) -> dict[str, Any]:
    values = {key: value for key, name in _HINT_NAMES.items() if (value := getattr(hints, name)) is not None}
    return values | ({"depth_km": values["depth_km"] / 1e3} if "depth_km" in values else {})


def _chosen(file: Path, time: datetime | None, headers: Callable[[], Sequence[Record]]) -> ListedEvent:
    events = read_events(file)
    timed = [(event.hints.time, event) for event in events if event.hints.time]
    if len(events) == 1:
        return events[0]
    if time is not None and timed:
        return min(timed, key=lambda pair: abs(pair[0] - time))[1]
    recorded = [e for t, e in timed if any(r.start - _LONGEST_TRAVEL <= t <= r.end for r in headers())]
    if len(recorded) != 1:
        cause = f"holds {len(events)} events, of which {len(recorded)} may be in the records"
        raise InputError(cause, "Set origin.time to say which is meant", file=file)
    return recorded[0]


def agreed(headers: Sequence[Record], key: str) -> Any:
    """The value that most headers give. Writers that know no origin time leave each file's own start."""
    values = [value for record in headers if (value := _values(record.header.event).get(key)) is not None]
    if not values:
        return None
    if key != "time":
        return Counter(values).most_common(1)[0][0]
    middle = sorted(values)[len(values) // 2]
    agreeing = sum(abs((value - middle).total_seconds()) < 0.1 for value in values)
    return middle if agreeing > len(values) / 2 else None


def find_event(given: OriginSettings, file: Path | None, records: Sequence[Path]) -> Event:
    headers = cache(lambda: read_headers(records))
    listed = _chosen(file, given.time, headers) if file else ListedEvent(EventHints())
    found, warnings = _values(listed.hints), []
    sources = dict.fromkeys(found, file.name if file else "")
    for key, (low, high) in _RANGES.items():
        if getattr(given, key) is None and not low <= found.get(key, low) <= high:
            raise InputError(
                f"its {key} cannot be {found[key]:g}", f"Correct it, or set origin.{key}", file=file
            )
    for key in _HINT_NAMES:
        if key not in found and getattr(given, key) is None and (value := agreed(headers(), key)) is not None:
            found[key], sources[key] = value, "the records' headers"
    values = found | {key: value for key, value in given if value is not None}
    sources |= {key: "the settings" for key, value in given if value is not None}
    if lacking := [f"origin.{key}" for key in ("time", "latitude", "longitude") if key not in values]:
        raise InputError(
            f"nothing gives the event's {', '.join(key.removeprefix('origin.') for key in lacking)}",
            f"Give QuakeML or event.isl as inputs.event, or set {', '.join(lacking)}",
            file=file,
        )
    if "depth_km" not in values:
        values["depth_km"] = found["depth_km"] = _USUAL_DEPTH_KM
        sources["depth_km"] = "assumed"
        warnings.append(
            f"Nothing gives the event's depth, so {_USUAL_DEPTH_KM:g} km is assumed; set origin.depth_km"
        )
    origin = Origin(
        values["latitude"],
        values["longitude"],
        values["depth_km"] * 1e3,
        values["time"],
        values.get("magnitude"),
    )
    return Event(origin, listed.picks, sources, found, tuple(warnings))


@stage("Reading the event", settings=("origin", "inputs.event", "inputs.records"))
def event(context: Context[RecordStudySettings]) -> Event:
    settings = context.settings
    result = find_event(settings.origin, settings.inputs.event, settings.inputs.records)
    for key, value in result.found.items():
        context.choose(f"origin.{key}", value)
    for warning in result.warnings:
        context.warn(warning)
    return result
