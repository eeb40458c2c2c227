"""Edits of a model's rows: top (km), Vp, Vs (km/s), density (g/cm3), Qp, Qs. Each returns new rows."""

from pathlib import Path

from asperity.engine.earth import relations
from asperity.engine.errors import InputError
from asperity.formats.models.files import read_model
from asperity.workflow.crust.settings import Rows
from asperity.workflow.input_files import absolute

_STEPS = (0.5, 0.05, 0.05, 0.05, 25.0, 25.0)
_NEW_HALF_SPACE_KM = 10.0


def model_file(typed: Path, study_folder: Path) -> Path:
    """Where the file is, counted from the study or else from the prompt. It must be a sound model."""
    path = next((p for p in (study_folder / typed, absolute(typed)) if p.is_file()), absolute(typed))
    read_model(path)
    return path


def with_value(rows: Rows, layer: int, column: int, value: float) -> Rows:
    return [
        [value if (i, j) == (layer, column) else old for j, old in enumerate(row)]
        for i, row in enumerate(rows)
    ]


def nudged(rows: Rows, layer: int, column: int, steps: int) -> Rows:
    return with_value(rows, layer, column, round(rows[layer][column] + steps * _STEPS[column], 6))


def split(rows: Rows, layer: int) -> Rows:
    """The layer in two equal halves, or the half-space with a copy of itself below."""
    top_km = rows[layer][0]
    middle_km = (top_km + rows[layer + 1][0]) / 2 if layer + 1 < len(rows) else top_km + _NEW_HALF_SPACE_KM
    return [*rows[: layer + 1], [round(middle_km, 6), *rows[layer][1:]], *rows[layer + 1 :]]


def without(rows: Rows, layer: int) -> Rows:
    """The layer above takes its place or, at the surface, the one below."""
    if len(rows) == 1:
        raise InputError("a model needs at least its half-space")
    return with_value(rows[:layer] + rows[layer + 1 :], 0, 0, 0.0)


def with_vs_from_vp(rows: Rows, vp_over_vs: float) -> Rows:
    if not vp_over_vs > 1.16:
        raise InputError(f"Vp/Vs cannot be {vp_over_vs:g}", "Give a ratio such as 1.73")
    return [[top, vp, round(vp / vp_over_vs, 3), *rest] for top, vp, _, *rest in rows]


def with_density_from_vp(rows: Rows) -> Rows:
    densities = relations.density_from_vp_kg_m3([1e3 * row[1] for row in rows]) / 1e3
    return [
        [*row[:3], round(density, 3), *row[4:]] for row, density in zip(rows, densities.tolist(), strict=True)
    ]
