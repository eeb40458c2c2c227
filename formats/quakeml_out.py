"""Solutions as QuakeML 1.2: the hypocentre, and a centroid, magnitude and mechanism for each tensor."""

import hashlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from obspy import UTCDateTime
from obspy.core import event as qml

from asperity.engine.earth.geodesy import Origin, signed_deg
from asperity.engine.inversion.point.solution import PointSolution, Subevent
from asperity.engine.source.tensor import SPHERICAL_NAMES, MomentTensor
from asperity.formats.atomic import replacing
from asperity.formats.publication import Publication
from asperity.formats.text import printable

_ROOT = "smi:local/asperity"
_INVERSION_TYPES = {"full": "general", "deviatoric": "zero trace"}


def _origin(origin: Origin, identifier: str, kind: str) -> Any:
    return qml.Origin(
        resource_id=identifier,
        time=UTCDateTime(origin.time),
        latitude=origin.latitude_deg,
        longitude=signed_deg(origin.longitude_deg),
        depth=origin.depth_m,
        origin_type=kind,
    )


def _geometry(tensor: MomentTensor) -> dict[str, Any]:
    planes = [qml.NodalPlane(plane.strike_deg, plane.dip_deg, plane.rake_deg) for plane in tensor.planes]
    p, b, t = (qml.Axis(axis.azimuth_deg, axis.plunge_deg, axis.value_nm) for axis in tensor.axes.values())
    return {
        "nodal_planes": qml.NodalPlanes(nodal_plane_1=planes[0], nodal_plane_2=planes[1]),
        "principal_axes": qml.PrincipalAxes(t_axis=t, p_axis=p, n_axis=b),
    }


def _moment_tensor(publication: Publication, source: Subevent | PointSolution, stem: str) -> Any:
    tensor, fit, band = source.tensor, publication.solution.fit, publication.band
    names = [f"m_{ij}" for ij in SPHERICAL_NAMES]
    reduction = source.variance_reduction if isinstance(source, Subevent) else fit.variance_reduction
    data = qml.DataUsed(
        wave_type="body waves" if publication.teleseismic else "combined",
        station_count=len(fit.windows.stations_used),
        component_count=int(np.count_nonzero(fit.windows.weights)),
        shortest_period=1 / band.high_hz if band else None,
        longest_period=1 / band.low_hz if band else None,
    )
    return qml.MomentTensor(
        resource_id=f"{stem}/tensor",
        derived_origin_id=f"{stem}/centroid",
        moment_magnitude_id=f"{stem}/mw",
        scalar_moment=tensor.m0_nm,
        tensor=qml.Tensor(**dict(zip(names, tensor.spherical_nm.tolist(), strict=True))),
        variance_reduction=100 * reduction,  # QuakeML has this in percent, and the shares as fractions.
        double_couple=tensor.dc_percent / 100,
        clvd=abs(tensor.clvd_percent) / 100,
        iso=abs(tensor.iso_percent) / 100,
        source_time_function=qml.SourceTimeFunction(type="unknown", duration=publication.duration_s(source)),
        data_used=[data],
        category="teleseismic" if publication.teleseismic else "regional",
        inversion_type=_INVERSION_TYPES.get(
            publication.mode, "zero trace" if tensor.dc_percent < 99.9 else "double couple"
        ),
    )


def _add_source(event: Any, publication: Publication, source: Subevent | PointSolution, stem: str) -> None:
    centroid = _origin(publication.centroid(source), f"{stem}/centroid", "centroid")
    centroid.depth_type = "from moment tensor inversion"
    event.origins.append(centroid)
    event.magnitudes.append(
        qml.Magnitude(
            resource_id=f"{stem}/mw",
            mag=round(source.tensor.mw, 3) if source.tensor.m0_nm else None,
            magnitude_type="Mw",
            origin_id=centroid.resource_id,
            station_count=len(publication.solution.fit.windows.stations_used),
            azimuthal_gap=publication.gap_deg,
        )
    )
    event.focal_mechanisms.append(
        qml.FocalMechanism(
            resource_id=f"{stem}/mechanism",
            triggering_origin_id=event.origins[0].resource_id,
            azimuthal_gap=publication.gap_deg,
            moment_tensor=_moment_tensor(publication, source, stem),
            **_geometry(source.tensor),
        )
    )


def _event(publication: Publication) -> Any:
    solution, origin = publication.solution, publication.origin
    # Exporting again gives the same identifiers, so that a database updates the event and does not double it.
    name = hashlib.sha256(publication.name.encode(errors="replace")).hexdigest()[:8]
    stem = f"{_ROOT}/{origin.time:%Y%m%dT%H%M%S}-{name}"
    event = qml.Event(resource_id=stem, origins=[_origin(origin, f"{stem}/hypocentre", "hypocenter")])
    event.event_descriptions.append(qml.EventDescription(printable(publication.name), "earthquake name"))
    _add_source(event, publication, solution, stem)
    for number, subevent in enumerate(solution.subevents if len(solution.subevents) > 1 else (), start=1):
        _add_source(event, publication, subevent, f"{stem}/subevent{number}")
    event.preferred_origin_id, event.preferred_magnitude_id = f"{stem}/hypocentre", f"{stem}/mw"
    event.preferred_focal_mechanism_id = f"{stem}/mechanism"

    mechanism, remarks = event.focal_mechanisms[0], list(publication.warnings)
    if polarities := publication.polarities:
        mechanism.station_polarity_count = len(polarities)
        mechanism.misfit = float(polarities.disagreeing(solution.subevents[0].tensor.ned_nm).mean())
    if quality := publication.quality:
        remarks.insert(0, f"Quality {quality.grade}: {'; '.join(quality.reasons)}")
    mechanism.comments = [qml.Comment(text=printable(text), force_resource_id=False) for text in remarks]
    return event


def write_quakeml(path: Path, publications: Iterable[Publication]) -> Path:
    catalogue = qml.Catalog(list(map(_event, publications)), resource_id=f"{_ROOT}/solutions")
    with replacing(path) as temporary:
        catalogue.write(str(temporary), format="QUAKEML")
    return path
