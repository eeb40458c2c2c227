"""The best tensor of a given kind, for many sets of normal equations at once."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from asperity.engine.arrays import Floats
from asperity.engine.source.tensor import MomentTensor, NodalPlane, as_components, as_matrices

Mode = Literal["full", "deviatoric", "double_couple", "fixed", "strike_slip", "vertical_plane"]

# Orthonormal as matrices, each with M0 = 1. The first two are vertical strike-slip, the next two
# vertical dip-slip, then the vertical CLVD and the explosion.
_BASIS = np.array(
    [
        [0, 0, 0, 1, 0, 0],
        [1, -1, 0, 0, 0, 0],
        [0, 0, 0, 0, 1, 0],
        [0, 0, 0, 0, 0, 1],
        np.array([-1, -1, 2, 0, 0, 0]) / np.sqrt(3),
        np.array([1, 1, 1, 0, 0, 0]) * np.sqrt(2 / 3),
    ],
    dtype=np.float64,
)
_BASIS_SIZE = {"full": 6, "deviatoric": 5, "double_couple": 5, "vertical_plane": 4, "strike_slip": 2}
_OFF_DIAGONAL_TWICE = np.array([1, 1, 1, 2, 2, 2])
_RIDGE = 1e-11  # Of the mean diagonal: keeps an unresolved component at zero and changes nothing else.
_MOST_ITERATIONS = 60


def explained_energy(grams: Floats, projections: Floats, tensors: Floats) -> Floats:
    """By how much a tensor lowers the misfit: 2 m·b - m·G·m."""
    return np.asarray(np.einsum("...i,...i", tensors, 2.0 * projections - _times(grams, tensors)))


def _times(matrices: ArrayLike, vectors: Floats) -> Floats:
    return np.asarray(np.einsum("...ij,...j->...i", np.asarray(matrices), vectors))


def best_positive_multiple(grams: Floats, projections: Floats, tensors: Floats) -> Floats:
    power = np.einsum("...i,...i", tensors, _times(grams, tensors))
    overlap = np.maximum(np.einsum("...i,...i", tensors, projections), 0)
    return np.asarray(
        tensors * np.divide(overlap, power, out=np.zeros_like(power), where=power > 0)[..., None]
    )


def _nearest_double_couples(tensors: Floats) -> Floats:
    values, vectors = np.linalg.eigh(as_matrices(tensors))
    p_axis, t_axis = vectors[..., 0], vectors[..., 2]
    shape = t_axis[..., :, None] * t_axis[..., None, :] - p_axis[..., :, None] * p_axis[..., None, :]
    return np.asarray(as_components(shape) * (values[..., 2:] - values[..., :1]) / 2)


def _without_determinant(grams: Floats, free: Floats, basis: Floats) -> Floats:
    """Minimise (a - free)·G·(a - free) subject to det M(a) = 0, linearising the constraint in turn.

    For a tensor without trace, det M = tr(M³) / 3, and its gradient is M².
    """
    inverses, current = np.linalg.inv(grams), free.copy()
    active = np.flatnonzero(np.abs(free).sum(axis=1) > 0)
    for iteration in range(_MOST_ITERATIONS):
        now = current[active]
        matrices = as_matrices(now @ basis)
        gradient = (as_components(matrices @ matrices) * _OFF_DIAGONAL_TWICE) @ basis.T
        determinant = np.einsum("ci,ci->c", gradient, now) / 3
        direction = _times(inverses[active], gradient)
        excess = determinant + np.einsum("ci,ci->c", gradient, free[active] - now)
        curvature = np.einsum("ci,ci->c", gradient, direction)
        multiplier = np.divide(excess, curvature, out=np.zeros_like(excess), where=curvature > 0)
        step = free[active] - multiplier[:, None] * direction - now
        current[active] += step * (1.0 if iteration < 6 else 0.4)  # Short steps calm those that oscillate.
        active = active[np.abs(step).sum(axis=1) > 1e-6 * np.abs(now).sum(axis=1)]
        if active.size == 0:
            break
    return current


@dataclass(frozen=True)
class SourceType:
    """Which tensors an inversion may choose from. `plane` is the mechanism of the fixed mode."""

    mode: Mode = "deviatoric"
    plane: NodalPlane | None = None

    @property
    def basis(self) -> Floats:
        """Rows of six components that span the choice."""
        if self.mode != "fixed":
            return _BASIS[: _BASIS_SIZE[self.mode]]
        if self.plane is None:
            raise ValueError("The fixed mode needs a plane.")
        return MomentTensor.from_plane(self.plane).ned_nm[None]

    @property
    def is_linear(self) -> bool:
        return self.mode in ("full", "deviatoric", "strike_slip")

    def reduced(self, grams: Floats) -> Floats:
        """B G Bᵀ, as one matrix product over all cells."""
        basis = self.basis
        flat = grams.reshape(-1, 36) @ np.kron(basis, basis).T
        return flat.reshape(*grams.shape[:-2], len(basis), len(basis))

    def solve(self, grams: Floats, projections: Floats) -> Floats:
        """Tensors (..., 6) of least misfit, from grams (..., 6, 6) and projections (..., 6)."""
        basis = self.basis
        if self.mode == "fixed":
            return best_positive_multiple(grams, projections, np.broadcast_to(basis[0], projections.shape))
        reduced = self.reduced(grams).reshape(-1, len(basis), len(basis))
        # Scaled to order one, since the cubic constraint would overflow in SI units.
        scale = np.abs(np.einsum("cii->c", reduced)) / len(basis)
        scale[scale == 0] = 1.0
        reduced = reduced / scale[:, None, None] + _RIDGE * np.eye(len(basis))
        right_sides = projections.reshape(-1, 6) @ basis.T / scale[:, None]
        free = np.linalg.solve(reduced, right_sides[..., None])[..., 0]
        if self.is_linear:
            return np.asarray(free @ basis).reshape(projections.shape)
        size = np.linalg.norm(free, axis=1, keepdims=True)
        constrained = _without_determinant(reduced, free / np.where(size > 0, size, 1), basis) @ basis
        shapes = _nearest_double_couples(constrained).reshape(projections.shape)
        return best_positive_multiple(grams, projections, shapes)

    def condition_number(self, gram: Floats) -> float:
        """Largest over smallest singular value of the weighted elementary seismograms."""
        values = np.linalg.eigvalsh(self.reduced(gram))
        return float(np.sqrt(values[-1] / max(values[0], values[-1] * _RIDGE))) if values[-1] > 0 else np.inf
