"""Trial source positions, in metres north and east of the epicentre and below the surface."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from asperity.engine import limits
from asperity.engine.arrays import Floats
from asperity.engine.source.tensor import NodalPlane

_FEWER = "Use fewer trial sources, further apart"


@dataclass(frozen=True, eq=False)
class SourcePoints:
    north_m: Floats
    east_m: Floats
    depth_m: Floats

    def __len__(self) -> int:
        return self.depth_m.size

    @classmethod
    def from_ned(cls, positions_m: ArrayLike) -> "SourcePoints":
        """From rows of north, east and depth, rounded to a millimetre so that equal depths are equal."""
        rows = np.round(np.asarray(positions_m, dtype=np.float64).reshape(-1, 3), 3) + 0.0
        limits.TRIAL_SOURCES.check(len(rows), _FEWER)
        return cls(*np.ascontiguousarray(rows.T))

    @property
    def ned_m(self) -> Floats:
        return np.column_stack([self.north_m, self.east_m, self.depth_m])

    def distance_from_m(self, position_ned_m: ArrayLike) -> Floats:
        return np.asarray(np.linalg.norm(self.ned_m - np.asarray(position_ned_m), axis=1))


def centred_offsets_m(count: int, spacing_m: float) -> Floats:
    limits.TRIAL_SOURCES.check(count, _FEWER)
    return (np.arange(count) - (count - 1) / 2) * spacing_m


def plane_points(
    centre_ned_m: ArrayLike, strike_deg: float, dip_deg: float, along_m: ArrayLike, down_dip_m: ArrayLike
) -> SourcePoints:
    """A grid on a plane, row by row from the top and along strike in each. One row makes a line."""
    limits.TRIAL_SOURCES.check(np.size(along_m) * np.size(down_dip_m), _FEWER)
    plane = NodalPlane(strike_deg, dip_deg, 0.0)
    along, down = np.meshgrid(np.asarray(along_m), np.asarray(down_dip_m))
    offsets_m = along[..., None] * plane.along_strike + down[..., None] * plane.down_dip
    return SourcePoints.from_ned(np.asarray(centre_ned_m) + offsets_m)


def stacked_points(layer: SourcePoints, depths_m: ArrayLike) -> SourcePoints:
    """The map positions of `layer` at each depth in turn."""
    depths = np.asarray(depths_m, dtype=np.float64)
    limits.TRIAL_SOURCES.check(len(layer) * depths.size, _FEWER)
    return SourcePoints(
        np.tile(layer.north_m, depths.size), np.tile(layer.east_m, depths.size), np.repeat(depths, len(layer))
    )
