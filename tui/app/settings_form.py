"""The form for a page's settings. It is made from the settings model, and checks as one types."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

from rich.console import Group, RenderableType
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.widgets import Input

from asperity.engine.errors import InputError
from asperity.tui.app.dialogs import Dialog
from asperity.tui.app.pane import Pane
from asperity.tui.plots.layout import one_line
from asperity.tui.plots.look import BAD, CURSOR, FAINT, displayable
from asperity.tui.plots.table import Cursor
from asperity.tui.views.setting_values import Field
from asperity.workflow.study_file import format_value, parse_value

_OTHER_ROWS = 9  # The border, the note and the keys.
_PAGE = 10


class SettingsForm(Dialog):
    """One input that moves over a drawn list: a widget for each of eighty settings takes seconds to open."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("down,tab", "move(1)", priority=True),
        Binding("up,shift+tab", "move(-1)", priority=True),
        Binding("pagedown", f"move({_PAGE})", priority=True),
        Binding("pageup", f"move(-{_PAGE})", priority=True),
        Binding("ctrl+n", "next_choice"),
    ]

    def __init__(
        self,
        fields: Sequence[Field],
        check: Callable[[Mapping[str, Any]], None],
        save: Callable[[Mapping[str, Any]], object],
    ) -> None:
        super().__init__()
        self._fields, self._check, self._save = fields, check, save
        self._texts = [displayable(field.typed) for field in fields]
        self._key_width = max(len(field.info.key) for field in fields) + 3
        self._unit_width = max(len(field.info.unit) for field in fields) + 1
        self._cursor, self._rows, self._refusal = Cursor(), len(fields), ""
        self._entry = Input(self._texts[0], compact=True)

    def compose(self) -> ComposeResult:
        with Vertical():
            yield Pane(self._draw_fields, "fields")
            yield Pane(self._draw_note, "note")
            yield Pane(self._draw_keys, "keys")
            yield self._entry

    def on_resize(self) -> None:
        self._rows = max(min(len(self._fields), self.size.height - _OTHER_ROWS), 1)
        self.query_one("#fields").styles.height = self._rows
        self._entry.styles.width = max(
            self.query_one(Vertical).size.width - self._key_width - self._unit_width, 1
        )
        self.action_move(0)

    @property
    def field(self) -> Field:
        return self._fields[self._cursor.index]

    def _draw_fields(self, width: int, height: int) -> RenderableType:
        lines = []
        for index in self._cursor.window(len(self._fields), self._rows):
            field, is_here = self._fields[index], index == self._cursor.index
            value = Text(self._texts[index]) or Text(field.placeholder, FAINT)
            value.truncate(max(width - self._key_width - self._unit_width, 1), overflow="ellipsis", pad=True)
            key = f"{'▸' if is_here else ' '}{field.info.key}".ljust(self._key_width - 1)
            lines.append(
                one_line((key, CURSOR if is_here else ""), " ", value, (f" {field.info.unit}", FAINT))
            )
        return Group(*lines)

    def _draw_note(self, width: int, height: int) -> RenderableType:
        count = len(self._fields)
        place = f" {self._cursor.index + 1} of {count}" if count > self._rows else ""
        return Group(
            Text(place, FAINT), Text(f"✗ {self._refusal}", BAD) if self._refusal else self.field.explanation
        )

    def _draw_keys(self, width: int, height: int) -> RenderableType:
        last = "ctrl+n next choice" if self.field.info.choices else "empty: automatic"
        return one_line((f"↑↓ setting   enter save   esc cancel   {last}", FAINT))

    def _redraw(self) -> None:
        for pane in self.query(Pane):
            pane.redraw()

    def _changes(self) -> dict[str, Any]:
        return {
            field.info.key: parse_value(text) if text.strip() else None
            for field, text in zip(self._fields, self._texts, strict=True)
            if text != displayable(field.typed)
        }

    def _take_entry(self) -> None:
        if self._texts[self._cursor.index] == self._entry.value:
            return
        self._texts[self._cursor.index], self._refusal = self._entry.value, ""
        try:
            self._check(self._changes())
        except InputError as error:
            self._refusal = str(error)

    def on_input_changed(self, _: Input.Changed) -> None:
        self._take_entry()
        self._redraw()

    def action_move(self, step: int) -> None:
        self._take_entry()
        count, index = len(self._fields), self._cursor.index
        self._cursor.move((index + step) % count - index if abs(step) == 1 else step, count)
        row = self._cursor.window(count, self._rows).index(self._cursor.index)
        self._entry.styles.offset = (self._key_width, row)
        self._entry.value = self._texts[self._cursor.index]
        self._entry.placeholder = displayable(self.field.placeholder)
        self._entry.select_all()
        self._redraw()

    def action_next_choice(self) -> None:
        if choices := [format_value(choice) for choice in self.field.info.choices]:
            now = self._entry.value or self.field.automatic
            self._entry.value = choices[(choices.index(now) + 1) % len(choices) if now in choices else 0]

    def on_input_submitted(self, _: Input.Submitted) -> None:
        self._take_entry()
        if not self._refusal:
            self.dismiss()
            if changes := self._changes():
                self._save(changes)
