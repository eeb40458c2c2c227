"""What the archive keeps of each component: numbers, and no series."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from asperity.engine.errors import InputError
from asperity.engine.motion.accelerogram import Header, Processing
from asperity.engine.motion.measures import Measures
from asperity.engine.motion.oscillators import ResponseSpectrum, RotatedSpectrum
from asperity.workflow.motion.catalogue import Recording
from asperity.workflow.motion.choices import Decisions, Method
from asperity.workflow.motion.components import Component, Status, prepare, rotated
from asperity.workflow.motion.loading import Reading
from asperity.workflow.motion.shelves import Shelf
from asperity.workflow.stage import Exclusion

MOST_WARNINGS = 40


@dataclass(frozen=True, eq=False)
class Row:
    name: str
    id: str
    file: str
    header: Header
    """Of the corrected record."""
    status: Status
    flags: tuple[str, ...]
    uncorrected_peak_m_s2: float
    measures: Measures
    spectrum: ResponseSpectrum
    rotated: RotatedSpectrum | None = None
    """The same for both horizontals."""

    @property
    def processing(self) -> Processing:
        return self.header.processing or Processing()

    @property
    def usable(self) -> list[bool]:
        return self.processing.usable(self.spectrum.periods_s.tolist())


@dataclass(frozen=True, slots=True)
class Entry:
    """A line of the table of records. Those that are left out have one too."""

    name: str
    id: str
    recording: int
    """Its place in the catalogue."""
    status: str
    left_out: str = ""
    event: str = ""
    magnitude: float | None = None
    distance_m: float | None = None
    flags: str = ""
    low_hz: float | None = None
    high_hz: float | None = None
    pga_m_s2: float | None = None
    pgv_m_s: float | None = None
    pgd_m: float | None = None
    arias_m_s: float | None = None
    t90_s: float | None = None

    @property
    def label(self) -> str:
        """The id without its time, for a table that shows the event beside it."""
        return re.sub(r"@(\d{8}T\d{6})?(C?)", lambda match: " C" * bool(match[2]), self.id)


@dataclass(frozen=True, eq=False)
class Measured:
    """Of one recording."""

    entries: list[Entry]
    rows: list[Row]
    warnings: list[str]


@dataclass(frozen=True, eq=False)
class Batch:
    """Of one shelf of the catalogue."""

    measured: Shelf[Measured]
    entries: Shelf[Entry]
    warnings: list[str]
    warning_count: int
    excluded: list[Exclusion]
    used: int
    reviewed: int
    largest_pga_m_s2: float

    @staticmethod
    def of(measured: Sequence[Measured]) -> "Batch":
        entries = [entry for one in measured for entry in one.entries]
        warnings = [text for one in measured for text in one.warnings]
        return Batch(
            Shelf.of(measured),
            Shelf.of(entries),
            warnings[:MOST_WARNINGS],
            len(warnings),
            [Exclusion(entry.id, entry.left_out) for entry in entries if entry.left_out],
            used=sum(not entry.left_out for entry in entries),
            reviewed=sum(entry.status == "reviewed" for entry in entries),
            largest_pga_m_s2=max(entry.pga_m_s2 or 0.0 for entry in entries),
        )

    def rows(self) -> list[Row]:
        return [row for one in self.measured.items() for row in one.rows]


def _row(component: Component) -> Row:
    prepared, corrected = component.prepared, component.corrected
    return Row(
        prepared.name,
        prepared.id,
        prepared.source.file,
        corrected.record.header,
        component.status,
        tuple(prepared.flags),
        prepared.uncorrected.peak_m_s2,
        component.measures,
        component.spectrum,
    )


def _entry(component: Component, place: int, row: Row | None, left_out: str) -> Entry:
    prepared, header = component.prepared, component.prepared.uncorrected.record.header
    about = header.earthquake.label, header.earthquake.magnitude, header.distance_m, " ".join(prepared.flags)
    if row is None:
        return Entry(prepared.name, prepared.id, place, "left out", left_out, *about)
    found, band_hz = row.measures, (row.processing.low_hz, row.processing.high_hz)
    numbers = found.pga_m_s2, found.pgv_m_s, found.pgd_m, found.arias_m_s, found.t90_s
    return Entry(prepared.name, prepared.id, place, row.status, "", *about, *band_hz, *numbers)


def _rows(components: list[Component], place: int, measured: Measured) -> Iterator[Row]:
    used: list[tuple[Component, Row]] = []
    for component in components:
        row, left_out = None, component.left_out
        try:
            if not left_out:
                used.append((component, row := _row(component)))
                measured.warnings.extend(f"{component.prepared.id}: {text}" for text in component.warnings)
        except InputError as error:
            left_out = str(error)
        measured.entries.append(_entry(component, place, row, left_out))
    method = components[0].method
    pair, spectrum = rotated([one.corrected.record for one, _ in used], method.periods_s, method.damping)
    return (replace(row, rotated=spectrum) if index in pair else row for index, (_, row) in enumerate(used))


def measure_recording(
    recording: Recording, place: int, reading: Reading, method: Method, decisions: Decisions
) -> Measured:
    try:
        events = prepare(recording, reading, method, decisions)
    except InputError as error:
        return Measured([Entry(one.name, one.id, place, "left out", str(error)) for one in recording], [], [])
    measured = Measured([], [], [])
    for event in events:
        measured.rows.extend(_rows([Component(one, method, decisions) for one in event], place, measured))
    return measured
