"""The 1-D models, the fall of the residuals, and the relocated events."""

from collections.abc import Mapping, Sequence

import numpy as np
from rich.console import Group, RenderableType
from rich.text import Text

from asperity.engine.tomography.arrivals import Misfit
from asperity.engine.tomography.profile import PHASE_NAMES, P, Profile, S
from asperity.formats.dates import format_time
from asperity.formats.picks.relocations import Relocation
from asperity.tui import keys
from asperity.tui.plots.axis import Axis
from asperity.tui.plots.chart import Series, chart
from asperity.tui.plots.layout import beside, one_line
from asperity.tui.plots.look import FAINT, SERIES
from asperity.tui.plots.plot import Plot
from asperity.tui.plots.table import Cursor, table
from asperity.tui.tomography.picks import TomographyView
from asperity.workflow.tomography.catalogue import catalogue, start_model
from asperity.workflow.tomography.results import history, relocations
from asperity.workflow.tomography.scenes import profiles
from asperity.workflow.tomography.stages import design, locations, model_1d, model_3d, selection


def number(value: float, digits: int = 2) -> str:
    return f"{value:z.{digits}f}" if np.isfinite(value) else "-"


def draw_profiles(
    models: Mapping[str, Profile], depth_m: tuple[float, float], width: int, height: int
) -> Group:
    """Each curve also carries its number, for terminals without colour."""
    levels_m, half = np.linspace(*depth_m, 400), (width - 2) // 2
    depth, plots = Axis("depth (km)", depth_m[1] / 1e3, depth_m[0] / 1e3), []
    colours = [SERIES[index % len(SERIES)] for index in range(len(models))]
    for phase, wave in enumerate(PHASE_NAMES):
        curves = [model.at(levels_m)[phase] / 1e3 for model in models.values()]
        plot = Plot(half, height - 1, Axis.around(f"V{wave.lower()} (km/s)", *curves, margin=0.05), depth)
        for index, (curve, colour) in enumerate(zip(curves, colours, strict=True)):
            plot.line(curve, levels_m / 1e3, colour)
            at = (index + 1) * levels_m.size // (len(curves) + 1)
            plot.mark(curve[at], levels_m[at] / 1e3, str(index + 1), colour)
        plots.append((plot, half))
    legend = ((f"{index + 1} {name}  ", colours[index]) for index, name in enumerate(models))
    return Group(one_line(*legend), beside(*plots))


