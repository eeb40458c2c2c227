"""The roughness of a slip model, and what Akaike's Bayesian information criterion needs to weigh it.

The roughness is |L m|², where L m is the second difference of moment along strike plus that down dip, and
that over time windows if wanted, with no slip outside the grid. Each rake is smoothed on its own.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft, sparse

from asperity.engine.arrays import Floats, Floats32
from asperity.engine.inversion.slip.problem import SlipProblem
from asperity.engine.inversion.windows import WaveformFit


@dataclass(frozen=True)
class Roughness:
    shape: tuple[int, int, int, int]
    """Time window, row, column, rake."""
    axes: tuple[int, ...]
    """Those along which differences are taken."""

    @classmethod
    def of(cls, problem: SlipProblem) -> "Roughness":
        count, _, rakes = problem.shape
        in_time = problem.smooth_in_time and count > 1
        return cls((count, *problem.fault.shape, rakes), (0, 1, 2) if in_time else (1, 2))

    @cached_property
    def matrix(self) -> sparse.csr_array:
        """LᵀL, scaled to a mean diagonal of one, so that a smoothing of 1 weighs it like the records."""
        numbers = np.arange(np.prod(self.shape)).reshape(self.shape)
        before = np.concatenate([np.delete(numbers, -1, axis).ravel() for axis in self.axes])
        after = np.concatenate([np.delete(numbers, 0, axis).ravel() for axis in self.axes])
        neighbours = sparse.csr_array((np.ones(before.size), (before, after)), (numbers.size, numbers.size))
        second = 2 * len(self.axes) * sparse.eye_array(numbers.size) - neighbours - neighbours.T
        squared = sparse.csr_array(second @ second)
        return squared / squared.diagonal().mean()

    @cached_property
    def eigenvalues(self) -> Floats:
        """Of `matrix`, whose eigenvectors are products of sines: see `to_sines`."""
        values = np.zeros(self.shape)
        for axis in self.axes:
            size = self.shape[axis]
            along = 2 - 2 * np.cos(np.pi * np.arange(1, size + 1) / (size + 1))
            values += along.reshape([-1 if other == axis else 1 for other in range(4)])
        return np.asarray(values**2 / np.mean(values**2)).ravel()

    @cached_property
    def _sines(self) -> tuple[Floats32, Floats32, Floats32]:
        """The transform over time windows, over rows, and over columns and rakes together."""
        in_time, down, along, rakes = (
            fft.dst(np.eye(size), 1, norm="ortho") if axis in self.axes else np.eye(size)
            for axis, size in enumerate(self.shape)
        )
        return in_time.astype(np.float32), down.astype(np.float32), np.kron(along, rakes).astype(np.float32)

    def to_sines(self, values: Floats32) -> Floats32:
        """The sine transform of (..., unknown), which is its own inverse.

        The axes are so short that matrix products are quicker than an FFT.
        """
        in_time, down, along = self._sines
        turned = down @ (values.reshape(-1, len(along)) @ along).reshape(-1, len(down), len(along))
        if 0 in self.axes:
            turned = in_time @ turned.reshape(-1, len(in_time), len(down) * len(along))
        return turned.reshape(values.shape)


def independent_samples(fit: WaveformFit) -> float:
    """How many independent numbers the residuals hold: their count over Σ (autocorrelation)².

    For noise that is flat within a band this is 2 × bandwidth × duration, whatever the sampling.
    """
    windows = fit.windows
    residuals = windows.weights[:, None] * np.where(windows.inside, windows.samples - fit.synthetics, 0.0)
    count = float(windows.lengths[windows.weights != 0].sum())
    power = np.sum(np.abs(fft.rfft(residuals, 2 * residuals.shape[1])) ** 2, axis=0)
    correlation = fft.irfft(power)
    return count / float(np.sum((correlation / correlation[0]) ** 2)) if correlation[0] > 0 else count


def abic(objective: float, log_determinant_ratio: float, samples: float) -> float:
    """N log s + log (|AᵀA + β LᵀL| / |β LᵀL|), after Yabuki and Matsu'ura (1992).

    s is the least misfit plus β times roughness, and N the number of independent samples.
    """
    return float(samples * np.log(max(objective, 1e-15)) + log_determinant_ratio)
