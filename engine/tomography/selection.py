"""How well stations surround each event: the azimuthal gap, and the widest empty cone on the focal sphere."""

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from asperity.engine.arrays import Floats
from asperity.engine.earth.geodesy import azimuthal_gap_deg
from asperity.engine.tomography.arrivals import Arrivals


def azimuthal_gaps_deg(arrivals: Arrivals, hypocentres: Floats) -> Floats:
    east_m, north_m = (arrivals.station_m[arrivals.station, :2] - hypocentres[arrivals.event, :2]).T
    azimuths_deg = np.split(np.degrees(np.arctan2(east_m, north_m)), arrivals.event_starts[1:-1])
    return np.array([azimuthal_gap_deg(own) for own in azimuths_deg])


def empty_cone_deg(directions: Floats) -> float:
    """The full opening of the widest cone that holds none of the directions: the gap in three dimensions.

    Its axis is normal to a face of their convex hull, or else opposite to the middle of two of them.
    """
    if directions.shape[0] == 0:
        return 360.0
    unit = directions / np.maximum(np.linalg.norm(directions, axis=1, keepdims=True), 1e-30)
    try:
        hull = ConvexHull(unit, qhull_options="QJ")
        faces, normals = hull.simplices, hull.equations[:, :3]
    except QhullError:  # Fewer than four rays.
        faces = np.arange(3)[None] % unit.shape[0]
        normals = np.cross(unit[faces[:, 1]] - unit[0], unit[faces[:, 2]] - unit[0])
    middles = (unit[faces] + unit[np.roll(faces, 1, axis=1)]).reshape(-1, 3)
    axes = np.vstack([normals, -normals, -middles])
    axes = axes[(lengths := np.linalg.norm(axes, axis=1)) > 1e-9] / lengths[lengths > 1e-9, None]
    return float(2 * np.degrees(np.arccos(np.clip((axes @ unit.T).max(axis=1).min(), -1, 1))))


def empty_cones_deg(arrivals: Arrivals, take_offs: Floats) -> Floats:
    return np.array([empty_cone_deg(own) for own in np.split(take_offs, arrivals.event_starts[1:-1])])
