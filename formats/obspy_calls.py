"""Calls ObsPy's readers on users' files."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from importlib.metadata import EntryPoints, distribution
from pathlib import Path
from threading import RLock
from typing import Any, cast

from asperity.engine.errors import InputError

# Neither Python's warning filters nor libmseed's logging hooks may be used by two threads at once.
_ONE_AT_A_TIME = RLock()


@cache
def _entry_points() -> EntryPoints:
    return distribution("obspy").entry_points


@cache
def plugin(group: str, format_name: str, function: str) -> Callable[..., Any]:
    """One format's own reader or test.

    ObsPy's front doors expand wildcards, fetch URLs, and try every format on a file, pickle included.
    """
    (entry,) = _entry_points().select(group=f"obspy.plugin.{group}.{format_name}", name=function)
    return cast(Callable[..., Any], entry.load())


@contextmanager
def reading(path: Path, format_name: str) -> Iterator[list[warnings.WarningMessage]]:
    """Collect ObsPy's warnings, and turn whatever it raises on a damaged file into an input error."""
    with _ONE_AT_A_TIME, warnings.catch_warnings(record=True, action="always") as caught:
        try:
            yield caught if caught is not None else []
        except InputError:
            raise
        except Exception as error:
            detail = " ".join(str(error).split())[:160] or type(error).__name__
            raise InputError(
                f"cannot be read as {format_name} ({detail})",
                "Replace it with a sound copy, or take it out of the inputs",
                file=path,
            ) from error
