"""Tables of study.toml with a line of numbers for each record.

They can run to thousands of lines, over which tomlkit takes seconds. So they are lifted out of the text
before it is parsed, and edited line by line.
"""

import json
import re
from collections.abc import Mapping
from typing import Any

_NAME = r'"(?:[^"\\\n]|\\.)*"'
_TABLE = re.compile(rf"^\[(\w+\.\w+)\]\n((?:{_NAME} = \{{.*\n|[ \t]*(?:#.*)?\n)*)(?=\[|\Z)", re.MULTILINE)
_ENTRY = re.compile(rf"({_NAME}) = \{{[^}}]*\}}(.*)")


def is_long_table(value: Any) -> bool:
    if not (isinstance(value, Mapping) and value and all(isinstance(row, Mapping) for row in value.values())):
        return False
    return all(type(number) in (int, float) for row in value.values() for number in row.values())


def lifted(text: str) -> tuple[str, dict[str, str]]:
    """The text without the tables that are laid out as we write them, and their lines by dotted key."""
    tables = {match[1]: match[2].rstrip() for match in _TABLE.finditer(text)}
    return (_TABLE.sub("", text) if tables else text), tables


def updated(lines: str, rows: Mapping[str, Mapping[str, float]]) -> str:
    """The lines for these rows, with the comments of the old ones."""
    fresh = {
        json.dumps(name, ensure_ascii=False): ", ".join(f"{key} = {number!r}" for key, number in row.items())
        for name, row in rows.items()
    }
    kept = []
    for line in lines.splitlines():
        if (entry := _ENTRY.match(line)) is None:
            kept.append(line)
        elif entry[1] in fresh:
            kept.append(f"{entry[1]} = {{{fresh.pop(entry[1])}}}{entry[2]}")
    return "\n".join([*kept, *(f"{name} = {{{numbers}}}" for name, numbers in fresh.items())])


def restored(text: str, tables: Mapping[str, str]) -> str:
    if not tables:
        return text
    return text.rstrip("\n") + "\n" + "".join(f"\n[{key}]\n{lines}\n" for key, lines in tables.items())
