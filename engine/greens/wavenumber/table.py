"""The fundamental responses that a study needs, computed once and kept."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import fft

from asperity.engine import limits
from asperity.engine.arrays import Floats, Floats32, Indices, Mask
from asperity.engine.earth.model import LayeredModel
from asperity.engine.errors import InputError
from asperity.engine.greens.wavenumber.bessel import SMALLER
from asperity.engine.greens.wavenumber.medium import check_solid, slowest_wave_m_s
from asperity.engine.greens.wavenumber.solver import (
    SHALLOWEST_M,
    Accuracy,
    TimeWindow,
    fundamental_responses,
)
from asperity.engine.progress import Progress, portion, unwatched
from asperity.engine.signal.band import band_limit
from asperity.engine.source.points import SourcePoints

DISTANCE_NODES = limits.Limit("distances in a table of Green's functions", 1_000_000)

# A study's window may end while waves still pass, so this damps more than the solver's standard.
_ACCURACY = Accuracy(period_factor=1.25, decay_limit=14.0, damping=1.7)
_PRECURSOR_PERIODS = 6.0  # Of the highest frequency: how far the band limit spreads an arrival each way.
_TAPER_TAIL = 1.1  # At this times the highest frequency the band limit is down to 5e-6.
_TAPS = 6
_NODES_PER_WAVELENGTH = 3.5
_NEAR_FIELD_STEP = 0.12  # Of the distance from the hypocentre.


@dataclass(frozen=True)
class Site:
    """A station on the surface, in the flat frame of the source points."""

    north_m: float
    east_m: float
    model: int = 0


@dataclass(frozen=True, eq=False)
class GreensTable:
    """Band-limited ground velocity due to a step of 1 N m at time zero."""

    fundamentals: Floats32
    """(row, 10, sample), in m/s. A row is one model, depth and distance."""
    first_rows: Indices
    weights: Floats32
    """(point, site) and (point, site, tap): a path's response is a weighted sum of consecutive rows."""
    azimuths_rad: Floats
    """(point, site), from the point to the site."""
    dt_s: float
    first_sample: int
    """The first sample's time over `dt_s`. It is negative: the table starts before anything arrives."""
    highest_hz: float
    moved_down: int
    """How many points were shallower than 100 m and were computed at that depth."""

    @property
    def times_s(self) -> Floats:
        return (self.first_sample + np.arange(self.fundamentals.shape[-1], dtype=np.float64)) * self.dt_s

    @property
    def warnings(self) -> list[str]:
        if not self.moved_down:
            return []
        count = "One source point is" if self.moved_down == 1 else f"{self.moved_down} source points are"
        return [f"{count} shallower than {SHALLOWEST_M:g} m, and moved down to that depth."]


@dataclass(frozen=True, eq=False)
class _Plan:
    """The distances at which one model is solved, and how each (point, site) is made from them."""

    distances_m: Floats
    wanted: Mask
    first_rows: Indices
    weights: Floats32


def _plan(nodes_m: Floats, first_nodes: Indices, weights: Floats32, depth_of_point: Indices) -> _Plan:
    """Keep only the nodes that some path uses at each depth."""
    wanted = np.zeros((depth_of_point.max() + 1, nodes_m.size), bool)
    for tap in range(weights.shape[-1]):
        wanted[depth_of_point[:, None], first_nodes + tap] = True
    rows, used = np.cumsum(wanted).reshape(wanted.shape) - 1, wanted.any(axis=0)
    return _Plan(nodes_m[used], wanted[:, used], rows[depth_of_point[:, None], first_nodes], weights)


def _exact_plan(distances_m: Floats, depth_of_point: Indices) -> _Plan:
    nodes_m, nodes = np.unique(distances_m, return_inverse=True)
    return _plan(nodes_m, nodes, np.ones((*distances_m.shape, 1), np.float32), depth_of_point)


