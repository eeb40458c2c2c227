"""The pages, headline and report that a kind of study takes for its slip inversion."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from rich.console import RenderableType

from asperity.formats.slip_units import SlipUnits
from asperity.tui.slip.checks_view import ChecksView
from asperity.tui.slip.choices_view import ScanView, SmoothingView
from asperity.tui.slip.slip_view import SlipMapView, SnapshotsView, SourceView
from asperity.tui.views.pages import Page
from asperity.tui.views.view import StudyView
from asperity.workflow.slip.setup import SETUP_KEYS
from asperity.workflow.slip.stages import SlipStages
from asperity.workflow.snapshot import Snapshot

ViewMaker = Callable[[], StudyView[Any]]


def invert_page(stages: SlipStages) -> Page:
    views = (partial(ScanView, stages), partial(SmoothingView, stages))
    return Page(
        "Invert", (stages.setup, stages.scan), views, ("slip.smoothing", *SETUP_KEYS), stages.setup.applies
    )


def checks_page(stages: SlipStages) -> Page:
    """A kind with checks of its own can `dataclasses.replace` the views, with a subclass of `ChecksView`."""
    return Page("Checks", stages.checks, (partial(ChecksView, stages),), visible=stages.setup.applies)


def results_page(stages: SlipStages, further_views: Sequence[ViewMaker]) -> Page:
    """`further_views` holds the kind's view of the waveform fits."""
    views: tuple[ViewMaker, ...] = (
        partial(SlipMapView, stages),
        partial(SourceView, stages),
        *further_views,
        partial(SnapshotsView, stages),
    )
    return Page("Results", (stages.solution,), views, visible=stages.setup.applies)


def slip_headline(stages: SlipStages, snapshot: Snapshot[Any]) -> str:
    if (solution := snapshot.optional(stages.solution)) is None:
        return ""
    model, peak = solution.model, SlipUnits.of(solution.model).slip.text(solution.model.peak_slip_m, 2)
    speed_km_s = model.rupture_velocity_m_s / 1e3
    return f"Mw {model.mw:.2f}  slip {peak}  {speed_km_s:.2g} km/s  VR {solution.fit.variance_reduction:.0%}"


def slip_report(stages: SlipStages, snapshot: Snapshot[Any], width: int) -> Iterator[RenderableType]:
    """For `asperity show`; the kind adds its waveform fits."""
    yield SourceView(stages).of(snapshot).draw(width, 24)
    yield SlipMapView(stages).of(snapshot).draw(width, 27)
    if snapshot.has(stages.scan):
        yield ScanView(stages).of(snapshot).draw(width, 16)
    if checks := stages.comparisons(snapshot):
        yield ChecksView(stages).of(snapshot).draw(width, max(3 * len(checks) + 3, 20))
