"""A fault seen from its hanging wall, and a cursor that walks over its elements."""

from dataclasses import dataclass

import numpy as np
from rich.text import Text

from asperity.engine.arrays import Floats, Indices
from asperity.engine.inversion.slip.model import SlipModel
from asperity.engine.source.fault import Fault
from asperity.formats.slip_units import SlipUnits, distance_unit
from asperity.tui import keys
from asperity.tui.plots.axis import Axis
from asperity.tui.plots.colours import HEAT, ColourScale
from asperity.tui.plots.look import LOOK
from asperity.tui.plots.plot import Plot

_MARGIN_COLUMNS, _FRAME_ROWS = 5, 3
_MOST_STRETCH = 1.5
_NARROWEST = 26
_ARROWS = "→↗↑↖←↙↓↘"
_ARROW_SHARE = 0.15


def fitted_size(fault: Fault, width: int, height: int) -> tuple[int, int]:
    """The largest plot within these cells that keeps the fault near its true proportions."""
    columns_per_row = 2 * fault.length_m / fault.width_m
    columns, rows = width - _MARGIN_COLUMNS, height - _FRAME_ROWS
    columns = min(columns, max(round(_MOST_STRETCH * columns_per_row * rows), _NARROWEST))
    rows = min(rows, max(round(_MOST_STRETCH * columns / columns_per_row), fault.down_count))
    return columns + _MARGIN_COLUMNS, rows + _FRAME_ROWS


@dataclass(frozen=True)
class SlipScale(ColourScale):
    unit_m: float = 1.0


def slip_scale(model: SlipModel, most_m: float) -> SlipScale:
    unit = SlipUnits.of(model).slip
    return SlipScale(f"slip ({unit.name})", 0.0, most_m / unit.size, HEAT, unit.size)


class FaultPlot(Plot):
    """Distances count from the hypocentre."""

    def __init__(self, fault: Fault, width: int, height: int, title: str | Text = "") -> None:
        self.fault, self.unit = fault, distance_unit(max(fault.length_m, fault.width_m))
        first, last, top, bottom = np.array(fault.extent_m) / self.unit.size
        x, y = (
            Axis(f"along strike ({self.unit.name})", first, last),
            Axis(f"down dip ({self.unit.name})", bottom, top),
        )
        super().__init__(width, height, x, y, title)
        self._darkness: Floats | None = None

    def elements_at(self, x: Floats, y: Floats) -> Indices:
        """(y, x): the element that holds each place."""
        rows, columns = self.fault.shape
        row = ((1 - self.y.fraction(y)) * rows).astype(int).clip(0, rows - 1)
        column = (self.x.fraction(x) * columns).astype(int).clip(0, columns - 1)
        return np.asarray(np.add.outer(row * columns, column))

    @property
    def cell_elements(self) -> Indices:
        """The element under each cell of the canvas."""
        across, down = ((np.arange(count) + 0.5) / count for count in (self.canvas.width, self.canvas.height))
        return self.elements_at(self.x.value(across), self.y.value(1 - down))

    def fill(self, values: Floats, scale: ColourScale) -> "FaultPlot":
        """Colour each element by its value, in the scale's unit."""
        self.paint(lambda x, y: values[self.elements_at(x, y)], scale)
        self._darkness = (values - scale.low) / (scale.high - scale.low or 1.0)
        return self

    def put(self, along_m: float, down_dip_m: float, text: str, style: str = "") -> None:
        """Write at a place, in a colour that shows against what is painted there."""
        x, y, canvas = along_m / self.unit.size, down_dip_m / self.unit.size, self.canvas
        if self._darkness is not None and LOOK.fine_colour and not LOOK.ascii:
            dark = self._darkness[self.elements_at(np.array([x]), np.array([y]))].item() > 0.6
            style = f"{'#ffffff' if dark else '#000000'} {style}"
        column = min(int(self.x.fraction(x) * canvas.width), canvas.width - 1)
        row = min(int((1 - self.y.fraction(y)) * canvas.height), canvas.height - 1)
        canvas.write(column - (len(text) - 1) // 2, row, text, style)

    def put_hypocentre(self) -> "FaultPlot":
        self.put(0.0, 0.0, "★", "bold")
        return self

    def put_rakes(self, model: SlipModel) -> None:
        """Arrows of the hanging wall's slip, thinned so that they do not touch."""
        fault, slip_m = self.fault, model.slip_m
        rows, columns = np.indices(fault.shape).reshape(2, -1)
        every_row, every_column = (
            -(-fault.down_count // self.canvas.height),
            -(-3 * fault.along_count // self.canvas.width),
        )
        drawn = (
            (rows % every_row == 0) & (columns % every_column == 0) & (slip_m > _ARROW_SHARE * slip_m.max())
        )
        for (along_m, down_dip_m), rake_deg in zip(
            fault.offsets_m[drawn], model.element_rakes_deg[drawn], strict=True
        ):
            self.put(along_m, down_dip_m, _ARROWS[round(rake_deg / 45) % 8])

    def put_cursor(self, element: int) -> None:
        """Brackets, which leave what is written on the element in view."""
        along_m, down_dip_m = self.fault.offsets_m[element]
        cell_m = self.fault.length_m / self.canvas.width
        self.put(along_m - cell_m, down_dip_m, "[", "bold reverse")
        self.put(along_m + cell_m, down_dip_m, "]", "bold reverse")


def slip_plot(
    fault: Fault, slip_m: Floats, scale: SlipScale, size: tuple[int, int], title: str = ""
) -> FaultPlot:
    return FaultPlot(fault, *size, title).fill(slip_m / scale.unit_m, scale).put_hypocentre()


class ElementCursor:
    """Gives a view of a fault a cursor. It keeps its place on the fault when the grid changes."""

    _place: tuple[float, float] | None = None
    """As fractions of the width and the length."""

    @property
    def fault(self) -> Fault:
        raise AssertionError("A view with a cursor must say which fault it shows.")

    def first_element(self) -> int:
        return int(self.fault.distances_m.argmin())

    @property
    def element(self) -> int:
        if self._place is None:
            return self.first_element()
        rows, columns = self.fault.shape
        return int(self._place[0] * rows) * columns + int(self._place[1] * columns)

    def go_to(self, element: int, down: int = 0, along: int = 0) -> None:
        (rows, columns), (row, column) = self.fault.shape, divmod(element, self.fault.along_count)
        row, column = max(0, min(row + down, rows - 1)), max(0, min(column + along, columns - 1))
        self._place = (row + 0.5) / rows, (column + 0.5) / columns

    @keys.on(keys.LEFT_RIGHT, "along")
    def move_along(self, step: int) -> None:
        """Move the cursor along strike."""
        self.go_to(self.element, along=step)

    @keys.on(keys.UP_DOWN, "down dip")
    def move_down(self, step: int) -> None:
        """Move the cursor up or down dip."""
        self.go_to(self.element, down=step)
