"""Units of ground motion."""

import re
from dataclasses import dataclass

COUNTS = "counts"
G_M_S2 = 9.80665


@dataclass(frozen=True)
class Unit:
    derivative: int
    """0 for displacement, 1 for velocity, 2 for acceleration."""
    in_si: float


_LENGTHS_M = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "nm": 1e-9}
UNITS = {
    length + per_time: Unit(derivative, in_si)
    for derivative, per_time in enumerate(("", "/s", "/s2"))
    for length, in_si in _LENGTHS_M.items()
} | {"gal": Unit(2, 1e-2), "g": Unit(2, G_M_S2)}


def unit_name(spelling: str) -> str | None:
    """Our name for a unit as people write it (M/S**2, cm/sec/sec, µm), or None if it is not known."""
    name = re.sub(r"[\s*^()]", "", spelling.lower()).replace("²", "2").replace("sec", "s")
    name = re.sub("[µμ]", "u", name).replace("/s/s", "/s2")
    return COUNTS if name in ("count", COUNTS) else name if name in UNITS else None
