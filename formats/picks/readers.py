"""Recognises the files of a tomography study by their contents, and reads each with the right reader."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

from asperity.engine.errors import InputError
from asperity.engine.tomography.profile import Profile
from asperity.formats.models import files as crustal_models
from asperity.formats.picks import hypodd, lotos, nordic, quakeml, table, velest
from asperity.formats.picks.bulletin import PickedEvent, ProfileFile, without_titles
from asperity.formats.stations import readers as station_files
from asperity.formats.stations.metadata import Entry
from asperity.formats.text import Line, read_head

Contents = TypeVar("Contents")
_HEAD_LINES = 40


@dataclass(frozen=True)
class Format(Generic[Contents]):
    name: str
    read: Callable[[Path], Contents]


def _head(path: Path) -> list[Line]:
    texts = [text for text in read_head(path).split("\n") if text.strip(" \t,;")]
    return [Line(path, 0, text.rstrip()) for text in texts[:_HEAD_LINES]]


def _is_tabular(head: list[Line]) -> bool:
    """Most lines have equally many cells. Prose may name a station, a latitude and a longitude too."""
    texts = [line.text for line in head if not line.text.startswith("#")]
    cells = [
        Counter(len(text.split(separator)) for text in texts) for separator in (",", ";", "\t", "|", None)
    ]
    return any(width > 2 and 2 * lines >= len(texts) for each in cells for width, lines in each.items())


def is_event_table(path: Path) -> bool:
    return table.is_events(path) and _is_tabular(_head(path))


def pick_format(path: Path) -> Format[list[PickedEvent]] | None:
    if quakeml.is_quakeml(read_head(path)):
        return Format("QuakeML picks", quakeml.read_quakeml)
    head = _head(path)
    if table.is_picks(path) and _is_tabular(head):
        return Format("CSV picks", table.read_picks)
    if hypodd.is_phases(head):
        return Format("hypoDD picks", hypodd.read_phases)
    if velest.is_events(head):
        return Format("VELEST picks", velest.read_events)
    if lotos.is_rays(without_titles(head)):
        return Format("LOTOS picks", lotos.read_rays)
    return Format("Nordic picks", nordic.read_nordic) if nordic.is_nordic(head) else None


def station_format(path: Path) -> Format[list[Entry]] | None:
    head, general = _head(path), station_files.station_format(path)
    if general == "station table" and not _is_tabular(head):
        return None
    if general and general != "ISOLA station list":
        has_places = general != "RESP" and "pole-zero" not in general
        return Format(general, station_files.read_entries) if has_places else None
    if velest.is_stations(head):
        return Format("VELEST stations", velest.read_stations)
    if not (rows := without_titles(head)):
        return None
    if lotos.is_stations(rows):
        return Format("LOTOS stations", lotos.read_stations)
    return Format("hypoDD stations", hypodd.read_stations) if hypodd.is_stations(rows) else None


def _read_crustal(path: Path) -> ProfileFile:
    model = crustal_models.read_model(path).model
    if not (rock := model.vs_m_s > 0).any():
        raise InputError("the model is all water", "Add the rock under it", file=path)
    return ProfileFile(Profile.of_layers(model.top_m[rock], model.vp_m_s[rock], model.vs_m_s[rock]))


def model_format(path: Path) -> Format[ProfileFile] | None:
    head, general = _head(path), crustal_models.recognise_model(path)
    if velest.is_model(head):
        return Format("VELEST model", velest.read_model)
    if general:
        return Format(general, table.read_model if "table" in general else _read_crustal)
    rows = without_titles(head)
    return Format("LOTOS model", lotos.read_model) if rows and lotos.is_model(rows) else None


def _read(path: Path, found: Format[Contents] | None, what: str, formats: str) -> Contents:
    if found is None:
        raise InputError(f"is damaged, or holds no {what} that can be read", f"Give {formats}", file=path)
    return found.read(path)


def read_picks(path: Path) -> list[PickedEvent]:
    return _read(path, pick_format(path), "picks", "LOTOS's rays.dat, .pha, .cnv, QuakeML, Nordic or CSV")


def read_stations(path: Path) -> list[Entry]:
    return _read(path, station_format(path), "stations", "a LOTOS, hypoDD or VELEST list, StationXML or CSV")


def read_profile(path: Path) -> ProfileFile:
    return _read(path, model_format(path), "1-D model", "LOTOS's ref_start.dat, VELEST's .mod or CSV")
