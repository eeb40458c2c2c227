"""What an egf study can be exported to."""

from dataclasses import replace
from pathlib import Path

from asperity.formats.gmt import egf as drawn
from asperity.formats.gmt.figure import Figure, write_figures
from asperity.formats.gmt.fits import fit_figures
from asperity.workflow.egf.checks import nonlinearity, variation
from asperity.workflow.egf.inversion import fault_layout
from asperity.workflow.egf.ranking import ranking
from asperity.workflow.egf.ratios import ratios
from asperity.workflow.egf.recordings import recordings
from asperity.workflow.egf.results import write_tables
from asperity.workflow.egf.settings import EgfSettings
from asperity.workflow.egf.stages import SLIP
from asperity.workflow.slip.exports import slip_exporters, slip_figures
from asperity.workflow.snapshot import Snapshot


def small_event_figures(snapshot: Snapshot[EgfSettings]) -> list[Figure]:
    paired = snapshot.result(recordings)
    layout = snapshot.result(fault_layout)
    fit = snapshot.result(SLIP.solution).fit
    places = {code: site.place for code, site in paired.sites.items()}
    used = {code: places.pop(code) for code in fit.windows.stations_used}
    names = [quake.name for quake in paired.small]
    figures = [
        drawn.domains_figure(layout.fault, layout.domains, layout.origin, layout.events_ned_m, used, places),
        drawn.ratios_figure(snapshot.result(ratios).events, names, snapshot.result(ranking).band),
    ]
    if found := snapshot.optional(variation):
        figures += (
            drawn.variation_figure(event, one, found.station) for event, one in found.by_event.items()
        )
    if sites := snapshot.optional(nonlinearity):
        figures.append(drawn.nonlinearity_figure(sites))
    return figures


def _write_figures(snapshot: Snapshot[EgfSettings], folder: Path) -> list[Path]:
    fits = fit_figures(snapshot.result(SLIP.solution).fit, snapshot.folder.name)
    return write_figures(folder, [*slip_figures(SLIP, snapshot), *fits, *small_event_figures(snapshot)])


_SHARED = slip_exporters(SLIP)
EXPORTERS = _SHARED | {
    "csv": replace(_SHARED["csv"], write=write_tables),
    "gmt": replace(_SHARED["gmt"], write=_write_figures),
}
