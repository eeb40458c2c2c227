"""The ray that each record came along, and the layers at its ends."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.earth.geodesy import EARTH_RADIUS_M
from asperity.engine.earth.model import LayeredModel
from asperity.engine.greens.teleseismic.instruments import Instrument, PoleZero
from asperity.engine.greens.teleseismic.plane_waves import Wave

Phase = Literal["P", "SV", "SH", "PP"]
Component = Literal["Z", "N", "E", "R", "T"]
"""Z is up, R points away from the source, and T is clockwise about it seen from above."""

_THICKEST_FLAT_LAYER_M = 60e3  # The steps that flattening leaves between such layers reflect under 2 %.


@dataclass(frozen=True)
class Ray:
    phase: Phase
    component: Component
    distance_deg: float
    azimuth_deg: float
    back_azimuth_deg: float
    slowness_s_m: float
    spreading_per_m: float
    """g / (the Earth's radius), between the half-spaces under the source and under the station."""
    instrument: Instrument = field(default_factory=PoleZero)

    @property
    def wave(self) -> Wave:
        return "P" if self.phase == "PP" else self.phase

    def takeoff_deg(self, model: LayeredModel, depth_m: float) -> float:
        """From straight down."""
        speed_m_s = model.speeds_m_s(self.wave)[model.layer_at(depth_m)]
        radius_share = 1 - depth_m / EARTH_RADIUS_M
        return float(np.degrees(np.arcsin(min(self.slowness_s_m * float(speed_m_s) / radius_share, 1.0))))


@dataclass(frozen=True, eq=False)
class Structure:
    """The layers' own Q is not used: t* stands for the whole path."""

    source: LayeredModel
    receiver: LayeredModel
    bounce: LayeredModel
    """Where PP is reflected."""
    t_star_p_s: float
    t_star_s_s: float

    def t_star_s(self, phase: Phase) -> float:
        return {"P": self.t_star_p_s, "PP": 2 * self.t_star_p_s}.get(phase, self.t_star_s_s)


def typical_t_star_s(depth_m: float) -> tuple[float, float]:
    """For P and S. A ray from below the asthenosphere crosses it once, not twice."""
    share = float(np.interp(depth_m, (100e3, 400e3), (1.0, 0.7)))
    return round(share, 2), round(4 * share, 2)


def flat_depth_m(depth_m: Floats) -> Floats:
    return np.asarray(-EARTH_RADIUS_M * np.log1p(-depth_m / EARTH_RADIUS_M))


def flattened(model: LayeredModel, deepest_m: float) -> LayeredModel:
    """Flat layers in which plane waves keep the times and amplitudes that they have in a sphere.

    With a the Earth's radius: z = a ln(a / r), speeds times a / r, density times (r / a)^5.
    """
    edges_m = np.append(model.top_m, max(deepest_m, model.top_m[-1]))
    pieces = np.maximum(np.ceil(np.diff(edges_m) / _THICKEST_FLAT_LAYER_M), 1).astype(int)
    tops_m = np.concatenate(
        [np.linspace(edges_m[i], edges_m[i + 1], count, endpoint=False) for i, count in enumerate(pieces)]
    )
    layers = model.layer_at(tops_m)
    share = 1 - (tops_m + np.append(tops_m[1:], edges_m[-1])) / (2 * EARTH_RADIUS_M)
    return LayeredModel(
        flat_depth_m(tops_m),
        model.vp_m_s[layers] / share,
        model.vs_m_s[layers] / share,
        model.density_kg_m3[layers] * share**5,
        model.qp[layers],
        model.qs[layers],
    )
