"""The studies that this user opened last."""

import json
import os
from contextlib import suppress
from pathlib import Path

from asperity.engine.errors import InputError
from asperity.formats.atomic import write_text
from asperity.workflow.batch.recipe import is_batch

_KEPT = 20


def _file() -> Path:
    return (
        Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state")
        / "asperity"
        / "recent.json"
    )


def recent_studies() -> list[Path]:
    with suppress(OSError, ValueError, TypeError, RuntimeError):
        return [
            folder
            for folder in map(Path, json.loads(_file().read_bytes()))
            if (folder / "study.toml").is_file() or is_batch(folder)
        ]
    return []


def remember_study(folder: Path) -> None:
    with suppress(InputError, RuntimeError):  # A home that cannot be written is no reason to stop.
        write_text(_file(), json.dumps(list(map(str, dict.fromkeys([folder, *recent_studies()])))[:_KEPT]))
