"""Finds faults in raw samples, with or without metadata. docs/records.md gives the reason for each limit."""

from dataclasses import replace
from datetime import timedelta

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.signal.clipping import find_clipping
from asperity.engine.signal.faults import Fault, FaultKind
from asperity.engine.signal.pulses import USUAL_PERIODS_S, find_pulses
from asperity.engine.signal.record import Record, Span
from asperity.engine.signal.response import Response
from asperity.engine.signal.stretches import runs_of

_FULL_SCALE = 2**23
"""Of a 24-bit digitiser."""
_DEAD_RANGE_COUNTS = 4
_FLAT_SAMPLES = 20
_JUMP_BLOCK, _JUMP_WIDTH, _JUMP_RATIO, _MOST_JUMPS = 32, 5, 6.0, 200
_SERIOUS_JUMP = 0.25
"""Of the largest motion in the rest of the record."""
_BRIDGED_SAMPLES = 2


def _some(samples: Floats) -> Floats:
    """Enough for a median."""
    return samples[:: len(samples) // 20_000 + 1]


def are_counts(samples: Floats) -> bool:
    """Whether the samples are whole numbers, apart from those that bridge gaps."""
    some = _some(samples)
    moving = some[some != 0]
    return bool(np.sum(moving == np.rint(moving)) >= len(moving) / 2)


def _quantum(samples: Floats) -> float:
    """The digitiser's step, or for other samples a change too small to matter."""
    steps = np.abs(np.diff(np.unique(_some(samples))))
    smallest = float(steps.min()) if len(steps) else 1.0
    return (
        max(smallest if len(steps) > 8 else 1.0, 1.0)
        if are_counts(samples)
        else max(smallest, 1e-4 * steps.sum())
    )


def _activity(samples: Floats) -> float:
    return float(np.median(np.abs(np.diff(samples)))) if len(samples) > 1 else 0.0


def _constant_runs(samples: Floats) -> list[list[int]]:
    runs = runs_of(samples[1:] == samples[:-1]) + np.array([0, 1])
    return list(runs[runs[:, 1] - runs[:, 0] >= _FLAT_SAMPLES].tolist())


def _starts_abruptly(samples: Floats, quantum: float) -> bool:
    """With a jump, or with steady noise. A synthetic leaves its rest smoothly, or with its first wave."""
    early = _activity(samples[1:_FLAT_SAMPLES])
    later = _activity(samples[5 * _FLAT_SAMPLES : 10 * _FLAT_SAMPLES])
    is_steady = 2 * quantum <= early < 3 * later < 9 * early
    is_noise = is_steady and np.ptp(samples[: 10 * _FLAT_SAMPLES]) < np.ptp(samples) / 100
    return bool(is_noise or abs(samples[1] - samples[0]) > 10 * max(early, quantum))


def without_padding(record: Record) -> Record:
    """Without the constant values with which some programs fill a record out to the length asked for."""
    samples, first, stop = record.samples, 0, len(record.samples)
    if np.ptp(samples[:_FLAT_SAMPLES]) and np.ptp(samples[-_FLAT_SAMPLES:]):
        return record
    if not len(changes := np.flatnonzero(np.diff(samples))) or changes[-1] - changes[0] < _FLAT_SAMPLES:
        return record
    lead, tail, quantum = int(changes[0]) + 1, int(changes[-1]) + 1, _quantum(samples)
    if lead >= _FLAT_SAMPLES and _starts_abruptly(samples[lead - 1 :], quantum):
        first = lead
    restless = max(_activity(samples[tail - _FLAT_SAMPLES : tail]), abs(samples[tail - 1] - samples[-1]) / 3)
    if stop - tail >= _FLAT_SAMPLES and restless >= 3 * quantum:
        stop = tail
    times = (record.start + timedelta(seconds=index * record.dt_s) for index in (first - 0.5, stop - 0.5))
    return record.between(*times) or record


def _flat_stretches(record: Record, quantum: float) -> list[Fault]:
    samples, dt_s, faults = record.samples, record.dt_s, []
    for start, stop in _constant_runs(samples):
        sides = (samples[max(start - _FLAT_SAMPLES, 0) : start], samples[stop : stop + _FLAT_SAMPLES])
        if min(map(_activity, sides)) >= 2 * quantum:
            faults.append(Fault("flat", f"flat for {(stop - start) * dt_s:.3g} s", start * dt_s, stop * dt_s))
    return faults


def _jumps(samples: Floats, dt_s: float, level: float, quantum: float) -> list[Fault]:
    """Spikes and steps: changes far larger than any just before and after. An onset has its coda."""
    changes = np.abs(np.diff(samples))
    largest = np.maximum.reduceat(changes, np.arange(0, len(changes), _JUMP_BLOCK))
    padded = np.pad(largest, 2)
    contrast = largest / np.maximum(np.maximum(padded[:-4], padded[4:]), quantum)
    # Two spikes two blocks apart hide each other from that test, but not from the usual change.
    suspects = np.flatnonzero((contrast > _JUMP_RATIO) | (largest > 30 * max(np.median(largest), quantum)))
    found: dict[int, tuple[int, int]] = {}
    for block in suspects[np.argsort(-contrast[suspects])][:_MOST_JUMPS].tolist():
        at = block * _JUMP_BLOCK + int(np.argmax(changes[block * _JUMP_BLOCK :][:_JUMP_BLOCK]))
        left, right = max(at - _JUMP_WIDTH, 0), min(at + _JUMP_WIDTH + 1, len(changes))
        around = np.concatenate([changes[max(left - 48, 0) : left], changes[right : right + 48]])
        stands_out = len(around) > 16 and changes[at] > _JUMP_RATIO * max(around.max(), 2 * quantum)
        # Ground motion has passed an anti-alias filter, so it takes several samples to rise.
        is_sudden = changes[at] > 0.6 * np.ptp(samples[left : right + 1])
        if stands_out and is_sudden and not any(abs(at - other) <= _JUMP_WIDTH for other in found):
            found[at] = (left, right)
    if not found:
        return []
    motion = np.abs(samples - level)
    for left, right in found.values():
        motion[left : right + 1] = 0
    serious, faults = _SERIOUS_JUMP * motion.max(), []
    for at, (left, right) in found.items():
        stays = abs(samples[right] - samples[left]) > changes[at] / 2 and 0 < left < right < len(changes)
        fault = Fault("step", "step in the level") if stays else Fault("spike", "spike")
        is_minor = bool(changes[at] < serious)
        faults.append(replace(fault, start_s=(at + 1) * dt_s, end_s=(at + 2) * dt_s, is_minor=is_minor))
    return faults


def _breaks(record: Record) -> list[Fault]:
    harmless_s = (_BRIDGED_SAMPLES + 0.5) * record.dt_s
    spans: dict[FaultKind, tuple[Span, ...]] = {"gap": record.gaps, "overlap": record.overlaps}
    return [
        Fault(kind, f"{kind} of {span.length_s:.4g} s", span.start_s, span.end_s, span.length_s < harmless_s)
        for kind in spans
        for span in spans[kind]
    ]


def _pulse_periods_s(record: Record, response: Response | None) -> tuple[float, ...]:
    if response is None:
        instrument = record.id.rpartition(".")[2][:2].upper()
        is_broadband = instrument[1:] not in ("N", "G", "P") and instrument[:1] not in ("E", "S", "D")
        return USUAL_PERIODS_S if is_broadband and record.unit in (None, "counts") else ()
    if response.senses != 1 or not 0 < response.corner_hz < 0.2:
        return ()
    return 1 / response.corner_hz, 1.4 / response.corner_hz  # A tilt that takes time gives a longer pulse.


def find_faults(record: Record, response: Response | None = None) -> list[Fault]:
    """In order of time, which counts from the record's start."""
    samples, dt_s = record.samples, record.dt_s
    if (extent := np.ptp(samples)) == 0:
        return [Fault("dead", f"dead: every sample is {samples[0]:.9g}")]
    if extent <= _DEAD_RANGE_COUNTS and are_counts(samples):
        return [Fault("dead", f"dead: it moves by only {extent:g} counts")]
    level, quantum = float(np.median(_some(samples))), _quantum(samples)
    faults = find_clipping(samples, dt_s, level, quantum)
    # Clipping brings flat stretches, jumps and pulses with it, and a gap's bridge may be flat.
    explained = [*faults, *(breaks := _breaks(record))]
    others = _flat_stretches(record, quantum) + _jumps(samples, dt_s, level, quantum)
    others += find_pulses(samples, dt_s, _pulse_periods_s(record, response))
    faults += [f for f in others if not any(f.start_s <= e.end_s and e.start_s <= f.end_s for e in explained)]
    return sorted(faults + breaks, key=lambda fault: fault.start_s)


def level_faults(samples: Floats) -> list[Fault]:
    """Offset and drift. Filters remove both, so they matter only as signs of a sensor near its stops."""
    parts = np.array_split(_some(samples), min(20, len(samples)))
    levels = np.array([np.median(part) for part in parts])
    times = np.linspace(0, 1, len(levels))
    drift = float(np.median(np.diff(levels)) * len(levels)) if len(levels) > 1 else 0.0
    offset, wander = float(np.median(levels)), float(np.std(levels - drift * times))
    spread = float(np.median([np.std(np.diff(part)) / np.sqrt(2) for part in parts if len(part) > 1] or [0]))
    unit, faults = " counts" if (counts := are_counts(samples)) else "", []
    if abs(offset) > 10 * max(spread, abs(drift) / 10) > 0:
        is_minor = not counts or abs(offset) < _FULL_SCALE / 2
        faults.append(Fault("level", f"offset of {offset:,.7g}{unit}", is_minor=is_minor))
    if abs(drift) > 10 * max(spread, wander / 2) > 0:
        is_minor = not (counts and abs(drift) > _FULL_SCALE / 4)
        faults.append(Fault("level", f"drift of {drift:,.7g}{unit} over the record", is_minor=is_minor))
    return faults
