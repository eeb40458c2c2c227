"""Two approximations in Kikuchi and Kanamori's point search, on which its numbers depend."""

from dataclasses import dataclass

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.greens.teleseismic.greens import BodyWaveGreens
from asperity.engine.inversion.point.mechanisms import SourceType
from asperity.engine.inversion.windows import Windows
from asperity.engine.source.tensor import as_matrices

_SETTLED = 1e-4
_MOST_ITERATIONS = 30
_UNCONDITIONAL_ITERATIONS = 3
_RIDGE = 1e-11


def whole_grams(greens: BodyWaveGreens, windows: Windows) -> Floats:
    """(point, 6, 6): normal matrices that ignore how much of a delayed synthetic leaves the window."""
    weighted = greens.traces * windows.weights[:, None] ** 2
    flat = (traces.reshape(*traces.shape[:2], -1) for traces in (weighted, greens.traces))
    return np.asarray((next(flat) @ next(flat).swapaxes(1, 2))[greens.depth_indices])


def _trace_of(first: Floats, second: Floats, third: Floats) -> Floats:
    return np.asarray(np.einsum("cij,cji->c", first @ second, third))


def _nearest_root(start: Floats, heading: Floats) -> Floats:
    """The real λ of least size with det(A + λU) = 0. Without trace, det M = tr(M³) / 3."""
    constant = _trace_of(start, start, start) / 3
    others = (
        _trace_of(start, start, heading),
        _trace_of(start, heading, heading),
        _trace_of(*[heading] * 3) / 3,
    )
    companion = np.tile(np.eye(3, k=-1), (len(start), 1, 1))  # Its eigenvalues are 1 / λ.
    companion[:, 0] = -np.transpose(others) / np.where(np.abs(constant) > 1e-14, constant, 1e-14)[:, None]
    roots = np.linalg.eigvals(companion)
    real = np.where(roots.imag == 0, roots.real, 0.0)
    largest = real[np.arange(len(real)), np.abs(real).argmax(axis=1)]
    return np.asarray(np.divide(1, largest, out=np.zeros_like(largest), where=largest != 0))


@dataclass(frozen=True)
class LegacySourceType(SourceType):
    """Stops short of the best double couple, as the original does: moments differ by about 0.5 %."""

    def solve(self, grams: Floats, projections: Floats) -> Floats:
        """From the free solution, go along the averaged normal of the surface det M = 0 until it is met."""
        if self.is_linear or self.mode == "fixed":
            return super().solve(grams, projections)
        basis = self.basis
        reduced = self.reduced(grams).reshape(-1, len(basis), len(basis))
        scale = np.abs(np.einsum("cii->c", reduced))[:, None] + np.finfo(np.float64).tiny
        reduced = reduced / scale[..., None] + _RIDGE * np.eye(len(basis))
        inverses = np.linalg.inv(reduced)
        free = np.einsum("cij,cj->ci", inverses, projections.reshape(-1, 6) @ basis.T / scale)
        size = np.linalg.norm(free, axis=1, keepdims=True)
        free /= np.where(size > 0, size, 1)
        tolerance = _SETTLED * np.einsum("ci,cij,cj->c", free, reduced, free)
        best, heading, distance = free.copy(), np.zeros_like(free), np.zeros(len(free))
        active = np.flatnonzero(size > 0)
        current = free[active]
        for iteration in range(_MOST_ITERATIONS):
            matrices = as_matrices(current @ basis)
            gradient = np.einsum("cij,eij->ce", matrices @ matrices, as_matrices(basis))
            normal = np.einsum("cij,cj->ci", inverses[active], gradient)
            heading[active] = (heading[active] + normal) / 2 if iteration else normal
            along = heading[active]
            step = (
                _nearest_root(as_matrices(free[active] @ basis), as_matrices(along @ basis))[:, None] * along
            )
            current, moved = free[active] + step, np.einsum("ci,cij,cj->c", step, reduced[active], step)
            better = (moved < distance[active]) | (iteration < _UNCONDITIONAL_ITERATIONS)
            settled = better & (np.abs(moved - distance[active]) < tolerance[active])
            best[active[better]], distance[active[better]] = current[better], moved[better]
            active, current = active[~settled], current[~settled]
        return np.asarray(size * best @ basis).reshape(projections.shape)
