"""A stack of flat, uniform layers over a half-space."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from asperity.engine import limits
from asperity.engine.arrays import Floats, Indices
from asperity.engine.errors import InputError

_FIELD_TO_SI = np.array([1e3, 1e3, 1e3, 1e3, 1.0, 1.0])


class LayerError(InputError):
    """A layer that no material can have. Readers turn `layer`, counted from 0, into a line number."""

    layer: int = 0


@dataclass(frozen=True, eq=False)
class LayeredModel:
    """One entry per layer; the last is the half-space. Vs = 0 is water, and Q = inf is elastic.

    Velocities hold at 1 Hz. A depth on an interface belongs to the layer below it.
    """

    top_m: Floats
    vp_m_s: Floats
    vs_m_s: Floats
    density_kg_m3: Floats
    qp: Floats
    qs: Floats

    def __post_init__(self) -> None:
        if self.top_m.size == 0:
            raise InputError("the model has no layers", "Give at least a half-space")
        limits.LAYERS.check(self.top_m.size, "Merge thin layers")
        for layer in range(self.top_m.size):
            if fault := self._fault_of(layer):
                error = LayerError(f"layer {layer + 1}: {fault[0]}", fault[1])
                error.layer = layer
                raise error

    def _fault_of(self, layer: int) -> tuple[str, str] | None:
        top, vp, vs, density = (
            column[layer] / 1e3 for column in (self.top_m, self.vp_m_s, self.vs_m_s, self.density_kg_m3)
        )
        if layer == 0 and top != 0:
            return f"the first top is {top:g} km", "Start the model at depth 0"
        if layer > 0 and not self.top_m[layer - 1] < self.top_m[layer] < np.inf:
            return f"its top, {top:g} km, is not below the one before", "List the layers downwards"
        if not 0.05 <= vp <= 20:
            return f"Vp is {vp:g} km/s", "Give velocities in km/s"
        if vs >= vp:
            return f"Vs ({vs:g} km/s) is not below Vp ({vp:g} km/s)", "Check the order of the columns"
        if not 0 <= vs < vp * np.sqrt(3) / 2:  # The bulk modulus must be positive.
            return f"Vs ({vs:g} km/s) is not between 0 and 0.866 Vp ({vp:g} km/s)", "Correct Vs or Vp"
        if not 0.5 <= density <= 15:
            return f"the density is {density:g} g/cm3", "Give densities in g/cm3"
        if not (self.qp[layer] > 0 and (self.qs[layer] > 0 or vs == 0)):
            return "Q is not positive", "Give Qp and Qs above 0, or a large value for no attenuation"
        return None

    @classmethod
    def from_rows(cls, rows: Iterable[Sequence[float]]) -> "LayeredModel":
        """From rows in field units: top (km), Vp, Vs (km/s), density (g/cm3), Qp, Qs."""
        table = np.array(list(rows), dtype=np.float64).reshape(-1, 6) * _FIELD_TO_SI
        return cls(*np.ascontiguousarray(table.T))

    def rows(self) -> list[list[float]]:
        """The inverse of `from_rows`."""
        columns = (self.top_m, self.vp_m_s, self.vs_m_s, self.density_kg_m3, self.qp, self.qs)
        rows: list[list[float]] = np.round(np.column_stack(columns) / _FIELD_TO_SI, 9).tolist()
        return rows

    @property
    def thickness_m(self) -> Floats:
        """Of every layer above the half-space."""
        return np.diff(self.top_m)

    @property
    def rock_top_m(self) -> float:
        """The sea floor, or zero on land."""
        return float(self.top_m[np.argmax(self.vs_m_s > 0)])

    def layer_at(self, depth_m: ArrayLike) -> Indices:
        return np.maximum(np.searchsorted(self.top_m, np.asarray(depth_m), side="right") - 1, 0)

    def speeds_m_s(self, wave: str) -> Floats:
        """Vp for "P", and Vs for any kind of S."""
        return self.vp_m_s if wave == "P" else self.vs_m_s

    def vs_at_m_s(self, depth_m: float) -> float:
        return float(self.vs_m_s[self.layer_at(depth_m)])
