"""All that the Green's functions of a set of windows depend on, but for the source."""

from dataclasses import dataclass, replace

import numpy as np

from asperity.engine.greens.teleseismic.greens import (
    BodyWaveGreens,
    body_wave_greens,
    depth_phase_delay_s,
    legacy_greens,
)
from asperity.engine.greens.teleseismic.rays import Ray, Structure
from asperity.engine.signal.band import Band
from asperity.engine.source.points import SourcePoints
from asperity.engine.source.pulses import Pulse

_LEGACY_CODA_S = 30.0
_EARLIEST_SOURCE_S = 60.0


@dataclass(frozen=True, eq=False)
class Medium:
    structure: Structure
    """Flattened already, unless the conventions are the original's."""
    rays: tuple[Ray, ...]
    reference_depth_m: float
    """Times count from the arrival from this depth at the epicentre."""
    dt_s: float
    start_s: float
    sample_count: int
    band: Band | None
    legacy_samples: int | None = None
    """The original's NT, which also selects its conventions."""

    @property
    def is_legacy(self) -> bool:
        return self.legacy_samples is not None

    def legacy_length(self, deepest_m: float) -> int:
        """NT, doubled until no depth phase wraps round."""
        needed_s = depth_phase_delay_s(self.structure, self.rays, deepest_m).max() + _LEGACY_CODA_S
        length = self.legacy_samples or 8
        return int(length * 2 ** max(np.ceil(np.log2(needed_s / (length * self.dt_s))), 0))

    def greens(self, points: SourcePoints) -> BodyWaveGreens:
        """For a step in moment."""
        structure, rays, band, dt_s = self.structure, self.rays, self.band, self.dt_s
        if not self.is_legacy:
            end_s = self.start_s + self.sample_count * dt_s + _EARLIEST_SOURCE_S
            return body_wave_greens(
                structure, rays, points, self.reference_depth_m, dt_s, self.start_s, end_s, band
            )
        length = self.legacy_length(points.depth_m.max())
        greens = legacy_greens(structure, rays, points, self.reference_depth_m, dt_s, length)
        greens = greens.filtered(band.spectrum, band.ringing_s) if band else greens
        return replace(greens, start=round(self.start_s / dt_s))

    def with_pulse(self, greens: BodyWaveGreens, pulse: Pulse) -> BodyWaveGreens:
        """For a pulse that starts at time zero. The original keeps one window's length of each trace."""
        shaped = greens.filtered(pulse.from_onset(self.dt_s, sampled=self.is_legacy), pulse.duration_s)
        if not self.is_legacy:
            return shaped
        return replace(shaped, traces=np.ascontiguousarray(shaped.traces[..., : self.sample_count]))
