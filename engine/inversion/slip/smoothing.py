"""The roughness of a slip model, and what Akaike's Bayesian information criterion needs to weigh it.

The roughness is |L m|², where L m is the second difference of moment along strike plus that down dip, and
that over time windows if wanted, with no slip outside the grid but above a free top edge. Each rake is
smoothed on its own.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft, sparse

from asperity.engine.arrays import Floats, Floats32
from asperity.engine.inversion.slip.problem import SlipProblem
from asperity.engine.inversion.windows import WaveformFit


def _second_difference(size: int, free_start: bool = False) -> Floats:
    """Beyond each end the value is zero, or at a free start the same as the first."""
    difference = 2 * np.eye(size) - np.eye(size, k=1) - np.eye(size, k=-1)
    difference[0, 0] -= free_start
    return difference


@dataclass(frozen=True, eq=False)
class Roughness:
    differences: tuple[Floats, Floats, Floats]
    """The parts of L: over time windows, over rows, and over columns and rakes together."""

    @classmethod
    def of(cls, problem: SlipProblem) -> "Roughness":
        (count, _, rakes), (rows, columns) = problem.shape, problem.fault.shape
        in_time = _second_difference(count) * (problem.smooth_in_time and count > 1)
        along = np.kron(_second_difference(columns), np.eye(rakes)).astype(np.float64)
        return cls((in_time, _second_difference(rows, problem.free_top_edge), along))

    @cached_property
    def matrix(self) -> sparse.csr_array:
        """LᵀL, scaled to a mean diagonal of one, so that a smoothing of 1 weighs it like the records."""
        in_time, down, along = map(sparse.csr_array, self.differences)
        second = sparse.kronsum(sparse.kronsum(along, down), in_time, format="csr")
        squared = sparse.csr_array(second @ second)
        return squared / squared.diagonal().mean()

    @cached_property
    def eigenvalues(self) -> Floats:
        """Of `matrix`, in the order of `to_modes`."""
        in_time, down, along = map(np.linalg.eigvalsh, self.differences)
        values = np.add.outer(np.add.outer(in_time, down), along).ravel()
        return np.asarray(values**2 / np.mean(values**2))

    @cached_property
    def _modes(self) -> list[Floats32]:
        return [np.linalg.eigh(difference)[1].astype(np.float32) for difference in self.differences]

    def to_modes(self, values: Floats32) -> Floats32:
        """(..., unknown) in the basis of the eigenvectors of `matrix`, which are products of sines."""
        return _turned(values, *(modes.T for modes in self._modes))

    def from_modes(self, values: Floats32) -> Floats32:
        return _turned(values, *self._modes)


def _turned(values: Floats32, in_time: Floats32, down: Floats32, along: Floats32) -> Floats32:
    """Each matrix applied along its axis. The axes are so short that this is quicker than an FFT."""
    turned = down @ (values.reshape(-1, len(along)) @ along.T).reshape(-1, len(down), len(along))
    return (in_time @ turned.reshape(-1, len(in_time), len(down) * len(along))).reshape(values.shape)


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
