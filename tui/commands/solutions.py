"""The commands that keep a study's solutions and compare them."""

from typing import Annotated

import typer

from asperity.tui.commands import terminal
from asperity.tui.commands.studies import Folder
from asperity.workflow import kept
from asperity.workflow.study import Study


def keep(
    folder: Folder, name: Annotated[str, typer.Argument(metavar="NAME", help="What to call it.")]
) -> None:
    """Bring the study up to date, and keep its settings and results under a name."""
    kept.check_name(study := Study(folder), name)
    with terminal.progress_line() as watch:
        snapshot = study.run(watch)
    terminal.out(f"Kept in {kept.keep(study, snapshot, name)}")


def compare(
    folder: Folder,
    left: Annotated[str, typer.Argument(metavar="NAME", help="A kept solution.")],
    right: Annotated[
        str, typer.Argument(metavar="[NAME]", help="Another, or the current one.")
    ] = kept.CURRENT,
) -> None:
    """Print two solutions side by side, with the settings that differ."""
    from asperity.tui.views.compare import comparison

    study = Study(folder)
    solutions = {name: kept.kept_solution(study, name) for name in (left, right) if name != kept.CURRENT}
    if kept.CURRENT in (left, right):
        with terminal.progress_line() as watch:
            solutions[kept.CURRENT] = kept.current_solution(study.run(watch))
    terminal.show(comparison(solutions[left], solutions[right], terminal.width(), 9))
