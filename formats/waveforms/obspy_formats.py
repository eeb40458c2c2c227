"""The waveform formats that ObsPy reads, but for its pickles, which can run code."""

import re
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from asperity.engine import limits
from asperity.engine.errors import InputError, blaming
from asperity.engine.signal.record import Header, Record, channel_id
from asperity.formats.obspy_calls import plugin, reading
from asperity.formats.text import read_head
from asperity.formats.waveforms import sac

_MINISEED = re.compile(rb"[\d \x00]{6}[DRQM][ \x00][\x20-\x7e\x00]{12}")
_FULL_SEED = re.compile(rb"\d{6}V")
_TEXT_SIGNS = {
    "GSE2": r"^WID2 ",
    "GSE1": r"^WID1 ",
    "SLIST": r"\ATIMESERIES .*SLIST",
    "TSPAIR": r"\ATIMESERIES .*TSPAIR",
    "SH_ASC": r"\ADELTA:",
    "Q": r"\A43981",
    "KNET": r"\AOrigin Time",
    "SACXY": r"\A(?:(?: +\S+){5} *\n){14}(?: +-?\d+){5} *\n",
    "CSS": r"\A.{283}$",
    "NNSA_KB_CORE": r"\A.{287}$",
}
_WITH_SIGNATURE = ("SEISAN", "KINEMETRICS_EVT", "REFTEK130", "SEG2", "Y", "WAV", "AH", "PDAS", "DMX")
# Almost any bytes may pass the tests of these, so they must also read.
_WITHOUT_SIGNATURE = ("GCF", "SEGY", "SU", "WIN", "RG16", "CYBERSHAKE", "ALSEP_PSE", "ALSEP_WTN", "ALSEP_WTH")
_NOT_WAVEFORMS = (b"\x89PNG", b"\xff\xd8\xff", b"%PDF", b"PK\x03\x04", b"\x89HDF", b"CDF", b"\x93NUMPY")
_COMPONENT_WORDS = {"NORTH": "N", "EAST": "E", "UP": "Z", "VERT": "Z", "VERTICAL": "Z", "RADIAL": "R"}
_COMPONENT_WORDS |= {"TRANS": "T", "TRANSVER": "T", "TANGENT": "T"}
_DAMAGE = re.compile(r"not enough|unexpected end|corrupt|skip|integrity|exceeds|not a (valid )?.*seed", re.I)


def common_format(head: bytes) -> str | None:
    """miniSEED and SAC, from the first kilobyte alone."""
    return "MSEED" if _MINISEED.match(head) else "SAC" if sac.is_sac(head) else None


def rare_format(path: Path, head: bytes) -> str | None:
    if _FULL_SEED.match(head):
        candidates = ["MSEED"] if _holds_data_records(path) else []
    elif text := read_head(path):
        candidates = [name for name, sign in _TEXT_SIGNS.items() if re.search(sign, text, re.MULTILINE)]
    else:
        candidates = (
            [*_WITH_SIGNATURE, *_WITHOUT_SIGNATURE] if head and not head.startswith(_NOT_WAVEFORMS) else []
        )
    for name in candidates:
        with suppress(InputError), reading(path, name):
            if not plugin("waveform", name, "isFormat")(str(path)):
                continue
            if name not in _WITHOUT_SIGNATURE or read(path, name, headers_only=True, between=None, only=None):
                return name
    return None


def _holds_data_records(path: Path) -> bool:
    """A SEED volume ends in data records unless it is dataless."""
    with path.open("rb") as stream:
        stream.seek(max(path.stat().st_size // 256 - 256, 0) * 256)
        tail = stream.read()
    return any(re.match(rb"\d{6}[DRQM] ", tail[at : at + 8]) for at in range(0, len(tail), 256))


def _component(channel: str, header: Header, path: Path) -> str:
    """A channel's code where the file gives a word, an azimuth or nothing: EAST, 090."""
    if (word := channel.strip().upper()) and not (word.isdecimal() and len(word) > 1):
        return _COMPONENT_WORDS.get(word, channel)
    if axis := header.orientation:
        return "Z" if abs(axis.dip_deg) > 45 else "1" if axis.azimuth_deg % 180 < 90 else "2"
    named = re.search(r"(?i)[._-]([a-z]{2})?([znert12])(\.sac)?$", path.name)
    return (named[1] or "").upper() + named[2].upper() if named and not word else word


def _id_of(stats: Any, header: Header, path: Path) -> str:
    station = stats.station.strip() or re.split(r"[._]", path.name)[0]
    return channel_id(stats.network, station, stats.location, _component(stats.channel, header, path))


def _record(trace: Any, format_name: str, path: Path, notes: tuple[str, ...]) -> Record:
    stats = trace.stats
    with blaming(path):
        limits.SAMPLES.check(stats.npts, "Cut the file to a shorter time")
    start, dt_s = stats.starttime.datetime.replace(tzinfo=UTC), float(stats.delta)
    header, unit = Header(), None
    samples = (
        np.asarray(trace.data, dtype=np.float64) if len(trace.data) else np.broadcast_to(0.0, stats.npts)
    )
    if "sac" in stats:
        dt_s = sac.exact_step_s(float(stats.sac.delta))
        header, unit = sac.header_of(stats.sac, start), sac.UNITS_BY_IDEP.get(stats.sac.get("idep"))
    elif format_name == "KNET":
        samples, unit = samples * stats.calib, "m/s2"
    record = Record(_id_of(stats, header, path), start, dt_s, samples, unit, path, header, notes=notes)
    if not (1e-7 < dt_s < 1e5 and 1800 < start.year <= record.end.year < 2300):
        raise ValueError(f"its header gives a step of {dt_s:g} s from the year {start.year}")
    return record


def read(
    path: Path,
    format_name: str,
    *,
    headers_only: bool,
    between: tuple[datetime, datetime] | None,
    only: str | None,
) -> list[Record]:
    from obspy import UTCDateTime

    options: dict[str, Any] = {"headonly": headers_only}
    is_cut = format_name == "MSEED" and between is not None
    if is_cut and between:  # Spares unpacking the rest of a day's file.
        options |= {"starttime": UTCDateTime(between[0]), "endtime": UTCDateTime(between[1])}
        if only and re.fullmatch(r"\w*\.\w+\.\w*\.\w+", only) and "_" not in only:
            options["sourcename"] = "*." + only.rpartition(".")[2]
    with reading(path, "miniSEED" if format_name == "MSEED" else format_name) as caught:
        stream = plugin("waveform", format_name, "readFormat")(str(path), **options)
        damaged = any(_DAMAGE.search(str(warning.message)) for warning in caught)
        if format_name == "MSEED" and len(stream):
            damaged |= path.stat().st_size % min(trace.stats.mseed.record_length for trace in stream) > 0
        notes = (f"{path.name} is cut short or damaged; only its sound parts are read",) if damaged else ()
        # Logs and other state-of-health channels hold text, or have no rate.
        series = [t for t in stream if t.stats.npts and t.stats.sampling_rate and t.data.dtype.kind in "iuf"]
        if not (is_cut or any(trace.stats.npts for trace in stream)):
            raise ValueError("it holds no samples")
        return [_record(trace, format_name, path, notes) for trace in series]
