"""A screen that hosts views: it draws them, hands them keys, and builds the footer and help from those."""

import inspect
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from typing import TypeVar

from rich.console import Group, RenderableType
from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.screen import Screen

from asperity.engine.errors import InputError
from asperity.tui import keys
from asperity.tui.app.dialogs import Menu, Question
from asperity.tui.app.pane import Pane
from asperity.tui.plots.layout import one_line
from asperity.tui.plots.look import ACCENT, BAD, WARNING
from asperity.tui.plots.table import table
from asperity.tui.views.reader import Reader
from asperity.tui.views.view import View

Value = TypeVar("Value")
_ARROWS = "\nh j k l and the arrows do the same. H, L, page up and page down take ten steps."


class _Help(Reader):
    """What the screen shows, and its keys."""


class ViewScreen(Screen[None], inherit_bindings=False):
    ALLOW_SELECT = False

    def __init__(self, view: View | None = None) -> None:
        super().__init__()
        self._first, self._opened = view, list[View]()
        self._remark = Text()
        self._awaited: tuple[str, object] | None = None

    def compose(self) -> ComposeResult:
        yield Pane(self.draw_header, "header")
        yield from self.compose_body()
        yield Pane(self.draw_status, "status")
        yield Pane(self.draw_footer, "footer")

    def compose_body(self) -> ComposeResult:
        yield Pane(self.draw_view, "view")

    def on_mount(self) -> None:
        if self._first is not None:
            self.attempt(partial(self.adopt, self._first))

    def on_screen_resume(self) -> None:
        self.redraw()

    @property
    def view(self) -> View | None:
        """The one that gets keys."""
        return self._opened[-1] if self._opened else self._first

    @property
    def is_busy(self) -> bool:
        return self._awaited is not None

    def adopt(self, view: View) -> None:
        view.host = self
        view.shown()

    def draw_header(self, width: int, height: int) -> RenderableType:
        return one_line((" asperity  ", f"bold {ACCENT}"), (self.view.title if self.view else "", "bold"))

    def draw_view(self, width: int, height: int) -> RenderableType:
        try:
            return self.view.draw(width, height) if self.view else ""
        except InputError as error:
            return Text(str(error), BAD)

    def draw_status(self, width: int, height: int) -> RenderableType:
        if self._awaited:
            return one_line((f" {self._awaited[0]}...  esc cancels", WARNING))
        return one_line(" ", self._remark)

    def draw_footer(self, width: int, height: int) -> RenderableType:
        """As many keys as fit: the view's own, then the frame's; help and the way out always."""
        own = self._view_actions()
        way_out = ("esc", "back") if self.is_nested else ("q", "quit")
        room, shown = width - len("".join(way_out)) - len(" ? help ") - 3, list[tuple[str, str]]()
        for action in [*own, *self.offered_actions()]:
            room -= len(action.key.shown + action.name) + 3
            if room < 0:
                break
            shown.append((action.key.shown, action.name))
        shown += [("?", "more" if len(shown) < len(own) else "help"), way_out]
        return one_line(*(Text.assemble(" ", (key, f"bold {ACCENT}"), f" {name} ") for key, name in shown))

    def _view_actions(self) -> list[keys.Action]:
        return keys.actions_of(self.view) if self.view else []

    def offered_actions(self) -> list[keys.Action]:
        """Those of the frame that are worth a place in the footer just now, the most useful first."""
        return []

    def commands(self) -> Iterator[tuple[str, Callable[[], object]]]:
        """For the palette: each line, and what it does."""
        for action in self.actions():
            for typed, step in action.key.members:
                yield f"{action.name} ({typed}): {action.help}", partial(self.perform, action, step)

    def actions(self) -> list[keys.Action]:
        return [*self._view_actions(), *keys.actions_of(self)]

    def on_key(self, event: events.Key) -> None:
        typed = (event.is_printable and event.key != "space" and event.character) or event.key
        for action in self.actions():
            if typed in action.key.steps:
                event.stop()
                event.prevent_default()
                self.perform(action, action.key.steps[typed])
                return

    def perform(self, action: keys.Action, step: int | None) -> None:
        self._remark = Text()
        self.attempt(partial(action.trigger, step))

    def attempt(self, work: Callable[[], object]) -> None:
        try:
            work()
        except InputError as error:
            self.refuse(error)
        self.redraw()

    def refuse(self, error: InputError) -> None:
        if len(str(error)) < self.size.width - 1:
            self._remark = Text(str(error), BAD)
        else:
            self.open(Reader("That did not work", Text(str(error), BAD)))

    def redraw(self) -> None:
        for pane in self.query(Pane):
            pane.redraw()

    def say(self, text: str) -> None:
        self._remark = Text(text)

    def ask(self, question: str, answered: Callable[[str], object], initial: str = "") -> None:
        def answer(text: str) -> None:
            answered(text)
            self.redraw()

        self.app.push_screen(Question(question, answer, initial))

    def choose(self, question: str, options: Mapping[str, str], chosen: Callable[[str], object]) -> None:
        self.app.push_screen(Menu(question, options, lambda name: self.attempt(partial(chosen, name))))

    def open(self, view: View) -> None:
        self._opened.append(view)
        self.adopt(view)

    def close(self) -> None:
        if self._opened:
            self._opened.pop()
        elif self.can_go_back:
            self.app.pop_screen()

    def background(self, activity: str, work: Callable[[], Value], done: Callable[[Value], object]) -> None:
        self._awaited = awaited = (activity, object())
        app = self.app

        def finish(outcome: Callable[[], object]) -> None:
            if self._awaited is awaited:
                self._awaited = None
                self.attempt(outcome)

        def run() -> None:
            outcome: Callable[[], object]
            try:
                outcome = partial(done, work())
            except Exception as error:
                outcome = partial(_raise, error)
            with suppress(RuntimeError):  # The app has closed meanwhile.
                app.call_later(finish, outcome)

        # A daemon, so that quitting never waits for it.
        threading.Thread(target=run, daemon=True).start()
        self.redraw()

    def every(self, interval_s: float, tick: Callable[[], object]) -> Callable[[], None]:
        return self.set_interval(interval_s, partial(self.attempt, tick)).stop

    @property
    def is_nested(self) -> bool:
        """Whether the footer offers going back, as against quitting."""
        return self.can_go_back

    @property
    def can_go_back(self) -> bool:
        # Textual keeps a blank screen of its own at the bottom of the stack.
        return bool(self._opened) or self in self.app.screen_stack[2:]

    @keys.on(keys.BACK, "back")
    def back(self) -> None:
        """Cancel what is running, or go back."""
        if self._awaited:
            self._awaited = None
        else:
            self.close()

    @keys.on(keys.HELP, "help")
    def show_help(self) -> None:
        """Show this screen's help."""
        if isinstance(self.view, _Help):
            self.close()
            return
        about = inspect.cleandoc(type(self.view).__doc__ or "") if self.view else ""
        rows = [(Text(action.key.shown, f"bold {ACCENT}"), action.help) for action in self.actions()]
        rows.append((Text("ctrl+p", f"bold {ACCENT}"), "Find any of these by name"))
        rows.append((Text("ctrl+l", f"bold {ACCENT}"), "Draw the whole screen again"))
        paragraphs = (" ".join(paragraph.split()) + "\n" for paragraph in about.split("\n\n") if paragraph)
        listing = table(("key", "does"), rows)
        listing.no_wrap = False
        self.open(_Help("Help", Group(*paragraphs, listing, _ARROWS)))

    @keys.on(keys.QUIT, "quit")
    def quit(self) -> None:
        """Leave the app. Everything is saved, and a job goes on."""
        self.app.exit()


def _raise(error: Exception) -> None:
    raise error
