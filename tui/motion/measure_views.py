"""One record's measures and response spectra."""

from dataclasses import dataclass

import numpy as np
from rich.console import Group, RenderableType
from rich.text import Text

from asperity.engine.arrays import Floats, Mask
from asperity.engine.motion.measures import arrival_s, husid
from asperity.tui import keys
from asperity.tui.motion.corner_view import motion_plots
from asperity.tui.motion.record_view import CM, RecordView, number
from asperity.tui.plots.axis import Axis
from asperity.tui.plots.layout import beside, facts, one_line
from asperity.tui.plots.look import ACCENT, FAINT, SERIES, WARNING
from asperity.tui.plots.plot import Plot
from asperity.tui.plots.table import Cursor, table
from asperity.workflow.motion.components import rotated

_FACTS_WIDTH = 23


class MeasureView(RecordView):
    """Peak and integral measures, and the Husid plot, whose 5 and 95 % points bound the Trifunac duration."""

    title = "Measures"

    def draw(self, width: int, height: int) -> RenderableType:
        motion, found = self.component.corrected.motion, self.component.measures
        share, times_s = husid(motion.acceleration_m_s2), motion.times_s
        numbers = facts(
            (name, f"{number(value, 1 if unit == 's' else CM)} {unit}")
            for name, value, unit in (
                ("PGA", found.pga_m_s2, "cm/s²"),
                ("PGV", found.pgv_m_s, "cm/s"),
                ("PGD", found.pgd_m, "cm"),
                ("EPA", found.epa_m_s2, "cm/s²"),
                ("Arias", found.arias_m_s, "cm/s"),
                ("CAV", found.cav_m_s, "cm/s"),
                ("Housner", found.housner_m, "cm"),
                ("T90", found.t90_s, "s"),
            )
        )
        bounds_s = [motion.start_s + arrival_s(share, motion.dt_s, fraction) for fraction in (0.05, 0.95)]
        room, time = (
            width - _FACTS_WIDTH - 2,
            Axis("time (s)", 0.0, self.component.prepared.uncorrected.record.sample_times_s[-1]),
        )
        plot = Plot(room, height - 1, time, Axis("Arias (%)", 0, 100), "{:.1f} to {:.1f} s".format(*bounds_s))
        for bound_s in bounds_s:
            plot.vertical(bound_s, WARNING)
        plot.line(times_s, 100 * share)
        return Group(self.heading(), beside((Group("", numbers), _FACTS_WIDTH), (plot, room)))


class MotionView(RecordView):
    """Corrected acceleration, velocity and displacement. Time counts from the recorder's first sample."""

    title = "Motion"

    def draw(self, width: int, height: int) -> RenderableType:
        return Group(self.heading(), motion_plots(self.component, width, height - 1))


@dataclass(frozen=True, eq=False)
class _Ordinates:
    periods_s: Floats
    usable: Mask
    by_name: dict[str, Floats]


class _SpectrumView(RecordView):
    def ordinates(self) -> _Ordinates:
        component = self.component
        spectrum, method = component.spectrum, component.method
        by_name = {
            "SA": spectrum.sa_m_s2,
            "PSA": spectrum.psa_m_s2,
            "PSV": spectrum.psv_m_s,
            "SD": spectrum.sd_m,
        }
        used = [component, *(other for other in self.components[1:] if not other.left_out)]
        pair, both = rotated([one.corrected.record for one in used], method.periods_s, method.damping)
        if both and 0 in pair:
            by_name |= {"RotD50": both.rotd50_m_s2, "RotD100": both.rotd100_m_s2}
        order = np.argsort(spectrum.periods_s)
        usable = np.array(component.corrected.processing.usable(method.periods_s))
        return _Ordinates(
            spectrum.periods_s[order], usable[order], {n: CM * v[order] for n, v in by_name.items()}
        )


class SpectrumPlot(_SpectrumView):
    """Response spectra. An x marks an ordinate whose period lies outside the filter's band.

    SA is absolute acceleration; PSA, RotD50 and RotD100 are pseudo-acceleration. The last two need both
    horizontal components.
    """

    title = "Plot"
    _CHOICES = (
        ("cm/s²", ("SA", "PSA")),
        ("cm/s²", ("RotD100", "RotD50", "PSA")),
        ("cm/s", ("PSV",)),
        ("cm", ("SD",)),
    )

    def __init__(self) -> None:
        self._choice = 0

    def draw(self, width: int, height: int) -> RenderableType:
        found, (unit, wanted) = self.ordinates(), self._CHOICES[self._choice]
        curves = [
            (name, found.by_name[name], colour)
            for name, colour in zip(wanted, SERIES, strict=False)
            if name in found.by_name
        ]
        title = Text.assemble(
            *((f"{name}  ", colour) for name, _, colour in curves),
            (f"{100 * self.component.method.damping:g} % damping", FAINT),
            ("  x outside the band" * (not found.usable.all()), WARNING),
            ("  no horizontal pair" * (len(curves) < len(wanted)), WARNING),
        )
        x = Axis.around("period (s)", found.periods_s, log=True)
        y = Axis.around(unit, *(values for _, values, _ in curves), log=True, margin=0.05)
        plot = Plot(width, height - 1, x, y, title)
        for _, values, colour in reversed(curves):
            plot.line(found.periods_s, values, colour)
        for period_s, value in zip(found.periods_s[~found.usable], curves[0][1][~found.usable], strict=True):
            plot.mark(period_s, value, "x", WARNING)
        for place, (name, values, colour) in enumerate(curves, 1):
            at = place * values.size // (len(curves) + 1)
            plot.label(found.periods_s[at], values[at], name, colour)
        return Group(self.heading(), plot)

    @keys.on(keys.QUANTITY, "quantity")
    def next_quantity(self) -> None:
        """Show acceleration, RotD50 and RotD100, pseudo-velocity, or displacement."""
        self._choice = (self._choice + 1) % len(self._CHOICES)


class SpectrumTable(_SpectrumView):
    """The ordinates in cm/s², but PSV in cm/s and SD in cm. An x marks a period outside the filter's band."""

    title = "Table"

    def __init__(self) -> None:
        self._row = Cursor()

    def draw(self, width: int, height: int) -> RenderableType:
        found, digits = self.ordinates(), 4 if width > 80 else 3
        rows = [
            ("x " * (not usable) + f"{period_s:g}", *(number(value, digits=digits) for value in values))
            for period_s, usable, *values in zip(
                found.periods_s, found.usable, *found.by_name.values(), strict=True
            )
        ]
        units = one_line(
            ("cm/s², but PSV in cm/s and SD in cm; ", FAINT), ("x", ACCENT), (" outside the band", FAINT)
        )
        header = (">T (s)", *(f">{name}" for name in found.by_name))
        return Group(self.heading(), units, table(header, rows, cursor=self._row, height=height - 2))

    @keys.on(keys.LEFT_RIGHT, "period")
    def scroll(self, step: int) -> None:
        """Move through the periods."""
        self._row.move(step, len(self.component.method.periods_s))
