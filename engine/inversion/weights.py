"""Ways to weight channels. A weight multiplies amplitudes, so it is squared in the misfit."""

from typing import Literal

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.inversion.windows import Windows

Scheme = Literal["balanced", "equal", "distance", "amplitude", "noise"]

_MOST_OVER_MEDIAN = 2.0


def weights_by(scheme: Scheme, windows: Windows, noise_rms: Floats) -> Floats:
    """Scaled to a median of one. Channels whose weight is zero keep it; a noise of zero means unknown."""
    used = windows.weights > 0
    if scheme == "distance":
        scales = 1 / np.maximum([channel.distance_m for channel in windows.channels], 1e3)
    elif scheme == "amplitude":
        scales = windows.station_maximum(np.abs(windows.samples * windows.inside).max(axis=1) * used)
    elif scheme == "balanced":
        sizes = windows.station_maximum(windows.rms(windows.samples) * used)
        scales = np.maximum(sizes, _MOST_OVER_MEDIAN * np.median(sizes[used]))
    elif scheme == "noise" and (known := used & (noise_rms > 0)).any():
        # A short noise window can be quiet by chance, so no channel counts as far quieter than the rest.
        typical = np.median(noise_rms[known])
        scales = np.where(known, np.maximum(noise_rms, typical / 4), typical)
    else:
        scales = np.ones(used.size)
    if not (used := used & (scales > 0)).any():
        return windows.weights
    return np.asarray(np.divide(np.median(scales[used]), scales, out=np.zeros(used.size), where=used))
