"""Re-fits the time functions of subevents whose places and mechanisms are known (Kikuchi's Set 2)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from asperity.engine import limits
from asperity.engine.arrays import Floats
from asperity.engine.errors import InputError
from asperity.engine.greens.provider import GreensProvider
from asperity.engine.inversion.point.normal_equations import weighted_twice
from asperity.engine.inversion.point.solution import PointSolution, Subevent
from asperity.engine.inversion.windows import WaveformFit, Windows
from asperity.engine.source.points import SourcePoints
from asperity.engine.source.pulses import Pulse, PulseTrain
from asperity.engine.source.tensor import MomentTensor

_DAMPING = 0.01  # Of the normal matrix's diagonal: overlapping pulses would otherwise trade off wildly.


@dataclass(frozen=True, eq=False)
class Episode:
    """One pulse of a subevent, whose moment is to be found."""

    group: int
    point: int
    onset_s: float
    pulse: Pulse
    mechanism: MomentTensor
    """Of unit moment."""


@dataclass(frozen=True, eq=False)
class Retuning:
    episodes: tuple[Episode, ...]
    moments_nm: Floats
    solution: PointSolution
    """One subevent for each group's place and mechanism."""
    promised_misfit: float
    """What the damped normal equations predict, which is what the original prints."""


def episodes_of(subevents: Sequence[Subevent], half_duration_s: float, count: int) -> list[Episode]:
    """For each subevent, `count` triangles that overlap by half and are centred on its time."""
    triangle = Pulse("triangle", 2 * half_duration_s, half_duration_s)
    onsets_s = (np.arange(count) - (count + 1) / 2) * half_duration_s
    return [
        Episode(
            group,
            one.point,
            one.time_s + onset_s,
            triangle,
            MomentTensor(one.tensor.ned_nm / one.tensor.m0_nm),
        )
        for group, one in enumerate(subevents, start=1)
        if one.tensor.m0_nm > 0
        for onset_s in onsets_s.tolist()
    ]


def damped_moments(gram: Floats, projections: Floats, positive: bool) -> Floats:
    """Solves the normal equations of overlapping pulses."""
    from scipy.optimize import nnls

    norms = np.sqrt(np.diag(gram))
    if not projections.any():
        raise InputError("no pulse reaches a window that is in use", "Check the times, windows and weights")
    # A pulse that has all but left the windows is not constrained, so it gets no moment.
    scales = np.divide(1, norms, out=np.zeros_like(norms), where=norms > 1e-2 * norms.max())
    root = np.linalg.cholesky(gram * np.outer(scales, scales) + _DAMPING * np.eye(len(gram)))
    target = np.linalg.solve(root, projections * scales)
    size = np.linalg.norm(target)
    solved = nnls(root.T, target / size)[0] * size if positive else np.linalg.solve(root.T, target)
    return np.asarray(solved * scales)


def retune(
    provider_for: Callable[[Pulse], GreensProvider],
    windows: Windows,
    points: SourcePoints,
    episodes: Sequence[Episode],
    *,
    positive: bool,
    overhang: int = 0,
) -> Retuning:
    """Linear least squares for the moments. A provider's pulse starts at time zero; onsets go to a sample.

    With an `overhang`, the normal matrix also counts that many samples on either side of the windows, as the
    original's does: it treats the ground as still there, which lowers the moments of late pulses.
    """
    (channel_count, count), longer = windows.samples.shape, windows.samples.shape[1] + 2 * overhang
    needed_bytes = 24.0 * len(episodes) * (channel_count * longer + len(episodes))
    limits.check_memory(needed_bytes, f"Re-fitting {len(episodes):,} pulses", "Use fewer pulses or subevents")
    providers = {pulse: provider_for(pulse) for pulse in {episode.pulse for episode in episodes}}
    shifts = np.array([round(episode.onset_s / windows.dt_s) for episode in episodes])
    whole = np.zeros((len(episodes), channel_count, longer))
    alike: dict[tuple[float, ...], list[int]] = {}
    for i, one in enumerate(episodes):
        elementary = providers[one.pulse].responses(np.array([one.point]), -shifts[i] - overhang, longer)
        whole[i] = np.tensordot(one.mechanism.ned_nm, elementary[0], 1)
        alike.setdefault((one.group, *points.ned_m[one.point], *one.mechanism.ned_nm), []).append(i)
    synthetics = whole[..., overhang : overhang + count]
    weighted = whole * windows.weights[:, None] * (True if overhang else windows.inside)
    projections = np.tensordot(synthetics, weighted_twice(windows, windows.samples), 2)
    moments_nm = damped_moments(np.tensordot(weighted, weighted, ((1, 2), (1, 2))), projections, positive)
    promised = 1 - moments_nm @ projections / windows.weighted_energy(windows.samples)
    centroids_s = shifts * windows.dt_s + [episode.pulse.centroid_s for episode in episodes]

    subevents, fit = [], WaveformFit(windows, np.zeros_like(windows.samples))
    for rows in alike.values():
        first, own_nm, total_nm = episodes[rows[0]], moments_nm[rows], moments_nm[rows].sum()
        shares = own_nm / total_nm if total_nm else np.full(len(rows), 1 / len(rows))
        time_s = float(np.clip(shares @ centroids_s[rows], centroids_s[rows].min(), centroids_s[rows].max()))
        fit = WaveformFit(windows, fit.synthetics + np.tensordot(own_nm, synthetics[rows], 1))
        north_m, east_m, depth_m = points.ned_m[first.point].tolist()
        train = PulseTrain(tuple(episodes[i].pulse for i in rows), centroids_s[rows] - time_s, shares)
        tensor = MomentTensor(total_nm * first.mechanism.ned_nm)
        subevents.append(
            Subevent(first.point, north_m, east_m, depth_m, time_s, tensor, train, fit.variance_reduction)
        )
    solution = PointSolution(tuple(subevents), fit, points, np.unique(centroids_s), ())
    return Retuning(tuple(episodes), moments_nm, solution, float(promised))
