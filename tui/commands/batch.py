"""The command that runs many studies."""

import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from asperity.tui.commands import terminal
from asperity.tui.plots.table import table
from asperity.workflow.batch.recipe import DEFAULT_FOLDER, recipe_for
from asperity.workflow.input_files import absolute
from asperity.workflow.jobs import Status
from asperity.workflow.runner import Watcher

if TYPE_CHECKING:
    from asperity.workflow.batch.rows import Row


class _Narrator:
    """A line for each study as it ends, above a progress bar if there is a terminal."""

    def __init__(self, watch: Watcher) -> None:
        self._watch, self._started_s, self._failures = watch, time.monotonic(), 0

    def progress(self, fraction: float, activity: str) -> None:
        self._started_s = time.monotonic()
        self._watch(Status(message=activity, fraction=fraction))

    def warn(self, text: str) -> None:
        if sys.stderr.isatty():
            print("\r\x1b[K", end="", file=sys.stderr)
        terminal.tell(text)

    def ended(self, row: "Row", done: int, total: int) -> None:
        from asperity.tui.batch.listing import outcome, standing

        self._failures += row.has_failed
        self.warn(f"[{done}/{total}] {row.name}  {standing(row)}  {row.message or outcome(row)}")
        if sys.stderr.isatty():
            left_min = (time.monotonic() - self._started_s) / done * (total - done) / 60
            message = f"{done} of {total}, {self._failures} failed, about {max(left_min, 1):.0f} min left"
            self._watch(Status(message=message, fraction=done / total))


def _print_table(rows: Sequence["Row"]) -> None:
    from asperity.tui.batch import listing

    best_first = sorted(rows, key=lambda row: row.quality)
    terminal.show(table(listing.HEADER, [listing.cells(row, terminal.width()) for row in best_first]))
    terminal.out(listing.tally(rows))


def show_table(folder: Path) -> None:
    from asperity.workflow.batch.rows import read_rows

    _print_table([row.refreshed() for row in read_rows(absolute(folder))])


def batch(
    folders: Annotated[
        list[Path],
        typer.Argument(
            metavar="DIR...", help="Studies or folders of them; a template; or a batch to resume."
        ),
    ],
    catalogue: Annotated[
        Path | None,
        typer.Option("--catalogue", "--catalog", metavar="FILE", help="QuakeML or CSV. DIR is its template."),
    ] = None,
    archive: Annotated[
        list[Path] | None,
        typer.Option(metavar="PATH", help="An SDS archive or a folder; by default the template's records."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help=f"The batch's folder; by default {DEFAULT_FOLDER}.")
    ] = None,
    select: Annotated[
        list[str] | None,
        typer.Option(metavar="CODE", help="Take only these stations or channels, such as BH?."),
    ] = None,
    radius_km: Annotated[
        float | None, typer.Option(metavar="KM", help="Take only stations this near.")
    ] = None,
    before_s: Annotated[
        float | None, typer.Option(metavar="S", help="Cut from this long before the origin.")
    ] = None,
    after_s: Annotated[
        float | None, typer.Option(metavar="S", help="Cut to this long after the origin.")
    ] = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", min=1, max=1024, help="Local processes; by default one a core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster, not on local cores.")
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print results/table.json and nothing else.")
    ] = False,
) -> None:
    """Run many studies, or every event of a catalogue, and make one table of them."""
    from asperity.workflow.batch.rows import table_path
    from asperity.workflow.batch.run import run_batch

    if workers and scheduler:
        raise typer.BadParameter("--workers is for local cores, so it cannot go with --scheduler")
    cut = {"select": select, "radius_km": radius_km, "before_s": before_s, "after_s": after_s}
    folder, recipe = recipe_for(folders, out, {"catalogue": catalogue, "archive": archive, **cut})
    try:
        with terminal.progress_line() as watch:
            rows = run_batch(folder, recipe, _Narrator(watch), workers, scheduler)
    except KeyboardInterrupt:
        terminal.tell("Interrupted. Finished studies are kept, and the same command resumes.")
        raise typer.Exit(130) from None
    if as_json:
        print(table_path(folder).read_text("utf-8"), end="")
    else:
        _print_table(rows)
    terminal.tell(f"Results are in {folder / 'results'}. To browse them: asperity open {folder}")
    statuses = {row.status for row in rows}
    raise typer.Exit(1 if "fault" in statuses else 2 if "failed" in statuses else 0)
