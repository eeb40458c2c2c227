"""Body-wave records about their arrivals, from which windows are cut at any shift."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from asperity.engine.arrays import Floats
from asperity.engine.greens.teleseismic.medium import Medium
from asperity.engine.inversion.windows import Channel, Windows


@dataclass(frozen=True, eq=False)
class Gather:
    medium: Medium
    channels: tuple[Channel, ...]
    samples: Floats
    """(channel, sample), at the medium's step."""
    first_s: float
    """The time of the first sample, after the predicted arrival."""
    ends_s: Floats
    """Where each record ends, or a phase that is not modelled begins."""
    weights: Floats
    """Zero for a record that failed a check."""
    unit: str
    arrivals_s: Floats
    """After the origin. This and the next are NaN where they are not known."""
    signal_to_noise: Floats
    levels: Floats
    """Each record's rms amplitude where it is strong."""

    def windows(self, shifts_s: Floats, weights: Floats) -> Windows:
        """A positive shift is for a wave that comes later than predicted."""
        medium = self.medium
        starts_s, steps = medium.start_s + shifts_s, np.arange(medium.sample_count)
        cuts = [
            ndimage.map_coordinates(trace, [(start_s - self.first_s) / medium.dt_s + steps], order=5)
            for trace, start_s in zip(self.samples, starts_s, strict=True)
        ]
        lengths = np.floor((self.ends_s - starts_s) / medium.dt_s + 1e-6).clip(0, medium.sample_count - 1) + 1
        common_s = np.full(len(cuts), medium.start_s)
        return Windows(
            self.channels, np.array(cuts), medium.dt_s, common_s, lengths.astype(np.int64), weights, self.unit
        )
