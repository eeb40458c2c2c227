"""The Green's functions of one path."""

import numpy as np
from rich.console import Group, RenderableType
from rich.text import Text

from asperity.engine.signal.band import apply_transfer
from asperity.tui import keys
from asperity.tui.plots.axis import Axis
from asperity.tui.plots.canvas import Canvas
from asperity.tui.plots.layout import beside, one_line
from asperity.tui.plots.look import ACCENT, FAINT
from asperity.tui.plots.table import Cursor
from asperity.tui.sources.fit_drawing import ruler
from asperity.tui.views.view import StudyView
from asperity.workflow.records.stations import stations
from asperity.workflow.regional.greens import greens
from asperity.workflow.regional.plan import plan
from asperity.workflow.regional.settings import RegionalSettings
from asperity.workflow.regional.sources import sources

# Each elementary source with its places, by Z, R and T, among the ten fundamental responses.
_SOURCES = {"explosion": (0, 1), "45° dip-slip": (2, 3), "90° dip-slip": (4, 5, 6), "strike-slip": (7, 8, 9)}
_LABEL_WIDTH = 12


class GreensView(StudyView[RegionalSettings]):
    """The ten fundamental responses from one trial source to one station, on one scale. Any moment tensor's
    synthetics are sums of these. They are shown as filtered displacement, or as computed: broadband velocity.
    """

    title, needs = "Green's functions", (stations, plan, sources, greens)

    def __init__(self) -> None:
        self._station, self._source, self._filtered = Cursor(), Cursor(), True

    def draw(self, width: int, height: int) -> RenderableType:
        table, band, points = self.result(greens), self.result(plan).band, self.result(sources)
        network = list(self.result(stations).stations.values())
        site, point = self._station.within(len(network)), self._source.within(len(points))
        weights, first = table.weights[point, site], table.first_rows[point, site]
        ten = np.tensordot(weights, table.fundamentals[first : first + weights.size], 1).astype(np.float64)
        if self._filtered:
            ten = apply_transfer(ten, table.dt_s, band.integrating_spectrum, band.ringing_s)
        peak, time = np.abs(ten).max() or 1.0, Axis("s", 0, table.times_s[-1])
        rows, box = max((height - 4) // len(_SOURCES), 1), (width - _LABEL_WIDTH) // 3 - 1
        lines = [
            beside(("", _LABEL_WIDTH), *((Text(name.center(box), "bold"), box) for name in "ZRT"), gap=1)
        ]
        for name, responses in _SOURCES.items():
            boxes = [Canvas(box, rows) for _ in responses]
            for canvas, response in zip(boxes, responses, strict=True):
                canvas.line(
                    time.fraction(table.times_s), canvas.level_at(0.5) * (1 - ten[response] / peak), ACCENT
                )
            lines.append(
                beside(("\n" * (rows // 2) + name, _LABEL_WIDTH), *((one, box) for one in boxes), gap=1)
            )
        lines.append(beside((Text("time (s)", FAINT), _LABEL_WIDTH), *[(ruler(time, box), box)] * 3, gap=1))
        station, depth_km = network[site], points.depth_m[point] / 1e3
        path = f"  {station.distance_m / 1e3:.4g} km   source {point + 1} at {depth_km:g} km"
        scale = (
            f"{band}, peak {peak:.2g} m"
            if self._filtered
            else f"to {table.highest_hz:g} Hz, peak {peak:.2g} m/s"
        )
        return Group(one_line((station.code, "bold"), path), one_line((f"{scale} per N m", FAINT)), *lines)

    @keys.on(keys.UP_DOWN, "station")
    def move(self, step: int) -> None:
        """Move through the stations."""
        self._station.move(step, len(self.result(stations).stations))

    @keys.on(keys.LEFT_RIGHT, "source")
    def move_source(self, step: int) -> None:
        """Move through the trial sources."""
        self._source.move(step, len(self.result(sources)))

    @keys.on(keys.BAND, "band on/off")
    def toggle_filter(self) -> None:
        """Show filtered displacement, or broadband velocity."""
        self._filtered = not self._filtered
