"""Recognises an accelerogram file by its contents, and reads it with the right reader."""

from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from asperity.engine.errors import InputError
from asperity.engine.motion.accelerogram import Accelerogram
from asperity.engine.motion.measures import peak
from asperity.engine.motion.sampling import evenly_sampled
from asperity.engine.signal.record import EventHints, Header, Record
from asperity.engine.signal.units import G_M_S2
from asperity.formats.accelerograms import (
    columns,
    cosmos,
    csmip,
    geonet,
    itaca,
    kinemetrics,
    knet,
    peer,
    resorce,
    smc,
)
from asperity.formats.accelerograms.fields import NotAccelerationError
from asperity.formats.accelerograms.passage import Passage
from asperity.formats.text import decode, read_bytes

_TextReader = Callable[[Passage, float | None], list[Accelerogram]]
_TEXT_FORMATS: dict[str, tuple[Callable[[Passage], bool], _TextReader]] = {
    "ITACA/ESM": (itaca.recognises, itaca.read),
    "K-NET/KiK-net": (knet.recognises, knet.read),
    "COSMOS": (cosmos.recognises, cosmos.read),
    "GeoNet": (geonet.recognises, geonet.read),
    "CSMIP": (csmip.recognises, csmip.read),
    "USGS SMC": (smc.recognises, smc.read),
    "PEER": (peer.recognises, peer.read),
    "RESORCE": (resorce.recognises, resorce.read),
}
_EVT = "Kinemetrics EVT"
_FEWEST_SAMPLES = 16
_STEPS_S = (1e-5, 0.5)
_STRONGEST_M_S2 = 10 * G_M_S2  # The strongest ground motion on record is about 4 g.
_PEAK_TOLERANCE = 1.6  # Some headers give the peak with one digit.
_UNKNOWN_START = datetime(1970, 1, 1, tzinfo=UTC)


def _head(path: Path, byte_count: int) -> Passage:
    return Passage(path, decode(read_bytes(path, byte_count)).replace("\0", " "))


def agency_format(path: Path) -> str | None:
    head = _head(path, 2400)
    found = (name for name, (recognises, _) in _TEXT_FORMATS.items() if recognises(head))
    return next(found, None) or (_EVT if kinemetrics.recognises(path) else None)


def is_agency_file(path: Path) -> bool:
    return agency_format(path) is not None


def has_columns(path: Path) -> bool:
    return columns.recognises(_head(path, 8192))


def checked(record: Accelerogram, path: Path) -> Accelerogram:
    """Refuses what cannot be a record of ground motion, and warns of what is unlikely to be."""
    samples, header = record.acceleration_m_s2, record.header
    cause = ""
    if samples.size < _FEWEST_SAMPLES:
        cause = f"it has only {samples.size} samples"
    elif not _STEPS_S[0] <= record.dt_s <= _STEPS_S[1]:
        cause = f"a step of {record.dt_s:g} s does not suit an accelerogram"
    elif not peak(samples) < 1e6 * G_M_S2:
        cause = "its samples are far too large to be ground motion"
    if cause:
        raise InputError(cause, "Check its header, its times and its unit", file=path, channel=header.id)
    peaks, warnings = (peak(samples - samples.mean()), peak(samples)), list(record.warnings)
    if peaks[0] > _STRONGEST_M_S2:
        warnings.append(f"a peak of {peaks[0] / G_M_S2:.3g} g suggests a wrong unit")
    stated = header.stated_peak_m_s2
    if stated and not any(1 / _PEAK_TOLERANCE < found / stated < _PEAK_TOLERANCE for found in peaks):
        warnings.append(f"its peak is {peaks[0]:.3g} m/s², but its header says {stated:.3g}")
    return replace(record, warnings=tuple(warnings))


def read_accelerograms(
    path: Path, unit_m_s2: float | None = None, dt_s: float | None = None
) -> list[Accelerogram]:
    """Every channel in an agency's file or in plain columns. Unit and step count where the file has none."""
    name = agency_format(path)
    with np.errstate(all="ignore"):  # A damaged scale may overflow; `checked` says so.
        if name == _EVT:
            records = kinemetrics.read(path)
        elif name:
            records = _TEXT_FORMATS[name][1](file := Passage.of_file(path), unit_m_s2)
            records = [replace(record, warnings=(*file.warnings, *record.warnings)) for record in records]
        elif has_columns(path):
            records = columns.read(Passage.of_file(path), unit_m_s2, dt_s)
        else:
            cause = "is damaged, or in no format that can be read" if read_bytes(path, 1) else "is empty"
            raise InputError(cause, "Fetch it again, or take it out of the inputs", file=path, line=1)
    return [checked(record, path) for record in records]


def read_waveforms(path: Path) -> list[Record]:
    """The same files for the other kinds of study, which need even samples and the time of the first."""
    try:
        accelerograms = read_accelerograms(path)
    except NotAccelerationError:
        return []
    records = []
    for given in accelerograms:
        header, event = given.header, given.header.earthquake
        if given.times_s is not None:
            given = evenly_sampled(given)
        latitude, longitude = (
            (event.place.latitude_deg, event.place.longitude_deg) if event.place else (None, None)
        )
        hints = EventHints(event.time, latitude, longitude, event.depth_m, event.magnitude)
        notes = [f"{header.id}: {text}" for text in given.warnings]
        if header.start is None:
            notes.append(f"{path.name} does not say when it starts, so the origin time is assumed")
        if header.processing and header.processing.low_hz:
            notes.append(f"{header.id} has been filtered by its agency below {header.processing.low_hz:g} Hz")
        records.append(
            Record(
                header.id,
                header.start or event.time or _UNKNOWN_START,
                given.dt_s,
                given.acceleration_m_s2,
                "m/s2",
                path,
                Header(header.site.place, header.site.elevation_m, header.orientation, hints),
                notes=tuple(notes),
            )
        )
    return records
