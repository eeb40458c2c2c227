"""The slip model: its map, its history and its figures."""

from itertools import pairwise
from typing import Any

import numpy as np
from rich.console import Group, RenderableType
from rich.text import Text

from asperity.engine.arrays import Floats
from asperity.engine.inversion.slip.asperities import find_asperities
from asperity.engine.inversion.slip.model import SlipModel
from asperity.engine.inversion.slip.solve import SMOOTHINGS, SlipSolution
from asperity.engine.source.fault import Fault
from asperity.formats.slip_units import SlipUnits
from asperity.tui import keys
from asperity.tui.plots.axis import Axis
from asperity.tui.plots.beachball import beachball
from asperity.tui.plots.layout import beside, facts, one_line
from asperity.tui.plots.look import ACCENT, FAINT
from asperity.tui.plots.plot import Plot
from asperity.tui.plots.table import Cursor, table
from asperity.tui.slip.fault_plot import ElementCursor, fitted_size, slip_plot, slip_scale
from asperity.tui.views.view import StudyView
from asperity.workflow.slip.stages import SlipStages

_OVERLAYS = ("rakes", "asperities", "slip alone")
_SPEED_STEP_KM_S = 0.1
_SMALLEST_PANEL = (31, 9)


def _history(times: Floats, rates: Floats, labels: tuple[str, str], width: int, height: int) -> Plot:
    plot = Plot(width, height, Axis.around(labels[0], times), Axis(labels[1], 0.0, 1.05 * rates.max() or 1.0))
    plot.line(times, rates, ACCENT)
    return plot


class SolutionView(StudyView[Any]):
    """Any view of a slip solution."""

    def __init__(self, stages: SlipStages) -> None:
        self.stages, self.needs = stages, (stages.solution,)

    @property
    def solution(self) -> SlipSolution:
        return self.result(self.stages.solution)

    @property
    def model(self) -> SlipModel:
        return self.solution.model


class _SteeringView(SolutionView):
    @keys.on(keys.pair("m", "M"), "smoothing")
    def nudge_smoothing(self, step: int) -> None:
        """Smooth less or more."""
        now = self.used("slip.smoothing")
        beyond = [value for value in SMOOTHINGS[::step] if step * (value - now) > 0]
        self.change({"slip.smoothing": beyond[0] if beyond else now})

    @keys.on(keys.pair("v", "V"), "speed")
    def nudge_speed(self, step: int) -> None:
        """Slow the rupture front down, or speed it up, by 0.1 km/s."""
        now = self.used("fault.rupture_velocity_km_s")
        self.change({"fault.rupture_velocity_km_s": round(now + step * _SPEED_STEP_KM_S, 1)})


