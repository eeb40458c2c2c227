"""The model96 file of Herrmann's Computer Programs in Seismology: twelve labels, then a row per layer."""

import math
from pathlib import Path

from asperity.engine.earth.model import LayeredModel
from asperity.engine.errors import InputError
from asperity.formats.models.layers import ModelFile, build_model, finite_rows, stacked
from asperity.formats.text import Line, read_lines

_HEADER = """\
MODEL.01
{title}
ISOTROPIC
KGS
FLAT EARTH
1-D
CONSTANT VELOCITY
LINE08
LINE09
LINE10
LINE11
     H(KM)   VP(KM/S)   VS(KM/S) RHO(GM/CC)         QP         QS       ETAP       ETAS      FREFP      FREFS
"""


def _word(line: Line) -> str:
    return " ".join(line.fields).upper()


def is_model96(head: list[Line]) -> bool:
    return any(_word(line).startswith("MODEL") for line in head[:4]) and any(
        _word(line).startswith(("MODEL.01", "H(KM)")) for line in head[:16]
    )


def _quality(value: float) -> float:
    """The column holds Q or, if below 1, its inverse."""
    return math.inf if value == 0 else 1 / value if 0 < value < 1 else value


def read_model96(path: Path) -> ModelFile:
    lines = [line for line in read_lines(path) if not line.text.lstrip().startswith("#")]
    labels = next((index + 1 for index, line in enumerate(lines) if _word(line).startswith("H(KM)")), 12)
    header, layers, notes = {_word(line): line for line in lines[:labels]}, lines[labels:], []
    for word in ("TRANSVERSE ISOTROPIC", "ANISOTROPIC", "VARIABLE VELOCITY", "2-D", "3-D"):
        if word in header:
            raise header[word].error(f"the model is {word.lower()}", "Give uniform, isotropic layers")
    if "KGS" not in header:
        raise InputError("its units are not stated", "Put KGS (km, g/cm3, s) on the fourth line", file=path)
    if "SPHERICAL EARTH" in header:
        notes.append("it is a spherical model, and its layers are taken as flat")
    rows = []
    for line in layers:
        thickness, vp, vs, density, qp, qs = line.numbers(6, "thickness, Vp, Vs, density, Qp, Qs")
        if thickness <= 0 and line is not layers[-1]:
            raise line.error(
                f"the thickness is {thickness:g} km", "Start at the surface, with layers thicker than 0"
            )
        qp, qs, rest = _quality(qp), _quality(qs), line.leading_numbers[6:10]
        if any(rest[:2]):
            notes.append("its Q changes with frequency (ETAP, ETAS), and is taken as constant")
        if len(rest) == 4 and min(rest[2:]) > 0:  # From the reference frequencies to 1 Hz.
            vp, vs = (
                v * (1 - math.log(f) / (math.pi * q)) for v, q, f in ((vp, qp, rest[2]), (vs, qs, rest[3]))
            )
        rows.append([thickness, vp, vs, density, qp, qs])
    return ModelFile(build_model(path, layers, stacked(rows)), tuple(dict.fromkeys(notes)))


def model96_text(model: LayeredModel, title: str) -> str:
    thicknesses_km = [*model.thickness_m / 1e3, 0]
    rows = ([h, *row[1:], 0, 0, 1, 1] for h, row in zip(thicknesses_km, finite_rows(model), strict=True))
    return _HEADER.format(title=title) + "".join(" ".join(f"{v:10.7g}" for v in row) + "\n" for row in rows)
