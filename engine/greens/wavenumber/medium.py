"""What the wavenumber method asks of a model, and how slow its waves can be."""

import numpy as np

from asperity.engine.earth.model import LayeredModel
from asperity.engine.errors import InputError

_LOWEST_Q = 5.0  # Below this the constant-Q law, which is of first order in 1 / Q, means nothing.
_SURFACE_WAVE_SLOWNESS = 1.25  # The most by which a surface wave's slowness exceeds that of S.


def check_solid(model: LayeredModel) -> None:
    """Refuse the models that this method cannot treat."""
    if (fluid := np.flatnonzero(model.vs_m_s == 0)).size:
        raise InputError(
            f"layer {fluid[0] + 1} is water (Vs = 0), and regional Green's functions need solid layers",
            "Remove that layer, and count depths from the sea floor",
        )
    if (lossy := np.flatnonzero(np.minimum(model.qp, model.qs) < _LOWEST_Q)).size:
        raise InputError(
            f"layer {lossy[0] + 1} has a Q below {_LOWEST_Q:g}", "Give Q itself, not its inverse"
        )


def slowest_wave_m_s(model: LayeredModel, frequency_hz: float) -> float:
    """A lower bound on phase velocity. A slow layer counts in full once it is a quarter wavelength thick."""
    vs = model.vs_m_s * np.clip(1 + np.log(frequency_hz) / (np.pi * model.qs), 0.3, 1)
    quarter_s = 0.25 / frequency_hz
    depths_m = np.append(model.top_m, model.top_m[-1] + vs[-1] * quarter_s)
    times_s = np.append(0, np.cumsum(np.diff(depths_m) / vs))
    starts_s = np.maximum(np.append(times_s[:-1], times_s - quarter_s), 0)
    crossed_m = np.interp(starts_s + quarter_s, times_s, depths_m) - np.interp(starts_s, times_s, depths_m)
    return float(crossed_m.min() / quarter_s / _SURFACE_WAVE_SLOWNESS)
