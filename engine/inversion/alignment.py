"""Aligns body waves on the one point source that fits them best, whose depth and duration are found as well.

Travel-time tables are seconds out, which is as much as a wrong depth changes a seismogram. So each trial source
is judged by how well it fits once every record has been given its own bounded shift.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from asperity.engine.arrays import Floats
from asperity.engine.greens.teleseismic.greens import BodyWaveGreens
from asperity.engine.inversion.gather import Gather
from asperity.engine.inversion.point.mechanisms import SourceType
from asperity.engine.inversion.point.normal_equations import elementary_synthetics
from asperity.engine.inversion.point.search import PointSearch
from asperity.engine.inversion.windows import WaveformFit, Windows
from asperity.engine.progress import Progress, unwatched
from asperity.engine.source.pulses import Pulse
from asperity.engine.source.tensor import MomentTensor

_SUBSAMPLES = 4
_COARSE_DEPTHS = 12
_COARSE_DURATIONS = 2 ** np.arange(-1.5, 1.6, 0.5)
_FINE_DURATIONS = 2 ** np.array([-0.4, -0.2, 0, 0.2, 0.4])
_ROUNDS = 2


@dataclass(frozen=True, eq=False)
class Reference:
    depth_index: int
    pulse: Pulse
    onset_s: float
    tensor: MomentTensor
    shifts_s: Floats
    fit: WaveformFit


def best_lags_s(
    windows: Windows, synthetics: Floats, least_s: Floats, most_s: Floats
) -> tuple[Floats, Floats]:
    """How much later than its synthetic each record comes, within the bounds, and Σ d s at that lag."""
    step_s = windows.dt_s / _SUBSAMPLES
    lags = np.arange(int(least_s.min() / step_s) - 1, int(most_s.max() / step_s) + 2)
    length = fft.next_fast_len(
        windows.samples.shape[1] + int(np.abs(lags).max() / _SUBSAMPLES) + 1, real=True
    )
    record, synthetic = (
        fft.rfft(np.where(windows.inside, x, 0), length) for x in (windows.samples, synthetics)
    )
    sums = _SUBSAMPLES * fft.irfft(record * synthetic.conj(), _SUBSAMPLES * length)[:, lags]
    allowed = (lags >= least_s[:, None] / step_s - 0.5) & (lags <= most_s[:, None] / step_s + 0.5)
    best = np.where(allowed, sums, -np.inf).argmax(axis=1)
    return np.where(sums.any(axis=1), lags[best] * step_s, 0.0), sums[np.arange(len(sums)), best]


class _Aligner:
    def __init__(
        self,
        gather: Gather,
        greens: BodyWaveGreens,
        weights: Floats,
        most_s: Floats,
        onsets_s: tuple[float, float],
    ) -> None:
        self.gather, self.greens, self.weights, self.most_s = gather, greens, weights, most_s
        first, last = (round(time_s / gather.medium.dt_s) for time_s in onsets_s)
        self.onsets = np.arange(first, last + 1)

    def best(self, shifts_s: Floats, depths: Sequence[int], durations_s: Floats) -> Reference:
        medium, windows = self.gather.medium, self.gather.windows(shifts_s, self.weights)
        column, bounds_s = (
            self.greens.only(np.array(depths)),
            (-self.most_s - shifts_s, self.most_s - shifts_s),
        )
        trials = []
        for duration_s in np.unique(np.maximum(np.round(durations_s, 1), 2 * medium.dt_s)).tolist():
            pulse = Pulse("triangle", duration_s, duration_s / 2)
            provider = medium.with_pulse(column, pulse)
            diagram = PointSearch(provider, windows, self.onsets, SourceType()).scan(windows.samples)
            for point, onset in enumerate(diagram.best_shifts()):
                tensor_nm, shift = diagram.tensors_nm[point, onset], int(self.onsets[onset])
                synthetics = np.tensordot(
                    tensor_nm, elementary_synthetics(provider, windows, point, shift), 1
                )
                lags_s, sums = best_lags_s(windows, synthetics, *bounds_s)
                power = self.weights**2 @ windows.energy(synthetics)
                explained = (self.weights**2 @ sums) ** 2 / power if power > 0 else 0.0
                trials.append((explained, depths[point], pulse, shift, tensor_nm, lags_s, synthetics))
        _, depth, pulse, shift, tensor_nm, lags_s, synthetics = max(trials, key=lambda trial: trial[0])
        shifts_s = np.round(np.clip(shifts_s + lags_s, -self.most_s, self.most_s), 3) + 0.0
        fit = WaveformFit(self.gather.windows(shifts_s, self.weights), synthetics)
        return Reference(depth, pulse, shift * medium.dt_s, MomentTensor(tensor_nm.copy()), shifts_s, fit)


def align(
    gather: Gather,
    greens: BodyWaveGreens,
    weights: Floats,
    *,
    most_s: Floats,
    duration_s: float,
    onsets_s: tuple[float, float],
    progress: Progress = unwatched,
) -> Reference:
    """`greens` are for trial depths under the epicentre, and `duration_s` is the one that is expected.

    Depth trades off with duration, so the two are first searched together, coarsely, and then refined in turn.
    """
    aligner, every = _Aligner(gather, greens, weights, most_s, onsets_s), range(greens.point_count)
    stride = -(-greens.point_count // _COARSE_DEPTHS)
    found = aligner.best(np.zeros_like(most_s), every[stride // 2 :: stride], duration_s * _COARSE_DURATIONS)
    for done in range(1, _ROUNDS + 1):
        progress(done / (_ROUNDS + 1))
        found = aligner.best(found.shifts_s, every, np.array([found.pulse.duration_s]))
        near = every[max(found.depth_index - 1, 0) : found.depth_index + 2]
        found = aligner.best(found.shifts_s, near, found.pulse.duration_s * _FINE_DURATIONS)
    return found
