"""First motions, with the direction in which each ray left the hypocentre."""

import numpy as np

from asperity.engine.earth.rays import first_arrivals
from asperity.engine.inversion.point.polarities import Polarities
from asperity.workflow.crust.stage import crust
from asperity.workflow.records.codes import matches
from asperity.workflow.records.event import event
from asperity.workflow.records.stations import stations
from asperity.workflow.regional.settings import RegionalSettings
from asperity.workflow.stage import Context, stage

_SIGNS = {"up": 1, "down": -1, "none": 0}


@stage("Tracing first motions", settings=("polarities.stations",), needs=(event, stations, crust))
def first_motions(context: Context[RegionalSettings]) -> Polarities:
    """Every station is listed; one with no reading has a sign of zero."""
    network, models = context.result(stations).stations, context.result(crust)
    signs = {code: station.polarity or 0 for code, station in network.items()}
    for name, motion in context.settings.polarities.stations.items():
        named = [code for code in network if matches([name], code)]
        if not named:
            context.warn(f"polarities.stations names {name}, which is not a station of this study.")
        signs |= dict.fromkeys(named, _SIGNS[motion])
    depth_m = max(context.result(event).origin.depth_m, 0.0)
    takeoffs_deg = [
        first_arrivals(models.model_for(code), depth_m, np.array([station.distance_m]), "P").takeoff_deg[0]
        for code, station in network.items()
    ]
    azimuths_deg = np.array([station.azimuth_deg for station in network.values()])
    return Polarities(
        tuple(network), azimuths_deg, np.array(takeoffs_deg), np.array(list(signs.values()), float)
    )
