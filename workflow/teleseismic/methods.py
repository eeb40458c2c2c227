"""The inversions: subevents (Sets 1 and 3), their time functions (Set 2), and slip."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from asperity.engine.arrays import Floats, Mask
from asperity.engine.errors import InputError
from asperity.engine.greens.teleseismic.medium import Medium
from asperity.engine.inversion.body_waves import retune
from asperity.engine.inversion.body_waves.legacy_search import LegacySourceType, whole_grams
from asperity.engine.inversion.point.deconvolution import Strategy, behind_front, deconvolve
from asperity.engine.inversion.point.mechanisms import SourceType
from asperity.engine.inversion.point.search import PointSearch
from asperity.engine.inversion.point.solution import PointSolution
from asperity.engine.source.pulses import Pulse
from asperity.engine.source.tensor import MomentTensor
from asperity.workflow.slip.setup import SETUP_KEYS, SlipSetup, set_up_slip
from asperity.workflow.slip.stages import slip_stages
from asperity.workflow.sources.findings import edge_warnings, significance_warnings
from asperity.workflow.sources.steering import cells_of
from asperity.workflow.stage import Context, stage
from asperity.workflow.teleseismic import suggestions
from asperity.workflow.teleseismic.earthquake import earthquake
from asperity.workflow.teleseismic.gather import gather
from asperity.workflow.teleseismic.layers import rock_depth_m, structure
from asperity.workflow.teleseismic.observations import alignment, observations
from asperity.workflow.teleseismic.settings import TeleseismicSettings
from asperity.workflow.teleseismic.trial_sources import greens, trial_sources

_FIXED_SUBEVENTS = 15
_PASSES = 3
_POOR_FIT = 0.4
_SLIPPING_SHARE = 0.5
"""Of the rupture's duration. Were slip over sooner, a slow start would push late moment to the far ends."""
_RETUNED_SPAN = 1.5
"""Of a subevent's duration."""


@dataclass(frozen=True, eq=False)
class Subevents:
    solution: PointSolution
    pulse: Pulse
    gram: Floats
    """The first subevent's normal matrix, for the errors in fort.16."""


def _searches(settings: TeleseismicSettings) -> bool:
    method = settings.inversion.method
    return method in ("subevents", "fixed") or (method == "retune" and settings.retune.from_subevents)


def _rupture_s(context: Context[TeleseismicSettings]) -> float:
    aligned = context.optional(alignment)
    return aligned.reference.duration_s if aligned else context.result(earthquake).duration_s


def _choose_pulse(context: Context[TeleseismicSettings], count: int) -> Pulse:
    """By default, half-overlapping triangles that span the rupture; for one long source, any shape."""
    control = context.result(earthquake).control
    duration_s = round(
        max(2 * _rupture_s(context) / (min(count, 9) + 1), 2 * context.result(gather).medium.dt_s), 1
    )
    usual = control.pulse if control and control.pulse else Pulse("triangle", duration_s, duration_s / 2)
    given, aligned = context.settings.time_function, context.optional(alignment)
    is_open = count == 1 and given.duration_s is None and aligned and not (control and control.pulse)
    shape = context.choose(
        "time_function.shape", aligned.reference.pulse.shape if is_open and aligned else usual.shape
    )
    if shape == "impulse":
        return Pulse(shape)
    if shape == "fitted" and aligned:
        return aligned.reference.pulse
    duration_s = context.choose("time_function.duration_s", usual.duration_s or duration_s)
    share = usual.rise_s / usual.duration_s if shape == usual.shape else 0.5 if shape == "triangle" else 0.25
    return Pulse(shape, duration_s, context.choose("time_function.rise_s", round(share * duration_s, 9)))


