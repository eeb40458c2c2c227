"""The `asperity` command. Exit status: 0 done, 2 bad input or usage, 1 a fault of ours, 130 interrupted."""

import atexit
import gc
import sys
from importlib.metadata import version
from typing import Annotated

import typer

from asperity.engine.errors import CancelledError, InputError
from asperity.tui.commands import batch, check, fetch, solutions, studies, terminal
from asperity.tui.plots.look import LOOK

app = typer.Typer(pretty_exceptions_enable=False, rich_markup_mode=None)
app.command("demo")(studies.demo)
app.command("new")(studies.new)
app.command("run")(studies.run)
app.command("open")(studies.open_study)
app.command("show")(studies.show)
app.command("export")(studies.export)
app.command("keep")(solutions.keep)
app.command("compare")(solutions.compare)
app.command("batch")(batch.batch)
app.command("check")(check.check)
app.command("fetch")(fetch.fetch)


@app.callback(invoke_without_command=True)
def home(
    context: typer.Context,
    ascii_only: Annotated[bool, typer.Option("--ascii", help="Draw with ASCII characters alone.")] = False,
    show_version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """A seismologist's workbench for the terminal. With no command, it opens the app."""
    LOOK.detect(ascii_only)
    if show_version:
        terminal.out(f"asperity {version('asperity')}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        terminal.run_app()


def _collect_garbage_rarely() -> None:
    """The libraries make a million objects that live for good; sifting them took a quarter of a short run."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def main(arguments: list[str] | None = None) -> None:
    given = sys.argv[1:] if arguments is None else arguments
    if arguments is None:
        _collect_garbage_rarely()
    try:
        # --ascii is welcome anywhere on the line.
        app(sorted(given, key=lambda word: word != "--ascii"), prog_name="asperity")
    except InputError as error:
        terminal.tell(f"Error: {error}")
        sys.exit(2)
    except MemoryError:
        terminal.tell("Error: the machine ran out of memory. Ask for fewer sources, stations or samples.")
        sys.exit(2)
    except (KeyboardInterrupt, CancelledError):
        terminal.tell("Interrupted. Finished stages are kept.")
        sys.exit(130)
