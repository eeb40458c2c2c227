"""What the settings ask of one recording: the study's method, and the analyst's decisions over it."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from asperity.engine.motion.schemes import Recipe
from asperity.workflow.motion.catalogue import Catalogue, Recording, Source
from asperity.workflow.motion.settings import MotionSettings
from asperity.workflow.records.codes import matches

METHOD_KEYS = (
    *("prepare.despike", "prepare.split", "prepare.least_dynamic"),
    *("processing", "band.low_hz", "band.high_hz", "spectra"),
)
DECISION_KEYS = (
    "band.components",
    "prepare.keep_spikes",
    "prepare.splits_s",
    "records.exclude",
    "records.include",
)


@dataclass(frozen=True)
class Method:
    despike: bool
    split: bool
    least_dynamic: float
    recipe: Recipe
    refilter: bool
    low_hz: float | None
    high_hz: float | None
    periods_s: tuple[float, ...]
    damping: float


def suggests_refilter(settings: MotionSettings, catalogue: Catalogue) -> bool:
    """A band that is set where there are no raw records can only be meant for the processed ones."""
    return bool(settings.band.low_hz or settings.band.high_hz) and not catalogue.has_raw_records


def method_of(settings: MotionSettings, catalogue: Catalogue) -> Method:
    prepare, processing = settings.prepare, settings.processing
    return Method(
        prepare.despike,
        prepare.split,
        prepare.least_dynamic,
        Recipe(processing.scheme, processing.taper, processing.low_roll_off, processing.high_roll_off),
        suggests_refilter(settings, catalogue) if processing.refilter is None else processing.refilter,
        settings.band.low_hz,
        settings.band.high_hz,
        tuple(settings.spectra.periods_s),
        settings.spectra.damping,
    )


def whole_name(name: str) -> str:
    """Without the #2 that marks the second event in a record."""
    return re.sub(r"#\d+$", "", name)


@dataclass(frozen=True)
class Decisions:
    """Keyed by a record's name, or by the name of a part of it."""

    corners_hz: dict[str, tuple[float | None, float | None]] = field(default_factory=dict)
    keep_spikes: tuple[str, ...] = ()
    excluded: tuple[str, ...] = ()
    included: tuple[str, ...] = ()
    splits_s: tuple[float, ...] | None = None


class _Codes:
    """A list of names and codes that can be asked about thousands of records."""

    def __init__(self, codes: Sequence[str]) -> None:
        self.codes, self.unused = [code for code in codes if "@" not in code], set(codes)
        self._named: dict[str, list[str]] = defaultdict(list)
        for code in codes:
            self._named[whole_name(code)].append(code)

    def naming(self, source: Source) -> dict[str, str]:
        """The record or parts of it that are meant, each with the code that says so; the most exact wins."""
        fitting = [code for code in self.codes if matches([code], source.channel)]
        found = {source.name: fitting[-1]} if fitting else {}
        self.unused.difference_update(fitting)
        for whole in (source.channel, source.name):
            found |= {source.name + code.removeprefix(whole): code for code in self._named.get(whole, ())}
            self.unused.difference_update(self._named.get(whole, ()))
        return found


class DecisionBook:
    def __init__(self, settings: MotionSettings) -> None:
        self._corners, self._splits_s = settings.band.components, settings.prepare.splits_s
        lists: tuple[Iterable[str], ...] = (
            self._corners,
            settings.prepare.keep_spikes,
            self._splits_s,
            settings.records.exclude,
            settings.records.include,
        )
        self._codes = {key: _Codes(list(codes)) for key, codes in zip(DECISION_KEYS, lists, strict=True)}

    def about(self, recording: Recording) -> Decisions:
        corners, keep_spikes, splits, excluded, included = (
            {name: code for source in recording for name, code in codes.naming(source).items()}
            for codes in self._codes.values()
        )
        return Decisions(
            {
                name: (self._corners[code].low_hz, self._corners[code].high_hz)
                for name, code in corners.items()
            },
            tuple(keep_spikes),
            tuple(excluded),
            tuple(included),
            next((tuple(self._splits_s[code]) for code in splits.values()), None),
        )

    def unmatched(self) -> list[str]:
        """Warnings about codes that named none of the recordings asked about."""
        return [
            f"{key} names no record of this study: {', '.join(sorted(codes.unused)[:5])}"
            for key, codes in self._codes.items()
            if codes.unused
        ]
