"""From the ranked small events to a slip problem: the plane, the timing, and the stations that count."""

from dataclasses import dataclass

import numpy as np

from asperity.engine.errors import InputError
from asperity.engine.greens.empirical.alignment import best_timing, own_fits
from asperity.engine.greens.empirical.channels import balanced, station_rows
from asperity.engine.greens.empirical.motion import FAULT_NORMAL, Motion
from asperity.engine.greens.empirical.provider import EmpiricalGreens
from asperity.engine.inversion.slip.solve import SlipSolution, invert_slip
from asperity.engine.inversion.windows import WaveformFit, Windows
from asperity.engine.source.tensor import NodalPlane
from asperity.workflow.egf.layout import (
    LAYOUT_KEYS,
    WINDOW_KEYS,
    Layout,
    choose_components,
    cut_windows,
    lay_out,
)
from asperity.workflow.egf.ranking import ranking
from asperity.workflow.egf.ratios import ratios
from asperity.workflow.egf.recordings import recordings
from asperity.workflow.egf.settings import EgfSettings
from asperity.workflow.egf.small_events import crust
from asperity.workflow.egf.timing import correlated_timings, onset_timings
from asperity.workflow.records.codes import matches
from asperity.workflow.slip.setup import SETUP_KEYS, SlipSetup, set_up_slip
from asperity.workflow.stage import Context, stage

RANKED = (recordings, ratios, ranking, crust)
"""What `pose` needs."""

_STEEP_DEG = 70.0
_MOST_NOISY_SHARE = 1 / 3
_TRIAL_SMOOTHING = 1.0


@dataclass(frozen=True, eq=False)
class Prepared:
    greens: EmpiricalGreens
    windows: Windows
    own_fits: dict[str, float]
    signal_to_noise: dict[str, float]
    """By station: the mean over the small events, each counted by the size of its domain."""
    left_out: dict[str, str]
    shown: dict[str, Motion]
    """The mainshock around each window, for placing it."""


def pose(
    context: Context[EgfSettings], layout: Layout, greens: EmpiricalGreens, windows: Windows
) -> SlipSetup:
    band, models = context.result(ranking).band, context.optional(crust)
    return set_up_slip(
        context,
        greens,
        windows,
        layout.fault,
        band_hz=(band.low_hz, band.high_hz),
        magnitude=context.result(ratios).size_magnitude,
        origin=layout.origin,
        structure=models.default if models else None,
        impulses=True,
        smooth_in_time=False,
    )


def _try(
    context: Context[EgfSettings], layout: Layout, greens: EmpiricalGreens, windows: Windows
) -> SlipSolution:
    """One inversion, at the given speed or the middle of the scan, to compare planes or timings by."""
    problem = pose(context, layout, greens, windows).problem
    given_km_s = context.settings.fault.rupture_velocity_km_s
    speed_m_s = 1e3 * given_km_s if given_km_s else float(np.mean(problem.velocity_range_m_s))
    return invert_slip(problem, speed_m_s, _TRIAL_SMOOTHING)


def _timings(
    context: Context[EgfSettings], greens: EmpiricalGreens, windows: Windows
) -> list[EmpiricalGreens]:
    paired, ranked, codes = context.result(recordings), context.result(ranking), list(windows.stations_used)
    if ranked.timing == "absolute":
        return [greens]
    correlated = correlated_timings(greens, codes, paired, ranked, context.result(ratios).corner_hz)
    if all(ranked.verdicts[index].at_hypocentre for index in greens.stations[0].records):
        return correlated
    return [greens, *onset_timings(greens, codes, paired), *correlated[2::2]]


def _timed(
    context: Context[EgfSettings], layout: Layout, greens: EmpiricalGreens, windows: Windows
) -> EmpiricalGreens:
    if (ranked := context.result(ranking)).timing == "absolute":
        return greens

    def fit(trial: EmpiricalGreens) -> WaveformFit:
        try:
            return _try(context, layout, trial, windows).fit
        except InputError:  # No slip fits with this timing; any other fault comes up again in the inversion.
            return WaveformFit(windows, np.zeros_like(windows.samples))

    return best_timing(_timings(context, greens, windows), fit, 0.5 / ranked.band.high_hz, context.progress)


def _usual_plane(strike_deg: float, dip_deg: float) -> NodalPlane:
    """The records carry the small events' mechanism, so the rake is only a label for exports."""
    return NodalPlane(strike_deg, dip_deg, 0.0 if dip_deg >= _STEEP_DEG else 90.0)


