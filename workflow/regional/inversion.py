"""The search for subevents, and how far its answer can be trusted."""

from dataclasses import dataclass, replace

import numpy as np

from asperity.engine.arrays import Indices
from asperity.engine.errors import InputError
from asperity.engine.inversion.delays import DelayedGreens, station_delays
from asperity.engine.inversion.point import suggestions
from asperity.engine.inversion.point.deconvolution import Strategy, behind_front, deconvolve
from asperity.engine.inversion.point.grade import MEANINGS, Quality, assess
from asperity.engine.inversion.point.mechanisms import SourceType
from asperity.engine.inversion.point.plausibility import size_doubts, timing_doubts
from asperity.engine.inversion.point.polarities import PolarityConstraint
from asperity.engine.inversion.point.resampling import Resampling, resample
from asperity.engine.inversion.point.search import PointSearch
from asperity.engine.inversion.point.shallow import deeper_equal
from asperity.engine.inversion.point.solution import PointSolution
from asperity.engine.rounding import to_figures
from asperity.engine.source.tensor import NodalPlane
from asperity.engine.source.time_functions import TimeFunction
from asperity.workflow.records.event import event
from asperity.workflow.regional.greens import greens
from asperity.workflow.regional.plan import plan
from asperity.workflow.regional.polarities import first_motions
from asperity.workflow.regional.settings import RegionalSettings
from asperity.workflow.regional.sources import sources
from asperity.workflow.regional.waveforms import waveforms
from asperity.workflow.sources.findings import edge_warnings, significance_warnings
from asperity.workflow.sources.steering import cells_of
from asperity.workflow.stage import Context, stage

_ALIGNING_ROUNDS = 5
_PERIODS_BEYOND = 3  # How far past the trial times a better fit is looked for.


@dataclass(frozen=True, eq=False)
class Inversion:
    solution: PointSolution
    source_type: SourceType
    time_function: TimeFunction
    constraint: PolarityConstraint | None
    delays: Indices
    """Of each channel's synthetics, in samples."""


@dataclass(frozen=True, eq=False)
class Trust:
    quality: Quality
    resampling: Resampling | None
    """None with a single station."""


def _source_type(settings: RegionalSettings) -> SourceType:
    if "fixed" not in (settings.inversion.mode, settings.inversion.method):
        return SourceType(settings.inversion.mode)
    strike, dip, rake = settings.fault.strike, settings.fault.dip, settings.fault.rake
    if strike is None or dip is None or rake is None:
        raise InputError("a fixed mechanism needs its angles", "Set fault.strike, fault.dip and fault.rake")
    return SourceType("fixed", NodalPlane(strike, dip, rake))


def _time_function(context: Context[RegionalSettings]) -> TimeFunction:
    given = context.settings.inversion
    if given.time_function == "delta":
        return TimeFunction()
    typical_s = suggestions.duration_s(context.result(plan).magnitude) / np.cbrt(given.subevents)
    return TimeFunction(given.time_function, context.choose("inversion.duration_s", to_figures(typical_s)))


def _constraint(context: Context[RegionalSettings]) -> PolarityConstraint | None:
    given, read = context.settings.polarities, context.result(first_motions).read
    if given.constrain and not read:
        context.warn("polarities.constrain is set, but there are no polarities.")
    return PolarityConstraint(read, given.tolerated) if given.constrain and read else None


def _strategy(context: Context[RegionalSettings], time_function: TimeFunction) -> Strategy:
    given, points, planned = context.settings.inversion, context.result(sources), context.result(plan)
    times_s, allowed = planned.shifts.astype(np.float64) * planned.dt_s, []
    if (speed_km_s := context.settings.fault.rupture_velocity_km_s) and given.method != "slip":
        distances_m = points.distance_from_m([0, 0, context.result(event).origin.depth_m])
        allowed = [behind_front(distances_m, times_s, 1e3 * speed_km_s)]
    return Strategy(
        count=given.subevents,
        picks=cells_of(given.picks[: given.subevents], points, times_s, context.warn),
        allowed=allowed,
        least_dc_percent=given.least_dc_percent,
        polarities=_constraint(context),
        refit=given.refit,
        time_function=time_function,
    )


