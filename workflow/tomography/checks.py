"""Tests of resolution: the checkerboard, odd and even events, the gap experiment, and their scores."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from asperity.engine.arrays import Floats, Mask
from asperity.engine.errors import InputError
from asperity.engine.progress import Progress, portion
from asperity.engine.rounding import round_nearest, to_figures
from asperity.engine.tomography.arrivals import Arrivals, Fit
from asperity.engine.tomography.one_d import Located
from asperity.engine.tomography.resolution import Recovery, Trial, compare, recover, set_trial
from asperity.engine.tomography.selection import azimuthal_gaps_deg
from asperity.engine.tomography.synthetic import Checkerboard, with_added_events
from asperity.engine.tomography.three_d import Tomogram
from asperity.workflow.stage import Context, stage
from asperity.workflow.tomography.catalogue import catalogue
from asperity.workflow.tomography.settings import TomographySettings
from asperity.workflow.tomography.stages import design, iterate, locations, model_1d, model_3d, selection

_Context = Context[TomographySettings]
_ITERATION_KEYS = ("model.iterations", "inversion.iterations")
_SCORED_HEIGHTS = (0.6, 1.4, 2.4)  # Of a cell: inside each of the upper three layers, as in the paper.


@dataclass(frozen=True, eq=False)
class Pattern:
    board: Checkerboard
    noise_s: Floats
    seed: int


@stage("Sizing the checkerboard", settings=("checkerboard",), needs=(design, model_3d))
def pattern(context: _Context) -> Pattern:
    layout = context.result(design).layout
    found = context.result(model_3d)
    given = context.settings.checkerboard
    cell_km = context.choose("checkerboard.cell_km", round_nearest(4 * layout.spacing_m / 1e3))
    deep_m = np.quantile(found.tomogram.fit.hypocentres[found.used_events, 2], 0.9)
    # Three layers should fit above the deepest events, if the nodes can tell them apart.
    height_m = max(min(800 * cell_km, deep_m / 3, 150e3), 2 * layout.level_spacing_m)
    height_km = context.choose("checkerboard.height_km", round_nearest(height_m / 1e3))
    scatter_s = found.tomogram.tolerance.scatter_s.round(3).tolist()
    noise_s = [
        context.choose(f"checkerboard.noise_{wave}_s", s) for wave, s in zip("ps", scatter_s, strict=True)
    ]
    board = Checkerboard(1e3 * cell_km, 1e3 * height_km, given.amplitude_percent / 100)
    return Pattern(board, np.array(noise_s), given.seed)


@dataclass(frozen=True, eq=False)
class SyntheticTest:
    trial: Trial
    recoveries: dict[float, Recovery]
    """By gap limit."""


def _synthetic_test(
    context: _Context, pairs: Arrivals, hypocentres: Floats, gaps_deg: list[float]
) -> SyntheticTest:
    """One set of times and one design serve every gap limit."""
    chosen = context.result(design)
    drawn = context.result(pattern)
    profile = context.result(model_1d).best.profile
    iterations = context.settings.model.iterations, context.settings.inversion.iterations
    random, preparing = np.random.default_rng([drawn.seed, 1]), portion(context.progress, 0, 10)
    trial = context.remember(
        ("tomography trial", pairs, hypocentres, profile, drawn, chosen),
        partial(
            set_trial, pairs, hypocentres, profile, drawn.board, drawn.noise_s, chosen, random, preparing
        ),
    )
    # Gaps are those of the first locations, as they would be with real data.
    gap_deg, picks = azimuthal_gaps_deg(pairs, trial.first_hypocentres), pairs.per_event()
    subsets = {limit: (gap_deg <= limit + 1e-9) & (picks >= chosen.rules.least_picks) for limit in gaps_deg}
    sizes = [picks[kept].sum() for kept in subsets.values()]
    bounds = 0.1 + 0.9 * np.cumsum([0, *sizes]) / max(sum(sizes), 1)  # Of each subset's progress.
    recoveries = {}
    for (limit, kept), begin, end in zip(subsets.items(), bounds, bounds[1:], strict=False):
        if not kept.any():
            context.warn(f"No event of the synthetic test has a gap of {limit:g}° or less")
            continue
        activity = f"Gap experiment: {kept.sum()} events within {limit:g}°" if len(subsets) > 1 else ""
        watch = partial(_tell, context, begin, end, activity)
        recoveries[limit] = context.remember(
            ("tomography recovery", trial, kept, chosen, iterations),
            partial(recover, trial, kept, chosen, iterations, watch),
        )
    if not recoveries:
        raise InputError("no event passes any of the gap limits", "Widen experiment.gaps_deg")
    return SyntheticTest(trial, recoveries)


def _tell(context: _Context, begin: float, end: float, activity: str, done: float) -> None:
    context.progress(begin + done * (end - begin), activity)


@stage(
    "Recovering a checkerboard",
    settings=_ITERATION_KEYS,
    needs=(selection, model_1d, design, model_3d, pattern),
    applies=lambda settings: settings.checks.checkerboard,
)
def checkerboard(context: _Context) -> SyntheticTest:
    fit = context.result(model_3d).tomogram.fit
    return _synthetic_test(
        context, context.result(selection).arrivals.picks(fit.used), fit.hypocentres, [360.0]
    )


@stage(
    "Making the gap experiment's data",
    settings=(*_ITERATION_KEYS, "experiment"),
    needs=(catalogue, locations, model_1d, design, pattern),
    applies=lambda settings: settings.checks.gap_experiment,
)
def gap_experiment(context: _Context) -> SyntheticTest:
    """It takes every event within its radius, whatever the study's own gap limit."""
    found, drawn = context.result(locations), context.result(pattern)
    enough = found.picks >= context.result(design).rules.least_picks
    radius_m = 1e3 * context.choose(
        "experiment.radius_km", float(np.ceil(found.radius_m[enough].max() / 1e3))
    )
    if not (real := enough & (found.radius_m <= radius_m)).any():
        raise InputError(f"no event lies within {radius_m / 1e3:g} km", "Raise experiment.radius_km")
    added = max(context.choose("experiment.events", int(real.sum())) - int(real.sum()), 0)
    pairs, random = context.result(catalogue).arrivals.of_events(real), np.random.default_rng(drawn.seed)
    pairs, hypocentres = with_added_events(pairs, found.hypocentres, added, radius_m, random)
    return _synthetic_test(context, pairs, hypocentres, sorted(set(context.settings.experiment.gaps_deg)))


