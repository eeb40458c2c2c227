"""Divides a series into stretches: where a condition holds, or before and after its variance changes."""

import numpy as np

from asperity.engine.arrays import Floats, Indices, Mask


def runs_of(mask: Mask) -> Indices:
    """(run, 2): the first index of each run of true values, and the index after its last."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def change_point(energy: Floats, splits: Indices) -> tuple[int, float]:
    """The split that Akaike's criterion favours, and the mean energy after it over that before it."""
    running, later_counts = np.cumsum(energy), energy.size - splits
    before = (running[splits - 1] + 1e-30) / splits
    after = (running[-1] - running[splits - 1]) / later_counts + 1e-30
    best = np.argmin(splits * np.log(before) + later_counts * np.log(after))
    return int(splits[best]), float(after[best] / before[best])
