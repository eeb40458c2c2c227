"""The frame of every kind of study: stages on the left, a view in the middle, the answer on top."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from rich.console import RenderableType
from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical
from textual.message import Message

from asperity.tui import keys
from asperity.tui.app import study_chrome
from asperity.tui.app.pane import Pane
from asperity.tui.app.session import Session, State
from asperity.tui.app.settings_form import SettingsForm
from asperity.tui.app.view_screen import ViewScreen
from asperity.tui.plots.layout import one_line
from asperity.tui.plots.look import ACCENT, FAINT
from asperity.tui.views.compare import CompareView, ask_to_keep
from asperity.tui.views.file_picker import FilePicker
from asperity.tui.views.pages import Layout, Page
from asperity.tui.views.reader import Reader
from asperity.tui.views.setting_values import fields_of
from asperity.tui.views.view import StudyView, View
from asperity.workflow.creation import Intake, additions, take_in
from asperity.workflow.settings import describe
from asperity.workflow.study import Study

_WIDE_COLUMNS = 150  # From here on the settings stand beside the view.


class StateChanged(Message):
    def __init__(self, state: State) -> None:
        super().__init__()
        self.state = state


class _Remarks(Reader):
    """Why the last run failed, its warnings, and what it left out. Escape goes back."""


def _beside_inputs(settings: Any) -> Path | None:
    """The folder of the inputs given so far, where the others probably are."""
    given = [path for _, value in settings.inputs for path in (value if isinstance(value, list) else [value])]
    return next((path.parent for path in given if isinstance(path, Path) and path.exists()), None)


class StudyScreen(ViewScreen, inherit_bindings=False):
    def __init__(
        self, study: Study, layout: Layout, undo: list[dict[str, Any]], *, run: bool = False
    ) -> None:
        super().__init__()
        self.study, self._kind_layout, self._run_at_once = study, layout, run
        self.settings, self.state = study.settings(), State(request=-1)
        self._session = Session(study, lambda state: self.post_message(StateChanged(state)))
        self._page, self._has_moved = self._pages[0], False
        self._views = {page: [make() for make in page.views] for page in layout.pages}
        self._tab = dict.fromkeys(layout.pages, 0)
        self._headline = ""
        self._undo = undo

    def compose_body(self) -> ComposeResult:
        with Horizontal(id="body"):
            yield Pane(self._draw_stages, "stages")
            with Vertical(id="middle"):
                yield Pane(self._draw_tabs, "tabs")
                yield Pane(self.draw_view, "view")
                yield Pane(self._draw_settings, "settings-below")
            yield Pane(self._draw_settings, "settings-beside")

    def on_mount(self) -> None:
        for views in self._views.values():
            for view in views:
                view.host = self
        self._session.start()
        if self._run_at_once and not self.study.kind.missing(self.settings):
            self._session.update(asked=True)

    def on_unmount(self) -> None:
        self._session.close()

    def on_resize(self) -> None:
        self.set_class(self.size.width >= _WIDE_COLUMNS, "wide")

    def on_state_changed(self, message: StateChanged) -> None:
        before, self.state = self.state, message.state
        snapshot = self.state.snapshot
        if snapshot is not None and self.state.request == self._session.request:
            self.settings = snapshot.settings
            self._headline = self._kind_layout.headline(snapshot) or (self._headline if self.is_busy else "")
            if not (snapshot.pending or self._has_moved):
                self._has_moved = True
                self._page = next(
                    (p for p in self._pages if p.title == self._kind_layout.home_page), self._pages[-1]
                )
        if self._failure and self.state.status != before.status and self.view is not None:
            self.show_remarks()  # Otherwise the failure stands in the place of the view.
        if self._page not in self._pages:
            self._page = self._pages[-1]
        if before.snapshot is snapshot and before.is_running and self.state.is_running:
            for name in ("#status", "#stages"):
                self.query_one(name, Pane).redraw()
        else:
            self.redraw()

    @property
    def _pages(self) -> list[Page]:
        return [page for page in self._kind_layout.pages if page.visible(self.settings)]

    @property
    def is_busy(self) -> bool:
        return super().is_busy or self.state.is_running or self.state.request != self._session.request

    @property
    def is_nested(self) -> bool:
        return bool(self._opened)

    @property
    def _chosen_view(self) -> View:
        return self._opened[-1] if self._opened else self._views[self._page][self._tab[self._page]]

    def _is_current(self, view: View) -> bool:
        """Hand the view the newest snapshot, if that has what it needs."""
        snapshot = self.state.snapshot
        if not isinstance(view, StudyView):
            return True
        if snapshot is None or not all(map(snapshot.has, view.needs)):
            return False
        is_first, view.snapshot = not hasattr(view, "snapshot"), snapshot
        if is_first:
            view.shown()
        return self.state.request == self._session.request

    @property
    def view(self) -> View | None:
        """While stages re-run, a view keeps its last picture, marked as out of date, and its keys."""
        view = self._chosen_view
        return view if self._is_current(view) or (self.is_busy and hasattr(view, "snapshot")) else None

    def adopt(self, view: View) -> None:
        view.host = self
        if not isinstance(view, StudyView):
            view.shown()

    def draw_header(self, width: int, height: int) -> RenderableType:
        snapshot = self.state.snapshot
        is_current = (
            snapshot and self.state.request == self._session.request and self._kind_layout.headline(snapshot)
        )
        answer = (
            Text(self._headline, "bold")
            if is_current
            else Text(self._headline and f"was {self._headline}", FAINT)
        )
        room = max(width - answer.cell_len - 2, 10)
        name = one_line((" asperity  ", f"bold {ACCENT}"), self.study.folder.name)
        if name.cell_len + len(kind := f"  {self.study.kind.name}") <= room:
            name.append(kind, FAINT)
        name.truncate(room, overflow="ellipsis", pad=True)
        return one_line(name, " ", answer if snapshot else "")

    def _draw_stages(self, width: int, height: int) -> RenderableType:
        return study_chrome.stage_list(self._pages, self._page, self.state, self.study.title, height)

    def _draw_tabs(self, width: int, height: int) -> RenderableType:
        views = self._opened[-1:] or self._views[self._page]
        is_stale = self.view is not None and not self._is_current(self._chosen_view)
        current = 0 if self._opened else self._tab[self._page]
        return study_chrome.tabs([view.title for view in views], current, is_stale, width)

    def draw_view(self, width: int, height: int) -> RenderableType:
        if self.view is not None:
            return super().draw_view(width, height)
        if self.is_busy:
            return Text("\nWorking...", FAINT)
        missing = self.study.kind.missing(self.settings)
        return study_chrome.empty_view(self._failure, missing, can_undo=bool(self._undo))

    def offered_actions(self) -> list[keys.Action]:
        snapshot, by_key = self.state.snapshot, {action.key: action for action in keys.actions_of(self)}
        is_finished = snapshot is not None and not snapshot.pending
        wanted = {
            keys.INPUTS: not (is_finished or self.is_busy),
            keys.RUN: not (is_finished or self.is_busy),
            keys.UNDO: bool(self._undo),
            keys.SETTINGS: True,
            keys.STAGE_NUMBER: True,
            keys.EXPORT: is_finished,
            keys.KEEP: is_finished,
            keys.COMPARE: is_finished,
            keys.ALL_SETTINGS: True,
        }
        return [by_key[key] for key, is_wanted in wanted.items() if is_wanted and not self._opened]

    def commands(self) -> Iterator[tuple[str, Callable[[], object]]]:
        def go_to(index: int, tab: int) -> None:
            self.go_to_page(index)
            self._tab[self._page] = tab
            self.redraw()

        yield from super().commands()
        for index, page in enumerate(self._pages):
            for tab, view in enumerate(self._views[page]):
                yield f"show {page.title}: {view.title}", partial(go_to, index, tab)

    def _draw_settings(self, width: int, height: int) -> RenderableType:
        fields = fields_of(self._page.setting_keys, self.settings, self.state.snapshot)
        return study_chrome.settings_in_use(fields, height)

    def draw_status(self, width: int, height: int) -> RenderableType:
        if self._awaited or (self._remark and not self.state.is_running):
            return super().draw_status(width, height)
        return study_chrome.status_line(self.state, self._page)

    @property
    def _failure(self) -> str:
        status = self.state.status
        return (
            status.message.replace(f"{self.study.folder}/", "") if status and status.state == "failed" else ""
        )

    def change(self, changes: Mapping[str, Any]) -> None:
        self._undo.append(self._save(changes))

    def _save(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        before = self.study.change(changes)
        self.settings, self._has_moved = self.study.settings(), True
        self._session.update(before)
        self._close_remarks()
        return before

    def edit(self, keys: Sequence[str]) -> None:
        fields = fields_of(keys or list(describe(type(self.settings))), self.settings, self.state.snapshot)
        self.app.push_screen(
            SettingsForm(fields, self.study.check, lambda new: self.attempt(partial(self.change, new)))
        )

    @keys.on(keys.SETTINGS, "settings")
    def edit_page(self) -> None:
        """Edit this stage's settings."""
        self.edit(self._page.setting_keys)

    @keys.on(keys.RUN, "run")
    def run_study(self) -> None:
        """Run the stages that are out of date."""
        self._session.update(asked=True)

    @keys.on(keys.UNDO, "undo")
    def undo(self) -> None:
        """Take back the last change."""
        if not self._undo:
            self.say("Nothing to undo.")
            return
        self.say(f"Undid the change of {', '.join(self._save(self._undo[-1]))}.")
        self._undo.pop()

    @keys.on(keys.EXPORT, "export")
    def export(self) -> None:
        """Write the result in another format."""

        def tell(paths: list[Path]) -> None:
            self.open(Reader("Written", "\n".join(map(str, paths))))

        options = {name: exporter.description for name, exporter in self.study.kind.exporters.items()}
        self.choose(
            "Export to",
            options,
            lambda name: self.background(f"Writing {name}", partial(self.study.export, name), tell),
        )

    @keys.on(keys.STAGE_NUMBER, "stage")
    def go_to_page(self, index: int) -> None:
        """Go to a stage by its number."""
        if index < len(self._pages):
            self._page, self._has_moved = self._pages[index], True
            self._opened.clear()

    @keys.on(keys.STAGE, "previous/next")
    def step_page(self, step: int) -> None:
        """Go to the stage before or after."""
        self.go_to_page((self._pages.index(self._page) + step) % len(self._pages))

    @keys.on(keys.VIEW, "view")
    def step_view(self, step: int) -> None:
        """Show this stage's next view."""
        self._opened.clear()
        self._has_moved = True
        self._tab[self._page] = (self._tab[self._page] + step) % len(self._page.views)

    @keys.on(keys.WARNINGS, "warnings")
    def show_remarks(self) -> None:
        """List the warnings, and what was left out and why."""
        self._close_remarks()
        self.open(
            _Remarks(
                "Warnings",
                study_chrome.remarks(self.state.snapshot, self._failure, can_undo=bool(self._undo)),
            )
        )

    def _close_remarks(self) -> None:
        self._opened = [view for view in self._opened if not isinstance(view, _Remarks)]

    @keys.on(keys.INPUTS, "add files")
    def add_inputs(self) -> None:
        """Add input files to the study."""

        def add(intake: Intake) -> None:
            self.change(additions(self.study, intake))
            self._has_moved = bool(
                self._headline
            )  # A study that was waiting for these goes on to its result.
            self.close()
            self.open(Reader("Added", "\n".join(intake.taken + intake.notes)))

        def read(paths: list[Path]) -> None:
            self.background("Reading the files", partial(take_in, self.study.kind, paths), add)

        self.open(FilePicker("Add files", read, _beside_inputs(self.settings)))

    @keys.on(keys.KEEP, "keep")
    def keep(self) -> None:
        """Keep this solution under a name."""
        ask_to_keep(self, self.study, None if self.is_busy else self.state.snapshot)

    @keys.on(keys.COMPARE, "compare")
    def compare(self) -> None:
        """Set a kept solution beside this one, or go back to its settings."""
        self._opened = [CompareView(self.study)]
        self.adopt(self._opened[0])

    @keys.on(keys.ALL_SETTINGS, "all settings")
    def edit_all(self) -> None:
        """Edit any setting of the study."""
        self.edit(())

    @keys.on(keys.BACK, "back")
    def back(self) -> None:
        """Go back, or cancel what is running."""
        if self.state.is_running and not (self._opened or self._awaited):
            self._session.cancel()
        else:
            super().back()
