"""One sensor's record of one event, from which filtered motion is taken."""

from dataclasses import dataclass

import numpy as np

from asperity.engine import limits
from asperity.engine.arrays import Spectra
from asperity.engine.greens.empirical.motion import Motion, step_for
from asperity.engine.signal.band import Band, Transfer
from asperity.engine.signal.resampling import Grid
from asperity.engine.signal.trace import Trace, fading


@dataclass(frozen=True, eq=False)
class Recording:
    traces: tuple[Trace, ...]
    """Rotated to Z, N and E as far as they can be."""
    offset_s: float = 0.0
    """How long after the traces' time zero the event began."""

    @property
    def components(self) -> tuple[str, ...]:
        return tuple(trace.id[-1] for trace in self.traces)

    @property
    def start_s(self) -> float:
        return max(trace.start_s for trace in self.traces) - self.offset_s

    @property
    def end_s(self) -> float:
        return min(trace.end_s for trace in self.traces) - self.offset_s

    @property
    def highest_hz(self) -> float:
        return min(trace.highest_hz for trace in self.traces)

    def only(self, components: tuple[str, ...]) -> "Recording":
        return Recording(tuple(self.traces[self.components.index(c)] for c in components), self.offset_s)

    def unfiltered(self) -> Motion:
        """All that is held, for picking arrivals."""
        first = max(trace.first_sample for trace in self.traces)
        rows = [trace.velocity_m_s[first - trace.first_sample :] for trace in self.traces]
        samples = np.array([row[: min(map(len, rows))] for row in rows])
        return Motion(self.components, samples, self.traces[0].dt_s, self.start_s)

    def _sampled(
        self, transfer: Transfer, ringing_s: float, dt_s: float, span_s: tuple[float, float]
    ) -> Motion:
        start_s, end_s = max(span_s[0], self.start_s), min(span_s[1], self.end_s)
        limits.SAMPLES.check(count := max(int((end_s - start_s) / dt_s) + 1, 0), "Shorten window.length_s")
        grid = Grid(start_s + self.offset_s, dt_s, count)
        rows = [trace.filtered(transfer, grid, ringing_s) if count else np.empty(0) for trace in self.traces]
        return Motion(self.components, np.array(rows), dt_s, start_s)

    def band_passed(self, band: Band, span_s: tuple[float, float]) -> Motion:
        """As much of the span as was recorded, at the inversion's sampling step."""
        return self._sampled(band.spectrum, band.ringing_s, step_for(band), span_s)

    def broadband(self, lowest_hz: float, span_s: tuple[float, float]) -> Motion:
        """As much of the span as was recorded, at the full rate, without the drift below `lowest_hz`."""

        def high_pass(omegas_rad_s: Spectra) -> Spectra:
            return fading(omegas_rad_s.real / (2 * np.pi), lowest_hz) ** 2

        return self._sampled(high_pass, 2 / lowest_hz, self.traces[0].dt_s, span_s)
