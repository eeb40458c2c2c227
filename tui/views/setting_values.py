"""Settings as a person reads them: the value given, or the one used in its place."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rich.text import Text

from asperity.tui.plots.look import FAINT
from asperity.workflow.settings import Section, SettingInfo, covers, describe, plain, value_at
from asperity.workflow.snapshot import Snapshot
from asperity.workflow.study_file import format_value


def rounded(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [rounded(item) for item in value]
    if isinstance(value, float):
        value = float(f"{value:.6g}")
        return int(value) if value.is_integer() and abs(value) < 1e6 else value
    return value.name if isinstance(value, Path) else value


@dataclass(frozen=True)
class Field:
    info: SettingInfo
    given: Any
    """None if study.toml leaves it out."""
    suggested: Any

    @property
    def typed(self) -> str:
        return "" if self.given is None else format_value(self.given)

    @property
    def automatic(self) -> str:
        value = self.info.default if self.suggested is None else self.suggested
        return "" if value in (None, [], {}) else format_value(rounded(plain(value)))

    @property
    def placeholder(self) -> str:
        return self.automatic and f"{self.automatic} ({'default' if self.suggested is None else 'suggested'})"

    @property
    def explanation(self) -> str:
        members = ", ".join(member.key for member in self.info.members)
        parts = (
            self.info.help.rstrip("."),
            self.info.allowed and f"Allowed: {self.info.allowed}",
            members and f"Each entry has: {members}",
            self.given is not None and self.automatic and f"Left empty: {self.placeholder}",
        )
        return " ".join(f"{part}." for part in parts if part)

    @property
    def shown(self) -> Text:
        """Bold if the user chose it."""
        text = self.automatic if self.given is None else format_value(rounded(self.given))
        if not text:
            return Text("-", FAINT)
        return Text.assemble(
            (text, "" if self.given is None else "bold"), (f" {self.info.unit}".rstrip(), FAINT)
        )


def fields_of(keys: Sequence[str], settings: Section, snapshot: Snapshot[Any] | None) -> list[Field]:
    """The settings under these keys or tables, in that order."""
    infos = describe(type(settings))
    fields = []
    for key in dict.fromkeys(key for declared in keys for key in infos if covers(declared, key)):
        table, _, name = key.rpartition(".")
        holder = value_at(settings, table) if table else settings
        given = plain(getattr(holder, name)) if name in holder.model_fields_set else None
        suggested: Any = snapshot.suggested(key) if snapshot else None
        fields.append(
            Field(infos[key], given, suggested.tolist() if hasattr(suggested, "tolist") else suggested)
        )
    return fields
