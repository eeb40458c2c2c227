"""QuakeML an event at a time: one event of a catalogue as its own file, and many files' events as one."""

import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from xml.sax.saxutils import escape, quoteattr

from asperity.formats.atomic import replacing
from asperity.formats.events.event import ListedEvent, Pick
from asperity.formats.text import printable

_ROOT = "smi:local/asperity"
_HEAD = f"""<?xml version="1.0" encoding="utf-8"?>
<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">
  <eventParameters publicID="{_ROOT}/events">
"""
_TAIL = "  </eventParameters>\n</q:quakeml>\n"
_EVENT = re.compile(r' *<event publicID="([^"]*)".*</event>\n', re.DOTALL)
_POLARITIES = {1: "<polarity>positive</polarity>", -1: "<polarity>negative</polarity>", None: ""}


def _values(**values: object) -> str:
    return "".join(f"<{tag}><value>{v}</value></{tag}>" for tag, v in values.items() if v is not None)


def _pick(number: int, pick: Pick) -> str:
    network, station = (quoteattr(printable(code)) for code in pick.station.partition(".")[::2])
    return (
        f'<pick publicID="{_ROOT}/pick{number}">{_values(time=pick.time.isoformat())}'
        f"<waveformID networkCode={network} stationCode={station}/>"
        f"<phaseHint>{escape(printable(pick.phase))}</phaseHint>{_POLARITIES[pick.polarity]}</pick>"
    )


def listed_event_text(event: ListedEvent) -> str:
    """The same event always gives the same text, so that a study of it stays up to date."""
    hints = event.hints
    origin = _values(
        time=hints.time and hints.time.isoformat(),
        latitude=hints.latitude_deg,
        longitude=hints.longitude_deg,
        depth=hints.depth_m,
    )
    magnitude = _values(mag=hints.magnitude)
    parts = [
        event.name and f"<description><text>{escape(printable(event.name))}</text></description>",
        f'<origin publicID="{_ROOT}/origin">{origin}</origin>',
        magnitude and f'<magnitude publicID="{_ROOT}/magnitude">{magnitude}</magnitude>',
        *(_pick(number, pick) for number, pick in enumerate(event.picks, start=1)),
    ]
    body = "".join(f"      {part}\n" for part in parts if part)
    return f'{_HEAD}    <event publicID="{_ROOT}/event">\n{body}    </event>\n{_TAIL}'


def join_quakeml(path: Path, texts: Iterable[str]) -> Path:
    """Join what `write_quakeml` wrote of single events. Only one of them is in memory at a time."""
    seen = Counter[str]()
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8") as stream:
        stream.write(_HEAD)
        for found in filter(None, map(_EVENT.search, texts)):
            event, stem = found[0], found[1]
            seen[stem] += 1  # Studies of one earthquake in folders of one name have the same identifiers.
            stream.write(event if seen[stem] == 1 else event.replace(stem, f"{stem}-{seen[stem]}"))
        stream.write(_TAIL)
    return path
