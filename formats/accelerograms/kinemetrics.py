"""Kinemetrics EVT files, unpacked by ObsPy and scaled by their own full scale and sensitivity."""

from datetime import UTC
from pathlib import Path
from typing import Any

import numpy as np

from asperity.engine.motion.accelerogram import Accelerogram, Header, Instrument, Site
from asperity.engine.signal.units import G_M_S2
from asperity.formats.accelerograms import fields
from asperity.formats.obspy_calls import plugin, reading
from asperity.formats.text import read_bytes

_FULL_SCALE_COUNTS = 2**23
_LOWEST_ACCELEROMETER_HZ = 10.0


def recognises(path: Path) -> bool:
    head = read_bytes(path, 19)
    return head[:1] == b"K" and head[16:] == b"KMI"


def _channel(trace: Any, number: int, count: int) -> Accelerogram:
    settings = trace.stats.kinemetrics_evt
    full_scale_m_s2 = G_M_S2 * float(settings.chan_fullscale) / float(settings.chan_sensitivity)
    name = str(settings.chan_id).strip()
    orientation = None if name.isdecimal() else fields.orientation_named(name)
    place = fields.place_of(round(settings.latitude, 6), round(settings.longitude, 6))
    header = Header(
        Site(
            "", str(settings.stnid).strip().upper(), str(settings.comment), place, float(settings.elevation)
        ),
        fields.channel_for(orientation, name or str(number % 3 + 1)),
        f"{number // 3:02d}" if count > 3 else "",
        orientation,
        trace.stats.starttime.datetime.replace(tzinfo=UTC),
        instrument=Instrument(
            f"Kinemetrics {settings.instrument}",
            frequency_hz=fields.positive(float(settings.chan_natfreq)),
            damping=fields.positive(round(float(settings.chan_damping), 4)),
            full_scale_m_s2=abs(full_scale_m_s2),
        ),
    )
    warnings = []
    if settings.chan_gain not in (0, 1):
        warnings.append(f"its header's gain of {settings.chan_gain} is taken to be part of its sensitivity")
    if 0 < settings.chan_natfreq < _LOWEST_ACCELEROMETER_HZ:
        warnings.append(
            f"a sensor with a natural frequency of {settings.chan_natfreq:g} Hz is no accelerometer"
        )
    samples = np.asarray(trace.data, dtype=np.float64) * (full_scale_m_s2 / _FULL_SCALE_COUNTS)
    return Accelerogram(header, samples, float(trace.stats.delta), warnings=tuple(warnings))


def read(path: Path) -> list[Accelerogram]:
    with reading(path, "Kinemetrics EVT"):
        stream = plugin("waveform", "KINEMETRICS_EVT", "readFormat")(str(path))
        return [_channel(trace, number, len(stream)) for number, trace in enumerate(stream)]
