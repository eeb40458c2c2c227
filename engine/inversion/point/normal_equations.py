"""The least-squares problem of every trial source and time shift, reduced to six unknowns each.

With gᵢ the response to elementary source i and s a delay in samples, over the windows of all channels:

    gram[i, j] = Σ w² gᵢ(t - s) gⱼ(t - s)        projection[i] = Σ w² d(t) gᵢ(t - s)

A step in s changes the first by one sample at each end of the window, and the second is a
cross-correlation, so neither is summed afresh for each shift.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from asperity.engine.arrays import Floats, Indices
from asperity.engine.greens.provider import GreensProvider
from asperity.engine.inversion.windows import Windows
from asperity.engine.jit import sum_kernel


@sum_kernel
def _sliding_grams(responses: Floats, lengths: Indices, weights: Floats, grams: Floats) -> None:
    """grams[point, k]: over the windows that start at sample k of the responses."""
    point_count, source_count, channel_count, _ = responses.shape
    start_count = grams.shape[1]
    change = np.empty(start_count)
    for point in range(point_count):
        for i in range(source_count):
            for j in range(i + 1):
                change[:] = 0.0
                for channel in range(channel_count):
                    gi, gj = responses[point, i, channel], responses[point, j, channel]
                    length, weight2 = lengths[channel], weights[channel] ** 2
                    first = 0.0
                    for t in range(length):
                        first += gi[t] * gj[t]
                    change[0] += weight2 * first
                    entering_i, entering_j, steps = gi[length:], gj[length:], change[1:]
                    for k in range(start_count - 1):
                        steps[k] += weight2 * (entering_i[k] * entering_j[k] - gi[k] * gj[k])
                total = 0.0
                for k in range(start_count):
                    total += change[k]
                    grams[point, k, i, j] = grams[point, k, j, i] = total


@dataclass(frozen=True, eq=False)
class ShiftedResponses:
    """Some points' responses, long enough to cover the windows at every one of the rising `shifts`."""

    samples: Floats
    shifts: Indices

    @classmethod
    def of(
        cls, provider: GreensProvider, windows: Windows, points: Indices, shifts: Indices
    ) -> "ShiftedResponses":
        count = int(windows.lengths.max() + shifts[-1] - shifts[0])
        return cls(
            np.ascontiguousarray(provider.responses(points, -int(shifts[-1]), count), np.float64), shifts
        )

    @property
    def _starts(self) -> Indices:
        return np.asarray(self.shifts[-1] - self.shifts)

    def only(self, channels: Indices) -> "ShiftedResponses":
        return ShiftedResponses(np.take(self.samples, channels, axis=2), self.shifts)

    def grams(self, lengths: Indices, weights: Floats) -> Floats:
        """(point, shift, 6, 6)."""
        point_count, source_count = self.samples.shape[:2]
        grams = np.empty((point_count, self._starts[0] + 1, source_count, source_count))
        _sliding_grams(self.samples, lengths.astype(np.int64), weights.astype(np.float64), grams)
        return grams[:, self._starts]

    def spectra_of(self, weighted: Floats) -> Floats:
        """Prepare sets of traces (set, channel, sample), already times w² and zero outside their windows."""
        return np.asarray(fft.rfft(weighted, self._fft_length).conj())

    def projections(self, trace_spectra: Floats) -> Floats:
        """(set, point, shift, 6), from what `spectra_of` returned."""
        cross = np.einsum("pecf,mcf->mpef", fft.rfft(self.samples, self._fft_length), trace_spectra)
        return np.asarray(fft.irfft(cross, self._fft_length)[..., self._starts].swapaxes(-1, -2))

    @property
    def _fft_length(self) -> int:
        return int(fft.next_fast_len(self.samples.shape[-1], real=True))


def weighted_twice(windows: Windows, traces: Floats) -> Floats:
    """w² times traces (..., channel, sample), zero outside the windows."""
    return np.where(windows.inside, traces, 0.0) * windows.weights[:, None] ** 2


def elementary_synthetics(provider: GreensProvider, windows: Windows, point: int, shift: int) -> Floats:
    """(6, channel, sample) for one cell, as long as the records."""
    return np.asarray(provider.responses(np.array([point]), -shift, windows.samples.shape[1])[0], np.float64)
