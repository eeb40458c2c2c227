"""Bounded time shifts of whole stations, which absorb errors in the velocity model."""

from dataclasses import dataclass

import numpy as np

from asperity.engine.arrays import Floats, Indices
from asperity.engine.greens.provider import GreensProvider
from asperity.engine.inversion.windows import WaveformFit


@dataclass(frozen=True, eq=False)
class DelayedGreens:
    """A provider whose channels each arrive some samples later."""

    provider: GreensProvider
    delays: Indices

    @property
    def point_count(self) -> int:
        return self.provider.point_count

    def responses(self, points: Indices, first_sample: int, sample_count: int) -> Floats:
        latest, spread = int(self.delays.max()), int(np.ptp(self.delays))
        longer = self.provider.responses(points, first_sample - latest, sample_count + spread)
        if spread == 0:
            return longer
        cuts = [longer[:, :, c, start : start + sample_count] for c, start in enumerate(latest - self.delays)]
        return np.stack(cuts, axis=2)


def station_delays(fit: WaveformFit, delays: Indices, most: int) -> Indices:
    """For each channel, the delay within ±`most` samples that best aligns its station's synthetics.

    The synthetics of `fit` already have `delays`.
    """
    windows = fit.windows
    records = np.where(windows.inside, windows.samples, 0) * windows.weights[:, None] ** 2
    length = 2 * records.shape[1] + 4 * most
    cross = np.fft.irfft(np.fft.rfft(records, length) * np.fft.rfft(fit.synthetics, length).conj(), length)
    stations = windows.stations
    choices, best = np.arange(-most, most + 1), np.zeros_like(delays)
    for station in windows.stations_used:
        own = stations == station
        best[own] = choices[cross[own].sum(axis=0)[choices - delays[own][0]].argmax()]
    return best
