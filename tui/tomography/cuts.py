"""Slices and sections of the 3-D model, stepped by key."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from rich.console import Group, RenderableType

from asperity.engine.rounding import round_nearest
from asperity.engine.tomography.scenes import Cut, Plane, Scene
from asperity.engine.tomography.sections import LABELS, Quantity, Section
from asperity.tui import keys
from asperity.tui.plots.axis import Axis
from asperity.tui.plots.colours import DIVERGING, SEQUENTIAL, ColourScale
from asperity.tui.plots.layout import beside, one_line
from asperity.tui.plots.look import FAINT, LOOK
from asperity.tui.plots.plot import Plot
from asperity.tui.tomography.picks import TomographyView
from asperity.workflow.tomography.catalogue import catalogue
from asperity.workflow.tomography.scenes import model_scene
from asperity.workflow.tomography.stages import design, model_3d
from asperity.workflow.tomography.views import views

_TURN_DEG = 15
_OVERLAYS = ((True, True), (True, False), (False, True), (False, False))


def _colours(scene: Scene) -> ColourScale:
    scale = scene.scale
    if not scale.is_diverging:
        return ColourScale(scale.label, scale.blue, scale.red, SEQUENTIAL)
    return ColourScale(scale.label, scale.red, scale.blue, DIVERGING)


def _plot(cut: Cut, colours: ColourScale, overlays: tuple[bool, bool], width: int, height: int) -> Plot:
    if cut.is_section:
        across, up = Axis("distance (km)", *cut.across_km), Axis("depth (km)" * (width > 32), *cut.up_km)
        plot = Plot(width, height, across, up, cut.title)
    else:
        across, up = Axis("east (km)", *cut.across_km), Axis("north (km)" * (width > 32), *cut.up_km)
        plot = Plot.to_scale(width, height, across, up, cut.title)
    plot.paint(cut.values_at, colours)
    ink = "#000000" if LOOK.fine_colour and not LOOK.ascii else "bold"
    painted = plot.canvas.backgrounds != ""
    if overlays[0]:
        plot.dots(*cut.events_km.T)
        if cut.true_events_km is not None:
            ends = np.stack([cut.events_km, cut.true_events_km, np.full_like(cut.events_km, np.nan)], axis=1)
            plot.line(*ends.reshape(-1, 2).T)
    for x_km, y_km in cut.stations_km if overlays[1] else ():
        plot.mark(x_km, y_km, "△")
    # The terminal's own foreground may be as pale as the model under it.
    plot.canvas.styles[painted & (plot.canvas.styles == "")] = ink
    return plot


class CutView(TomographyView):
    """Draws some scenes side by side, all cut by one plane."""

    quantities: tuple[Quantity, ...] = tuple(LABELS)

    def __init__(self, *, is_section: bool = False, quantity: int = 0, depth_m: float | None = None) -> None:
        self._is_section, self._quantity, self._depth_m = is_section, quantity, depth_m
        self._section, self._overlay, self._zoom = Section(90.0, 0.0), 0, 0

    @property
    def quantity(self) -> Quantity:
        return self.quantities[self._quantity]

    def first_depth_m(self) -> float:
        return float(np.take(self.result(views).depths_m, 1, mode="clip"))

    @property
    def plane(self) -> Plane:
        if self._is_section:
            return self._section
        return self.first_depth_m() if self._depth_m is None else self._depth_m

    def draw_scenes(self, scenes: Sequence[Scene], width: int, height: int) -> RenderableType:
        window, each = self.result(views).window.zoomed(1.5**self._zoom), (width + 1) // len(scenes) - 1
        colours, (events, stations) = _colours(scenes[0]), _OVERLAYS[self._overlay]
        # In a small picture the stations would hide the model.
        overlays = events, stations and (self._overlay > 0 or each * height > 12 * len(scenes[0].stations_m))
        height = height - 1 if self._is_section else min(height - 1, each * 2 // 3 + 2)
        plots = [
            (_plot(scene.cut(window, self.plane), colours, overlays, each, height), each) for scene in scenes
        ]
        legend = one_line(
            colours.legend(),
            ("  ⠂ event" * overlays[0] + "  △ station" * overlays[1] + "  blank: no rays", FAINT),
        )
        return Group(beside(*plots, gap=1), legend)

    @keys.on(keys.UP_DOWN, "step")
    def move(self, step: int) -> None:
        """Move the slice up or down, or the section sideways."""
        layout, plane = self.result(design).layout, self.plane
        if isinstance(plane, Section):
            offset_m = np.clip(
                plane.offset_m + step * layout.spacing_m, -2 * layout.radius_m, 2 * layout.radius_m
            )
            self._section = replace(plane, offset_m=float(offset_m))
            return
        levels_m = self.result(model_3d).tomogram.grid.depth_m
        step_m = round_nearest(1.2 * layout.level_spacing_m)
        self._depth_m = float(np.clip((round(plane / step_m) + step) * step_m, levels_m[0], levels_m[-1]))

    @keys.on(keys.single("v"), "slice/section")
    def flip(self) -> None:
        """Change between the horizontal slice and the vertical section."""
        self._is_section = not self._is_section

    @keys.on(keys.LEFT_RIGHT, "turn")
    def turn(self, step: int) -> None:
        """Show the vertical section, and turn it."""
        if self._is_section:
            self._section = replace(
                self._section, azimuth_deg=(self._section.azimuth_deg + step * _TURN_DEG) % 360
            )
        self._is_section = True

    @keys.on(keys.QUANTITY, "quantity")
    def next_quantity(self) -> None:
        """Colour the next quantity."""
        self._quantity = (self._quantity + 1) % len(self.quantities)

    @keys.on(keys.OVERLAY, "overlay")
    def next_overlay(self) -> None:
        """Show events, stations, both or neither."""
        self._overlay = (self._overlay + 1) % len(_OVERLAYS)

    @keys.on(keys.ZOOM, "zoom")
    def zoom(self, step: int) -> None:
        """Zoom on the middle of the network."""
        self._zoom = min(max(self._zoom + step, -4), 8)


class Model(CutView):
    """The 3-D model: anomalies against the 1-D model, Vp/Vs, or ray coverage, with the events near the plane.

    A section runs from left to right along its azimuth, and is offset to the right of the network's centre.
    """

    title, needs = "Model", (catalogue, design, model_3d, views)

    def draw(self, width: int, height: int) -> RenderableType:
        return self.draw_scenes([model_scene(self.snapshot, self.quantity)], width, height)

    @keys.on(keys.NEW, "to figures")
    def add_to_figures(self) -> None:
        """Add this slice or section to those of the GMT figures."""
        shown, plane = self.result(views), self.plane
        if isinstance(plane, Section):
            lines = dict.fromkeys([*shown.sections, plane])
            self.change(
                {
                    "figures.sections": [
                        {"azimuth_deg": s.azimuth_deg, "offset_km": s.offset_m / 1e3} for s in lines
                    ]
                }
            )
        else:
            self.change({"figures.depths_km": (np.union1d(shown.depths_m, [plane]) / 1e3).tolist()})
        self.host.say("Added to the GMT figures; x exports them")


class Coverage(Model):
    """About how many rays pass each node. Nodes are placed by this density."""

    title, quantities = "Coverage", ("rays_p", "rays_s")
