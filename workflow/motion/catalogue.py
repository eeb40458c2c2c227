"""The first stage: what every file holds, and which components were recorded together."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from asperity.engine.errors import InputError
from asperity.engine.motion.accelerogram import Accelerogram
from asperity.engine.motion.measures import peak
from asperity.engine.signal.record import sensor_of
from asperity.engine.wording import first_few
from asperity.formats.accelerograms.fields import NotAccelerationError
from asperity.workflow.input_files import files_under
from asperity.workflow.motion.intake import recognise
from asperity.workflow.motion.loading import Reading, load, surroundings
from asperity.workflow.motion.settings import MotionSettings
from asperity.workflow.motion.shelves import Shelf
from asperity.workflow.stage import Context, Exclusion, stage

_FILES_PER_MEMO, _RECORDINGS_PER_SHELF = 64, 16
_SAME_TRIGGER_S = 60.0


@dataclass(frozen=True, slots=True)
class Source:
    """Where one component is to be found."""

    file: str
    digest: str
    position: int
    """Among the file's channels."""
    channel: str
    """NET.STA.LOC.CHA."""
    name: str
    """The channel with its time, and C if processed. It stays the same when records are added."""
    id: str
    """The channel, or the name if the study has that channel more than once."""
    start_s: float
    """Of the recorder's first sample, or else of the event, since 1970."""
    is_processed: bool
    description: str


Recording = tuple[Source, ...]
"""The components of one sensor for one trigger."""


@dataclass(frozen=True, eq=False)
class Catalogue:
    reading: Reading
    shelves: list[Shelf[Recording]]
    has_raw_records: bool


@dataclass(frozen=True)
class _Findings:
    sources: list[Source]
    errors: list[tuple[str, str, str, int | None, str | None]]
    companions: list[str]
    unknown: list[str]


def _source(record: Accelerogram, file: Path, digest: str, position: int, kind: str) -> Source:
    header, samples = record.header, record.acceleration_m_s2
    time, processing = header.start or header.earthquake.time, header.processing
    name = header.id + (f"@{time:%Y%m%dT%H%M%S}" if time else "@") + ("C" if processing else "")
    start_s = (time.timestamp() if time else 0.0) + (processing.pad_s if processing and header.start else 0.0)
    rate = f"{1 / record.dt_s:.4g} samples/s" if record.times_s is None else "unevenly spaced"
    description = (
        f"{kind.removesuffix(' records')}, {'analogue' if header.instrument.is_analogue else 'digital'}, "
        f"{samples.size * record.dt_s:.4g} s, {rate}, peak {100 * peak(samples - samples.mean()):.4g} cm/s²"
    )
    return Source(
        str(file), digest, position, header.id, name, header.id, start_s, bool(processing), description
    )


def _survey(files: Sequence[tuple[Path, str, bool]], reading: Reading) -> _Findings:
    found = _Findings([], [], [], [])
    for file, digest, is_named in files:
        try:
            kind = recognise(file)
            if kind is None and not is_named:
                found.unknown.append(file.name)
            if not is_named and (kind is None or kind.role != "records"):
                continue
            loaded = load(file, reading)
            for position, record in enumerate(loaded.records):
                found.sources.append(
                    _source(record, file, digest, position, kind.description if kind else "")
                )
            errors = loaded.errors
        except NotAccelerationError:
            found.companions.append(file.name)
            continue
        except InputError as error:
            errors = [error]
        found.errors.extend((e.cause, e.remedy, str(file), e.line, e.channel) for e in errors)
    return found


def _tell_apart(sources: list[Source]) -> None:
    channels, seen = Counter(source.channel for source in sources), Counter[str]()
    for index, source in enumerate(sources):
        seen[source.name] += 1
        name = source.name if seen[source.name] == 1 else f"{source.name}~{seen[source.name]}"
        sources[index] = replace(
            source, name=name, id=name if channels[source.channel] > 1 else source.channel
        )


def _recordings(sources: Sequence[Source]) -> Iterator[Recording]:
    """In the order of their files. A second copy of a channel goes with the second copies of the others."""
    sensors: dict[tuple[str, bool], list[int]] = defaultdict(list)
    for index, source in enumerate(sources):
        sensors[sensor_of(source.channel), source.is_processed].append(index)
    groups: dict[tuple[int, int], list[int]] = defaultdict(list)
    for indices in sensors.values():
        indices.sort(key=lambda index: sources[index].start_s)
        first, seen = indices[0], Counter[tuple[int, str]]()
        for index in indices:
            if sources[index].start_s - sources[first].start_s > _SAME_TRIGGER_S:
                first = index
            seen[key := (first, sources[index].channel)] += 1
            groups[first, seen[key]].append(index)
    return (tuple(sources[index] for index in group) for group in sorted(map(sorted, groups.values())))


def _exclusion(error: InputError) -> Exclusion:
    """The error as it would be printed, but without the file's folder."""
    name = Path(error.file or "").name
    return Exclusion(
        error.channel or name, str(InputError(error.cause, error.remedy, file=name, line=error.line))
    )


@stage("Reading the records", settings=("inputs", "origin", "records.units", "records.dt_s"))
def catalogue(context: Context[MotionSettings]) -> Catalogue:
    reading, named = Reading.of(context.settings), set(context.settings.inputs.records)
    surroundings(reading)  # A fault in the station or event files is no one record's.
    files, found = files_under(context.settings.inputs.records), _Findings([], [], [], [])
    for start in range(0, len(files), _FILES_PER_MEMO):
        context.progress(start / len(files))
        some = [(file, context.file_digest(file), file in named) for file in files[start:][:_FILES_PER_MEMO]]
        part = context.remember(("motion files", some, reading), partial(_survey, some, reading))
        for name, items in vars(part).items():
            getattr(found, name).extend(items)
    errors = [InputError(c, r, file=file, line=line, channel=id) for c, r, file, line, id in found.errors]
    if not found.sources:
        cause = "there are no acceleration records" + (
            f" in {first_few([f.name for f in files])}" if files else ""
        )
        raise errors[0] if errors else InputError(cause, "Add their files or folders to inputs.records")
    context.remarks.excluded.extend(map(_exclusion, errors))
    if found.companions:
        context.warn(f"Not used, since they hold no acceleration series: {first_few(found.companions)}")
    if found.unknown:
        context.warn(f"Not recognised, and left out: {first_few(found.unknown)}")
    _tell_apart(found.sources)
    recordings = list(_recordings(found.sources))
    starts = range(0, len(recordings), _RECORDINGS_PER_SHELF)
    return Catalogue(
        reading,
        [Shelf.of(recordings[start : start + _RECORDINGS_PER_SHELF]) for start in starts],
        has_raw_records=not all(source.is_processed for source in found.sources),
    )
