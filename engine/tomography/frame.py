"""The map on which tomography works: x east, y north and depth below sea level, in metres.

It is stereographic, so angles are true and the distance between any two points has a closed form. Rays are
traced after the Earth-flattening transform, which is exact for travel times in a sphere.
"""

from dataclasses import dataclass

import numpy as np
from geographiclib.constants import Constants
from numpy.typing import ArrayLike

from asperity.engine.arrays import Floats
from asperity.engine.earth.geodesy import EARTH_RADIUS_M, signed_deg

EARTH_CURVATURE_PER_M = 1 / EARTH_RADIUS_M
_SEMI_AXES_M = Constants.WGS84_a * np.array([1.0, 1.0, 1 - Constants.WGS84_f])


def _normal(latitude_deg: ArrayLike, longitude_deg: ArrayLike) -> Floats:
    latitude, longitude = np.broadcast_arrays(np.radians(latitude_deg), np.radians(longitude_deg))
    return np.stack(
        [np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)], -1
    )


def _on_ellipsoid_m(normal: Floats) -> Floats:
    return np.asarray(normal * _SEMI_AXES_M**2 / np.linalg.norm(normal * _SEMI_AXES_M, axis=-1)[..., None])


@dataclass(frozen=True)
class Frame:
    """Projects the WGS84 ellipsoid from a point one Earth diameter under the centre."""

    latitude_deg: float
    longitude_deg: float

    @classmethod
    def amid(cls, latitude_deg: Floats, longitude_deg: Floats) -> "Frame":
        """Centred on the median of some places, on whichever side of the date line they lie."""
        x, y, z = np.median(_normal(latitude_deg, longitude_deg), axis=0)
        latitude, longitude = np.degrees([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)])
        return cls(round(float(latitude), 4), round(float(longitude), 4))

    def _eye_and_axes(self) -> tuple[Floats, Floats]:
        up = _normal(self.latitude_deg, self.longitude_deg)
        east = _normal(0.0, self.longitude_deg + 90)
        return _on_ellipsoid_m(up) - 2 * EARTH_RADIUS_M * up, np.array([east, np.cross(up, east), up])

    def project(self, latitude_deg: ArrayLike, longitude_deg: ArrayLike, depth_m: ArrayLike) -> Floats:
        """Points as [..., (x, y, depth)]."""
        eye, axes = self._eye_and_axes()
        points = (_on_ellipsoid_m(_normal(latitude_deg, longitude_deg)) - eye) @ axes.T
        points *= 2 * EARTH_RADIUS_M / np.maximum(points[..., 2:], 1.0)
        points[..., 2] = depth_m
        return points

    def geographic(self, x_m: ArrayLike, y_m: ArrayLike) -> tuple[Floats, Floats]:
        """Latitude and longitude. Longitudes stay within 180° of the centre's, so maps have no seam."""
        eye, axes = self._eye_and_axes()
        sight = np.stack(np.broadcast_arrays(x_m, y_m, 2 * EARTH_RADIUS_M), -1) @ axes / _SEMI_AXES_M
        eye = eye / _SEMI_AXES_M
        a, b, c = (sight**2).sum(-1), sight @ eye, eye @ eye - 1
        normal = (eye + sight * ((np.sqrt(b * b - a * c) - b) / a)[..., None]) / _SEMI_AXES_M
        x, y, z = np.moveaxis(normal, -1, 0)
        east_deg = signed_deg(np.degrees(np.arctan2(y, x)) - self.longitude_deg)
        return np.degrees(np.arctan2(z, np.hypot(x, y))), self.longitude_deg + east_deg


def distance_m(one_m: Floats, other_m: Floats, curvature_per_m: float = EARTH_CURVATURE_PER_M) -> Floats:
    """Along the great circle at sea level, between points [..., (x, y, ...)] of the map."""
    scales = [1 + (curvature_per_m / 2) ** 2 * (p[..., 0] ** 2 + p[..., 1] ** 2) for p in (one_m, other_m)]
    chord_m: Floats = np.hypot(one_m[..., 0] - other_m[..., 0], one_m[..., 1] - other_m[..., 1])
    if curvature_per_m == 0:
        return chord_m
    sine = chord_m / np.sqrt(scales[0] * scales[1]) * curvature_per_m / 2
    return np.asarray(2 / curvature_per_m * np.arcsin(np.minimum(sine, 1.0)))


def flattened_m(depth_m: Floats, curvature_per_m: float) -> Floats:
    """ζ = −R ln(1 − z/R). Slowness in the flat Earth is the true one times (1 − z/R)."""
    return -np.log1p(-depth_m * curvature_per_m) / curvature_per_m if curvature_per_m else depth_m


def unflattened_m(flat_m: Floats, curvature_per_m: float) -> Floats:
    return -np.expm1(-flat_m * curvature_per_m) / curvature_per_m if curvature_per_m else flat_m
