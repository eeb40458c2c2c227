"""The event's screen."""

from rich.console import Group, RenderableType
from rich.text import Text

from asperity.formats.dates import format_time
from asperity.tui import keys
from asperity.tui.plots.axis import place_text
from asperity.tui.plots.look import FAINT
from asperity.tui.plots.table import Cursor, table
from asperity.tui.views.view import StudyView
from asperity.workflow.records.event import event
from asperity.workflow.records.settings import RecordStudySettings

POLARITY_SIGNS = {1: "up", -1: "down", None: ""}


class EventView(StudyView[RecordStudySettings]):
    """The hypocentre, where each value came from, and the event file's picks.

    The settings overrule the event file, which overrules the records' headers.
    """

    title, needs = "Origin", (event,)

    def __init__(self) -> None:
        self._cursor = Cursor()

    def draw(self, width: int, height: int) -> RenderableType:
        found = self.result(event)
        origin, (latitude, longitude) = found.origin, place_text(found.origin).split()
        values = {
            "time": format_time(origin.time),
            "latitude": latitude,
            "longitude": longitude,
            "depth_km": f"{origin.depth_m / 1e3:.4g} km",
            "magnitude": "unknown" if origin.magnitude is None else f"{origin.magnitude:.3g}",
        }
        rows = [
            (key.removesuffix("_km"), Text(value, "bold"), Text(found.sources.get(key, ""), FAINT))
            for key, value in values.items()
        ]
        picks = [
            (
                pick.station.lstrip("."),
                pick.phase,
                f"{(pick.time - origin.time).total_seconds():.2f}",
                POLARITY_SIGNS[pick.polarity],
            )
            for pick in sorted(found.picks, key=lambda pick: pick.time)
        ]
        header = ("picked at", "phase", ">time (s)", "first motion")
        listing = (
            table(header, picks, cursor=self._cursor, height=height - 7)
            if picks
            else Text("No picks.", FAINT)
        )
        return Group(table(("", "", "from"), rows), "", listing)

    @keys.on(keys.OPEN, "change")
    def change_origin(self) -> None:
        """Overrule the time, place, depth or magnitude."""
        self.host.edit(("origin",))

    @keys.on(keys.UP_DOWN, "pick")
    def move(self, step: int) -> None:
        """Move through the picks."""
        self._cursor.move(step, len(self.result(event).picks))
