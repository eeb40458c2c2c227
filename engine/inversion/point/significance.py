"""Whether one more subevent explains more than chance and modelling error would."""

import numpy as np
from scipy.special import fdtrc

from asperity.engine.arrays import Floats
from asperity.engine.inversion.windows import Windows

_LEVEL = 0.05
# An imperfect crustal model leaves coherent residuals, of which any extra source removes a little.
_LEAST_GAIN = 0.02


def independent_samples(windows: Windows, residual: Floats) -> float:
    """Filtered noise is correlated: count two numbers for each frequency that carries its power."""
    power = np.abs(np.fft.rfft(np.where(windows.inside, residual, 0) * windows.weights[:, None])) ** 2
    if not power.any():
        return np.inf
    power /= power.max()
    return float(2 * power.sum() ** 2 / np.sum(power**2) * windows.inside.mean())


def doubt_about(before: float, after: float, unknowns: int, cells: int, samples: float) -> str:
    """Why a rise in variance reduction is not significant, or "" if it is.

    An F-test on the subevent's `unknowns`, allowing for its being the best of `cells` tries.
    """
    if after - before < _LEAST_GAIN:
        return f"it raises the variance reduction only from {before:.3f} to {after:.3f}"
    freedom = min(max(samples - unknowns, 1.0), 1e9)
    ratio = (after - before) / unknowns / (max(1 - after, 1e-12) / freedom)
    if cells * fdtrc(unknowns, freedom, ratio) > _LEVEL:
        return f"noise could raise the variance reduction from {before:.3f} to {after:.3f} (F-test)"
    return ""