def _choose_onsets_s(
    context: Context[TeleseismicSettings], medium: Medium, count: int
) -> tuple[float, list[float]]:
    """The earliest, and each subevent's latest."""
    quake, last_s = context.result(earthquake), medium.start_s + (medium.sample_count - 1) * medium.dt_s
    earliest_s, latest_s = suggestions.onset_range_s(quake.duration_s)
    spans_s = [min(round(max(latest_s, 1.5 * _rupture_s(context) * (count > 1))), last_s)]
    if quake.control and quake.control.spans_s:
        earliest_s, spans_s = medium.start_s, [medium.start_s + span_s for span_s in quake.control.spans_s]
        spans_s = spans_s[: 1 if len(set(spans_s)) == 1 else None]
    earliest_s = context.choose("inversion.earliest_s", earliest_s)
    spans_s = [min(span_s, last_s) for span_s in context.choose("inversion.latest_s", spans_s)]
    if max(spans_s) < earliest_s:
        raise InputError(
            "no onset is both in the window and in the time range", "Change inversion.earliest_s or latest_s"
        )
    return earliest_s, spans_s


def _reached(context: Context[TeleseismicSettings], medium: Medium, onsets_s: Floats) -> Mask:
    """The cells that the fastest rupture has reached."""
    quake, distances_m = context.result(earthquake), context.result(trial_sources).grid.distances_m
    is_fixed, source = context.settings.inversion.method == "fixed", context.result(structure).source
    vs_km_s = source.vs_at_m_s(max(quake.depth_m, rock_depth_m(source))) / 1e3
    from_file = quake.control.velocity_km_s if quake.control else None
    speed_km_s = context.choose(
        "inversion.max_rupture_velocity_km_s",
        from_file or context.settings.fault.rupture_velocity_km_s or (vs_km_s if is_fixed else None),
    )
    if speed_km_s is None:
        return np.ones((distances_m.size, onsets_s.size), dtype=bool)
    # The original's front leaves at the start of the window; its two programs round the time differently.
    start_s = 0.0 if from_file is None else medium.start_s - medium.dt_s * (2 - 1e-6 if is_fixed else 0.5)
    return behind_front(distances_m, onsets_s, speed_km_s * 1e3, start_s)


def _judge(context: Context[TeleseismicSettings], solution: PointSolution) -> None:
    if not solution.tensor.m0_nm > 0:
        raise InputError(
            "no source of this kind explains any of the records", "Check the mechanism and the times"
        )
    if solution.fit.variance_reduction < _POOR_FIT:
        context.warn(
            f"The source explains only {solution.fit.variance_reduction:.0%} of the records' variance."
        )


@stage(
    "Searching for subevents",
    settings=("inversion", "time_function", "fault.rupture_velocity_km_s"),
    needs=(earthquake, structure, gather, alignment, observations, trial_sources, greens),
    applies=_searches,
)
def subevents(context: Context[TeleseismicSettings]) -> Subevents:
    inversion, control = context.settings.inversion, context.result(earthquake).control
    medium = context.result(gather).medium
    windows = context.result(observations).windows
    trials = context.result(trial_sources)
    is_fixed, points = inversion.method == "fixed", trials.grid.points
    usual = len(control.spans_s) if control and control.spans_s else _FIXED_SUBEVENTS if is_fixed else 1
    count = context.choose("inversion.subevents", usual)
    pulse, (earliest_s, spans_s) = _choose_pulse(context, count), _choose_onsets_s(context, medium, count)
    shifts = np.arange(round(earliest_s / medium.dt_s), round(max(spans_s) / medium.dt_s) + 1)
    onsets_s = shifts.astype(np.float64) * medium.dt_s
    provider = medium.with_pulse(context.result(greens), pulse)
    source_type = (LegacySourceType if medium.is_legacy else SourceType)(
        "fixed" if is_fixed else inversion.mode, trials.plane
    )
    grams = whole_grams(provider, windows) if medium.is_legacy else None
    search = PointSearch(provider, windows, shifts, source_type, grams=grams)
    reached = _reached(context, medium, onsets_s)
    strategy = Strategy(
        count,
        cells_of(inversion.picks[:count], points, onsets_s + pulse.centroid_s, context.warn),
        allowed=[reached & (onsets_s <= span_s + medium.dt_s / 2) for span_s in spans_s],
        least_dc_percent=inversion.least_dc_percent,
        passes=context.choose("inversion.passes", 1 if is_fixed else _PASSES),
        refit=inversion.refit,
        time_function=pulse,
        time_offset_s=pulse.centroid_s,
    )
    solution = deconvolve(search, points, strategy, context.progress)
    _judge(context, solution)
    for warning in [] if is_fixed else edge_warnings(solution) + significance_warnings(solution):
        context.warn(warning)
    first = solution.subevents[0]
    return Subevents(solution, pulse, np.array(search.grams[first.point, solution.shift_of(first)]))


