"""A relocated catalogue as QuakeML."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from asperity.engine.earth.geodesy import Origin, signed_deg
from asperity.formats.atomic import replacing
from asperity.formats.obspy_calls import plugin


@dataclass(frozen=True)
class Relocation:
    id: str
    origin: Origin
    is_dated: bool
    """False where the input had no dates, and the time is the shift of the origin, counted from 1970."""
    picks: int
    rms_s: float
    gap_deg: float


def write_quakeml(path: Path, relocations: Iterable[Relocation]) -> Path:
    from obspy.core import event as qml

    catalogue = qml.Catalog(resource_id="smi:local/asperity/tomography")
    for number, found in enumerate(relocations, start=1):
        place, prefix = found.origin, f"smi:local/asperity/tomography/{number}"
        origin = qml.Origin(
            resource_id=f"{prefix}/origin",
            time=place.time,
            latitude=place.latitude_deg,
            longitude=signed_deg(place.longitude_deg),
            depth=place.depth_m,
            depth_type="from location",
            quality=qml.OriginQuality(
                used_phase_count=found.picks, standard_error=found.rms_s, azimuthal_gap=found.gap_deg
            ),
        )
        if not found.is_dated:
            origin.comments = [qml.Comment(text="The input has no dates.", force_resource_id=False)]
        is_uri = re.fullmatch(r"(smi|quakeml):\w[\w.~*()'-]{2,}/\w[\w.~*()'+?=,;#/&-]*", found.id)
        event = qml.Event(resource_id=found.id if is_uri else prefix, origins=[origin])
        event.preferred_origin_id = origin.resource_id
        name = "".join(filter(str.isprintable, found.id))
        event.event_descriptions = [qml.EventDescription(name, "earthquake name")]
        if place.magnitude is not None:
            event.magnitudes = [qml.Magnitude(resource_id=f"{prefix}/magnitude", mag=place.magnitude)]
        catalogue.append(event)
    with replacing(path) as temporary, temporary.open("wb") as stream:
        plugin("event", "QUAKEML", "writeFormat")(catalogue, stream)
    return path
