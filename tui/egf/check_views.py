"""The checks that belong to small events: the variation within a domain, and soil nonlinearity."""

from pathlib import Path

import numpy as np
from rich.console import Group, RenderableType
from rich.text import Text

from asperity.engine.greens.empirical.variation import COMPONENTS
from asperity.tui import keys
from asperity.tui.plots.axis import Axis
from asperity.tui.plots.canvas import Canvas
from asperity.tui.plots.chart import Series, chart
from asperity.tui.plots.layout import beside, one_line
from asperity.tui.plots.look import FAINT, GOOD, RECORD, SYNTHETIC, WARNING
from asperity.tui.plots.table import Cursor
from asperity.tui.slip.checks_view import ChecksView
from asperity.tui.sources.fit_drawing import draw_two, key_to_two, ruler
from asperity.tui.views.file_picker import FilePicker
from asperity.tui.views.view import StudyView
from asperity.workflow.egf.checks import nonlinearity, variation
from asperity.workflow.egf.inversion import fault_layout
from asperity.workflow.egf.recordings import recordings
from asperity.workflow.egf.settings import EgfSettings

_LABEL_WIDTH = 10


class RepeatsView(ChecksView):
    __doc__ = ChecksView.__doc__

    title = "Slip"

    @keys.on(keys.single("f"), "fault-normal")
    def fault_normal(self) -> None:
        """Repeat it with the fault-normal components only."""
        self.switch("checks.fault_normal")


class VariationView(StudyView[EgfSettings]):
    """Theoretical Green's functions from points across a domain, each against the centre's after the
    corrections for spreading and travel time. Where they differ, one small event cannot stand for the domain.

    The rows are named by the point's row and column on the fault.
    """

    title, needs = "Variation", (recordings, fault_layout)

    def __init__(self) -> None:
        self._domain = Cursor()

    def draw(self, width: int, height: int) -> RenderableType:
        if (found := self.snapshot.optional(variation)) is None:
            return "Press space to compute how much Green's functions vary within each domain."
        event, one = list(found.by_event.items())[self._domain.within(len(found.by_event))]
        count, peak = one.computed_m_s.shape[2], np.abs(one.computed_m_s).max()
        box, rows = (width - _LABEL_WIDTH) // len(COMPONENTS) - 1, max((height - 3) // len(one.elements), 1)
        lines = []
        for point, element in enumerate(one.elements.tolist()):
            boxes = [Canvas(box, rows) for _ in COMPONENTS]
            across, pairs = np.linspace(0, 1, count), (one.computed_m_s[point], one.corrected_m_s[point])
            for canvas, computed, corrected in zip(boxes, *pairs, strict=True):
                draw_two(canvas, (across, computed / peak), (across, corrected / peak))
            row, column = divmod(element, self.result(fault_layout).fault.along_count)
            name = "centre" if point == len(one.elements) - 1 else f"{row + 1}, {column + 1}"
            lines.append(beside((name, _LABEL_WIDTH), *((canvas, box) for canvas in boxes), gap=1))
        titles = (
            Text(f"{n} VR {vr:.2f}".center(box), "bold")
            for n, vr in zip(COMPONENTS, one.variance_reductions, strict=True)
        )
        rulers = [(ruler(Axis.around("", one.times_s), box), box)] * len(COMPONENTS)
        return Group(
            one_line(
                (f"domain {event + 1} at {found.station}  ", "bold"),
                *key_to_two("computed", "corrected"),
                (f"  {found.model}", FAINT),
            ),
            beside(("", _LABEL_WIDTH), *((title, box) for title in titles), gap=1),
            *lines,
            beside((Text("time (s)", FAINT), _LABEL_WIDTH), *rulers, gap=1),
        )

    @keys.on(keys.TOGGLE, "on/off")
    def switch(self) -> None:
        """Switch this check on or off."""
        self.change({"checks.variation": None if self.settings.checks.variation else True})

    @keys.on(keys.LEFT_RIGHT, "domain")
    def next_domain(self, step: int) -> None:
        """Look at another domain."""
        self._domain.move(step, len(self.result(fault_layout).events_used))

    @keys.on(keys.OPEN, "station")
    def choose_station(self) -> None:
        """Compute it for another station."""
        options = {
            code: f"{site.distance_m / 1e3:.3g} km" for code, site in self.result(recordings).sites.items()
        }
        self.host.choose(
            "Station", options, lambda code: self.change({"checks.station": code, "checks.variation": True})
        )


class SoilView(StudyView[EgfSettings]):
    """The mainshock's Parzen-smoothed spectrum against the small events', scaled by the omega-square ratio,
    or against a site amplification. A peak that has moved to a lower frequency marks nonlinear soil.
    """

    title, needs = "Soil", (recordings,)

    def __init__(self, index: int = 0) -> None:
        self._cursor = Cursor(index)

    def draw(self, width: int, height: int) -> RenderableType:
        if not (sites := self.snapshot.optional(nonlinearity)):
            return "Press space to compare strong and weak motion, or n to give a site amplification."
        site = sites[self._cursor.within(len(sites))]
        name = "amplification" if site.is_amplification else "weak motion"
        series = [
            Series(site.frequencies_hz, site.mainshock_m_s, "mainshock", RECORD),
            Series(site.frequencies_hz, site.scaled_reference_m_s, name, SYNTHETIC),
        ]
        x = Axis.around("frequency (Hz)", site.frequencies_hz, log=True)
        y = Axis.around("m/s", *(one.y for one in series), log=True, margin=0.03)
        verdict = ("nonlinear?", WARNING) if site.suggests_nonlinearity else ("no clear shift", GOOD)
        peaks = f"peaks: mainshock {site.mainshock_peak_hz:.2g} Hz, {name} {site.reference_peak_hz:.2g} Hz  "
        title = f"{site.station} ({self._cursor.index + 1}/{len(sites)})"
        return Group(chart(series, x, y, width, height - 1, title), one_line(peaks, verdict))

    @keys.on(keys.TOGGLE, "on/off")
    def switch(self) -> None:
        """Switch this check on or off."""
        is_on = nonlinearity.applies(self.settings)
        self.change({"checks.nonlinearity": None if is_on else True, "checks.amplification": None})

    @keys.on(keys.UP_DOWN, "station")
    def move(self, step: int) -> None:
        """Move through the stations."""
        self._cursor.move(step, len(self.snapshot.optional(nonlinearity) or []))

    @keys.on(keys.NEW, "amplification")
    def give_amplification(self) -> None:
        """Compare this station with a table of its site amplification."""
        sites = self.snapshot.optional(nonlinearity)
        station = {"checks.station": sites[self._cursor.within(len(sites))].station} if sites else {}

        def picked(paths: list[Path]) -> None:
            self.host.close()
            self.change({"checks.amplification": paths[0], **station})

        self.host.open(FilePicker("Site amplification", picked, self.snapshot.folder))
