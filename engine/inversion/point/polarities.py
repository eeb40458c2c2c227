"""P-wave first motions: counted against a tensor, or used to narrow the choice of tensors."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from asperity.engine.arrays import Floats, Indices, Mask
from asperity.engine.inversion.point.mechanisms import best_positive_multiple
from asperity.engine.source.tensor import as_components, ray_direction

_NORMALS, _RAKES = 600, 60  # About 6 degrees between neighbouring mechanisms.
_CHUNK = 2_000_000


@dataclass(frozen=True, eq=False)
class Polarities:
    stations: tuple[str, ...]
    azimuth_deg: Floats
    takeoff_deg: Floats
    """From straight down, at the hypocentre."""
    signs: Floats
    """+1 for a push (first motion up), -1 for a pull, 0 where none was read."""

    def __len__(self) -> int:
        return len(self.stations)

    @property
    def read(self) -> "Polarities":
        """Those of the stations that have one."""
        known = np.flatnonzero(self.signs)
        stations = tuple(self.stations[index] for index in known)
        return Polarities(stations, self.azimuth_deg[known], self.takeoff_deg[known], self.signs[known])

    def disagreeing(self, tensors: Floats) -> Mask:
        """(..., station) for tensors (..., 6)."""
        rays = ray_direction(self.azimuth_deg, self.takeoff_deg)
        radiation = as_components(rays[:, :, None] * rays[:, None, :]) * [1, 1, 1, 2, 2, 2]
        return np.asarray(tensors @ radiation.T * self.signs <= 0)

    def misfit_counts(self, tensors: Floats) -> Indices:
        return np.asarray(self.disagreeing(tensors).sum(axis=-1))


def _all_double_couples() -> Floats:
    """Unit tensors whose normals lie on a Fibonacci spiral over a hemisphere."""
    index = np.arange(_NORMALS) + 0.5
    azimuth_deg, takeoff_deg = index * 180 * (3 - np.sqrt(5)), np.degrees(np.arccos(index / _NORMALS))
    normals, across = ray_direction(azimuth_deg, takeoff_deg), ray_direction(azimuth_deg + 90, 90.0)
    rakes = np.linspace(0, 2 * np.pi, _RAKES, endpoint=False)[:, None, None]
    slips = np.cos(rakes) * across + np.sin(rakes) * np.cross(normals, across)
    couples = normals[:, :, None] * slips[..., None, :]
    return as_components(couples + couples.swapaxes(-1, -2)).reshape(-1, 6)


@dataclass(frozen=True, eq=False)
class PolarityConstraint:
    """A tensor that breaks too many polarities gives way to the best double couple that does not."""

    polarities: Polarities
    tolerated: int = 0
    """Raised to the fewest that any double couple breaks."""

    @cached_property
    def _admissible(self) -> tuple[int, Floats]:
        candidates = _all_double_couples()
        misfits = self.polarities.misfit_counts(candidates)
        limit = max(self.tolerated, int(misfits.min()))
        return limit, candidates[misfits <= limit]

    def enforce(self, grams: Floats, projections: Floats, tensors: Floats) -> Floats:
        limit, candidates = self._admissible
        flat_grams, flat_projections = grams.reshape(-1, 6, 6), projections.reshape(-1, 6)
        result = tensors.reshape(-1, 6).copy()
        broken = np.flatnonzero(self.polarities.misfit_counts(result) > limit)
        squares = (candidates[:, :, None] * candidates[:, None, :]).reshape(-1, 36)
        for cells in np.array_split(broken, 1 + broken.size * len(candidates) // _CHUNK):
            power = np.maximum(flat_grams[cells].reshape(-1, 36) @ squares.T, np.finfo(float).tiny)
            best = (flat_projections[cells] @ candidates.T / np.sqrt(power)).argmax(axis=1)
            result[cells] = best_positive_multiple(
                flat_grams[cells], flat_projections[cells], candidates[best]
            )
        return result.reshape(tensors.shape)
