"""The stages of a teleseismic study as the app lists them, and its printed report."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from operator import attrgetter
from typing import Any

from rich.console import RenderableType

from asperity.engine.earth.geodesy import Origin
from asperity.engine.source.points import SourcePoints
from asperity.tui.records.pages import record_pages
from asperity.tui.slip import pages as slip_pages
from asperity.tui.slip.fault_view import FaultView
from asperity.tui.sources import mechanism
from asperity.tui.sources.diagram_views import CorrelationTable, DiagramView
from asperity.tui.sources.fit_view import FitView
from asperity.tui.sources.solution_views import Mark, SolutionView, SubeventsView
from asperity.tui.sources.trial_view import TrialSourcesView
from asperity.tui.teleseismic.greens_view import GreensView
from asperity.tui.teleseismic.method_view import MethodView
from asperity.tui.teleseismic.structure_view import StructureView
from asperity.tui.teleseismic.window_views import SectionView, WindowList
from asperity.tui.views.pages import Layout, Page
from asperity.workflow.snapshot import Snapshot
from asperity.workflow.stage import Stage
from asperity.workflow.teleseismic.arrivals import arrivals
from asperity.workflow.teleseismic.earthquake import earthquake, event, legacy_run, records, stations
from asperity.workflow.teleseismic.gather import gather
from asperity.workflow.teleseismic.layers import structure
from asperity.workflow.teleseismic.methods import SLIP, retuning, subevents
from asperity.workflow.teleseismic.observations import alignment, centroids, observations, weights
from asperity.workflow.teleseismic.results import centroid_of, point_solution
from asperity.workflow.teleseismic.settings import TeleseismicSettings, is_legacy, is_raw
from asperity.workflow.teleseismic.trial_sources import greens, trial_sources

_solution_of = attrgetter("solution")
_RESULT_KEYS = ("inversion.method", "band", "weights")


def _on_fault(settings: TeleseismicSettings) -> bool:
    """A legacy fixed-mechanism run may have a grid of its own, which is no fault."""
    return settings.inversion.method == "slip" or (settings.inversion.method == "fixed" and is_raw(settings))


def _trial_layout(snapshot: Snapshot[Any]) -> tuple[SourcePoints, Origin]:
    quake = snapshot.result(earthquake)
    return snapshot.result(trial_sources).grid.points, quake.origin or Origin(
        0, 0, quake.depth_m, datetime.now(UTC)
    )


def _station_marks(snapshot: Snapshot[Any]) -> list[Mark]:
    """Where each station's first ray in use leaves the source."""
    cut, solution, layers = (
        snapshot.result(gather),
        point_solution(snapshot),
        snapshot.result(structure).source,
    )
    used = zip(cut.channels, cut.medium.rays, solution.fit.windows.weights, strict=True)
    rays = {channel.station: ray for channel, ray, weight in reversed(list(used)) if weight}
    return [(ray.azimuth_deg, ray.takeoff_deg(layers, solution.depth_m), "+") for ray in rays.values()]


def _side_panel(snapshot: Snapshot[Any], width: int, height: int) -> RenderableType:
    return mechanism.side_panel(point_solution(snapshot), width, height)


def _point_results(stage: Stage[Any], keys: tuple[str, ...]) -> Page:
    views = (
        partial(FitView, stage, attrgetter("solution.fit"), scaling="component", side=_side_panel),
        partial(SolutionView, stage, _solution_of, marks=_station_marks),
        partial(SubeventsView, stage, _solution_of),
    )
    is_answer = (
        retuning.applies if stage is retuning else lambda s: stage.applies(s) and not retuning.applies(s)
    )
    return Page("Results", (stage,), views, (*keys, *_RESULT_KEYS), is_answer)


def _input_pages() -> Iterator[Page]:
    of_event, of_stations, of_records = record_pages(records, settings=("band",))
    event_keys = (*of_event.settings, "inversion.method")
    yield Page("Event", (event, earthquake), (*of_event.views, MethodView), event_keys, is_raw)
    yield replace(
        of_stations, stages=(stations, arrivals), settings=("stations", *of_stations.settings), visible=is_raw
    )
    yield replace(of_records, visible=is_raw)
    legacy_keys = ("inversion.method", "origin", "inputs.legacy_records", "inputs.controls")
    yield Page("Event", (legacy_run, earthquake), (MethodView,), legacy_keys, is_legacy)


_slip_fits = partial(FitView, SLIP.solution, attrgetter("fit"), scaling="component")
_slip_solution = partial(SolutionView, SLIP.solution, centroid_of, marks=_station_marks)


def _headline(snapshot: Snapshot[Any]) -> str:
    answer: Stage[Any] = retuning if retuning.applies(snapshot.settings) else subevents
    found = snapshot.optional(answer)
    return mechanism.headline(found.solution) if found else slip_pages.slip_headline(SLIP, snapshot)


def _report(snapshot: Snapshot[Any], width: int) -> Iterator[RenderableType]:
    if snapshot.has(SLIP.solution):
        yield from slip_pages.slip_report(SLIP, snapshot, width)
        fits = _slip_fits()
    else:
        stage: Stage[Any] = retuning if snapshot.has(retuning) else subevents
        yield SolutionView(stage, _solution_of).of(snapshot).draw(min(width, 76), 28)
        if (count := len(point_solution(snapshot).subevents)) > 1 or stage is retuning:
            yield SubeventsView(stage, _solution_of).of(snapshot).draw(width, count + 15)
        fits = FitView(stage, attrgetter("solution.fit"), scaling="component")
    yield fits.of(snapshot).draw(width, fits.full_height(3))


LAYOUT = Layout(
    pages=(
        *_input_pages(),
        Page("Model", (structure,), (StructureView,), ("structure", "inputs.structure", "inputs.model")),
        Page(
            "Windows",
            (gather, weights, centroids, alignment, observations),
            (SectionView, WindowList),
            ("band", "window", "alignment", "weights"),
        ),
        Page(
            "Sources",
            (trial_sources,),
            (partial(TrialSourcesView, trial_sources, _trial_layout),),
            ("sources",),
            lambda settings: not _on_fault(settings),
        ),
        Page(
            "Fault",
            (trial_sources,),
            (partial(FaultView, trial_sources, attrgetter("fault")),),
            ("fault",),
            _on_fault,
        ),
        Page(
            "Green's",
            (greens,),
            (GreensView,),
            ("time_function", "structure.t_star_p_s", "structure.t_star_s_s"),
        ),
        Page(
            "Invert",
            (subevents,),
            (
                partial(DiagramView, subevents, _solution_of),
                partial(CorrelationTable, subevents, _solution_of),
            ),
            ("inversion", "time_function", "fault.strike", "fault.dip", "fault.rake"),
            subevents.applies,
        ),
        slip_pages.invert_page(SLIP),
        slip_pages.checks_page(SLIP),
        _point_results(subevents, ("inversion.subevents", "inversion.mode", "time_function")),
        _point_results(retuning, ("retune",)),
        slip_pages.results_page(SLIP, [_slip_fits, _slip_solution]),
    ),
    headline=_headline,
    report=_report,
)
