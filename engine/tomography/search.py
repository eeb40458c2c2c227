"""Location by grid search in travel-time tables. It needs no first guess, and withstands gross errors."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from asperity.engine.arrays import Floats, Indices
from asperity.engine.jit import vector_kernel
from asperity.engine.progress import Progress, unwatched
from asperity.engine.threads import map_threads
from asperity.engine.tomography.arrivals import Arrivals
from asperity.engine.tomography.first_arrivals import fill_times, staircase
from asperity.engine.tomography.frame import EARTH_CURVATURE_PER_M, flattened_m
from asperity.engine.tomography.profile import P, Profile, S

DEEPEST_M = 750e3
_FARTHEST_M = 1500e3
_DEPTHS, _DISTANCES, _STATION_LEVELS = 64, 128, 3
_COARSE_PICKS = 24
_EVENTS_PER_TASK = 32


@dataclass(frozen=True)
class Volume:
    """Where sources may lie: below `top_m`, and within `reach_m` of the map's centre."""

    top_m: float
    reach_m: float

    @classmethod
    def around(cls, arrivals: Arrivals, top_m: float) -> "Volume":
        """Ten network radii, or half as far again as the longest S−P time points, at 8 km a second."""
        radius_m = np.hypot(*arrivals.station_m[arrivals.station, :2].T).max()
        firsts = np.unique(arrivals.event, return_index=True)[1]
        lag_s = (
            np.maximum.reduceat(arrivals.time_s, firsts) - np.minimum.reduceat(arrivals.time_s, firsts)
        ).max()
        return cls(
            float(top_m), float(np.clip(max(10 * radius_m, radius_m + 12e3 * lag_s), 10e3, _FARTHEST_M))
        )

    @property
    def bottom_m(self) -> float:
        return min(self.top_m + self.reach_m, DEEPEST_M)

    def confine(self, hypocentres: Floats) -> Floats:
        confined = hypocentres.copy()
        confined[:, :2] /= np.maximum(np.hypot(*confined[:, :2].T) / self.reach_m, 1.0)[:, None]
        confined[:, 2] = confined[:, 2].clip(self.top_m, self.bottom_m)
        return confined


class _Tables(NamedTuple):
    """Depth and distance go in even steps of their square roots, so finely where they are small."""

    time_s: Floats
    """[phase, source depth, distance, station level]"""
    top_m: float
    bottom_m: float
    reach_m: float


@vector_kernel
def _median(values: Floats, count: int) -> float:
    """By Hoare's selection, which reorders the values."""
    low, high, middle = 0, count - 1, count // 2
    while low < high:
        pivot, i, j = values[middle], low, high
        while i <= j:
            while values[i] < pivot:
                i += 1
            while values[j] > pivot:
                j -= 1
            if i <= j:
                values[i], values[j] = values[j], values[i]
                i, j = i + 1, j - 1
        low, high = i if j < middle else low, j if middle < i else high
    return float(values[middle])


@vector_kernel
def _misfit(
    tables: _Tables, picks: Floats, x: float, y: float, z: float, work: Floats
) -> tuple[float, float]:
    """Σ |residual| about the median residual, and that median, which is the origin time.

    A pick is (station x, y, level, phase, time, weight). Distances are taken on the map, good to 0.5 %.
    """
    times, count = tables.time_s, picks.shape[0]
    row = np.sqrt((z - tables.top_m) / (tables.bottom_m - tables.top_m)) * (_DEPTHS - 1)
    i = min(int(row), _DEPTHS - 2)
    p = (row * row - i * i) / (2 * i + 1)
    per_metre = (_DISTANCES - 1) ** 2 / (2 * tables.reach_m)
    for n in range(count):
        column = np.sqrt((x - picks[n, 0]) ** 2 + (y - picks[n, 1]) ** 2) * per_metre
        j, k = min(int(np.sqrt(column)), _DISTANCES - 2), min(int(picks[n, 2]), _STATION_LEVELS - 2)
        q, r, w = (column - j * j) / (2 * j + 1), picks[n, 2] - k, int(picks[n, 3])
        time = 0.0
        for level, share in ((k, 1 - r), (k + 1, r)):
            upper = (1 - q) * times[w, i, j, level] + q * times[w, i, j + 1, level]
            lower = (1 - q) * times[w, i + 1, j, level] + q * times[w, i + 1, j + 1, level]
            time += share * (upper + p * (lower - upper))
        work[0, n] = work[1, n] = picks[n, 4] - time
    origin, total = _median(work[1], count), 0.0
    for n in range(count):
        total += picks[n, 5] * abs(work[0, n] - origin)
    return total, origin


