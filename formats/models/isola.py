"""ISOLA's crustal.dat and Gisola's .vz: a few labels, then top, Vp, Vs, density, Qp and Qs per layer."""

import re
from pathlib import Path

from asperity.engine.earth.model import LayeredModel
from asperity.engine.errors import InputError
from asperity.formats.models.layers import ModelFile, build_model, finite_rows, stacked
from asperity.formats.text import Line, read_lines

_LABELS = re.compile(r"number[\s,;]+of[\s,;]+layers|depth[\s,;]+of[\s,;]+layer[\s,;]+top", re.IGNORECASE)
_COLUMNS = "depth of layer top(km)   Vp(km/s)    Vs(km/s)    Rho(g/cm**3)    Qp     Qs"
_MOST_LABELS = 8


def has_isola_labels(head: list[Line]) -> bool:
    labelled = any(_LABELS.search(line.text) for line in head[:_MOST_LABELS])
    return labelled and any(map(_starts_layers, head[: _MOST_LABELS + 1]))


def has_isola_rows(head: list[Line]) -> bool:
    """ISOLA ignores the labels, so rows that could only be layers are enough."""
    rows = [numbers for line in head if len(numbers := line.leading_numbers) > 1]
    return (
        len(rows) >= max(len(head) - _MOST_LABELS, 1)
        and rows[0][0] == 0
        and all(len(row) == 6 and 0.05 < row[1] < 20 and 0.5 < row[3] < 15 and row[4] >= 5 for row in rows)
    )


def read_isola_model(path: Path) -> ModelFile:
    lines = [line for line in read_lines(path) if not line.text.lstrip().startswith("#")]
    first = next((index for index, line in enumerate(lines) if _starts_layers(line)), None)
    if first is None:
        raise InputError("there are no layers", "Give rows of top, Vp, Vs, density, Qp and Qs", file=path)
    end = next((i for i in range(first, len(lines)) if lines[i].text.lstrip(' \t"').startswith("*")), None)
    counted = next((line for line in reversed(lines[:first]) if _is_count(line)), None)
    count = None if counted is None else int(counted.leading_numbers[0])
    layers = lines[first:end]
    while count and len(layers) > count and not layers[-1].leading_numbers:  # Remarks under the table.
        layers.pop()
    rows = [line.numbers(6, "top, Vp, Vs, density, Qp, Qs") for line in layers]
    if counted and count != len(rows):
        raise counted.error(f"{count} layers are announced, but {len(rows)} follow", "Correct the number")
    if rows[0][0] == 0:
        return ModelFile(build_model(path, layers, rows))
    note = "its first column does not start at 0, so it is read as thicknesses, as ISOLA does"
    return ModelFile(build_model(path, layers, stacked(rows)), (note,))


def _starts_layers(line: Line) -> bool:
    """Also a first row with a slip in it, which must be reported and not passed over as a label."""
    numeric = [field for field in line.fields if re.fullmatch(r"[-+]?[\d.,]+([ed][-+]?\d+)?", field, re.I)]
    return len(line.leading_numbers) > 1 or (len(numeric) > 3 and len(line.fields) <= 6)


def _is_count(line: Line) -> bool:
    return len(line.fields) == len(line.leading_numbers) == 1


def _table(model: LayeredModel) -> list[str]:
    layout = "{:11.7g} {:17.7g} {:11.7g} {:12.7g} {:11.7g} {:7.7g}"
    return [_COLUMNS, *(layout.format(*row) for row in finite_rows(model))]


def crustal_text(model: LayeredModel, title: str) -> str:
    labels = [
        f"Crustal model    {title}",
        "number of layers",
        f"{model.top_m.size:4}",
        "Parameters of the layers",
    ]
    return "\n".join([*labels, *_table(model), "*" * len(_COLUMNS), ""])


def vz_text(model: LayeredModel, title: str) -> str:
    return "\n".join([f"Crustal model    {title}", *_table(model), ""])
