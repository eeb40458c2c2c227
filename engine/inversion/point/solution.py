"""What a point-source inversion found."""

from dataclasses import dataclass
from functools import reduce
from operator import add
from typing import Protocol

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.inversion.point.search import CorrelationMap
from asperity.engine.inversion.windows import WaveformFit
from asperity.engine.source.points import SourcePoints
from asperity.engine.source.tensor import MomentTensor


class MomentRateShape(Protocol):
    """A time function of unit area whose centroid is at time zero."""

    @property
    def duration_s(self) -> float: ...

    def rate_per_s(self, times_s: Floats, narrowest_s: float) -> Floats: ...


@dataclass(frozen=True, eq=False)
class Subevent:
    point: int
    """Its trial source, counted from 0; people count from 1."""
    north_m: float
    east_m: float
    depth_m: float
    time_s: float
    """The centroid of its time function, after the origin."""
    tensor: MomentTensor
    time_function: MomentRateShape
    variance_reduction: float
    """Of this and all earlier subevents together."""
    condition_number: float = np.nan
    picked: bool = False
    """Chosen by the analyst, as against proposed."""
    doubt: str = ""
    """Why it is not significant; empty if it is."""


@dataclass(frozen=True, eq=False)
class Step:
    """A subevent as one pass left it."""

    point: int
    shift: int
    tensor_nm: Floats
    misfit: float
    """Of all the subevents found by then, as a share of the records' energy."""


@dataclass(frozen=True, eq=False)
class PointSolution:
    subevents: tuple[Subevent, ...]
    fit: WaveformFit
    points: SourcePoints
    times_s: Floats
    """The trial times: the columns of every map."""
    maps: tuple[CorrelationMap, ...]
    """For each subevent, the diagram as it stood when that one was first chosen."""
    steps: tuple[Step, ...] = ()
    """Every subevent of the first pass, then of the second, and so on."""

    @property
    def tensor(self) -> MomentTensor:
        return reduce(add, (subevent.tensor for subevent in self.subevents))

    def _moment_weighted(self, values: list[float]) -> float:
        moments = np.array([subevent.tensor.m0_nm for subevent in self.subevents])
        return round(float(np.average(values, weights=moments if moments.any() else None)), 6)

    @property
    def north_m(self) -> float:
        return self._moment_weighted([subevent.north_m for subevent in self.subevents])

    @property
    def east_m(self) -> float:
        return self._moment_weighted([subevent.east_m for subevent in self.subevents])

    @property
    def depth_m(self) -> float:
        return self._moment_weighted([subevent.depth_m for subevent in self.subevents])

    @property
    def time_s(self) -> float:
        return self._moment_weighted([subevent.time_s for subevent in self.subevents])

    @property
    def condition_number(self) -> float:
        return self.subevents[0].condition_number

    def shift_of(self, subevent: Subevent) -> int:
        """Its column in the maps."""
        return int(np.abs(self.times_s - subevent.time_s).argmin())

    def moment_rate(self, sample_count: int = 400) -> tuple[Floats, Floats]:
        """Times, and each subevent's moment rate in N m/s. One shorter than the sampling is widened."""
        narrowest_s = 2 * self.fit.windows.dt_s
        reach_s = 0.8 * max(narrowest_s, *(subevent.time_function.duration_s for subevent in self.subevents))
        centres_s = [subevent.time_s for subevent in self.subevents]
        times_s = np.linspace(min(0, min(centres_s) - reach_s), max(centres_s) + reach_s, sample_count)
        rates = [
            subevent.tensor.m0_nm * subevent.time_function.rate_per_s(times_s - subevent.time_s, narrowest_s)
            for subevent in self.subevents
        ]
        return times_s, np.array(rates)
