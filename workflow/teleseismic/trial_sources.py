"""Where sources are tried, and their Green's functions."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from asperity.engine.errors import InputError
from asperity.engine.greens.teleseismic.greens import BodyWaveGreens
from asperity.engine.rounding import to_figures
from asperity.engine.source.fault import Fault, rupture_size_m
from asperity.engine.source.tensor import MomentTensor, NodalPlane
from asperity.engine.source.trial_grid import TrialGrid
from asperity.workflow.slip.setup import FAULT_KEYS, choose_fault
from asperity.workflow.stage import Context, stage
from asperity.workflow.teleseismic import suggestions
from asperity.workflow.teleseismic.earthquake import Earthquake, earthquake
from asperity.workflow.teleseismic.gather import gather
from asperity.workflow.teleseismic.layers import rock_depth_m, structure
from asperity.workflow.teleseismic.observations import alignment
from asperity.workflow.teleseismic.settings import TeleseismicSettings

_LINE_COUNT = 11
_ANGLES = ("strike", "dip", "rake")


@dataclass(frozen=True, eq=False)
class TrialSources:
    grid: TrialGrid
    plane: NodalPlane | None = None
    """The one mechanism, where the method or the mode fixes it."""
    fault: Fault | None = None


def _suggested_plane(context: Context[TeleseismicSettings]) -> NodalPlane | None:
    """The legacy run's, or else the one that the best point source implies."""
    control = context.result(earthquake).control
    aligned = context.optional(alignment)
    given = context.settings.fault
    if (control and control.plane) or aligned is None:
        return control.plane if control else None
    tensor = aligned.reference.tensor
    if given.strike is not None and given.dip is not None:
        along, up = (
            np.vdot(
                tensor.matrix_nm, MomentTensor.from_plane(NodalPlane(given.strike, given.dip, rake)).matrix_nm
            )
            for rake in (0, 90)
        )
        return NodalPlane(given.strike, given.dip, float(np.degrees(np.arctan2(up, along))))
    flatter, steeper = sorted(tensor.planes, key=lambda plane: plane.dip_deg)
    if given.strike is not None:
        return max(
            (flatter, steeper), key=lambda plane: np.cos(np.radians(plane.strike_deg - (given.strike or 0)))
        )
    context.warn(
        f"No fault plane is given, so the point source's flatter plane, {flatter}, is taken. "
        f"If the fault is the other, {steeper}, set fault.strike, fault.dip and fault.rake."
    )
    return flatter


def _chosen_plane(context: Context[TeleseismicSettings]) -> NodalPlane:
    plane = _suggested_plane(context)
    angles: list[Any] = [
        context.choose(f"fault.{name}", plane and round(getattr(plane, f"{name}_deg"), 1)) for name in _ANGLES
    ]
    if None in angles:
        raise InputError(
            "the mechanism to be kept fixed is not known", "Set fault.strike, fault.dip and fault.rake"
        )
    return NodalPlane(angles[0] % 360, angles[1], angles[2])


def _usual_row(context: Context[TeleseismicSettings], quake: Earthquake, several: bool) -> dict[str, Any]:
    """The epicentre alone for a small single source; otherwise rings, which favour neither nodal plane."""
    given, aligned = context.settings.sources, context.optional(alignment)
    distances_km, azimuths_deg = suggestions.rings(quake.expected_magnitude)
    wants_line = given.layout == "line" or any(
        v is not None for v in (given.strike, given.spacing_km, given.count_along)
    )
    is_extended = several or quake.is_long or given.distances_km
    strike_deg = (
        min(aligned.reference.tensor.planes, key=lambda p: p.dip_deg).strike_deg
        if aligned and wants_line
        else 0
    )
    return {
        "layout": "polar" if is_extended and not wants_line else "line",
        "strike": float(round(strike_deg)),
        "spacing_km": to_figures(1.5 * rupture_size_m(quake.expected_magnitude)[0] / 1e3 / (_LINE_COUNT - 1)),
        "count_along": _LINE_COUNT if wants_line else 1,
        "distances_km": distances_km,
        "azimuths_deg": azimuths_deg,
    }


def _down_dip_km(context: Context[TeleseismicSettings], quake: Earthquake, dip_deg: float) -> list[float]:
    given, control = context.settings.sources, quake.control
    if given.depths_km is None and (given.down_dip_km or (control and control.grid)):
        return context.choose("sources.down_dip_km", list(control.down_dip_km if control else (0.0,)))
    if given.down_dip_km:
        raise InputError("sources.depths_km and sources.down_dip_km are both set", "Take one of them out")
    rock_m = rock_depth_m(context.result(structure).source)
    depths_km = context.choose(
        "sources.depths_km", suggestions.trial_depths_km(quake.depth_m, rock_m, quake.expected_magnitude)
    )
    if (sine := np.sin(np.radians(dip_deg))) < 0.01:
        raise InputError("a level plane has only one depth", "Set sources.down_dip_km, or change sources.dip")
    return [(depth_km - quake.depth_m / 1e3) / sine for depth_km in sorted(set(depths_km))]


