"""The fault and its grid, before any slip is known."""

from collections.abc import Callable
from typing import Any

import numpy as np
from rich.console import Group, RenderableType
from rich.text import Text

from asperity.engine.source.fault import Fault
from asperity.formats.slip_units import distance_unit
from asperity.tui import keys
from asperity.tui.plots.axis import Axis
from asperity.tui.plots.layout import beside, one_line
from asperity.tui.plots.look import ACCENT, FAINT
from asperity.tui.plots.plot import Plot
from asperity.tui.slip.fault_plot import ElementCursor, FaultPlot, fitted_size
from asperity.tui.views.view import StudyView
from asperity.workflow.stage import Stage

_MAP_COLUMNS = 34
_REFINEMENT = 1.25


class FaultView(ElementCursor, StudyView[Any]):
    """The fault's elements as the hanging wall sees them, with the hypocentre (★).

    On a wide screen its outline is also drawn from above, with the top edge in colour.
    """

    title = "Fault"

    def __init__(self, stage: Stage[Any], fault_of: Callable[[Any], Fault] = lambda result: result) -> None:
        self.needs, self._fault_of = (stage,), fault_of

    @property
    def fault(self) -> Fault:
        return self._fault_of(self.result(self.needs[0]))

    def pattern(self, element: int) -> tuple[str, str]:
        """The glyph that fills an element, and its style. A subclass draws its own layer here."""
        return ("░", FAINT) if sum(divmod(element, self.fault.along_count)) % 2 else ("·", FAINT)

    def annotate(self, plot: FaultPlot) -> None:
        """For a subclass to mark places with `plot.put`."""

    def remarks(self) -> list[Text]:
        """Further lines under the picture."""
        return []

    def _from_above(self, width: int, height: int) -> Plot:
        unit = distance_unit(max(self.fault.length_m, self.fault.width_m))
        north, east = self.fault.corners_ned_m[[0, 1, 2, 3, 0], :2].T / unit.size
        x, y = (
            Axis.around(f"east ({unit.name})", east, margin=0.1),
            Axis.around(f"north ({unit.name})", north, margin=0.1),
        )
        plot = Plot.to_scale(width, height, x, y)
        plot.line(east, north)
        plot.line(east[:2], north[:2], ACCENT)
        cursor_north, cursor_east, _ = self.fault.points.ned_m[self.element] / unit.size
        plot.mark(cursor_east, cursor_north, "+", "bold")
        plot.mark(0, 0, "★", "bold")
        return plot

    def _lines(self) -> list[Text]:
        fault, unit = self.fault, distance_unit(max(self.fault.length_m, self.fault.width_m))
        top_m, bottom_m = fault.corners_ned_m[[0, 2], 2]
        along_m, down_dip_m = fault.offsets_m[self.element]
        return [
            one_line(
                (f"{fault.plane}", "bold"),
                f"  {unit.text(fault.length_m)} × {unit.text(fault.width_m)}",
                f"  from {max(round(top_m, -1), 0) / 1e3:.4g} to {bottom_m / 1e3:.4g} km deep",
            ),
            one_line(
                f"{fault.along_count} × {fault.down_count} elements of ",
                f"{unit.text(fault.element_length_m)} × {unit.text(fault.element_width_m)}",
            ),
            one_line(
                ("cursor  ", FAINT),
                f"{unit.text(along_m)} along, {unit.text(down_dip_m)} down dip, ",
                f"{fault.points.depth_m[self.element] / 1e3:.4g} km deep",
            ),
            *self.remarks(),
        ]

    def draw(self, width: int, height: int) -> RenderableType:
        lines, wide = self._lines(), width >= 2.6 * _MAP_COLUMNS
        size = fitted_size(self.fault, width - wide * (_MAP_COLUMNS + 2), height - len(lines))
        plot = FaultPlot(self.fault, *size)
        patterns = np.array(
            [self.pattern(element) for element in range(self.fault.element_count)], dtype=object
        )
        plot.canvas.glyphs[:], plot.canvas.styles[:] = np.moveaxis(patterns[plot.cell_elements], -1, 0)
        self.annotate(plot)
        plot.put_hypocentre().put_cursor(self.element)
        above = [(self._from_above(_MAP_COLUMNS, min(height - len(lines), 18)), _MAP_COLUMNS)] if wide else []
        return Group(beside((plot, size[0]), *above), *lines)

    @keys.on(keys.single("p"), "place hypocentre")
    def place_hypocentre(self) -> None:
        """Slide the fault so that the hypocentre lies on this element."""
        fault = self.fault
        along_m, down_m = fault.offsets_m[self.element] + (fault.hypocentre_along_m, fault.hypocentre_down_m)
        along_km, down_km = round(float(along_m) / 1e3, 6), round(float(down_m) / 1e3, 6)
        self.change({"fault.hypocentre_along_km": along_km, "fault.hypocentre_down_km": down_km})

    @keys.on(keys.ZOOM, "finer/coarser")
    def refine(self, step: int) -> None:
        """Divide the fault into more elements, or fewer."""
        changes = {}
        for key in ("fault.elements_along", "fault.elements_down"):
            count = self.used(key)
            changes[key] = max(count + step * max(round(abs(count * _REFINEMENT**step - count)), 1), 1)
        self.change(changes)
