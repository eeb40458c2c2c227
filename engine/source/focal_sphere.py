"""The lower focal hemisphere in Schmidt's equal-area projection, on the unit circle."""

import numpy as np
from numpy.typing import ArrayLike

from asperity.engine.arrays import Floats
from asperity.engine.source.tensor import NodalPlane


def position_of(azimuth_deg: ArrayLike, takeoff_deg: ArrayLike) -> tuple[Floats, Floats]:
    """East and north. An up-going ray takes the place of its opposite, which has the same P radiation."""
    azimuth, takeoff = np.broadcast_arrays(np.radians(azimuth_deg), np.radians(takeoff_deg))
    is_up = takeoff > np.pi / 2 + 1e-9
    radius = np.sqrt(2) * np.where(is_up, -np.cos(takeoff / 2), np.sin(takeoff / 2))
    return radius * np.sin(azimuth), radius * np.cos(azimuth)


def directions_at(east: Floats, north: Floats) -> Floats:
    """Unit vectors (..., 3) in north, east, down; NaN outside the circle."""
    radius2 = np.where(east**2 + north**2 <= 1, east**2 + north**2, np.nan)
    stretch = np.sqrt(2 - radius2)
    return np.stack([north * stretch, east * stretch, 1 - radius2], axis=-1)


def nodal_line_deg(plane: NodalPlane, count: int = 61) -> tuple[Floats, Floats]:
    """Azimuths and take-off angles along a plane's trace on the lower hemisphere."""
    angles = np.linspace(0, np.pi, count)[:, None]
    north, east, down = (np.cos(angles) * plane.along_strike + np.sin(angles) * plane.down_dip).T
    return np.degrees(np.arctan2(east, north)), np.degrees(np.arccos(down.clip(0, 1)))
