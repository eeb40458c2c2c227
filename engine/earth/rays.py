"""First arrivals at the surface of a flat layered model: the direct wave, or a head wave if it is earlier."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from asperity.engine.arrays import Floats
from asperity.engine.earth.model import LayeredModel
from asperity.engine.errors import InputError

_INSIDE_LAYER_M = 1e-3  # A source on an interface belongs to the layer below it.
_NEWTON_STEPS = 100


@dataclass(frozen=True, eq=False)
class Arrivals:
    """One entry per distance."""

    time_s: Floats
    takeoff_deg: Floats
    """From straight down: over 90 for a direct wave, under 90 for a head wave."""


def _direct_wave(speeds: Floats, crossed_m: Floats, distances_m: Floats) -> tuple[Floats, Floats]:
    """Times and horizontal slownesses.

    With t the tangent of the ray's angle in the fastest layer, the distance Σ h r t / sqrt(1 + (1 - r²) t²)
    is concave in t (r is speed over the fastest), so Newton's method rises to the root from t = 0.
    """
    ratios = speeds / speeds.max()
    tangents = np.zeros((*distances_m.shape, 1))
    for _ in range(_NEWTON_STEPS):
        roots = np.sqrt(1 + (1 - ratios**2) * tangents**2)
        short_m = distances_m - (tangents / roots) @ (crossed_m * ratios)
        if np.all(short_m < 1e-4):
            break
        tangents += (short_m / (roots**-3 @ (crossed_m * ratios)))[..., None]
    secants = np.hypot(1, tangents)
    slowness = (tangents / secants)[..., 0] / speeds.max()
    return slowness * distances_m + (roots / secants) @ (crossed_m / speeds), slowness


def first_arrivals(
    model: LayeredModel, depth_m: float, distances_m: ArrayLike, wave: Literal["P", "S"] = "P"
) -> Arrivals:
    speeds = model.speeds_m_s(wave)
    if not speeds.all():
        raise InputError("S waves cannot cross the model's water layer", "Remove the layer with Vs = 0")
    distances = np.asarray(distances_m, dtype=np.float64)
    source = int(model.layer_at(depth_m))
    depth_m = max(depth_m, model.top_m[source] + _INSIDE_LAYER_M)
    above_m = np.diff(np.append(np.minimum(model.top_m, depth_m), depth_m))
    times_s, slowness = _direct_wave(speeds[: source + 1], above_m[: source + 1], distances)
    takeoffs_deg = 180 - np.degrees(np.arcsin(np.minimum(slowness * speeds[source], 1)))
    for refractor in range(source + 1, speeds.size):
        if speeds[refractor] <= speeds[:refractor].max():
            continue
        crossed_m = 2 * model.thickness_m[:refractor] - above_m[:refractor]
        sines = speeds[:refractor] / speeds[refractor]
        cosines = np.sqrt(1 - sines**2)
        head_s = distances / speeds[refractor] + crossed_m @ (cosines / speeds[:refractor])
        first = (head_s < times_s) & (distances >= crossed_m @ (sines / cosines))
        times_s = np.where(first, head_s, times_s)
        takeoffs_deg = np.where(first, np.degrees(np.arcsin(sines[source])), takeoffs_deg)
    return Arrivals(np.asarray(times_s), np.asarray(takeoffs_deg))
