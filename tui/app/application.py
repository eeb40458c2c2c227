"""The app itself, which only leads from screen to screen."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, ClassVar

from rich.console import COLOR_SYSTEMS, RenderableType
from rich.segment import Segment, Segments
from textual.app import App, SystemCommand
from textual.binding import Binding, BindingType
from textual.color import Color
from textual.events import DescendantFocus
from textual.filter import LineFilter
from textual.geometry import Size
from textual.screen import Screen
from textual.widgets import Input

from asperity.tui.app.home import Home
from asperity.tui.app.mirror import Mirror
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
    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+l", "repaint", priority=True)]

    def __init__(self, study: Path | None = None, *, run: bool = False, view: View | None = None) -> None:
        """Starts at a study, at a view of its own, or else at the home screen."""
        super().__init__(ansi_color=True)
        self.theme, self.animation_level = "ansi-dark", "none"
        self._first_study, self._run_at_once = study, run
        self._first_view, self._ascii_filter = view, _AsciiFilter()
        self._mirror, self._mirrored_size = Mirror(), Size()
        self._undo: dict[
            Path, list[dict[str, Any]]
        ] = {}  # Kept here, so that one esc too many loses nothing.

    def _display(self, screen: Screen[Any], renderable: RenderableType | None) -> None:
        """Textual has no public hook between composing an update and writing it."""
        if renderable is not None and self._running and not (self._batch_count or self.is_headless):
            if self._mirrored_size != screen.outer_size:
                self._mirrored_size = screen.outer_size
                self._mirror.forget()
            colours = COLOR_SYSTEMS[self.console.color_system or "truecolor"]
            changes = self._mirror.changes(self.console.render(renderable), colours)
            renderable = Segments([Segment(changes)]) if changes else None
        super()._display(screen, renderable)

    def action_repaint(self) -> None:
        self._mirror.forget()
        self.refresh(layout=True)

    def on_resize(self) -> None:
        if self.screen_stack:
            self.action_repaint()

    def on_descendant_focus(self, event: DescendantFocus) -> None:
        if isinstance(event.widget, Input):
            event.widget.cursor_blink = False  # An idle screen sends nothing.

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
