"""The checks of a slip model, each beside the model that it should resemble."""

from pathlib import Path

import numpy as np
from rich.console import Group, RenderableType
from rich.text import Text

from asperity.engine.inversion.slip.checks import Comparison
from asperity.formats.slip_units import SlipUnits
from asperity.tui import keys
from asperity.tui.plots.layout import beside, facts
from asperity.tui.plots.table import Cells, Cursor, table
from asperity.tui.slip.fault_plot import fitted_size, slip_plot, slip_scale
from asperity.tui.slip.slip_view import SolutionView
from asperity.tui.views.file_picker import FilePicker
from asperity.workflow.slip.stages import SlipStages

_HEADER = ("check", ">r", ">change", ">M0 ×", ">shift", ">VR")
_LONGEST_LABEL = 22


class ChecksView(SolutionView):
    """Each check's slip beside the solution's, or beside the checkerboard that was put in.

    r is the correlation of the two maps, change their root-mean-square difference, and shift how far the
    centroid moved. A feature that survives every check can be trusted.
    """

    title = "Checks"

    def __init__(self, stages: SlipStages) -> None:
        super().__init__(stages)
        self._cursor = Cursor()

    def _row(self, check: Comparison) -> Cells:
        label = Text(check.label)
        label.truncate(_LONGEST_LABEL, overflow="ellipsis")
        return (
            label,
            f"{check.correlation:.2f}",
            f"{check.difference:.0%}",
            f"{check.moment_ratio:.2f}",
            SlipUnits.of(self.model).distance.text(round(check.centroid_shift_m, 1), 2),
            "-" if np.isnan(check.variance_reduction) else f"{check.variance_reduction:.2f}",
        )

    def _offer(self) -> RenderableType:
        bound = keys.bindings_of(type(self))
        offers = [(key.label, text) for key, _, text, _ in bound if key not in (keys.UP_DOWN, keys.ZOOM)]
        return Group("No check has been run. Press:", "", facts(offers))

    def draw(self, width: int, height: int) -> RenderableType:
        if not (checks := self.stages.comparisons(self.snapshot)):
            return self._offer()
        check, listed = checks[self._cursor.within(len(checks))], min(len(checks) + 1, max(height // 3, 4))
        scale = slip_scale(self.model, max(check.reference.peak_slip_m, check.model.peak_slip_m))
        size = fitted_size(self.model.fault, width // 2 - 1, height - listed - 1)
        own = np.array_equal(check.reference.slip_m, self.model.slip_m)
        titles = ("solution", check.label) if own else ("put in", "recovered")
        maps = (
            (slip_plot(self.model.fault, model.slip_m, scale, size, title), size[0])
            for model, title in zip((check.reference, check.model), titles, strict=True)
        )
        listing = table(
            _HEADER, lambda i: self._row(checks[i]), count=len(checks), cursor=self._cursor, height=listed
        )
        return Group(beside(*maps), scale.legend(), listing)

    def switch(self, key: str) -> None:
        """Turn a boolean setting on, or take it out."""
        self.change({key: None if self.used(key) else True})

    @keys.on(keys.UP_DOWN, "check")
    def move(self, step: int) -> None:
        """Look at another check."""
        self._cursor.move(step, len(self.stages.comparisons(self.snapshot)))

    @keys.on(keys.DELETE, "without")
    def leave_out(self) -> None:
        """Repeat the inversion without a station of your choice."""
        out, fit = self.settings.slip.without_stations, self.solution.fit
        fits = fit.station_variance_reductions()
        options = {
            code: "left out now: put it back" if code in out else f"variance reduction {fits[code]:.2f}"
            for code in dict.fromkeys([*out, *fit.windows.stations_used])
        }

        def chosen(code: str) -> None:
            changed = [other for other in out if other != code] if code in out else [*out, code]
            self.change({"slip.without_stations": changed or None})

        self.host.choose("Repeat without", options, chosen)

    @keys.on(keys.single("J"), "jackknife")
    def jackknife(self) -> None:
        """Repeat it without each station in turn."""
        self.switch("slip.jackknife")

    @keys.on(keys.single("b"), "checkerboard")
    def checkerboard(self) -> None:
        """Test the resolution with a checkerboard."""
        self.switch("slip.checkerboard")

    @keys.on(keys.single("p"), "published")
    def compare(self) -> None:
        """Compare with a published model in an FSP file."""

        def picked(paths: list[Path]) -> None:
            self.host.close()
            self.change({"slip.compare_with": str(paths[0])})

        if self.settings.slip.compare_with:
            self.change({"slip.compare_with": None})
        else:
            self.host.open(FilePicker("Slip model to compare with", picked))

    @keys.on(keys.ZOOM, "squares")
    def resize(self, step: int) -> None:
        """Make the squares of the checkerboard larger or smaller."""
        if side := self.used("slip.square_elements"):
            largest = max(max(self.model.fault.shape) - 1, 1)
            self.change({"slip.square_elements": max(min(side + step, largest), 1)})
