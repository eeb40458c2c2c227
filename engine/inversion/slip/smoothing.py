"""The roughness of a slip model, and what Akaike's Bayesian information criterion needs to weigh it.

The roughness is |L m|², where L m is the second difference of moment along strike plus that down dip, and
that over time windows if wanted, with no slip outside the grid. Each rake is smoothed on its own.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft, linalg, sparse

from asperity.engine.arrays import Floats
from asperity.engine.inversion.slip.problem import SlipProblem
from asperity.engine.inversion.windows import WaveformFit

_NEGLIGIBLE = 1e-7
"""Of the normal matrix's mean diagonal: directions that the records see less than this are left out."""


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
    def operator(self) -> sparse.csr_array:
        """L, scaled so that LᵀL has a mean diagonal of one: a smoothing of 1 weighs it like the records."""
        unknowns = int(np.prod(self.shape))
        total = sparse.csr_array((unknowns, unknowns))
        for axis in self.axes:
            size = self.shape[axis]
            second = 2 * sparse.eye_array(size) - sparse.eye_array(size + 1).tocsr()[1:, :-1]
            second -= sparse.eye_array(size + 1).tocsr()[:-1, 1:]
            before, after = (int(np.prod(part)) for part in (self.shape[:axis], self.shape[axis + 1 :]))
            total += sparse.kron(sparse.kron(sparse.eye_array(before), second), sparse.eye_array(after))
        return sparse.csr_array(total / np.sqrt(np.sum(total.data**2) / unknowns))

    @cached_property
    def matrix(self) -> sparse.csr_array:
        """LᵀL."""
        return sparse.csr_array(self.operator.T @ self.operator)

    @property
    def eigenvalues(self) -> Floats:
        """Of L, whose eigenvectors are the sines of the first discrete sine transform."""
        values = np.zeros(self.shape)
        for axis in self.axes:
            size = self.shape[axis]
            along = 2 - 2 * np.cos(np.pi * np.arange(1, size + 1) / (size + 1))
            values += along.reshape([-1 if other == axis else 1 for other in range(4)])
        return np.asarray(values / np.sqrt(np.mean(values**2)))


def resolving_powers(normal_matrix: Floats, roughness: Roughness) -> Floats:
    """The eigenvalues λ of AᵀA relative to LᵀL, so that log |AᵀA + β LᵀL| = Σ log (λ + β) + a constant.

    Records in a narrow band constrain far fewer directions than there are unknowns, so a pivoted Cholesky
    factor of low rank stands in for A.
    """
    factor, pivots, rank, _ = linalg.lapack.dpstrf(normal_matrix.T, tol=_NEGLIGIBLE, lower=True)
    rows, order, eigenvalues = factor.T[:rank], np.argsort(pivots), roughness.eigenvalues
    for index, row in enumerate(rows):
        row[:index] = 0
        sines = fft.dstn(row[order].reshape(roughness.shape), 1, axes=roughness.axes, norm="ortho")
        row[:] = (sines / eigenvalues).ravel()
    products = linalg.blas.dsyrk(1.0, rows.T, trans=True, lower=True)
    return np.asarray(np.maximum(linalg.eigvalsh(products, overwrite_a=True, check_finite=False), 0))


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


def abic(objective: float, smoothing: float, powers: Floats, samples: float) -> float:
    """N log s + log |AᵀA + β LᵀL| - log |β LᵀL|, after Yabuki and Matsu'ura (1992).

    s is the least misfit plus β times roughness, and N the number of independent samples.
    """
    return float(samples * np.log(max(objective, 1e-15)) + np.sum(np.log1p(powers / smoothing)))
