"""How a kind of study lays itself out. `tui/<kind>/pages.py` defines one `Layout` as `LAYOUT`."""

import importlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from rich.console import RenderableType

from asperity.tui.views.view import StudyView
from asperity.workflow.kinds import check_kind
from asperity.workflow.snapshot import Snapshot
from asperity.workflow.stage import Stage


def _always(settings: Any) -> bool:
    return True


@dataclass(frozen=True, eq=False)
class Page:
    """An entry in the list of stages."""

    title: str
    """At most 9 characters."""
    stages: tuple[Stage[Any], ...]
    """Those whose state and warnings it shows."""
    views: tuple[Callable[[], StudyView[Any]], ...]
    """`tab` steps through them."""
    settings: tuple[str, ...] = ()
    """Keys or tables shown and edited here; by default those that its stages read."""
    visible: Callable[[Any], bool] = _always
    """Given the settings; false for the pages of a method that was not chosen."""

    @property
    def setting_keys(self) -> tuple[str, ...]:
        return self.settings or tuple(key for stage in self.stages for key in stage.settings)


@dataclass(frozen=True)
class Layout:
    pages: tuple[Page, ...]
    headline: Callable[[Snapshot[Any]], str]
    """The answer in at most 50 characters, or "" if the snapshot has none."""
    report: Callable[[Snapshot[Any], int], Iterable[RenderableType]]
    """What `asperity show` prints of a finished study, for a width."""
    home_page: str = "Results"
    """Where a finished study opens."""


def load_layout(kind: str) -> Layout:
    layout: Layout = importlib.import_module(f"asperity.tui.{check_kind(kind)}.pages").LAYOUT
    return layout