def _searched_grid(
    context: Context[TeleseismicSettings], quake: Earthquake, plane: NodalPlane | None
) -> TrialGrid:
    """`plane` turns the grid of a legacy fixed-mechanism run with its mechanism."""
    control = quake.control
    usual = _usual_row(context, quake, (context.settings.inversion.subevents or 1) > 1)
    usual |= dict(control.grid if control else {}) | ({"strike": plane.strike_deg} if plane else {})
    if context.choose("sources.layout", usual["layout"]) == "line":
        azimuths_deg, spacing_km, count = (
            context.choose(f"sources.{key}", usual[key]) for key in ("strike", "spacing_km", "count_along")
        )
        reference = context.choose("sources.reference", usual.get("reference", (count + 1) // 2))
        out_km = spacing_km * (np.arange(1, count + 1) - reference)
    else:
        out_km, azimuths_deg = (
            context.choose(f"sources.{key}", usual[key]) for key in ("distances_km", "azimuths_deg")
        )
        if len(out_km) != len(azimuths_deg):
            cause = f"sources.distances_km has {len(out_km)} values, and azimuths_deg {len(azimuths_deg)}"
            raise InputError(cause, "Give one of each for every place")
    dip_deg = context.choose("sources.dip", plane.dip_deg if plane else control.dip_deg if control else 90.0)
    down_m = 1e3 * np.array(_down_dip_km(context, quake, dip_deg))
    return TrialGrid.of_rows(1e3 * np.array(out_km), azimuths_deg, down_m, dip_deg, quake.depth_m)


def _on_fault(context: Context[TeleseismicSettings], quake: Earthquake) -> TrialSources:
    source, medium = context.result(structure).source, context.result(gather).medium
    high_hz = medium.band.high_hz if medium.band else suggestions.band_hz(quake.duration_s)[1]
    aligned, rock_m = context.optional(alignment), rock_depth_m(source)
    fault = choose_fault(
        context,
        depth_m=quake.depth_m,
        magnitude=aligned.reference.tensor.mw if quake.magnitude is None and aligned else quake.magnitude,
        wavelength_m=source.vs_at_m_s(max(quake.depth_m, rock_m)) / high_hz,
        plane=_suggested_plane(context),
        surface_m=rock_m,
        centres_only=medium.is_legacy,
    )
    plane = fault.plane
    grid = TrialGrid.of_rows(fault.along_m, plane.strike_deg, fault.down_dip_m, plane.dip_deg, quake.depth_m)
    return TrialSources(grid, plane, fault)


@stage(
    "Placing the trial sources",
    settings=(
        "sources",
        "inversion.method",
        "inversion.mode",
        "inversion.subevents",
        "retune.from_subevents",
        *FAULT_KEYS,
    ),
    needs=(earthquake, structure, gather, alignment),
)
def trial_sources(context: Context[TeleseismicSettings]) -> TrialSources:
    quake, inversion = context.result(earthquake), context.settings.inversion
    control = quake.control
    if inversion.method == "retune" and not context.settings.retune.from_subevents:
        if not (control and control.rows):
            raise InputError(
                "there is no i_inversion2 to take the pulses from", "Set retune.from_subevents to true"
            )
        out_km, azimuths_deg, down_km = np.array(
            [(r.out_km, r.azimuth_deg, r.down_dip_km) for r in control.rows]
        ).T
        return TrialSources(
            TrialGrid(1e3 * out_km, azimuths_deg, 1e3 * down_km, control.dip_deg, quake.depth_m)
        )
    if inversion.method == "slip" or (inversion.method == "fixed" and not (control and control.grid)):
        return _on_fault(context, quake)
    plane = _chosen_plane(context) if "fixed" in (inversion.method, inversion.mode) else None
    return TrialSources(_searched_grid(context, quake, plane if inversion.method == "fixed" else None), plane)


@stage("Computing Green's functions", needs=(gather, trial_sources))
def greens(context: Context[TeleseismicSettings]) -> BodyWaveGreens:
    medium, points = context.result(gather).medium, context.result(trial_sources).grid.points
    if (
        medium.legacy_samples
        and (length := medium.legacy_length(points.depth_m.max())) > medium.legacy_samples
    ):
        context.warn(
            f"NT is raised from {medium.legacy_samples} to {length}, or depth phases would wrap round."
        )
    return medium.greens(points)
