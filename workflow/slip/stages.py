"""The stages that follow a kind's slip setup: the scan, the inversion and its checks."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from asperity.engine.errors import InputError, blaming
from asperity.engine.inversion.slip.checks import (
    Comparison,
    compare_with_patches,
    recover_checkerboard,
    repeat_inversion,
    weights_without,
)
from asperity.engine.inversion.slip.model import SlipModel
from asperity.engine.inversion.slip.problem import SlipProblem
from asperity.engine.inversion.slip.solve import (
    SMOOTHINGS,
    SlipSolution,
    VelocityScan,
    invert_slip,
    scan_velocities,
)
from asperity.formats.fsp import read_fsp
from asperity.workflow.records.codes import matches
from asperity.workflow.slip.settings import SlipStudy
from asperity.workflow.slip.setup import SlipSetup
from asperity.workflow.snapshot import Snapshot
from asperity.workflow.stage import Context, Stage, stage

Variants = Mapping[str, SlipProblem]

_POOR_FIT = 0.4
_EDGE_SHARE = 0.6


@dataclass(frozen=True)
class SlipStages:
    setup: Stage[SlipSetup]
    scan: Stage[VelocityScan]
    solution: Stage[SlipSolution]
    repeats: Stage[list[Comparison]]
    checkerboard: Stage[Comparison]
    published: Stage[Comparison]

    @property
    def checks(self) -> tuple[Stage[Any], ...]:
        return self.repeats, self.checkerboard, self.published

    @property
    def all(self) -> tuple[Stage[Any], ...]:
        """For `Kind.stages`, after the setup."""
        return self.scan, self.solution, *self.checks

    def comparisons(self, snapshot: Snapshot[Any]) -> list[Comparison]:
        """Every check that is current."""
        singles = (snapshot.optional(self.checkerboard), snapshot.optional(self.published))
        return [*(snapshot.optional(self.repeats) or []), *filter(None, singles)]


def _judge_scan(context: Context[SlipStudy], scan: VelocityScan) -> None:
    speeds_km_s, best_km_s = scan.velocities_m_s / 1e3, scan.best.model.rupture_velocity_m_s / 1e3
    if speeds_km_s.size < 2:
        return
    if not scan.is_resolved:
        context.warn(
            f"The rupture velocity is not resolved: from {speeds_km_s[0]:g} to {speeds_km_s[-1]:g} km/s the "
            f"variance reduction changes by only {np.ptp(scan.variance_reductions):.3f}. Unless it is given, "
            f"the middle speed, {best_km_s:g} km/s, is used."
        )
    elif best_km_s in speeds_km_s[[0, -1]]:
        context.warn(
            f"The best rupture velocity, {best_km_s:g} km/s, is at the end of the scan; "
            "widen slip.scan_velocities_km_s."
        )


def _slip_reaches_edge(model: SlipModel, free_top_edge: bool) -> bool:
    """Whether a buried edge has large slip, though smoothing pulls it towards zero there."""
    fault, slip_m = model.fault, model.slip_m.reshape(model.fault.shape)
    edges = [slip_m[:, 0], slip_m[:, -1]] if fault.along_count > 2 else []
    if fault.down_count > 2:
        edges += (
            [slip_m[-1]]
            if free_top_edge or fault.top_depth_m < fault.element_width_m
            else [slip_m[-1], slip_m[0]]
        )
    return any(edge.max() > _EDGE_SHARE * model.peak_slip_m for edge in edges)


def _judge_solution(context: Context[SlipStudy], problem: SlipProblem, solution: SlipSolution) -> None:
    if solution.fit.variance_reduction < _POOR_FIT:
        context.warn(
            f"The slip model explains only {solution.fit.variance_reduction:.0%} of the records' variance: "
            "do not rely on its details."
        )
    if solution.curve and solution.curve.is_held_back:
        context.warn(
            f"ABIC favours more smoothing than {solution.smoothing:g}, but that would cost over 5 % of the "
            "variance reduction. The finer details of the slip may be noise."
        )
    elif solution.curve and solution.smoothing in (SMOOTHINGS[0], SMOOTHINGS[-1]):
        context.warn(
            f"ABIC is least at the end of its range, a smoothing of {solution.smoothing:g}; "
            "consider setting slip.smoothing."
        )
    if _slip_reaches_edge(solution.model, problem.free_top_edge):
        context.warn("Large slip reaches an edge of the fault: the rupture may be larger than the fault.")


def _station_variants(context: Context[SlipStudy], problem: SlipProblem) -> Variants:
    windows, settings = problem.windows, context.settings.slip
    used = windows.stations_used
    for code in settings.without_stations:
        if not any(matches([code], station) for station in used):
            context.warn(f"slip.without_stations names {code}, which is not a station in use.")
    named = [station for code in settings.without_stations for station in used if matches([code], station)]
    groups = [list(dict.fromkeys(named))] if named else []
    if settings.jackknife:
        groups += [[station] for station in used]
    if any(len(group) == len(used) for group in groups):
        raise InputError(
            "a check would leave no station in use", "Change slip.without_stations or slip.jackknife"
        )
    return {f"without {', '.join(g)}": problem.reweighted(weights_without(windows, g)) for g in groups}


def slip_stages(setup: Stage[SlipSetup], variants: Stage[Variants] | None = None) -> SlipStages:
    """The shared stages, which apply whenever `setup` does.

    `variants`, whenever it applies, gives further labelled problems on the same fault (such as the
    fault-normal components alone) to be solved and compared with the solution.
    """

    def when(wanted: Callable[[SlipStudy], object]) -> Callable[[Any], bool]:
        return lambda settings: setup.applies(settings) and bool(wanted(settings))

    @stage(
        "Scanning the rupture velocity",
        settings=("slip.smoothing",),
        needs=(setup,),
        applies=when(lambda s: s.slip.velocity_scan or s.fault.rupture_velocity_km_s is None),
    )
    def velocity_scan(context: Context[SlipStudy]) -> VelocityScan:
        posed, smoothing = context.result(setup), context.settings.slip.smoothing
        scan = scan_velocities(posed.problem, posed.scan_velocities_m_s, smoothing, context.progress)
        _judge_scan(context, scan)
        return scan

    @stage(
        "Inverting for slip",
        settings=("slip.smoothing", "fault.rupture_velocity_km_s"),
        needs=(setup, velocity_scan),
        applies=setup.applies,
    )
    def slip(context: Context[SlipStudy]) -> SlipSolution:
        scan = context.optional(velocity_scan)
        start = scan.best.model if scan else None
        best_m_s = start.rupture_velocity_m_s if start else None
        context.choose("fault.rupture_velocity_km_s", best_m_s and round(best_m_s / 1e3, 9))
        given_km_s = context.settings.fault.rupture_velocity_km_s
        solution = invert_slip(
            context.result(setup).problem,
            1e3 * given_km_s if given_km_s else best_m_s or 0.0,
            context.settings.slip.smoothing,
            start=start,
            progress=context.progress,
        )
        context.choose("slip.smoothing", solution.smoothing if solution.curve else None)
        _judge_solution(context, context.result(setup).problem, solution)
        return solution

    @stage(
        "Repeating the inversion",
        settings=("slip.without_stations", "slip.jackknife"),
        needs=(setup, slip, *([variants] if variants else [])),
        applies=when(
            lambda s: s.slip.without_stations or s.slip.jackknife or (variants and variants.applies(s))
        ),
    )
    def slip_repeats(context: Context[SlipStudy]) -> list[Comparison]:
        own = (context.optional(variants) if variants else None) or {}
        problems = {**own, **_station_variants(context, context.result(setup).problem)}
        return repeat_inversion(context.result(slip), problems, context.progress)

    @stage(
        "Inverting a checkerboard",
        settings=("slip.square_elements",),
        needs=(setup, slip),
        applies=when(lambda s: s.slip.checkerboard),
    )
    def checkerboard(context: Context[SlipStudy]) -> Comparison:
        problem = context.result(setup).problem
        longest = max(problem.fault.shape)
        side = context.choose("slip.square_elements", max(round(longest / 4), 1))
        if side >= longest:
            raise InputError("one square would cover the whole fault", "Reduce slip.square_elements")
        return recover_checkerboard(problem, context.result(slip), side, context.progress)

    @stage(
        "Comparing with another slip model",
        settings=("slip.compare_with",),
        needs=(setup, slip),
        applies=when(lambda s: s.slip.compare_with),
    )
    def published_slip(context: Context[Any]) -> Comparison:
        path, origin = context.settings.slip.compare_with, context.result(setup).origin
        other = read_fsp(path)
        with blaming(path):
            centres_m = other.centres_ned_m(origin or other.epicentre)
            return compare_with_patches(
                context.result(slip).model, path.name, centres_m, other.sizes_m, other.slips_m
            )

    return SlipStages(setup, velocity_scan, slip, slip_repeats, checkerboard, published_slip)
