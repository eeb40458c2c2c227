"""A 1-D model of P and S velocity with gradients and interfaces."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from asperity.engine.arrays import Floats

P, S = 0, 1
PHASE_NAMES = ("P", "S")
ABOVE_M = 1.0
"""How far above an interface its upper side is sampled."""

_LEAST_VP_VS = 1.2
_LAYER_CONTRAST = 0.03


@dataclass(frozen=True, eq=False)
class Profile:
    """Velocity is linear between nodes and constant beyond them. A repeated depth is an interface."""

    depth_m: Floats
    velocity_m_s: Floats
    """[phase, node]"""

    @classmethod
    def of_layers(cls, top_m: Floats, vp_m_s: Floats, vs_m_s: Floats) -> "Profile":
        return cls(np.repeat(top_m, 2)[1:], np.repeat([vp_m_s, vs_m_s], 2, axis=1)[:, :-1])

    @property
    def interfaces_m(self) -> Floats:
        return np.unique(self.depth_m[1:][np.diff(self.depth_m) == 0])

    def at(self, depth_m: ArrayLike) -> Floats:
        """[phase, ...]. A depth on an interface belongs to the layer below it."""
        return np.array([np.interp(np.asarray(depth_m), self.depth_m, v) for v in self.velocity_m_s])

    def changed(self, level_m: Floats, log_change: Floats) -> "Profile":
        """Times exp(`log_change[phase, level]`), which is linear between the levels. Interfaces stay."""
        interfaces_m = self.interfaces_m
        own_m = np.union1d(self.depth_m, np.setdiff1d(level_m, interfaces_m - ABOVE_M))
        depth_m = np.sort(np.concatenate([own_m, interfaces_m]))
        sampled_m = depth_m - ABOVE_M * (np.diff(depth_m, append=np.inf) == 0)
        velocity = self.at(sampled_m) * np.exp([np.interp(sampled_m, level_m, row) for row in log_change])
        velocity[S] = np.minimum(velocity[S], velocity[P] / _LEAST_VP_VS)
        return Profile(depth_m, velocity)

    def layers(self, bottom_m: float) -> tuple[Floats, Floats]:
        """Tops from sea level down, and velocities [phase, layer] that keep the vertical travel times.

        A new layer starts at each interface, and wherever a velocity has changed by 3 %.
        """
        steps_m = np.union1d(
            np.round(np.linspace(0, bottom_m, 2001), -1), self.interfaces_m.clip(0, bottom_m)
        )
        thickness_m = np.diff(steps_m)
        slowness = 1 / self.at(steps_m[:-1] + thickness_m / 2)
        firsts, interfaces_m = [0], self.interfaces_m
        for index in range(1, thickness_m.size):
            contrast = np.abs(np.log(slowness[:, index] / slowness[:, firsts[-1]])).max()
            if contrast > _LAYER_CONTRAST or steps_m[index] in interfaces_m:
                firsts.append(index)
        time_s = np.add.reduceat(slowness * thickness_m, firsts, axis=1)
        return steps_m[firsts], np.add.reduceat(thickness_m, firsts) / time_s
