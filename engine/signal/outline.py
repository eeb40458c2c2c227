"""A long record reduced to what a plot can show of it."""

from dataclasses import dataclass

import numpy as np

from asperity.engine.arrays import Floats


@dataclass(frozen=True, eq=False)
class Outline:
    """The least and the greatest sample of each short piece."""

    times_s: Floats
    lows: Floats
    highs: Floats

    @property
    def zigzag(self) -> tuple[Floats, Floats]:
        """Times and values of a line that covers just what the samples would."""
        return np.repeat(self.times_s, 2), np.column_stack([self.lows, self.highs]).ravel()


def outline_of(samples: Floats, dt_s: float, count: int = 600) -> Outline:
    starts = np.unique(np.linspace(0, len(samples), count, endpoint=False).astype(np.int64))
    return Outline(
        starts.astype(np.float64) * dt_s,
        np.minimum.reduceat(samples, starts),
        np.maximum.reduceat(samples, starts),
    )
