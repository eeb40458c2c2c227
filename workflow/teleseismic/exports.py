"""What a teleseismic study can be exported to."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from asperity.engine.earth.geodesy import Origin, place_at
from asperity.engine.errors import InputError
from asperity.engine.inversion.point.mechanisms import Mode
from asperity.formats.gmt.figure import write_figures
from asperity.formats.gmt.fits import fit_figures
from asperity.formats.publication import Publication
from asperity.workflow.kinds import Exporter
from asperity.workflow.slip.exports import slip_exporters, slip_figures
from asperity.workflow.sources.exports import source_exporters
from asperity.workflow.teleseismic.earthquake import earthquake
from asperity.workflow.teleseismic.gather import gather
from asperity.workflow.teleseismic.legacy_export import export_kikuchi
from asperity.workflow.teleseismic.methods import SLIP
from asperity.workflow.teleseismic.results import Current, point_solution

_MODES: dict[str, Mode] = {"fixed": "fixed", "slip": "double_couple"}
"""Of the methods that leave no choice."""


def _origin(snapshot: Current) -> Origin:
    if (origin := snapshot.result(earthquake).origin) is None:
        raise InputError(
            "this export needs the epicentre", "Set origin.time, origin.latitude and origin.longitude"
        )
    return origin


def publication(snapshot: Current) -> Publication:
    origin, cut, inputs = _origin(snapshot), snapshot.result(gather), snapshot.settings.inputs
    azimuths = np.radians([channel.azimuth_deg for channel in cut.channels])
    places = {
        channel.station: place_at(
            origin, channel.distance_m * np.cos(azimuth), channel.distance_m * np.sin(azimuth)
        )
        for channel, azimuth in zip(cut.channels, azimuths, strict=True)
    }
    inversion, file = snapshot.settings.inversion, inputs.model or inputs.structure
    return Publication(
        snapshot.folder.name,
        origin,
        point_solution(snapshot),
        places,
        cut.medium.band,
        "edited layers" if snapshot.settings.structure.source else file.name if file else "iasp91",
        _MODES.get(inversion.method, inversion.mode),
        warnings=snapshot.warnings,
        excluded={item.id: item.reason for item in snapshot.excluded},
        teleseismic=True,
    )


def _write_figures(snapshot: Current, folder: Path) -> list[Path]:
    if (slip := snapshot.optional(SLIP.solution)) is None:
        return _OF_POINTS["gmt"].write(snapshot, folder)
    fits = fit_figures(
        slip.fit, snapshot.folder.name, time_label="Time after the arrival (s)", own_scales=True
    )
    return write_figures(folder, [*slip_figures(SLIP, snapshot), *fits])


_OF_POINTS = source_exporters(publication)
EXPORTERS = _OF_POINTS | {
    "gmt": replace(_OF_POINTS["gmt"], write=_write_figures),
    "kikuchi": Exporter("fort.1, fort.2 and the method's result files", "kikuchi", export_kikuchi),
    "fsp": slip_exporters(SLIP)["fsp"],
}
