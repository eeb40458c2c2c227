"""Times, slownesses and geometrical spreading of teleseismic rays, from ObsPy's TauP and the iasp91 model."""

from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.earth.geodesy import EARTH_RADIUS_M, Place
from asperity.engine.earth.model import LayeredModel
from asperity.engine.greens.teleseismic.rays import Ray, Structure

_FLATTENING = 1 / 298.257223563
_SMOOTHING_DEG = 6.0  # About a Fresnel zone: long waves do not see the kinks of a tabulated model.
_PAST_TRIPLICATIONS_DEG = 29.0
_MANTLE_LAYER_M = 60e3
_ROOM_BELOW_M = 1e3


@cache
def _earth() -> Any:
    from obspy.taup import TauPyModel

    return TauPyModel("iasp91").model


def geocentric_distance_deg(one: Place, other: Place) -> float:
    """The angle at the Earth's centre, which is the distance that travel-time tables take."""
    first, second = np.arctan(
        (1 - _FLATTENING) ** 2 * np.tan(np.radians([one.latitude_deg, other.latitude_deg]))
    )
    apart = np.radians(other.longitude_deg - one.longitude_deg)
    cosine = np.sin(first) * np.sin(second) + np.cos(first) * np.cos(second) * np.cos(apart)
    return float(np.degrees(np.arccos(np.clip(cosine, -1, 1))))


def standard_layers(deepest_m: float) -> LayeredModel:
    """iasp91 in uniform layers. The half-space is the mantle at `deepest_m`, or else just under the crust."""
    velocities = _earth().s_mod.v_mod
    jumps_m = velocities.get_discontinuity_depths() * 1e3
    bottom_m = max(deepest_m, velocities.moho_depth * 1e3) + _ROOM_BELOW_M
    rows = []
    for top_m, base_m in pairwise([*jumps_m[jumps_m < bottom_m], bottom_m]):
        edges_km = np.linspace(top_m, base_m, int(np.ceil((base_m - top_m) / _MANTLE_LAYER_M)) + 1) / 1e3
        for top_km, base_km in pairwise(edges_km):
            middle = (float(velocities.evaluate_below((top_km + base_km) / 2, name)[0]) for name in "psr")
            rows.append([round(top_km, 1), *(round(value, 2) for value in middle), np.inf, np.inf])
    return LayeredModel.from_rows(rows)


@dataclass(frozen=True, eq=False)
class TravelTimeCurve:
    """One phase from one depth, sampled ray by ray. Where branches overlap, the first arrival counts."""

    distances_rad: Floats
    times_s: Floats
    ray_parameters_s: Floats
    legs: int

    @classmethod
    def of(cls, name: str, depth_m: float) -> "TravelTimeCurve":
        from obspy.taup.seismic_phase import SeismicPhase

        phase = SeismicPhase(name, _earth().depth_correct(round(max(depth_m, 0.0) / 1e3, 1)))
        return cls(np.array(phase.dist), np.array(phase.time), np.array(phase.ray_param), len(name))

    def arrivals(self, distances_deg: Floats) -> tuple[Floats, Floats]:
        """Times (s) and slownesses at the surface (s/m); NaN in a shadow. Between rays, dT = p dΔ."""
        beyond = np.radians(distances_deg)[:, None] - self.distances_rad[:-1]
        with np.errstate(divide="ignore", invalid="ignore"):
            share = beyond / np.diff(self.distances_rad)
            parameters_s = self.ray_parameters_s[:-1] + share * np.diff(self.ray_parameters_s)
            times_s = self.times_s[:-1] + beyond * (self.ray_parameters_s[:-1] + parameters_s) / 2
        times_s = np.where((share >= 0) & (share <= 1), times_s, np.inf)
        first = np.arange(len(times_s)), times_s.argmin(axis=1)
        lit = np.where(np.isfinite(times_s[first]), 1.0, np.nan)
        return lit * times_s[first], lit * parameters_s[first] / EARTH_RADIUS_M

    def slowness_gradient_s_m(self, distance_deg: float) -> float:
        """|dp/dΔ| per radian, from a line through the neighbourhood that keeps off the nearer branches."""
        nearest_deg = max(
            distance_deg - _SMOOTHING_DEG, min(self.legs * _PAST_TRIPLICATIONS_DEG, distance_deg)
        )
        around_deg = np.linspace(nearest_deg, distance_deg + _SMOOTHING_DEG, 25)
        slowness_s_m = self.arrivals(around_deg)[1]
        lit = np.isfinite(slowness_s_m)
        return float(abs(np.polyfit(np.radians(around_deg[lit]), slowness_s_m[lit], 1)[0]))


def spread(ray: Ray, gradient_s_m: float, structure: Structure) -> Ray:
    """The ray with its spreading g / a, where g² = ρh vh sin(ih) |dih/dΔ| / (ρ0 v0 sin Δ cos i0).

    The layer responses at source (h) and station (0) are referred to their half-spaces, so g must be too.
    """
    ends, p = (structure.source, structure.receiver), ray.slowness_s_m
    speeds = np.array([end.speeds_m_s(ray.wave)[-1] for end in ends])
    impedance_h, impedance_0 = speeds * [end.density_kg_m3[-1] for end in ends]
    cos_h, cos_0 = np.sqrt(np.maximum(1 - (p * speeds) ** 2, 1e-6))
    leaving = impedance_h * p * speeds[0] ** 2 * gradient_s_m / cos_h
    arriving = impedance_0 * np.sin(np.radians(ray.distance_deg)) * cos_0
    return replace(ray, spreading_per_m=float(np.sqrt(leaving / arriving) / EARTH_RADIUS_M))
