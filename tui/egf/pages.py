"""The stages of an egf study as the app lists them, and its printed report."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from operator import attrgetter

from rich.console import RenderableType

from asperity.tui.crust.page import MODEL_PAGE
from asperity.tui.egf.check_views import RepeatsView, SoilView, VariationView
from asperity.tui.egf.domain_view import DomainView
from asperity.tui.egf.small_event_views import LikenessView, RankingView, RatiosView
from asperity.tui.egf.window_views import WindowsView
from asperity.tui.records.pages import record_pages
from asperity.tui.slip.pages import checks_page, invert_page, results_page, slip_headline, slip_report
from asperity.tui.sources.fit_view import FitView
from asperity.tui.views.pages import Layout, Page
from asperity.workflow.egf.checks import fault_normal, nonlinearity, variation
from asperity.workflow.egf.inversion import fault_layout, plane_search, prepared
from asperity.workflow.egf.ranking import ranking
from asperity.workflow.egf.ratios import ratios
from asperity.workflow.egf.recordings import recordings
from asperity.workflow.egf.settings import EgfSettings
from asperity.workflow.egf.small_events import crust, records, small_records
from asperity.workflow.egf.stages import SLIP
from asperity.workflow.slip.setup import FAULT_KEYS
from asperity.workflow.snapshot import Snapshot

_fit_view = partial(FitView, SLIP.solution, attrgetter("fit"))


def _checks_page() -> Page:
    shared = checks_page(SLIP)
    return replace(
        shared,
        stages=(fault_normal, *shared.stages, variation, nonlinearity),
        views=(partial(RepeatsView, SLIP), VariationView, SoilView),
        settings=("checks", *shared.setting_keys),
    )


def _report(snapshot: Snapshot[EgfSettings], width: int) -> Iterator[RenderableType]:
    yield from slip_report(SLIP, snapshot, width)
    yield RankingView().of(snapshot).draw(width, len(snapshot.settings.small_events) + 10)
    for index in snapshot.result(fault_layout).events_used:
        yield RatiosView(index).of(snapshot).draw(width, 16)
    fits = _fit_view()
    yield fits.of(snapshot).draw(width, fits.full_height(3))
    if snapshot.has(variation):
        yield VariationView().of(snapshot).draw(width, 18)
    for index, site in enumerate(snapshot.optional(nonlinearity) or []):
        if site.suggests_nonlinearity or site.is_amplification:
            yield SoilView(index).of(snapshot).draw(width, 16)


LAYOUT = Layout(
    pages=(
        *record_pages(records, recordings),
        replace(MODEL_PAGE, stages=(crust,), visible=crust.applies),
        Page(
            "Small",
            (small_records, ratios, ranking),
            (RankingView, RatiosView, LikenessView),
            ("band", "small_events"),
        ),
        Page(
            "Fault",
            (plane_search, fault_layout),
            (DomainView,),
            (*FAULT_KEYS, "fault.depth_shift_km", "fault.domains"),
        ),
        Page("Windows", (prepared,), (WindowsView,), ("band", "window", "inversion")),
        invert_page(SLIP),
        results_page(SLIP, [_fit_view]),
        _checks_page(),
    ),
    headline=partial(slip_headline, SLIP),
    report=_report,
)
