"""The [model] table."""

from typing import Annotated

import pydantic

from asperity.engine.earth.model import LayeredModel
from asperity.engine.earth.named_models import NAMED_MODELS, ModelName
from asperity.engine.errors import InputError
from asperity.workflow.settings import InputPath, Section, setting

Rows = list[list[float]]


def _checked(rows: Rows) -> Rows:
    if any(len(row) != 6 for row in rows):
        raise ValueError("each layer needs six numbers: top, Vp, Vs, density, Qp and Qs")
    try:
        LayeredModel.from_rows(rows)
    except InputError as error:
        raise ValueError(str(error)) from error
    return rows


def _folded(value: object) -> object:
    return value.lower() if isinstance(value, str) and value.lower() in NAMED_MODELS else value


Layers = Annotated[Rows, pydantic.AfterValidator(_checked)]
Name = Annotated[ModelName, pydantic.BeforeValidator(_folded)]
ModelChoice = Annotated[Layers | Name | InputPath, pydantic.Field(union_mode="left_to_right")]


class ModelSettings(Section):
    """The crustal model: these layers if given, else the named model, else the file under [inputs]."""

    name: ModelName | None = setting(None, "A built-in model, in place of the model file")
    layers: Layers | None = setting(
        None,
        "One row per layer: top (km), Vp, Vs (km/s), density (g/cm3), Qp, Qs; the last is the half-space",
    )
    stations: dict[str, ModelChoice] = setting(
        {}, "Stations with a model of their own: a built-in name, a model file, or rows of layers"
    )

    _any_case = pydantic.field_validator("name", mode="before")(_folded)
