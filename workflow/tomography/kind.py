"""The tomography kind of study."""

from pathlib import Path

from asperity.formats.picks import readers
from asperity.workflow.kinds import Kind, Recognised
from asperity.workflow.tomography import checks, stages
from asperity.workflow.tomography.catalogue import catalogue, start_model
from asperity.workflow.tomography.exports import EXPORTERS
from asperity.workflow.tomography.results import summarise, write_results
from asperity.workflow.tomography.settings import TomographySettings
from asperity.workflow.tomography.views import views


def _recognise(path: Path) -> Recognised | None:
    if picks := readers.pick_format(path):
        return Recognised("picks", picks.name)
    if model := readers.model_format(path):
        return Recognised("model", model.name)
    if readers.is_event_table(path):
        return Recognised("events", "CSV events")
    stations = readers.station_format(path)
    return Recognised("stations", stations.name) if stations else None


def _missing(settings: TomographySettings) -> list[str]:
    inputs = settings.inputs
    wanted = {
        "picks (LOTOS, hypoDD, VELEST, QuakeML, Nordic or CSV) in inputs.picks": inputs.picks,
        "a station list (LOTOS, hypoDD, VELEST, StationXML or CSV) in inputs.stations": inputs.stations,
    }
    return [what for what, given in wanted.items() if not given]


KIND = Kind(
    name="tomography",
    settings=TomographySettings,
    stages=(
        catalogue,
        start_model,
        stages.locations,
        stages.selection,
        stages.model_1d,
        stages.design,
        stages.model_3d,
        views,
        checks.pattern,
        checks.checkerboard,
        checks.odd_even,
        checks.gap_experiment,
        checks.scores,
    ),
    recognise=_recognise,
    missing=_missing,
    summarise=summarise,
    write_results=write_results,
    exporters=EXPORTERS,
)
