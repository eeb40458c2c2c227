"""Two solutions of a study side by side."""

from collections.abc import Iterator
from functools import partial
from itertools import count
from typing import Any

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from asperity.engine.errors import InputError
from asperity.tui import keys
from asperity.tui.plots.beachball import beachball
from asperity.tui.plots.look import ACCENT, FAINT, WARNING
from asperity.tui.views.reader import Scroller
from asperity.tui.views.setting_values import rounded
from asperity.tui.views.view import Host, StudyView
from asperity.workflow import kept
from asperity.workflow.key_figures import key_figures, tensor_of
from asperity.workflow.snapshot import Snapshot
from asperity.workflow.study import Study
from asperity.workflow.study_file import format_value
from asperity.workflow.typed_results import MotionResult

Line = tuple[RenderableType, ...]

# The key figures that are shown: each one's label and format.
_FIGURES = {
    "mw": ("Mw", ".2f"),
    "depth_km": ("depth, km", ".1f"),
    "north_km": ("north, km", ".1f"),
    "east_km": ("east, km", ".1f"),
    "time_shift_s": ("time, s", ".1f"),
    "dc_percent": ("DC, %", ".0f"),
    "variance_reduction": ("VR", ".3f"),
    "stations_used": ("stations", "d"),
    "subevents": ("subevents", "d"),
    "peak_slip_m": ("peak slip, m", ".3g"),
    "rupture_velocity_km_s": ("rupture, km/s", ".2f"),
    "moment_ratio": ("moment ratio", ".4g"),
    "records": ("records", "d"),
    "pga_m_s2": ("largest PGA, m/s²", ".4g"),
    "pgv_m_s": ("largest PGV, m/s", ".4g"),
    "pgd_m": ("largest PGD, m", ".4g"),
    "events_used": ("events", "d"),
    "p_picks_used": ("P picks", "d"),
    "s_picks_used": ("S picks", "d"),
    "rms_p_s": ("RMS of P, s", ".4f"),
    "rms_s_s": ("RMS of S, s", ".4f"),
    "grade": ("grade", "s"),
}
_USUAL = {"north_km": 0, "east_km": 0, "subevents": 1}
_MOST_RECORDS, _LONGEST_VALUE = 10, 300


def _figure_line(label: str, style: str, left: Any, right: Any) -> Line:
    texts = ["-" if value is None else format(value, style) for value in (left, right)]
    are_numbers = isinstance(left, int | float) and isinstance(right, int | float)
    change = format(right - left, f"+{style}") if are_numbers and texts[0] != texts[1] else ""
    return label, texts[0], Text.assemble(texts[1], (f"  {change}", ACCENT))


def _mechanism_lines(one: kept.Solution, other: kept.Solution, rows: int) -> Iterator[Line]:
    first, second = (tensor_of(key_figures(each.result)) for each in (one, other))
    if first and second:
        angle = Text.assemble("Kagan angle\n", (f"{first.kagan_angle_deg(second):.1f}°", f"bold {ACCENT}"))
        yield angle, beachball(first, rows), beachball(second, rows)
        yield "planes", *("  ".join(map(str, tensor.planes)) for tensor in (first, second))


def _figure_lines(one: kept.Solution, other: kept.Solution) -> Iterator[Line]:
    left, right = key_figures(one.result), key_figures(other.result)
    for name, (label, style) in _FIGURES.items():
        if not left.get(name) == right.get(name) == _USUAL.get(name if name in left else ""):
            yield _figure_line(label, style, left.get(name), right.get(name))
    for name, label in (("warnings", "warnings"), ("excluded", "left out")):
        if any(counts := [len(getattr(each.result, name)) for each in (one, other)]):
            yield _figure_line(label, "d", *counts)


def _record_lines(one: kept.Solution, other: kept.Solution) -> Iterator[Line]:
    """The components whose peak displacement, the measure that processing moves most, differs most."""
    if isinstance(one.result, MotionResult) and isinstance(other.result, MotionResult):
        left, right = ({(r.id, r.file): r.pgd_m for r in each.records} for each in (one.result, other.result))
        moved = [key for key in left if key in right and f"{left[key]:.4g}" != f"{right[key]:.4g}"]
        moved.sort(key=lambda key: min(left[key], right[key]) / max(left[key], right[key]))
        if moved:
            yield Text(f"\nPGD, m: {len(moved)} differ", "bold"), "", ""
        yield from (_figure_line(key[0], ".4g", left[key], right[key]) for key in moved[:_MOST_RECORDS])


