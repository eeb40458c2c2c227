"""The cursor in the cells of a search, and the keys with which an analyst steers it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from rich.console import Group, RenderableType
from rich.text import Text

from asperity.engine.errors import InputError
from asperity.engine.inversion.point.search import Cell, CorrelationMap
from asperity.engine.inversion.point.solution import PointSolution
from asperity.engine.source.tensor import MomentTensor
from asperity.tui import keys
from asperity.tui.plots.layout import beside, one_line
from asperity.tui.plots.look import FAINT, GOOD, WARNING
from asperity.tui.sources.mechanism import cell_panel
from asperity.tui.sources.solution_views import PointSourceView
from asperity.workflow.settings import plain
from asperity.workflow.sources.steering import pick_of
from asperity.workflow.stage import Stage
from asperity.workflow.study_file import parse_value


@dataclass
class Place:
    """Where the analyst is looking. A new solution puts it on the first subevent that awaits a choice."""

    solution: PointSolution | None = None
    subevent: int = 0
    cell: Cell = (0, 0)


class SteeringView(PointSourceView):
    def __init__(
        self, stage: Stage[Any], solution_of: Callable[[Any], PointSolution], place: Place | None = None
    ) -> None:
        super().__init__(stage, solution_of)
        self._place = place or Place()

    @property
    def place(self) -> Place:
        if self._place.solution is not (solution := self.solution):
            if not solution.maps:
                raise InputError("this method searches no grid, so it has no correlation diagram")
            self._place.solution = solution
            self._look_at(min(sum(one.picked for one in solution.subevents), len(solution.maps) - 1))
        return self._place

    def _look_at(self, subevent: int) -> None:
        self._place.subevent, self._place.cell = subevent, self.cell_of(subevent)

    def cell_of(self, subevent: int) -> Cell:
        one = self.solution.subevents[subevent]
        return one.point, self.solution.shift_of(one)

    @property
    def diagram(self) -> CorrelationMap:
        return self.solution.maps[self.place.subevent]

    def draw_search(self, width: int, height: int) -> RenderableType:
        raise AssertionError("A steering view must draw its cells.")

    def draw(self, width: int, height: int) -> RenderableType:
        side = 16 if width < 100 else 24
        main = beside(
            (self.draw_search(width - side - 2, height - 1), width - side - 2),
            (self._panel(side, height - 1), side),
        )
        return Group(self._heading(), main)

    def _heading(self) -> Text:
        index, subevents = self.place.subevent, self.solution.subevents
        one, name = subevents[index], f"Subevent {index + 1} of {len(subevents)}"
        state = ("accepted", GOOD) if one.picked else ("proposed", WARNING)
        doubt = (", not significant" if one.doubt else "", WARNING)
        where = f": source {one.point + 1} at {one.time_s:.4g} s, VR {one.variance_reduction:.3f}"
        return one_line((name, "bold"), " ", state, doubt, (where, FAINT))

    def _panel(self, width: int, height: int) -> RenderableType:
        (point, shift), diagram, points = self.place.cell, self.diagram, self.solution.points
        pairs = [
            ("source", str(point + 1)),
            ("north", f"{points.north_m[point] / 1e3:z.1f} km"),
            ("east", f"{points.east_m[point] / 1e3:z.1f} km"),
            ("depth", f"{points.depth_m[point] / 1e3:.4g} km"),
            ("time", f"{self.solution.times_s[shift]:.4g} s"),
            ("corr.", f"{diagram.correlation[point, shift]:.3f}"),
        ]
        return cell_panel(MomentTensor(diagram.tensors_nm[point, shift]), pairs, width, height)

    def _picks(self, count: int) -> list[Any]:
        return [plain(pick_of(self.solution, self.cell_of(index))) for index in range(count)]

    @keys.on(keys.ACCEPT, "accept")
    def accept(self) -> None:
        """Take the cell under the cursor as this subevent, and go on to the next."""
        place = self.place
        if self.settings.inversion != self.snapshot.settings.inversion:
            self.host.say("Wait for the search to finish.")
        elif not self.diagram.allowed[place.cell]:
            self.host.say("That cell is ruled out by the rupture velocity or the time span.")
        else:
            self.change(
                {"inversion.picks": [*self._picks(place.subevent), plain(pick_of(self.solution, place.cell))]}
            )

    @keys.on(keys.NEW, "add subevent")
    def add_subevent(self) -> None:
        """Search for one more subevent."""
        self.change(
            {"inversion.subevents": (self.settings.inversion.subevents or len(self.solution.subevents)) + 1}
        )

    @keys.on(keys.DELETE, "drop last")
    def drop_subevent(self) -> None:
        """Do without the last subevent; with only one, give up its pick."""
        count, picks = (
            self.settings.inversion.subevents or len(self.solution.subevents),
            self.settings.inversion.picks,
        )
        self.change(
            {"inversion.subevents": max(count - 1, 1), "inversion.picks": plain(picks[: count - 1]) or None}
        )

    @keys.on(keys.single("m"), "maximum")
    def go_to_maximum(self) -> None:
        """Put the cursor on the highest correlation."""
        self.place.cell = self.diagram.best(self.settings.inversion.least_dc_percent)

    @keys.on(keys.single("t"), "DC threshold")
    def set_threshold(self) -> None:
        """Hide cells of a smaller double-couple share, and propose none of them."""
        self.host.ask(
            "Least double-couple share, in %",
            lambda text: self.change({"inversion.least_dc_percent": parse_value(text) if text else None}),
            f"{self.settings.inversion.least_dc_percent:g}",
        )

    @keys.on(keys.pair("(", ")"), "subevent")
    def step_subevent(self, step: int) -> None:
        """Look at the search for an earlier or a later subevent."""
        self._look_at(int(np.clip(self.place.subevent + step, 0, len(self.solution.maps) - 1)))

    @keys.on(keys.UP_DOWN, "source")
    def move(self, step: int) -> None:
        """Move through the trial sources."""
        point, shift = self.place.cell
        self.place.cell = int(np.clip(point + step, 0, len(self.solution.points) - 1)), shift

    @keys.on(keys.LEFT_RIGHT, "time")
    def move_in_time(self, step: int) -> None:
        """Move through the trial times; H and L take ten steps."""
        point, shift = self.place.cell
        self.place.cell = point, int(np.clip(shift + step, 0, self.solution.times_s.size - 1))
