"""Horizontal slices and vertical sections of a tomogram, with the places that no ray samples masked."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from asperity.engine.arrays import Floats
from asperity.engine.rounding import round_nearest
from asperity.engine.tomography.grid import Field
from asperity.engine.tomography.layout import Footprint
from asperity.engine.tomography.profile import P, S
from asperity.engine.tomography.three_d import Tomogram

Quantity = Literal["dvp", "dvs", "vp_vs", "rays_p", "rays_s"]
LABELS: dict[Quantity, str] = {
    "dvp": "dVp (%)",
    "dvs": "dVs (%)",
    "vp_vs": "Vp/Vs",
    "rays_p": "P rays at a node",
    "rays_s": "S rays at a node",
}
_LEAST_RAYS = 0.5


@dataclass(frozen=True)
class Section:
    """A vertical plane, `offset_m` to the right of the map's centre as one looks along its azimuth."""

    azimuth_deg: float
    offset_m: float

    @property
    def _axes(self) -> Floats:
        sin, cos = np.sin(np.radians(self.azimuth_deg)), np.cos(np.radians(self.azimuth_deg))
        return np.array([[sin, cos], [cos, -sin]])

    def map_points_m(self, along_m: Floats) -> tuple[Floats, Floats]:
        x_m, y_m = self._axes[0, :, None] * along_m + self._axes[1, :, None] * self.offset_m
        return x_m, y_m

    def seen(self, points_m: Floats) -> Floats:
        """Points of the map as (along, depth, distance from the plane)."""
        along_m, across_m = self._axes @ points_m[:, :2].T
        return np.column_stack([along_m, points_m[:, 2], np.abs(across_m - self.offset_m)])


@dataclass(frozen=True)
class Window:
    """The part of the model that is worth showing."""

    x_m: tuple[float, float]
    y_m: tuple[float, float]
    depth_m: tuple[float, float]

    @classmethod
    def around(cls, footprint: Footprint, hypocentres: Floats, top_m: float) -> "Window":
        reach_m, pad_m = 1.3 * footprint.radius_m, 0.15 * footprint.radius_m
        low, high = np.clip(
            [footprint.sites_m.min(0) - pad_m, footprint.sites_m.max(0) + pad_m], -reach_m, reach_m
        )
        near = hypocentres[np.hypot(hypocentres[:, 0], hypocentres[:, 1]) < reach_m]
        bottom_m = max(
            1.15 * np.quantile(near[:, 2], 0.9) if near.size else 0, top_m + footprint.radius_m / 4
        )
        return cls((float(low[0]), float(high[0])), (float(low[1]), float(high[1])), (top_m, float(bottom_m)))

    def zoomed(self, factor: float) -> "Window":
        """Closer by `factor`: on the middle of the map, and on the top of a section."""
        (x0, x1), (y0, y1), (top_m, bottom_m) = self.x_m, self.y_m, self.depth_m
        dx, dy = ((high - low) * (1 - 1 / factor) / 2 for low, high in (self.x_m, self.y_m))
        return Window((x0 + dx, x1 - dx), (y0 + dy, y1 - dy), (top_m, top_m + (bottom_m - top_m) / factor))

    def along_m(self, section: Section) -> tuple[float, float]:
        (x0, x1), (y0, y1) = self.x_m, self.y_m
        along_m = section.seen(np.array([[x0, y0, 0], [x0, y1, 0], [x1, y0, 0], [x1, y1, 0]]))[:, 0]
        return float(along_m.min()), float(along_m.max())


def percent(anomalies: Field, x_m: ArrayLike, y_m: ArrayLike, depth_m: ArrayLike) -> Floats:
    """[phase, ..., depth], of the 1-D model."""
    return 100 * np.expm1(anomalies.columns(x_m, y_m, depth_m), dtype=np.float64)


def sample(
    tomogram: Tomogram, quantity: Quantity, x_m: ArrayLike, y_m: ArrayLike, depth_m: ArrayLike
) -> Floats:
    """[..., depth] under points of the map; NaN where too few rays pass."""
    phase = P if quantity in ("dvp", "rays_p") else S
    rays = tomogram.coverage.columns(x_m, y_m, depth_m).astype(np.float64)
    if quantity in ("rays_p", "rays_s"):
        return np.where(rays[phase] >= _LEAST_RAYS, rays[phase], np.nan)
    change = percent(tomogram.anomalies, x_m, y_m, depth_m)
    if quantity != "vp_vs":
        return np.where(rays[phase] >= _LEAST_RAYS, change[phase], np.nan)
    ratio = np.divide(*tomogram.profile.at(np.atleast_1d(depth_m))) * (100 + change[P]) / (100 + change[S])
    return np.where(rays.min(axis=0) >= _LEAST_RAYS, ratio, np.nan)


def colour_range(tomogram: Tomogram, quantity: Quantity, window: Window) -> tuple[float, float]:
    """Round limits that hold nearly all of the window, so that every slice of it shares one scale."""
    x_m, y_m = np.meshgrid(np.linspace(*window.x_m, 30), np.linspace(*window.y_m, 30))
    levels_m = tomogram.grid.depth_m
    values = sample(tomogram, quantity, x_m, y_m, levels_m[levels_m <= max(window.depth_m[1], levels_m[0])])
    values = values[np.isfinite(values)]
    if quantity in ("rays_p", "rays_s"):
        return 0.0, round_nearest(max(np.quantile(values, 0.98), 1.0)) if values.size else 1.0
    middle = round(float(np.median(values)) if values.size else 1.75, 2) if quantity == "vp_vs" else 0.0
    half = round_nearest(max(np.quantile(np.abs(values - middle), 0.997) if values.size else 0.0, 0.02))
    return middle - half, middle + half
