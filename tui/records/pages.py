"""The first three pages of every study of an earthquake's records."""

from functools import partial
from typing import Any

from asperity.tui.records.event_view import EventView
from asperity.tui.records.record_list import RecordList
from asperity.tui.records.station_views import StationList, StationMap
from asperity.tui.views.pages import Page
from asperity.workflow.records.event import event
from asperity.workflow.records.records import Records
from asperity.workflow.records.stations import stations
from asperity.workflow.stage import Stage


def record_pages(
    records: Stage[Records], *choosing: Stage[Any], settings: tuple[str, ...] = ()
) -> tuple[Page, Page, Page]:
    """`choosing` are the kind's stages that filter and choose the channels, and `settings` are theirs."""
    station_views = (partial(StationList, records), partial(StationMap, records))
    return (
        Page("Event", (event,), (EventView,), ("origin", "inputs.event")),
        Page(
            "Stations", (stations,), station_views, ("records.exclude", "records.include", "inputs.stations")
        ),
        Page(
            "Records",
            (records, *choosing),
            (partial(RecordList, records),),
            (*settings, "records", "inputs.records"),
        ),
    )
