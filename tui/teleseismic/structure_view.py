"""The layers at the source, under the stations and at PP's bounce point."""

import numpy as np
from rich.console import Group, RenderableType

from asperity.engine.earth.model import LayeredModel
from asperity.tui import keys
from asperity.tui.plots.axis import Axis
from asperity.tui.plots.layout import beside, one_line
from asperity.tui.plots.look import FAINT, SERIES, WARNING
from asperity.tui.plots.plot import Plot
from asperity.tui.plots.table import Cursor, table
from asperity.tui.views.view import StudyView
from asperity.workflow.teleseismic.earthquake import earthquake
from asperity.workflow.teleseismic.layers import structure, with_layer
from asperity.workflow.teleseismic.settings import TeleseismicSettings

_PLACES = {"source": "At the source", "receiver": "Under the stations", "bounce": "At PP's bounce point"}
_TABLE_WIDTH = 29
_QUESTION = "Top (km), Vp, Vs (km/s) and density (g/cm3)"


class StructureView(StudyView[TeleseismicSettings]):
    """Plane layers over a half-space at each end of the rays. A top layer with Vs = 0 is water, and depth
    then counts from the sea surface. t* stands for the attenuation of the whole path.
    """

    title, needs = "Layers", (earthquake, structure)

    def __init__(self) -> None:
        self._cursor, self._place = Cursor(), "source"

    @property
    def _model(self) -> LayeredModel:
        edited = getattr(self.settings.structure, self._place)
        model: LayeredModel = getattr(self.result(structure), self._place)
        return (
            LayeredModel.from_rows(edited) if edited and self.settings.structure.water_km is None else model
        )

    def _profile(self, width: int, height: int) -> Plot:
        model, depth_km = self._model, self.result(earthquake).depth_m / 1e3 * (self._place == "source")
        edges_km = np.append(model.top_m / 1e3, 1.2 * max(model.top_m[-1] / 1e3, depth_km, 10))
        speed = Axis("Vs, Vp (km/s)", 0, 1.1 * model.vp_m_s.max() / 1e3)
        plot = Plot(width, height, speed, Axis("depth (km)", edges_km[-1], 0))
        for speeds_m_s, colour in zip((model.vp_m_s, model.vs_m_s), SERIES, strict=False):
            plot.line(np.repeat(speeds_m_s / 1e3, 2), np.repeat(edges_km, 2)[1:-1], colour)
        if depth_km:
            plot.mark(0.05 * speed.end, depth_km, "★", WARNING)
        return plot

    def draw(self, width: int, height: int) -> RenderableType:
        layers = self.result(structure)
        rows = [(f"{top:.4g}", *(f"{value:.2f}" for value in rest[:3])) for top, *rest in self._model.rows()]
        listed = table((">top km", ">Vp", ">Vs", ">g/cm3"), rows, cursor=self._cursor, height=height - 1)
        right = min(width - _TABLE_WIDTH - 2, 60)
        attenuation = f"   t* {layers.t_star_p_s:g} s for P, {layers.t_star_s_s:g} s for S"
        return Group(
            one_line((_PLACES[self._place], "bold"), (attenuation, FAINT)),
            beside((listed, _TABLE_WIDTH), (self._profile(right, height - 1), right)),
        )

    def _save(self, replaced: int | None, text: str | None) -> None:
        changes = {f"structure.{self._place}": with_layer(self._model, replaced, text)}
        self.change(changes | ({"structure.water_km": None} if self._place == "source" else {}))

    def _ask(self, replaced: int | None) -> None:
        row = self._model.rows()[self._cursor.within(self._model.top_m.size)]
        self.host.ask(_QUESTION, lambda text: self._save(replaced, text), " ".join(f"{v:g}" for v in row[:4]))

    @keys.on(keys.QUANTITY, "place")
    def next_place(self) -> None:
        """Show the source, the stations or the bounce point."""
        places = list(_PLACES)
        self._place = places[(places.index(self._place) + 1) % len(places)]

    @keys.on(keys.OPEN, "edit")
    def edit_layer(self) -> None:
        """Change this layer."""
        self._ask(self._cursor.within(self._model.top_m.size))

    @keys.on(keys.NEW, "add")
    def add_layer(self) -> None:
        """Add a layer."""
        self._ask(None)

    @keys.on(keys.DELETE, "remove")
    def delete_layer(self) -> None:
        """Take this layer out."""
        self._save(self._cursor.within(self._model.top_m.size), None)

    @keys.on(keys.UP_DOWN, "layer")
    def move(self, step: int) -> None:
        """Move through the layers."""
        self._cursor.move(step, self._model.top_m.size)
