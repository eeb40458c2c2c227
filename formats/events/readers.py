"""Recognises an event file by its contents, and reads it with the right reader."""

import re
from pathlib import Path

from asperity.engine.errors import InputError
from asperity.formats.events import catalogues, plain
from asperity.formats.events.event import ListedEvent
from asperity.formats.text import read_head


def event_format(path: Path) -> str | None:
    head = read_head(path)
    if re.search(r"<(\w+:)?quakeml", head):
        return "QuakeML"
    if re.search(r"(?s)<seiscomp.*<EventParameters", head):
        return "SeisComP event"
    return "ISOLA event" if plain.is_event_isl(path, head) else plain.gcmt_format(head)


def read_events(path: Path) -> list[ListedEvent]:
    """At least one event, each with its preferred origin and magnitude."""
    match event_format(path):
        case None:
            remedy = "Give QuakeML, event.isl, CMTSOLUTION or NDK, or set the origin's keys instead"
            raise InputError("is damaged, or is no event file that can be read", remedy, file=path)
        case "ISOLA event":
            events = plain.read_event_isl(path)
        case "CMTSOLUTION" | "NDK":
            events = plain.read_gcmt(path)
        case name:
            events = catalogues.read_catalogue(path, name)
    if not events:
        raise InputError("holds no event with an origin", "Give another file, or set origin.time", file=path)
    return events
