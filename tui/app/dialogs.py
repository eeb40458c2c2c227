"""Small questions that lie over a screen."""

from collections.abc import Callable, Mapping
from typing import ClassVar

from rich.table import Column, Table
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.screen import ModalScreen
from textual.widgets import Input, OptionList, Static

from asperity.engine.errors import InputError
from asperity.tui.plots.look import BAD, FAINT, displayable


def plain_text(text: str, style: str = "") -> Text:
    """For Textual's own widgets, which would read a string as markup."""
    return Text(displayable(text), style)


class Dialog(ModalScreen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "dismiss", "cancel")]


class Question(Dialog):
    def __init__(self, question: str, answered: Callable[[str], object], initial: str) -> None:
        super().__init__()
        self._question, self._answered, self._initial = question, answered, initial

    def compose(self) -> ComposeResult:
        with Vertical():
            yield Static(plain_text(self._question, "bold"))
            yield Input(displayable(self._initial), compact=True)
            yield Static(plain_text("enter accept   esc cancel", FAINT), id="note")

    def on_input_submitted(self, event: Input.Submitted) -> None:
        # Closed first, since the answer may open another screen; put back if the answer is refused.
        self.dismiss()
        try:
            self._answered(event.value.strip())
        except InputError as error:
            self.app.push_screen(_Refused(self._question, self._answered, event.value, error))


class _Refused(Question):
    def __init__(
        self, question: str, answered: Callable[[str], object], initial: str, error: InputError
    ) -> None:
        super().__init__(question, answered, initial)
        self._refusal = error

    def on_mount(self) -> None:
        self.query_one("#note", Static).update(plain_text(str(self._refusal), BAD))


def _option(name: str, description: str, name_width: int) -> Table:
    """A long description wraps under itself."""
    row = Table.grid(Column(width=name_width), Column(ratio=1), expand=True)
    row.add_row(plain_text(name), plain_text(description))
    return row


class Menu(Dialog):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("j", "move(1)"), Binding("k", "move(-1)")]

    def __init__(self, question: str, options: Mapping[str, str], chosen: Callable[[str], object]) -> None:
        super().__init__()
        self._question, self._options, self._chosen = question, options, chosen

    def compose(self) -> ComposeResult:
        width = max(map(len, self._options), default=0) + 2
        rows = (_option(name, text, width) for name, text in self._options.items())
        with Vertical():
            yield Static(plain_text(self._question, "bold"))
            yield OptionList(*rows, compact=True)
            yield Static(plain_text("↑↓ move   enter choose   esc cancel", FAINT))

    def action_move(self, step: int) -> None:
        options = self.query_one(OptionList)
        (options.action_cursor_down if step > 0 else options.action_cursor_up)()

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.dismiss()
        self._chosen(list(self._options)[event.option_index])
