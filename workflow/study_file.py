"""study.toml: written with comments, and edited without disturbing the user's own."""

import re
import textwrap
import tomllib
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import tomlkit
from tomlkit.exceptions import TOMLKitError

from asperity.engine.errors import InputError
from asperity.formats.text import read_text
from asperity.workflow import long_tables
from asperity.workflow.settings import Section, SettingInfo, describe

FILE_NAME = "study.toml"
FORMAT = 1
HEADER_KEYS = ("format", "kind", "title", "created_in")
_WIDTH = 100


def parse_value(text: str) -> Any:
    """A TOML value. A bare word is a string, and so are the words of a list whose quotes a shell ate."""
    text = text.strip()
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        if re.fullmatch(r"\[[^\[\]{}]*\]", text):
            return [parse_value(word) for word in text[1:-1].split(",") if word.strip()]
        return text


def parse_assignments(assignments: list[str]) -> dict[str, Any]:
    """KEY=VALUE pairs. Nothing after the sign takes the setting out again."""
    changes = {}
    for assignment in assignments:
        key, sign, text = assignment.partition("=")
        if not sign:
            raise InputError(f"--set {assignment} has no value", "Write it as --set KEY=VALUE")
        changes[key.strip()] = parse_value(text) if text.strip() else None
    return changes


def _item(value: Any, *, nested: bool = False) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, Mapping):
        table = tomlkit.inline_table()
        table.update({key: _item(inner, nested=True) for key, inner in value.items()})
        return table
    if isinstance(value, list | tuple):
        array = tomlkit.array()
        array.extend(_item(inner, nested=True) for inner in value)
        return array.multiline(not nested and len(array.as_string()) > _WIDTH - 20)
    return tomlkit.item(str(value) if isinstance(value, Path) else value)


def format_value(value: Any) -> str:
    """On one line, as `parse_value` reads it back."""
    if isinstance(value, str | Path) and parse_value(str(value)) == str(value):
        return str(value)
    if isinstance(value, datetime):
        return value.isoformat().replace("+00:00", "Z")
    return str(_item(value, nested=True).as_string())


def _comment(info: SettingInfo) -> list[str]:
    details = "; ".join(filter(None, (info.unit, info.allowed, *(member.key for member in info.members))))
    help_text = f"{info.help} ({details})" if details else info.help
    default = "" if info.default is None else f" {_item(info.default, nested=True).as_string()}"
    return [
        *textwrap.wrap(help_text, _WIDTH, initial_indent="# ", subsequent_indent="# "),
        f"#   {info.key.rpartition('.')[2]} ={default}",
    ]


def template(kind: str, model: type[Section], folder: Path) -> str:
    lines = [
        "# An Asperity study. A setting that is left out takes the default shown, or is suggested from the",
        "# data. Edit this file, use the app, or give --set KEY=VALUE to `asperity run`.",
        f"format = {FORMAT}",
        f'kind = "{kind}"',
        "# Shown in the app and in reports.",
        'title = ""',
        "# Lets the study find input files that are moved along with it.",
        f"created_in = {_item(folder).as_string()}",
    ]
    infos = describe(model)
    for info in infos.values():
        if "." not in info.key:
            lines += ["", *_comment(info)]
    for table in dict.fromkeys(key.partition(".")[0] for key in infos if "." in key):
        lines += ["", f"[{table}]"]
        lines += (
            line for key, info in infos.items() if key.startswith(f"{table}.") for line in _comment(info)
        )
    return "\n".join(lines) + "\n"


def read(path: Path) -> tuple[str, dict[str, Any]]:
    """The file's text and its contents."""
    if not path.is_file():
        remedy = "Give the folder of a study, or make one with `asperity new`"
        raise InputError(f"there is no {FILE_NAME} here", remedy, file=path.parent)
    text = read_text(path)
    try:
        data = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"not valid TOML: {error}", "Correct that line", file=path) from None
    version = data.get("format")
    if type(version) is not int or version < 1:
        raise InputError("the format number is missing", f"Put `format = {FORMAT}` at the top", file=path)
    if version > FORMAT:
        raise InputError(f"format {version} is newer than this program", "Upgrade Asperity", file=path)
    return text, data


def edited(text: str, changes: Mapping[str, Any]) -> str:
    """`text` with these dotted keys set, or taken out where the value is None."""
    text, long = long_tables.lifted(text)
    try:
        document: Any = tomlkit.parse(text)
        for key, value in changes.items():
            lines = long.pop(key, "")
            if "." in key and long_tables.is_long_table(value):
                long[key], value = long_tables.updated(lines, value), None
            table_name, _, name = key.rpartition(".")
            table = document.setdefault(table_name, tomlkit.table()) if table_name else document
            if value is not None:
                table[name] = _item(value)
            elif name in table:
                del table[name]
        return long_tables.restored(tomlkit.dumps(document), long)
    except TOMLKitError as error:
        raise InputError(f"cannot be edited: {error}", "Change the setting in an editor") from error
