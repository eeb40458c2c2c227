"""The archive as a flatfile, and as the records of summary.json."""

from collections.abc import Callable, Iterator
from dataclasses import fields
from functools import partial
from io import StringIO
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from asperity.engine.motion.measures import Measures
from asperity.formats.atomic import replacing
from asperity.formats.tables import write_rows, write_table
from asperity.workflow.cache import FOLDER_NAME, Cache
from asperity.workflow.motion.rows import Batch, Row
from asperity.workflow.motion.settings import MotionSettings
from asperity.workflow.motion.stages import archive
from asperity.workflow.results import json_line
from asperity.workflow.snapshot import Snapshot


def _km(length_m: float | None) -> float | None:
    return None if length_m is None else length_m / 1e3


_COLUMNS: dict[str, Callable[[Row], object]] = {
    "id": lambda row: row.id,
    "name": lambda row: row.name,
    "file": lambda row: row.file,
    "event": lambda row: row.header.earthquake.name or row.header.earthquake.id,
    "event_time": lambda row: row.header.earthquake.time,
    "event_latitude": lambda row: (place := row.header.earthquake.place) and place.latitude_deg,
    "event_longitude": lambda row: (place := row.header.earthquake.place) and place.longitude_deg,
    "event_depth_km": lambda row: _km(row.header.earthquake.depth_m),
    "magnitude": lambda row: row.header.earthquake.magnitude,
    "magnitude_type": lambda row: row.header.earthquake.magnitude_type,
    "network": lambda row: row.header.site.network,
    "station": lambda row: row.header.site.code,
    "station_name": lambda row: row.header.site.name,
    "station_latitude": lambda row: (place := row.header.site.place) and place.latitude_deg,
    "station_longitude": lambda row: (place := row.header.site.place) and place.longitude_deg,
    "elevation_m": lambda row: row.header.site.elevation_m,
    "vs30_m_s": lambda row: row.header.site.vs30_m_s,
    "ec8_class": lambda row: row.header.site.ec8_class,
    "epicentral_distance_km": lambda row: _km(row.header.distance_m),
    "channel": lambda row: row.header.channel,
    "azimuth_deg": lambda row: (axis := row.header.orientation) and axis.azimuth_deg,
    "dip_deg": lambda row: (axis := row.header.orientation) and axis.dip_deg,
    "instrument": lambda row: "analogue" if row.header.instrument.is_analogue else "digital",
    "status": lambda row: row.status,
    "flags": lambda row: " ".join(row.flags),
    "low_hz": lambda row: row.processing.low_hz,
    "high_hz": lambda row: row.processing.high_hz,
    "shortest_usable_period_s": lambda row: (high_hz := row.processing.high_hz) and 1 / high_hz,
    "longest_usable_period_s": lambda row: (low_hz := row.processing.low_hz) and 1 / low_hz,
    "processing": lambda row: row.processing.description,
    "uncorrected_peak_m_s2": lambda row: row.uncorrected_peak_m_s2,
}
_SPECTRA = ("sa_m_s2", "psa_m_s2", "psv_m_s", "sd_m")
_ROTATED = ("rotd50_m_s2", "rotd100_m_s2")
_FLATFILE_SPECTRA = ("sa_m_s2", "psa_m_s2", *_ROTATED)


def _spectra(row: Row) -> dict[str, list[float] | None]:
    own = {name: getattr(row.spectrum, name).tolist() for name in _SPECTRA}
    return own | {name: getattr(row.rotated, name).tolist() if row.rotated else None for name in _ROTATED}


def _summary_line(row: Row) -> str:
    return json_line(
        {
            **{name: _COLUMNS[name](row) for name in ("id", "file", "low_hz", "high_hz")},
            **vars(row.measures),
            "periods_s": row.spectrum.periods_s.tolist(),
            **_spectra(row),
            "usable": row.usable,
            **{name: _COLUMNS[name](row) for name in ("name", "status", "uncorrected_peak_m_s2")},
            "flags": row.flags,
        }
    )


def _flatfile_cells(row: Row, damping: float) -> list[object]:
    spectra, blank = _spectra(row), [None] * row.spectrum.periods_s.size
    ordinates = (value for name in _FLATFILE_SPECTRA for value in spectra[name] or blank)
    return [*(value(row) for value in _COLUMNS.values()), *vars(row.measures).values(), damping, *ordinates]


def _texts(
    snapshot: Snapshot[MotionSettings], label: str, write: Callable[[list[Row]], str]
) -> Iterator[str]:
    """A text for each batch. They are remembered, so that one decision does not format every record again."""
    found, cache = snapshot.result(archive), Cache(snapshot.folder / FOLDER_NAME)

    def packed(batch: Batch) -> NDArray[np.uint8]:
        return np.frombuffer(write(batch.rows()).encode(errors="replace"), np.uint8)

    for batch in found.batches:
        yield cache.remember((label, batch.measured, found.method), partial(packed, batch)).tobytes().decode()


def summary_lines(snapshot: Snapshot[MotionSettings]) -> Iterator[str]:
    texts = _texts(snapshot, "motion summary", lambda rows: "\n".join(map(_summary_line, rows)))
    return (line for text in texts for line in text.split("\n") if line)


def write_flatfile(snapshot: Snapshot[MotionSettings], path: Path) -> list[Path]:
    """A row for each component."""
    method = snapshot.result(archive).method
    header = [*_COLUMNS, *(field.name for field in fields(Measures)), "damping"]
    header += (f"{name}_T{period_s:g}" for name in _FLATFILE_SPECTRA for period_s in method.periods_s)

    def as_csv(rows: list[Row]) -> str:
        write_rows(text := StringIO(), (_flatfile_cells(row, method.damping) for row in rows))
        return text.getvalue()

    with replacing(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as stream:
        write_rows(stream, [header])
        stream.writelines(_texts(snapshot, "motion flatfile", as_csv))
    return [path]


def write_spectra(snapshot: Snapshot[MotionSettings], path: Path) -> list[Path]:
    """A row for each component and period, with the ordinates outside the usable band marked."""

    def cells(row: Row) -> Iterator[tuple[object, ...]]:
        periods_s = row.spectrum.periods_s.tolist()
        blank = [None] * len(periods_s)
        columns = (values or blank for values in _spectra(row).values())
        return ((row.id, *values) for values in zip(periods_s, map(int, row.usable), *columns, strict=True))

    header = ("id", "period_s", "usable", *_SPECTRA, *_ROTATED)
    return [
        write_table(path, header, (line for row in snapshot.result(archive).rows() for line in cells(row)))
    ]