class SlipMapView(ElementCursor, _SteeringView):
    """Final slip as the hanging wall sees the fault, and the slip velocity of the element at the cursor.

    ★ is the hypocentre, letters name the asperities, and arrows show where the hanging wall moved.
    """

    title = "Slip"
    _overlay = 0

    @property
    def fault(self) -> Fault:
        return self.model.fault

    def first_element(self) -> int:
        return int(self.model.slip_m.argmax())

    def _element_facts(self, units: SlipUnits) -> Text:
        model, element = self.model, self.element
        along_m, down_dip_m = model.fault.offsets_m[element]
        inside = [f", asperity {a.name}" for a in find_asperities(model) if element in a.elements]
        return facts(
            [
                ("slip", units.slip.text(model.slip_m[element]) + "".join(inside)),
                ("rake", f"{model.element_rakes_deg[element]:.0f}°" if model.slip_m[element] else "-"),
                ("place", f"{along_m / units.distance.size:.3g}, {units.distance.text(down_dip_m)}"),
                ("depth", f"{model.fault.points.depth_m[element] / 1e3:.4g} km"),
                ("front", units.time.text(model.front_times_s[element])),
            ]
        )

    def draw(self, width: int, height: int) -> RenderableType:
        model, units = self.model, SlipUnits.of(self.model)
        scale, strip = slip_scale(model, model.peak_slip_m), min(max(height // 3, 6), 12)
        plot = slip_plot(model.fault, model.slip_m, scale, fitted_size(model.fault, width, height - strip))
        plot.title = scale.legend(10)
        overlay = _OVERLAYS[self._overlay]
        if overlay == "rakes" and len(model.rakes_deg) > 1:
            plot.put_rakes(model)
        for asperity in find_asperities(model) if overlay != "slip alone" else ():
            for along_m, down_dip_m in model.fault.offsets_m[
                asperity.elements[: None if self._overlay else 1]
            ]:
                plot.put(along_m, down_dip_m, asperity.name, "bold")
        plot.put_hypocentre().put_cursor(self.element)
        times_s, rates_m_s = model.slip_velocity(self.element)
        labels = (f"after the front ({units.time.name})", f"slip velocity ({units.slip.name}/s)")
        columns = min(width - 29, 70)
        history = _history(times_s / units.time.size, rates_m_s / units.slip.size, labels, columns, strip)
        return Group(plot, beside((history, columns), (self._element_facts(units), 27)))

    @keys.on(keys.single("g"), "next asperity")
    def next_asperity(self) -> None:
        """Put the cursor on the peak of the next asperity."""
        peaks = [int(asperity.elements[0]) for asperity in find_asperities(self.model)] or [
            self.first_element()
        ]
        self.go_to(peaks[(peaks.index(self.element) + 1) % len(peaks)] if self.element in peaks else peaks[0])

    @keys.on(keys.OVERLAY, "overlay")
    def next_overlay(self) -> None:
        """Draw rake arrows, the extent of each asperity, or neither."""
        self._overlay = (self._overlay + 1) % len(_OVERLAYS)
        self.host.say(f"Showing {_OVERLAYS[self._overlay]}")


class SourceView(_SteeringView):
    """The summed mechanism, the moment rate and the asperities.

    An asperity is a connected patch with at least 1.5 times the mean slip of the area that broke.
    """

    title = "Source"

    def _facts(self, units: SlipUnits) -> Text:
        model, solution = self.model, self.solution
        north_m, east_m, depth_m = model.centroid_ned_m
        place = (
            f"{units.distance.text(abs(north_m), 2)} {'N' if north_m >= 0 else 'S'}, "
            f"{units.distance.text(abs(east_m), 2)} {'E' if east_m >= 0 else 'W'}"
        )
        end = units.time.text(model.end_s, 2)
        chosen = " (ABIC)" if solution.curve else ""
        return facts(
            [
                ("moment", f"Mw {model.mw:.2f}, {model.m0_nm:.3g} N m on {model.mean_plane}"),
                (
                    "centroid",
                    f"{place}, {depth_m / 1e3:.3g} km deep, {units.time.text(model.centroid_time_s, 2)}",
                ),
                ("peak slip", units.slip.text(model.peak_slip_m)),
                (
                    "rupture",
                    f"{model.rupture_velocity_m_s / 1e3:g} km/s, 95 % over by {end}",
                ),
                (
                    "fit",
                    f"VR {solution.fit.variance_reduction:.3f}, smoothing {solution.smoothing:g}{chosen}",
                ),
            ]
        )

    def draw(self, width: int, height: int) -> RenderableType:
        model, units = self.model, SlipUnits.of(self.model)
        rows = [
            (
                asperity.name,
                *(units.distance.text(offset_m) for offset_m in (asperity.along_m, asperity.down_dip_m)),
                units.time.text(asperity.time_s, 2),
                units.slip.text(asperity.peak_slip_m),
                f"{asperity.moment_share:.0%}",
            )
            for asperity in find_asperities(model)
        ]
        listed = min(max(len(rows), 1) + 1, max(height // 4, 3))
        header = ("asperity", ">along", ">down dip", ">time", ">peak slip", ">of M0")
        listing = table(header, rows, height=listed) if rows else one_line(("No asperity stands out.", FAINT))
        times_s, rates = model.moment_rate
        labels = (f"time ({units.time.name})", f"moment rate ({units.moment_rate.name})")
        size = min(width, 110), min(height - 6 - listed, 24)
        history = _history(times_s / units.time.size, rates / units.moment_rate.size, labels, *size)
        return Group(
            beside((beachball(model.tensor, 5), 10), (self._facts(units), width - 12)), "", history, listing
        )


class SnapshotsView(SolutionView):
    """The rupture step by step: the slip in each interval of time, or all the slip so far."""

    title = "Snapshots"
    _cumulative = False

    def __init__(self, stages: SlipStages) -> None:
        super().__init__(stages)
        self._first = Cursor()

    def draw(self, width: int, height: int) -> RenderableType:
        model, time = self.model, SlipUnits.of(self.model).time
        columns = max(min(width // (_SMALLEST_PANEL[0] + 1), 3), 1)
        rows = max(min((height - 1) // _SMALLEST_PANEL[1], 4), 1)
        size = fitted_size(model.fault, (width + 1) // columns - 1, (height - 1) // rows)
        spans_s = list(pairwise(model.snapshot_edges_s(12)))
        maps_m = [model.slip_between_m(-np.inf if self._cumulative else start, end) for start, end in spans_s]
        scale, count = slip_scale(model, float(np.max(maps_m))), rows * columns
        first = self._first.within(len(maps_m) - count + 1)
        titles = [
            ("by " if self._cumulative else f"{start_s / time.size:.4g}-") + time.text(end_s, 4)
            for start_s, end_s in spans_s
        ]
        panels = [
            (slip_plot(model.fault, slip_m, scale, size, title), size[0])
            for slip_m, title in list(zip(maps_m, titles, strict=True))[first : first + count]
        ]
        place = (f"   {first + 1}-{first + len(panels)} of {len(maps_m)}", FAINT)
        lines = (beside(*panels[start : start + columns], gap=1) for start in range(0, len(panels), columns))
        return Group(one_line(scale.legend(), place), *lines)

    @keys.on(keys.LEFT_RIGHT, "earlier/later")
    def move(self, step: int) -> None:
        """Show earlier or later snapshots."""
        self._first.index += step

    @keys.on(keys.QUANTITY, "interval/total")
    def switch(self) -> None:
        """Show the slip in each interval, or all the slip so far."""
        self._cumulative = not self._cumulative
