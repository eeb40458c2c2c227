"""Checks one channel, a day or so at a time, so that an archive of any length fits in memory."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

import numpy as np

from asperity.engine.signal.faults import Fault, FaultKind
from asperity.engine.signal.noise import measure_noise
from asperity.engine.signal.outline import Outline, outline_of
from asperity.engine.signal.quality import are_counts, find_faults, level_faults, without_padding
from asperity.engine.signal.record import Record
from asperity.engine.signal.response import Response
from asperity.engine.signal.units import COUNTS, UNITS
from asperity.formats.stations.metadata import Metadata
from asperity.workflow.check.health import ChannelHealth, noise_faults
from asperity.workflow.records.stations import response_of

_LONGEST_BRIDGE = timedelta(minutes=10)
_MOST_SAMPLES = 10_000_000


def stretches(pieces: Sequence[Record]) -> list[list[Record]]:
    """One channel's pieces in groups that are each joined and checked on their own."""
    first, *others = sorted(pieces, key=lambda piece: piece.start)
    groups, end = [[first]], first.end
    for piece in others:
        is_full = (piece.end - groups[-1][0].start).total_seconds() > _MOST_SAMPLES * piece.dt_s
        if piece.start > end + _LONGEST_BRIDGE or (is_full and piece.start > end - _LONGEST_BRIDGE):
            groups.append([])
        groups[-1].append(piece)
        end = max(end, piece.end)
    return groups


def usable_response(record: Record, metadata: Metadata) -> tuple[Response | None, str, list[str]]:
    """With the samples' unit, and remarks."""
    response, lack = response_of(record.id, metadata, record.start)
    is_raw = record.header.unit_is_nominal and are_counts(record.samples)
    if record.unit in UNITS and not is_raw:
        return None if record.header.unit_is_nominal else Response.flat(UNITS[record.unit]), record.unit, []
    if response is None or not are_counts(record.samples):
        lack = "its samples are not whole counts" if response else lack if metadata else "no metadata"
        unit = COUNTS if are_counts(record.samples) else "unknown unit"
        return None, unit, [f"{lack}, so its noise is not compared with Peterson's models"]
    return response, COUNTS, list(response.doubts)


def check_stretch(whole: Record, pieces: Sequence[Record], metadata: Metadata) -> ChannelHealth:
    record = without_padding(whole)
    response, unit, remarks = usable_response(record, metadata)
    faults = find_faults(record, response)
    if (padded_s := whole.duration_s - record.duration_s) > 0:
        is_minor = padded_s < whole.duration_s / 4
        faults.append(Fault("flat", f"flat for {padded_s:.4g} s at its ends (padding?)", is_minor=is_minor))
    if whole.repeated_s:
        remarks.append(f"overlap of {whole.repeated_s:.4g} s, with the same samples twice")
    noise = None
    if not any(fault.kind == "dead" for fault in faults):
        noise = measure_noise(record, response)
        faults += level_faults(record.samples) + noise_faults(noise)
    stride = len(record.samples) // 20_000 + 1
    changes = np.abs(record.samples[1::stride] - record.samples[:-1:stride])
    return ChannelHealth(
        id=record.id,
        files=tuple(dict.fromkeys(piece.file for piece in pieces)),
        start=record.start,
        end=record.end,
        rate_hz=1 / record.dt_s,
        unit=unit,
        faults=tuple(faults),
        remarks=(*record.notes, *remarks),
        outline=outline_of(record.samples, record.dt_s),
        noise=noise,
        activity=float(np.quantile(changes, 0.75)) if len(changes) else 0.0,
    )


def merged(parts: Sequence[ChannelHealth]) -> ChannelHealth:
    """Consecutive stretches as one channel. The noise and the level are those of the longest."""
    first, longest = parts[0], max(parts, key=lambda part: part.end - part.start)
    offsets_s = [(part.start - first.start).total_seconds() for part in parts]
    faults, end_s, dt_s = [], 0.0, 1 / first.rate_hz
    for part, offset_s in zip(parts, offsets_s, strict=True):
        if abs(apart_s := offset_s - end_s) > dt_s / 2:
            kind: FaultKind = "gap" if apart_s > 0 else "overlap"
            times_s = min(end_s, offset_s), max(end_s, offset_s)
            faults.append(Fault(kind, f"{kind} of {abs(apart_s):.7g} s", *times_s, apart_s < 2.5 * dt_s))
        own = (f for f in part.faults if part is longest or not (f.is_minor and not f.is_timed))
        faults += [fault.shifted(offset_s) for fault in own]
        end_s = (part.end - first.start).total_seconds() + dt_s
    outline = Outline(
        np.concatenate([part.outline.times_s + at_s for part, at_s in zip(parts, offsets_s, strict=True)]),
        np.concatenate([part.outline.lows for part in parts]),
        np.concatenate([part.outline.highs for part in parts]),
    )
    return replace(
        longest,
        files=tuple(dict.fromkeys(file for part in parts for file in part.files)),
        start=first.start,
        end=max(part.end for part in parts),
        faults=tuple(faults),
        remarks=tuple(dict.fromkeys(remark for part in parts for remark in part.remarks)),
        outline=outline,
    )
