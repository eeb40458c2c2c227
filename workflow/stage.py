"""A stage: the settings that it reads, the stages that it needs, and one function."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from types import SimpleNamespace
from typing import Any, Generic, TypeVar, cast

from asperity.workflow.cache import Cache
from asperity.workflow.input_files import ContentDigests
from asperity.workflow.settings import Section, Settings, value_at

Result = TypeVar("Result")
Value = TypeVar("Value")


def _always(settings: Any) -> bool:
    return True


@dataclass(frozen=True, eq=False)
class Stage(Generic[Result]):
    name: str
    activity: str
    """What a waiting user is told, such as "Removing responses"."""
    function: Callable[["Context[Any]"], Result]
    settings: tuple[str, ...]
    """Dotted keys or whole tables. The function can read no others, so none is missing from the hash."""
    needs: tuple["Stage[Any]", ...]
    applies: Callable[[Any], bool]
    """False for a method that was not chosen, or a check that is switched off."""


def stage(
    activity: str,
    *,
    settings: tuple[str, ...] = (),
    needs: tuple[Stage[Any], ...] = (),
    applies: Callable[[Any], bool] = _always,
) -> Callable[[Callable[["Context[Any]"], Result]], Stage[Result]]:
    """Make a stage of a function. Its result must be storable (see `store`) and is never changed."""
    return lambda function: Stage(function.__name__, activity, function, settings, needs, applies)


@dataclass(frozen=True)
class Exclusion:
    id: str
    reason: str


@dataclass(frozen=True)
class Remarks:
    """What a stage had to say besides its result."""

    warnings: list[str] = field(default_factory=list)
    excluded: list[Exclusion] = field(default_factory=list)
    suggested: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Outcome:
    result: Any
    remarks: Remarks
    digest: str
    """Of the result. Later stages hash this, so they stay current if a re-run changes nothing."""


def _only(settings: Section, keys: tuple[str, ...]) -> SimpleNamespace:
    visible = SimpleNamespace()
    for key in keys:
        table, _, name = key.rpartition(".")
        if table not in keys:
            holder = vars(visible).setdefault(table, SimpleNamespace()) if table else visible
            setattr(holder, name, value_at(settings, key))
    return visible


class Context(Generic[Settings]):
    """All that a stage's function may see and do."""

    def __init__(
        self,
        stage: Stage[Any],
        settings: Settings,
        outcomes: Mapping[str, Outcome],
        cache: Cache,
        digests: ContentDigests,
        report: Callable[[float, str], None],
    ) -> None:
        self.settings = cast(Settings, _only(settings, stage.settings))
        self.remarks = Remarks()
        self._needed = {need: outcomes.get(need.name) for need in stage.needs}
        self._cache, self._digests, self._report = cache, digests, report
        self._activity = stage.activity

    def result(self, need: Stage[Result]) -> Result:
        result = self.optional(need)
        if result is None:
            raise LookupError(f"The stage {need.name} does not apply; ask for it with optional().")
        return result

    def optional(self, need: Stage[Result]) -> Result | None:
        """None where that stage does not apply."""
        outcome = self._needed[need]
        return None if outcome is None else cast(Result, outcome.result)

    def choose(self, key: str, suggestion: Value) -> Value:
        """The user's value, or else the suggestion, which forms show either way."""
        self.remarks.suggested[key] = suggestion
        given = value_at(self.settings, key)
        return suggestion if given is None else cast(Value, given)

    def warn(self, text: str) -> None:
        if text not in self.remarks.warnings:
            self.remarks.warnings.append(text)

    def exclude(self, id: str, reason: str) -> None:
        self.remarks.excluded.append(Exclusion(id, reason))

    def progress(self, fraction: float, activity: str = "") -> None:
        """Also the point at which a run can be cancelled. An activity, once given, stays."""
        self._activity = activity or self._activity
        self._report(fraction, self._activity)

    def file_digest(self, path: Path) -> str:
        return self._digests.of_file(path)

    def remember(self, depends_on: object, compute: Callable[[], Value]) -> Value:
        """Keep a part of the work, so that a run that was cancelled or slightly changed can resume.

        `depends_on` must hold a label and everything that `compute` reads.
        """
        return self._cache.remember(depends_on, compute)
