"""The exports of a point-source solution, for any kind of study that has one."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from asperity.formats.atomic import write_text
from asperity.formats.cmtsolution import cmtsolution_text
from asperity.formats.gmt.correlation import correlation_figure
from asperity.formats.gmt.figure import Figure, write_figures
from asperity.formats.gmt.fits import fit_figures
from asperity.formats.gmt.solution import solution_sheet
from asperity.formats.gmt.sources import subevent_map, trial_source_map
from asperity.formats.publication import Publication
from asperity.formats.report import report_text
from asperity.workflow.kinds import Exporter
from asperity.workflow.snapshot import Snapshot


def source_figures(publication: Publication, least_dc_percent: float = 0.0) -> list[Figure]:
    solution, teleseismic = publication.solution, publication.teleseismic
    fits = fit_figures(
        solution.fit,
        ", ".join(str(part) for part in (publication.name, publication.band) if part),
        time_label=f"Time after the {'arrival' if teleseismic else 'origin'} (s)",
        own_scales=teleseismic,
    )
    diagrams = (correlation_figure(solution, index, least_dc_percent) for index in range(len(solution.maps)))
    return [
        solution_sheet(publication),
        *fits,
        *diagrams,
        trial_source_map(publication),
        subevent_map(publication),
    ]


def source_exporters(publication: Callable[[Snapshot[Any]], Publication]) -> dict[str, Exporter]:
    """For a kind that has the setting inversion.least_dc_percent."""

    def gmt(snapshot: Snapshot[Any], folder: Path) -> list[Path]:
        threshold = snapshot.settings.inversion.least_dc_percent
        return write_figures(folder, source_figures(publication(snapshot), threshold))

    def quakeml(snapshot: Snapshot[Any], path: Path) -> list[Path]:
        from asperity.formats.quakeml_out import write_quakeml  # Brings ObsPy with it.

        return [write_quakeml(path, [publication(snapshot)])]

    def text(layout: Callable[[Publication], str]) -> Callable[[Snapshot[Any], Path], list[Path]]:
        return lambda snapshot, path: [write_text(path, layout(publication(snapshot)))]

    return {
        "gmt": Exporter("Figures as GMT 6 scripts with their tables, PDF and PNG", "gmt", gmt),
        "quakeml": Exporter("QuakeML with the centroid, Mw and tensor", "solution.xml", quakeml),
        "cmtsolution": Exporter("CMTSOLUTION, an entry per subevent", "CMTSOLUTION", text(cmtsolution_text)),
        "report": Exporter("A plain-text report for e-mail", "report.txt", text(report_text)),
    }
