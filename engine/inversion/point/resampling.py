"""How much the answer depends on the stations: jackknife and bootstrap.

Errors of the crustal model are shared by all samples and components of a station, so whole stations are
resampled. Each station's normal equations are kept apart; any resample is then a weighted sum of them.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, stdtrit

from asperity.engine.arrays import Floats, Indices
from asperity.engine.greens.provider import GreensProvider
from asperity.engine.inversion.point.mechanisms import SourceType, explained_energy
from asperity.engine.inversion.point.normal_equations import elementary_synthetics, weighted_twice
from asperity.engine.inversion.point.polarities import PolarityConstraint
from asperity.engine.inversion.point.solution import PointSolution
from asperity.engine.progress import Progress, unwatched
from asperity.engine.source.tensor import MomentTensor

CONFIDENCE = 0.9
_RIVAL_CELLS = 160  # Only cells that fit well with all stations can win with some.
_RIVALS_PER_SOURCE = 8


@dataclass(frozen=True, eq=False)
class Ensemble:
    """The summed tensor, centroid depth and centroid time of each resample."""

    tensors_nm: Floats
    depths_m: Floats
    times_s: Floats

    @property
    def tensors(self) -> list[MomentTensor]:
        return [MomentTensor(components) for components in self.tensors_nm]

    def measures(self, reference: MomentTensor) -> dict[str, Floats]:
        tensors = self.tensors
        return {
            "mw": np.array([tensor.mw for tensor in tensors]),
            "depth_km": self.depths_m / 1e3,
            "dc_percent": np.array([tensor.dc_percent for tensor in tensors]),
            "kagan_deg": np.array([tensor.kagan_angle_deg(reference) for tensor in tensors]),
        }


@dataclass(frozen=True, eq=False)
class Resampling:
    stations: tuple[str, ...]
    jackknife: Ensemble
    """Without each of `stations` in turn."""
    bootstrap: Ensemble
    jackknife_ranges: dict[str, tuple[float, float]]
    bootstrap_intervals: dict[str, tuple[float, float]]
    """At the level `CONFIDENCE`; the Kagan angle's starts at zero."""


def _intervals(measures: dict[str, Floats], station_count: int) -> dict[str, tuple[float, float]]:
    """Percentiles are too narrow for few stations, so they are widened as t widens the normal law."""
    n = station_count
    tail = ndtr(-np.sqrt(n / (n - 1)) * stdtrit(n - 1, (1 + CONFIDENCE) / 2))
    intervals = {}
    for name, values in measures.items():
        levels = (0, 1 - 2 * tail) if name == "kagan_deg" else (tail, 1 - tail)
        low, high = np.quantile(values, levels, method="nearest")
        intervals[name] = (0.0 if name == "kagan_deg" else float(low), float(high))
    return intervals


def _rivals(solution: PointSolution, index: int) -> tuple[Indices, Indices]:
    """The cells to which a subevent may move: none if it was picked, or is one of several."""
    subevent = solution.subevents[index]
    if subevent.picked or len(solution.subevents) > 1:
        return np.array([subevent.point]), np.array([solution.shift_of(subevent)])
    scores = np.where(solution.maps[0].allowed, solution.maps[0].explained, -np.inf)
    shifts = np.argsort(-scores, axis=1)[:, :_RIVALS_PER_SOURCE]
    best = np.take_along_axis(scores, shifts, axis=1)
    order = np.argsort(-best, axis=None)[: min(_RIVAL_CELLS, int(np.isfinite(best).sum()))]
    return order // shifts.shape[1], shifts.ravel()[order]


