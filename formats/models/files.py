"""Recognises a model file by its contents, reads it, and writes one in the format that its name implies."""

from collections.abc import Callable
from itertools import islice
from pathlib import Path

from asperity.engine.earth.model import LayeredModel
from asperity.engine.errors import InputError
from asperity.formats.atomic import write_text
from asperity.formats.models import isola, model96, table
from asperity.formats.models.layers import ModelFile
from asperity.formats.text import Line, read_head, to_number


def _is_numeric(line: Line) -> bool:
    return 2 * sum(to_number(field) is not None for field in line.fields) >= max(len(line.fields), 4)


def _format_of(path: Path) -> tuple[str, Callable[[Path], ModelFile]] | None:
    texts = (text for text in read_head(path).split("\n") if text.strip(" \t,;") and text[0] != "#")
    head = [Line(path, 0, text) for text in islice(texts, 30)]
    if model96.is_model96(head):
        return "crustal model (model96)", model96.read_model96
    labelled = isola.has_isola_labels(head)
    tabular = sum(map(_is_numeric, head)) >= max(len(head) - 10, 1)  # Prose may name Vp and depth too.
    if tabular and not labelled and table.is_model_table(path):
        return "crustal model (table)", table.read_model_table
    if labelled or isola.has_isola_rows(head):
        return "crustal model (ISOLA)", isola.read_isola_model
    return None


def recognise_model(path: Path) -> str | None:
    """What the file is, in words, if it is a model."""
    found = _format_of(path)
    return None if found is None else found[0]


def read_model(path: Path) -> ModelFile:
    if (found := _format_of(path)) is None:
        raise InputError(
            "is not a crustal model",
            "Give ISOLA's crustal.dat, a .vz or model96 file, or CSV with top_km, vp_km_s and vs_km_s",
            file=path,
        )
    return found[1](path)


def write_model(path: Path, model: LayeredModel, title: str) -> Path:
    """.csv, .vz, model96 for .d and .mod, and otherwise ISOLA's layout."""
    suffix = path.suffix.lower()
    if suffix == ".csv":
        return table.write_model_table(path, model)
    layouts = {".vz": isola.vz_text, ".d": model96.model96_text, ".mod": model96.model96_text}
    return write_text(
        path, layouts.get(suffix, isola.crustal_text)(model, " ".join(title.split()) or "model")
    )
