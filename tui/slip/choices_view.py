"""The two curves behind a slip solution: ABIC against smoothing, and fit against the speed of the front."""

from collections.abc import Sequence

import numpy as np
from rich.console import Group, RenderableType
from rich.text import Text

from asperity.engine.arrays import Floats
from asperity.engine.inversion.slip.solve import Trial
from asperity.formats.slip_units import SlipUnits
from asperity.tui import keys
from asperity.tui.plots.axis import Axis
from asperity.tui.plots.layout import beside, one_line
from asperity.tui.plots.look import ACCENT, CURSOR, FAINT
from asperity.tui.plots.plot import Plot
from asperity.tui.slip.fault_plot import fitted_size, slip_plot, slip_scale
from asperity.tui.slip.slip_view import SolutionView


class _CurveView(SolutionView):
    """A curve through trial models, and the slip of the one at the cursor."""

    setting = ""
    labels = ("", "")
    logarithmic = False
    when_empty = ""
    _chosen: float | None = None

    def curve(self) -> tuple[Sequence[Trial], Floats, Floats] | None:
        """The trials, each one's value of the setting, and its score."""
        raise AssertionError("A curve view must have a curve.")

    def _index(self, values: Floats) -> int:
        return int(np.abs(values - (self._chosen or self.used(self.setting) or 0.0)).argmin())

    def draw(self, width: int, height: int) -> RenderableType:
        if (curve := self.curve()) is None:
            return Text(self.when_empty.format(self.used(self.setting)))
        (trials, values, scores), used = curve, self.used(self.setting)
        index = self._index(values)
        trial, scale = trials[index], slip_scale(self.model, max(t.model.peak_slip_m for t in trials))
        columns = min(width * 9 // 20, 56)
        size = fitted_size(trial.model.fault, width - columns - 2, min(height - 3, 24))
        x = Axis.around(self.labels[0], values, log=self.logarithmic, margin=0.04)
        plot = Plot(columns, min(height - 3, 24), x, Axis.around(self.labels[1], scores, margin=0.06))
        plot.vertical(used, FAINT)
        plot.line(values, scores, ACCENT)
        for place, (value, score) in enumerate(zip(values, scores, strict=True)):
            plot.mark(value, score, "●" if place == index else "○", CURSOR if place == index else ACCENT)
        peak = SlipUnits.of(self.model).slip.text(trial.model.peak_slip_m)
        return Group(
            beside((plot, columns), (slip_plot(self.model.fault, trial.model.slip_m, scale, size), size[0])),
            one_line(
                (f"{trial.model.rupture_velocity_m_s / 1e3:g} km/s, smoothing {trial.smoothing:g}", "bold"),
                f"  VR {1 - trial.misfit:.3f}  Mw {trial.model.mw:.2f}  peak {peak}",
            ),
            one_line((f"in use: {used:g}   ", FAINT), scale.legend()),
        )

    @keys.on(keys.LEFT_RIGHT, "trial")
    def move(self, step: int) -> None:
        """Look at the slip of another trial."""
        if curve := self.curve():
            values = curve[1]
            self._chosen = float(values[np.clip(self._index(values) + step, 0, values.size - 1)])

    @keys.on(keys.ACCEPT, "use it")
    def accept(self) -> None:
        """Use the value at the cursor."""
        if curve := self.curve():
            self.change({self.setting: round(float(curve[1][self._index(curve[1])]), 9)})


class SmoothingView(_CurveView):
    """ABIC against smoothing. The least ABIC is the smoothing that the records support.

    It is not followed where it would cost over 5 % of the variance reduction.
    """

    title, setting = "Smoothing", "slip.smoothing"
    labels, logarithmic = ("smoothing", "ABIC above its least"), True
    when_empty = "The smoothing is set by hand, to {:g}. Press space to let ABIC choose it and see the curve."

    def curve(self) -> tuple[Sequence[Trial], Floats, Floats] | None:
        if (curve := self.solution.curve) is None:
            return None
        return (
            curve.trials,
            np.array([trial.smoothing for trial in curve.trials]),
            curve.abic - curve.abic.min(),
        )

    @keys.on(keys.TOGGLE, "ABIC on/off")
    def toggle(self) -> None:
        """Let ABIC choose the smoothing, or keep the one in use."""
        self.change({self.setting: self.used(self.setting) if self.settings.slip.smoothing is None else None})


class ScanView(_CurveView):
    """Variance reduction against the speed of the rupture front. A flat curve means it is not resolved."""

    title, setting = "Speed", "fault.rupture_velocity_km_s"
    labels = ("speed (km/s)", "variance reduction")
    when_empty = "The rupture front is set to {:g} km/s. Press space to scan other speeds."

    def curve(self) -> tuple[Sequence[Trial], Floats, Floats] | None:
        scan = self.snapshot.optional(self.stages.scan)
        return None if scan is None else (scan.trials, scan.velocities_m_s / 1e3, scan.variance_reductions)

    @keys.on(keys.TOGGLE, "scan on/off")
    def toggle(self) -> None:
        """Scan the speed of the front, or keep the speed in use and stop scanning."""
        scanning = self.stages.scan.applies(self.settings)
        self.change({self.setting: self.used(self.setting), "slip.velocity_scan": None if scanning else True})
