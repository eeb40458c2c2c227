"""Three looks at a grid search: the correlation diagram, one source against time, and the table."""

from collections.abc import Callable
from typing import Any

import numpy as np
from rich.console import Group, RenderableType

from asperity.engine.arrays import Floats
from asperity.engine.inversion.point.solution import PointSolution
from asperity.engine.source.tensor import MomentTensor
from asperity.tui import keys
from asperity.tui.plots.axis import Axis, short
from asperity.tui.plots.chart import Series, chart
from asperity.tui.plots.colours import ColourScale
from asperity.tui.plots.layout import one_line
from asperity.tui.plots.look import FAINT
from asperity.tui.plots.plot import Plot
from asperity.tui.plots.table import Cells, Cursor, bar, table
from asperity.tui.sources.steering import Place, SteeringView
from asperity.workflow.stage import Stage

_MARK, _CURSOR = "bold white on black", "bold reverse white on black"


class DiagramView(SteeringView):
    """The correlation diagram: how well one source fits at each trial position and time, after the earlier
    subevents are subtracted. M marks the maximum, a digit the subevent as it stands, and + the cursor. Blank
    cells are below the DC threshold or out of the rupture's reach.

    The search waits at the first subevent that you have not accepted; later ones are provisional. Accept the
    proposal, or move to another cell and accept that. Your choices are saved in study.toml.
    """

    title = "Diagram"

    def __init__(self, stage: Stage[Any], solution_of: Callable[[Any], PointSolution]) -> None:
        super().__init__(stage, solution_of)
        self._shows_dc, self._zoom, self._rows = False, 0, Cursor()

    def _source_axis(self, shown: range) -> Axis:
        points = self.solution.points
        is_column = np.ptp(points.north_m) + np.ptp(points.east_m) == 0
        names = [short(points.depth_m[i] / 1e3) if is_column else str(i + 1) for i in shown]
        ticks = list(zip(map(float, shown), names, strict=True))
        return Axis(
            "depth (km)" if is_column else "source", shown.stop - 0.5, shown.start - 0.5, named_ticks=ticks
        )

    def draw_search(self, width: int, height: int) -> RenderableType:
        diagram, times_s, (point, shift) = self.diagram, self.solution.times_s, self.place.cell
        count, threshold = len(self.solution.points), self.settings.inversion.least_dc_percent
        self._rows.index = point
        shown = self._rows.window(count, max(count >> self._zoom, min(count, 4)))
        step_s = float(np.diff(times_s).max(initial=0)) or 1.0
        time = Axis("time (s)", times_s[0] - step_s / 2, times_s[-1] + step_s / 2)
        visible = diagram.allowed & (diagram.dc_percent >= threshold) if threshold else diagram.allowed
        scores = np.where(visible, diagram.correlation, -1.0)
        values = np.where(visible, diagram.dc_percent if self._shows_dc else diagram.correlation, np.nan)
        highest = float(diagram.correlation.max())
        scale = ColourScale("DC %", 0, 100) if self._shows_dc else ColourScale("correlation", 0, highest)

        def best_in_each(across: Floats, up: Floats) -> Floats:
            """Where sources outnumber the rows, a row shows the best of those that it covers."""
            columns = np.abs(across[:, None] - times_s).argmin(axis=1)
            reach = len(shown) / up.size / 2
            firsts = np.rint(up - reach if reach > 0.5 else up).astype(int).clip(shown.start, shown.stop - 1)
            lasts = np.rint(up + reach if reach > 0.5 else up).astype(int).clip(shown.start, shown.stop - 1)
            rows = [
                first + scores[first : last + 1, columns].argmax(axis=0)
                for first, last in zip(firsts, lasts, strict=True)
            ]
            return np.asarray(values[np.array(rows), columns])

        plot = Plot(width, height - 1, time, self._source_axis(shown))
        plot.paint(best_in_each, scale)
        marks = {
            self.cell_of(self.place.subevent): str((self.place.subevent + 1) % 10),
            diagram.best(threshold): "M",
        }
        for (row, column), text in marks.items():
            plot.mark(times_s[column], row, text, _MARK)
        plot.mark(times_s[shift], point, marks.get((point, shift), "+"), _CURSOR)
        plot.canvas.backgrounds[np.isin(plot.canvas.styles, (_MARK, _CURSOR))] = ""
        return Group(plot, one_line(scale.legend(10), (f"  DC ≥ {threshold:g}%" * bool(threshold), FAINT)))

    @keys.on(keys.QUANTITY, "colour")
    def next_quantity(self) -> None:
        """Colour by correlation or by double-couple share."""
        self._shows_dc = not self._shows_dc

    @keys.on(keys.OPEN, "one source")
    def look_closer(self) -> None:
        """Show this source against time."""
        self.host.open(OneSourceView(self.needs[0], self._solution_of, self.place))

    @keys.on(keys.ZOOM, "zoom")
    def zoom(self, step: int) -> None:
        """Show fewer or more sources."""
        self._zoom = int(np.clip(self._zoom + step, 0, max(len(self.solution.points).bit_length() - 3, 0)))


class OneSourceView(SteeringView):
    """One trial source's correlation and double-couple share against time."""

    title = "One source"

    def draw_search(self, width: int, height: int) -> RenderableType:
        (point, shift), diagram, times_s = self.place.cell, self.diagram, self.solution.times_s
        series = [
            Series(times_s, diagram.dc_percent[point] / 100, "DC share", "yellow"),
            Series(times_s, diagram.correlation[point], "correlation", "cyan"),
            Series([times_s[shift]], [diagram.correlation[point, shift]], colour="default", symbol="+"),
        ]
        return chart(series, Axis.around("time (s)", times_s), Axis("", 0, 1), width, height)


class CorrelationTable(SteeringView):
    """Each trial source at its best time, with its mechanism. The cursor's row follows the time keys."""

    title = "Table"

    def __init__(
        self, stage: Stage[Any], solution_of: Callable[[Any], PointSolution], place: Place | None = None
    ) -> None:
        super().__init__(stage, solution_of, place)
        self._rows = Cursor()

    def draw_search(self, width: int, height: int) -> RenderableType:
        diagram, solution, cell = self.diagram, self.solution, self.place.cell
        shifts, highest = diagram.best_shifts(), diagram.correlation.max() or 1.0
        self._rows.index, wide = cell[0], width >= 70

        def row(point: int) -> Cells:
            here = cell if point == cell[0] else (point, int(shifts[point]))
            tensor, correlation = MomentTensor(diagram.tensors_nm[here]), diagram.correlation[here]
            north_km, east_km, depth_km = (f"{value / 1e3:.4g}" for value in solution.points.ned_m[point])
            cells = [str(point + 1), depth_km, f"{solution.times_s[here[1]]:.4g}", f"{correlation:.3f}"]
            cells += (
                [f"{tensor.dc_percent:.0f}", f"{tensor.mw:.2f}", str(tensor.planes[0])]
                if tensor.m0_nm
                else ["-"] * 3
            )
            return (
                cells + [tensor.fault_type, north_km, east_km, bar((correlation / highest) ** 4, 12)] * wide
            )

        header = [">#", ">km", ">s", ">corr.", ">DC%", ">Mw", "plane"] + ["type", ">N km", ">E km", ""] * wide
        return table(header, row, count=len(solution.points), cursor=self._rows, height=height)

    @keys.on(keys.UP_DOWN, "source")
    def move(self, step: int) -> None:
        """Move through the trial sources, each at its best time."""
        super().move(step)
        point = self.place.cell[0]
        self.place.cell = point, int(self.diagram.best_shifts()[point])
