"""A view draws a picture of any size and answers keys. It knows nothing of Textual."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Generic, Protocol, TypeVar

from rich.console import RenderableType

from asperity.workflow.settings import Settings, value_at
from asperity.workflow.snapshot import Snapshot
from asperity.workflow.stage import Result, Stage

Value = TypeVar("Value")


class Host(Protocol):
    """What a view may ask of the screen that shows it. An `InputError` in an action is shown, not fatal."""

    def redraw(self) -> None:
        """Needed only outside actions and callbacks, after which the view is redrawn anyway."""

    def say(self, text: str) -> None:
        """A passing message in the status line."""

    def ask(self, question: str, answered: Callable[[str], object], initial: str = "") -> None:
        """Ask for a line of text. If `answered` raises `InputError`, the question stays, with the message."""

    def choose(self, question: str, options: Mapping[str, str], chosen: Callable[[str], object]) -> None:
        """Offer names, each with its description."""

    def open(self, view: "View") -> None:
        """Show another view in this one's place, until `esc` or `close`."""

    def close(self) -> None: ...

    def background(self, activity: str, work: Callable[[], Value], done: Callable[[Value], object]) -> None:
        """Run `work` in a thread, then `done` with its result. `esc` drops it."""

    def every(self, interval_s: float, tick: Callable[[], object]) -> Callable[[], None]:
        """Call `tick` again and again, until the function returned is called or the screen closes."""


class StudyHost(Host, Protocol):
    @property
    def settings(self) -> Any: ...

    def change(self, changes: Mapping[str, Any]) -> None: ...

    def edit(self, keys: Sequence[str]) -> None:
        """Open the settings form for these keys or tables."""


class View:
    """The class docstring is the screen's help. Bind keys with `asperity.tui.keys.on`."""

    title: str = ""
    host: Host

    def draw(self, width: int, height: int) -> RenderableType:
        raise AssertionError("A view must draw itself.")

    def shown(self) -> None:
        """Called when the view is first put on a screen."""


class StudyView(View, Generic[Settings]):
    """A view of some stages' results. It is drawn, and gets keys, only when it has them."""

    needs: tuple[Stage[Any], ...] = ()
    host: StudyHost
    snapshot: Snapshot[Settings]

    def of(self, snapshot: Snapshot[Settings]) -> "StudyView[Settings]":
        """For drawing outside the app, as `asperity show` does."""
        self.snapshot = snapshot
        return self

    def result(self, stage: Stage[Result]) -> Result:
        return self.snapshot.result(stage)

    @property
    def settings(self) -> Settings:
        """The newest, which are ahead of `snapshot.settings` while stages re-run. Base changes on these."""
        settings: Settings = self.host.settings if hasattr(self, "host") else self.snapshot.settings
        return settings

    def used(self, key: str) -> Any:
        """The newest value of a setting, or else the one behind the results on screen, given or suggested."""
        given = value_at(self.settings, key)
        return self.snapshot.used(key) if given is None else given

    def change(self, changes: Mapping[str, Any]) -> None:
        """Save settings and re-run what depends on them. `u` undoes it."""
        self.host.change(changes)
