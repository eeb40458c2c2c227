"""Makes a study from files and folders, which are recognised by their contents."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from asperity.engine.errors import InputError, blaming
from asperity.engine.progress import Progress, unwatched
from asperity.engine.wording import first_few
from asperity.formats.atomic import write_text
from asperity.workflow import study_file
from asperity.workflow.changes import changed_text
from asperity.workflow.input_files import absolute, files_under, locate
from asperity.workflow.kinds import Kind, Recognised, load_kind
from asperity.workflow.locks import Lock
from asperity.workflow.settings import describe, value_at
from asperity.workflow.study import Study


@dataclass(frozen=True)
class Intake:
    """What became of the files given."""

    changes: dict[str, Any]
    taken: list[str]
    notes: list[str]


def _names(files: Sequence[Path]) -> str:
    return first_few([file.name for file in files])


def _recognise_all(
    kind: Kind[Any], given: Sequence[Path], progress: Progress
) -> dict[Path, Recognised | None]:
    for path in given:
        if not path.exists():
            raise InputError("there is no such file or folder", "Check the path", file=path)
    files, named, found = files_under(given), set(given), {}
    for done, file in enumerate(files):
        progress(done / len(files))
        found[file] = kind.recognise(file)
        if found[file] is None and file in named:
            cause = (
                "is empty" if file.stat().st_size == 0 else f"is in no format that a {kind.name} study reads"
            )
            raise InputError(cause, "Leave it out, or convert it (see docs/formats.md)", file=file)
    return found


def _fewest_paths(files: list[Path], given: Sequence[Path], everything: Sequence[Path]) -> Iterator[Path]:
    """Name a folder in place of its files where all belong, so that files added later are read too."""
    ours = Counter(folder for file in files for folder in file.parents)
    theirs = Counter(folder for file in everything for folder in file.parents)
    given_folders = {path for path in given if path.is_dir()}
    for file in files:
        place, under_given = file, False
        for folder in reversed(file.parents):
            under_given |= folder in given_folders
            if under_given and ours[folder] == theirs[folder]:
                place = folder
                break
        yield place


def take_in(kind: Kind[Any], inputs: Sequence[Path], progress: Progress = unwatched) -> Intake:
    given = [absolute(path) for path in inputs]
    found = _recognise_all(kind, given, progress)
    by_role: dict[str, list[Path]] = defaultdict(list)
    by_description: dict[str, list[Path]] = defaultdict(list)
    notes, changes = [], dict[str, Any]()
    # Where a role takes one file, one that is named beats those found in a folder.
    for file, recognised in sorted(found.items(), key=lambda item: item[0] not in given):
        if recognised is None:
            continue
        key, earlier = f"inputs.{recognised.role}", by_role[recognised.role]
        if earlier and not describe(kind.settings)[key].is_list:
            notes.append(f"{file.name} is not used, since {earlier[0].name} came first; {key} chooses")
            continue
        earlier.append(file)
        by_description[recognised.description].append(file)
    for role, files in by_role.items():
        is_list = describe(kind.settings)[key := f"inputs.{role}"].is_list
        changes[key] = list(dict.fromkeys(_fewest_paths(files, given, list(found)))) if is_list else files[0]
    if unknown := [file for file, recognised in found.items() if recognised is None]:
        notes.append(f"Not recognised, and left out: {_names(unknown)}")
    adoption = kind.adopt(dict(by_role))
    taken = [f"{description}: {_names(files)}" for description, files in by_description.items()]
    return Intake(changes | adoption.changes, taken, notes + adoption.notes)


def check_free(folder: Path) -> Path:
    folder = absolute(folder)
    if (folder / study_file.FILE_NAME).exists():
        raise InputError("a study is already here", "Choose another folder, or open this one", file=folder)
    if folder.is_file():
        raise InputError("this is a file", "Name a folder for the study, before the input files", file=folder)
    return folder


def create_study(
    kind_name: str,
    folder: Path,
    inputs: Sequence[Path],
    changes: Mapping[str, Any] | None = None,
    progress: Progress = unwatched,
) -> tuple[Study, Intake]:
    kind, folder = load_kind(kind_name), check_free(folder)
    file = folder / study_file.FILE_NAME
    intake = take_in(kind, inputs, progress)
    with blaming(file):
        text, _ = changed_text(
            kind.settings,
            study_file.template(kind.name, kind.settings, folder),
            {},
            intake.changes | dict(changes or {}),
            folder,
            lambda path: locate(path, folder, None),
        )
    with Lock(
        folder, "edit"
    ).held():  # In one write, so that nothing half made is in the way of a second try.
        check_free(folder)
        write_text(file, text, durable=True)
    return Study(folder), intake


def additions(study: Study, intake: Intake) -> dict[str, Any]:
    """The change that adds these files to the inputs that a study already has."""
    settings, changes = study.settings(), dict(intake.changes)
    for key, value in intake.changes.items():
        if key.startswith("inputs.") and isinstance(value, list):
            changes[key] = list(dict.fromkeys([*value_at(settings, key), *value]))
    return changes
