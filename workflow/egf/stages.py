"""Every stage of an egf study, in the order in which they run."""

from typing import Any

from asperity.workflow.egf.checks import fault_normal, nonlinearity, variation
from asperity.workflow.egf.inversion import fault_layout, plane_search, prepared, slip_setup
from asperity.workflow.egf.ranking import ranking
from asperity.workflow.egf.ratios import ratios
from asperity.workflow.egf.recordings import recordings
from asperity.workflow.egf.small_events import crust, records, small_records
from asperity.workflow.records.event import event
from asperity.workflow.records.stations import stations
from asperity.workflow.slip.stages import slip_stages
from asperity.workflow.stage import Stage

SLIP = slip_stages(slip_setup, variants=fault_normal)

_READING: tuple[Stage[Any], ...] = (event, stations, records, crust, small_records, recordings)
_POSING: tuple[Stage[Any], ...] = (ratios, ranking, plane_search, fault_layout, prepared, slip_setup)
STAGES: tuple[Stage[Any], ...] = (*_READING, *_POSING, fault_normal, *SLIP.all, variation, nonlinearity)
