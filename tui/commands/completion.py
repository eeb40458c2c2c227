"""What the shell offers on Tab: kinds, export formats and settings keys."""

import json
import os
import sysconfig
from contextlib import suppress
from pathlib import Path

import typer

from asperity.engine.errors import InputError
from asperity.formats.atomic import write_text
from asperity.workflow import study_file
from asperity.workflow.cache import key_of
from asperity.workflow.input_files import absolute
from asperity.workflow.kinds import KINDS, load_kind
from asperity.workflow.settings import describe

_Words = dict[str, dict[str, list[str]]]


def _collect() -> _Words:
    kinds = [load_kind(name) for name in KINDS]
    return {
        "keys": {kind.name: [f"{key}=" for key in describe(kind.settings)] for kind in kinds},
        "formats": {kind.name: list(kind.exporters) for kind in kinds},
    }


def _words() -> _Words:
    """Importing the kinds takes over a second, so their words are kept until anything is installed."""
    home = Path(os.environ.get("XDG_CACHE_HOME") or absolute(Path("~/.cache")))
    file = home / "asperity" / "completion.json"
    version = key_of(Path(sysconfig.get_path("purelib")).stat().st_mtime_ns)
    with suppress(OSError, ValueError, LookupError, TypeError):
        return dict(json.loads(file.read_bytes())[version])
    words = _collect()
    with suppress(InputError):
        write_text(file, json.dumps({version: words}))
    return words


def _kinds_meant(context: typer.Context) -> list[str]:
    """The kind that the line names or whose study it names; failing that, all."""
    # Arguments before an option that still lacks its value are left unparsed.
    for word in filter(None, (context.params.get("kind"), context.params.get("folder"), *context.args)):
        with suppress(InputError, OSError):
            if (kind := study_file.read(absolute(Path(word)) / study_file.FILE_NAME)[1].get("kind")) in [
                *KINDS
            ]:
                return [str(kind)]
        if word in KINDS:
            return [word]
    return list(KINDS)


def _starting(topic: str, context: typer.Context, incomplete: str) -> list[str]:
    by_kind = _words()[topic]
    words = {word for kind in _kinds_meant(context) for word in by_kind[kind]}
    return sorted(word for word in words if word.startswith(incomplete))


def kinds(incomplete: str) -> list[str]:
    return [name for name in KINDS if name.startswith(incomplete)]


def settings_keys(context: typer.Context, incomplete: str) -> list[str]:
    return _starting("keys", context, incomplete)


def export_formats(context: typer.Context, incomplete: str) -> list[str]:
    return _starting("formats", context, incomplete)
