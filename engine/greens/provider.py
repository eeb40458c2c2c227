"""What a solver needs from Green's functions, wherever they come from."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from asperity.engine.arrays import Floats, Indices


class GreensProvider(Protocol):
    """Knows a list of source points and a list of channels, each with a window (see `Windows`)."""

    @property
    def point_count(self) -> int: ...

    def responses(self, points: Indices, first_sample: int, sample_count: int) -> Floats:
        """Responses to 1 N m released at time zero, as (point, elementary source, channel, sample).

        They are in the units of the records, with the same filter and the source's time function applied.
        Sample j lies `first_sample + j` samples after the start of that channel's window; solvers ask for
        samples before and after the window in order to shift a source in time.

        The elementary sources are Mxx, Myy, Mzz, Mxy, Mxz, Myz (north, east, down; Mxy stands for
        Mxy = Myx = 1), so that a tensor's synthetic is its `ned_nm` times the responses. Small-event
        records have just one: the small event's own mechanism. Threads may call this at the same time.
        """
        ...


@dataclass(frozen=True, eq=False)
class SampledGreens:
    """A provider whose responses are already in memory; they are zero outside the samples held."""

    samples: Floats
    """(point, elementary source, channel, sample)."""
    first_sample: int = 0

    @property
    def point_count(self) -> int:
        return len(self.samples)

    def responses(self, points: Indices, first_sample: int, sample_count: int) -> Floats:
        start = first_sample - self.first_sample
        held = self.samples[points, ..., max(start, 0) : max(start + sample_count, 0)]
        if held.shape[-1] == sample_count:
            return held
        padded = np.zeros((*held.shape[:-1], sample_count))
        lead = min(max(-start, 0), sample_count)
        padded[..., lead : lead + held.shape[-1]] = held
        return padded
