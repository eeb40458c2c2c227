"""Refines hypocentres with bent rays, by damped Gauss-Newton steps that gross errors cannot pull."""

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.progress import Progress, portion, unwatched
from asperity.engine.tomography.arrivals import Arrivals
from asperity.engine.tomography.rays import Rays, Tracer
from asperity.engine.tomography.search import Volume

_SETTLED = 0.05  # Of the chance scatter of the misfit: a smaller gain is not worth another step.
_CAUCHY = 2.4  # Times the scatter: 95 % as efficient as least squares on Gaussian errors.
_FREE_MOVE = 0.1  # Of the distance to the stations: a move this long costs as much as one pick's variance.


def trace_picks(
    tracer: Tracer, arrivals: Arrivals, hypocentres: Floats, progress: Progress = unwatched
) -> Rays:
    station_m = arrivals.station_m[arrivals.station]
    return tracer.trace(hypocentres[arrivals.event, :3], station_m, arrivals.phase, progress)


def residuals_s(arrivals: Arrivals, hypocentres: Floats, rays: Rays) -> Floats:
    return np.asarray(arrivals.time_s - hypocentres[arrivals.event, 3] - rays.time_s)


def source_derivatives(rays: Rays) -> Floats:
    """∂(arrival time)/∂(x, y, depth, origin time)"""
    return np.column_stack([rays.source_slope_s_m, np.ones(rays.time_s.size)])


def normal_matrices(arrivals: Arrivals, rows: Floats) -> Floats:
    """Σ row ⊗ row for each event."""
    normal = np.empty((arrivals.event_count, 4, 4))
    for i, j in zip(*np.triu_indices(4), strict=True):
        normal[:, i, j] = normal[:, j, i] = arrivals.per_event(rows[:, i] * rows[:, j])
    return normal


def move_prior_per_m2(arrivals: Arrivals, hypocentres: Floats) -> Floats:
    """Inverse variances [event, 4, 4] that keep a step within the range where travel times are linear."""
    offset_m = hypocentres[arrivals.event, :3] - arrivals.station_m[arrivals.station]
    nearness = arrivals.per_event(1 / (np.linalg.norm(offset_m, axis=1) + 100.0))
    per_m = np.maximum(nearness / np.maximum(arrivals.per_event(), 1), 1e-7) / _FREE_MOVE
    return np.asarray(per_m[:, None, None] ** 2 * np.diag([1.0, 1.0, 1.0, 0.0]) + np.diag([0, 0, 0, 1e-6]))


def relocate(
    tracer: Tracer,
    arrivals: Arrivals,
    hypocentres: Floats,
    scatter_s: Floats,
    volume: Volume,
    most_steps: int,
    progress: Progress = unwatched,
) -> tuple[Floats, Rays]:
    """Minimise Σ weight ln(1 + (residual / 2.4 scatter)²) for each event. Also returns the final rays."""
    hypocentres = volume.confine(hypocentres)
    rays = trace_picks(tracer, arrivals, hypocentres, portion(progress, 0, 3))
    caution = np.ones(arrivals.event_count)

    def misfit(picks: Arrivals, residual_s: Floats) -> Floats:
        ratio = residual_s / (_CAUCHY * scatter_s[picks.phase])
        return picks.per_event(picks.weight * _CAUCHY**2 * np.log1p(ratio**2))

    moving = arrivals.per_event() > 0
    for done in range(most_steps):
        residual_s, scale_s = residuals_s(arrivals, hypocentres, rays), scatter_s[arrivals.phase]
        root = np.sqrt(arrivals.weight / (1 + (residual_s / (_CAUCHY * scale_s)) ** 2)) / scale_s
        rows = source_derivatives(rays) * root[:, None]
        normal = normal_matrices(arrivals, rows)
        normal += move_prior_per_m2(arrivals, hypocentres) * caution[:, None, None]
        pull = np.column_stack([arrivals.per_event(column * root * residual_s) for column in rows.T])
        step = np.linalg.solve(normal, pull[..., None])[..., 0]
        # A source at the surface that would rise moves along the surface instead.
        normal[(hypocentres[:, 2] <= volume.top_m) & (step[:, 2] < 0), 2, 2] *= 1e9
        step = np.linalg.solve(normal, pull[..., None])[..., 0]
        moving &= (step * pull).sum(axis=1) > _SETTLED * np.sqrt(arrivals.per_event())
        if not moving.any():
            break
        chosen = np.flatnonzero(moving[arrivals.event])
        picks, trial = arrivals.picks(chosen), volume.confine(hypocentres + step)
        trial_rays = trace_picks(tracer, picks, trial, portion(portion(progress, 1, 2), done, most_steps))
        better = moving & (
            misfit(picks, residuals_s(picks, trial, trial_rays)) < misfit(arrivals, residual_s)
        )
        hypocentres[better] = trial[better]
        accepted = np.flatnonzero(better[picks.event])
        rays = rays.replaced(chosen[accepted], trial_rays, accepted)
        # After a failure, damp enough to shorten the step: its own gain sets the scale.
        length = np.einsum("ei,eij,ej->e", step, move_prior_per_m2(arrivals, hypocentres), step)
        shortening = 3 * (step * pull).sum(axis=1) / np.maximum(length, 1e-12)
        caution = np.where(better, caution / 3, caution + np.minimum(shortening, 1e12))
    return hypocentres, rays
