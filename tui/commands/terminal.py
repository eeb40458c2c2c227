"""How commands speak: results to standard output, progress and warnings to standard error."""

import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console, RenderableType

from asperity.tui.plots.layout import render
from asperity.tui.plots.look import displayable
from asperity.tui.plots.table import bar
from asperity.workflow.jobs import Status
from asperity.workflow.runner import Watcher


def is_interactive() -> bool:
    return sys.stdin.isatty() and sys.stdout.isatty()


def width() -> int:
    return min(shutil.get_terminal_size((100, 24)).columns, 140)


def show(renderable: RenderableType) -> None:
    picture = render(renderable, width())
    if sys.stdout.isatty():
        Console(width=width()).print(picture, end="")
    else:
        print(picture.text)


def out(text: str) -> None:
    print(displayable(text))


def tell(text: str) -> None:
    print(displayable(text), file=sys.stderr, flush=True)


@contextmanager
def progress_line() -> Iterator[Watcher]:
    """One line that is rewritten on a terminal; in a log, a line for each new activity."""
    told = set()

    def watch(status: Status) -> None:
        if sys.stderr.isatty():
            line = displayable(f"{bar(status.fraction, 10)} {status.fraction:4.0%} {status.message}")
            print(f"\r{line[: width() - 1]}\x1b[K", end="", file=sys.stderr, flush=True)
        elif status.message not in told:
            told.add(status.message)
            tell(status.message)

    try:
        yield watch
    finally:
        if sys.stderr.isatty():
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)


def run_app(**start: object) -> None:
    """Takes the arguments of `AsperityApp`, which is imported only now."""
    from asperity.engine.errors import InputError
    from asperity.tui.app.application import AsperityApp

    if not is_interactive():
        raise InputError("the app needs a terminal", "Use `asperity run` and `asperity show`, or `ssh -t`")
    app = AsperityApp(**start)  # type: ignore[arg-type]
    app.run()
    if app.return_code:
        sys.exit(app.return_code)
