"""Synthetic data for tests of resolution: checkerboards, added events, noise and a wrong start model."""

from dataclasses import dataclass, replace

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.progress import Progress, unwatched
from asperity.engine.tomography.arrivals import Arrivals
from asperity.engine.tomography.grid import Field, Grid
from asperity.engine.tomography.location import trace_picks
from asperity.engine.tomography.profile import P, Profile, S
from asperity.engine.tomography.rays import Tracer

_LAYERS = 6
_MOST_CELLS = 60  # On each side of the centre.
_EDGE = 0.1  # Of a cell: the width over which the sign changes, so that bending has a gradient to follow.
_MOST_P_PICKS, _LEAST_PICKS, _S_SHARES = 50, 20, (0.2, 0.6)
_ORIGIN_TIME_BIAS_S = 5.0


@dataclass(frozen=True)
class Checkerboard:
    """Cells of alternating sign, six layers deep, with one under the map's centre, from sea level down."""

    cell_m: float
    height_m: float
    amplitude: float

    def field(self, extent_m: float) -> Field:
        """It goes on far outside the network, so that rays from outside gather delays as real ones do."""

        def axis(first: int, last: int, size_m: float) -> tuple[Floats, Floats]:
            edges = np.arange(first, last + 1)
            signs = np.concatenate([[0.0], np.repeat((-1.0) ** edges[:-1], 2), [0.0]])
            return (edges[:, None] + np.array([-_EDGE, _EDGE]) / 2).ravel() * size_m, signs

        count = min(int(extent_m / self.cell_m) + 1, _MOST_CELLS)
        across_m, sideways = axis(-count, count, self.cell_m)
        depth_m, downwards = axis(0, _LAYERS, self.height_m)
        across_m -= self.cell_m / 2
        downwards[0] = 1.0  # The top layer includes the mountains.
        values = np.log1p(self.amplitude * sideways[:, None, None] * sideways[:, None] * downwards)
        return Field(Grid(across_m, across_m, depth_m), np.array([values, values], np.float32))


def wrong_start(true: Profile, depth_m: float) -> Profile:
    """P is 4 % slow at the surface and 2 % fast below `depth_m`; Vp/Vs is off as 1.74 is from 1.70."""
    p_change = np.array([-0.04, 0.02])
    return true.changed(np.array([0.0, depth_m]), np.array([p_change, p_change - np.log(1.74 / 1.70)]))


def with_added_events(
    arrivals: Arrivals, hypocentres: Floats, count: int, radius_m: float, random: np.random.Generator
) -> tuple[Arrivals, Floats]:
    """Adds events spread evenly within `radius_m`, at depths drawn from those of the catalogue.

    As in the paper, each has P at up to 50 random stations, S at 20 to 60 % of those, and 20 picks or more.
    """
    stations = np.unique(arrivals.station)
    most_p = min(_MOST_P_PICKS, stations.size)
    distance_m, azimuth = radius_m * np.sqrt(random.random(count)), random.uniform(0, 2 * np.pi, count)
    depth_m = random.choice(hypocentres[np.unique(arrivals.event), 2], count)
    added = np.column_stack(
        [distance_m * np.sin(azimuth), distance_m * np.cos(azimuth), depth_m, np.zeros(count)]
    )
    rows = [np.column_stack([arrivals.event, arrivals.station, arrivals.phase])]
    while len(rows) <= count:
        with_p = random.permutation(stations)[: random.integers(1, most_p + 1)]
        with_s = with_p[: round(with_p.size * random.uniform(*_S_SHARES))]
        if with_p.size + with_s.size >= min(_LEAST_PICKS, most_p):
            phase = np.repeat([P, S], [with_p.size, with_s.size])
            event = np.full(phase.size, arrivals.event_count + len(rows) - 1)
            rows.append(np.column_stack([event, np.concatenate([with_p, with_s]), phase]))
    event, station, phase = np.ascontiguousarray(np.concatenate(rows).T)
    weight = np.concatenate([arrivals.weight, np.ones(event.size - arrivals.event.size)])
    more = Arrivals(
        arrivals.station_m, arrivals.event_count + count, event, station, phase, 0 * weight, weight
    )
    return more, np.vstack([hypocentres, added])


def synthetic_times(
    pairs: Arrivals,
    hypocentres: Floats,
    tracer: Tracer,
    noise_s: Floats,
    random: np.random.Generator,
    progress: Progress = unwatched,
) -> Arrivals:
    """Traced times with a random origin time for each event, and noise of RMS `noise_s[phase]`.

    The noise is Laplace's, which has the long tails of real picking errors.
    """
    travel_s = trace_picks(tracer, pairs, hypocentres, progress).time_s
    origin_s = random.uniform(-_ORIGIN_TIME_BIAS_S, _ORIGIN_TIME_BIAS_S, pairs.event_count)
    errors_s = random.laplace(size=travel_s.size) * noise_s[pairs.phase] / np.sqrt(2)
    return replace(pairs, time_s=travel_s + origin_s[pairs.event] + errors_s)
