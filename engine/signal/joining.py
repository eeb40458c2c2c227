"""Joins the pieces of a channel, from one file or many, into one record."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from asperity.engine import limits
from asperity.engine.errors import blaming
from asperity.engine.signal.record import Record, Span
from asperity.engine.signal.stretches import runs_of


def same_rate(one: Record, other: Record) -> bool:
    """Digitisers that report their measured rate differ by parts in a million from piece to piece."""
    return abs(one.dt_s / other.dt_s - 1) < 1e-4


def join(pieces: Sequence[Record]) -> Record:
    """Pieces at one rate, each placed at its nearest sample. Samples that are not finite become gaps."""
    pieces = sorted(pieces, key=lambda piece: (piece.start, -len(piece.samples)))
    first = pieces[0]
    if len(pieces) == 1 and np.isfinite(first.samples).all():
        return first
    dt_s = first.dt_s
    offsets = [round((piece.start - first.start).total_seconds() / dt_s) for piece in pieces]
    count = max(offset + len(piece.samples) for offset, piece in zip(offsets, pieces, strict=True))
    with blaming(first.file):
        limits.SAMPLES.check(count, f"Give the files of {first.id} for a shorter time")
    limits.check_memory(20 * count, f"Joining {first.id}", "Give the files for a shorter time")
    samples, overlaps, repeated = np.full(count, np.nan), [], 0
    for offset, piece in zip(offsets, pieces, strict=True):
        place = samples[offset : offset + len(piece.samples)]
        empty = ~np.isfinite(place)
        if len(differing := np.flatnonzero(~empty & (place != piece.samples))):
            overlaps.append(Span((offset + differing[0]) * dt_s, (offset + differing[-1] + 1) * dt_s))
        else:
            repeated += len(place) - int(empty.sum())
        np.copyto(place, piece.samples, where=empty)
    holes = runs_of(~np.isfinite(samples)).tolist()
    for start, stop in holes:
        sides = [samples[index] for index in (start - 1, stop) if 0 <= index < count] or [0.0]
        samples[start:stop] = np.linspace(sides[0], sides[-1], stop - start + 2)[1:-1]
    return replace(
        first,
        samples=samples,
        gaps=tuple(Span(start * dt_s, stop * dt_s) for start, stop in holes),
        overlaps=tuple(overlaps),
        repeated_s=repeated * dt_s,
        notes=tuple(dict.fromkeys(note for piece in pieces for note in piece.notes)),
    )
