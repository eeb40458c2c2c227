"""The pages of a motion study."""

from collections.abc import Iterator

from rich.console import RenderableType
from rich.text import Text

from asperity.tui.motion.archive_view import ArchiveView
from asperity.tui.motion.corner_view import CornerView
from asperity.tui.motion.measure_views import MeasureView, MotionView, SpectrumPlot, SpectrumTable
from asperity.tui.motion.raw_views import PrepareView, RecordList
from asperity.tui.motion.record_view import CM, number
from asperity.tui.plots.look import FAINT
from asperity.tui.views.pages import Layout, Page
from asperity.workflow.motion.catalogue import catalogue
from asperity.workflow.motion.settings import MotionSettings
from asperity.workflow.motion.stages import archive, first_pass
from asperity.workflow.snapshot import Snapshot

_REPORTED_RECORDS, _PLOT_ROWS = 40, 20


def _headline(snapshot: Snapshot[MotionSettings]) -> str:
    if (found := snapshot.optional(archive)) is None:
        return ""
    peak = f"   PGA {number(found.largest_pga_m_s2, CM)} cm/s²" * bool(found.used)
    return f"{found.used} record{'s' * (found.used != 1)}, {found.reviewed} reviewed{peak}"


def _report(snapshot: Snapshot[MotionSettings], width: int) -> Iterator[RenderableType]:
    listing = ArchiveView(by_peak=True)
    listing.of(snapshot)
    yield Text("The strongest first. PGA in cm/s², PGV in cm/s, PGD in cm, corners in Hz.", FAINT)
    yield listing.listing(width, _REPORTED_RECORDS + 2, None)
    if snapshot.result(archive).used:
        listing.move(-len(listing.archive.entries))
        for view in (CornerView(), MeasureView(), SpectrumPlot()):
            yield view.of(snapshot).draw(width, _PLOT_ROWS)


LAYOUT = Layout(
    pages=(
        Page("Records", (catalogue,), (RecordList,), ("inputs", "records", "origin")),
        Page(
            "Prepare",
            (first_pass,),
            (PrepareView,),
            ("prepare.despike", "prepare.split", "prepare.least_dynamic"),
        ),
        Page("Corners", (first_pass,), (CornerView,), ("band.low_hz", "band.high_hz", "processing")),
        Page("Measures", (first_pass,), (MeasureView, MotionView), ("processing",)),
        Page(
            "Spectra", (first_pass,), (SpectrumPlot, SpectrumTable), ("spectra.damping", "spectra.periods_s")
        ),
        Page("Archive", (archive,), (ArchiveView,), ("processing.scheme", "spectra.damping")),
    ),
    headline=_headline,
    report=_report,
    home_page="Archive",
)
