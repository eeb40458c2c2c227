"""What a screen or a figure draws of a model: a coloured plane with the events and stations near it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.tomography.sections import Section, Window

Plane = float | Section
"""A depth in metres, or a vertical section."""


@dataclass(frozen=True)
class Scale:
    label: str
    red: float
    """The value at the red end: slow, or a high Vp/Vs."""
    blue: float
    is_diverging: bool = True


@dataclass(frozen=True, eq=False)
class Cut:
    """A plane in kilometres: x and y on a slice, distance and depth on a section. Points are rows of two."""

    title: str
    is_section: bool
    across_km: tuple[float, float]
    up_km: tuple[float, float]
    """From the bottom of the picture to its top."""
    values_at: Callable[[Floats, Floats], Floats]
    """Takes the two axes, and returns [up, across]."""
    scale: Scale
    stations_km: Floats
    events_km: Floats
    true_events_km: Floats | None


def plane_name(plane: Plane) -> str:
    if not isinstance(plane, Section):
        return f"{plane / 1e3:.3g} km"
    return f"N{plane.azimuth_deg % 360:g}°E" + (f", {plane.offset_m / 1e3:+.3g} km" if plane.offset_m else "")


@dataclass(frozen=True, eq=False)
class Scene:
    """Points are rows of (x, y, depth)."""

    title: str
    values_at: Callable[[Floats, Floats, Floats], Floats]
    """Takes points of the map, and depths; returns [..., depth]."""
    scale: Scale
    stations_m: Floats
    events_m: Floats
    true_events_m: Floats | None = None

    def cut(self, window: Window, plane: Plane) -> Cut:
        def in_km(limits_m: tuple[float, float]) -> tuple[float, float]:
            return limits_m[0] / 1e3, limits_m[1] / 1e3

        def values_at(across_km: Floats, up_km: Floats) -> Floats:
            if isinstance(plane, Section):
                return self.values_at(*plane.map_points_m(1e3 * across_km), 1e3 * up_km).T
            x_m, y_m = np.meshgrid(1e3 * across_km, 1e3 * up_km)
            return self.values_at(x_m, y_m, np.array([plane]))[..., 0]

        def seen_km(points_m: Floats) -> Floats:
            """(across, up, distance from the plane)"""
            if isinstance(plane, Section):
                return plane.seen(points_m) / 1e3
            return np.column_stack([points_m[:, :2] / 1e3, np.abs(points_m[:, 2] - plane) / 1e3])

        stations_km, events_km = seen_km(self.stations_m), seen_km(self.events_m)
        if isinstance(plane, Section):
            across_km, up_km = in_km(window.along_m(plane)), in_km(window.depth_m)[::-1]
            near_km = (across_km[1] - across_km[0]) / 6
            stations_km = stations_km[stations_km[:, 2] <= near_km]
        else:
            across_km, up_km = in_km(window.x_m), in_km(window.y_m)
            near_km = max((window.depth_m[1] - window.depth_m[0]) / 20, plane / 4) / 1e3
        near = events_km[:, 2] <= near_km
        true_km = None if self.true_events_m is None else seen_km(self.true_events_m)[near, :2]
        title = ", ".join(filter(None, (self.title, plane_name(plane))))
        is_section = isinstance(plane, Section)
        return Cut(
            title,
            is_section,
            across_km,
            up_km,
            values_at,
            self.scale,
            stations_km[:, :2],
            events_km[near, :2],
            true_km,
        )
