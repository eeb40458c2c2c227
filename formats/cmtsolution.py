"""The Global CMT catalogue's CMTSOLUTION, as SPECFEM and ObsPy read it: one entry per subevent."""

import re
from datetime import timedelta

from asperity.engine.earth.geodesy import signed_deg
from asperity.engine.source.tensor import SPHERICAL_NAMES
from asperity.formats.publication import Publication

_DYNE_CM_PER_NM = 1e7


def cmtsolution_text(publication: Publication) -> str:
    origin, subevents = publication.origin, publication.solution.subevents
    # The first line holds hundredths of a second, and the shifts count from what it says.
    time = origin.time.replace(microsecond=0) + timedelta(seconds=round(origin.time.microsecond / 1e6, 2))
    magnitude = publication.solution.tensor.mw if origin.magnitude is None else origin.magnitude
    name = re.sub(r"[^A-Za-z0-9_.-]", "_", publication.name)
    hypocentre = (
        f" PDE {time.year:4}{time.month:3}{time.day:3}{time.hour:3}{time.minute:3}"
        f"{time.second + time.microsecond / 1e6:6.2f}{origin.latitude_deg:9.4f}"
        f"{signed_deg(origin.longitude_deg):10.4f}{origin.depth_m / 1e3:6.1f}"
        f" {magnitude:3.1f} {magnitude:3.1f} {name}"
    )
    lines = []
    for number, subevent in enumerate(subevents, start=1):
        centroid = publication.centroid(subevent)
        values = {
            "time shift": (centroid.time - time).total_seconds(),
            "half duration": publication.duration_s(subevent) / 2,
            "latitude": centroid.latitude_deg,
            "longitude": centroid.longitude_deg,
            "depth": centroid.depth_m / 1e3,
        }
        lines += [hypocentre, f"event name:     {time:%Y%m%d%H%M}" + f"_{number}" * (len(subevents) > 1)]
        lines += [f"{label + ':':14}{value:10.4f}" for label, value in values.items()]
        components = zip(SPHERICAL_NAMES, subevent.tensor.spherical_nm, strict=True)
        lines += [f"M{label}:{value * _DYNE_CM_PER_NM:19.6e}" for label, value in components]
    return "\n".join(lines) + "\n"