def _guarded_against_shallow(
    context: Context[RegionalSettings], search: PointSearch, strategy: Strategy, solution: PointSolution
) -> PointSolution:
    """Only for a first look at an event: once the user shapes the search, the maximum stands."""
    given = context.settings.sources
    if given.depths_km or given.layout != "epicentre" or strategy.count > 1 or strategy.picks:
        return solution
    cell = deeper_equal(search, solution, context.result(event).origin.depth_m, strategy.least_dc_percent)
    if cell is None:
        return solution
    deeper = deconvolve(search, solution.points, replace(strategy, picks=[cell]))
    context.warn(
        f"Depth is poorly resolved: {solution.depth_m / 1e3:g} km fits best (variance reduction "
        f"{solution.fit.variance_reduction:.3f}), but not significantly better than "
        f"{deeper.depth_m / 1e3:g} km ({deeper.fit.variance_reduction:.3f}), which is nearer the hypocentre "
        "and is taken. Set sources.depths_km to get the plain maximum."
    )
    return replace(deeper, subevents=(replace(deeper.subevents[0], picked=False),))


@stage(
    "Searching for the source",
    settings=(
        *("inversion", "polarities.constrain", "polarities.tolerated", "sources.depths_km", "sources.layout"),
        *("fault.strike", "fault.dip", "fault.rake", "fault.rupture_velocity_km_s"),
    ),
    needs=(event, plan, sources, greens, waveforms, first_motions),
)
def inversion(context: Context[RegionalSettings]) -> Inversion:
    planned, prepared = context.result(plan), context.result(waveforms)
    source_type, time_function = _source_type(context.settings), _time_function(context)
    strategy = _strategy(context, time_function)
    provider = prepared.provider(context.result(greens), planned, time_function)
    most = int(context.settings.inversion.station_shift_s / planned.dt_s + 1e-9)
    if context.settings.inversion.station_shift_s and not most:
        context.warn(
            f"inversion.station_shift_s is less than one sample, {planned.dt_s:g} s, so it has no effect."
        )
    delays = np.zeros(len(prepared.sensors), np.int64)
    for rounds_left in reversed(range(_ALIGNING_ROUNDS)):
        search = PointSearch(DelayedGreens(provider, delays), prepared.windows, planned.shifts, source_type)
        solution = deconvolve(search, context.result(sources), strategy, context.progress)
        better = station_delays(solution.fit, delays, most) if most and rounds_left else delays
        if np.array_equal(better, delays):
            break
        delays = better
    solution = _guarded_against_shallow(context, search, strategy, solution)
    if not solution.tensor.m0_nm > 0:
        raise InputError("no source of this kind fits the records with a positive moment", "Check fault.rake")
    for text in edge_warnings(solution) + significance_warnings(solution):
        context.warn(text)
    return Inversion(solution, source_type, time_function, strategy.polarities, delays)


def _warn_if_too_long(context: Context[RegionalSettings], found: Inversion) -> None:
    """mb and ML saturate, so the band that they suggest can lie above a great event's corner."""
    planned, mw = context.result(plan), found.solution.tensor.mw
    is_impulse = len(found.solution.subevents) == 1 and not found.time_function.duration_s
    if is_impulse and mw < 10 and (lasts_s := suggestions.duration_s(mw)) * planned.band.high_hz > 0.5:
        context.warn(
            f"An event of Mw {mw:.1f} lasts about {lasts_s:.2g} s, too long for a point source in the band "
            f"{planned.band}, so Mw may be too low. Lower the band, or raise origin.magnitude."
        )


@stage("Resampling the stations", settings=("trust",), needs=(event, plan, greens, waveforms, inversion))
def trust(context: Context[RegionalSettings]) -> Trust:
    planned, found, given = context.result(plan), context.result(inversion), context.settings.trust
    undelayed = context.result(waveforms).provider(context.result(greens), planned, found.time_function)
    provider, resampling = DelayedGreens(undelayed, found.delays), None
    if len(found.solution.fit.windows.stations_used) > 1:
        resampling = resample(
            provider,
            planned.shifts,
            found.solution,
            found.source_type,
            draws=given.draws,
            seed=given.seed,
            polarities=found.constraint,
            progress=context.progress,
        )
    reach = int(np.ceil(_PERIODS_BEYOND / planned.band.high_hz / planned.dt_s))
    doubts = timing_doubts(provider, planned.shifts, found.solution, found.source_type, reach)
    doubts += size_doubts(found.solution.tensor.mw, context.result(event).origin.magnitude)
    quality = assess(found.solution, resampling, bool(edge_warnings(found.solution)), doubts)
    _warn_if_too_long(context, found)
    if quality.grade in "CD":
        reasons = dict.fromkeys([*(doubt.finding for doubt in doubts), *quality.reasons])
        context.warn(f"Grade {quality.grade}, {MEANINGS[quality.grade]}: {'; '.join(reasons)}.")
    return Trust(quality, resampling)
