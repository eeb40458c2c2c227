"""QuakeML and SeisComP's XML."""

import io
from datetime import UTC
from pathlib import Path
from typing import Any

from asperity.engine.earth.geodesy import Origin
from asperity.engine.signal.record import EventHints
from asperity.formats.events.event import ListedEvent, Pick
from asperity.formats.obspy_calls import plugin, reading
from asperity.formats.xml_text import xml_stream

_POLARITIES = {"positive": 1, "negative": -1}


def _preferred(items: list[Any], wanted_id: Any) -> Any:
    return next((item for item in items if item.resource_id == wanted_id), items[0] if items else None)


def _optional(value: Any) -> float | None:
    return None if value is None else float(value)


def _listed(event: Any, origin: Any) -> ListedEvent:
    magnitude = _preferred(event.magnitudes, event.preferred_magnitude_id)
    phases = {str(arrival.pick_id): arrival.phase for arrival in origin.arrivals}
    picks = (
        Pick(
            f"{pick.waveform_id.network_code or ''}.{pick.waveform_id.station_code}",
            str(phases.get(str(pick.resource_id)) or pick.phase_hint or ""),
            pick.time.datetime.replace(tzinfo=UTC),
            _POLARITIES.get(pick.polarity),
        )
        # Those of the preferred origin come first.
        for pick in sorted(event.picks, key=lambda pick: str(pick.resource_id) not in phases)
        if pick.waveform_id and pick.time and pick.evaluation_status != "rejected"
    )
    hints = EventHints(
        origin.time.datetime.replace(tzinfo=UTC) if origin.time else None,
        _optional(origin.latitude),
        _optional(origin.longitude),
        _optional(origin.depth),
        _optional(magnitude and magnitude.mag),
    )
    return ListedEvent(hints, tuple(picks), str(event.resource_id))


def read_catalogue(path: Path, format_name: str) -> list[ListedEvent]:
    stream = xml_stream(path)
    with reading(path, format_name):
        events = plugin("event", "QUAKEML" if format_name == "QuakeML" else "SCML", "readFormat")(stream)
        origins = (_preferred(event.origins, event.preferred_origin_id) for event in events)
        return [_listed(event, origin) for event, origin in zip(events, origins, strict=True) if origin]


def _quakeml(events: list[Any]) -> bytes:
    from obspy import Catalog

    plugin("event", "QUAKEML", "writeFormat")(Catalog(events), stream := io.BytesIO())
    return stream.getvalue()


def largest_event(quakeml: bytes) -> bytes | None:
    """QuakeML of that event alone."""
    with reading(Path("the list of events"), "QuakeML"):
        events = list(plugin("event", "QUAKEML", "readFormat")(io.BytesIO(quakeml)))
        if len(events) < 2:
            return quakeml if events else None
        return _quakeml([max(events, key=lambda e: max((m.mag or -9 for m in e.magnitudes), default=-9))])


def event_quakeml(origin: Origin) -> bytes:
    from obspy.core import event

    where = {"latitude": origin.latitude_deg, "longitude": origin.longitude_deg, "depth": origin.depth_m}
    magnitudes = [] if origin.magnitude is None else [event.Magnitude(mag=origin.magnitude)]
    return _quakeml([event.Event(origins=[event.Origin(time=origin.time, **where)], magnitudes=magnitudes)])
