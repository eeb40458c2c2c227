"""The Green's functions of one record."""

import numpy as np
from rich.console import Group, RenderableType
from rich.text import Text

from asperity.formats.kikuchi.free_format import MOMENT_UNIT_NM
from asperity.formats.kikuchi.outputs import ELEMENTS
from asperity.tui import keys
from asperity.tui.plots.canvas import Canvas
from asperity.tui.plots.layout import beside, one_line
from asperity.tui.plots.look import ACCENT, FAINT
from asperity.tui.plots.table import Cursor
from asperity.tui.sources.fit_drawing import amplitude, ruler, time_axis
from asperity.tui.views.view import StudyView
from asperity.workflow.teleseismic.gather import gather
from asperity.workflow.teleseismic.methods import subevents
from asperity.workflow.teleseismic.observations import observations
from asperity.workflow.teleseismic.settings import TeleseismicSettings
from asperity.workflow.teleseismic.trial_sources import greens, trial_sources

_NAMES = ("1 0/90/0", "2 135/90/0", "3 180/90/90", "4 90/90/90", "5 90/45/90", "6 explosion")
_LABEL_WIDTH = 12


class GreensView(StudyView[TeleseismicSettings]):
    """One record's response to each of the six elementary sources at one trial source, on one scale. Any
    tensor's synthetic is a sum of these. Depth phases follow the direct wave, later for a deeper source.
    """

    title, needs = "Green's functions", (gather, observations, trial_sources, greens)

    def __init__(self) -> None:
        self._record, self._source, self._shaped = Cursor(), Cursor(), False

    def draw(self, width: int, height: int) -> RenderableType:
        cut, points, found = (
            self.result(gather),
            self.result(trial_sources).grid.points,
            self.snapshot.optional(subevents),
        )
        index, point = self._record.within(len(cut.channels)), self._source.within(len(points))
        provider, pulse = (
            self.result(greens).only(np.array([point])),
            found.pulse if found and self._shaped else None,
        )
        provider = cut.medium.with_pulse(provider, pulse) if pulse else provider
        traces = (
            ELEMENTS
            @ provider.responses(np.array([0]), 0, cut.medium.sample_count)[0, :, index]
            * MOMENT_UNIT_NM
        )
        peak, time = np.abs(traces).max() or 1.0, time_axis(self.result(observations).windows)
        rows, box, lines = max((height - 3) // len(_NAMES), 1), width - _LABEL_WIDTH - 1, []
        for name, trace in zip(_NAMES, traces, strict=True):
            canvas = Canvas(box, rows)
            canvas.line(np.linspace(0, 1, trace.size), 0.52 - trace / (2.1 * peak), ACCENT)
            lines.append(beside(("\n" * (rows // 2) + name, _LABEL_WIDTH), (canvas, box), gap=1))
        channel, ray = cut.channels[index], cut.medium.rays[index]
        depth_km, largest = points.depth_m[point] / 1e3, amplitude(peak, cut.unit)
        path = f"  {ray.distance_deg:.0f}°  source {point + 1} of {len(points)}, {depth_km:.4g} km deep"
        scale = f"{pulse or 'impulse'}, {cut.medium.band or 'unfiltered'}, peak {largest} per 1e18 N m"
        return Group(
            one_line((f"{channel.station} {channel.component}", "bold"), path),
            one_line((scale, FAINT)),
            *lines,
            beside((Text("time (s)", FAINT), _LABEL_WIDTH), (ruler(time, box), box), gap=1),
        )

    @keys.on(keys.UP_DOWN, "record")
    def move(self, step: int) -> None:
        """Move through the records."""
        self._record.move(step, len(self.result(gather).channels))

    @keys.on(keys.LEFT_RIGHT, "source")
    def move_source(self, step: int) -> None:
        """Move through the trial sources."""
        self._source.move(step, self.result(greens).point_count)

    @keys.on(keys.QUANTITY, "time function")
    def toggle_pulse(self) -> None:
        """Show them for an impulse, or with the subevents' time function."""
        self._shaped = not self._shaped
