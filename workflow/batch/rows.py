"""A batch's table: a row for each study."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from asperity.engine.errors import InputError
from asperity.formats.atomic import write_text
from asperity.formats.text import read_text
from asperity.workflow.input_files import as_stored, locate
from asperity.workflow.key_figures import key_figures
from asperity.workflow.results import json_line, summary_path
from asperity.workflow.typed_results import read_result

FORMAT = 1
_STATES = ("done", "waiting", "failed", "fault")


@dataclass(frozen=True)
class Row:
    name: str
    folder: Path
    status: Literal["done", "waiting", "failed", "fault"] = "waiting"
    """"failed" is for bad input, and "fault" for an error of ours or a process that died."""
    message: str = ""
    kind: str = ""
    event_id: str = ""
    origin_time: str = ""
    latitude: float | None = None
    longitude: float | None = None
    figures: dict[str, Any] = field(default_factory=dict)
    """Those of `key_figures`."""
    warnings: list[str] = field(default_factory=list)
    result_stamp: int = 0
    """When summary.json was written, as far as this row knows."""

    @property
    def has_failed(self) -> bool:
        return self.status in ("failed", "fault")

    @property
    def quality(self) -> tuple[int, str, float]:
        """Sorts the best first: by grade, then by fit."""
        fit = self.figures.get("variance_reduction", 0.0)
        return _STATES.index(self.status), self.figures.get("grade", "Z"), -fit

    def stamp_now(self) -> int:
        with suppress(OSError):
            return summary_path(self.folder).stat().st_mtime_ns
        return 0

    def with_result(self) -> "Row":
        stamp, result = self.stamp_now(), read_result(self.folder)
        figures, warnings = key_figures(result), list(result.warnings)
        return replace(
            self,
            status="done",
            message="",
            kind=result.kind,
            figures=figures,
            warnings=warnings,
            result_stamp=stamp,
        )

    def refreshed(self) -> "Row":
        """With the result of any run since the batch's own, such as an analyst's."""
        with suppress(InputError):
            if self.status != "waiting" and self.stamp_now() != self.result_stamp:
                return self.with_result()
        return self


def table_path(folder: Path) -> Path:
    return folder / "results" / "table.json"


def write_rows(folder: Path, rows: Sequence[Row]) -> None:
    lines = ",\n".join(json_line(as_stored(vars(row), folder)) for row in rows)
    head = f'"format": {FORMAT}, "created_in": {json.dumps(str(folder))}'
    write_text(table_path(folder), f'{{{head}, "studies": [\n{lines}\n]}}\n')


def read_rows(folder: Path) -> list[Row]:
    path = table_path(folder)
    with suppress(InputError, ValueError, TypeError, KeyError):
        table = json.loads(read_text(path))
        created_in = Path(table["created_in"])
        rows = [
            Row(**one | {"folder": locate(Path(one["folder"]), folder, created_in)})
            for one in table["studies"]
        ]
        if table["format"] == FORMAT and all(row.status in _STATES for row in rows):
            return rows
    raise InputError("is missing or damaged", f"Write it again with: asperity batch {folder}", file=path)
