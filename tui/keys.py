"""The keys, by meaning: the same action has the same key on every screen."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from asperity.tui.plots.look import LOOK

Method = TypeVar("Method", bound=Callable[..., Any])
_FAR = 10**9


@dataclass(frozen=True, eq=False)
class Key:
    """One key or a family. Each member of a family hands its step to the action."""

    label: str
    steps: Mapping[str, int | None]
    """By the character typed, or by Textual's name for a key that has none."""

    @property
    def shown(self) -> str:
        """Arrows in ASCII would read as the keys < and >, so their letters stand in."""
        return {"↑↓": "j k", "←→": "h l"}.get(self.label, self.label) if LOOK.ascii else self.label

    @property
    def members(self) -> list[tuple[str, int | None]]:
        """The usual key for each direction; none of a numbered family."""
        steps = list(self.steps.values())
        if len(steps) == 1:
            return list(self.steps.items())
        return [] if 0 in steps else [(list(self.steps)[steps.index(step)], step) for step in (1, -1)]


def single(name: str) -> Key:
    return Key(name, {name: None})


def pair(less: str, more: str) -> Key:
    return Key(f"{less} {more}", {less: -1, more: 1})


# The frame's keys. No view may take them.
STAGE_NUMBER = Key("1-9", {str((n + 1) % 10): n for n in range(10)})
STAGE = pair("[", "]")
VIEW = Key("tab", {"tab": 1, "shift+tab": -1})
SETTINGS, RUN, UNDO, EXPORT = single("e"), single("r"), single("u"), single("x")
INPUTS, WARNINGS, KEEP, COMPARE = single("i"), single("w"), single("K"), single("C")
ALL_SETTINGS, HELP, QUIT = single("E"), single("?"), single("q")
BACK = Key("esc", {"escape": None})

# Keys for views. Use these where the meaning fits, and `single` or `pair` with a free letter where none does.
UP_DOWN = Key(
    "↑↓", {"up": -1, "k": -1, "down": 1, "j": 1, "pageup": -10, "pagedown": 10, "home": -_FAR, "end": _FAR}
)
LEFT_RIGHT = Key("←→", {"left": -1, "h": -1, "right": 1, "l": 1, "H": -10, "L": 10})
ZOOM = Key("+ -", {"+": 1, "=": 1, "-": -1})
TOGGLE = single("space")
"""Use or drop; switch on or off."""
OPEN = single("enter")
"""Look closer."""
ACCEPT = single("a")
FILTER = single("/")
SORT = single("s")
"""The next order of a list."""
SCALING = single("S")
"""The next way to scale traces."""
BAND = single("f")
"""Show traces with or without the band's filter."""
QUANTITY = single("c")
"""The next quantity or component to colour or draw."""
OVERLAY = single("o")
"""The next way to lay things over each other."""
NEW, DELETE = single("n"), single("d")
LOW_CORNER, HIGH_CORNER = pair(",", "."), pair("<", ">")
"""Nudge the band."""
SHIFT = pair("{", "}")
"""Move something in time."""


@dataclass(frozen=True)
class Action:
    key: Key
    name: str
    """A word or two, for the footer."""
    help: str
    perform: Callable[..., object]

    def trigger(self, step: int | None) -> None:
        self.perform(*(() if step is None else (step,)))


def on(key: Key, name: str) -> Callable[[Method], Method]:
    """Bind a method to a key. The first line of its docstring is its help."""

    def bind(method: Method) -> Method:
        method.binding = (key, name)  # type: ignore[attr-defined]
        return method

    return bind


def bindings_of(owner: type) -> list[tuple[Key, str, str, str]]:
    """Key, name, help and method name of each bound method; a subclass's binding of a key wins."""
    found = {}
    for kind in reversed(owner.__mro__):
        for attribute, method in vars(kind).items():
            if callable(method) and (binding := getattr(method, "binding", None)):
                key, name = binding
                help_text = (method.__doc__ or name.capitalize()).strip().partition("\n")[0].rstrip(".")
                found[key.label] = (key, name, help_text, attribute)
    return list(found.values())


def actions_of(owner: object) -> list[Action]:
    return [
        Action(key, name, text, getattr(owner, method))
        for key, name, text, method in bindings_of(type(owner))
    ]
