"""Trial sources as Kikuchi and Kanamori place them: out from the epicentre, then down a dipping plane."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from asperity.engine import limits
from asperity.engine.arrays import Floats
from asperity.engine.source.points import SourcePoints


@dataclass(frozen=True, eq=False)
class TrialGrid:
    """Each source lies `out_m` along its azimuth, then `down_dip_m` down a plane that dips to the right."""

    out_m: Floats
    azimuth_deg: Floats
    down_dip_m: Floats
    dip_deg: float
    hypocentre_depth_m: float

    @classmethod
    def of_rows(
        cls, out_m: ArrayLike, azimuth_deg: ArrayLike, down_dip_m: ArrayLike, dip_deg: float, depth_m: float
    ) -> "TrialGrid":
        """One row of places, repeated at each distance down dip."""
        out, azimuth = np.broadcast_arrays(np.asarray(out_m, np.float64), np.asarray(azimuth_deg, np.float64))
        down = np.asarray(down_dip_m, np.float64)
        limits.TRIAL_SOURCES.check(out.size * down.size, "Use fewer trial sources, further apart")
        return cls(
            np.tile(out, down.size), np.tile(azimuth, down.size), np.repeat(down, out.size), dip_deg, depth_m
        )

    @property
    def points(self) -> SourcePoints:
        azimuth, dip = np.radians(self.azimuth_deg), np.radians(self.dip_deg)
        aside_m = self.down_dip_m * np.cos(dip)
        north_m = self.out_m * np.cos(azimuth) - aside_m * np.sin(azimuth)
        east_m = self.out_m * np.sin(azimuth) + aside_m * np.cos(azimuth)
        depth_m = self.hypocentre_depth_m + self.down_dip_m * np.sin(dip)
        return SourcePoints.from_ned(np.column_stack([north_m, east_m, depth_m]))

    @property
    def distances_m(self) -> Floats:
        """From the hypocentre."""
        return np.asarray(np.hypot(self.out_m, self.down_dip_m))
