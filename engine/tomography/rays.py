"""Two-point rays through a 1-D model with 3-D anomalies, in a spherical Earth."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from asperity.engine.arrays import Floats, Floats32, Indices
from asperity.engine.progress import Progress, unwatched
from asperity.engine.threads import map_threads
from asperity.engine.tomography.bending import Factors, bend
from asperity.engine.tomography.first_arrivals import fill_start_paths, staircase
from asperity.engine.tomography.frame import EARTH_CURVATURE_PER_M, distance_m, flattened_m, unflattened_m
from asperity.engine.tomography.grid import Field, Grid, spread_rays
from asperity.engine.tomography.profile import P, Profile, S

_RAYS_PER_TASK = 256
# A later branch of the 1-D model is bent too if it lags by less than this fraction.
_MARGIN_1D, _MARGIN_3D = 0.005, 0.03


@dataclass(frozen=True, eq=False)
class Rays:
    phase: Indices
    time_s: Floats
    source_slope_s_m: Floats
    """∂time/∂(x, y, depth) of the source, which points against the ray's take-off."""
    anomaly_s: Floats
    """∫ ln(v/v₁) dt: to first order, the time that the anomalies save."""
    spans: Indices
    """A ray's points, from source to station, are points_m[spans[ray, 0] : spans[ray, 1]]."""
    points_m: Floats32
    step_s: Floats32
    """The time since the point before."""

    def times_in(self, grid: Grid) -> sparse.csr_array:
        """−∂time/∂ln v, [ray, (phase, x, y, depth)]."""
        return spread_rays(grid, self.points_m, self.step_s, self.spans, self.phase)

    def lengths_in(self, grid: Grid) -> sparse.csr_array:
        length_m = np.linalg.norm(np.diff(self.points_m, axis=0, prepend=self.points_m[:1]), axis=1)
        return spread_rays(grid, self.points_m, length_m, self.spans, self.phase)

    def replaced(self, rows: Indices, others: "Rays", their_rows: Indices) -> "Rays":
        """With some rays taken from `others`."""

        def merged(ours: np.ndarray, theirs: np.ndarray) -> np.ndarray:
            ours = ours.copy()
            ours[rows] = theirs[their_rows]
            return ours

        spans = merged(self.spans, others.spans + self.step_s.size)
        return Rays(
            self.phase,
            merged(self.time_s, others.time_s),
            merged(self.source_slope_s_m, others.source_slope_s_m),
            merged(self.anomaly_s, others.anomaly_s),
            spans,
            np.concatenate([self.points_m, others.points_m]),
            np.concatenate([self.step_s, others.step_s]),
        )


class Tracer:
    """Traces first arrivals. `anomalies` holds ln(v/v₁) on a grid that is not turned.

    Segments are `step_m` long, and grow beyond `reach_m` from the station. Rays stay below `top_m`.
    """

    def __init__(
        self,
        profile: Profile,
        anomalies: Field | None = None,
        *,
        step_m: float,
        reach_m: float = 1e9,
        top_m: float = 0.0,
        curvature_per_m: float = EARTH_CURVATURE_PER_M,
    ) -> None:
        self._lengths_m = float(step_m), float(reach_m)
        self._top_m, self._curvature_per_m = float(top_m), curvature_per_m
        self._models = [staircase(profile, phase, curvature_per_m) for phase in (P, S)]
        self._margin = _MARGIN_1D if anomalies is None else _MARGIN_3D
        if anomalies is None:
            self._fields = [
                Factors(np.zeros(2), np.zeros(2), np.zeros(2), np.empty((0, 0, 0), np.float32))
            ] * 2
        else:
            grid = anomalies.grid
            flat_m = flattened_m(grid.depth_m, curvature_per_m)
            self._fields = [Factors(grid.x_m, grid.y_m, flat_m, np.exp(-v)) for v in anomalies.values]

    def trace(
        self, source_m: Floats, station_m: Floats, phase: Indices, progress: Progress = unwatched
    ) -> Rays:
        """One ray for each row of (x, y, depth)."""
        curvature = self._curvature_per_m
        range_m = distance_m(source_m, station_m, curvature)
        depths_m = (flattened_m(points[:, 2], curvature) for points in (source_m, station_m))
        ends = np.column_stack([*depths_m, range_m])
        along = (station_m[:, :2] - source_m[:, :2]) / np.maximum(range_m, 1e-3)[:, None]
        along[range_m < 1e-3] = 1.0, 0.0
        planes = np.column_stack([source_m[:, :2], along])

        def trace_some(rows: Indices) -> tuple[Floats, Indices, Floats32]:
            model, field = self._models[phase[rows[0]]], self._fields[phase[rows[0]]]
            starts = np.empty((rows.size, 2, model.most_points, 3))
            counts = np.empty((rows.size, 2), np.int64)
            fill_start_paths(model, ends[rows], *self._lengths_m, self._margin, starts, counts)
            arrivals, last = np.empty((rows.size, 5)), np.empty(rows.size, np.int64)
            paths = np.empty((int(counts.max(axis=1).sum()), 4), np.float32)
            bend(model, field, planes[rows], self._top_m, starts, counts, arrivals, paths, last)
            return arrivals, np.diff(last, prepend=0), paths[: last[-1]]

        of_phase = [rows for wave in (P, S) if (rows := np.flatnonzero(phase == wave)).size]
        tasks = [part for rows in of_phase for part in np.array_split(rows, -(-rows.size // _RAYS_PER_TASK))]
        parts = zip(*map_threads(trace_some, tasks, progress=progress), strict=True)
        arrivals, counts, paths = (np.concatenate(part) for part in parts)
        order = np.argsort(np.concatenate(tasks))
        arrivals, last = arrivals[order], np.cumsum(counts)
        arrivals[:, 3] /= 1 - source_m[:, 2] * curvature
        paths[:, 2] = unflattened_m(paths[:, 2], curvature)
        spans = np.column_stack([last - counts, last])[order]
        points_m, step_s = np.ascontiguousarray(paths[:, :3]), paths[:, 3].copy()
        return Rays(phase, arrivals[:, 0], arrivals[:, 1:4], arrivals[:, 4], spans, points_m, step_s)
