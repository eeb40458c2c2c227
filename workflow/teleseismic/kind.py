"""The teleseismic kind of study."""

from asperity.workflow.kinds import Kind
from asperity.workflow.teleseismic import intake, results
from asperity.workflow.teleseismic.arrivals import arrivals
from asperity.workflow.teleseismic.earthquake import earthquake, event, legacy_run, records, stations
from asperity.workflow.teleseismic.exports import EXPORTERS
from asperity.workflow.teleseismic.gather import gather
from asperity.workflow.teleseismic.layers import structure
from asperity.workflow.teleseismic.methods import SLIP, retuning, slip_setup, subevents
from asperity.workflow.teleseismic.observations import alignment, centroids, observations, weights
from asperity.workflow.teleseismic.settings import TeleseismicSettings
from asperity.workflow.teleseismic.trial_sources import greens, trial_sources

KIND = Kind(
    name="teleseismic",
    settings=TeleseismicSettings,
    stages=(
        event,
        legacy_run,
        earthquake,
        stations,
        arrivals,
        records,
        structure,
        gather,
        weights,
        centroids,
        alignment,
        observations,
        trial_sources,
        greens,
        subevents,
        retuning,
        slip_setup,
        *SLIP.all,
    ),
    recognise=intake.recognise,
    missing=intake.missing,
    summarise=results.summarise,
    write_results=results.write_results,
    exporters=EXPORTERS,
    adopt=intake.adopt,
)