def _value(value: Any, is_suggested: bool) -> Text:
    text = "-" if value is None else format_value(rounded(value))
    shown = text if len(text) <= _LONGEST_VALUE else text[:_LONGEST_VALUE] + "…"
    return Text.assemble(shown, (" (suggested)" * (is_suggested and value is not None), FAINT))


def _setting_lines(one: kept.Solution, other: kept.Solution) -> Iterator[Line]:
    found = kept.differences(one, other)
    yield Text("\nSettings that differ" if found else "\nNo setting differs", "bold"), "", ""
    for each in sorted(found, key=lambda each: all(each.suggested)):  # First what somebody chose.
        values = each.values
        if all(isinstance(value, dict) for value in values):  # Of a long table, only the entries that differ.
            values = tuple({k: v for k, v in a.items() if b.get(k) != v} for a, b in (values, values[::-1]))
        left, right = map(_value, values, each.suggested)
        yield each.key, left, Text("other contents", WARNING) if each.in_contents else right


def comparison(one: kept.Solution, other: kept.Solution, width: int, ball_rows: int) -> RenderableType:
    grid, label_width = Table.grid(padding=(0, 1)), 20 if width < 90 else 30
    for column_width in (label_width, *[min((width - label_width - 2) // 2, 40)] * 2):
        grid.add_column(width=column_width, overflow="fold")
    grid.add_row("", Text(one.name, "bold"), Text(other.name, "bold"))
    parts = (partial(_mechanism_lines, rows=ball_rows), _figure_lines, _setting_lines, _record_lines)
    for line in (line for part in parts for line in part(one, other)):
        grid.add_row(*line)
    return grid


def ask_to_keep(host: Host, study: Study, snapshot: Snapshot[Any] | None) -> None:
    if snapshot is None or not kept.has_result(snapshot):
        raise InputError("There is no finished solution to keep", "Press r, or wait for the run")

    def keep(name: str) -> None:
        kept.check_name(study, name)
        work = partial(kept.keep, study, snapshot, name)
        host.background("Keeping", work, lambda _: host.say(f"Kept as {name}. C compares."))

    taken = kept.kept_names(study)
    free = (name for number in count(len(taken) + 1) if (name := f"solution-{number}") not in taken)
    host.ask("Keep this solution as", keep, next(free))


class CompareView(Scroller, StudyView[Any]):
    """A kept solution on the left, and the current one or another kept one on the right.

    K keeps the current solution. Each is a folder under the study's kept/, which you may delete.
    """

    title = "Compare"

    def __init__(self, study: Study) -> None:
        if not (names := kept.kept_names(study)):
            raise InputError("No solution is kept yet", "Press K to keep this one")
        self._study, self._names = study, [names[0], kept.CURRENT]
        self._loaded: dict[str, kept.Solution] = {}

    def _solution(self, name: str) -> kept.Solution:
        key = self.snapshot.fingerprint if name == kept.CURRENT else name
        if key not in self._loaded:
            is_current = name == kept.CURRENT
            self._loaded[key] = (
                kept.current_solution(self.snapshot) if is_current else kept.kept_solution(self._study, name)
            )
        return self._loaded[key]

    def draw(self, width: int, height: int) -> RenderableType:
        if self._names[1] == kept.CURRENT and not kept.has_result(self.snapshot):
            hint = "Press r if it is not running, or enter to compare two kept solutions."
            return Group("", "The study has no result for its present settings yet.", Text(hint, FAINT))
        one, other = map(self._solution, self._names)
        return self.scrolled(comparison(one, other, width, 5 if height < 30 else 10), width, height)

    @keys.on(keys.ACCEPT, "use left's settings")
    def restore(self) -> None:
        """Give the study the settings of the solution on the left; u undoes that."""
        name = self._names[0]
        if changes := kept.changes_back_to(self._solution(name), self.settings):
            self.change(changes)
        self.host.say(f"Back at the settings of {name}." if changes else f"These are the settings of {name}.")

    @keys.on(keys.LEFT_RIGHT, "kept")
    def step(self, step: int) -> None:
        """Show an earlier or a later kept solution on the left."""
        if (names := kept.kept_names(self._study)[::-1]) and self._names[0] in names:
            self._names[0] = names[(names.index(self._names[0]) + step) % len(names)]

    @keys.on(keys.OPEN, "choose")
    def choose(self) -> None:
        """Choose the two solutions by name."""
        names = dict.fromkeys(kept.kept_names(self._study), "")

        def show(*chosen: str) -> None:
            self._names = list(chosen)

        def ask_right(left: str) -> None:
            self.host.choose("And on the right?", {kept.CURRENT: ""} | names, partial(show, left))

        self.host.choose("Which on the left?", names, ask_right)
