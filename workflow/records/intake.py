"""Which input a file is, and what a study still lacks."""

import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from asperity.engine.errors import InputError
from asperity.engine.signal.record import Record
from asperity.engine.signal.units import COUNTS
from asperity.formats.events.readers import event_format
from asperity.formats.stations.readers import station_format
from asperity.formats.text import read_bytes
from asperity.formats.waveforms.obspy_formats import common_format
from asperity.formats.waveforms.readers import is_named_like_waveforms, read_pieces, waveform_format
from asperity.workflow.input_files import files_under
from asperity.workflow.kinds import Recognised
from asperity.workflow.records.settings import RecordInputs, RecordStudySettings

_FILES_SAMPLED = 12
_FULL_SEED = re.compile(rb"\d{6}V 01[01]")


def recognise(path: Path) -> Recognised | None:
    """A file that is only named like a record is taken as one, so that its damage is reported."""
    if not common_format(read_bytes(path, 1024)):
        if name := event_format(path):
            return Recognised("event", f"{name} event".replace("event event", "event"))
        if (name := station_format(path)) and not (name == "dataless SEED" and waveform_format(path)):
            return Recognised("stations", name)
    if name := waveform_format(path):
        return Recognised("records", f"{name} records")
    return Recognised("records", "damaged records") if is_named_like_waveforms(path) else None


def files_for(role: str, paths: Iterable[Path]) -> list[Path]:
    """The files that are named, and those in the folders that have this role."""
    named = dict.fromkeys(paths)
    return [
        file
        for file in files_under(named)
        if file in named or ((found := recognise(file)) is not None and found.role == role)
    ]


def metadata_paths(inputs: RecordInputs) -> list[Path]:
    """The station files, or else the full SEED volumes among the records, which carry their own."""
    if inputs.stations:
        return inputs.stations
    return [file for file in files_under(inputs.records) if _FULL_SEED.match(read_bytes(file, 11))]


def read_headers(paths: Iterable[Path]) -> list[Record]:
    """Every piece of every channel, without its samples."""
    return [piece for file in files_for("records", paths) for piece in read_pieces(file, headers_only=True)]


def _some_headers(paths: list[Path]) -> list[Record]:
    files, headers = files_under(paths), []
    for file in files[:: len(files) // _FILES_SAMPLED + 1]:
        with suppress(InputError):
            headers += read_pieces(file, headers_only=True)
    return headers


def missing(settings: RecordStudySettings) -> list[str]:
    inputs, origin, lacks = settings.inputs, settings.origin, []
    if not inputs.records:
        lacks.append("records: add waveform files or folders to inputs.records")
    needs_origin = inputs.event is None and None in (origin.time, origin.latitude, origin.longitude)
    headers = _some_headers(inputs.records) if needs_origin or not inputs.stations else []
    if needs_origin:
        hints = [record.header.event for record in headers]
        keys = [
            f"origin.{key}"
            for key, name in (("time", "time"), ("latitude", "latitude_deg"), ("longitude", "longitude_deg"))
            if getattr(origin, key) is None and all(getattr(hint, name) is None for hint in hints)
        ]
        if keys:
            lacks.append(f"the event: give QuakeML or event.isl as inputs.event, or set {', '.join(keys)}")
    if not metadata_paths(inputs):
        if not any(record.header.place for record in headers):
            lacks.append("station coordinates: add StationXML, a .stn list or a CSV table to inputs.stations")
        units = {settings.records.units or record.unit or COUNTS for record in headers} or {COUNTS}
        if units == {COUNTS} and settings.records.units in (None, COUNTS):
            lacks.append(
                "responses: add StationXML, RESP, dataless or pole-zero files to inputs.stations, "
                "or set records.units if the records are already ground motion"
            )
    return lacks