@stage(
    "Re-fitting the time functions",
    settings=("retune",),
    needs=(earthquake, gather, observations, trial_sources, greens, subevents),
    applies=lambda settings: settings.inversion.method == "retune",
)
def retuning(context: Context[TeleseismicSettings]) -> retune.Retuning:
    medium, control = context.result(gather).medium, context.result(earthquake).control
    if found := context.optional(subevents):
        duration_s = max(min(found.pulse.duration_s, 2 * found.pulse.centroid_s), 4 * medium.dt_s)
        half_s = context.choose(
            "retune.half_duration_s", medium.dt_s * max(round(duration_s / 12 / medium.dt_s), 2)
        )
        count = context.choose(
            "retune.pulses", int(np.clip(round(_RETUNED_SPAN * duration_s / half_s) - 1, 3, 60))
        )
        episodes = retune.episodes_of(found.solution.subevents, half_s, count)
        episodes = [one for one in episodes if one.onset_s >= medium.start_s] or episodes
    else:
        episodes = [
            retune.Episode(
                row.group, i, medium.start_s + row.onset_s, row.pulse, MomentTensor.from_plane(row.plane)
            )
            for i, row in enumerate(control.rows if control else ())
        ]
    reach_s = max(abs(one.onset_s - medium.start_s) for one in episodes)
    reach_s += np.abs(context.result(greens).advances_s).max()
    result = retune.retune(
        partial(medium.with_pulse, context.result(greens)),
        context.result(observations).windows,
        context.result(trial_sources).grid.points,
        episodes,
        positive=context.choose("retune.positive", not medium.is_legacy),
        overhang=int(reach_s / medium.dt_s) + 2 if medium.is_legacy else 0,
    )
    _judge(context, result.solution)
    if negative := int(np.sum(result.moments_nm < 0)):
        context.warn(
            f"{negative} of {len(episodes)} pulses have a negative moment; retune.positive forbids that."
        )
    return result


@stage(
    "Setting up the slip inversion",
    settings=SETUP_KEYS,
    needs=(earthquake, structure, gather, alignment, observations, trial_sources, greens),
    applies=lambda settings: settings.inversion.method == "slip",
)
def slip_setup(context: Context[TeleseismicSettings]) -> SlipSetup:
    quake = context.result(earthquake)
    medium = context.result(gather).medium
    provider = context.result(greens)
    fault, band = context.result(trial_sources).fault, medium.band
    assert fault is not None
    return set_up_slip(
        context,
        replace(provider, advances_s=np.zeros_like(provider.advances_s)),
        context.result(observations).windows,
        fault,
        band_hz=(band.low_hz, band.high_hz) if band else (0.0, 0.25 / medium.dt_s),
        magnitude=quake.magnitude,
        origin=quake.origin,
        structure=context.result(structure).source,
        smooth_in_time=not medium.is_legacy,
        least_slipping_s=_SLIPPING_SHARE * _rupture_s(context),
        whole_samples=medium.is_legacy,
        travel_delays_s=-provider.advances_s,
    )


SLIP = slip_stages(slip_setup)
