"""From the gather to the windows that are fitted: which records, with what weight, at what shift."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.errors import InputError
from asperity.engine.greens.teleseismic.greens import BodyWaveGreens
from asperity.engine.inversion.body_waves.alignment import Reference, align, best_lags_s
from asperity.engine.inversion.body_waves.gather import Gather
from asperity.engine.inversion.body_waves.screening import balanced_weights, model_faults
from asperity.engine.inversion.windows import Channel, WaveformFit, Windows
from asperity.engine.source.points import SourcePoints
from asperity.engine.source.trial_grid import TrialGrid
from asperity.engine.wording import counted
from asperity.workflow.records.codes import matches
from asperity.workflow.records.selection import BY_THE_USER
from asperity.workflow.stage import Context, stage
from asperity.workflow.teleseismic import suggestions
from asperity.workflow.teleseismic.earthquake import earthquake, records
from asperity.workflow.teleseismic.gather import gather
from asperity.workflow.teleseismic.layers import rock_depth_m, structure
from asperity.workflow.teleseismic.settings import AlignmentSettings, TeleseismicSettings, is_raw

_WIDEST_GAP_DEG = 180.0
_FEWEST_STATIONS = 5
_MAGNITUDE_SURPRISE = 0.5


@dataclass(frozen=True, eq=False)
class Centroids:
    """Where the best single source is sought: under the epicentre and, for a long rupture, round it."""

    points: SourcePoints
    greens: BodyWaveGreens


@dataclass(frozen=True, eq=False)
class Alignment:
    reference: Reference
    rejected: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Observations:
    windows: Windows
    shifts_s: Floats


def _needs_reference(settings: TeleseismicSettings) -> bool:
    return (
        is_raw(settings)
        or not settings.inputs.controls
        or bool(settings.alignment.automatic)
        or settings.time_function.shape == "fitted"
    )


def shift_bounds_s(settings: AlignmentSettings, cut: Gather) -> Floats:
    return np.array([settings.most_p_s if ray.phase == "P" else settings.most_s_s for ray in cut.medium.rays])


def shifts_to_fit(
    settings: AlignmentSettings, cut: Gather, shifts_s: Floats, fit: WaveformFit
) -> dict[str, float]:
    """The value of alignment.shifts_s that aligns every record on these synthetics, within the bounds."""
    most_s = shift_bounds_s(settings, cut)
    lags_s = best_lags_s(fit.windows, fit.synthetics, -most_s - shifts_s, most_s - shifts_s)[0]
    shifts_s = np.clip(shifts_s + lags_s, -most_s, most_s)
    return {
        channel.id: round(float(shift_s), 2) for channel, shift_s in zip(cut.channels, shifts_s, strict=True)
    }


def _value_for(table: Mapping[str, float], channel: Channel, default: float) -> float:
    """A channel's own entry comes before its station's."""
    return table.get(
        channel.id, next((value for code, value in table.items() if matches([code], channel.id)), default)
    )


@stage(
    "Weighting the records",
    settings=("weights", "records.exclude", "records.include"),
    needs=(earthquake, gather, records),
)
def weights(context: Context[TeleseismicSettings]) -> Floats:
    settings, cut, raw = context.settings, context.result(gather), context.optional(records)
    result, rays = cut.weights.copy(), cut.medium.rays
    for i, channel in enumerate(cut.channels):
        if matches(settings.records.exclude, channel.id):
            result[i] = 0.0
            context.exclude(channel.id, BY_THE_USER)
        elif result[i] == 0 and matches(settings.records.include, channel.id):
            peers = [
                weight
                for weight, ray in zip(cut.weights, rays, strict=True)
                if weight and ray.phase == rays[i].phase
            ]
            result[i] = np.median(peers or [1.0])
    if context.result(earthquake).control is None and result.any():
        noises = np.nan_to_num(cut.levels / np.maximum(cut.signal_to_noise, 1e-9))
        for phase in {ray.phase for ray in rays}:
            own = np.flatnonzero([ray.phase == phase for ray in rays])
            azimuths_deg = np.array([rays[i].azimuth_deg for i in own])
            result[own] *= balanced_weights(cut.levels[own], noises[own], azimuths_deg, result[own])
        result /= result.max()
    result *= [getattr(settings.weights, ray.phase.lower()) for ray in rays]
    result *= [_value_for(settings.weights.manual, channel, 1.0) for channel in cut.channels]
    known = [*(channel.id for channel in cut.channels), *(raw.traces if raw else ())]
    named = {"records.exclude": settings.records.exclude, "records.include": settings.records.include}
    for key, codes in {**named, "weights.manual": list(settings.weights.manual)}.items():
        for code in (code for code in codes if not any(matches([code], id) for id in known)):
            context.warn(f"{key} names {code}, which matches no station or channel.")
    if not (result * cut.levels).any():
        raise InputError(
            "no record with a signal is left to fit", "Change records.exclude, records.include or [weights]"
        )
    return result


@stage(
    "Computing Green's functions for the alignment",
    settings=("sources.depths_km",),
    needs=(earthquake, structure, gather),
    applies=_needs_reference,
)
def centroids(context: Context[TeleseismicSettings]) -> Centroids:
    quake, rock_m = context.result(earthquake), rock_depth_m(context.result(structure).source)
    depths_km = context.settings.sources.depths_km or suggestions.trial_depths_km(
        quake.depth_m, rock_m, quake.expected_magnitude
    )
    out_km, azimuths_deg = suggestions.rings(quake.expected_magnitude) if quake.is_long else ([0.0], [0.0])
    points = TrialGrid.of_rows(
        1e3 * np.array(out_km), azimuths_deg, 1e3 * np.unique(depths_km), 90.0, 0.0
    ).points
    return Centroids(points, context.result(gather).medium.greens(points))


@stage(
    "Aligning the records",
    settings=(
        "alignment.automatic",
        "alignment.most_p_s",
        "alignment.most_s_s",
        "records.include",
        "time_function.shape",
    ),
    needs=(earthquake, gather, weights, centroids),
    applies=_needs_reference,
)
def alignment(context: Context[TeleseismicSettings]) -> Alignment:
    quake, cut, trials = context.result(earthquake), context.result(gather), context.result(centroids)
    most_s, shape = shift_bounds_s(context.settings.alignment, cut), context.settings.time_function.shape
    automatic = context.choose("alignment.automatic", not (quake.is_long or cut.medium.is_legacy))
    fitted = partial(
        align,
        cut,
        trials.greens,
        trials.points,
        most_s=most_s * automatic,
        duration_s=quake.duration_s,
        onsets_s=suggestions.onset_range_s(quake.duration_s),
        free_pulse=quake.duration_s > suggestions.LONGEST_TRIANGLE_S or shape == "fitted",
        progress=context.progress,
    )
    used = context.result(weights).copy()
    reference, include = fitted(used), context.settings.records.include
    found = {} if cut.medium.is_legacy else model_faults(reference.fit, most_s)
    if faults := {i: reason for i, reason in found.items() if not matches(include, cut.channels[i].id)}:
        for i, reason in faults.items():
            used[i] = 0.0
            context.exclude(cut.channels[i].id, reason)
        reference = fitted(used)
    if abs(reference.tensor.mw - quake.expected_magnitude) > _MAGNITUDE_SURPRISE and quake.control is None:
        context.warn(
            f"The records suggest Mw {reference.tensor.mw:.1f}, and the defaults are for "
            f"{quake.expected_magnitude:.1f}: check origin.magnitude and the responses."
        )
    return Alignment(reference, tuple(faults))


@stage("Shifting the windows", settings=("alignment.shifts_s",), needs=(gather, weights, alignment))
def observations(context: Context[TeleseismicSettings]) -> Observations:
    cut = context.result(gather)
    aligned = context.optional(alignment)
    given = context.settings.alignment.shifts_s
    automatic_s = aligned.reference.shifts_s if aligned else np.zeros(len(cut.channels))
    shifts_s = np.array([_value_for(given, *pair) for pair in zip(cut.channels, automatic_s, strict=True)])
    for code in (code for code in given if not any(matches([code], channel.id) for channel in cut.channels)):
        context.warn(f"alignment.shifts_s names {code}, which matches no record.")
    used = context.result(weights).copy()
    used[list(aligned.rejected if aligned else ())] = 0.0
    windows = cut.windows(shifts_s, used)
    if (gap_deg := windows.gap_deg) > _WIDEST_GAP_DEG:
        context.warn(
            f"The azimuthal gap is {gap_deg:.0f}°: with stations on one side, position trades off with time."
        )
    if (count := len(windows.stations_used)) < _FEWEST_STATIONS:
        context.warn(f"Only {counted(count, 'station is', 'stations are')} used, which constrains little.")
    return Observations(windows, shifts_s)
