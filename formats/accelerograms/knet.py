"""NIED's ASCII format for K-NET and KiK-net."""

import re
from datetime import datetime, timedelta

from asperity.engine.motion.accelerogram import Accelerogram, Earthquake, Header, Instrument, Site
from asperity.formats.accelerograms.fields import moment_of, orientation_named, place_of, scaled
from asperity.formats.accelerograms.passage import NUMBER, Passage

_JAPAN_AHEAD = timedelta(hours=9)
_TRIGGER_DELAY = timedelta(seconds=15)  # "Record Time" is this much later than the first sample.
_KIK_NET_CHANNELS = {"1": "NS1", "2": "EW1", "3": "UD1", "4": "NS2", "5": "EW2", "6": "UD2"}
_GAL = 0.01


def recognises(head: Passage) -> bool:
    return bool(head.find("^ Origin Time") and head.find(r"^ (Scale Factor|Station Lat\.|Depth\. \(km\))"))


def _time(head: Passage, label: str) -> datetime | None:
    parts = re.findall(r"\d+(?:\.\d+)?", head.words(f"^ {label}(.*)"))
    moment = moment_of(*map(float, parts))
    return moment and moment - _JAPAN_AHEAD


def read(file: Passage, unit: float | None) -> list[Accelerogram]:
    head, body = file.split_after(file.needed("^ Memo", "its last line, Memo."))

    def number(label: str) -> float | None:
        return head.number(f"^ {label} ({NUMBER})")

    rate_hz = head.needed_number(rf"^ Sampling Freq \(Hz\) ({NUMBER})", "the sampling rate")
    full_scale_gal = head.needed_number(f"^ Scale Factor ({NUMBER})", "the scale factor")
    full_scale_counts = head.needed_number("^ Scale Factor.*/(.*)", "the scale factor")
    direction = head.needed(r"^ Dir\. (\S+)", "the direction")
    channel = _KIK_NET_CHANNELS.get(direction[1], direction[1].upper().replace("-", ""))
    if channel[:2] not in ("NS", "EW", "UD"):
        raise head.error(f"the direction cannot be {direction[1][:20]!r}", at=direction.start())
    if (recorded := _time(head, "Record Time")) is None:
        raise head.error(
            "the record time is no date and time", at=head.needed("^ Record Time", "its time").end()
        )
    counts, duration_s = body.values(), number(r"Duration Time \(s\)") or 0
    if counts.size < (duration_s - 1) * rate_hz:  # The duration is in whole seconds.
        body.counted(duration_s * rate_hz)
    header = Header(
        Site(
            "BO",
            head.words(r"^ Station Code (\S+)").upper(),
            place=place_of(number(r"Station Lat\."), number(r"Station Long\.")),
            elevation_m=number(r"Station Height \(m\)"),
            sensor_depth_m=None if channel.endswith("1") else 0.0,
        ),
        channel,
        orientation=orientation_named(channel[:2]),
        start=recorded - _TRIGGER_DELAY,
        earthquake=Earthquake(
            time=_time(head, "Origin Time"),
            place=place_of(number(r"Lat\."), number(r"Long\.")),
            depth_m=scaled(number(r"Depth\. \(km\)"), 1e3),
            magnitude=number(r"Mag\."),
            magnitude_type="MJMA",
        ),
        instrument=Instrument({"1": "KiK-net borehole", "2": "KiK-net surface"}.get(channel[-1], "K-NET")),
        stated_peak_m_s2=scaled(number(r"Max\. Acc\. \(gal\)"), _GAL),
    )
    return [Accelerogram(header, counts * (_GAL * full_scale_gal / full_scale_counts), 1 / rate_hz)]
