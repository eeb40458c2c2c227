"""SAC's header: which of its values can be believed."""

import math
import struct
from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any

from asperity.engine.earth.geodesy import Place
from asperity.engine.rounding import to_figures
from asperity.engine.signal.record import EventHints, Header, Orientation

HEADER_BYTES = 632
UNITS_BY_IDEP = {6: "nm", 7: "nm/s", 8: "nm/s2"}
_ORIGIN_IS_REFERENCE = 11
_DEEPEST_KM = 800
_LONGEST_OFFSET_S = 1e6
_PICKS = ("a", *(f"t{n}" for n in range(10)))


def is_sac(head: bytes) -> bool:
    """By the header's version, step and count. The file's size is left to the reader to complain of."""
    if len(head) < HEADER_BYTES:
        return False
    fields = (struct.unpack_from(f"{order}f300xi8xi", head) for order in "<>")
    return any(delta > 0 and version in (6, 7) and count >= 0 for delta, version, count in fields)


def exact_step_s(delta: float) -> float:
    """The round step or rate that single precision stands for: 1/120 s, not 0.008333334."""
    for digits in range(1, 7):
        for step_s in (to_figures(delta, digits), 1 / to_figures(1 / delta, digits)):
            if abs(step_s / delta - 1) < 2e-7:
                return step_s
    return delta


def _number(sac: Mapping[str, Any], name: str, low: float, high: float) -> float | None:
    value = float(str(sac.get(name, math.nan)))  # Through text, 37.8187 does not become 37.818699.
    return value if low <= value <= high and value != -12345 else None


def _place(sac: Mapping[str, Any], prefix: str) -> Place | None:
    latitude, longitude = _number(sac, f"{prefix}la", -90, 90), _number(sac, f"{prefix}lo", -360, 360)
    if latitude is None or longitude is None or latitude == longitude == 0:  # Many writers' "unknown".
        return None
    return Place(latitude, longitude)


def _event(sac: Mapping[str, Any], reference: datetime) -> EventHints:
    place, offset_s = _place(sac, "ev"), _number(sac, "o", -_LONGEST_OFFSET_S, _LONGEST_OFFSET_S)
    if place is None:
        return EventHints(reference + timedelta(seconds=offset_s) if offset_s else None)
    if offset_s is None and sac.get("iztype") == _ORIGIN_IS_REFERENCE:
        offset_s = 0.0
    depth = _number(sac, "evdp", -10, _DEEPEST_KM * 1e3)
    return EventHints(
        time=None if offset_s is None else reference + timedelta(seconds=offset_s),
        latitude_deg=place.latitude_deg,
        longitude_deg=place.longitude_deg,
        # Kilometres today, metres in older files; no earthquake is deeper than 800 km.
        depth_m=None if depth is None else depth if depth > _DEEPEST_KM else depth * 1e3,
        magnitude=_number(sac, "mag", -5, 10) or None,
    )


def header_of(sac: Mapping[str, Any], start: datetime) -> Header:
    reference = start - timedelta(seconds=float(sac.get("b", 0.0)))
    azimuth, incidence = _number(sac, "cmpaz", -360, 720), _number(sac, "cmpinc", 0, 180)
    if incidence in (0, 180):
        azimuth = 0.0
    offsets_s = {name: _number(sac, name, -_LONGEST_OFFSET_S, _LONGEST_OFFSET_S) for name in _PICKS}
    return Header(
        place=_place(sac, "st"),
        elevation_m=_number(sac, "stel", -12_000, 9_000),
        orientation=None
        if azimuth is None or incidence is None
        else Orientation(azimuth % 360, incidence - 90),
        event=_event(sac, reference),
        picks={name: reference + timedelta(seconds=s) for name, s in offsets_s.items() if s is not None},
        unit_is_nominal=True,
    )
