"""The stages of a regional study as the app lists them, and its printed report."""

from collections.abc import Iterator
from functools import partial
from operator import attrgetter
from typing import Any

from rich.console import RenderableType
from rich.text import Text

from asperity.engine.earth.geodesy import Origin
from asperity.engine.source.points import SourcePoints
from asperity.formats.dates import format_time
from asperity.tui.crust.page import MODEL_PAGE
from asperity.tui.records.pages import record_pages
from asperity.tui.regional.greens_view import GreensView
from asperity.tui.regional.slip_pages import with_slip
from asperity.tui.regional.trust_views import GradeView, JackknifeView, PolarityView, ScatterView, grade_text
from asperity.tui.sources import mechanism
from asperity.tui.sources.diagram_views import CorrelationTable, DiagramView
from asperity.tui.sources.fit_view import FitView
from asperity.tui.sources.solution_views import Mark, SolutionView, SubeventsView
from asperity.tui.sources.trial_view import TrialSourcesView
from asperity.tui.views.pages import Layout, Page
from asperity.workflow.records.event import event
from asperity.workflow.regional.advice import advice, records
from asperity.workflow.regional.greens import greens
from asperity.workflow.regional.inversion import inversion, trust
from asperity.workflow.regional.plan import plan
from asperity.workflow.regional.polarities import first_motions
from asperity.workflow.regional.sources import sources
from asperity.workflow.regional.waveforms import waveforms
from asperity.workflow.snapshot import Snapshot

_solution_of = attrgetter("solution")


def _trial_layout(snapshot: Snapshot[Any]) -> tuple[SourcePoints, Origin]:
    return snapshot.result(sources), snapshot.result(event).origin


def _more_facts(snapshot: Snapshot[Any]) -> list[tuple[str, str | Text]]:
    pairs: list[tuple[str, str | Text]] = [("origin", format_time(snapshot.result(event).origin.time))]
    if trusted := snapshot.optional(trust):
        pairs.append(("grade", grade_text(trusted.quality)))
    return pairs


def _station_marks(snapshot: Snapshot[Any]) -> list[Mark]:
    rays = snapshot.result(first_motions)
    names = (code.rpartition(".")[2] for code in rays.stations)
    return list(zip(rays.azimuth_deg.tolist(), rays.takeoff_deg.tolist(), names, strict=True))


def _side_panel(snapshot: Snapshot[Any], width: int, height: int) -> RenderableType:
    return mechanism.side_panel(snapshot.result(inversion).solution, width, height)


_solution_view = partial(SolutionView, inversion, _solution_of, more_facts=_more_facts, marks=_station_marks)
_subevents_view = partial(SubeventsView, inversion, _solution_of)
_fit_view = partial(FitView, inversion, attrgetter("solution.fit"))


def _headline(snapshot: Snapshot[Any]) -> str:
    if (found := snapshot.optional(inversion)) is None:
        return ""
    trusted = snapshot.optional(trust)
    return f"{mechanism.headline(found.solution)}  grade {trusted.quality.grade if trusted else '?'}"


def _report(snapshot: Snapshot[Any], width: int) -> Iterator[RenderableType]:
    yield _solution_view().of(snapshot).draw(min(width, 76), 40)
    if (count := len(snapshot.result(inversion).solution.subevents)) > 1:
        yield _subevents_view().of(snapshot).draw(width, count + 15)
    yield GradeView().of(snapshot).draw(width, 16)
    fits = _fit_view()
    yield fits.of(snapshot).draw(width, fits.full_height(3))


_POINT_SOURCES = Layout(
    pages=(
        *record_pages(records, advice, plan, waveforms, settings=("band", "window")),
        MODEL_PAGE,
        Page("Sources", (sources,), (partial(TrialSourcesView, sources, _trial_layout),), ("sources",)),
        Page("Green's", (greens,), (GreensView,), ("greens",)),
        Page(
            "Invert",
            (inversion,),
            (
                partial(DiagramView, inversion, _solution_of),
                partial(CorrelationTable, inversion, _solution_of),
            ),
            (
                "inversion",
                "weights",
                "fault.strike",
                "fault.dip",
                "fault.rake",
                "fault.rupture_velocity_km_s",
            ),
        ),
        Page(
            "Results",
            (inversion,),
            (partial(_fit_view, side=_side_panel), _solution_view, _subevents_view),
            (
                "band",
                "inversion.mode",
                "inversion.subevents",
                "weights",
                "inversion.station_shift_s",
                "window",
            ),
        ),
        Page(
            "Trust",
            (first_motions, trust),
            (GradeView, ScatterView, JackknifeView, PolarityView),
            ("trust", "polarities"),
        ),
    ),
    headline=_headline,
    report=_report,
)
LAYOUT = with_slip(_POINT_SOURCES, (_solution_view, _fit_view, GradeView))
