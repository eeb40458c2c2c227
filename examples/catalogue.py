"""Finds the example of each kind of study."""

import importlib
import json
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from asperity.engine.errors import InputError
from asperity.formats.atomic import write_text
from asperity.workflow.input_files import absolute
from asperity.workflow.kinds import check_kind
from asperity.workflow.study_file import FILE_NAME, edited, read

_MARKER = ".example.json"
_TITLES = {"motion": "Example: one real record, the others synthetic"}


def default_folder(kind: str) -> Path:
    return Path(f"asperity-demo-{kind}")


def write_example(kind: str, folder: Path) -> list[Path]:
    """The example's studies, the first to open in front. One that is already there is left as it is."""
    check_kind(kind)
    folder = absolute(folder)
    with suppress(OSError, ValueError, KeyError):
        studies = [folder / name for name in json.loads((folder / _MARKER).read_bytes())[kind]]
        if all((study / FILE_NAME).is_file() for study in studies):
            return studies
    if folder.is_file() or (folder / FILE_NAME).exists() or (folder / "data").exists():
        raise InputError(
            "the example would overwrite what is here", "Give another folder with --dir", file=folder
        )
    write: Callable[[Path], list[Path]] = importlib.import_module(f"asperity.examples.{kind}").write
    studies = write(folder)
    for file in (study / FILE_NAME for study in studies):
        write_text(file, edited(read(file)[0], {"title": _TITLES.get(kind, "Synthetic example")}))
    write_text(folder / _MARKER, json.dumps({kind: [str(study.relative_to(folder)) for study in studies]}))
    return studies
