"""Distances and directions on the WGS84 ellipsoid. Azimuths run clockwise from north, 0 to 360 degrees."""

from dataclasses import dataclass
from datetime import datetime
from typing import TypeVar

import numpy as np
from geographiclib.geodesic import Geodesic
from numpy.typing import ArrayLike

from asperity.engine.arrays import Floats

EARTH_RADIUS_M = 6_371_000.0

Angle = TypeVar("Angle", float, Floats)


@dataclass(frozen=True)
class Place:
    latitude_deg: float
    longitude_deg: float


@dataclass(frozen=True)
class Origin(Place):
    """A hypocentre. `time` is in UTC and carries that zone."""

    depth_m: float
    time: datetime
    magnitude: float | None = None


@dataclass(frozen=True)
class Geodetic:
    """The shortest path from a source to a station."""

    distance_m: float
    azimuth_deg: float
    back_azimuth_deg: float


def signed_deg(angle_deg: Angle) -> Angle:
    """The same direction or longitude, from -180 up to 180."""
    return (angle_deg + 180) % 360 - 180


def path_between(source: Place, station: Place) -> Geodetic:
    line = Geodesic.WGS84.Inverse(
        source.latitude_deg, source.longitude_deg, station.latitude_deg, station.longitude_deg
    )
    return Geodetic(line["s12"], line["azi1"] % 360, (line["azi2"] + 180) % 360)


def offset_of(place: Place, centre: Place) -> tuple[float, float]:
    """Metres north and east of `centre`, in the projection that keeps distance and azimuth from it."""
    path = path_between(centre, place)
    azimuth = np.radians(path.azimuth_deg)
    return float(path.distance_m * np.cos(azimuth)), float(path.distance_m * np.sin(azimuth))


def place_at(centre: Place, north_m: float, east_m: float) -> Place:
    """The inverse of `offset_of`."""
    azimuth_deg, distance_m = float(np.degrees(np.arctan2(east_m, north_m))), float(np.hypot(north_m, east_m))
    end = Geodesic.WGS84.Direct(centre.latitude_deg, centre.longitude_deg, azimuth_deg, distance_m)
    return Place(end["lat2"], end["lon2"])


def azimuthal_gap_deg(azimuths_deg: ArrayLike) -> float:
    """The widest angle with no station in it."""
    ordered = np.sort(np.asarray(azimuths_deg, dtype=np.float64) % 360)
    return float(np.diff(ordered, append=ordered[0] + 360).max()) if ordered.size else 360.0