@stage(
    "Trying fault planes",
    settings=(*LAYOUT_KEYS, *WINDOW_KEYS, *SETUP_KEYS),
    needs=RANKED,
    applies=lambda settings: None in (settings.fault.strike, settings.fault.dip),
)
def plane_search(context: Context[EgfSettings]) -> NodalPlane:
    """The best-fitting of a coarse set of planes, for a study that gives no strike or no dip."""
    given, wanted = context.settings.fault, choose_components(context)
    dips = (90.0, 60.0, 30.0) if given.strike is not None else (90.0, 45.0)
    planes = [
        _usual_plane(float(strike), dip)
        for dip in (dips if given.dip is None else [given.dip])
        for strike in (range(0, 180 if dip == 90 else 360, 30) if given.strike is None else [given.strike])
    ]
    fits, errors = {}, []
    for done, plane in enumerate(planes):
        context.progress(done / len(planes))
        try:
            layout = lay_out(context, plane)
            greens, windows = cut_windows(
                context, layout, "horizontal" if wanted == "fault_normal" else wanted
            )
            timings = _timings(context, greens, windows)
            trial = greens if timings[0] is greens else timings[len(timings) // 2]
            fits[plane] = _try(context, layout, trial, windows).fit.variance_reduction
        except InputError as error:
            errors.append(error)
    if not fits:
        raise errors[0]
    best = max(fits, key=fits.__getitem__)
    context.remarks.excluded.clear()
    context.remarks.suggested.clear()
    context.warn(
        f"The fault's orientation is not given. Of {len(fits)} planes tried, with variance reductions from "
        f"{min(fits.values()):.2f} to {fits[best]:.2f}, strike {best.strike_deg:g} and dip "
        f"{best.dip_deg:g} fit best; set fault.strike and fault.dip from a mechanism or the aftershocks."
    )
    return best


@stage("Laying out the fault", settings=LAYOUT_KEYS, needs=(*RANKED, plane_search))
def fault_layout(context: Context[EgfSettings]) -> Layout:
    given = context.settings.fault
    layout = lay_out(
        context, context.optional(plane_search) or _usual_plane(given.strike or 0, given.dip or 0)
    )
    for index, verdict in enumerate(context.result(ranking).verdicts):
        if index not in layout.events_used and context.settings.small_events[index].use is not False:
            reason = "it is unsuitable" if verdict.objections else "every element has another"
            context.warn(f"Small event {index + 1} is not used: {reason}.")
    return layout


def _around_windows(context: Context[EgfSettings], layout: Layout, windows: Windows) -> dict[str, Motion]:
    held, band = context.result(recordings).mainshock.recordings, context.result(ranking).band
    length_s, shown = windows.lengths.max() * windows.dt_s, {}
    for rows in station_rows(windows):
        code, start_s = windows.channels[rows[0]].station, windows.start_s[rows[0]]
        motion = held[code].band_passed(band, (start_s - length_s / 2, start_s + 2 * length_s))
        names = [windows.channels[row].component for row in rows]
        strike_deg = layout.fault.plane.strike_deg
        shown[code] = motion.fault_normal(strike_deg) if names == [FAULT_NORMAL] else motion.only(names)
    return shown


def _unfit_stations(
    context: Context[EgfSettings], clarity: dict[str, float], fits: dict[str, float]
) -> dict[str, str]:
    """Those to leave out, with the reasons. A trouble that most of them share is the small events'."""
    given = context.settings.inversion
    judged = [code for code in fits if not matches(context.settings.records.include, code)]
    noisy = [code for code in judged if clarity[code] < given.least_signal_to_noise]
    if len(noisy) > _MOST_NOISY_SHARE * len(fits):
        context.warn(
            f"{len(noisy)} of {len(fits)} stations have a signal-to-noise ratio below "
            f"{given.least_signal_to_noise:g}; too few would remain without them, so they are kept."
        )
        noisy = []
    reasons = {code: f"the small events' signal-to-noise ratio is only {clarity[code]:.1f}" for code in noisy}
    usual = float(np.median([fit for code, fit in fits.items() if code not in noisy]))
    least = given.least_own_fit
    if usual < least:
        context.warn(
            f"Most stations cannot be fitted even on their own (median variance reduction {usual:.2f})."
        )
        least = usual / 2 if usual > least / 2 else 0.0
    return {
        code: f"it cannot be fitted even on its own (variance reduction {fits[code]:.2f})"
        for code in judged
        if fits[code] < least
    } | reasons


@stage(
    "Preparing Green's functions",
    settings=(*WINDOW_KEYS, *SETUP_KEYS, "inversion", "records.include"),
    needs=(*RANKED, fault_layout),
)
def prepared(context: Context[EgfSettings]) -> Prepared:
    layout, ranked = context.result(fault_layout), context.result(ranking)
    greens, windows = cut_windows(context, layout, choose_components(context))
    greens, codes = _timed(context, layout, greens, windows), list(windows.stations_used)

    shares = np.bincount(layout.domains) / layout.domains.size
    clarity = {
        code: float(
            sum(shares[i] * ranked.verdicts[i].stations[code].signal_to_noise for i in layout.events_used)
        )
        for code in codes
    }
    problem = pose(context, layout, greens, windows).problem
    pulses_s = problem.time_windows.start_s + problem.time_windows.centres_s
    slowest_s, fastest_s = (layout.fault.distances_m / speed for speed in problem.velocity_range_m_s)
    fits = dict(
        zip(codes, own_fits(greens, windows, fastest_s + pulses_s[0], slowest_s + pulses_s[-1]), strict=True)
    )
    left_out = _unfit_stations(context, clarity, fits)
    for channel in windows.channels:
        if channel.station in left_out:
            context.exclude(channel.id, left_out[channel.station])
    used = np.array([channel.station not in left_out for channel in windows.channels])
    windows = balanced(windows.reweighted(windows.weights * used))
    return Prepared(greens, windows, fits, clarity, left_out, _around_windows(context, layout, windows))


@stage("Building the slip problem", settings=SETUP_KEYS, needs=(*RANKED, fault_layout, prepared))
def slip_setup(context: Context[EgfSettings]) -> SlipSetup:
    ready = context.result(prepared)
    band = context.result(ranking).band
    corner_hz = context.result(ratios).corner_hz
    if band.low_hz > corner_hz / 2:
        context.warn(
            f"The moment is poorly constrained: the band starts at {band.low_hz:g} Hz, and the mainshock's "
            f"corner frequency is near {corner_hz:.2g} Hz. M0 may be out by a factor of 2 or more, and peak "
            "slip is likely to be too low."
        )
    return pose(context, context.result(fault_layout), ready.greens, ready.windows)
