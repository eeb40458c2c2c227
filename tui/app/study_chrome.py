"""The parts of a study's frame: the list of stages, the tabs, the settings in use and the status line."""

import re
import textwrap
from collections.abc import Sequence
from typing import Any

from rich.console import Group, RenderableType
from rich.text import Text

from asperity.tui.app.session import State
from asperity.tui.plots.layout import beside, facts, one_line
from asperity.tui.plots.look import ACCENT, BAD, CURSOR, FAINT, GOOD, WARNING
from asperity.tui.plots.table import bar
from asperity.tui.views.pages import Page
from asperity.tui.views.setting_values import Field
from asperity.workflow.snapshot import Snapshot


def _mark(page: Page, state: State) -> tuple[str, str]:
    snapshot, status = state.snapshot, state.status
    if status and any(stage.name == status.stage for stage in page.stages) and status.state != "cancelled":
        return ("▸", WARNING) if state.is_running else ("✗", BAD)
    stages = [stage for stage in page.stages if snapshot and stage in snapshot.stages]
    if snapshot is None or not stages or not all(map(snapshot.has, stages)):
        return "·", FAINT
    remarks = [snapshot.outcomes[stage.name].remarks for stage in stages]
    return ("!", WARNING) if any(one.warnings or one.excluded for one in remarks) else ("✓", GOOD)


def stage_list(
    pages: Sequence[Page], current: Page | None, state: State, title: str, height: int
) -> RenderableType:
    lines = [
        one_line(
            (f" {(index + 1) % 10 if index < 10 else ' '} ", FAINT),
            _mark(page, state),
            " ",
            (f"{page.title:9.9}", CURSOR if page is current else ""),
        )
        for index, page in enumerate(pages)
    ]
    below = [Text(f" {text}", FAINT) for text in ["", *textwrap.wrap(title, 13)]]
    return beside((Group(*lines, *below), 14), (Text("\n".join("│" * height), FAINT), 1), gap=0)


def tabs(titles: Sequence[str], current: int, is_stale: bool, width: int) -> Text:
    note = Text("  out of date, updating", WARNING) if is_stale else Text()
    first = 0
    while (
        first < current
        and sum(len(title) + 3 for title in titles[first : current + 1]) > width - len(note) - 8
    ):
        first += 1
    line = Text("‹ " * bool(first), FAINT)
    line = Text.assemble(line, *(
        Text(f"[{title}] ", f"bold {ACCENT}") if index == current else Text(f" {title}  ", FAINT)
        for index, title in enumerate(titles) if index >= first
    ))  # fmt: skip
    line.truncate(width - len(note) - 4, overflow="ellipsis")
    return one_line(line, ("tab", f"bold {ACCENT}") if len(titles) > 1 else "", note)


def settings_in_use(fields: Sequence[Field], height: int) -> RenderableType:
    """A column where there is room for one, and otherwise a strip."""
    names = [field.info.key.rpartition(".")[2] for field in fields]
    names = [
        field.info.key if names.count(name) > 1 else name for name, field in zip(names, fields, strict=True)
    ]
    heading = Text.assemble(("e", f"bold {ACCENT}"), (" settings", FAINT))
    if height > 3:
        return Group(heading, facts((name, field.shown) for name, field in zip(names, fields, strict=True)))
    pairs = (
        Text.assemble((f"  {name} ", FAINT), field.shown)
        for name, field in zip(names, fields, strict=True)
        if field.shown.plain != "-"
    )
    return one_line(heading, *pairs) if fields else ""


def status_line(state: State, page: Page | None) -> Text:
    status, snapshot = state.status, state.snapshot
    if status and state.is_running:
        progress = f" {bar(status.fraction, 10)} {status.fraction:4.0%} "
        return one_line((progress, WARNING), status.message, ("   esc cancels", FAINT))
    if status and status.state == "failed":
        brief = re.sub(r"^/[^:]*/", "", status.message.partition("\n")[0])  # The file without its folders.
        return one_line((" ✗ ", BAD), ("w ", f"bold {ACCENT}"), (brief, BAD))
    if snapshot is None:
        return one_line((" Opening...", FAINT))
    if snapshot.pending:
        return one_line((" Cancelled." if status else " Not up to date.", WARNING), " Press r to run.")
    own = [
        text
        for stage in (page.stages if page else ())
        if snapshot.has(stage)
        for text in snapshot.outcomes[stage.name].remarks.warnings
    ]
    if not (count := len(snapshot.warnings)) and not snapshot.excluded:
        return Text()
    tallies = ((count, f"warning{'s' * (count != 1)}"), (len(snapshot.excluded), "left out"))
    tally = " " + ", ".join(f"{number} {what}" for number, what in tallies if number)
    return one_line((" w", f"bold {ACCENT}"), (tally, WARNING), f": {own[0]}" if own else "")


def _failure(message: str, can_undo: bool) -> list[RenderableType]:
    undo = "u takes the last change back. " * can_undo
    advice = f"{undo}E edits the settings, i adds files, and r tries again.\n"
    return [Text("✗ The run failed.", BAD), Text(f"{message}\n", BAD), advice] if message else []


def empty_view(failure: str, missing: Sequence[str], *, can_undo: bool) -> RenderableType:
    """Says which key fills it, ahead of a list that may not fit."""
    if failure:
        advice = ""
    elif missing:
        advice = "Nothing to show yet. Press i to add files, or E to type settings.\n"
    else:
        advice = "Nothing to show yet. Press r to run, e for this stage's settings, or E for all."
    lacks = (Text(f"Still missing: {text}\n", WARNING) for text in missing)
    return Group("", *_failure(failure, can_undo), advice, *lacks)


def remarks(snapshot: Snapshot[Any] | None, failure: str, *, can_undo: bool) -> RenderableType:
    parts = _failure(failure, can_undo)
    if snapshot and snapshot.warnings:
        parts += [Text("Warnings", "bold"), *(f"! {text}" for text in snapshot.warnings), ""]
    if snapshot and snapshot.excluded:
        parts += [Text("Left out", "bold"), *(f"{item.id}: {item.reason}" for item in snapshot.excluded)]
    return Group(*parts) if parts else "No warnings, and nothing was left out."
