"""The command that checks stations."""

import json
import sys
import time
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from asperity.tui.commands import terminal
from asperity.workflow.jobs import Status
from asperity.workflow.results import to_json

if TYPE_CHECKING:
    from asperity.workflow.check.survey import Report, Survey


def _report(survey: "Survey") -> "Report":
    with terminal.progress_line() as watch:
        return survey.report(lambda fraction: watch(Status("running", "check", "Checking", fraction)))


def _news(report: "Report") -> Iterable[str]:
    yield from (f"Unreadable: {text}" for text in report.unreadable)
    for channel in report.channels:
        yield f"{channel.id}: {'; '.join(channel.problems) or 'sound'}"


def _follow(survey: "Survey", as_json: bool, every_s: float) -> None:
    """For a log: a line whenever a channel's state changes, or a line of JSON for each new report."""
    told: list[str] = []
    while True:
        if survey.has_changed():
            report = survey.report()
            if as_json:
                print(json.dumps(json.loads(to_json(report.summary()))))
            else:
                earlier, told = set(told), list(_news(report))
                for line in (line for line in told if line not in earlier):
                    terminal.out(f"{time.strftime('%Y-%m-%d %H:%M:%S', time.gmtime())}  {line}")
            sys.stdout.flush()
        time.sleep(every_s)


def check(
    inputs: Annotated[
        list[Path],
        typer.Argument(metavar="INPUT...", help="Raw records, and their responses if you have them."),
    ],
    as_json: Annotated[
        bool, typer.Option("--json", help="Print the findings as JSON and nothing else.")
    ] = False,
    watch: Annotated[
        bool, typer.Option("--watch", help="Follow files that are still being written.")
    ] = False,
) -> None:
    """Check the health of stations from their raw files. It needs no study."""
    from asperity.tui.check.report import printed_report
    from asperity.tui.check.view import CheckView
    from asperity.workflow.check.survey import WATCH_EVERY_S, Survey

    if watch and terminal.is_interactive() and not as_json:
        terminal.run_app(view=CheckView(inputs, follow=True))
    elif watch:
        _follow(Survey(inputs, is_live=True), as_json, WATCH_EVERY_S)
    else:
        report = _report(Survey(inputs))
        for text in report.unreadable:
            terminal.tell(f"Warning: {text}")
        if as_json:
            sys.stdout.write(to_json(report.summary()))
        else:
            terminal.show(printed_report(report))
