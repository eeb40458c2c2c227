"""A study at one moment: its settings, and those results that are current for them."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, cast

from asperity.engine.errors import InputError
from asperity.workflow.settings import Settings, value_at
from asperity.workflow.stage import Exclusion, Outcome, Result, Stage


@dataclass(frozen=True, eq=False)
class Snapshot(Generic[Settings]):
    """Screens, reports and exporters read this alone, so nothing stale can be shown as current."""

    folder: Path
    settings: Settings
    stages: tuple[Stage[Any], ...]
    """Those that apply, in the order in which they run."""
    outcomes: dict[str, Outcome]
    fingerprint: str
    """Of every setting and every input's contents."""

    @property
    def pending(self) -> list[Stage[Any]]:
        return [stage for stage in self.stages if stage.name not in self.outcomes]

    def has(self, stage: Stage[Any]) -> bool:
        return stage.name in self.outcomes

    def optional(self, stage: Stage[Result]) -> Result | None:
        return self.result(stage) if self.has(stage) else None

    def result(self, stage: Stage[Result]) -> Result:
        if not self.has(stage):
            raise InputError(
                f"the study has no result of its {stage.name.replace('_', ' ')} stage",
                "Check that the settings ask for it, and run the study",
                file=self.folder,
            )
        return cast(Result, self.outcomes[stage.name].result)

    def suggested(self, key: str) -> Any:
        """What the data suggest for a setting, or None if no current stage has said."""
        found = (outcome.remarks.suggested.get(key) for outcome in reversed(self.outcomes.values()))
        return next((value for value in found if value is not None), None)

    def used(self, key: str) -> Any:
        """The user's value, or else the suggested one."""
        given = value_at(self.settings, key)
        return self.suggested(key) if given is None else given

    @property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys(text for done in self.outcomes.values() for text in done.remarks.warnings))

    @property
    def excluded(self) -> list[Exclusion]:
        return list(dict.fromkeys(item for done in self.outcomes.values() for item in done.remarks.excluded))
