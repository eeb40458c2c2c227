"""The app itself, which only leads from screen to screen."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from rich.segment import Segment
from textual.app import App, SystemCommand
from textual.color import Color
from textual.filter import LineFilter
from textual.screen import Screen

from asperity.tui.app.home import Home
from asperity.tui.app.recent import remember_study
from asperity.tui.app.study_screen import StudyScreen
from asperity.tui.app.view_screen import ViewScreen
from asperity.tui.plots.look import LOOK, displayable
from asperity.tui.views.pages import Layout, load_layout
from asperity.tui.views.view import View
from asperity.workflow.batch.recipe import is_batch
from asperity.workflow.input_files import absolute
from asperity.workflow.study import Study


class _AsciiFilter(LineFilter):
    """For the borders and scroll bars that Textual draws itself."""

    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [Segment(displayable(text), style, control) for text, style, control in segments]


class AsperityApp(App[None]):
    TITLE = "Asperity"
    CSS_PATH = "app.tcss"

    def __init__(self, study: Path | None = None, *, run: bool = False, view: View | None = None) -> None:
        """Starts at a study, at a view of its own, or else at the home screen."""
        super().__init__(ansi_color=True)
        self.theme, self.animation_level = "ansi-dark", "none"
        self._first_study, self._run_at_once = study, run
        self._first_view, self._ascii_filter = view, _AsciiFilter()
        self._undo: dict[
            Path, list[dict[str, Any]]
        ] = {}  # Kept here, so that one esc too many loses nothing.

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), *([self._ascii_filter] if LOOK.ascii else [])]

    async def on_mount(self) -> None:
        await self.push_screen(ViewScreen(self._first_view or Home(self.open_study, self.show_view)))
        if self._first_study is not None:
            self.open_study(self._first_study, self._run_at_once)

    def show_view(self, view: View) -> None:
        self.push_screen(ViewScreen(view))

    def open_study(self, folder: Path, run: bool = False) -> None:
        def load() -> tuple[Study, Layout]:
            study = Study(folder)
            return study, load_layout(study.kind.name)

        def show(loaded: tuple[Study, Layout]) -> None:
            self.push_screen(StudyScreen(*loaded, self._undo.setdefault(loaded[0].folder, []), run=run))
            remember_study(loaded[0].folder)

        def load_batch() -> View:
            from asperity.tui.batch.browser import BatchBrowser

            browser = BatchBrowser(absolute(folder), self.open_study)
            remember_study(absolute(folder))
            return browser

        screen = next(screen for screen in reversed(self.screen_stack) if isinstance(screen, ViewScreen))
        if is_batch(folder):
            screen.background(f"Opening {folder.name}", load_batch, self.show_view)
        else:
            screen.background(f"Opening {folder.name}", load, show)

    def get_system_commands(self, screen: Screen[Any]) -> Iterable[SystemCommand]:
        if isinstance(screen, ViewScreen):
            for line, perform in screen.commands():
                yield SystemCommand(displayable(line), "", perform)
