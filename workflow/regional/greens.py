"""Green's functions from every trial source to every station, whether or not it is in use."""

import numpy as np

from asperity.engine.greens.wavenumber.table import GreensTable, Site, compute_table
from asperity.engine.progress import Progress
from asperity.engine.source.points import SourcePoints
from asperity.workflow.crust.stage import Crust, crust
from asperity.workflow.records.stations import Network, stations
from asperity.workflow.regional.plan import Plan, plan
from asperity.workflow.regional.settings import RegionalSettings
from asperity.workflow.regional.sources import sources
from asperity.workflow.stage import Context, stage


def table_for(
    points: SourcePoints, network: Network, models: Crust, planned: Plan, progress: Progress
) -> GreensTable:
    sites = [
        Site(
            station.distance_m * float(np.cos(np.radians(station.azimuth_deg))),
            station.distance_m * float(np.sin(np.radians(station.azimuth_deg))),
            models.index_for(code),
        )
        for code, station in network.stations.items()
    ]
    # Early trial times and station shifts read past the windows, and a zero-phase filter looks ahead.
    margin_s = (2 if planned.band.shape == "cosine" else 0.5) / planned.band.low_hz
    last_s = max(span.end_s for span in planned.waves.values()) - min(planned.shifts[0], 0) * planned.dt_s
    return compute_table(
        models.models,
        points,
        sites,
        highest_hz=planned.highest_hz,
        dt_s=planned.dt_s,
        first_s=planned.start_s - (margin_s if planned.band.shape == "cosine" else 0),
        last_s=last_s + margin_s,
        progress=progress,
    )


@stage("Computing Green's functions", needs=(stations, crust, plan, sources))
def greens(context: Context[RegionalSettings]) -> GreensTable:
    network, models = context.result(stations), context.result(crust)
    table = table_for(context.result(sources), network, models, context.result(plan), context.progress)
    for text in (*table.warnings, *models.unmatched(network.stations)):
        context.warn(text)
    for code, station in network.stations.items():
        if station.model and models.index_for(code) == 0:
            context.warn(
                f"The station list names the model {station.model} for {code}; set model.stations to use it."
            )
    return table
