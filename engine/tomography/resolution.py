"""Tests of resolution. Synthetic ones go the whole way again, knowing only the stations and noisy times."""

from dataclasses import dataclass, replace

import numpy as np

from asperity.engine.arrays import Floats, Mask
from asperity.engine.progress import Progress, between, portion, unwatched
from asperity.engine.tomography.arrivals import Arrivals, Misfit
from asperity.engine.tomography.grid import Field
from asperity.engine.tomography.layout import Footprint
from asperity.engine.tomography.one_d import locate, optimise
from asperity.engine.tomography.profile import Profile
from asperity.engine.tomography.rays import Tracer
from asperity.engine.tomography.search import Volume
from asperity.engine.tomography.synthetic import Checkerboard, synthetic_times, wrong_start
from asperity.engine.tomography.three_d import Design, Tomogram, invert

_SCORED_ACROSS = 120


@dataclass(frozen=True, eq=False)
class Trial:
    """Synthetic times, the truth behind them, and the first locations in the wrong start model."""

    arrivals: Arrivals
    true_profile: Profile
    true_anomalies: Field
    true_hypocentres: Floats
    start_profile: Profile
    first_hypocentres: Floats
    volume: Volume


@dataclass(frozen=True, eq=False)
class Recovery:
    tomogram: Tomogram
    misfit: Misfit
    events: Mask
    """Those that were used to the end."""
    mislocation_m: Floats
    """[event]"""


def compare(one: Field, other: Field, footprint: Footprint, depths_m: Floats) -> tuple[Floats, Floats]:
    """Correlation, and the slope of `other` against `one`, [phase, depth], at all points under the network.

    Unsampled points count too, so that a data set cannot score well by seeing little. NaN if either is flat.
    """
    across_m = (
        (np.arange(_SCORED_ACROSS) + 0.5 - _SCORED_ACROSS / 2) * 2.4 * footprint.radius_m / _SCORED_ACROSS
    )
    x_m, y_m = np.meshgrid(across_m, across_m)
    under = footprint.holds(x_m, y_m)
    a, b = (field.columns(x_m[under], y_m[under], depths_m).astype(np.float64) for field in (one, other))
    with np.errstate(all="ignore"):
        a, b = (values - values.sum(axis=1, keepdims=True) / under.sum() for values in (a, b))
        aa, ab, bb = (a * a).sum(axis=1), (a * b).sum(axis=1), (b * b).sum(axis=1)
        return ab / np.sqrt(aa * bb), ab / aa


def set_trial(
    pairs: Arrivals,
    hypocentres: Floats,
    profile: Profile,
    board: Checkerboard,
    noise_s: Floats,
    design: Design,
    random: np.random.Generator,
    progress: Progress = unwatched,
) -> Trial:
    top_m = design.layout.volume.top_m
    anomalies = board.field(
        1.5 * float(np.hypot(*hypocentres[pairs.event, :2].T).max()) + design.layout.radius_m
    )
    tracer = Tracer(profile, anomalies, step_m=min(board.cell_m, board.height_m) / 8, top_m=top_m)
    arrivals = synthetic_times(pairs, hypocentres, tracer, noise_s, random, portion(progress, 0, 2))
    start, volume = wrong_start(profile, 3 * board.height_m), Volume.around(arrivals, top_m)
    layout, forgotten = replace(design.layout, volume=volume), np.full(hypocentres.shape, np.nan)
    first, _ = locate(arrivals, start, layout, design.rules, forgotten, portion(progress, 1, 2))
    return Trial(arrivals, profile, anomalies, hypocentres, start, first.fit.hypocentres, volume)


def recover(
    trial: Trial,
    events: Mask,
    design: Design,
    iterations: tuple[int, int],
    progress: Progress = unwatched,
) -> Recovery:
    """Run the 1-D and the 3-D stage, for so many `iterations` each, on some of a trial's events."""
    arrivals, layout = trial.arrivals.of_events(events), replace(design.layout, volume=trial.volume)
    start, _ = optimise(
        arrivals,
        trial.start_profile,
        trial.first_hypocentres,
        layout,
        design.rules,
        iterations[0],
        between(progress, 0, 0.2),
    )
    found = invert(
        arrivals,
        start,
        replace(design, layout=layout),
        iterations[1],
        between(progress, 0.2, 1),
    )
    mislocation_m = np.linalg.norm((found.fit.hypocentres - trial.true_hypocentres)[:, :3], axis=1)
    return Recovery(
        found, Misfit.of(arrivals, found.fit), arrivals.per_event(found.fit.used) > 0, mislocation_m
    )
