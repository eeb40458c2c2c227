"""Aligns body waves on the one point source that fits them best, whose place and duration are found as well.

Travel-time tables are seconds out, as much as a wrong depth changes a seismogram. So each trial source
is judged by how well it fits once every record has been given its own bounded shift.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from asperity.engine.arrays import Floats, Mask
from asperity.engine.greens.teleseismic.greens import BodyWaveGreens
from asperity.engine.inversion.body_waves.gather import Gather
from asperity.engine.inversion.body_waves.retune import damped_moments
from asperity.engine.inversion.point.mechanisms import SourceType
from asperity.engine.inversion.point.normal_equations import elementary_synthetics
from asperity.engine.inversion.point.search import PointSearch
from asperity.engine.inversion.windows import WaveformFit, Windows
from asperity.engine.progress import Progress, unwatched
from asperity.engine.source.points import SourcePoints
from asperity.engine.source.pulses import Pulse
from asperity.engine.source.tensor import MomentTensor

_SUBSAMPLES = 4
_COARSE_DEPTHS = 12
_COARSE_DURATIONS = 2 ** np.arange(-1.5, 1.6, 0.5)
_FINE_DURATIONS = 2 ** np.array([-0.4, -0.2, 0, 0.2, 0.4])
_ROUNDS = 2
_RIVALS = 20  # The sources that fit best unshifted; only they can fit best shifted.
_NODES = 24
_ALTERNATIONS = 8


@dataclass(frozen=True, eq=False)
class Reference:
    point: int
    pulse: Pulse
    tensor: MomentTensor
    shifts_s: Floats
    fit: WaveformFit
    duration_s: float
    """Of the best triangle, even if the pulse is another."""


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

    def triangles(self, durations_s: Floats) -> list[Pulse]:
        distinct_s = np.unique(np.maximum(np.round(durations_s, 1), 2 * self.gather.medium.dt_s))
        return [Pulse("triangle", duration_s, duration_s / 2) for duration_s in distinct_s.tolist()]

    def best(self, shifts_s: Floats, among: Mask, pulses: Sequence[Pulse]) -> Reference:
        medium = self.gather.medium
        windows = self.gather.windows(shifts_s, self.weights)
        points = np.flatnonzero(among)
        greens, bounds_s = self.greens.only(points), (-self.most_s - shifts_s, self.most_s - shifts_s)
        trials = []
        for pulse in pulses:
            provider = medium.with_pulse(greens, pulse)
            diagram = PointSearch(provider, windows, self.onsets, SourceType()).scan(windows.samples)
            rivals, onsets = _RIVALS if self.most_s.any() else 1, diagram.best_shifts()
            for point in np.argsort(-diagram.explained.max(axis=1))[:rivals].tolist():
                tensor_nm, shift = diagram.tensors_nm[point, onsets[point]], int(self.onsets[onsets[point]])
                synthetics = np.tensordot(
                    tensor_nm, elementary_synthetics(provider, windows, point, shift), 1
                )
                lags_s, sums = best_lags_s(windows, synthetics, *bounds_s)
                power = windows.weighted_energy(synthetics)
                explained = (self.weights**2 @ sums) ** 2 / power if power > 0 else 0.0
                trials.append((explained, int(points[point]), pulse, shift, tensor_nm, lags_s, synthetics))
        _, point, pulse, shift, tensor_nm, lags_s, synthetics = max(trials, key=lambda trial: trial[0])
        shifts_s = np.asarray(np.round(np.clip(shifts_s + lags_s, -self.most_s, self.most_s), 3) + 0.0)
        fit = WaveformFit(self.gather.windows(shifts_s, self.weights), synthetics)
        return Reference(point, pulse, MomentTensor(tensor_nm.copy()), shifts_s, fit, pulse.duration_s)

    def free_pulse(self, found: Reference, among: Mask, span_s: float) -> Pulse:
        """The moment rate that fits best at any of these points, fitted in turn with the tensor."""
        medium, windows = self.gather.medium, found.fit.windows
        step = max(round(span_s / _NODES / medium.dt_s), 2)
        count, length = max(int(span_s / medium.dt_s / step) - 1, 1), medium.sample_count
        triangle = Pulse("triangle", 2 * step * medium.dt_s, step * medium.dt_s)
        provider = medium.with_pulse(self.greens.only(np.flatnonzero(among)), triangle)
        scale, latest, trials = windows.weights[:, None] * windows.inside, (count - 1) * step, []
        for point in range(provider.point_count):
            traces = provider.responses(np.array([point]), -latest, length + latest)[0]
            columns = np.array(
                [traces[..., first : first + length] * scale for first in range(latest, -1, -step)]
            )
            flat = columns.reshape(6 * count, -1)
            gram = (flat @ flat.T).reshape(count, 6, count, 6)
            projections = (flat @ (windows.samples * scale).ravel()).reshape(count, 6)
            tensor_nm = found.tensor.ned_nm
            for _ in range(_ALTERNATIONS):
                heights = damped_moments(
                    tensor_nm @ (gram @ tensor_nm), projections @ tensor_nm, positive=True
                )
                if not heights.any():
                    break
                heights /= heights.sum()
                tensor_nm = SourceType().solve(
                    np.einsum("a,aibj,b->ij", heights, gram, heights), heights @ projections
                )
            trials.append((heights @ projections @ tensor_nm, np.trim_zeros(heights, "b")))
        heights = max(trials, key=lambda trial: trial[0])[1]
        duration_s = (heights.size + 1) * step * medium.dt_s
        return Pulse("fitted", duration_s, heights=tuple(heights.tolist())) if heights.size else found.pulse


def align(
    gather: Gather,
    greens: BodyWaveGreens,
    points: SourcePoints,
    weights: Floats,
    *,
    most_s: Floats,
    duration_s: float,
    onsets_s: tuple[float, float],
    free_pulse: bool,
    progress: Progress = unwatched,
) -> Reference:
    """`duration_s` is the one that is expected. The pulse is a triangle, or else a `free_pulse` of any shape.

    Depth trades off with duration, so they are searched together, coarsely, and then refined in turn.
    """
    aligner, levels = _Aligner(gather, greens, weights, most_s, onsets_s), greens.depth_indices
    stride, everywhere = -(-(levels.max() + 1) // _COARSE_DEPTHS), np.ones(len(points), dtype=bool)

    def under(point: int) -> Mask:
        return np.asarray((points.north_m == points.north_m[point]) & (points.east_m == points.east_m[point]))

    triangles = aligner.triangles(duration_s * _COARSE_DURATIONS)
    found = aligner.best(np.zeros_like(most_s), levels % stride == stride // 2, triangles)
    for done in range(1, _ROUNDS + 1):
        progress(done / (_ROUNDS + 1))
        found = aligner.best(found.shifts_s, everywhere, [found.pulse])
        near = under(found.point) & (np.abs(levels - levels[found.point]) <= 1)
        found = aligner.best(found.shifts_s, near, aligner.triangles(found.duration_s * _FINE_DURATIONS))
    medium, rupture_s = gather.medium, found.duration_s
    span_s = min(
        max(2 * duration_s, 1.5 * rupture_s), 0.85 * (medium.start_s + medium.sample_count * medium.dt_s)
    )
    for _ in range(_ROUNDS if free_pulse and found.tensor.m0_nm > 0 else 0):
        found = aligner.best(
            found.shifts_s, everywhere, [aligner.free_pulse(found, under(found.point), span_s)]
        )
    return replace(found, duration_s=rupture_s)