def resample(
    provider: GreensProvider,
    shifts: Indices,
    solution: PointSolution,
    source_type: SourceType,
    *,
    draws: int,
    seed: int = 0,
    polarities: PolarityConstraint | None = None,
    progress: Progress = unwatched,
) -> Resampling:
    """Needs two stations or more. With several subevents, each keeps its cell and sees the others held."""
    windows = solution.fit.windows
    stations, station_count = windows.stations_used, len(windows.stations_used)
    belongs = np.array(
        [[channel.station == name for channel in windows.channels] for name in stations], float
    )
    drawn = np.random.default_rng(seed).multinomial(
        station_count, np.full(station_count, 1 / station_count), draws
    )
    channel_counts = np.concatenate([1 - np.eye(station_count), drawn]) @ belongs
    tensors, moments = np.zeros((len(channel_counts), 6)), np.zeros(len(channel_counts))
    depth_sums, time_sums = np.zeros_like(moments), np.zeros_like(moments)
    for index, subevent in enumerate(solution.subevents):
        own = elementary_synthetics(
            provider, windows, subevent.point, int(shifts[solution.shift_of(subevent)])
        )
        target = windows.samples - solution.fit.synthetics + np.tensordot(subevent.tensor.ned_nm, own, 1)
        points, columns = _rivals(solution, index)
        grams, projections = _channel_equations(provider, solution, points, shifts[columns], target, progress)
        grams = np.tensordot(channel_counts, grams, 1)
        projections = np.tensordot(channel_counts, projections, 1)
        fitted = source_type.solve(grams, projections)
        best = (np.arange(len(fitted)), explained_energy(grams, projections, fitted).argmax(axis=1))
        chosen = fitted[best]
        if polarities is not None and index == 0:
            chosen = polarities.enforce(grams[best], projections[best], chosen)
        moment = np.array([MomentTensor(components).m0_nm for components in chosen]) + np.finfo(float).tiny
        tensors, moments = tensors + chosen, moments + moment
        depth_sums += moment * solution.points.depth_m[points[best[1]]]
        time_sums += moment * solution.times_s[columns[best[1]]]
    jackknife, bootstrap = (
        Ensemble(tensors[part], (depth_sums / moments)[part].round(6), (time_sums / moments)[part].round(6))
        for part in (slice(station_count), slice(station_count, None))
    )
    ranges = {
        name: (float(v.min()), float(v.max())) for name, v in jackknife.measures(solution.tensor).items()
    }
    intervals = _intervals(bootstrap.measures(solution.tensor), station_count)
    return Resampling(
        stations, jackknife, bootstrap, _holding(ranges, solution), _holding(intervals, solution)
    )


def _holding(
    ranges: dict[str, tuple[float, float]], solution: PointSolution
) -> dict[str, tuple[float, float]]:
    """Resamples take the plain maximum, and the solution may not have: it must still lie in its ranges."""
    own = {
        "mw": solution.tensor.mw,
        "depth_km": solution.depth_m / 1e3,
        "dc_percent": solution.tensor.dc_percent,
    }
    return ranges | {
        name: (min(ranges[name][0], value), max(ranges[name][1], value)) for name, value in own.items()
    }


def _channel_equations(
    provider: GreensProvider,
    solution: PointSolution,
    points: Indices,
    shifts: Indices,
    target: Floats,
    progress: Progress,
) -> tuple[Floats, Floats]:
    """Grams (channel, cell, 6, 6) and projections (channel, cell, 6)."""
    windows = solution.fit.windows
    channel_count, length = windows.samples.shape
    grams = np.empty((channel_count, points.size, 6, 6))
    projections = np.empty((channel_count, points.size, 6))
    weights2 = weighted_twice(windows, np.ones_like(target))[:, None]
    for done, point in enumerate(distinct := np.unique(points)):
        progress(done / distinct.size)
        cells = np.flatnonzero(points == point)
        latest, spread = int(shifts[cells].max()), int(np.ptp(shifts[cells]))
        responses = provider.responses(np.array([point]), -latest, length + spread)[0].swapaxes(0, 1)
        for cell in cells:
            columns = responses[..., latest - shifts[cell] :][..., :length]
            weighted = columns * weights2
            grams[:, cell] = weighted @ columns.swapaxes(1, 2)
            projections[:, cell] = np.einsum("cet,ct->ce", weighted, target)
    return grams, projections
