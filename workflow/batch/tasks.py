"""One study of a batch, as a worker runs it. Whatever goes wrong ends in the study's row."""

import json
import traceback
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from asperity.engine.errors import CancelledError, InputError
from asperity.formats.atomic import write_text
from asperity.formats.dates import format_time
from asperity.workflow.batch.events import EventSource
from asperity.workflow.batch.rows import Row
from asperity.workflow.cache import code_version
from asperity.workflow.key_figures import tensor_of
from asperity.workflow.results import json_line
from asperity.workflow.snapshot import Snapshot
from asperity.workflow.store import digest_of
from asperity.workflow.study import Study


@dataclass(frozen=True)
class Task:
    index: int
    row: Row
    batch_folder: Path
    source: EventSource | None = None
    """None where the study exists already."""

    def failed(self, message: str, *, is_fault: bool) -> Row:
        status: Any = "fault" if is_fault else "failed"
        return replace(self.row, status=status, message=message, result_stamp=self.row.stamp_now())


def _receipt_path(batch_folder: Path, row: Row) -> Path:
    return batch_folder / ".cache" / "receipts" / f"{digest_of(row.name)}.json"


def read_receipt(batch_folder: Path, row: Row) -> dict[str, Any]:
    """What a finished study leaves with the batch: what it ran on, its origin, and its QuakeML."""
    with suppress(OSError, ValueError):
        match json.loads(_receipt_path(batch_folder, row).read_bytes()):
            case {"ran_on": list(), "origin": dict(), "quakeml": str()} as receipt:
                return dict(receipt)
    return {"ran_on": [], "origin": {}, "quakeml": ""}


def _origin(snapshot: Snapshot[Any]) -> dict[str, Any]:
    if not hasattr(snapshot.settings, "origin"):
        return {}
    time, latitude, longitude = (snapshot.used(f"origin.{key}") for key in ("time", "latitude", "longitude"))
    found = {"origin_time": time and format_time(time), "latitude": latitude, "longitude": longitude}
    return {key: value for key, value in found.items() if value is not None}


def _quakeml(study: Study, snapshot: Snapshot[Any], row: Row) -> str:
    if "quakeml" not in study.kind.exporters or not tensor_of(row.figures):
        return ""
    with suppress(InputError), TemporaryDirectory() as scratch:  # A legacy run may have no epicentre.
        return (
            study.kind.exporters["quakeml"].write(snapshot, Path(scratch, "event.xml"))[0].read_text("utf-8")
        )
    return ""


def _perform(task: Task) -> Row:
    warnings = task.source.write_study(task.row.folder) if task.source else []
    study, receipt = Study(task.row.folder), read_receipt(task.batch_folder, task.row)
    if receipt["ran_on"] == [code_version(), study.fingerprint(), task.row.stamp_now()]:
        row = task.row.with_result()  # Even if the study's cache has been deleted to save room.
    else:
        snapshot, row = study.run(), task.row.with_result()
        receipt = {
            "ran_on": [code_version(), snapshot.fingerprint, row.result_stamp],
            "origin": _origin(snapshot),
            "quakeml": _quakeml(study, snapshot, row),
        }
        write_text(_receipt_path(task.batch_folder, row), json_line(receipt))
    return replace(row, warnings=warnings + row.warnings, **receipt["origin"])


def perform(task: Task) -> Row:
    try:
        return _perform(task)
    except InputError as error:
        return task.failed(str(error).replace(f"{task.row.folder}/", ""), is_fault=False)
    except MemoryError:
        return task.failed("The machine ran out of memory. Try fewer --workers.", is_fault=False)
    except CancelledError:
        return task.failed("Its run was cancelled from the app.", is_fault=False)
    except Exception:
        return task.failed(f"A fault in Asperity. Please report it: {traceback.format_exc()}", is_fault=True)
