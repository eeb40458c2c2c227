"""Slip on a fault from regional records, starting from the point source of the same study."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from asperity.engine.errors import InputError
from asperity.engine.greens.wavenumber.table import GreensTable
from asperity.engine.inversion.delays import DelayedGreens
from asperity.engine.inversion.slip.solve import Trial, scan_velocities
from asperity.engine.progress import portion
from asperity.engine.rounding import to_figures
from asperity.engine.source.fault import Fault, planes_like
from asperity.engine.source.tensor import NodalPlane
from asperity.engine.source.time_functions import typical_duration_s
from asperity.workflow.crust.stage import crust
from asperity.workflow.kinds import Exporter
from asperity.workflow.records.event import event
from asperity.workflow.records.stations import stations
from asperity.workflow.regional.greens import table_for
from asperity.workflow.regional.inversion import inversion
from asperity.workflow.regional.plan import plan
from asperity.workflow.regional.settings import RegionalSettings
from asperity.workflow.regional.waveforms import waveforms
from asperity.workflow.slip.exports import slip_exporters
from asperity.workflow.slip.results import summarise_slip
from asperity.workflow.slip.setup import FAULT_KEYS, SETUP_KEYS, SlipSetup, choose_fault, set_up_slip
from asperity.workflow.slip.stages import slip_stages
from asperity.workflow.snapshot import Snapshot
from asperity.workflow.stage import Context, Stage, stage

_TRIAL_SMOOTHING = 0.3
_TELLING_GAIN = 0.05
"""Of the misfit: two planes that differ by less are not told apart."""
_RESOLVED_WAVELENGTHS = 0.25
_POSING = (event, crust, plan, waveforms, inversion)


@dataclass(frozen=True, eq=False)
class Candidate:
    fault: Fault
    table: GreensTable


@dataclass(frozen=True, eq=False)
class PlaneChoice:
    trials: tuple[Trial, ...]
    """One per candidate, with the same smoothing and each at its best speed; none for a single plane."""

    @property
    def best(self) -> int:
        return int(np.argmin([trial.misfit for trial in self.trials])) if self.trials else 0


def wants_slip(settings: RegionalSettings) -> bool:
    return settings.inversion.method == "slip"


def _wavelength_m(context: Context[RegionalSettings]) -> float:
    model, depth_m = context.result(crust).default, context.result(event).origin.depth_m
    return model.vs_at_m_s(depth_m) / context.result(plan).band.high_hz


def _fault_on(context: Context[RegionalSettings], plane: NodalPlane) -> Fault:
    surface_m = context.result(crust).default.rock_top_m
    return choose_fault(
        context,
        depth_m=max(context.result(event).origin.depth_m, surface_m),
        magnitude=context.result(inversion).solution.tensor.mw,
        wavelength_m=_wavelength_m(context),
        plane=plane,
        surface_m=surface_m,
    )


@stage(
    "Computing Green's functions for the fault",
    settings=FAULT_KEYS,
    needs=(event, stations, crust, plan, inversion),
    applies=wants_slip,
)
def fault_greens(context: Context[RegionalSettings]) -> list[Candidate]:
    given, tensor = context.settings.fault, context.result(inversion).solution.tensor
    faults, refusals = [], {}
    for plane in planes_like(tensor, given.strike, given.dip, given.rake):
        try:
            faults.append(_fault_on(context, plane))
        except InputError as error:
            refusals[plane] = error
    for plane, refusal in refusals.items():
        if not faults:
            raise refusal
        context.warn(f"The nodal plane {plane} is not tried: {refusal}")
    network, models, planned = context.result(stations), context.result(crust), context.result(plan)
    candidates = []
    for index, fault in enumerate(faults):
        progress = portion(context.progress, index, len(faults))
        candidates.append(Candidate(fault, table_for(fault.points, network, models, planned, progress)))
    return candidates


def _pose(context: Context[RegionalSettings], candidate: Candidate) -> SlipSetup:
    planned, found = context.result(plan), context.result(inversion)
    point, prepared = found.solution, context.result(waveforms)
    # An error in the origin time or the model moves the whole rupture; a centroid time far from the usual
    # half duration shows one.
    half_s = typical_duration_s(point.tensor.m0_nm) / 2
    start_s = 0.0 if half_s / 2 <= point.time_s <= 2 * half_s else to_figures(point.time_s - half_s)
    return set_up_slip(
        context,
        DelayedGreens(prepared.provider(candidate.table, planned), found.delays),
        prepared.windows,
        candidate.fault,
        band_hz=(planned.band.low_hz, planned.band.high_hz),
        magnitude=point.tensor.mw,
        origin=context.result(event).origin,
        structure=context.result(crust).default,
        start_s=start_s,
        # Any element may slip at the centroid time, or the slip would be driven outwards just to be late.
        least_slipping_s=point.time_s - start_s + half_s,
    )


@stage(
    "Trying both nodal planes",
    settings=(*SETUP_KEYS, "slip.smoothing"),
    needs=(*_POSING, fault_greens),
    applies=wants_slip,
)
def plane_choice(context: Context[RegionalSettings]) -> PlaneChoice:
    candidates, smoothing = context.result(fault_greens), context.settings.slip.smoothing
    if len(candidates) < 2:
        return PlaneChoice(())
    given_km_s, trials = context.settings.fault.rupture_velocity_km_s, []
    for candidate in candidates:
        posed = _pose(context, candidate)
        speeds_m_s = [1e3 * given_km_s] if given_km_s else posed.scan_velocities_m_s[::3]
        weight = _TRIAL_SMOOTHING if smoothing is None else smoothing
        trials.append(scan_velocities(posed.problem, speeds_m_s, weight, context.progress).best)
    better, worse = sorted(trials, key=lambda trial: trial.misfit)
    if better.misfit > (1 - _TELLING_GAIN) * worse.misfit:
        context.warn(
            f"The records hardly tell the nodal planes apart: {better.model.fault.plane} is taken, with a "
            f"variance reduction of {1 - better.misfit:.3f} against {1 - worse.misfit:.3f} for "
            f"{worse.model.fault.plane}. Set fault.strike if the fault is known."
        )
    return PlaneChoice(tuple(trials))


@stage(
    "Building the slip problem",
    settings=(*FAULT_KEYS, *SETUP_KEYS),
    needs=(*_POSING, fault_greens, plane_choice),
    applies=wants_slip,
)
def slip_setup(context: Context[RegionalSettings]) -> SlipSetup:
    candidate = context.result(fault_greens)[context.result(plane_choice).best]
    fault, wavelength_m = _fault_on(context, candidate.fault.plane), _wavelength_m(context)
    if max(fault.length_m, fault.width_m) < _RESOLVED_WAVELENGTHS * wavelength_m:
        context.warn(
            f"The fault, {fault.length_m / 1e3:g} km long, is small beside the shortest S wavelength, "
            f"{wavelength_m / 1e3:.0f} km: the slip's pattern comes from the smoothing. Raise band.high_hz."
        )
    for text in candidate.table.warnings:
        context.warn(text)
    return _pose(context, candidate)


SLIP = slip_stages(slip_setup)


@stage("Comparing with the point source", needs=(inversion, SLIP.solution), applies=wants_slip)
def slip_gain(context: Context[RegionalSettings]) -> float:
    """In variance reduction."""
    point, finite = context.result(inversion).solution.fit, context.result(SLIP.solution).fit
    if (gain := finite.variance_reduction - point.variance_reduction) <= 0:
        context.warn(
            f"The slip model fits no better than the point source (variance reduction "
            f"{finite.variance_reduction:.3f} against {point.variance_reduction:.3f}), which is free in "
            "depth and mechanism: these records do not show the fault's extent."
        )
    return gain


_SETTING_UP: tuple[Stage[Any], ...] = (fault_greens, plane_choice, slip_setup)
_SOLVING: tuple[Stage[Any], ...] = (SLIP.scan, SLIP.solution, slip_gain)
SLIP_STAGES = (*_SETTING_UP, *_SOLVING, *SLIP.checks)


def summarise_with_slip(snapshot: Snapshot[RegionalSettings], point_source: dict[str, Any]) -> dict[str, Any]:
    """The slip model's keys; those of the point source that it started from go under `point_source`."""
    summary, choice = summarise_slip(SLIP, snapshot), snapshot.result(plane_choice)
    return summary | {
        **{key: summary["centroid"][key] for key in ("latitude", "longitude")},
        **{key: point_source[key] for key in ("origin_time", "band_hz")},
        "gain_over_point_source": snapshot.result(slip_gain),
        "nodal_planes": [
            {
                "plane": list(vars(trial.model.fault.plane).values()),
                "variance_reduction": 1 - trial.misfit,
                "chosen": index == choice.best,
            }
            for index, trial in enumerate(choice.trials)
        ],
        "point_source": {key: value for key, value in point_source.items() if key != "channels"},
    }


def with_slip_exporters(exporters: Mapping[str, Exporter]) -> dict[str, Exporter]:
    """Add FSP and CSV, and let GMT draw the slip model where there is one."""
    own = slip_exporters(SLIP)

    def figures(snapshot: Snapshot[RegionalSettings], folder: Path) -> list[Path]:
        return (own if wants_slip(snapshot.settings) else exporters)["gmt"].write(snapshot, folder)

    return dict(exporters) | own | {"gmt": replace(exporters["gmt"], write=figures)}
