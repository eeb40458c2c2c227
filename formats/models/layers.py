"""What the model readers share: rows that remember their lines, and the result of reading."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path

import numpy as np

from asperity.engine.earth.model import LayeredModel, LayerError
from asperity.engine.errors import blaming
from asperity.formats.text import Line

ELASTIC_Q = 1e6
"""Stands for no attenuation where infinity cannot be written."""

_DEEPEST_KM = 2900  # The core.


@dataclass(frozen=True, eq=False)
class ModelFile:
    model: LayeredModel
    notes: tuple[str, ...] = ()
    """What the file left open, and how it was filled in."""


def finite_rows(model: LayeredModel) -> list[list[float]]:
    return [[*row[:4], *(min(q, ELASTIC_Q) for q in row[4:])] for row in model.rows()]


def stacked(rows: Sequence[Sequence[float]]) -> list[list[float]]:
    """From rows that start with a thickness to rows that start with a top."""
    tops_km = accumulate((row[0] for row in rows), initial=0.0)
    return [[round(top_km, 9), *row[1:]] for top_km, row in zip(tops_km, rows, strict=False)]


def build_model(path: Path, lines: Sequence[Line], rows: Sequence[Sequence[float]]) -> LayeredModel:
    """From one row in field units per line; an impossible layer is blamed on its line."""
    for line, row in zip(lines, rows, strict=True):
        if row[0] > _DEEPEST_KM:
            raise line.error(f"the layer's top is at {row[0]:g} km", "Give depths in km")
    try:
        with blaming(path), np.errstate(over="ignore"):
            return LayeredModel.from_rows(rows)
    except LayerError as error:
        error.line = lines[error.layer].number
        raise
