"""The `Study` of the Python API: the part of `study.Study` that docs/python.md promises to keep."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from asperity.workflow import creation, study
from asperity.workflow.settings import describe, plain, value_at
from asperity.workflow.typed_results import Result, read_result

AnyPath = str | PathLike[str]


class Study:
    """A study's folder, the same that the app and the commands work on."""

    def __init__(self, folder: AnyPath) -> None:
        """Open a study that exists."""
        self._study = study.Study(Path(folder))

    @classmethod
    def create(
        cls,
        kind: str,
        folder: AnyPath,
        inputs: AnyPath | Iterable[AnyPath] = (),
        settings: Mapping[str, Any] | None = None,
    ) -> "Study":
        """Write a study from files and folders, which are recognised by their contents."""
        paths = [Path(inputs)] if isinstance(inputs, str | PathLike) else [Path(one) for one in inputs]
        return cls(creation.create_study(kind, Path(folder), paths, settings)[0].folder)

    def __repr__(self) -> str:
        return f"Study({str(self.folder)!r})"

    @property
    def folder(self) -> Path:
        return self._study.folder

    @property
    def kind(self) -> str:
        return self._study.kind.name

    def settings(self) -> dict[str, Any]:
        """Every setting by its dotted key. None means that the value is suggested from the data."""
        settings = self._study.settings()
        return {key: plain(value_at(settings, key)) for key in describe(type(settings))}

    def change(self, settings: Mapping[str, Any]) -> None:
        """Save settings by dotted key, all or none. None takes a setting out again."""
        self._study.change(settings)

    def run(self) -> Result:
        """Compute what is out of date, and return the result for the settings as they stand."""
        self._study.run()
        return read_result(self.folder)

    def export(self, to: str, out: AnyPath | None = None) -> list[Path]:
        """Bring the study up to date, write it in another format, and list the files."""
        return self._study.export(to, None if out is None else Path(out))
