"""Half-cosine tapers, in time and in frequency."""

import numpy as np

from asperity.engine.arrays import Floats


def rise(count: int) -> Floats:
    """From just above 0 to just below 1."""
    return np.asarray((1 - np.cos(np.pi * (np.arange(count) + 0.5) / max(count, 1))) / 2)


def tapered(samples: Floats, first_count: int, last_count: int) -> Floats:
    """A copy that rises over its first samples and falls over its last, along the last axis."""
    result, count = np.array(samples, dtype=np.float64), samples.shape[-1]
    first_count, last_count = min(first_count, count), min(last_count, count)
    result[..., :first_count] *= rise(first_count)
    result[..., count - last_count :] *= rise(last_count)[::-1]
    return result


def roll_off(frequencies_hz: Floats, flat_hz: float, stop_hz: float) -> Floats:
    """1 up to `flat_hz` and 0 from `stop_hz`."""
    return np.asarray(
        (1 + np.cos(np.pi * np.clip((frequencies_hz - flat_hz) / (stop_hz - flat_hz), 0, 1))) / 2
    )
