"""Processing steps from other packages, which `records.steps` names. They act on the raw samples."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import pydantic

from asperity.engine.errors import InputError, blaming
from asperity.engine.signal.record import Record
from asperity.formats.plugins import plugin_named
from asperity.formats.waveforms.plugged import checked
from asperity.workflow.records.codes import matches
from asperity.workflow.settings import Section, setting


class Step(Section):
    """One step, as its package calls it."""

    name: str = setting(..., "The step's entry point")
    codes: list[str] = setting([], "The stations or channels that it acts on; by default all")
    options: dict[str, bool | int | float | str] = setting({}, "Handed to it as keyword arguments")

    @pydantic.model_validator(mode="before")
    @classmethod
    def _a_word_is_the_name(cls, value: object) -> object:
        return {"name": value} if isinstance(value, str) else value


def apply_steps(steps: Sequence[Step], record: Record) -> Record:
    for step in steps:
        plugin = plugin_named("steps", step.name)
        if step.codes and not matches(step.codes, record.id):
            continue
        try:
            with blaming(record.file), plugin.running():
                own = replace(record, samples=record.samples.copy())
                changed = checked(plugin.load(Callable)(own, **step.options))
                if changed.id != record.id:
                    raise ValueError("it changed the record's id")
        except InputError as error:
            error.channel = error.channel or record.id
            raise
        record = replace(changed, file=record.file)
    return record
