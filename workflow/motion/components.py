"""One recording from its files to corrected motion. Stages, screens and exports all come through here."""

from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cached_property
from pathlib import Path
from typing import Literal

from asperity.engine.errors import InputError
from asperity.engine.motion.accelerogram import Accelerogram, Processing
from asperity.engine.motion.corners import FourierView, Suggestion, fourier_view, suggest_corners
from asperity.engine.motion.horizontals import aligned, horizontal_pair
from asperity.engine.motion.measures import GroundMotion, Measures, measure
from asperity.engine.motion.oscillators import (
    ResponseSpectrum,
    RotatedSpectrum,
    response_spectrum,
    rotated_spectrum,
)
from asperity.engine.motion.preparation import Uncorrected, find_splits_s, split, starts_s, uncorrected
from asperity.engine.motion.schemes import as_given, process
from asperity.engine.signal.resampling import FLAT_FRACTION
from asperity.engine.wording import counted
from asperity.workflow.motion.catalogue import Recording, Source
from asperity.workflow.motion.choices import Decisions, Method
from asperity.workflow.motion.loading import Reading, load
from asperity.workflow.records.selection import BY_THE_USER

Status = Literal["suggested", "set", "agency", "reviewed"]
_LISTED_SPIKES = 3


@dataclass(frozen=True, eq=False)
class Prepared:
    """One event on one component, before any filter."""

    source: Source
    part: str
    """Such as "#2", where the file holds several events."""
    raw: Accelerogram
    uncorrected: Uncorrected
    splits_s: tuple[float, ...]
    lag_s: float
    """Of its first sample after that of the sensor's earliest component, from which splits are timed."""

    @property
    def name(self) -> str:
        return self.source.name + self.part

    @property
    def id(self) -> str:
        return self.source.id + self.part

    @cached_property
    def fourier(self) -> FourierView:
        return fourier_view(self.uncorrected)

    @cached_property
    def suggestion(self) -> Suggestion:
        return suggest_corners(self.uncorrected, self.fourier)

    @cached_property
    def flags(self) -> dict[str, str]:
        """A word for tables, and the whole story."""
        found, header, flags = self.uncorrected, self.raw.header, {}
        if self.part:
            flags["split"] = (
                f"split from a record of {len(self.splits_s) + 1} events, from {found.offset_s:g} s"
            )
        if count := len(found.spikes_s):
            times = ", ".join(f"{time_s:.2f}" for time_s in found.spikes_s[:_LISTED_SPIKES])
            flags["spikes"] = (
                f"{counted(count, 'spike')} repaired, at {times}{'…' * (count > _LISTED_SPIKES)} s"
            )
        if found.clipped_s:
            flags["clipped"] = f"clipped at {found.clipped_s[0]:.1f} s, so its peaks are too low"
        if found.is_late_triggered:
            flags["late"] = "triggered late: the first shaking is missing"
        if header.instrument.is_analogue and not (header.instrument.is_correctable or header.processing):
            flags["instrument"] = "not corrected for the instrument, whose frequency or damping is not given"
        return flags


@dataclass(frozen=True, eq=False)
class Corrected:
    record: Accelerogram
    """Its header says how it was processed."""
    motion: GroundMotion
    drifted: bool = False

    @property
    def processing(self) -> Processing:
        return self.record.header.processing or Processing()


def _raw(source: Source, reading: Reading) -> Accelerogram:
    records = load(Path(source.file), reading).records
    if source.position >= len(records) or records[source.position].header.id != source.channel:
        raise InputError("has changed since it was read", "Run the study again", file=source.file)
    return records[source.position]


def prepare(
    recording: Recording, reading: Reading, method: Method, decisions: Decisions
) -> list[list[Prepared]]:
    """For each event in the recording, its components."""
    raws = [_raw(source, reading) for source in recording]
    wholes = [
        uncorrected(raw, despike=method.despike and source.name not in decisions.keep_spikes)
        for source, raw in zip(recording, raws, strict=True)
    ]
    found_s = find_splits_s(wholes) if method.split and decisions.splits_s is None else []
    parts = split(wholes, decisions.splits_s or found_s)
    splits_s = tuple(max(one.offset_s for one in part) for part in parts[1:])
    return [
        [
            Prepared(source, f"#{number}" * bool(splits_s), raw, one, splits_s, lag_s)
            for source, raw, one, lag_s in zip(recording, raws, part, starts_s(raws), strict=True)
        ]
        for number, part in enumerate(parts, 1)
    ]


