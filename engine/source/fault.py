"""A rectangular fault, divided into equal elements, with a hypocentre on it."""

from dataclasses import astuple, dataclass

import numpy as np
from numpy.typing import ArrayLike

from asperity.engine import limits
from asperity.engine.arrays import Floats
from asperity.engine.earth.geodesy import signed_deg
from asperity.engine.errors import InputError
from asperity.engine.source.points import SourcePoints, plane_points
from asperity.engine.source.tensor import MomentTensor, NodalPlane, seismic_moment_nm

_STRESS_DROP_PA = 3e6
_MARGIN = 1.6
_STEEP_DEG = 70
_ROUNDING_SHARE = 0.02
"""Of the fault's height: round widths and dips may lift a top edge that is meant to be at the surface."""


@dataclass(frozen=True)
class Fault:
    """Elements are numbered row by row from the top, and along strike in each row."""

    plane: NodalPlane
    length_m: float
    width_m: float
    along_count: int
    down_count: int
    hypocentre_along_m: float
    hypocentre_down_m: float
    """Both count from the top corner at which the strike direction starts."""
    hypocentre_depth_m: float

    def __post_init__(self) -> None:
        limits.TRIAL_SOURCES.check(self.element_count, "Use fewer fault elements")
        for offset_m, size_m, way, key in (
            (self.hypocentre_along_m, self.length_m, "along strike", "along"),
            (self.hypocentre_down_m, self.width_m, "down dip", "down"),
        ):
            if not 0 <= offset_m <= size_m:
                raise InputError(
                    f"the hypocentre, {offset_m / 1e3:g} km {way}, is off a fault of {size_m / 1e3:g} km",
                    f"Change fault.hypocentre_{key}_km, or enlarge the fault",
                )

    @property
    def shape(self) -> tuple[int, int]:
        """Reshapes a value per element into a map."""
        return self.down_count, self.along_count

    @property
    def element_count(self) -> int:
        return self.along_count * self.down_count

    @property
    def element_length_m(self) -> float:
        return self.length_m / self.along_count

    @property
    def element_width_m(self) -> float:
        return self.width_m / self.down_count

    @property
    def element_area_m2(self) -> float:
        return self.element_length_m * self.element_width_m

    @property
    def along_m(self) -> Floats:
        """Each column's centre, from the hypocentre."""
        return (np.arange(self.along_count) + 0.5) * self.element_length_m - self.hypocentre_along_m

    @property
    def down_dip_m(self) -> Floats:
        """Each row's centre, from the hypocentre."""
        return (np.arange(self.down_count) + 0.5) * self.element_width_m - self.hypocentre_down_m

    @property
    def offsets_m(self) -> Floats:
        """(element, 2): along strike and down dip from the hypocentre."""
        return np.stack(np.meshgrid(self.along_m, self.down_dip_m), axis=-1).reshape(-1, 2)

    @property
    def extent_m(self) -> tuple[float, float, float, float]:
        """The edges, from the hypocentre: first and last along strike, top and bottom down dip."""
        along_m, down_m = self.hypocentre_along_m, self.hypocentre_down_m
        return -along_m, self.length_m - along_m, -down_m, self.width_m - down_m

    @property
    def distances_m(self) -> Floats:
        """From the hypocentre to each element's centre."""
        return np.asarray(np.hypot(*self.offsets_m.T))

    @property
    def points(self) -> SourcePoints:
        """The elements' centres."""
        centre_m, plane = (0.0, 0.0, self.hypocentre_depth_m), self.plane
        return plane_points(centre_m, plane.strike_deg, plane.dip_deg, self.along_m, self.down_dip_m)

    def position_ned_m(self, along_m: ArrayLike, down_dip_m: ArrayLike) -> Floats:
        """(..., 3): north and east of the epicentre, and depth, of places given from the hypocentre."""
        along = np.multiply.outer(along_m, self.plane.along_strike)
        down = np.multiply.outer(down_dip_m, self.plane.down_dip)
        return np.asarray(along + down + (0.0, 0.0, self.hypocentre_depth_m))

    @property
    def corners_ned_m(self) -> Floats:
        """(4, 3), round the fault; the first two are the ends of the top edge."""
        first, last, top, bottom = self.extent_m
        return self.position_ned_m([first, last, last, first], [top, top, bottom, bottom])

    @property
    def top_depth_m(self) -> float:
        return float(self.corners_ned_m[0, 2])

    def check_buried(self, surface_m: float = 0.0, *, centres_only: bool = False) -> None:
        """Refuse a fault that rises above the ground, or above a sea floor at depth `surface_m`."""
        sine = self.plane.down_dip[2]
        rise_m = surface_m - self.top_depth_m
        edge_is_out = rise_m > _ROUNDING_SHARE * self.width_m * sine and not centres_only
        if edge_is_out or rise_m >= self.element_width_m * sine / 2:
            room_m = (self.hypocentre_depth_m - surface_m) / max(sine, 1e-9)
            raise InputError(
                f"the fault rises {rise_m / 1e3:.3g} km above the "
                + (f"surface of the rock, at {surface_m / 1e3:g} km depth" if surface_m else "surface"),
                f"Reduce fault.width_km, or fault.hypocentre_down_km to {np.floor(room_m) / 1e3:g} or less"
                if room_m > 0
                else "Make the hypocentre deeper",
            )


def planes_like(
    tensor: MomentTensor, strike_deg: float | None, dip_deg: float | None, rake_deg: float | None
) -> list[NodalPlane]:
    """Both nodal planes if no angle is given; otherwise the given angles, completed from the nearer one."""
    given = np.array([strike_deg, dip_deg, rake_deg], dtype=np.float64)
    if np.isnan(given).all():
        return list(tensor.planes)
    planes = [astuple(plane) for plane in tensor.planes]
    # A steep plane may be named from either side.
    planes += [(strike + 180, 90.0, -rake) for strike, dip, rake in planes if dip > _STEEP_DEG]
    nearest = min(planes, key=lambda plane: np.nansum(signed_deg(plane - given) ** 2))
    strike, dip, rake = np.where(np.isnan(given), nearest, given).tolist()
    if rake_deg is None:
        plane = NodalPlane(strike, dip, 0.0)
        traction = tensor.matrix_nm @ plane.normal
        rake = float(np.degrees(np.arctan2(-traction @ plane.down_dip, traction @ plane.along_strike)))
    return [NodalPlane(strike % 360, dip, rake)]


def rupture_size_m(mw: float) -> tuple[float, float]:
    """The length and width that usually break: twice as long as wide, with a stress drop of 3 MPa.

    The area is that of Eshelby's circular crack, M0 = 16/7 Δσ r³.
    """
    area_m2 = np.pi * np.cbrt(7 / 16 * seismic_moment_nm(mw) / _STRESS_DROP_PA) ** 2
    return float(np.sqrt(2 * area_m2)), float(np.sqrt(area_m2 / 2))


def suggested_size_m(mw: float) -> tuple[float, float]:
    """A fault with room around the usual rupture, which seldom spreads evenly from its hypocentre."""
    length_m, width_m = rupture_size_m(mw)
    return _MARGIN * length_m, _MARGIN * width_m


def rise_time_s(mw: float) -> float:
    """How long a point usually slips: 2.03e-9 (M0 in dyne cm)^(1/3), after Somerville and others (1999)."""
    return float(2.03e-9 * np.cbrt(seismic_moment_nm(mw) * 1e7))
