"""The settings that study.toml states, as against those that it leaves to defaults and suggestions."""

from typing import Any

from asperity.workflow.settings import Section, describe, plain, value_at


def given_values(settings: Section) -> dict[str, Any]:
    """By dotted key, in the form that `Study.change` takes."""
    given = {}
    for key in describe(type(settings)):
        table, _, name = key.rpartition(".")
        holder = value_at(settings, table) if table else settings
        if name in holder.model_fields_set:
            given[key] = plain(getattr(holder, name))
    return given
