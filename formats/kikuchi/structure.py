"""fort.2: t* and the layers at the source, the receiver and PP's bounce point. The first model counts."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from asperity.engine import limits
from asperity.engine.earth.model import LayeredModel, LayerError
from asperity.engine.errors import blaming
from asperity.engine.greens.teleseismic.plane_waves import first_solid_layer
from asperity.engine.greens.teleseismic.rays import Structure
from asperity.formats.kikuchi.free_format import ListReader, number_counts


def is_structure(path: Path) -> bool:
    """By its name, or by a line of t*, a count and a layer, then the other layers and the next count."""
    if re.fullmatch(r"fort\.2(\..*)?", path.name, re.IGNORECASE):
        return True
    counts = number_counts(path)
    return (
        counts[:1] == [7] and next((count for count in counts[1:] if count != 4), 5) == 5 and len(counts) > 2
    )


def _layers_from(rows: Sequence[Sequence[float]]) -> LayeredModel:
    """From rows of Vp, Vs (km/s), density (g/cm3) and thickness (km); the last thickness is ignored."""
    tops_km = np.cumsum([0.0] + [row[3] for row in rows[:-1]])
    return LayeredModel.from_rows(
        [top, *row[:3], np.inf, np.inf] for top, row in zip(tops_km, rows, strict=True)
    )


def _read_layers(reader: ListReader, where: str) -> LayeredModel:
    meaning = f"the number of {where} layers"
    count = reader.count(reader.more(1, meaning)[0], meaning, most=limits.LAYERS.most)
    rows, lines = [], []
    for layer in range(count):
        row = reader.more(4, f"Vp, Vs, density and thickness of {where} layer {layer + 1}")
        if row[3] != 0 or layer == count - 1:  # A layer of no thickness does nothing.
            rows.append(row)
            lines.append(reader.line)
    try:
        model = _layers_from(rows)
    except LayerError as error:
        raise lines[error.layer].error(f"{where} {error.cause}", error.remedy) from None
    with blaming(reader.path, reader.line.number):
        first_solid_layer(model)
    return model


def read_structure(path: Path) -> Structure:
    reader = ListReader(path)
    reader.title()
    t_star_p_s, t_star_s_s = reader.numbers(2, "t* for P and S")
    if not (0 <= t_star_p_s <= 100 and 0 <= t_star_s_s <= 100):
        raise reader.error("t* should be from 0 to 100 s")
    source, receiver, bounce = (
        _read_layers(reader, where) for where in ("source", "receiver", "bounce-point")
    )
    return Structure(source, receiver, bounce, t_star_p_s, t_star_s_s)


def structure_text(structure: Structure, title: str) -> str:
    lines, lead = [title], f"{structure.t_star_p_s:g} {structure.t_star_s_s:g}"
    for model in (structure.source, structure.receiver, structure.bounce):
        lead = f"{lead:<10}{model.top_m.size:3d}"
        for row, thickness_m in zip(model.rows(), [*model.thickness_m, 0.0], strict=True):
            lines.append(f"{lead:13}" + "".join(f" {value:8.4f}" for value in (*row[1:4], thickness_m / 1e3)))
            lead = ""
    return "\n".join(lines) + "\n"
