"""Picks from QuakeML.

It is read straight from the XML, since ObsPy builds its objects for thousands of picks in more time than
the tomography takes.
"""

import re
from datetime import datetime
from pathlib import Path
from xml.etree.ElementTree import Element, parse

from asperity.engine.errors import InputError, blaming
from asperity.formats.dates import parse_time
from asperity.formats.obspy_calls import reading
from asperity.formats.picks.bulletin import Pick, PickedEvent, weights_from_uncertainties
from asperity.formats.text import to_number
from asperity.formats.xml_text import xml_stream


def is_quakeml(head: str) -> bool:
    return bool(re.search(r"<(\w+:)?quakeml", head))


def _text(element: Element | None, place: str) -> str:
    found = None if element is None else element.findtext("/".join("{*}" + tag for tag in place.split("/")))
    return (found or "").strip()


def _preferred(event: Element, tag: str) -> Element | None:
    items, wanted = event.findall("{*}" + tag), _text(event, f"preferred{tag.title()}ID")
    return next((item for item in items if item.get("publicID") == wanted), items[0] if items else None)


def _uncertainty_s(pick: Element) -> float | None:
    lower, upper, both = (
        to_number(_text(pick, f"time/{tag}"))
        for tag in ("lowerUncertainty", "upperUncertainty", "uncertainty")
    )
    return both or ((lower or 0) + (upper or 0)) / 2


def _event(path: Path, event: Element, weights: dict[Element, float]) -> PickedEvent:
    origin = _preferred(event, "origin")
    arrivals = [] if origin is None else origin.findall("{*}arrival")
    phases = {_text(arrival, "pickID"): _text(arrival, "phase") for arrival in arrivals}
    reference: datetime | None = parse_time(text) if (text := _text(origin, "time/value")) else None
    picks = []
    for pick in event.findall("{*}pick"):
        moment, where = parse_time(_text(pick, "time/value")), pick.find("{*}waveformID")
        reference = reference or moment
        codes = () if where is None else (where.get("networkCode"), where.get("stationCode"))
        phase = phases.get(pick.get("publicID", "")) or _text(pick, "phaseHint")
        weight = 0.0 if _text(pick, "evaluationStatus") == "rejected" else weights[pick]
        picks.append(Pick(".".join(filter(None, codes)), phase, (moment - reference).total_seconds(), weight))
    latitude, longitude, depth_m = (
        to_number(_text(origin, f"{n}/value")) for n in ("latitude", "longitude", "depth")
    )
    guess = None if latitude is None or longitude is None else (latitude, longitude, depth_m or 0.0)
    magnitude = to_number(_text(_preferred(event, "magnitude"), "mag/value"))
    return PickedEvent(path, event.get("publicID", ""), reference, guess, magnitude, picks)


def read_quakeml(path: Path) -> list[PickedEvent]:
    """Events need no origin. A pick's phase is that of the preferred origin's arrival, or else its hint."""
    stream = xml_stream(path)
    with reading(path, "QuakeML"):
        events = parse(stream).getroot().findall(".//{*}event")
    picks = [pick for event in events for pick in event.findall("{*}pick")]
    if not picks:
        raise InputError("holds no picks", "Ask the catalogue to include arrivals", file=path)
    weights = dict(
        zip(picks, weights_from_uncertainties([_uncertainty_s(pick) for pick in picks]), strict=True)
    )
    with blaming(path):
        return [_event(path, event, weights) for event in events]
