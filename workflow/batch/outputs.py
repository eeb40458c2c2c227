"""What a finished batch writes into its results/ folder."""

import shutil
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from asperity.engine.earth.geodesy import Place, place_at
from asperity.engine.errors import InputError
from asperity.formats.events.quakeml_parts import join_quakeml
from asperity.formats.gmt.batch_map import Mechanism, batch_map
from asperity.formats.gmt.figure import write_figures
from asperity.formats.tables import write_table
from asperity.workflow.batch.rows import Row
from asperity.workflow.batch.tasks import read_receipt
from asperity.workflow.key_figures import NAMES, tensor_of

_LEADING = ("name", "status", "kind", "event_id", "origin_time", "latitude", "longitude")


def _cells(row: Row) -> list[object]:
    remarks = [len(row.warnings), " ".join(row.message.split()), str(row.folder)]
    return [*(getattr(row, name) for name in _LEADING), *map(row.figures.get, NAMES), *remarks]


def _mechanisms(rows: Sequence[Row]) -> Iterator[Mechanism]:
    for row in sorted(rows, key=lambda row: row.quality):
        figures = row.figures
        if (tensor := tensor_of(figures)) and row.latitude is not None and row.longitude is not None:
            north_m, east_m, depth_m = (
                1e3 * figures.get(f"{name}_km", 0) for name in ("north", "east", "depth")
            )
            centroid = place_at(Place(row.latitude, row.longitude), north_m, east_m)
            yield Mechanism(row.name, centroid, depth_m, tensor, figures.get("grade", ""))


def write_outputs(folder: Path, rows: Sequence[Row], warn: Callable[[str], object]) -> None:
    results = folder / "results"
    write_table(
        results / "table.csv", (*_LEADING, *NAMES, "warnings", "message", "folder"), map(_cells, rows)
    )
    texts = (read_receipt(folder, row)["quakeml"] for row in rows if row.status == "done")
    join_quakeml(results / "solutions.xml", texts)
    shutil.rmtree(results / "map", ignore_errors=True)
    if mechanisms := list(_mechanisms(rows)):
        try:
            title = f"{folder.name}: {len(mechanisms)} of {len(rows)} studies"
            write_figures(results / "map", [batch_map(mechanisms, title)])
        except InputError as error:  # No reason to lose a night's work.
            warn(str(error))
