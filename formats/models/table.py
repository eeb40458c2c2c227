"""A model as CSV. Column names carry the units, and what the table lacks is derived, with a note."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.earth import relations
from asperity.engine.earth.model import LayeredModel
from asperity.engine.errors import InputError
from asperity.formats.models.layers import ModelFile, build_model, finite_rows
from asperity.formats.tables import Row, has_columns, read_table, write_table
from asperity.formats.text import Line

_LENGTHS, _SPEEDS = {"km": 1.0, "m": 1e-3}, {"km/s": 1.0, "m/s": 1e-3}
_QUANTITIES: dict[str, tuple[tuple[str, ...], dict[str, float]]] = {
    # Each one's spellings, and its units over the field unit, which comes first.
    "top": (("top", "layer top", "top depth", "depth top", "depth of top", "depth to top"), _LENGTHS),
    "bottom": (("bottom", "layer bottom", "bottom depth"), _LENGTHS),
    "depth": (("depth", "dep", "z"), _LENGTHS),
    "thickness": (("thickness", "thick", "h"), _LENGTHS),
    "vp": (("vp", "p velocity"), _SPEEDS),
    "vs": (("vs", "s velocity"), _SPEEDS),
    "density": (("density", "rho", "dens"), {"g/cm3": 1.0, "g/cc": 1.0, "gm/cc": 1.0, "kg/m3": 1e-3}),
    "vp/vs": (("vp/vs", "vp/vs ratio"), {}),
    "qp": (("qp",), {}),
    "qs": (("qs",), {}),
}
_THOUSANDS = re.compile(r"[1-9]\d?[.,]\d{3}")
_PLACES = ("top", "thickness", "bottom", "depth")


def _names(quantity: str) -> dict[str, float]:
    """Our column names for a quantity, each with its factor to the field unit."""
    return {f"{quantity} {unit}": factor for unit, factor in _QUANTITIES[quantity][1].items()} | {
        quantity: 1.0
    }


_COLUMNS = {
    name: [spelling + name.removeprefix(quantity) for spelling in spellings]
    for quantity, (spellings, _) in _QUANTITIES.items()
    for name in _names(quantity)
}


def _key_columns(path: Path) -> tuple[str, str] | None:
    """The names of a velocity column and of one that places the layers."""
    speed = next((name for name in _names("vp") | _names("vs") if has_columns(path, _COLUMNS, [name])), None)
    places = (name for quantity in _PLACES for name in _names(quantity))
    return next(
        ((speed, place) for place in places if speed and has_columns(path, _COLUMNS, [speed, place])), None
    )


def is_model_table(path: Path) -> bool:
    return _key_columns(path) is not None


class _Columns:
    """Reads quantities in field units, and keeps the notes."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self.rows = rows
        self.notes: list[str] = []

    def read(self, quantity: str, *, open_ended: bool = False) -> Floats | None:
        for name, factor in _names(quantity).items():
            if any(row.has(name) for row in self.rows):
                if name == quantity and (units := _QUANTITIES[quantity][1]):
                    self.notes.append(
                        f"its {quantity} column names no unit, and is read in {next(iter(units))}"
                    )
                return np.array([factor * self._number(row, name, open_ended) for row in self.rows])
        return None

    def _number(self, row: Row, name: str, open_ended: bool) -> float:
        # Small Q and shallow metres would pass every other check.
        if (name in ("qp", "qs") or name.endswith(" m")) and _THOUSANDS.fullmatch(row.text(name)):
            cause = f"{name} is {row.text(name)}, which may be thousands or a decimal"
            raise row.line.error(cause, "Write it with no thousands separator, and not with three decimals")
        infinite = row.text(name).lower() in ("inf", "infinity")
        if (infinite and name in ("qp", "qs")) or (
            open_ended and row is self.rows[-1] and (infinite or not row.has(name))
        ):
            return np.inf
        return row.number(name)

    def tops_km(self) -> Floats:
        if (tops := self.read("top")) is not None:
            return tops
        if (thicknesses := self.read("thickness", open_ended=True)) is not None:
            return np.append(0, np.cumsum(thicknesses[:-1]))
        if (depths := self.read("bottom", open_ended=True)) is None:
            if (depths := self.read("depth")) is None:
                return np.zeros(len(self.rows))  # Right for a half-space alone, and reported otherwise.
            if depths[0] <= 0:
                return depths
            self.notes.append("its depths do not start at 0, so they are read as the layers' bottoms")
        return np.append(0, depths[:-1])

    def velocities_km_s(self) -> tuple[Floats, Floats]:
        vp, vs, ratio = self.read("vp"), self.read("vs"), self.read("vp/vs")
        if vp is not None and vs is not None:
            return vp, vs
        if ratio is None:
            ratio = np.array(relations.POISSON_VP_OVER_VS)
            self.notes.append(f"it has no {'Vp' if vp is None else 'Vs'}, so Vp/Vs is taken as {ratio:.2f}")
        if vs is not None:
            return vs * ratio, vs
        assert vp is not None  # One of the two is required.
        return vp, vp / ratio


def _layer_rows(path: Path) -> list[Row]:
    keys = _key_columns(path)
    if not (rows := list(read_table(path, _COLUMNS, keys[:1])) if keys else []):
        raise InputError("there are no layers", "Give rows under top_km, vp_km_s and vs_km_s", file=path)
    return rows


def read_velocities(path: Path) -> tuple[list[Line], Floats, tuple[str, ...]]:
    """Each layer's line; top, Vp and Vs in field units, unchecked, as rows; and the notes."""
    columns = _Columns(_layer_rows(path))
    with np.errstate(all="ignore"):
        table = np.array([columns.tops_km(), *columns.velocities_km_s()])
    return [row.line for row in columns.rows], table, tuple(columns.notes)


def read_model_table(path: Path) -> ModelFile:
    columns = _Columns(rows := _layer_rows(path))
    with np.errstate(all="ignore"):  # What is not finite is reported by the model's own checks.
        tops, (vp, vs) = columns.tops_km(), columns.velocities_km_s()
        if (density := columns.read("density")) is None:
            density = relations.density_from_vp_kg_m3(1e3 * vp) / 1e3
            columns.notes.append("it has no densities, so they are derived from Vp (Nafe-Drake)")
        qp, qs = columns.read("qp"), columns.read("qs")
        if qp is None or qs is None:
            lacking = "Qp" if qs is not None else "Qs" if qp is not None else "Q"
            taken = f"Qp is taken as {relations.TYPICAL_QP:g} and Qs as {relations.TYPICAL_QS:g}"
            columns.notes.append(
                f"it has no {lacking}, so {taken if lacking == 'Q' else 'Qp is taken as twice Qs'}"
            )
        if qs is None:
            qs = np.full_like(vp, relations.TYPICAL_QS) if qp is None else qp / 2
        table = np.column_stack([tops, vp, vs, density, 2 * qs if qp is None else qp, qs])
    return ModelFile(build_model(path, [row.line for row in rows], table.tolist()), tuple(columns.notes))


def write_model_table(path: Path, model: LayeredModel) -> Path:
    return write_table(
        path, ("top_km", "vp_km_s", "vs_km_s", "density_g_cm3", "qp", "qs"), finite_rows(model)
    )
