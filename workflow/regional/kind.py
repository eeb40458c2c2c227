"""The regional kind of study."""

from pathlib import Path

from asperity.workflow.crust.stage import crust, recognise_crust
from asperity.workflow.kinds import Kind, Recognised
from asperity.workflow.records import intake
from asperity.workflow.records.event import event
from asperity.workflow.records.stations import stations
from asperity.workflow.regional import results
from asperity.workflow.regional.advice import advice, records
from asperity.workflow.regional.exports import EXPORTERS
from asperity.workflow.regional.greens import greens
from asperity.workflow.regional.inversion import inversion, trust
from asperity.workflow.regional.isola_run import adopt_run, recognise_control
from asperity.workflow.regional.plan import plan
from asperity.workflow.regional.polarities import first_motions
from asperity.workflow.regional.settings import RegionalSettings
from asperity.workflow.regional.slip import SLIP_STAGES, with_slip_exporters
from asperity.workflow.regional.sources import sources
from asperity.workflow.regional.waveforms import waveforms


def _recognise(path: Path) -> Recognised | None:
    return recognise_control(path) or recognise_crust(path) or intake.recognise(path)


KIND = Kind(
    name="regional",
    settings=RegionalSettings,
    stages=(
        *(event, stations, crust, records, advice, plan, sources),
        *(greens, waveforms, first_motions, inversion, trust),
        *SLIP_STAGES,
    ),
    recognise=_recognise,
    missing=intake.missing,
    summarise=results.summarise,
    write_results=results.write_results,
    exporters=with_slip_exporters(EXPORTERS),
    adopt=adopt_run,
)
