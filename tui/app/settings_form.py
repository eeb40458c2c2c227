"""The form for a page's settings. It is made from the settings model, and checks as one types."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.events import DescendantFocus
from textual.widgets import Input, Static

from asperity.engine.errors import InputError
from asperity.tui.app.dialogs import Dialog, plain_text
from asperity.tui.plots.look import BAD, FAINT, displayable
from asperity.tui.views.setting_values import Field
from asperity.workflow.study_file import format_value, parse_value

_KEYS = "↑↓ field   ctrl+n next choice   enter save   esc cancel   empty: automatic"


class SettingsForm(Dialog):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("down", "app.focus_next", priority=True),
        Binding("up", "app.focus_previous", priority=True),
        Binding("ctrl+n", "next_choice"),
    ]

    def __init__(
        self,
        fields: Sequence[Field],
        check: Callable[[Mapping[str, Any]], None],
        save: Callable[[Mapping[str, Any]], object],
    ) -> None:
        super().__init__()
        self._check, self._save = check, save
        self._fields = {
            Input(displayable(field.typed), placeholder=displayable(field.placeholder), compact=True): field
            for field in fields
        }

    def compose(self) -> ComposeResult:
        key_width = max(len(field.info.key) for field in self._fields.values()) + 2
        with Vertical():
            with VerticalScroll(can_focus=False):
                for entry, field in self._fields.items():
                    entry.cursor_blink = False
                    with Horizontal(classes="field"):
                        yield Static(plain_text(field.info.key.ljust(key_width)), classes="key")
                        yield entry
                        yield Static(plain_text(f" {field.info.unit}", FAINT), classes="unit")
            yield Static(id="note")
            yield Static(plain_text(_KEYS, FAINT))

    def _changes(self) -> dict[str, Any]:
        return {
            field.info.key: parse_value(entry.value) if entry.value.strip() else None
            for entry, field in self._fields.items()
            if entry.value != displayable(field.typed)
        }

    def _is_valid(self) -> bool:
        """Show the refusal if there is one, and otherwise the focused field's help."""
        note = self.query_one("#note", Static)
        try:
            self._check(self._changes())
        except InputError as error:
            note.update(plain_text(str(error), BAD))
            return False
        if isinstance(self.focused, Input):
            note.update(plain_text(self._fields[self.focused].explanation))
        return True

    def on_descendant_focus(self, _: DescendantFocus) -> None:
        self._is_valid()

    def on_input_changed(self, _: Input.Changed) -> None:
        self._is_valid()

    def action_next_choice(self) -> None:
        if isinstance(entry := self.focused, Input) and (info := self._fields[entry].info).choices:
            choices = [format_value(choice) for choice in info.choices]
            now = entry.value or self._fields[entry].automatic
            entry.value = choices[(choices.index(now) + 1) % len(choices) if now in choices else 0]

    def on_input_submitted(self, _: Input.Submitted) -> None:
        if self._is_valid():
            self.dismiss()
            if changes := self._changes():
                self._save(changes)
