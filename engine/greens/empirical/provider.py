"""Small-event records, corrected to stand for every element of a fault (Irikura, 1983).

An element at distance r from a station takes the record g of its small event, of moment m at distance rₐ:

    G(t) = (rₐ / r) g(t - (r - rₐ) / β) / m

Dividing by m makes the unknowns absolute moments, so smoothing carries across the domains' boundaries.
"""

from dataclasses import dataclass

import numpy as np

from asperity.engine.arrays import Floats, Indices
from asperity.engine.greens.empirical.motion import Motion


@dataclass(frozen=True, eq=False)
class StationGreens:
    """What one station knows of the path from the fault."""

    position_ned_m: Floats
    records: dict[int, Motion]
    """Band-passed, by small event; all have the same components."""
    window_start_s: float
    delay_s: float = 0.0
    """A correction to every arrival here, found by correlation."""


@dataclass(frozen=True, eq=False)
class EmpiricalGreens:
    """A `GreensProvider`. Its channels are each station's components in turn."""

    stations: tuple[StationGreens, ...]
    elements_ned_m: Floats
    domains: Indices
    """Each element's small event."""
    events_ned_m: Floats
    moments_nm: Floats
    vs_m_s: float
    dt_s: float

    @property
    def point_count(self) -> int:
        return len(self.elements_ned_m)

    def corrections(self, station: StationGreens) -> tuple[Floats, Floats]:
        """Each element's factor for geometrical spreading, and its delay in seconds."""
        element_m = np.linalg.norm(self.elements_ned_m - station.position_ned_m, axis=1)
        event_m = np.linalg.norm(self.events_ned_m - station.position_ned_m, axis=1)[self.domains]
        return event_m / element_m, (element_m - event_m) / self.vs_m_s + station.delay_s

    def responses(self, points: Indices, first_sample: int, sample_count: int) -> Floats:
        offsets_s = (first_sample + np.arange(sample_count)) * self.dt_s
        domains, blocks = self.domains[points], []
        for station in self.stations:
            spreading, delays_s = (values[points] for values in self.corrections(station))
            component_count = len(next(iter(station.records.values())).components)
            block = np.empty((len(points), component_count, sample_count))
            for event in np.unique(domains).tolist():
                own = domains == event
                traces = station.records[event].at(station.window_start_s + offsets_s - delays_s[own, None])
                block[own] = (traces * (spreading[own, None] / self.moments_nm[event])).swapaxes(0, 1)
            blocks.append(block)
        return np.concatenate(blocks, axis=1)[:, None]