@dataclass(frozen=True, eq=False)
class Half:
    tomogram: Tomogram
    events: Mask


@stage(
    "Inverting odd and even events",
    settings=("inversion.iterations",),
    needs=(selection, model_1d, design),
    applies=lambda settings: settings.checks.odd_even,
)
def odd_even(context: _Context) -> dict[str, Half]:
    """Both halves start from the study's 1-D model, so that their anomalies can be compared."""
    selected, start = context.result(selection), context.result(model_1d).best
    is_odd = (np.cumsum(selected.kept) % 2 == 1)[selected.arrivals.event]
    if is_odd.all():
        raise InputError("one event cannot be split into odd and even", "Switch checks.odd_even off")

    def invert_half(picks: Mask, progress: Progress) -> Half:
        fit = Fit(start.fit.hypocentres, start.fit.residual_s[picks], start.fit.used[picks])
        own_start = Located(start.profile, fit, start.tolerance)
        arrivals = selected.arrivals.picks(picks)
        found = iterate(context, arrivals, own_start, context.result(design), progress)
        return Half(found, arrivals.per_event(found.fit.used) > 0)

    return {
        "odd": invert_half(is_odd, portion(context.progress, 0, 2)),
        "even": invert_half(~is_odd, portion(context.progress, 1, 2)),
    }


@dataclass(frozen=True, eq=False)
class Score:
    """Of one recovery. Correlation and amplitude are [phase, depth]."""

    events: int
    picks: tuple[int, int]
    mislocation_m: float
    """The median."""
    shared_mislocation_m: float
    """The median over the events that every gap limit keeps."""
    correlation: Floats
    amplitude: Floats


@dataclass(frozen=True, eq=False)
class Scores:
    depths_m: Floats
    checkerboard: Score | None
    odd_even: Floats | None
    """Correlation, [phase, depth]."""
    gap_experiment: dict[float, Score]


@stage(
    "Scoring the tests",
    settings=("checks.depths_km",),
    needs=(locations, pattern, checkerboard, odd_even, gap_experiment),
)
def scores(context: _Context) -> Scores:
    height_km, footprint = context.result(pattern).board.height_m / 1e3, context.result(locations).footprint
    suggested_km = [to_figures(part * height_km) for part in _SCORED_HEIGHTS]
    depths_m = 1e3 * np.array(context.choose("checks.depths_km", suggested_km))

    def score(test: SyntheticTest | None) -> dict[float, Score]:
        if test is None:
            return {}
        shared, scored = np.all([each.events for each in test.recoveries.values()], axis=0), {}
        for limit, each in test.recoveries.items():
            own_m, shared_m = (
                float(np.median(each.mislocation_m[events])) if events.any() else np.nan
                for events in (each.events, shared)
            )
            agreement = compare(test.trial.true_anomalies, each.tomogram.anomalies, footprint, depths_m)
            scored[limit] = Score(each.misfit.events, each.misfit.picks, own_m, shared_m, *agreement)
        return scored

    halves = [half.tomogram.anomalies for half in (context.optional(odd_even) or {}).values()]
    return Scores(
        depths_m,
        score(context.optional(checkerboard)).get(360.0),
        compare(halves[0], halves[1], footprint, depths_m)[0] if halves else None,
        score(context.optional(gap_experiment)),
    )