@vector_kernel
def _descend(tables: _Tables, picks: Floats, best: Floats, step: float, least: float, work: Floats) -> float:
    """Move `best` (x, y, depth, time) to the lowest of its 26 neighbours, halving the step when none is."""
    lowest, best[3] = _misfit(tables, picks, best[0], best[1], best[2], work)
    for _ in range(60):
        x0, y0, z0, before = best[0], best[1], best[2], lowest
        for n in range(27):
            x, y, z = x0 + step * (n // 9 - 1), y0 + step * (n // 3 % 3 - 1), z0 + step * (n % 3 - 1)
            if n != 13 and x * x + y * y <= tables.reach_m**2:
                z = min(max(z, tables.top_m), tables.bottom_m)
                misfit, origin = _misfit(tables, picks, x, y, z, work)
                if misfit < lowest:
                    lowest, best[0], best[1], best[2], best[3] = misfit, x, y, z, origin
        if lowest == before:
            step /= 2
            if step < least:
                break
    return lowest


@vector_kernel
def _search(tables: _Tables, picks: Floats, starts: Indices, rings: Floats, found: Floats) -> None:
    """Scan rings round an early station, then descend from the best point in each of three depth bands.

    found[event] comes in as (a guess, whether there is one) and goes out as the hypocentre.
    """
    work, seeds = np.empty((2, picks.shape[0])), np.empty((4, 6))
    for event in range(found.shape[0]):
        own = picks[starts[event] : starts[event + 1]]
        few = own[:: (own.shape[0] - 1) // _COARSE_PICKS + 1].copy()
        first = own[min(1, own.shape[0] - 1)]  # The very earliest is too often a blunder.
        seeds[:, 5] = 1e30
        for level in range(rings.size):
            z, band = min(tables.top_m + rings[level], tables.bottom_m), 3 * level // rings.size
            for n in range(12 * rings.size):
                radius, angle = rings[n // 12], (n % 12 + 0.5 * (n // 12)) * np.pi / 6
                x, y = first[0] + radius * np.sin(angle), first[1] + radius * np.cos(angle)
                if radius > 0.2 * rings[level] and x * x + y * y <= tables.reach_m**2:
                    misfit = _misfit(tables, few, x, y, z, work)[0]
                    if misfit < seeds[band, 5]:
                        seeds[band, 0], seeds[band, 1], seeds[band, 2] = x, y, z
                        seeds[band, 4], seeds[band, 5] = 0.25 * max(radius, rings[level]), misfit
        if found[event, 3]:
            seeds[3, 0], seeds[3, 1], seeds[3, 2] = found[event, 0], found[event, 1], found[event, 2]
            seeds[3, 4], seeds[3, 5] = rings[0], 0.0
        best = 0
        for seed in range(4):
            if seeds[seed, 5] < 1e30:
                _descend(tables, few, seeds[seed], seeds[seed, 4], rings[0] / 2, work)
                seeds[seed, 5] = _descend(tables, own, seeds[seed], rings[0] / 2, rings[0] / 8, work)
                best = seed if seeds[seed, 5] < seeds[best, 5] else best
        for axis in range(4):
            found[event, axis] = seeds[best, axis]


def _tables(profile: Profile, volume: Volume, levels_m: Floats) -> _Tables:
    depth_m = volume.top_m + (volume.bottom_m - volume.top_m) * np.linspace(0, 1, _DEPTHS) ** 2
    range_m = 2 * volume.reach_m * np.linspace(0, 1, _DISTANCES) ** 2
    source_m, station_m = (flattened_m(z, EARTH_CURVATURE_PER_M) for z in (depth_m, levels_m))
    time_s = np.empty((2, _DEPTHS, _DISTANCES, _STATION_LEVELS))

    def fill(phase: int) -> None:
        fill_times(
            staircase(profile, phase, EARTH_CURVATURE_PER_M), source_m, station_m, range_m, time_s[phase]
        )

    map_threads(fill, (P, S))
    return _Tables(time_s, float(volume.top_m), float(volume.bottom_m), float(volume.reach_m))


def grid_search(
    arrivals: Arrivals, profile: Profile, volume: Volume, guesses: Floats, progress: Progress = unwatched
) -> Floats:
    """Hypocentres [event, (x, y, depth, time)]. A guess that is not NaN is one more starting point."""
    station_m = arrivals.station_m[arrivals.station]
    levels_m = np.linspace(station_m[:, 2].min(), station_m[:, 2].max() + 1, _STATION_LEVELS)
    tables = _tables(profile, volume, levels_m)
    level = np.interp(station_m[:, 2], levels_m, np.arange(_STATION_LEVELS))
    # S residuals are larger, by about Vp/Vs.
    weight = np.sqrt(arrivals.weight) * np.where(arrivals.phase == S, 0.6, 1.0)
    picks = np.column_stack([station_m[:, :2], level, arrivals.phase, arrivals.time_s, weight])
    picks = picks[np.lexsort((arrivals.time_s, arrivals.event))]
    nearest_m = np.clip(np.median(np.hypot(*station_m[:, :2].T)) / 12, 20.0, volume.reach_m / 100)
    rings_m = np.geomspace(nearest_m, 0.8 * volume.reach_m, 12)

    found = volume.confine(np.nan_to_num(guesses[:, :3]))
    found = np.column_stack([found, np.isfinite(guesses).all(axis=1).astype(np.float64)])
    events, firsts = np.unique(arrivals.event, return_index=True)
    starts = np.append(firsts, arrivals.event.size)

    def search_some(first: int) -> None:
        some, span = events[first : first + _EVENTS_PER_TASK], starts[first : first + _EVENTS_PER_TASK + 1]
        _search(tables, picks[span[0] : span[-1]], span - span[0], rings_m, part := found[some])
        found[some] = part

    map_threads(search_some, range(0, events.size, _EVENTS_PER_TASK), progress=progress)
    return found
