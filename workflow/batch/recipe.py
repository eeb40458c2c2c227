"""batch.toml: what a batch runs, so that naming its folder is enough to resume it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from asperity.engine.errors import InputError, blaming
from asperity.formats.atomic import write_text
from asperity.workflow import study_file
from asperity.workflow.input_files import absolute, as_stored, locate
from asperity.workflow.settings import InputPath, Section, plain, setting, validate

FILE_NAME = "batch.toml"
DEFAULT_FOLDER = Path("asperity-batch")
_HEAD = "# An Asperity batch. `asperity batch` with this folder's name runs it again.\nformat = 1\n"


class Recipe(Section):
    studies: list[InputPath] = setting([], "Studies, or folders of them; with a catalogue, its one template")
    catalogue: InputPath | None = setting(None, "The events: QuakeML or CSV")
    archive: list[InputPath] = setting([], "SDS archives or folders; by default the template's records")
    select: list[str] = setting([], "The stations or channels to take; by default all seismic channels")
    radius_km: float | None = setting(None, "The greatest distance of a station", unit="km", gt=0)
    before_s: float | None = setting(None, "Of records before the origin", unit="s", ge=0, le=43_200)
    after_s: float | None = setting(None, "Of records after the origin", unit="s", gt=0, le=43_200)


def is_batch(folder: Path) -> bool:
    return (folder / FILE_NAME).is_file()


def _stored(folder: Path) -> dict[str, Any]:
    data = study_file.read(file := folder / FILE_NAME)[1]
    created_in = Path(str(data.get("created_in", folder)))
    with blaming(file):
        own = {key: value for key, value in data.items() if key not in ("format", "created_in")}
        values: dict[str, Any] = plain(
            validate(Recipe, own, partial(locate, folder=folder, created_in=created_in))
        )
    return values


def recipe_for(given: Sequence[Path], out: Path | None, options: Mapping[str, Any]) -> tuple[Path, Recipe]:
    """The batch's folder and recipe. Where the one folder given is a batch, the options amend its own."""
    values: dict[str, Any] = {"studies": list(given)}
    if len(given) == 1 and is_batch(given[0]):
        values, out = _stored(absolute(given[0])), out or given[0]
    values |= {key: value for key, value in options.items() if value not in (None, [])}
    folder, recipe = absolute(out or DEFAULT_FOLDER), validate(Recipe, values, absolute)
    if folder.is_file() or (folder / study_file.FILE_NAME).exists():
        raise InputError("a batch needs a folder of its own", "Give another with --out", file=folder)
    if recipe.catalogue is None:
        if stray := next(
            (key for key, value in recipe if value not in (None, []) and key != "studies"), None
        ):
            raise InputError(
                f"--{stray.replace('_', '-')} is for the events of a catalogue", "Add --catalogue"
            )
    elif len(recipe.studies) != 1:
        raise InputError("a catalogue takes exactly one template study", "Name only that folder")
    if not recipe.studies:
        raise InputError("the batch names no study", "Give the folders of some studies", file=folder)
    return folder, recipe


def write_recipe(folder: Path, recipe: Recipe) -> None:
    values = {key: value for key, value in as_stored(plain(recipe), folder).items() if value != []}
    write_text(folder / FILE_NAME, study_file.edited(_HEAD, {"created_in": folder} | values), durable=True)


def studies_in(path: Path) -> list[Path]:
    """A folder that is no study stands for the studies directly in it, if it has any."""
    folder = path.parent if path.name == study_file.FILE_NAME else path
    with suppress(OSError):
        if not (folder / study_file.FILE_NAME).exists():
            return sorted(file.parent for file in folder.glob(f"[!.]*/{study_file.FILE_NAME}")) or [folder]
    return [folder]
