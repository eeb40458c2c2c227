"""The egf kind of study."""

from pathlib import Path

from asperity.workflow.crust.stage import recognise_crust
from asperity.workflow.egf.exports import EXPORTERS
from asperity.workflow.egf.results import summarise, write_tables
from asperity.workflow.egf.settings import EgfSettings
from asperity.workflow.egf.small_events import SMALL_EVENT_FORM
from asperity.workflow.egf.stages import STAGES
from asperity.workflow.kinds import Kind, Recognised
from asperity.workflow.records import intake


def _recognise(path: Path) -> Recognised | None:
    return intake.recognise(path) or recognise_crust(path)


def _missing(settings: EgfSettings) -> list[str]:
    return intake.missing(settings) + (
        [] if settings.small_events else [f"small events: add {SMALL_EVENT_FORM}"]
    )


KIND = Kind(
    name="egf",
    settings=EgfSettings,
    stages=STAGES,
    recognise=_recognise,
    missing=_missing,
    summarise=summarise,
    write_results=write_tables,
    exporters=EXPORTERS,
)