def _draw_history(misfits: Sequence[Misfit], width: int, height: int) -> Group:
    rms_s, steps = np.array([each.rms_s for each in misfits]), np.arange(len(misfits))
    rows = [
        (
            str(n or "start"),
            *(number(s, 3) for s in each.rms_s),
            *(f"{count:,}" for count in each.picks),
            number(each.median_of_all_s, 3),
        )
        for n, each in enumerate(misfits)
    ]
    rows = rows if len(rows) <= 7 else [rows[0], *rows[-6:]]
    listing = table((">iteration", ">RMS P", ">RMS S", ">P picks", ">S picks", ">median of all"), rows)
    series = [Series(steps, rms_s[:, phase], wave, SERIES[phase]) for phase, wave in enumerate(PHASE_NAMES)]
    series += [
        Series(steps, rms_s[:, phase], "", SERIES[phase], wave) for phase, wave in enumerate(PHASE_NAMES)
    ]
    ticks = tuple((float(n), str(n)) for n in steps[:: len(steps) // 10 + 1])
    across = Axis("iteration", 0, max(len(steps) - 1, 1), named_ticks=ticks)
    return Group(
        chart(series, across, Axis.around("RMS (s)", 0, 1.05 * rms_s), width, height - len(rows) - 1), listing
    )


class Models(TomographyView):
    """The start model and the one retrieved. results/model_1d.csv holds the latter for a regional study."""

    title, needs = "Models", (start_model, locations, selection, model_1d)

    def __init__(self) -> None:
        self._zoom = 0

    def draw(self, width: int, height: int) -> RenderableType:
        layout, hypocentres = self.result(locations).layout, self.result(model_1d).best.fit.hypocentres
        top_m, deep_m = layout.volume.top_m, np.quantile(hypocentres[self.result(selection).kept, 2], 0.95)
        span_m = max(1.2 * (deep_m - top_m), layout.radius_m / 3) / 1.5**self._zoom
        return draw_profiles(profiles(self.snapshot), (top_m, top_m + span_m), width, height)

    @keys.on(keys.ZOOM, "zoom")
    def zoom(self, step: int) -> None:
        """Show less or more depth."""
        self._zoom = min(max(self._zoom + step, -3), 10)


class Residuals1D(TomographyView):
    """Residuals in seconds after each change of the 1-D model. The best model is the one kept."""

    title, needs = "Residuals", (model_1d,)

    def draw(self, width: int, height: int) -> RenderableType:
        return _draw_history(self.result(model_1d).history, width, height)

    @keys.on(keys.LEFT_RIGHT, "iterations")
    def iterate(self, step: int) -> None:
        """Make fewer or more iterations."""
        self.change({"model.iterations": min(max(self.settings.model.iterations + step, 0), 50)})


class Residuals3D(TomographyView):
    """Residuals in seconds after each iteration. The median is over all picks, outliers included."""

    title, needs = "Residuals", (model_1d, design, model_3d)

    def draw(self, width: int, height: int) -> RenderableType:
        chosen, counts = self.result(design), self.result(model_3d).tomogram.node_counts
        spacing = f"{chosen.layout.spacing_m / 1e3:g} × {chosen.layout.level_spacing_m / 1e3:g} km"
        smoothing = f"smoothing {chosen.smoothing_s[P]:g}, {chosen.smoothing_s[S]:g} s"
        heading = one_line((f"{counts[P]:,} P and {counts[S]:,} S nodes at {spacing}; {smoothing}", FAINT))
        return Group(heading, _draw_history(history(self.snapshot), width, height - 1))

    @keys.on(keys.LEFT_RIGHT, "iterations")
    def iterate(self, step: int) -> None:
        """Make fewer or more iterations; those already made are kept."""
        self.change({"inversion.iterations": min(max(self.settings.inversion.iterations + step, 0), 100)})

    @keys.on(keys.UP_DOWN, "smoothing")
    def smooth(self, step: int) -> None:
        """Double or halve the smoothing."""
        names, factor = ("inversion.smoothing_p", "inversion.smoothing_s"), 2.0 if step < 0 else 0.5
        self.change({key: factor * self.used(key) for key in names})


class Events(TomographyView):
    """The relocated events, as in results/catalogue.csv."""

    title, needs = "Events", (catalogue, selection, model_3d)

    def __init__(self) -> None:
        self._cursor, self._listed = Cursor(), list[Relocation]()
        self._of: object = None

    def draw(self, width: int, height: int) -> RenderableType:
        if self._of is not (final := self.result(model_3d)):
            self._of, self._listed = final, list(relocations(self.snapshot))
        is_timed = width > 90 and self._listed[0].is_dated

        def row(index: int) -> list[str | Text]:
            found = self._listed[index]
            origin = found.origin
            place = (
                f"{origin.latitude_deg:.4f}",
                f"{origin.longitude_deg:.4f}",
                f"{origin.depth_m / 1e3:z.2f}",
            )
            quality = (str(found.picks), f"{found.rms_s:.2f}", f"{found.gap_deg:.0f}")
            return [found.id[-14:], *place, *quality, format_time(origin.time) if is_timed else ""]

        header = ("event", ">latitude", ">longitude", ">km", ">picks", ">RMS s", ">gap", "time" * is_timed)
        return table(header, row, count=len(self._listed), cursor=self._cursor, height=height)

    @keys.on(keys.UP_DOWN, "event")
    def move(self, step: int) -> None:
        """Move through the events."""
        self._cursor.move(step, len(self._listed))
