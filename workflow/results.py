"""A study's results/ folder: plain files that are always whole."""

import json
import math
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
from asperity.workflow.cache import code_version
from asperity.workflow.kinds import Kind
from asperity.workflow.snapshot import Snapshot

SUMMARY_FORMAT = 1
_SUMMARY, _MANIFEST = "summary.json", ".manifest.json"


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


def _manifest(folder: Path) -> dict[str, Any]:
    with suppress(OSError, ValueError):
        if isinstance(manifest := json.loads((folder / "results" / _MANIFEST).read_bytes()), dict):
            return manifest
    return {}


def published_from(snapshot: Snapshot[Any]) -> bool:
    """Whether results/ was computed from these settings and inputs, by any version of the code."""
    return _manifest(snapshot.folder).get("fingerprint") == snapshot.fingerprint


def _stamps(results: Path, names: list[str]) -> dict[str, list[int]]:
    stats = {name: (results / name).stat() for name in names if (results / name).is_file()}
    return {name: [stat.st_size, stat.st_mtime_ns] for name, stat in stats.items()}


def is_published(snapshot: Snapshot[Any]) -> bool:
    """Whether running would leave results/ just as it is."""
    manifest = _manifest(snapshot.folder)
    files = manifest.get("files", {})
    return (
        published_from(snapshot)
        and manifest.get("code") == code_version()
        and files == _stamps(snapshot.folder / "results", list(files))
    )


def publish(kind: Kind[Any], snapshot: Snapshot[Any]) -> None:
    """Write everything aside first, so that a failure leaves the earlier results as they were."""
    if is_published(snapshot):
        return
    results, aside = snapshot.folder / "results", snapshot.folder / ".cache" / "publishing"
    summary = {
        "format": SUMMARY_FORMAT,
        "kind": kind.name,
        **kind.summarise(snapshot),
        "warnings": snapshot.warnings,
        "excluded": [vars(item) for item in snapshot.excluded],
    }
    with writing(results):
        shutil.rmtree(aside, ignore_errors=True)
        aside.mkdir(parents=True)
        kind.write_results(snapshot, aside)
        names = [str(path.relative_to(aside)) for path in aside.rglob("*") if path.is_file()]
        with (aside / _SUMMARY).open("w", encoding="utf-8") as stream:
            stream.writelines(_json_parts(summary))
        names.append(_SUMMARY)
        manifest = {
            "fingerprint": snapshot.fingerprint,
            "code": code_version(),
            "files": _stamps(aside, names),
        }
        write_text(aside / _MANIFEST, json.dumps(manifest))
        earlier = set(_manifest(snapshot.folder).get("files", ()))
        for path in list(results.rglob("*")):
            if str(path.relative_to(results)) in earlier - set(names):
                path.unlink()
        for name in (*names, _MANIFEST):
            (results / name).parent.mkdir(parents=True, exist_ok=True)
            (aside / name).replace(results / name)
