"""The commands that make, run, show and export a study."""

import shutil
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from asperity.engine.errors import CancelledError
from asperity.examples.catalogue import default_folder, write_example
from asperity.tui.commands import batch, completion, terminal
from asperity.tui.plots.layout import facts
from asperity.tui.views.pages import load_layout
from asperity.tui.views.summary import summary_rows
from asperity.workflow import results, study_file
from asperity.workflow.batch.recipe import is_batch
from asperity.workflow.creation import create_study
from asperity.workflow.kinds import KINDS
from asperity.workflow.snapshot import Snapshot
from asperity.workflow.study import Study

_LISTED_EXCLUSIONS = 40
_UNDER_WAY = "A run is already under way, with the settings that it began with."


Folder = Annotated[Path, typer.Argument(metavar="DIR", help="The study's folder.")]
KindName = Annotated[
    str, typer.Argument(metavar="KIND", help=", ".join(KINDS), autocompletion=completion.kinds)
]
Assignments = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="Save a setting in the study. VALUE is TOML or a bare word.",
        autocompletion=completion.settings_keys,
    ),
]


def _remarks_of(snapshot: Snapshot[Any]) -> dict[str, Any]:
    return {"warnings": snapshot.warnings, "excluded": [vars(item) for item in snapshot.excluded]}


def _tell_remarks(summary: dict[str, Any]) -> None:
    excluded = summary.get("excluded", [])
    for item in excluded[:_LISTED_EXCLUSIONS]:
        terminal.tell(f"Left out {item['id']}: {item['reason']}")
    if len(excluded) > _LISTED_EXCLUSIONS:
        terminal.tell(
            f"Left out {len(excluded) - _LISTED_EXCLUSIONS} more; results/summary.json lists them all."
        )
    for text in summary.get("warnings", []):
        terminal.tell(f"Warning: {text}")


def _run(study: Study, *, publish: bool = True) -> Snapshot[Any]:
    try:
        with terminal.progress_line() as watch:
            return study.run(watch, publish=publish)
    except KeyboardInterrupt:  # typer would end without a word.
        raise CancelledError from None


def _print_report(study: Study, snapshot: Snapshot[Any]) -> None:
    layout = load_layout(study.kind.name)
    terminal.out(f"{study.folder.name} ({study.kind.name}): {layout.headline(snapshot)}")
    if study.title:
        terminal.out(study.title)
    for part in layout.report(snapshot, terminal.width()):
        terminal.out("")
        terminal.show(part)
    _tell_remarks(_remarks_of(snapshot))


def new(
    kind: KindName,
    folder: Folder,
    inputs: Annotated[
        list[Path] | None, typer.Argument(metavar="INPUT...", help="Files and folders.")
    ] = None,
    assignments: Assignments = None,
) -> None:
    """Write a study from files and folders, which are recognised by their contents."""
    study, intake = create_study(kind, folder, inputs or [], study_file.parse_assignments(assignments or []))
    missing = study.kind.missing(study.settings())
    for line in (*intake.taken, *intake.notes, *(f"Still missing: {text}" for text in missing)):
        terminal.out(line)
    terminal.out(
        f"Wrote {folder / study_file.FILE_NAME}." + ("" if missing else f" Next: asperity run {folder}")
    )


def run(
    folder: Folder,
    assignments: Assignments = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print results/summary.json and nothing else.")
    ] = False,
    detach: Annotated[
        bool, typer.Option("--detach", help="Go on in the background, even after logout.")
    ] = False,
) -> None:
    """Run the stages that are out of date."""
    if detach and as_json:
        raise typer.BadParameter("--json needs the result, so it cannot go with --detach")
    study = Study(folder)
    if assignments:
        study.change(study_file.parse_assignments(assignments))
    if detach:
        study.settings()
        process = study.job.start_detached()
        started = f"Started as process {process}." if process else _UNDER_WAY
        terminal.out(f"{started} Follow it with: asperity open {folder}")
        return
    snapshot = _run(study)
    _tell_remarks(_remarks_of(snapshot))
    if as_json:
        with results.summary_path(study.folder).open(encoding="utf-8") as summary:
            shutil.copyfileobj(summary, sys.stdout)
    else:
        terminal.out(load_layout(study.kind.name).headline(snapshot))
        terminal.tell(f"Results are in {folder / 'results'}. For the plots: asperity show {folder}")


def show(folder: Folder) -> None:
    """Print the result with its plots, for a log or an e-mail."""
    if is_batch(folder):
        batch.show_table(folder)
        return
    study = Study(folder)
    snapshot = study.survey()
    if snapshot.pending and results.published_from(snapshot) and not study.job.is_running():
        snapshot = _run(study, publish=False)  # Only the cache is gone.
    if not snapshot.pending:
        _print_report(study, snapshot)
        return
    if (status := study.job.status()) and status.state in ("running", "failed"):
        state = "A run is under way" if status.state == "running" else "The last run failed"
        terminal.tell(f"{state}: {status.message}")
    summary = results.read_summary(study.folder)
    terminal.out(f"OUT OF DATE: settings or inputs have changed since. To update: asperity run {folder}")
    terminal.show(facts(summary_rows(summary).items()))
    _tell_remarks(summary)


def open_study(folder: Folder) -> None:
    """Open a study or a batch in the app."""
    if not is_batch(folder):
        study_file.read(folder if folder.name == study_file.FILE_NAME else folder / study_file.FILE_NAME)
    terminal.run_app(study=folder.absolute())


def demo(
    kind: KindName = "regional",
    folder: Annotated[
        Path | None,
        typer.Option("--dir", metavar="DIR", help="Where to write it; by default asperity-demo-KIND."),
    ] = None,
) -> None:
    """Write an example study, run it and open it. With no terminal, print its result."""
    terminal.tell("Preparing the example. The first time, kernels are compiled, which can take a minute.")
    studies = write_example(kind, folder or default_folder(kind))
    if terminal.is_interactive():
        from asperity.tui.app.recent import remember_study

        for further in reversed(studies[1:]):
            remember_study(further)
        terminal.run_app(study=studies[0], run=True)
        terminal.tell("".join(f"Open it with: asperity open {study}\n" for study in studies).rstrip())
        return
    for index, study in enumerate(map(Study, studies)):
        snapshot = _run(study)
        if index:
            terminal.out("")
        _print_report(study, snapshot)


def export(
    folder: Folder,
    to: Annotated[
        str,
        typer.Option(
            metavar="FORMAT",
            help="gmt, quakeml, cmtsolution, isola, kikuchi, fsp, esm, lotos...",
            autocompletion=completion.export_formats,
        ),
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="PATH", help="By default under the study's exports/.")
    ] = None,
) -> None:
    """Write the result in another program's format."""
    with terminal.progress_line() as watch:
        written = Study(folder).export(to, out, watch)
    for path in written:
        terminal.out(str(path))
