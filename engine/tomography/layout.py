"""The grid that a network can resolve: even under the stations, and coarser out to the farthest event."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import Delaunay, KDTree, QhullError

from asperity.engine import limits
from asperity.engine.arrays import Floats, Mask
from asperity.engine.rounding import round_nearest
from asperity.engine.tomography.arrivals import Arrivals
from asperity.engine.tomography.grid import Field, Grid
from asperity.engine.tomography.profile import Profile
from asperity.engine.tomography.rays import Tracer
from asperity.engine.tomography.search import Volume

_GROWTH = 1.25  # From one cell to the next, outside the network.
_LEVEL_GROWTH = 0.1  # The spacing of levels is at least this fraction of their depth.


@dataclass(frozen=True, eq=False)
class Footprint:
    """A network's size and density, counting each station by its picks."""

    radius_m: float
    station_spacing_m: float
    sites_m: Floats
    """[site, (x, y)]"""

    @classmethod
    def of(cls, arrivals: Arrivals) -> "Footprint":
        at_picks_m = arrivals.station_m[arrivals.station, :2]
        radius_m = max(1.2 * float(np.quantile(np.hypot(*at_picks_m.T), 0.9)), 100.0)
        used_m = arrivals.station_m[np.unique(arrivals.station), :2]
        # Instruments that share a site count once.
        sites_m = used_m[np.unique(np.round(used_m * 200 / radius_m), axis=0, return_index=True)[1]]
        # On a square lattice, the third neighbour is one spacing away.
        third_m = KDTree(sites_m).query(at_picks_m, [min(4, sites_m.shape[0])])[0]
        return cls(radius_m, float(np.clip(np.median(third_m), radius_m / 100, radius_m)), sites_m)

    def node_spacing_m(self, pick_count: int) -> float:
        """Half the station spacing, 20 to 50 cells across, and no more cells in a layer than picks allow."""
        across = np.clip(4 * self.radius_m / self.station_spacing_m, 20, 50)
        return round_nearest(2 * self.radius_m / np.clip(np.sqrt(pick_count / 4), 6, across))

    def level_spacing_m(self, spacing_m: float, depths_m: Floats) -> float:
        """Half the node spacing, or less if that leaves under five levels above the deepest events."""
        return round_nearest(np.clip(np.quantile(depths_m, 0.9) / 5, spacing_m / 6, spacing_m / 2))

    def holds(self, x_m: Floats, y_m: Floats) -> Mask:
        """Under the network: inside its outline, and within one station spacing of a station."""
        points_m = np.stack(np.broadcast_arrays(x_m, y_m), axis=-1)
        near: Mask = KDTree(self.sites_m).query(points_m)[0] <= self.station_spacing_m
        try:
            inside = near & (Delaunay(self.sites_m).find_simplex(points_m) >= 0)
        except QhullError:  # The stations stand on a line.
            return near
        return np.asarray(inside) if inside.sum() > near.sum() / 10 else near


@dataclass(frozen=True)
class Layout:
    spacing_m: float
    level_spacing_m: float
    radius_m: float
    """Of the evenly spaced part."""
    volume: Volume

    def _axis_m(self, extent_m: float) -> Floats:
        half = list(np.arange(np.ceil(self.radius_m / self.spacing_m) + 1) * self.spacing_m)
        while half[-1] < extent_m:
            half.append(half[-1] + _GROWTH * (half[-1] - half[-2]))
        return np.concatenate([-np.array(half[:0:-1]), half])

    def levels_m(self, bottom_m: float) -> Floats:
        levels = [np.floor(self.volume.top_m / self.level_spacing_m) * self.level_spacing_m]
        while levels[-1] < bottom_m or len(levels) < 3:
            levels.append(levels[-1] + max(self.level_spacing_m, _LEVEL_GROWTH * levels[-1]))
        return np.array(levels)

    def grid(self, arrivals: Arrivals, hypocentres: Floats) -> Grid:
        """Wide enough for every ray however it is turned, and as deep as a ray of that length dives."""
        ends_m = np.vstack([hypocentres[arrivals.event, :3], arrivals.station_m[arrivals.station]])
        extent_m = 1.1 * np.hypot(ends_m[:, 0], ends_m[:, 1]).max()
        bottom_m = max(1.1 * ends_m[:, 2].max(), extent_m / 3)
        even_nodes = (2 * self.radius_m / self.spacing_m) ** 2 * 10
        remedy = "Raise inversion.spacing_km or inversion.vertical_spacing_km"
        limits.GRID_NODES.check(even_nodes, remedy)
        grid = Grid(axis_m := self._axis_m(extent_m), axis_m, self.levels_m(bottom_m))
        limits.GRID_NODES.check(4 * grid.size, remedy)
        return grid

    def plausible_delay_s(self, profile: Profile) -> Floats:
        """[phase]: of a 10 % anomaly across a quarter of the network."""
        return np.asarray(0.1 * self.radius_m / 2 / profile.at(self.radius_m / 10))

    def tracer(self, profile: Profile, anomalies: Field | None = None) -> Tracer:
        """Without anomalies only the ray's own turning needs short segments."""
        step_m = min(self.level_spacing_m, self.spacing_m / 2) if anomalies else self.spacing_m
        return Tracer(profile, anomalies, step_m=step_m, reach_m=1.5 * self.radius_m, top_m=self.volume.top_m)
