"""Applies changes, given by dotted key, to study.toml."""

import copy
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from asperity.engine.errors import InputError
from asperity.workflow import study_file
from asperity.workflow.input_files import absolute, as_stored
from asperity.workflow.settings import (
    Locator,
    Section,
    covers,
    describe,
    plain,
    unknown_key,
    validate,
    value_at,
)


def _with_part(whole: Any, part: str, value: Any, is_list: bool) -> Any:
    """Set one entry of a table (`weights.manual.BK.CMB`) or of a list of tables (`small_events.0.time`)."""
    if not is_list:
        table = (whole if isinstance(whole, dict) else {}) | {part: value}
        return {name: item for name, item in table.items() if item is not None}
    items = list(whole) if isinstance(whole, list) else []
    index, _, member = part.partition(".")
    if not (index.isdecimal() and int(index) <= len(items) and member):
        raise InputError(f"{part} is no entry of this list", "Write it as LIST.0.KEY, counting from 0")
    entry = items[int(index)] if int(index) < len(items) else {}
    items[int(index) : int(index) + 1] = [_with_part(entry, member, value, is_list=False)]
    return items


def apply_changes(
    model: type[Section], data: Mapping[str, Any], changes: Mapping[str, Any]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The changed contents, and each touched setting's former value (None if it was left out)."""
    changed = copy.deepcopy(dict(data))
    before: dict[str, Any] = {}
    for key, value in changes.items():
        info = next((info for name, info in describe(model).items() if covers(name, key)), None)
        if info is None:
            raise unknown_key(model, key)
        table_name, _, name = info.key.rpartition(".")
        table = changed.setdefault(table_name, {}) if table_name else changed
        if not isinstance(table, dict):
            raise InputError(f"{table_name} should be a table", f"Write it as [{table_name}]")
        before.setdefault(info.key, table.get(name))
        if key != info.key:
            value = _with_part(table.get(name), key.removeprefix(f"{info.key}."), value, info.is_list)
        elif info.is_list and isinstance(value, str) and "," in value and not key.startswith("inputs."):
            value = [word.strip() for word in value.split(",") if word.strip()]
        if value is None:
            table.pop(name, None)
        else:
            table[name] = value
    return changed, before


def changed_text(
    model: type[Section],
    text: str,
    data: Mapping[str, Any],
    changes: Mapping[str, Any],
    folder: Path,
    locator: Locator,
) -> tuple[str, dict[str, Any]]:
    """The file's text with these changes, once they are found valid, and the change that undoes them."""

    def as_typed(path: Path) -> Path:  # A path given at the prompt may count from there.
        return next((p for p in (locator(path), absolute(path)) if p.exists()), locator(path))

    changed, before = apply_changes(model, data, changes)
    settings = validate(model, changed, as_typed)
    stored = {
        key: as_stored(plain(value_at(settings, key)), folder)
        for key in before
        if changes.get(key, ...) is not None
    }
    return study_file.edited(text, dict.fromkeys(before) | stored), before
