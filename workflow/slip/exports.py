"""What any slip inversion can be exported to."""

from pathlib import Path
from typing import Any

from asperity.engine.errors import InputError
from asperity.formats.fsp import write_fsp
from asperity.formats.gmt import slip as drawn
from asperity.formats.gmt.figure import Figure, write_figures
from asperity.formats.gmt.fits import fit_figures
from asperity.workflow.kinds import Exporter
from asperity.workflow.slip.results import write_slip_tables
from asperity.workflow.slip.stages import SlipStages
from asperity.workflow.snapshot import Snapshot

_STEEPEST_MAPPED_DEG = 80


def slip_figures(stages: SlipStages, snapshot: Snapshot[Any]) -> list[Figure]:
    """All but the waveform fits, whose time axis is the kind's."""
    solution, origin = snapshot.result(stages.solution), snapshot.result(stages.setup).origin
    model, scan, comparisons = solution.model, snapshot.optional(stages.scan), stages.comparisons(snapshot)
    figures = [drawn.slip_figure(solution, snapshot.folder.name), drawn.snapshots_figure(model)]
    if origin and model.fault.plane.dip_deg <= _STEEPEST_MAPPED_DEG:
        figures.append(drawn.map_figure(model, origin))
    if scan or solution.curve:
        figures.append(drawn.choices_figure(solution, scan))
    if comparisons:
        figures.append(drawn.checks_figure(model, comparisons))
    return figures


def _require_slip(stages: SlipStages, snapshot: Snapshot[Any]) -> None:
    if not snapshot.has(stages.solution):
        raise InputError("this export needs a slip model", "Run the study with inversion.method = slip")


def slip_exporters(stages: SlipStages) -> dict[str, Exporter]:
    def fsp(snapshot: Snapshot[Any], path: Path) -> list[Path]:
        _require_slip(stages, snapshot)
        setup, model = snapshot.result(stages.setup), snapshot.result(stages.solution).model
        if setup.origin is None:
            raise InputError("an FSP file needs the epicentre", "Set origin.time, .latitude and .longitude")
        title = snapshot.folder.name
        return [
            write_fsp(
                path, model, setup.origin, title=title, band_hz=setup.band_hz, structure=setup.structure
            )
        ]

    def tables(snapshot: Snapshot[Any], folder: Path) -> list[Path]:
        _require_slip(stages, snapshot)
        return write_slip_tables(stages, snapshot, folder)

    def figures(snapshot: Snapshot[Any], folder: Path) -> list[Path]:
        _require_slip(stages, snapshot)
        fits = fit_figures(snapshot.result(stages.solution).fit, snapshot.folder.name)
        return write_figures(folder, [*slip_figures(stages, snapshot), *fits])

    return {
        "fsp": Exporter("The slip model in SRCMOD's FSP format", "slip.fsp", fsp),
        "csv": Exporter("Slip, asperities, moment rate, fits and checks as tables", "csv", tables),
        "gmt": Exporter("GMT scripts and figures", "gmt", figures),
    }
