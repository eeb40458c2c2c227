"""Makes each event of a catalogue an ordinary study, after a template."""

import json
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from asperity.engine.earth.geodesy import Origin
from asperity.engine.errors import InputError
from asperity.formats.atomic import write_text
from asperity.formats.events.catalogue_table import read_catalogue_table
from asperity.formats.events.event import ListedEvent
from asperity.formats.events.quakeml_parts import listed_event_text
from asperity.formats.events.readers import event_format, read_events
from asperity.formats.text import read_text
from asperity.formats.waveforms.archive import Holding
from asperity.workflow import study_file
from asperity.workflow.batch.cuts import REACHES, take_records
from asperity.workflow.batch.recipe import Recipe
from asperity.workflow.creation import create_study
from asperity.workflow.given import given_values
from asperity.workflow.input_files import as_stored, paths_in
from asperity.workflow.results import json_line
from asperity.workflow.settings import covers
from asperity.workflow.study import Study

_OF_ONE_EVENT = ("origin", "inputs.event", "inputs.records")


@dataclass(frozen=True)
class Template:
    kind: str
    settings: dict[str, Any]
    """By dotted key, without the template's own event and records."""
    records: list[Path]

    @classmethod
    def of(cls, folder: Path) -> "Template":
        study = Study(folder)
        if study.kind.name not in REACHES:
            cause = f"a {study.kind.name} study is not of one event, so it cannot be a template"
            raise InputError(cause, f"Use one of the kinds {', '.join(REACHES)}", file=study.file)
        given = given_values(study.settings())
        shared = {key: v for key, v in given.items() if not any(covers(own, key) for own in _OF_ONE_EVENT)}
        if lost := next((path for path in paths_in(shared) if not path.exists()), None):
            raise InputError("this input is not there", f"Correct its path in {study.file}", file=lost)
        return cls(study.kind.name, shared, given.get("inputs.records", []))


def read_catalogue(path: Path, warn: Callable[[str], object]) -> list[ListedEvent]:
    """From the earliest to the latest, so that an event keeps its name as the catalogue grows."""
    listed = read_events(path) if (name := event_format(path)) else read_catalogue_table(path)
    total = len(re.findall(r"<(?:\w+:)?event\s", read_text(path))) if name == "QuakeML" else len(listed)
    events = [e for e in listed if None not in (e.hints.time, e.hints.latitude_deg, e.hints.longitude_deg)]
    if not events:
        raise InputError("holds no event with a time and an epicentre", "Give another catalogue", file=path)
    if total > len(events):
        warn(
            f"{total - len(events)} of the events in {path.name} have no time or epicentre, and are left out"
        )
    return sorted(events, key=lambda event: origin_of(event).time)


def origin_of(event: ListedEvent) -> Origin:
    hints = event.hints
    assert hints.time and hints.latitude_deg is not None and hints.longitude_deg is not None
    return Origin(hints.latitude_deg, hints.longitude_deg, hints.depth_m or 0.0, hints.time, hints.magnitude)


def _write_if_changed(path: Path, text: str) -> Path:
    with suppress(OSError):
        if path.read_bytes() == text.encode():
            return path
    return write_text(path, text)


def _comparable(settings: dict[str, Any], folder: Path) -> dict[str, Any]:
    return dict(json.loads(json_line(as_stored(settings, folder))))


def _follow_template(kind: str, folder: Path, wanted: dict[str, Any]) -> None:
    """Pass on what has changed in the template, except where an analyst has changed the same setting."""
    note, before, now = folder / ".template.json", dict[str, Any](), _comparable(wanted, folder)
    if not (folder / study_file.FILE_NAME).exists():
        create_study(kind, folder, [], wanted)
    else:
        if (study := Study(folder)).kind.name != kind:
            cause = f"is a {study.kind.name} study, and the template is a {kind} one"
            raise InputError(cause, "Give the batch another folder with --out", file=folder)
        with suppress(OSError, ValueError, TypeError):
            before = dict(json.loads(note.read_bytes()))
        own = _comparable(given_values(study.settings()), folder)
        if changed := [key for key in before | now if own.get(key) == before.get(key) != now.get(key)]:
            study.change({key: wanted.get(key) for key in changed})
    _write_if_changed(note, json_line(now))


@dataclass(frozen=True)
class EventSource:
    """All that a worker needs to write the study of one event."""

    event: ListedEvent
    template: Template
    recipe: Recipe
    holdings: Sequence[Holding]

    def write_study(self, folder: Path) -> list[str]:
        """Write it or bring it up to date, and return the warnings about the archive."""
        kind, settings, data = self.template.kind, self.template.settings, folder / "data"
        stations = settings.get("inputs.stations", [])
        taken = take_records(
            kind, origin_of(self.event), self.holdings, stations, self.recipe, data / "records"
        )
        file = _write_if_changed(data / "event.xml", listed_event_text(self.event))
        _follow_template(kind, folder, settings | {"inputs.event": file, "inputs.records": taken.records})
        return taken.warnings
