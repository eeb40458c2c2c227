"""The stage that settles which model each station sees."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from asperity.engine.earth.model import LayeredModel
from asperity.engine.earth.named_models import GLOBAL_MODEL, NAMED_MODELS, ModelName
from asperity.engine.errors import blaming
from asperity.engine.greens.wavenumber.medium import check_solid
from asperity.formats.models.files import read_model, recognise_model
from asperity.workflow.crust.settings import ModelSettings, Rows
from asperity.workflow.kinds import Recognised
from asperity.workflow.stage import Context, stage

EDITED = "edited layers"


@dataclass(frozen=True, eq=False)
class Crust:
    models: tuple[LayeredModel, ...]
    """The default comes first."""
    labels: tuple[str, ...]
    """Where each came from: a built-in name, a file's name, or `EDITED`."""
    assigned: dict[str, int]
    """The model of each station that has its own, by NET.STA or STA as the user wrote it."""
    given: bool
    """False if the default is only the global fallback."""

    @property
    def default(self) -> LayeredModel:
        return self.models[0]

    def index_for(self, station: str) -> int:
        """The index in `models` for a station, given as NET.STA."""
        assigned = {code.upper(): index for code, index in self.assigned.items()}
        return assigned.get(station.upper(), assigned.get(station.upper().rpartition(".")[2], 0))

    def model_for(self, station: str) -> LayeredModel:
        return self.models[self.index_for(station)]

    def unmatched(self, stations: Iterable[str]) -> list[str]:
        """A warning for each assignment that names none of these stations."""
        known = {code.upper() for station in stations for code in (station, station.rpartition(".")[2])}
        unknown = (code for code in self.assigned if code.upper() not in known)
        return [f"model.stations names {code}, which is not a station of this study." for code in unknown]


def recognise_crust(path: Path) -> Recognised | None:
    description = recognise_model(path)
    return None if description is None else Recognised("model", description)


def _load(choice: Rows | ModelName | Path, context: Context[Any]) -> tuple[LayeredModel, str]:
    if isinstance(choice, str):
        return NAMED_MODELS[choice].model, choice
    if isinstance(choice, list):
        check_solid(model := LayeredModel.from_rows(choice))
        return model, EDITED
    read = read_model(choice)
    with blaming(choice):
        check_solid(read.model)
    for note in read.notes:
        context.warn(f"{choice.name}: {note}.")
    return read.model, choice.name


@stage("Reading the crustal model", settings=("inputs.model", "model"))
def crust(context: Context[Any]) -> Crust:
    settings: ModelSettings = context.settings.model
    choice = settings.layers or settings.name or context.settings.inputs.model
    if choice is None:
        context.warn(
            f"No crustal model is given, so the global {GLOBAL_MODEL} is used. "
            "Add a model file or set model.name: a local model fits better."
        )
    loaded, assigned = [_load(choice or GLOBAL_MODEL, context)], {}
    for station, own in settings.stations.items():
        model, label = _load(own, context)
        known = [(other.rows(), name) for other, name in loaded]
        if (model.rows(), label) not in known:
            known.append((model.rows(), label))
            loaded.append((model, label))
        assigned[station] = known.index((model.rows(), label))
    models, labels = zip(*loaded, strict=True)
    return Crust(models, labels, assigned, given=choice is not None)
