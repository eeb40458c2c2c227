"""The 3-D stage: solve on several turned grids, average them, relocate with bent rays, and repeat."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from asperity.engine import limits
from asperity.engine.arrays import Floats, Floats32
from asperity.engine.progress import Progress, portion, unwatched
from asperity.engine.rounding import round_nearest
from asperity.engine.threads import map_threads, thread_count
from asperity.engine.tomography.arrivals import Arrivals, Fit, Misfit, Rules, Tolerance
from asperity.engine.tomography.grid import Field, Grid
from asperity.engine.tomography.layout import Layout
from asperity.engine.tomography.location import relocate, residuals_s, trace_picks
from asperity.engine.tomography.nodes import Nodes, place_nodes
from asperity.engine.tomography.one_d import Located, equations_of
from asperity.engine.tomography.profile import P, Profile, S
from asperity.engine.tomography.rays import Rays
from asperity.engine.tomography.system import Equations, Restraint, Unknowns, solve

_LOCATION_STEPS = 2  # The joint solution has already moved the sources most of the way.
_LSQR_TOLERANCE = 1e-3  # Each iteration starts from the last one's model, so the error does not last.
_LEAST_HELD_OUT = 50
_LARGEST_ANOMALY = 0.7  # ln(v/v₁): a factor of two.
_BYTES_PER_POINT_AND_GRID = 200
_MEMORY_FOR_GRIDS_BYTES = 2.5e9


@dataclass(frozen=True, eq=False)
class Design:
    layout: Layout
    rules: Rules
    smoothing_s: Floats
    """[phase]: the residual that costs as much as a unit difference in ln v between neighbours."""
    damping: float
    """Of the anomalies themselves, over the smoothing."""
    station_damping: float
    """1 makes a station term as costly as the same delay from the node under the station."""
    turns_deg: tuple[float, ...]

    def restraint(self, now: "Tomogram") -> Restraint:
        smoothing_s = self.smoothing_s * now.tolerance.scatter_s[P] / now.tolerance.scatter_s
        crossing_s = self.layout.level_spacing_m / now.profile.at(self.layout.level_spacing_m)
        per_second = smoothing_s * np.sqrt(5 + self.damping**2) / crossing_s  # That node has five neighbours.
        return Restraint(smoothing_s, self.damping * smoothing_s, self.station_damping * per_second)


@dataclass(frozen=True, eq=False)
class Tomogram:
    """The state after some iterations: all that the next one needs."""

    profile: Profile
    grid: Grid
    """Of the nodes, before it is turned."""
    anomalies: Field
    """ln(v/v₁)"""
    coverage: Field
    """Ray length near each point over the node spacing: about the number of rays that pass a node."""
    station_s: Floats
    """[phase, station]: delays."""
    fit: Fit
    tolerance: Tolerance
    history: list[Misfit]
    """After each iteration."""
    node_counts: tuple[int, int]


def _halved(axis_m: Floats) -> Floats:
    return np.sort(np.concatenate([axis_m, (axis_m[1:] + axis_m[:-1]) / 2]))


def _coverage(grid: Grid, rays: Rays, fit: Fit, layout: Layout) -> Field:
    length_m = rays.lengths_in(grid).T @ fit.used.astype(np.float32)
    return Field(grid, length_m.reshape(2, *grid.shape) / np.float32(layout.spacing_m))


def _nodes_and_kernel(grid: Grid, rays: Rays, fit: Fit) -> tuple[Nodes, sparse.csr_array]:
    times_s = rays.times_in(grid)
    nodes = place_nodes(grid, times_s.T @ fit.used.astype(np.float32))
    return nodes, times_s @ nodes.spread


class Inversion:
    """Steps from one tomogram to the next. It keeps the last rays, which the next step would trace again."""

    def __init__(self, arrivals: Arrivals, start: Located, design: Design) -> None:
        self._arrivals, self._design = arrivals, design
        self._rays: tuple[Tomogram, Rays] | None = None
        grid = design.layout.grid(arrivals, start.fit.hypocentres)
        # The average of turned grids has finer detail than any one of them.
        fine = Grid(_halved(grid.x_m), _halved(grid.y_m), grid.depth_m)
        anomalies, coverage = (Field(g, np.zeros((2, *g.shape), np.float32)) for g in (fine, grid))
        delays_s = np.zeros((2, len(arrivals.station_m)))
        self.start = Tomogram(
            start.profile, grid, anomalies, coverage, delays_s, start.fit, start.tolerance, [], (0, 0)
        )

    def _linearised(self, now: Tomogram) -> tuple[Rays, Equations]:
        picks = self._arrivals
        if self._rays and self._rays[0] is now:
            rays = self._rays[1]
        else:
            rays = trace_picks(
                self._design.layout.tracer(now.profile, now.anomalies), picks, now.fit.hypocentres
            )
        data_s = residuals_s(picks, now.fit.hypocentres, rays) - rays.anomaly_s
        return rays, equations_of(picks, now.fit, rays, now.tolerance, data_s)

    def step(self, now: Tomogram, progress: Progress = unwatched) -> Tomogram:
        picks, layout = self._arrivals, self._design.layout
        rays, equations = self._linearised(now)
        grid_bytes = _BYTES_PER_POINT_AND_GRID * float(np.diff(rays.spans).sum())
        limits.check_memory(grid_bytes, "The inversion", "Raise inversion.spacing_km, or select fewer events")

        def on_grid(turn_deg: float) -> tuple[Unknowns, Floats32, Nodes]:
            grid = replace(now.grid, turn_deg=turn_deg)
            nodes, kernel = _nodes_and_kernel(grid, rays, now.fit)
            begun = now.anomalies.on(grid).ravel()[nodes.points].astype(np.float64)
            start = Unknowns(begun, now.station_s, 0 * now.fit.hypocentres)
            found = solve(equations, kernel, nodes, self._design.restraint(now), start, _LSQR_TOLERANCE)
            both = np.array([nodes.spread @ found.at_nodes, nodes.covered], np.float32)
            return found, Field(grid, both.reshape(4, *grid.shape)).on(now.anomalies.grid), nodes

        threads = int(np.clip(_MEMORY_FOR_GRIDS_BYTES // grid_bytes, 1, thread_count()))
        turns_deg = self._design.turns_deg
        solved = map_threads(on_grid, turns_deg, progress=portion(progress, 0, 2), threads=threads)
        # Each grid counts where it has nodes, and the average fades out where few have.
        summed, presence = np.split(np.sum([field for _, field, _ in solved], axis=0), 2)
        average = (summed / np.maximum(presence, len(turns_deg) / 2)).clip(
            -_LARGEST_ANOMALY, _LARGEST_ANOMALY
        )
        anomalies = Field(now.anomalies.grid, average.astype(np.float32))
        station_s = np.mean([found.station_s for found, _, _ in solved], axis=0)
        moved = now.fit.hypocentres + np.mean([found.moves for found, _, _ in solved], axis=0)

        corrected = replace(picks, time_s=picks.time_s - station_s[picks.phase, picks.station])
        tracer = layout.tracer(now.profile, anomalies)
        hypocentres, rays = relocate(
            tracer,
            corrected,
            moved,
            now.tolerance.scatter_s,
            layout.volume,
            _LOCATION_STEPS,
            portion(progress, 1, 2),
        )
        residual_s = residuals_s(corrected, hypocentres, rays)
        tolerance = self._design.rules.tolerance(picks, residual_s)
        fit = Fit(hypocentres, residual_s, tolerance.usable(picks, residual_s))
        p_nodes, s_nodes = np.bincount(solved[0][2].phase, minlength=2).tolist()
        after = Tomogram(
            now.profile,
            now.grid,
            anomalies,
            _coverage(now.grid, rays, fit, layout),
            station_s,
            fit,
            tolerance,
            [*now.history, Misfit.of(picks, fit)],
            (p_nodes, s_nodes),
        )
        self._rays = after, rays
        return after

    def cross_validated_smoothing_s(self, progress: Progress = unwatched) -> Floats:
        """[phase]: the smoothing with which four fifths of the picks best predict the rest, in one step.

        Of those within 2 % of the best prediction, the smoothest is taken.
        """
        now = self.start
        rays, equations = self._linearised(now)
        nodes, kernel = _nodes_and_kernel(now.grid, rays, now.fit)
        held_out = np.random.default_rng(0).random(equations.weight.size) < 0.2
        # An event needs enough picks left to be located, or its errors swamp the comparison.
        held_out &= (self._arrivals.per_event(now.fit.used & ~held_out) >= 6)[self._arrivals.event]
        training = replace(equations, weight=equations.weight * ~held_out)
        found = Unknowns(np.zeros(nodes.points.size), now.station_s, 0 * now.fit.hypocentres)
        # From neighbours that differ by 1.25 % to ones that differ by 40 %, at the 1-D model's scatter.
        trials_s = now.tolerance.scatter_s / np.geomspace(0.0125, 0.4, 6)[:, None]
        judges = [held_out & now.fit.used & (self._arrivals.phase == phase) for phase in (P, S)]
        judges = [own if own.sum() >= _LEAST_HELD_OUT else judges[P] | judges[S] for own in judges]
        chosen = np.array([2, 2])
        errors = np.empty((0, 2))
        for smoothing_s in trials_s if judges[P].sum() >= _LEAST_HELD_OUT else ():
            progress(len(errors) / len(trials_s))
            restraint = replace(self._design, smoothing_s=smoothing_s).restraint(now)
            found = solve(training, kernel, nodes, restraint, found, _LSQR_TOLERANCE)
            missed_s = np.abs(equations.weight * (equations.data_s - found.times_s(equations, kernel)))
            errors = np.vstack([errors, [missed_s[own].mean() for own in judges]])
            chosen = np.argmax(errors <= 1.02 * errors.min(axis=0), axis=0)
            if (errors[-1] > errors.min(axis=0)).all():
                break
        return np.array([round_nearest(trials_s[chosen[phase], phase]) for phase in (P, S)])


def invert(
    arrivals: Arrivals, start: Located, design: Design, iterations: int, progress: Progress = unwatched
) -> Tomogram:
    inversion = Inversion(arrivals, start, design)
    now = inversion.start
    for done in range(iterations):
        now = inversion.step(now, portion(progress, done, iterations))
    return now
