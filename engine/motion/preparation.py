"""From raw to uncorrected records: spikes, dynamic range, clipping, sampling, and one event to a record."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from itertools import pairwise

import numpy as np

from asperity.engine.motion.accelerogram import Accelerogram, Earthquake
from asperity.engine.motion.envelope import event_boundaries_s, starts_late
from asperity.engine.motion.measures import peak
from asperity.engine.motion.sampling import ARCHIVE_DT_S, evenly_sampled
from asperity.engine.motion.spikes import repair_spikes, smallest_step
from asperity.engine.signal.clipping import find_clipping

_NEAR_FULL_SCALE = 0.98
_SHORTEST_PART_S = 1.0
_S_WAVE_M_S = 3500.0


@dataclass(frozen=True, eq=False)
class Uncorrected:
    record: Accelerogram
    """Evenly sampled."""
    nyquist_hz: float
    """Of the raw samples."""
    step_m_s2: float
    """The smallest that the raw samples take."""
    spikes_s: tuple[float, ...] = ()
    clipped_s: tuple[float, ...] = ()
    offset_s: float = 0.0
    """Of its first sample in the raw record, from which spikes and clipping are timed too."""

    @property
    def peak_m_s2(self) -> float:
        samples = self.record.acceleration_m_s2
        return peak(samples - samples.mean())

    @property
    def dynamic(self) -> float:
        """The peak over the smallest step; zero for a channel that never moves."""
        return self.peak_m_s2 / self.step_m_s2 if self.step_m_s2 else 0.0

    @property
    def is_late_triggered(self) -> bool:
        record, stated = self.record, self.record.header.is_late_triggered
        return starts_late(record.acceleration_m_s2, record.dt_s) if stated is None else stated


def _clipping_s(record: Accelerogram, step_m_s2: float) -> tuple[float, ...]:
    samples, full_scale = record.acceleration_m_s2, record.header.instrument.full_scale_m_s2
    found = find_clipping(samples, record.dt_s, float(np.median(samples)), step_m_s2) if step_m_s2 else []
    if not found and full_scale and peak(samples) >= _NEAR_FULL_SCALE * full_scale:
        return (float(np.argmax(np.abs(samples))) * record.dt_s,)
    return tuple(fault.start_s for fault in found)


def uncorrected(raw: Accelerogram, *, despike: bool = True) -> Uncorrected:
    """A record that its agency has processed keeps its samples as they are."""
    nyquist_hz, step_m_s2 = 0.5 / raw.dt_s, smallest_step(raw.acceleration_m_s2)
    if raw.header.processing is not None:
        return Uncorrected(raw if raw.times_s is None else evenly_sampled(raw), nyquist_hz, step_m_s2)
    spikes_s: tuple[float, ...] = ()
    if despike:
        samples, at = repair_spikes(raw.acceleration_m_s2)
        spikes_s = tuple((at * raw.dt_s if raw.times_s is None else raw.times_s[at]).tolist())
        raw = replace(raw, acceleration_m_s2=samples)
    even = evenly_sampled(raw)
    clipped_s = _clipping_s(raw if raw.times_s is None else even, step_m_s2)
    return Uncorrected(even, nyquist_hz, step_m_s2, spikes_s, clipped_s)


def starts_s(components: Sequence[Accelerogram]) -> list[float]:
    """Of each component, after the earliest."""
    starts = [component.header.start for component in components]
    first = min(filter(None, starts), default=None)
    return [(start - first).total_seconds() if start and first else 0.0 for start in starts]


def find_splits_s(components: Sequence[Uncorrected]) -> list[float]:
    """Where to cut a sensor's components so that each part holds one event."""
    records = [component.record for component in components]
    if any(record.header.processing for record in records):
        return []
    samples = (record.acceleration_m_s2 for record in records)
    return event_boundaries_s(list(zip(samples, starts_s(records), strict=True)), ARCHIVE_DT_S)


def _part(whole: Uncorrected, from_s: float, to_s: float, has_event: bool) -> Uncorrected:
    record, header = whole.record, whole.record.header
    first = max(round(from_s / record.dt_s), 0)
    samples = record.acceleration_m_s2[first : round(min(to_s / record.dt_s, record.acceleration_m_s2.size))]
    header = replace(
        header,
        start=header.start and header.start + timedelta(seconds=first * record.dt_s),
        earthquake=header.earthquake if has_event else Earthquake("other event"),
        stated_distance_m=header.stated_distance_m if has_event else None,
        is_late_triggered=None if first else header.is_late_triggered,
        stated_peak_m_s2=None,
    )
    return replace(
        whole,
        record=replace(record, header=header, acceleration_m_s2=samples),
        spikes_s=tuple(time_s for time_s in whole.spikes_s if from_s <= time_s < to_s),
        clipped_s=tuple(time_s for time_s in whole.clipped_s if from_s <= time_s < to_s),
        offset_s=first * record.dt_s,
    )


def _time_of_event_s(components: Sequence[Uncorrected], offsets_s: Sequence[float]) -> float:
    """When the header's earthquake shakes the station: by its S wave, or else the strongest shaking."""
    strongest = int(np.argmax([component.peak_m_s2 for component in components]))
    record, header = components[strongest].record, components[strongest].record.header
    samples = record.acceleration_m_s2
    if header.start and header.earthquake.time and header.earthquake.time.second:
        travel_s = (header.distance_m or 0) / _S_WAVE_M_S
        arrival_s = (header.earthquake.time - header.start).total_seconds() + travel_s
        if 0 <= arrival_s <= samples.size * record.dt_s:
            return offsets_s[strongest] + arrival_s
    return offsets_s[strongest] + float(np.argmax(np.abs(samples - samples.mean()))) * record.dt_s


def split(components: Sequence[Uncorrected], splits_s: Sequence[float]) -> list[list[Uncorrected]]:
    """The components of each part. Cuts that would leave a component less than a second are passed over."""
    offsets_s = starts_s([component.record for component in components])
    ends_s = (
        at_s + c.record.dt_s * c.record.acceleration_m_s2.size
        for c, at_s in zip(components, offsets_s, strict=True)
    )
    cuts_s, last_s = [max(offsets_s)], min(ends_s)
    for time_s in sorted(splits_s):
        if cuts_s[-1] + _SHORTEST_PART_S <= time_s <= last_s - _SHORTEST_PART_S:
            cuts_s.append(time_s)
    if len(cuts_s) == 1:
        return [list(components)]
    event_s = _time_of_event_s(components, offsets_s)
    return [
        [
            _part(whole, from_s - at_s, to_s - at_s, from_s <= event_s < to_s)
            for whole, at_s in zip(components, offsets_s, strict=True)
        ]
        for from_s, to_s in pairwise([0.0, *cuts_s[1:], np.inf])
    ]
