"""Removal of a series' mean and trend."""

import numpy as np

from asperity.engine.arrays import Floats


def detrended(samples: Floats) -> Floats:
    """Less their least-squares line, along the last axis."""
    ramp = np.linspace(-1.0, 1.0, samples.shape[-1])
    slopes = np.sum(ramp * samples, axis=-1, keepdims=True) / np.sum(ramp * ramp)
    return np.asarray(samples - samples.mean(axis=-1, keepdims=True) - ramp * slopes)
