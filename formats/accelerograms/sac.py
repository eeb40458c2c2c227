"""Writes accelerograms as SAC, in its conventional nanometres, and knows them again."""

from pathlib import Path
from typing import Any

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.motion.accelerogram import Accelerogram, Header, Processing
from asperity.engine.motion.measures import GroundMotion
from asperity.engine.rounding import to_figures
from asperity.formats.accelerograms.fields import scaled
from asperity.formats.atomic import replacing
from asperity.formats.obspy_calls import reading
from asperity.formats.text import read_bytes
from asperity.formats.waveforms.sac import HEADER_BYTES, is_sac

_MARK, _PROCESSED = "ASPERITY", "PROC"
_NM = 1e9


def _code(text: str) -> str | None:
    return text.encode("ascii", "replace").decode()[:8] or None


def _write(stem: Path, suffix: str, header: Header, series: Floats, dt_s: float, quantity: str) -> Path:
    from obspy import UTCDateTime
    from obspy.io.sac import SACTrace

    site, event, axis, processing = header.site, header.earthquake, header.orientation, header.processing
    codes = dict(zip(("knetwk", "kstnm", "khole", "kcmpnm"), map(_code, header.id.split(".")), strict=True))
    values: dict[str, Any] = codes | {
        "stla": site.place and site.place.latitude_deg,
        "stlo": site.place and site.place.longitude_deg,
        "stel": site.elevation_m,
        "stdp": site.sensor_depth_m,
        "evla": event.place and event.place.latitude_deg,
        "evlo": event.place and event.place.longitude_deg,
        "evdp": scaled(event.depth_m, 1e-3),
        "mag": event.magnitude,
        "dist": scaled(header.distance_m, 1e-3),
        "cmpaz": axis and axis.azimuth_deg,
        "cmpinc": axis and axis.dip_deg + 90,
        "kuser0": _MARK,
        "kuser1": processing and _PROCESSED,
        "kuser2": processing and _code(processing.filter_type),
        "user0": processing and processing.low_hz,
        "user1": processing and processing.high_hz,
        "user2": processing and processing.order,
        "user3": processing and _NM * processing.initial_velocity_m_s,
        "user4": processing and processing.pad_s,
    }
    trace = SACTrace(delta=dt_s, idep=quantity, data=(_NM * series).astype(np.float32))
    # With no clock, time counts from 1970 at the recorder's first sample.
    trace.reftime = UTCDateTime(header.start or -(processing.pad_s if processing else 0.0))
    trace.b = float(UTCDateTime(header.start) - trace.reftime) if header.start else 0.0
    if header.start and event.time:
        values["o"] = float(UTCDateTime(event.time) - trace.reftime)
    for name, value in values.items():
        if value is not None:
            setattr(trace, name, value)
    path = stem.with_name(f"{stem.name}.{suffix}.SAC")
    with replacing(path) as temporary, temporary.open("wb") as stream:
        trace.write(stream)
    return path


def write_unprocessed(stem: Path, record: Accelerogram) -> Path:
    return _write(stem, "X.ACC", record.header, record.acceleration_m_s2, record.dt_s, "iacc")


def write_processed(stem: Path, header: Header, motion: GroundMotion) -> list[Path]:
    return [
        _write(stem, "C.ACC", header, motion.acceleration_m_s2, motion.dt_s, "iacc"),
        _write(stem, "C.VEL", header, motion.velocity_m_s, motion.dt_s, "ivel"),
        _write(stem, "C.DIS", header, motion.displacement_m, motion.dt_s, "idisp"),
    ]


def own_processing(path: Path) -> tuple[Processing | None, bool]:
    """How the file's series was processed, and whether we wrote it. Other SAC files do not say."""
    head = read_bytes(path, HEADER_BYTES)
    if not (is_sac(head) and _MARK.encode() in head):
        return None, False
    from obspy.io.sac import SACTrace

    with reading(path, "SAC"), path.open("rb") as stream:
        trace = SACTrace.read(stream, headonly=True)
        if trace.kuser1 != _PROCESSED:
            return None, True
        low_hz, high_hz = (value and to_figures(value, 6) for value in (trace.user0, trace.user1))
        order, initial_m_s = trace.user2 and int(trace.user2), (trace.user3 or 0.0) / _NM
        return Processing(
            low_hz, high_hz, trace.kuser2 or "", order, "Asperity", initial_m_s, trace.user4 or 0.0
        ), True
