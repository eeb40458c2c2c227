"""Where the trial sources lie."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from rich.console import Group, RenderableType

from asperity.engine.arrays import Floats
from asperity.engine.earth.geodesy import Origin, place_at
from asperity.engine.source.points import SourcePoints
from asperity.tui import keys
from asperity.tui.plots.axis import Axis, place_text
from asperity.tui.plots.layout import beside, one_line
from asperity.tui.plots.look import ACCENT, CURSOR, FAINT, WARNING
from asperity.tui.plots.plot import Plot
from asperity.tui.plots.table import Cursor
from asperity.tui.views.view import StudyView
from asperity.workflow.snapshot import Snapshot
from asperity.workflow.stage import Stage

_MOST_NUMBERED = 200


def _in_degrees(axis: Axis, label: str, ends_deg: tuple[float, float]) -> Axis:
    degrees = Axis(label, ends_deg[0], ends_deg[0] + (ends_deg[1] - ends_deg[0]) % 360)
    ticks = [
        (float(axis.value(degrees.fraction(v))), f"{(v + 180) % 360 - 180:.6g}") for v, _ in degrees.ticks(5)
    ]
    return replace(axis, label=label, named_ticks=ticks)


class TrialSourcesView(StudyView[Any]):
    """The trial sources by number, from above and from the side. A star marks the hypocentre.

    Press e to search on a line, a plane, stacked planes or a box.
    """

    title = "Trial sources"

    def __init__(
        self, stage: Stage[Any], layout_of: Callable[[Snapshot[Any]], tuple[SourcePoints, Origin]]
    ) -> None:
        self.needs, self._layout_of = (stage,), layout_of
        self._cursor, self._degrees = Cursor(), False

    def _scatter(self, plot: Plot, x_km: Floats, y_km: Floats, hypocentre: tuple[float, float]) -> Plot:
        plot.dots(x_km, y_km, ACCENT)
        here = self._cursor.index
        for index in range(x_km.size if x_km.size <= _MOST_NUMBERED else 0):
            column, row = plot.cell_at(x_km[index], y_km[index])
            if plot.canvas.is_free(max(column - 1, 0), row, len(text := str(index + 1)) + 1):
                plot.canvas.write(column, row, text, ACCENT)
        star = plot.mark if plot.canvas.is_free(*plot.cell_at(*hypocentre), 1) else plot.label
        star(*hypocentre, "★", WARNING)
        plot.canvas.write(*plot.cell_at(x_km[here], y_km[here]), str(here + 1), CURSOR)
        return plot

    def draw(self, width: int, height: int) -> RenderableType:
        points, origin = self._layout_of(self.snapshot)
        north_km, east_km, depth_km = (points.ned_m / 1e3).T
        here, left = self._cursor.within(len(points)), (width - 2) * 3 // 5
        east, north = (
            Axis.around("km east", east_km, 0, margin=0.12),
            Axis.around("km north", north_km, 0, margin=0.12),
        )
        plan = Plot.to_scale(left, height - 2, east, north)
        if self._degrees:
            longitudes = [place_at(origin, 0, 1e3 * x).longitude_deg for x in (plan.x.start, plan.x.end)]
            latitudes = [place_at(origin, 1e3 * y, 0).latitude_deg for y in (plan.y.start, plan.y.end)]
            east, north = (
                _in_degrees(plan.x, "°E", (longitudes[0], longitudes[1])),
                _in_degrees(plan.y, "°N", (latitudes[0], latitudes[1])),
            )
            plan = Plot(left, height - 2, east, north)
        by_east = np.ptp(east_km) >= np.ptp(north_km)
        along_km, hypocentre_km = east_km if by_east else north_km, origin.depth_m / 1e3
        along = Axis.around("km east" if by_east else "km north", along_km, 0, margin=0.15)
        depth = Axis.around("depth (km)", depth_km, hypocentre_km, 0, margin=0.03).reversed()
        section = Plot(width - left - 2, height - 2, along, depth)
        place = place_at(origin, points.north_m[here], points.east_m[here])
        return Group(
            beside(
                (self._scatter(plan, east_km, north_km, (0, 0)), left),
                (self._scatter(section, along_km, depth_km, (0, hypocentre_km)), width - left - 2),
            ),
            one_line((f"Source {here + 1} of {len(points)}", "bold"), f"  {depth_km[here]:.4g} km deep"),
            one_line(
                f"{north_km[here]:.4g} km north, {east_km[here]:.4g} km east  ",
                (place_text(place), FAINT),
            ),
        )

    @keys.on(keys.QUANTITY, "km/degrees")
    def toggle_degrees(self) -> None:
        """Label the map in kilometres or in degrees."""
        self._degrees = not self._degrees

    @keys.on(keys.UP_DOWN, "source")
    def move(self, step: int) -> None:
        """Move through the trial sources."""
        self._cursor.move(step, len(self._layout_of(self.snapshot)[0]))