@dataclass(frozen=True, eq=False)
class Component:
    """A prepared component with the choices that apply to it."""

    prepared: Prepared
    method: Method
    decisions: Decisions

    def _is_among(self, names: tuple[str, ...]) -> bool:
        return self.prepared.name in names or self.prepared.source.name in names

    @property
    def _decided_hz(self) -> tuple[float | None, float | None] | None:
        corners_hz = self.decisions.corners_hz
        return corners_hz.get(self.prepared.name, corners_hz.get(self.prepared.source.name))

    @property
    def rejection(self) -> str:
        """What a check has against it, whether or not the analyst overrules that."""
        dynamic, least = self.prepared.uncorrected.dynamic, self.method.least_dynamic
        if dynamic < 1e-3:
            return "dead: it does not move"
        if dynamic < least and not self.prepared.source.is_processed:
            return f"low dynamic: its peak is {dynamic:.3g} times its smallest step, under {least:g}"
        return ""

    @property
    def is_excluded(self) -> bool:
        return self._is_among(self.decisions.excluded)

    @property
    def left_out(self) -> str:
        if self.is_excluded:
            return BY_THE_USER
        return "" if self._is_among(self.decisions.included) else self.rejection

    @property
    def is_filtered(self) -> bool:
        """By us."""
        return not self.prepared.source.is_processed or self.method.refilter or any(self._decided_hz or ())

    @property
    def status(self) -> Status:
        if self._decided_hz is not None:
            return "reviewed"
        if not self.is_filtered:
            return "agency"
        return "set" if self.method.low_hz and self.method.high_hz else "suggested"

    @property
    def _asked_hz(self) -> tuple[float | None, float | None]:
        low_hz, high_hz = self._decided_hz or (None, None)
        return low_hz or self.method.low_hz, high_hz or self.method.high_hz

    @property
    def corners_hz(self) -> tuple[float, float]:
        """Those of our filter. For a record left as its agency gave it, those from which to start."""
        prepared, agency = self.prepared, self.prepared.raw.header.processing
        low_hz, high_hz = self._asked_hz if self.is_filtered else (None, None)
        low_hz = low_hz or (agency and agency.low_hz) or prepared.suggestion.low_hz
        high_hz = high_hz or (agency and agency.high_hz) or prepared.suggestion.high_hz
        return low_hz, high_hz if high_hz <= self.highest_hz else round(FLAT_FRACTION * self.highest_hz, 3)

    @property
    def highest_hz(self) -> float:
        found = self.prepared.uncorrected
        return round(min(found.nyquist_hz, 0.5 / found.record.dt_s), 6)

    @property
    def warnings(self) -> list[str]:
        texts = [*self.prepared.raw.warnings, *self.prepared.flags.values()]
        if self.is_filtered and (self._asked_hz[1] or 0) > self.highest_hz:
            high_hz = self.corners_hz[1]
            texts.append(
                f"its Nyquist frequency is {self.highest_hz:g} Hz, so the band ends at {high_hz:g} Hz"
            )
        if self.corrected.drifted:
            texts.append("its displacement drifts as the agency left it, so its velocity is detrended")
        return texts

    @cached_property
    def corrected(self) -> Corrected:
        record, agency = self.prepared.uncorrected.record, self.prepared.raw.header.processing
        header, samples, dt_s = record.header, record.acceleration_m_s2, record.dt_s
        if agency and not self.is_filtered:
            return Corrected(record, *as_given(samples, dt_s, agency))
        # An agency has already corrected for the instrument.
        instrument = replace(header.instrument, damping=None) if agency else header.instrument
        motion, processing = process(samples, dt_s, *self.corners_hz, instrument, self.method.recipe)
        if agency:
            processing = replace(processing, description=f"filtered again, {processing.description}")
        header = replace(
            header,
            start=header.start and header.start + timedelta(seconds=motion.start_s),
            processing=processing,
            is_late_triggered=self.prepared.uncorrected.is_late_triggered,
        )
        return Corrected(Accelerogram(header, motion.acceleration_m_s2, dt_s), motion)

    @cached_property
    def measures(self) -> Measures:
        return measure(self.corrected.motion)

    @cached_property
    def spectrum(self) -> ResponseSpectrum:
        record, method = self.corrected.record, self.method
        return response_spectrum(record.acceleration_m_s2, record.dt_s, method.periods_s, method.damping)


def rotated(
    records: list[Accelerogram], periods_s: tuple[float, ...], damping: float
) -> tuple[list[int], RotatedSpectrum | None]:
    """Which of a sensor's corrected records are its horizontal pair, and their spectra if there is one."""
    pair = horizontal_pair([record.header for record in records])
    if not pair or records[pair[0]].dt_s != records[pair[1]].dt_s:
        return [], None
    rows = aligned([records[place] for place in pair])
    return pair, rotated_spectrum(rows, records[pair[0]].dt_s, periods_s, damping)