def _interpolating_plan(
    distances_m: Floats, depth_of_point: Indices, shallowest_m: float, wavelength_m: float
) -> _Plan:
    """Lagrange interpolation, on nodes that resolve the shortest wave and close in on the near field."""
    step_m = wavelength_m / _NODES_PER_WAVELENGTH
    DISTANCE_NODES.check(distances_m.max() / step_m, SMALLER)
    near_m = [0.0]
    while (near_step_m := _NEAR_FIELD_STEP * np.hypot(near_m[-1], shallowest_m)) < step_m:
        near_m.append(near_m[-1] + near_step_m)
    far_count = int(max(distances_m.max() - near_m[-1], 0) / step_m) + _TAPS
    nodes_m = np.append(near_m, near_m[-1] + step_m * np.arange(1, far_count))
    first_nodes = np.maximum(np.searchsorted(nodes_m, distances_m) - _TAPS // 2, 0)
    weights = np.ones((*distances_m.shape, _TAPS), np.float32)
    for tap in range(_TAPS):
        for other in set(range(_TAPS)) - {tap}:
            other_m = nodes_m[first_nodes + other]
            weights[..., tap] *= (distances_m - other_m) / (nodes_m[first_nodes + tap] - other_m)
    return _plan(nodes_m, first_nodes, weights, depth_of_point)


def compute_table(
    models: Sequence[LayeredModel],
    points: SourcePoints,
    sites: Sequence[Site],
    *,
    highest_hz: float,
    dt_s: float,
    first_s: float,
    last_s: float,
    progress: Progress = unwatched,
) -> GreensTable:
    """Responses from every point to every site, times `band_limit`, over at least `first_s` to `last_s`."""
    if not (len(points) and sites):
        raise InputError("there is no source point or no station", "Give at least one of each")
    if highest_hz * dt_s > 0.5 + 1e-9:
        raise InputError(
            f"the highest frequency, {highest_hz:g} Hz, is above the Nyquist frequency, {0.5 / dt_s:g} Hz",
            "Lower it, or sample more finely",
        )
    limits.check_memory(120.0 * len(points) * len(sites), "The source-station geometry", SMALLER)
    north_m = np.array([site.north_m for site in sites]) - points.north_m[:, None]
    east_m = np.array([site.east_m for site in sites]) - points.east_m[:, None]
    distances_m = np.hypot(north_m, east_m).round(3)
    depths_m, depth_of_point = np.unique(np.maximum(points.depth_m, SHALLOWEST_M), return_inverse=True)
    model_of_site = np.array([site.model for site in sites])
    groups = [(models[index], model_of_site == index) for index in np.unique(model_of_site)]
    for model, _ in groups:
        check_solid(model)

    plans = [
        _interpolating_plan(
            distances_m[:, own], depth_of_point, depths_m[0], slowest_wave_m_s(model, highest_hz) / highest_hz
        )
        for model, own in groups
    ]
    # Interpolating costs time at every use, so it has to save a good part of the work.
    if np.unique(distances_m).size <= 2 * sum(plan.distances_m.size for plan in plans):
        plans = [_exact_plan(distances_m[:, own], depth_of_point) for _, own in groups]

    spread_s = _PRECURSOR_PERIODS / highest_hz
    lead = int(np.ceil(spread_s / dt_s))
    first_sample = min(int(np.floor(first_s / dt_s)), -lead)
    count = max(int(np.ceil(last_s / dt_s)), 0) + 1 - first_sample
    limits.WINDOW_SAMPLES.check(count, SMALLER)
    row_count = sum(int(plan.wanted.sum()) for plan in plans)
    limits.check_memory(80.0 * row_count * count, "The Green's functions", SMALLER)
    fundamentals = np.zeros((row_count, 10, count), np.float32)
    first_rows = np.empty(distances_m.shape, np.int64)
    weights = np.empty((*distances_m.shape, plans[0].weights.shape[-1]), np.float32)
    row, silent = 0, -lead - first_sample
    for index, ((model, own), plan) in enumerate(zip(groups, plans, strict=True)):
        # Solve until the main waves have passed, even if fewer samples are kept: they would wrap round.
        passed_s = np.hypot(plan.distances_m[-1], depths_m[-1]) / slowest_wave_m_s(model, highest_hz / 4)
        solved = fft.next_fast_len(max(count - silent, int(passed_s / dt_s) + lead) + lead, real=True)
        traces = fundamental_responses(
            model,
            depths_m,
            plan.distances_m,
            TimeWindow(dt_s, solved, _TAPER_TAIL * highest_hz, -lead * dt_s),
            partial(band_limit, highest_hz=highest_hz),
            accuracy=_ACCURACY,
            wanted=plan.wanted,
            progress=portion(progress, index, len(plans)),
        )
        fundamentals[row : row + len(traces), :, silent:] = traces[..., : count - silent]
        first_rows[:, own], weights[:, own] = row + plan.first_rows, plan.weights
        row += len(traces)
    moved_down = int(np.count_nonzero(points.depth_m < SHALLOWEST_M))
    azimuths_rad = np.arctan2(east_m, north_m)
    return GreensTable(
        fundamentals, first_rows, weights, azimuths_rad, dt_s, first_sample, highest_hz, moved_down
    )
