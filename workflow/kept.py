"""Solutions that are kept under a name in a study's kept/ folder, and how two of them differ."""

import json
import re
import shutil
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from asperity.engine.errors import InputError, blaming
from asperity.formats.atomic import PARTIAL_SUFFIX, write_text, writing
from asperity.formats.dates import format_time
from asperity.formats.text import read_text
from asperity.workflow import results, study_file
from asperity.workflow.given import given_values
from asperity.workflow.input_files import ContentDigests, locate
from asperity.workflow.settings import describe, plain, validate, value_at
from asperity.workflow.snapshot import Snapshot
from asperity.workflow.store import digest_of
from asperity.workflow.study import Study
from asperity.workflow.typed_results import Result, read_result

FORMAT = 1
CURRENT = "current"
_NOTE = "kept.json"
_NAME = re.compile(r"\w([\w .,+=()-]{0,58}[\w)])?")
_DIGESTS = ContentDigests()


@dataclass(frozen=True, eq=False)
class Solution:
    name: str
    result: Result
    settings: Any
    suggested: dict[str, Any]
    """What the data suggested at the time, by key."""
    contents: dict[str, str]
    """For each setting that names files, a hash of them as they were."""


@dataclass(frozen=True)
class Difference:
    key: str
    values: tuple[Any, ...]
    """As used, for each of the two solutions."""
    suggested: tuple[bool, ...]
    in_contents: bool
    """The setting names the same files, but what they hold has changed."""


def _contents(settings: Any) -> dict[str, str]:
    files = {key: _DIGESTS.of_value(value) for key, value in given_values(settings).items()}
    return {key: digest_of(digests) for key, digests in files.items() if digests}


def has_result(snapshot: Snapshot[Any]) -> bool:
    return not snapshot.pending and results.published_from(snapshot)


def current_solution(snapshot: Snapshot[Any]) -> Solution:
    if not has_result(snapshot):
        raise InputError("the study has no result for its present settings", "Run it first")
    offered = {key: plain(snapshot.suggested(key)) for key in describe(type(snapshot.settings))}
    suggested = json.loads(results.json_line({key: v for key, v in offered.items() if v is not None}))
    settings = snapshot.settings
    return Solution(CURRENT, read_result(snapshot.folder), settings, suggested, _contents(settings))


def kept_names(study: Study) -> list[str]:
    """The latest first."""
    times = {}
    for note in (study.folder / "kept").glob(f"[!.]*/{_NOTE}"):
        times[note.parent.name] = ""  # A damaged one is listed too, and says so when it is read.
        with suppress(OSError, ValueError, KeyError, TypeError):
            times[note.parent.name] = str(json.loads(note.read_bytes())["time"])
    return sorted(times, key=lambda name: (times[name], name), reverse=True)


def check_name(study: Study, name: str) -> None:
    if not _NAME.fullmatch(name) or name.casefold() == CURRENT:
        remedy = f"Use up to 60 letters, digits, blanks, dots and dashes, other than {CURRENT}"
        raise InputError(f"a solution cannot be called {name[:70]!r}", remedy)
    if name.casefold() in map(str.casefold, kept_names(study)):
        raise InputError(f"{name} is kept already", f"Choose another name, or delete the folder kept/{name}")


def keep(study: Study, snapshot: Snapshot[Any], name: str) -> Path:
    """Copy study.toml and results/, whole or not at all."""
    check_name(study, name)
    solution, target = current_solution(snapshot), study.folder / "kept" / name
    time = format_time(datetime.now(UTC))
    note = {"format": FORMAT, "time": time, "suggested": solution.suggested, "contents": solution.contents}
    with writing(target):
        target.parent.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(PARTIAL_SUFFIX, ".", target.parent) as scratch:
            draft = Path(scratch, "draft")
            shutil.copytree(study.folder / "results", draft / "results", ignore=shutil.ignore_patterns(".*"))
            write_text(draft / study_file.FILE_NAME, read_text(study.file), durable=True)
            write_text(draft / _NOTE, results.to_json(note), durable=True)
            if study.fingerprint() != snapshot.fingerprint or not results.published_from(snapshot):
                raise InputError("the study changed while it was being kept", "Try again")
            draft.rename(target)
    return target


def kept_solution(study: Study, name: str) -> Solution:
    if name not in (names := kept_names(study)):
        remedy = (
            f"Choose from {', '.join(names)}" if names else "Keep one with `asperity keep`, or K in the app"
        )
        raise InputError(f"no solution is kept as {name}", remedy, file=study.folder)
    folder = study.folder / "kept" / name
    try:
        note = json.loads(read_text(folder / _NOTE))
        if note["format"] > FORMAT:
            raise InputError("it was kept by a newer version", "Upgrade Asperity", file=folder)
        suggested, contents = dict(note["suggested"]), dict(note["contents"])
    except (ValueError, KeyError, TypeError) as error:
        raise InputError("is damaged", "Restore it, or delete its folder", file=folder / _NOTE) from error
    data = study_file.read(file := folder / study_file.FILE_NAME)[1]
    created_in = Path(str(data.get("created_in") or study.folder))
    own = {key: value for key, value in data.items() if key not in study_file.HEADER_KEYS}
    with blaming(file):  # Its paths count from the study's folder, as they did when it was kept.
        settings = validate(study.kind.settings, own, lambda path: locate(path, study.folder, created_in))
    return Solution(name, read_result(folder), settings, suggested, contents)


def differences(one: Solution, other: Solution) -> list[Difference]:
    """The settings whose values differ as they were used, whether given or suggested."""
    found, both = [], (one, other)
    for key in describe(type(one.settings)):
        given = [plain(value_at(each.settings, key)) for each in both]
        used = tuple(each.suggested.get(key) if v is None else v for each, v in zip(both, given, strict=True))
        are_alike = results.json_line(used[0]) == results.json_line(used[1]) or used[0] == used[1]
        if not are_alike or one.contents.get(key) != other.contents.get(key):
            found.append(Difference(key, used, tuple(value is None for value in given), are_alike))
    return found


def changes_back_to(solution: Solution, settings: Any) -> dict[str, Any]:
    """The change that turns `settings` into the solution's."""
    wanted, now = given_values(solution.settings), given_values(settings)
    return {key: wanted.get(key) for key in now | wanted if wanted.get(key) != now.get(key)}
