"""Recognises a waveform file by its contents, and reads it with the right reader."""

import re
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from functools import cache
from pathlib import Path

import numpy as np

from asperity.engine import limits
from asperity.engine.errors import InputError, blaming
from asperity.engine.signal.joining import join, same_rate
from asperity.engine.signal.record import Record
from asperity.formats.isola.records import is_four_column, read_four_column
from asperity.formats.plugins import plugins_in
from asperity.formats.text import read_bytes
from asperity.formats.waveforms import obspy_formats
from asperity.formats.waveforms.packed import is_gzipped, unpacked
from asperity.formats.waveforms.plugged import Reader, plugged_reader

_HEAD_BYTES = 1024
_WAVEFORM_NAME = re.compile(r"\.(m(ini)?seed|msd?|sac|gcf|gse2?|[bhesl][hn][zne12]|d\.\d{4}\.\d{3})$", re.I)


@cache
def _further_readers() -> tuple[Reader, ...]:
    from asperity.formats.accelerograms import readers as accelerograms

    own = (
        Reader("ISOLA four-column", is_four_column, read_four_column),
        Reader("strong-motion", accelerograms.is_agency_file, accelerograms.read_waveforms),
    )
    return (*own, *map(plugged_reader, plugins_in("readers")))


def _format_of(path: Path) -> Reader | str | None:
    head = read_bytes(path, _HEAD_BYTES)
    return (
        obspy_formats.common_format(head)
        or next((reader for reader in _further_readers() if reader.recognises(path)), None)
        or obspy_formats.rare_format(path, head)
    )


def waveform_format(path: Path) -> str | None:
    if is_gzipped(read_bytes(path, _HEAD_BYTES)):
        with suppress(InputError), unpacked(path) as copy:
            return _format_name(copy)
    return _format_name(path)


def _format_name(path: Path) -> str | None:
    found = _format_of(path)
    return found.name if isinstance(found, Reader) else "miniSEED" if found == "MSEED" else found


def is_named_like_waveforms(path: Path) -> bool:
    return bool(_WAVEFORM_NAME.search(path.name.removesuffix(".gz")))


def read_pieces(
    path: Path,
    *,
    headers_only: bool = False,
    between: tuple[datetime, datetime] | None = None,
    only: str | None = None,
) -> list[Record]:
    """Each unbroken run of samples in a file, or those of the channel `only`.

    With `headers_only`, nothing is right of the samples but their count.
    """
    if is_gzipped(read_bytes(path, _HEAD_BYTES)):
        with unpacked(path) as copy:
            return [replace(piece, file=path) for piece in _read(copy, headers_only, between, only)]
    return _read(path, headers_only, between, only)


def _read(
    path: Path, headers_only: bool, between: tuple[datetime, datetime] | None, only: str | None
) -> list[Record]:
    found = _format_of(path)
    if found is None:
        raise InputError(
            "is empty"
            if path.stat().st_size == 0
            else "is damaged, or in no waveform format that can be read",
            "Replace it with a sound copy, or take it out of the inputs",
            file=path,
        )
    with blaming(path):
        limits.RECORD_FILE_BYTES.check(path.stat().st_size, "Split the file")
    if isinstance(found, Reader):
        pieces = found.read(path)
    else:
        pieces = obspy_formats.read(path, found, headers_only=headers_only, between=between, only=only)
    pieces = [piece for piece in pieces if only in (None, piece.id)]
    if headers_only:
        return [replace(piece, samples=np.broadcast_to(0.0, len(piece.samples))) for piece in pieces]
    if between is None:
        return pieces
    parts = (part for piece in pieces if (part := piece.between(*between)))
    return [replace(part, samples=part.samples.copy()) for part in parts]  # A view would keep the whole day.


def channel_groups(pieces: Iterable[Record]) -> list[list[Record]]:
    """A group for each id and sampling rate, by id and then from the fastest rate to the slowest."""
    groups: dict[str, list[list[Record]]] = defaultdict(list)
    for piece in pieces:
        alike = (g for g in groups[piece.id] if same_rate(g[0], piece) and g[0].unit == piece.unit)
        if (group := next(alike, None)) is None:
            groups[piece.id].append([piece])
        else:
            group.append(piece)
    return sorted((g for same_id in groups.values() for g in same_id), key=lambda g: (g[0].id, g[0].dt_s))


def join_channels(pieces: Iterable[Record]) -> list[Record]:
    return [join(group) for group in channel_groups(pieces)]
