"""Response spectra by the method of Nigam and Jennings (1968).

The oscillator ü + 2ξωu̇ + ω²u = -a(t) is solved exactly for an acceleration that is linear between samples.
Its state is kept as x = ω²u and y = ωu̇, so that x is the pseudo-acceleration and x + 2ξy the absolute one.
Each step waits for the one before, so the kernels advance many periods side by side.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from asperity.engine.arrays import Floats, Floats32, Indices
from asperity.engine.jit import inline, sum_kernel, vector_kernel

_STEPS_PER_PERIOD = 10  # The rule of PEER's published spectra. Coarser steps would pass over the peaks.
_MOST_SUBSTEPS = 20  # Stiffer oscillators only follow the ground, whose peaks lie on the samples.
_LANES = 16  # A whole number of vector registers, so that no period is left to a scalar loop.
_BLOCK = 32
_ANGLES = 180  # One degree apart.
_PADDED_ANGLES = 192  # The last twelve repeat the first, to fill the registers.


@dataclass(frozen=True, eq=False)
class ResponseSpectrum:
    periods_s: Floats
    sa_m_s2: Floats
    """Absolute acceleration."""
    psa_m_s2: Floats

    @property
    def psv_m_s(self) -> Floats:
        return self.psa_m_s2 * self.periods_s / (2 * np.pi)

    @property
    def sd_m(self) -> Floats:
        return self.psa_m_s2 * (self.periods_s / (2 * np.pi)) ** 2


@dataclass(frozen=True, eq=False)
class RotatedSpectrum:
    """The median and the largest pseudo-acceleration over all horizontal directions (Boore 2010)."""

    rotd50_m_s2: Floats
    rotd100_m_s2: Floats


@dataclass(frozen=True, eq=False)
class _Bank:
    """Up to `_LANES` oscillators that share a time step."""

    positions: Indices
    substeps: int
    step: Floats
    """Eight rows of `_LANES`: the weights of x, y, a(t) and a(t + h) in the next x, then in the next y."""


def _step_weights(period_s: float, step_s: float, damping: float) -> Floats:
    from scipy.linalg import expm

    if period_s < 1e-3 * step_s:  # Rigid: it moves with the ground.
        return np.array([0.0, 0, 0, -1, 0, 0, 0, 0])
    # The state (x, y, a, Δa) obeys a linear equation, so one step is a matrix exponential.
    w = 2 * np.pi * step_s / period_s
    weights = expm(np.array([[0, w, 0, 0], [-w, -2 * damping * w, -w, 0], [0, 0, 0, 1], [0, 0, 0, 0]]))[:2]
    weights[:, 2] -= weights[:, 3]
    return np.asarray(weights.ravel())


@lru_cache(maxsize=32)
def _banks(periods_s: tuple[float, ...], dt_s: float, damping: float) -> list[_Bank]:
    needed = _STEPS_PER_PERIOD * dt_s / np.maximum(periods_s, 1e-12)
    substeps = np.clip(np.ceil(needed - 1e-6), 1, _MOST_SUBSTEPS).astype(np.int64)
    banks = []
    for count in np.unique(substeps).tolist():
        alike = np.flatnonzero(substeps == count)
        for positions in np.split(alike, range(_LANES, alike.size, _LANES)):
            step = np.zeros((8, _LANES))
            for lane, position in enumerate(positions):
                step[:, lane] = _step_weights(periods_s[position], dt_s / count, damping)
            banks.append(_Bank(positions, count, step.ravel()))
    return banks


@inline
def _advance(step: Floats, k: int, x: float, y: float, before: float, after: float) -> tuple[float, float]:
    n = _LANES
    return (
        step[2 * n + k] * before + step[3 * n + k] * after + step[k] * x + step[n + k] * y,
        step[6 * n + k] * before + step[7 * n + k] * after + step[4 * n + k] * x + step[5 * n + k] * y,
    )


@vector_kernel
def _peaks(ground: Floats, step: Floats, substeps: int, damping: float) -> Floats:
    """The largest |x| of each lane, then the largest |x + 2ξy|."""
    n = _LANES
    state = np.zeros(4 * n)
    for i in range(ground.size - 1):
        after, rise = ground[i], (ground[i + 1] - ground[i]) * (1 / substeps)
        for _ in range(substeps):
            before, after = after, after + rise
            for k in range(n):
                x, y = _advance(step, k, state[k], state[n + k], before, after)
                state[k], state[n + k] = x, y
                state[2 * n + k] = max(state[2 * n + k], abs(x))
                state[3 * n + k] = max(state[3 * n + k], abs(x + 2 * damping * y))
    return state[2 * n :]


@vector_kernel
def _survey(first: Floats, second: Floats, step: Floats, substeps: int) -> Floats:
    """For each block of samples: x and y of both components as it starts, and its largest x₁² + x₂²."""
    n = _LANES
    blocks = np.empty(((first.size + _BLOCK - 2) // _BLOCK, 5 * n))
    state = np.zeros(5 * n)
    for block in range(len(blocks)):
        for k in range(4 * n):
            blocks[block, k] = state[k]
        for i in range(block * _BLOCK, min((block + 1) * _BLOCK, first.size - 1)):
            after1, rise1 = first[i], (first[i + 1] - first[i]) * (1 / substeps)
            after2, rise2 = second[i], (second[i + 1] - second[i]) * (1 / substeps)
            for _ in range(substeps):
                before1, after1, before2, after2 = after1, after1 + rise1, after2, after2 + rise2
                for k in range(n):
                    x1, y1 = _advance(step, k, state[k], state[n + k], before1, after1)
                    x2, y2 = _advance(step, k, state[2 * n + k], state[3 * n + k], before2, after2)
                    state[k], state[n + k], state[2 * n + k], state[3 * n + k] = x1, y1, x2, y2
                    state[4 * n + k] = max(state[4 * n + k], x1 * x1 + x2 * x2)
        for k in range(4 * n, 5 * n):
            blocks[block, k], state[k] = state[k], 0.0
    return blocks


@sum_kernel
def _rotated_peaks(
    first: Floats, second: Floats, step: Floats, substeps: int, blocks: Floats, k: int, axes: Floats32
) -> Floats32:
    """The largest |x₁ cos θ + x₂ sin θ| of lane k at each angle.

    A point nearer the origin than the smallest peak so far raises none of them. So the blocks are gone
    through again from the strongest down, and most are never reached.
    """
    n = _LANES
    reach = blocks[:, 4 * n + k].copy()
    peaks = np.zeros(_PADDED_ANGLES, np.float32)
    largest, floor = reach.max(), 0.0
    for level in (0.99, 0.7, 0.5, 0.3, 0.15, 0.0):
        for block in range(reach.size):
            if reach[block] <= max(floor, level * largest):
                continue
            reach[block] = 0.0
            x1, y1, x2, y2 = (
                blocks[block, k],
                blocks[block, n + k],
                blocks[block, 2 * n + k],
                blocks[block, 3 * n + k],
            )
            for i in range(block * _BLOCK, min((block + 1) * _BLOCK, first.size - 1)):
                after1, rise1 = first[i], (first[i + 1] - first[i]) * (1 / substeps)
                after2, rise2 = second[i], (second[i + 1] - second[i]) * (1 / substeps)
                for _ in range(substeps):
                    before1, after1, before2, after2 = after1, after1 + rise1, after2, after2 + rise2
                    x1, y1 = _advance(step, k, x1, y1, before1, after1)
                    x2, y2 = _advance(step, k, x2, y2, before2, after2)
                    if x1 * x1 + x2 * x2 > floor:
                        for angle in range(_PADDED_ANGLES):
                            along = np.float32(x1) * axes[0, angle] + np.float32(x2) * axes[1, angle]
                            peaks[angle] = max(peaks[angle], abs(along))
            smallest = peaks[0]
            for angle in range(_PADDED_ANGLES):
                smallest = min(smallest, peaks[angle])
            floor = float(smallest) ** 2
    return peaks[:_ANGLES]


def response_spectrum(
    acceleration_m_s2: Floats, dt_s: float, periods_s: ArrayLike, damping: float = 0.05
) -> ResponseSpectrum:
    """Peak responses of oscillators that start at rest. A period of zero gives the peak acceleration."""
    periods = np.asarray(periods_s, dtype=np.float64)
    ground = np.ascontiguousarray(acceleration_m_s2, dtype=np.float64)
    peaks = np.empty((2, periods.size))
    for bank in _banks(tuple(periods.tolist()), dt_s, damping):
        lanes = _peaks(ground, bank.step, bank.substeps, float(damping)).reshape(2, _LANES)
        peaks[:, bank.positions] = lanes[:, : bank.positions.size]
    return ResponseSpectrum(periods, sa_m_s2=peaks[1], psa_m_s2=peaks[0])


def rotated_spectrum(
    horizontals_m_s2: Floats, dt_s: float, periods_s: ArrayLike, damping: float = 0.05
) -> RotatedSpectrum:
    """RotD50 and RotD100 of two rows at right angles to each other, over 180 directions."""
    periods = np.asarray(periods_s, dtype=np.float64)
    first, second = np.ascontiguousarray(horizontals_m_s2, dtype=np.float64)
    angles_rad = np.radians(np.arange(_PADDED_ANGLES))
    axes = np.array([np.cos(angles_rad), np.sin(angles_rad)], dtype=np.float32)
    peaks = np.empty((periods.size, _ANGLES))
    for bank in _banks(tuple(periods.tolist()), dt_s, damping):
        blocks = _survey(first, second, bank.step, bank.substeps)
        for lane, position in enumerate(bank.positions):
            peaks[position] = _rotated_peaks(first, second, bank.step, bank.substeps, blocks, lane, axes)
    return RotatedSpectrum(np.median(peaks, axis=1), peaks.max(axis=1))
