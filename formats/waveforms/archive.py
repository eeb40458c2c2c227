"""Which files of an archive hold which channels at which times, and cuts from them."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from io import BytesIO
from pathlib import Path

import numpy as np

from asperity.engine.earth.geodesy import Place
from asperity.engine.signal.record import Record, channel_id
from asperity.formats.atomic import replacing
from asperity.formats.obspy_calls import plugin
from asperity.formats.waveforms.readers import is_named_like_waveforms, read_pieces, waveform_format

_DAY_FILE = re.compile(r"([^.]*)\.([^.]+)\.([^.]*)\.([^.]+)\.D\.([12]\d{3})\.([0-3]\d\d)")
_DAY = timedelta(days=1)
# A day's last record runs past midnight, by up to some 6,600 samples.
_SPILL, _SLOW_SPILL = timedelta(minutes=15), timedelta(hours=2)
_STEIM_RANGE = 2**28


@dataclass(frozen=True)
class Holding:
    """One channel in one file."""

    file: Path
    id: str
    start: datetime
    end: datetime
    is_miniseed: bool = True
    place: Place | None = None

    def overlaps(self, start: datetime, end: datetime) -> bool:
        return self.start < end and self.end > start


def day_holding(file: Path) -> Holding | None:
    """From the name alone, where it is an SDS archive's: NET.STA.LOC.CHA.D.YEAR.DAY."""
    if not (named := _DAY_FILE.fullmatch(file.name)):
        return None
    start = datetime(int(named[5]), 1, 1, tzinfo=UTC) + (int(named[6]) - 1) * _DAY
    spill = _SLOW_SPILL if named[4][0] in "MLVU" else _SPILL
    return Holding(file, channel_id(*named.groups()[:4]), start, start + _DAY + spill)


def holdings_in(file: Path) -> list[Holding]:
    """From the headers. Empty for a file that is not of waveforms."""
    if (name := waveform_format(file)) is None and not is_named_like_waveforms(file):
        return []
    spans: dict[str, Holding] = {}
    for piece in sorted(read_pieces(file, headers_only=True), key=lambda piece: piece.end):
        start = min(piece.start, spans[piece.id].start) if piece.id in spans else piece.start
        spans[piece.id] = Holding(file, piece.id, start, piece.end, name == "miniSEED", piece.header.place)
    return list(spans.values())


class SdsArchive:
    """YEAR/NET/STA/CHA.D/NET.STA.LOC.CHA.D.YEAR.DAY. A year is listed once, and no file is opened."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._stems: dict[int, list[Path]] = {}

    @staticmethod
    def is_at(root: Path) -> bool:
        with suppress(OSError):
            return any(map(day_holding, root.glob("[12][0-9][0-9][0-9]/*/*/*.D/*")))
        return False

    def _day_files(self, day: date) -> Iterator[Path]:
        if day.year not in self._stems:
            files = self._root.glob(f"{day.year}/*/*/*.D/*.D.{day.year}.*")
            self._stems[day.year] = sorted({file.with_suffix("") for file in files})
        return (Path(f"{stem}.{day:%j}") for stem in self._stems[day.year])

    def between(self, start: datetime, end: datetime) -> list[Holding]:
        first = (start - _SLOW_SPILL).date()
        days = (first + count * _DAY for count in range((end.date() - first).days + 1))
        files = (file for day in days for file in self._day_files(day) if file.exists())
        return [holding for holding in map(day_holding, files) if holding]


def write_cut(path: Path, pieces: Sequence[Record]) -> Path:
    """As miniSEED, with every sample as it was read."""
    from obspy import Stream, Trace, UTCDateTime

    are_counts = all(
        np.abs(piece.samples).max() < _STEIM_RANGE and np.array_equal(piece.samples, np.rint(piece.samples))
        for piece in pieces
    )
    traces = [
        Trace(
            piece.samples.astype(np.int32 if are_counts else np.float64),
            dict(zip(("network", "station", "location", "channel"), piece.id.split("."), strict=True))
            | {"starttime": UTCDateTime(piece.start), "delta": piece.dt_s},
        )
        for piece in pieces
    ]
    with replacing(path) as temporary:  # Written here, since libmseed's callback would swallow a full disk.
        plugin("waveform", "MSEED", "writeFormat")(Stream(traces), packed := BytesIO())
        temporary.write_bytes(packed.getvalue())
    return path
