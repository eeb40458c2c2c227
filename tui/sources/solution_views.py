"""The answer of a point-source inversion: the summed tensor, and the subevents."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from rich.console import Group, RenderableType
from rich.text import Text

from asperity.engine.inversion.point.solution import PointSolution
from asperity.tui import keys
from asperity.tui.plots.axis import Axis
from asperity.tui.plots.beachball import beachball
from asperity.tui.plots.chart import Series, chart
from asperity.tui.plots.layout import beside, facts, one_line
from asperity.tui.plots.look import ACCENT, CURSOR, FAINT, WARNING
from asperity.tui.plots.plot import Plot
from asperity.tui.plots.table import Cursor, table
from asperity.tui.sources.mechanism import depth_bars, solution_facts
from asperity.tui.views.view import StudyView
from asperity.workflow.snapshot import Snapshot
from asperity.workflow.stage import Stage

Mark = tuple[float, float, str]
"""Azimuth, take-off angle and text, on the focal sphere."""


class PointSourceView(StudyView[Any]):
    def __init__(self, stage: Stage[Any], solution_of: Callable[[Any], PointSolution]) -> None:
        self.needs, self._solution_of = (stage,), solution_of

    @property
    def solution(self) -> PointSolution:
        return self._solution_of(self.result(self.needs[0]))


class SolutionView(PointSourceView):
    """The moment tensor, summed over the subevents. The beachball is the lower hemisphere of the whole
    tensor, filled where P pushes. Planes are strike/dip/rake, axes azimuth/plunge; x is north, z down.

    The bars show the best variance reduction (VR) of one source at each trial depth.
    """

    title = "Solution"

    def __init__(
        self,
        stage: Stage[Any],
        solution_of: Callable[[Any], PointSolution],
        *,
        more_facts: Callable[[Snapshot[Any]], Sequence[tuple[str, str | Text]]] = lambda _: (),
        marks: Callable[[Snapshot[Any]], Sequence[Mark]] = lambda _: (),
    ) -> None:
        super().__init__(stage, solution_of)
        self._more_facts, self._marks, self._with_stations = more_facts, marks, False

    def draw(self, width: int, height: int) -> RenderableType:
        solution = self.solution
        pairs = [*solution_facts(solution), *self._more_facts(self.snapshot)]
        rows = max(min((width - 44) // 2, height, 22), 5)
        ball = beachball(solution.tensor, rows, axes=not self._with_stations)
        for mark in self._marks(self.snapshot) if self._with_stations else ():
            ball.mark(*mark)
        right, room = width - 2 * rows - 3, height - len(pairs) - 1
        bars = depth_bars(solution, min(right, 44), room) if room > 3 else ""
        return beside((ball, 2 * rows), (Group(facts(pairs), "", bars), right), gap=3)

    @keys.on(keys.OVERLAY, "stations")
    def toggle_stations(self) -> None:
        """Mark the stations on the focal sphere, or the P and T axes."""
        self._with_stations = not self._with_stations


class SubeventsView(PointSourceView):
    """The subevents in the order in which they were found, with the variance reduction (VR) of each together
    with those before it, their places, and the history of moment release. A star marks the epicentre.
    """

    title = "Subevents"

    def __init__(self, stage: Stage[Any], solution_of: Callable[[Any], PointSolution]) -> None:
        super().__init__(stage, solution_of)
        self._cursor = Cursor()

    def _table(self, height: int) -> Text:
        rows = [
            (
                str(number),
                *(
                    f"{value:.3g}"
                    for value in (one.time_s, one.north_m / 1e3, one.east_m / 1e3, one.depth_m / 1e3)
                ),
                f"{one.tensor.mw:.2f}",
                str(one.tensor.planes[0]),
                f"{one.tensor.dc_percent:.0f}",
                f"{one.variance_reduction:.3f}",
                Text("! doubt", WARNING) if one.doubt else "picked" * one.picked,
            )
            for number, one in enumerate(self.solution.subevents, start=1)
        ]
        header = (">#", ">s", ">N km", ">E km", ">depth", ">Mw", "plane", ">DC%", ">VR", "")
        return table(header, rows, cursor=self._cursor if hasattr(self, "host") else None, height=height)

    def _map(self, width: int, height: int) -> Plot:
        points = self.solution.points
        east, north = (
            Axis.around(n, v / 1e3, 0, margin=0.1)
            for n, v in (("km east", points.east_m), ("km north", points.north_m))
        )
        plot = Plot.to_scale(width, height, east, north)
        plot.dots(points.east_m / 1e3, points.north_m / 1e3, FAINT)
        plot.mark(0, 0, "★", WARNING)
        together: dict[tuple[int, int], list[int]] = {}
        for index, one in enumerate(self.solution.subevents):
            (same := together.setdefault(plot.cell_at(one.east_m / 1e3, one.north_m / 1e3), [])).append(index)
            style = CURSOR if self._cursor.index in same else f"bold {ACCENT}"
            plot.mark(one.east_m / 1e3, one.north_m / 1e3, ",".join(str(i + 1) for i in same), style)
        return plot

    def _history(self, width: int, height: int) -> RenderableType:
        times_s, rates = self.solution.moment_rate()
        total = rates.sum(axis=0)
        exponent = int(np.log10(max(total.max(), 1.0)))
        series = [Series(times_s, values / 10.0**exponent) for values in (total, rates[self._cursor.index])]
        rate = Axis(
            f"{'moment ' * (width > 26)}rate (1e{exponent} N m/s)", 0, total.max() / 10.0**exponent * 1.05
        )
        return chart(series[: len(rates)], Axis.around("time (s)", times_s), rate, width, height)

    def draw(self, width: int, height: int) -> RenderableType:
        subevents = self.solution.subevents
        chosen = subevents[self._cursor.within(len(subevents))]
        listed = min(len(subevents) + 1, max(height - 13, 4))
        lower = min(height - listed - 1, 22)
        ball_rows = min(lower, width // 8)
        half = (width - 2 * ball_rows - 4) // 2
        note = one_line((f"Not significant: {chosen.doubt}.", WARNING)) if chosen.doubt else ""
        pictures = beside(
            (Group("", beachball(chosen.tensor, ball_rows)), 2 * ball_rows),
            (self._map(half, lower), half),
            (self._history(half, lower), half),
        )
        return Group(self._table(listed), note, pictures)

    @keys.on(keys.UP_DOWN, "subevent")
    def move(self, step: int) -> None:
        """Move through the subevents."""
        self._cursor.move(step, len(self.solution.subevents))
