"""The trial sources."""

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.errors import InputError
from asperity.engine.inversion.point import suggestions
from asperity.engine.rounding import round_down
from asperity.engine.source.points import SourcePoints, centred_offsets_m, plane_points, stacked_points
from asperity.workflow.records.event import event
from asperity.workflow.regional.advice import advice
from asperity.workflow.regional.settings import RegionalSettings
from asperity.workflow.stage import Context, stage

_RUPTURE_M_S = 2500.0


def _depths_m(context: Context[RegionalSettings], suggested_m: Floats) -> Floats:
    depths_km = context.choose("sources.depths_km", np.round(suggested_m / 1e3, 3).tolist())
    return np.asarray(np.unique(depths_km) * 1e3, dtype=np.float64)


def _grid(context: Context[RegionalSettings], hypocentre_m: float) -> SourcePoints:
    given, fault, advised = context.settings.sources, context.settings.fault, context.result(advice)
    # Five nodes then span the rupture, or the usual error of an epicentre.
    reach_m = max(_RUPTURE_M_S * suggestions.duration_s(advised.magnitude) / 2, 200 / advised.band.high_hz)
    spacing_m = 1e3 * context.choose("sources.spacing_km", round_down(reach_m / 1e3))
    strike_deg = context.choose("sources.strike", 90.0 if fault.strike is None else fault.strike)
    along_m = centred_offsets_m(given.count_along, spacing_m)
    across_m = centred_offsets_m(1 if given.layout == "line" else given.count_across, spacing_m)
    north_m, east_m, suggested_m = given.north_km * 1e3, given.east_km * 1e3, np.array([hypocentre_m])
    if given.layout == "box":
        suggested_m = max(hypocentre_m, 2.5 * spacing_m) + centred_offsets_m(5, spacing_m)
    depths_m = _depths_m(context, suggested_m)
    if given.layout != "plane":
        return stacked_points(plane_points([north_m, east_m, 0], strike_deg, 0, along_m, across_m), depths_m)
    if depths_m.size > 1:
        raise InputError(
            "a plane has one centre, but sources.depths_km lists several depths",
            "Give one, or set sources.layout to stack for horizontal planes",
        )
    dip_deg = context.choose("sources.dip", 0.0 if fault.dip is None else fault.dip)
    plane = plane_points([north_m, east_m, depths_m[0]], strike_deg, dip_deg, along_m, across_m)
    if (above := plane.depth_m < 0).all():
        raise InputError("the plane of trial sources lies above the surface", "Deepen sources.depths_km")
    if above.any():
        context.warn(
            f"{above.sum()} trial sources of the plane would lie above the surface, and are left out."
        )
    return SourcePoints.from_ned(plane.ned_m[~above])


@stage("Placing the trial sources", settings=("sources", "fault.strike", "fault.dip"), needs=(event, advice))
def sources(context: Context[RegionalSettings]) -> SourcePoints:
    given, hypocentre_m = context.settings.sources, max(context.result(event).origin.depth_m, 0.0)
    if given.layout == "points":
        if not given.points_km:
            raise InputError("the layout is points, but none is listed", "Set sources.points_km")
        return SourcePoints.from_ned(1e3 * np.array(given.points_km))
    if given.layout != "epicentre":
        return _grid(context, hypocentre_m)
    if unused := given.model_fields_set & {"spacing_km", "count_along", "count_across", "points_km"}:
        context.warn(f"sources.{min(unused)} has no effect under the epicentre; choose a sources.layout.")
    depths_m = _depths_m(context, suggestions.trial_depths_m(hypocentre_m, context.result(advice).band))
    return stacked_points(SourcePoints.from_ned([given.north_km * 1e3, given.east_km * 1e3, 0]), depths_m)
