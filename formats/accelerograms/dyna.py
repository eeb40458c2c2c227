"""Writes ITACA's and ESM's ASCII files: header format DYNA 1.0 (55 lines) or 1.2 (64 lines)."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from typing import Literal

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.earth.geodesy import path_between
from asperity.engine.motion.accelerogram import Accelerogram, Header, Processing
from asperity.engine.motion.measures import GroundMotion
from asperity.engine.motion.oscillators import ResponseSpectrum
from asperity.engine.signal.units import G_M_S2
from asperity.formats.accelerograms.fields import scaled
from asperity.formats.atomic import write_text

Version = Literal["1.0", "1.2"]
_CREDITS = (
    *("DATA_LICENSE", "DATA_CITATION", "DATA_CREATOR", "ORIGINAL_DATA_MEDIATOR_CITATION"),
    *("ORIGINAL_DATA_MEDIATOR", "ORIGINAL_DATA_CREATOR_CITATION", "ORIGINAL_DATA_CREATOR"),
)
_LATER_KEYS = {"SENSOR_DEPTH_M", "USER5", *_CREDITS}
_CM = 100.0


@dataclass(frozen=True)
class Notes:
    version: Version
    preparation: str
    """What was found and mended in the raw record."""
    status: str


@dataclass(frozen=True)
class _Contents:
    data_type: str
    unit: str
    count: int
    peak_name: str = "PGA_CM/S^2"
    remark: str = ""


def _event_keys(header: Header) -> dict[str, object]:
    event = header.earthquake
    kind = event.magnitude_type.upper()
    return {
        "EVENT_NAME": event.name,
        "EVENT_ID": event.id,
        "EVENT_DATE_YYYYMMDD": event.time and f"{event.time:%Y%m%d}",
        "EVENT_TIME_HHMMSS": event.time and f"{event.time:%H%M%S}",
        "EVENT_LATITUDE_DEGREE": event.place and event.place.latitude_deg,
        "EVENT_LONGITUDE_DEGREE": event.place and event.place.longitude_deg,
        "EVENT_DEPTH_KM": scaled(event.depth_m, 1e-3),
        "HYPOCENTER_REFERENCE": None,
        "MAGNITUDE_W": event.magnitude if kind == "MW" else None,
        "MAGNITUDE_W_REFERENCE": None,
        "MAGNITUDE_L": event.magnitude if kind == "ML" else None,
        "MAGNITUDE_L_REFERENCE": None,
        "FOCAL_MECHANISM": None,
    }


def _station_keys(header: Header) -> dict[str, object]:
    site, epicentre = header.site, header.earthquake.place
    path = path_between(epicentre, site.place) if epicentre and site.place else None
    return {
        "NETWORK": site.network,
        "STATION_CODE": site.code,
        "STATION_NAME": site.name,
        "STATION_LATITUDE_DEGREE": site.place and site.place.latitude_deg,
        "STATION_LONGITUDE_DEGREE": site.place and site.place.longitude_deg,
        "STATION_ELEVATION_M": site.elevation_m,
        "LOCATION": header.id.split(".")[2],
        "SENSOR_DEPTH_M": site.sensor_depth_m,
        "VS30_M/S": site.vs30_m_s,
        "SITE_CLASSIFICATION_EC8": site.ec8_class,
        "MORPHOLOGIC_CLASSIFICATION": None,
        "EPICENTRAL_DISTANCE_KM": None if header.distance_m is None else round(header.distance_m / 1e3, 2),
        "EARTHQUAKE_BACKAZIMUTH_DEGREE": path and round(path.back_azimuth_deg, 1),
    }


def _own_values(header: Header) -> str:
    """What the format has no key for. The reader takes these back."""
    event, axis, processing, values = header.earthquake, header.orientation, header.processing, []
    if axis:
        values.append(f"azimuth_deg={axis.azimuth_deg:.2f} dip_deg={axis.dip_deg:.2f}")
    if event.magnitude is not None and event.magnitude_type.upper() not in ("MW", "ML"):
        values.append(f"magnitude={event.magnitude:g}/{event.magnitude_type}")
    if processing:
        values.append(
            f"initial_velocity_cm_s={_CM * processing.initial_velocity_m_s:.9g} pad_s={processing.pad_s:.9g}"
        )
    return " ".join(values)


def _header_lines(
    header: Header, series: Floats, dt_s: float, contents: _Contents, notes: Notes
) -> list[str]:
    instrument = header.instrument
    processing = header.processing or Processing()
    at = int(np.argmax(np.abs(series)))
    start = header.start and header.start + timedelta(microseconds=500)
    by_whom = {"reviewed": "manual", "set": "manual", "agency": "agency"}.get(notes.status, "automatic")
    keys = _event_keys(header) | _station_keys(header)
    keys |= {
        "DATE_TIME_FIRST_SAMPLE_YYYYMMDD_HHMMSS": start and f"{start:%Y%m%d_%H%M%S.%f}"[:-3],
        "DATE_TIME_FIRST_SAMPLE_PRECISION": start and "milliseconds",
        "SAMPLING_INTERVAL_S": f"{dt_s:.6f}" if round(dt_s, 6) == dt_s else f"{dt_s:.12f}",
        "NDATA": contents.count,
        "DURATION_S": f"{series.size * dt_s:.3f}",
        "STREAM": header.channel,
        "UNITS": contents.unit,
        "INSTRUMENT": instrument.name,
        "INSTRUMENT_ANALOG/DIGITAL": "A" if instrument.is_analogue else "D",
        "INSTRUMENTAL_FREQUENCY_HZ": instrument.frequency_hz,
        "INSTRUMENTAL_DAMPING": instrument.damping,
        "FULL_SCALE_G": scaled(instrument.full_scale_m_s2, 1 / G_M_S2),
        "N_BIT_DIGITAL_CONVERTER": None,
        contents.peak_name: _CM * float(series[at]),
        f"TIME_{contents.peak_name[:3]}_S": f"{at * dt_s:.3f}",
        "BASELINE_CORRECTION": "BASELINE REMOVED" if header.processing else "BASELINE NOT REMOVED",
        "FILTER_TYPE": processing.filter_type,
        "FILTER_ORDER": processing.order,
        "LOW_CUT_FREQUENCY_HZ": processing.low_hz,
        "HIGH_CUT_FREQUENCY_HZ": processing.high_hz,
        "LATE/NORMAL_TRIGGERED": {True: "LT", False: "NT", None: ""}[header.is_late_triggered],
        "DATABASE_VERSION": "Asperity",
        "HEADER_FORMAT": f"DYNA {notes.version}",
        "DATA_TYPE": contents.data_type,
        "PROCESSING": f"{by_whom} ({processing.description})" if header.processing else "none",
        "DATA_TIMESTAMP_YYYYMMDD_HHMMSS": None,  # Left empty, so that the same study gives the same bytes.
        **dict.fromkeys(_CREDITS),
        "USER1": _own_values(header),
        "USER2": notes.preparation,
        "USER3": contents.remark,
        "USER4": None,
        "USER5": None,
    }
    texts = {
        key: f"{v:.9g}" if isinstance(v, float) else "" if v is None else str(v) for key, v in keys.items()
    }
    wanted = (key for key in texts if notes.version == "1.2" or key not in _LATER_KEYS)
    return [f"{key}: {' '.join(texts[key].split())}" for key in wanted]


def _write(stem: Path, suffix: str, header_lines: list[str], body: Iterable[str]) -> Path:
    return write_text(stem.with_name(f"{stem.name}.{suffix}.ASC"), "\n".join([*header_lines, *body, ""]))


def _samples(series: Floats) -> Iterable[str]:
    return map("{:.8E}".format, (_CM * series).tolist())


def write_unprocessed(stem: Path, record: Accelerogram, notes: Notes) -> Path:
    series = record.acceleration_m_s2
    lines = _header_lines(
        record.header, series, record.dt_s, _Contents("ACCELERATION", "cm/s^2", series.size), notes
    )
    return _write(stem, "X.ACC", lines, _samples(series))


def write_processed(
    stem: Path, header: Header, motion: GroundMotion, spectrum: ResponseSpectrum, damping: float, notes: Notes
) -> list[Path]:
    written, count = [], motion.acceleration_m_s2.size
    for suffix, series, contents in (
        ("ACC", motion.acceleration_m_s2, _Contents("ACCELERATION", "cm/s^2", count)),
        ("VEL", motion.velocity_m_s, _Contents("VELOCITY", "cm/s", count, "PGV_CM/S")),
        ("DIS", motion.displacement_m, _Contents("DISPLACEMENT", "cm", count, "PGD_CM")),
    ):
        lines = _header_lines(header, series, motion.dt_s, contents, notes)
        written.append(_write(stem, f"C.{suffix}", lines, _samples(series)))
    processing = header.processing or Processing()
    remark = f"damping {damping:g}"
    if processing.low_hz and processing.high_hz:
        remark += f"; usable from {1 / processing.high_hz:.4g} to {1 / processing.low_hz:.4g} s"
    for suffix, values, name, unit in (
        ("SA", spectrum.sa_m_s2, "ACCELERATION", "cm/s^2"),
        ("PSA", spectrum.psa_m_s2, "PSEUDO-ACCELERATION", "cm/s^2"),
        ("PSV", spectrum.psv_m_s, "PSEUDO-VELOCITY", "cm/s"),
        ("SD", spectrum.sd_m, "DISPLACEMENT", "cm"),
    ):
        contents = _Contents(f"{name} RESPONSE SPECTRUM", unit, values.size, remark=remark)
        lines = _header_lines(header, motion.acceleration_m_s2, motion.dt_s, contents, notes)
        body = (f"{t:12.6f} {value}" for t, value in zip(spectrum.periods_s, _samples(values), strict=True))
        written.append(_write(stem, f"C.{suffix}", lines, body))
    return written
