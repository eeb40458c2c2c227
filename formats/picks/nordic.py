"""SEISAN's Nordic format, old and new, through ObsPy."""

import io
import re
from datetime import UTC
from itertools import dropwhile
from pathlib import Path
from typing import Any

from asperity.formats.obspy_calls import plugin, reading
from asperity.formats.picks.bulletin import Pick, PickedEvent
from asperity.formats.text import Line, read_lines

_HEADER = re.compile(r" [ \d]{3}\d [ \d]\d[ \d]\d.[ \d]{4} [ \d]\d\.\d.[LRD ]", re.IGNORECASE)
# Class 9 marks a clock that is only good for S-P.
_WEIGHTS = {"1": 0.75, "2": 0.5, "3": 0.25, "4": 0.0, "9": 0.0}


def is_nordic(head: list[Line]) -> bool:
    return any(_HEADER.match(line.text) for line in head[:3])


def _event(path: Path, event: Any) -> PickedEvent:
    origin, picks = event.origins[0], []
    for pick in event.picks:
        grade = getattr(pick, "extra", {}).get("nordic_pick_weight", {}).get("value")
        station = ".".join(filter(None, (pick.waveform_id.network_code, pick.waveform_id.station_code)))
        picks.append(
            Pick(station, pick.phase_hint or "", pick.time - origin.time, _WEIGHTS.get(str(grade), 1.0))
        )
    is_located = origin.latitude is not None and origin.longitude is not None
    guess = (
        (float(origin.latitude), float(origin.longitude), float(origin.depth or 0)) if is_located else None
    )
    magnitude = next((float(each.mag) for each in event.magnitudes if each.mag is not None), None)
    return PickedEvent(path, "", origin.time.datetime.replace(tzinfo=UTC), guess, magnitude, picks)


def read_nordic(path: Path) -> list[PickedEvent]:
    lines = dropwhile(lambda line: not _HEADER.match(line.text), read_lines(path, keep_empty=True))
    text = "".join(line.text.expandtabs().ljust(80) + "\n" for line in lines)
    with reading(path, "Nordic"):
        catalogue = plugin("event", "NORDIC", "readFormat")(io.BytesIO(text.encode("latin-1", "replace")))
        return [_event(path, event) for event in catalogue]
