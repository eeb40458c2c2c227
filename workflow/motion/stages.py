"""The stages that process the records.

`first_pass` goes through all of them once. `archive` then lays the analyst's decisions over that, and
processes again only the recordings that they touch, so that a decision costs the same in a study of any size.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial

from asperity.engine.threads import map_threads
from asperity.workflow.motion.catalogue import Catalogue, Recording, catalogue
from asperity.workflow.motion.choices import (
    DECISION_KEYS,
    METHOD_KEYS,
    DecisionBook,
    Decisions,
    Method,
    method_of,
    suggests_refilter,
)
from asperity.workflow.motion.rows import MOST_WARNINGS, Batch, Entry, Row, measure_recording
from asperity.workflow.motion.settings import MotionSettings
from asperity.workflow.motion.shelves import Shelf, Shelves
from asperity.workflow.stage import Context, stage


@dataclass(frozen=True, eq=False)
class Archive:
    catalogue: Catalogue
    method: Method
    batches: list[Batch]

    @cached_property
    def recordings(self) -> Shelves[Recording]:
        return Shelves(self.catalogue.shelves)

    @cached_property
    def entries(self) -> Shelves[Entry]:
        return Shelves([batch.entries for batch in self.batches])

    def rows(self) -> Iterator[Row]:
        return (row for batch in self.batches for row in batch.rows())

    @property
    def used(self) -> int:
        return sum(batch.used for batch in self.batches)

    @property
    def reviewed(self) -> int:
        return sum(batch.reviewed for batch in self.batches)

    @property
    def largest_pga_m_s2(self) -> float:
        return max(batch.largest_pga_m_s2 for batch in self.batches)


def _placed(found: Catalogue) -> Iterator[tuple[int, Shelf[Recording]]]:
    """Each shelf, after the place in the catalogue of its first recording."""
    first = 0
    for shelf in found.shelves:
        yield first, shelf
        first += shelf.count


@stage("Processing the records", settings=METHOD_KEYS, needs=(catalogue,))
def first_pass(context: Context[MotionSettings]) -> Archive:
    found, band = context.result(catalogue), context.settings.band
    method, total = method_of(context.settings, found), sum(shelf.count for shelf in found.shelves)
    context.choose("processing.refilter", suggests_refilter(context.settings, found))

    def batch(first: int, shelf: Shelf[Recording]) -> Batch:
        measured = map_threads(
            lambda item: measure_recording(item[1], item[0], found.reading, method, Decisions()),
            list(enumerate(shelf.items(), first)),
            progress=lambda fraction: context.progress((first + fraction * shelf.count) / total),
        )
        return Batch.of(measured)

    batches = [
        context.remember(("motion batch", first, shelf, found.reading, method), partial(batch, first, shelf))
        for first, shelf in _placed(found)
    ]
    has_processed = any(source.is_processed for one in Shelves(found.shelves) for source in one)
    if (band.low_hz or band.high_hz) and has_processed and context.settings.processing.refilter is None:
        context.warn(
            "The band is applied to records that their agency has already processed"
            if method.refilter
            else "Records that their agency has processed keep its band; processing.refilter gives them yours"
        )
    return Archive(found, method, batches)


def _report(context: Context[MotionSettings], batches: list[Batch]) -> None:
    for batch in batches:
        context.remarks.excluded.extend(batch.excluded)
    warnings = [text for batch in batches for text in batch.warnings][:MOST_WARNINGS]
    context.remarks.warnings.extend(warnings)
    if more := sum(batch.warning_count for batch in batches) - len(warnings):
        context.warn(f"{more} more remarks on single records are not listed; see the flatfile's flags")
    if not any(batch.used for batch in batches):
        context.warn("No record is left to measure")


@stage("Applying your decisions", settings=DECISION_KEYS, needs=(first_pass,))
def archive(context: Context[MotionSettings]) -> Archive:
    plain, book = context.result(first_pass), DecisionBook(context.settings)
    reading, method, undecided = plain.catalogue.reading, plain.method, Decisions()

    def revised(batch: Batch, first: int, decided: list[tuple[int, Recording, Decisions]]) -> Batch:
        measured = batch.measured.items()
        for place, recording, decisions in decided:
            context.progress(place / len(plain.recordings))
            arguments = (recording, place, reading, method, decisions)
            work = partial(measure_recording, *arguments)
            measured[place - first] = context.remember(("motion recording", arguments), work)
        return Batch.of(measured)

    batches = []
    for batch, (first, shelf) in zip(plain.batches, _placed(plain.catalogue), strict=True):
        context.progress(first / len(plain.recordings))
        asked = ((place, one, book.about(one)) for place, one in enumerate(shelf.items(), first))
        if decided := [item for item in asked if item[2] != undecided]:
            depends_on = (
                "motion decisions",
                first,
                shelf,
                reading,
                method,
                [(place, d) for place, _, d in decided],
            )
            batch = context.remember(depends_on, partial(revised, batch, first, decided))
        batches.append(batch)
    _report(context, batches)
    context.remarks.warnings.extend(book.unmatched())
    return Archive(plain.catalogue, method, batches)
