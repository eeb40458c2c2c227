"""The 1-D stage: first locations, then grid search alternating with improvement of the P and S profiles."""

from dataclasses import dataclass, replace

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.progress import Progress, portion, unwatched
from asperity.engine.tomography.arrivals import Arrivals, Fit, Misfit, Rules, Tolerance, scatter_s
from asperity.engine.tomography.grid import Grid
from asperity.engine.tomography.layout import Layout
from asperity.engine.tomography.location import (
    move_prior_per_m2,
    relocate,
    residuals_s,
    source_derivatives,
    trace_picks,
)
from asperity.engine.tomography.nodes import level_nodes
from asperity.engine.tomography.profile import ABOVE_M, P, Profile
from asperity.engine.tomography.rays import Rays
from asperity.engine.tomography.search import grid_search
from asperity.engine.tomography.system import Equations, Restraint, Unknowns, solve

_LOCATION_STEPS = 10
_INDEPENDENT_PICKS = 50  # Residuals of a 1-D model are mostly 3-D structure, which many picks share.
_LEVEL_CHANGE = 0.03  # The difference expected between the changes at neighbouring levels.
_LSQR_TOLERANCE = 1e-6  # The system is small, and its shallow levels converge last.
_LARGEST_CHANGE = 0.2


@dataclass(frozen=True, eq=False)
class Located:
    profile: Profile
    fit: Fit
    tolerance: Tolerance


def locate(
    arrivals: Arrivals,
    profile: Profile,
    layout: Layout,
    rules: Rules,
    guesses: Floats,
    progress: Progress = unwatched,
    *,
    search: bool = True,
) -> tuple[Located, Rays]:
    """Grid search, in which `guesses` compete unless they are NaN, and then refinement with exact rays."""
    found = (
        grid_search(arrivals, profile, layout.volume, guesses, portion(progress, 0, 2)) if search else guesses
    )
    tracer = layout.tracer(profile)
    scatter = scatter_s(residuals_s(arrivals, found, trace_picks(tracer, arrivals, found)), arrivals.phase)
    found, rays = relocate(
        tracer, arrivals, found, scatter, layout.volume, _LOCATION_STEPS, portion(progress, 1, 2)
    )
    residual_s = residuals_s(arrivals, found, rays)
    tolerance = rules.tolerance(arrivals, residual_s)
    return Located(profile, Fit(found, residual_s, tolerance.usable(arrivals, residual_s)), tolerance), rays


def equations_of(arrivals: Arrivals, fit: Fit, rays: Rays, tolerance: Tolerance, data_s: Floats) -> Equations:
    prior_s2 = tolerance.scatter_s[P] ** 2 * move_prior_per_m2(arrivals, fit.hypocentres)
    return Equations(
        arrivals, tolerance.row_weights(arrivals, fit), data_s, source_derivatives(rays), prior_s2
    )


def _improved(
    arrivals: Arrivals, now: Located, rays: Rays, levels_m: Floats, radius_m: float
) -> tuple[Profile, Floats]:
    """Station terms are solved for and dropped, lest a slow body under a summit pass for a slow layer."""
    grid = Grid(np.array([-1.0, 1.0]), np.array([-1.0, 1.0]), levels_m)
    nodes = level_nodes(grid)
    smoothing_s = (
        now.tolerance.scatter_s[P] * np.sqrt(now.fit.used.sum() / _INDEPENDENT_PICKS) / _LEVEL_CHANGE
    )
    zero = Unknowns(
        np.zeros(nodes.points.size), np.zeros((2, len(arrivals.station_m))), 0 * now.fit.hypocentres
    )
    equations = equations_of(arrivals, now.fit, rays, now.tolerance, now.fit.residual_s)
    range_m = np.hypot(
        *(now.fit.hypocentres[arrivals.event, :2] - arrivals.station_m[arrivals.station, :2]).T
    )
    # Long rays count less, as in LOTOS: they gather more 3-D structure, from poorer locations.
    change = solve(
        replace(equations, weight=equations.weight / np.maximum(range_m / radius_m, 1)),
        rays.times_in(grid) @ nodes.spread,
        nodes,
        Restraint(
            np.full(2, smoothing_s),
            np.full(2, smoothing_s / 10),
            station_damping=np.ones(2),
        ),
        zero,
        _LSQR_TOLERANCE,
    )
    log_change = change.at_nodes.reshape(2, -1)
    if not now.fit.used[arrivals.phase != P].any():  # Without S picks, keep Vp/Vs.
        log_change = log_change[[P, P]]
    part = _LARGEST_CHANGE / max(np.abs(log_change).max(), _LARGEST_CHANGE)
    return now.profile.changed(levels_m, part * log_change), now.fit.hypocentres + part * change.moves


def _spread_s(arrivals: Arrivals, residual_s: Floats) -> float:
    """The mean size of the residuals about each station's mean."""
    term = 2 * arrivals.station + arrivals.phase
    means_s = np.bincount(term, residual_s) / (np.bincount(term) + 1)
    return float(np.abs(residual_s - means_s[term]).mean())


def optimise(
    arrivals: Arrivals,
    start: Profile,
    hypocentres: Floats,
    layout: Layout,
    rules: Rules,
    iterations: int,
    progress: Progress = unwatched,
) -> tuple[Located, list[Misfit]]:
    """The iteration with the smallest residuals, and the misfit of each, the start model's first."""
    now, rays = locate(arrivals, start, layout, rules, hypocentres, search=False)
    levels_m = layout.levels_m(float(rays.points_m[:, 2].max()))
    interfaces_m = start.interfaces_m[start.interfaces_m < levels_m[-1]]
    levels_m = np.unique(np.concatenate([levels_m, interfaces_m - ABOVE_M, interfaces_m]))
    tried, cap_s = [now], now.tolerance.limit_s[arrivals.phase]
    for done in range(iterations):
        profile, moved = _improved(arrivals, now, rays, levels_m, layout.radius_m)
        watch = portion(progress, done, iterations)
        # By the second change the model is nearly final, so look once more for a better basin.
        now, rays = locate(arrivals, profile, layout, rules, moved, watch, search=done == 1)
        tried.append(now)
    best = min(tried, key=lambda each: _spread_s(arrivals, each.fit.residual_s.clip(-cap_s, cap_s)))
    return best, [Misfit.of(arrivals, each.fit) for each in tried]
