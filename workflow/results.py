"""A study's results/ folder: plain files that are always whole, and all of one run.

New results are written to a hidden folder inside it. Renaming that folder commits them; they are then moved
into place, and whoever opens the study next completes the move if it was cut short.
"""

import json
import math
import os
import shutil
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from asperity.engine.errors import InputError
from asperity.formats.atomic import write_text, writing
from asperity.formats.dates import format_time
from asperity.formats.text import read_text
from asperity.workflow.cache import key_of
from asperity.workflow.kinds import Kind
from asperity.workflow.locks import Lock
from asperity.workflow.snapshot import Snapshot

SUMMARY_FORMAT = 1
_SUMMARY, _MANIFEST = "summary.json", ".manifest.json"
_DRAFT, _COMMITTED = ".draft", ".committed"


def _strict(value: Any) -> Any:
    """JSON has no NaN, infinity, arrays or times."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    if isinstance(value, datetime | Path):
        return format_time(value) if isinstance(value, datetime) else str(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value


def to_json(value: Any) -> str:
    return json.dumps(_strict(value), indent=2, allow_nan=False) + "\n"


def json_line(value: Any) -> str:
    return json.dumps(_strict(value), allow_nan=False)


def _json_parts(summary: dict[str, Any]) -> Iterator[str]:
    """As `to_json`. A long list may be given as an iterator of its `json_line`s, to save memory."""
    for place, (key, value) in enumerate(summary.items()):
        yield f"{',' if place else '{'}\n  {json.dumps(key)}: "
        if isinstance(value, Iterator):
            yield "["
            yield from (f"{',' * bool(index)}\n    {line}" for index, line in enumerate(value))
            yield "\n  ]"
        else:
            yield to_json(value).rstrip().replace("\n", "\n  ")
    yield "\n}\n"


def summary_path(folder: Path) -> Path:
    return folder / "results" / _SUMMARY


def read_summary(folder: Path) -> dict[str, Any]:
    """The last finished result, whether or not the settings have changed since."""
    path = summary_path(folder)
    with suppress(InputError, ValueError):
        if isinstance(summary := json.loads(read_text(path)), dict):
            return summary
    cause = "is damaged" if path.exists() else "is not there: the study has no result yet"
    raise InputError(cause, "Run the study with `asperity run`", file=path)


def _manifest(holder: Path) -> dict[str, Any]:
    with suppress(OSError, ValueError):
        match json.loads((holder / _MANIFEST).read_bytes()):
            case {"files": dict()} as manifest:
                return dict(manifest)
    return {"files": {}}


def published_from(snapshot: Snapshot[Any]) -> bool:
    """Whether results/ was computed from these settings and inputs, by any version of the code."""
    return _manifest(snapshot.folder / "results").get("fingerprint") == snapshot.fingerprint


def _stamps(holder: Path, names: list[str]) -> dict[str, list[int]]:
    stamps = {}
    for name in names:
        with suppress(OSError, ValueError):
            stat = (holder / name).stat()
            stamps[name] = [stat.st_size, stat.st_mtime_ns]
    return stamps


def _outcomes_key(snapshot: Snapshot[Any]) -> str:
    """Results can name their input files, so that moving a study changes this but not its fingerprint."""
    return key_of([outcome.digest for outcome in snapshot.outcomes.values()], snapshot.warnings)


def is_published(snapshot: Snapshot[Any]) -> bool:
    """Whether running would leave results/ just as it is."""
    manifest = _manifest(results := snapshot.folder / "results")
    return (
        manifest.get("fingerprint") == snapshot.fingerprint
        and manifest.get("outcomes") == _outcomes_key(snapshot)
        and _SUMMARY in manifest["files"]
        and manifest["files"] == _stamps(results, list(manifest["files"]))
    )


def _files_in(holder: Path) -> list[str]:
    """Hidden ones are left out."""
    names: list[str] = []
    for folder, folders, files in os.walk(holder):
        folders[:] = (name for name in folders if not name.startswith("."))
        names += (str(Path(folder, name).relative_to(holder)) for name in files if not name.startswith("."))
    return sorted(names)


def _write_draft(kind: Kind[Any], snapshot: Snapshot[Any], draft: Path) -> None:
    summary = {
        "format": SUMMARY_FORMAT,
        "kind": kind.name,
        **kind.summarise(snapshot),
        "warnings": snapshot.warnings,
        "excluded": [vars(item) for item in snapshot.excluded],
    }
    draft.mkdir(parents=True)
    kind.write_results(snapshot, draft)
    with (draft / _SUMMARY).open("w", encoding="utf-8") as stream:
        stream.writelines(_json_parts(summary))
    manifest = {
        "fingerprint": snapshot.fingerprint,
        "outcomes": _outcomes_key(snapshot),
        "files": _stamps(draft, _files_in(draft)),
    }
    write_text(draft / _MANIFEST, json.dumps(manifest))


def _move_into_place(committed: Path, results: Path) -> None:
    """Can be repeated from any point. At none is there a table beside the summary of another run."""
    if (committed / _MANIFEST).exists():
        tables = set(_files_in(committed)) - {_SUMMARY}
        dropped = _manifest(results)["files"].keys() - _manifest(committed)["files"].keys()
        for name in (tables | dropped) & set(_files_in(results)):
            (results / name).unlink()
        summary = [_SUMMARY] if (committed / _SUMMARY).exists() else []
        # A first summary comes last, since scripts wait for it.
        names = [*summary, *tables] if (results / _SUMMARY).exists() else [*tables, *summary]
        if (results / _MANIFEST).is_dir():
            shutil.rmtree(results / _MANIFEST)
        for name in (*names, _MANIFEST):
            (results / name).parent.mkdir(parents=True, exist_ok=True)
            (committed / name).replace(results / name)
    shutil.rmtree(committed)


def complete(folder: Path) -> None:
    """Put committed results in their place."""
    results = folder / "results"
    with writing(results):
        if (committed := results / _COMMITTED).is_dir():
            with Lock(folder, "publish").held():
                if committed.is_dir():
                    _move_into_place(committed, results)


def publish(kind: Kind[Any], snapshot: Snapshot[Any]) -> None:
    """A failure leaves the earlier results as they were. Call it only while running."""
    complete(snapshot.folder)
    draft = (results := snapshot.folder / "results") / _DRAFT
    shutil.rmtree(draft, ignore_errors=True)
    if is_published(snapshot):
        return
    try:
        with writing(results):
            _write_draft(kind, snapshot, draft)
            draft.rename(results / _COMMITTED)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    complete(snapshot.folder)
