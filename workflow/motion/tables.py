"""The archive as a flatfile, and as the records of summary.json."""

from collections.abc import Callable, Iterator
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

from asperity.engine.motion.measures import Measures
from asperity.formats.tables import write_table
from asperity.workflow.motion.rows import Row
from asperity.workflow.motion.stages import Archive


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
    return own | {name: row.rotated and getattr(row.rotated, name).tolist() for name in _ROTATED}


def summary_records(archive: Archive) -> Iterator[dict[str, Any]]:
    for row in archive.rows():
        yield {
            **{name: _COLUMNS[name](row) for name in ("id", "file", "low_hz", "high_hz")},
            **asdict(row.measures),
            "periods_s": row.spectrum.periods_s.tolist(),
            **_spectra(row),
            "usable": row.usable,
            **{name: _COLUMNS[name](row) for name in ("name", "status", "uncorrected_peak_m_s2")},
            "flags": row.flags,
        }


def write_flatfile(archive: Archive, path: Path) -> Path:
    """A row for each component."""
    periods_s, damping = archive.method.periods_s, archive.method.damping
    header = [*_COLUMNS, *(field.name for field in fields(Measures)), "damping"]
    header += (f"{name}_T{period_s:g}" for name in _FLATFILE_SPECTRA for period_s in periods_s)

    def cells(row: Row) -> list[object]:
        spectra = _spectra(row)
        ordinates = (
            value for name in _FLATFILE_SPECTRA for value in spectra[name] or [None] * len(periods_s)
        )
        return [
            *(value(row) for value in _COLUMNS.values()),
            *vars(row.measures).values(),
            damping,
            *ordinates,
        ]

    return write_table(path, header, map(cells, archive.rows()))


def write_spectra(archive: Archive, path: Path) -> Path:
    """A row for each component and period, with the ordinates outside the usable band marked."""

    def cells(row: Row) -> Iterator[tuple[object, ...]]:
        periods_s = row.spectrum.periods_s.tolist()
        columns = (values or [None] * len(periods_s) for values in _spectra(row).values())
        return ((row.id, *values) for values in zip(periods_s, map(int, row.usable), *columns, strict=True))

    header = ("id", "period_s", "usable", *_SPECTRA, *_ROTATED)
    return write_table(path, header, (line for row in archive.rows() for line in cells(row)))
