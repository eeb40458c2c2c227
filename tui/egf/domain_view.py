"""The fault, divided among the small events."""

from itertools import cycle, islice
from operator import attrgetter

from rich.text import Text

from asperity.engine.greens.empirical.domains import projected_m
from asperity.tui import keys
from asperity.tui.plots.layout import one_line
from asperity.tui.plots.look import FAINT, SERIES
from asperity.tui.slip.fault_plot import FaultPlot
from asperity.tui.slip.fault_view import FaultView
from asperity.workflow.egf.editing import painted
from asperity.workflow.egf.inversion import fault_layout
from asperity.workflow.egf.settings import EVENT_MARKS

_COLOURS = list(islice(cycle(SERIES), len(EVENT_MARKS)))


class DomainView(FaultView):
    """Each element shows the number of its small event, and ◆ marks the point nearest to each event.

    Elements take the nearest suitable event until you give them another. The hypocentre is the ★.
    """

    title = "Domains"

    def __init__(self) -> None:
        super().__init__(fault_layout, attrgetter("fault"))

    def pattern(self, element: int) -> tuple[str, str]:
        index = int(self.result(fault_layout).domains[element])
        shade = FAINT if sum(divmod(element, self.fault.along_count)) % 2 else ""
        return EVENT_MARKS[index], f"{_COLOURS[index]} {shade}"

    def annotate(self, plot: FaultPlot) -> None:
        layout = self.result(fault_layout)
        for along_m, down_dip_m in projected_m(self.fault, layout.events_ned_m[layout.events_used]):
            plot.put(along_m, down_dip_m, "◆", "bold")

    def remarks(self) -> list[Text]:
        given = self.snapshot.settings.fault
        shift = f"  shifted {abs(given.depth_shift_km):g} km {'up' if given.depth_shift_km < 0 else 'down'}"
        return [
            one_line(
                "domains as drawn" if given.domains else "nearest small events",
                shift * bool(given.depth_shift_km),
            )
        ]

    def _give_next_event(self, elements: list[int]) -> None:
        self.change(painted(self.settings, self.result(fault_layout), elements, self.element))

    @keys.on(keys.TOGGLE, "next event")
    def paint_element(self) -> None:
        """Give this element the next small event."""
        self._give_next_event([self.element])

    @keys.on(keys.QUANTITY, "column")
    def paint_column(self) -> None:
        """Give this whole column the next small event."""
        fault = self.fault
        self._give_next_event(
            list(range(self.element % fault.along_count, fault.element_count, fault.along_count))
        )

    @keys.on(keys.DELETE, "nearest")
    def forget_domains(self) -> None:
        """Give every element its nearest small event again."""
        self.change({"fault.domains": None})

    @keys.on(keys.pair("z", "Z"), "up/down")
    def shift_depth(self, step: int) -> None:
        """Move the fault and the small events up or down together."""
        step_km = float(f"{self.fault.width_m / 24e3:.1g}")
        self.change(
            {"fault.depth_shift_km": round(self.settings.fault.depth_shift_km + step * step_km, 6) or None}
        )
