"""The Model page: a crustal model's layers and profile, and its editor."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np
from rich.console import Group, RenderableType
from rich.text import Text

from asperity.engine.earth.model import LayeredModel
from asperity.engine.earth.named_models import NAMED_MODELS
from asperity.engine.earth.relations import POISSON_VP_OVER_VS
from asperity.engine.errors import InputError
from asperity.engine.greens.wavenumber.medium import check_solid
from asperity.formats.models.layers import finite_rows
from asperity.formats.text import to_number
from asperity.tui import keys
from asperity.tui.plots.axis import Axis
from asperity.tui.plots.layout import beside, one_line
from asperity.tui.plots.look import FAINT, SERIES
from asperity.tui.plots.plot import Plot
from asperity.tui.plots.table import Cursor, table
from asperity.tui.views.pages import Page
from asperity.tui.views.view import StudyView
from asperity.workflow.crust import editing
from asperity.workflow.crust.settings import Rows
from asperity.workflow.crust.stage import crust
from asperity.workflow.records.stations import stations

_COLUMNS = (("top", "km"), ("Vp", "km/s"), ("Vs", "km/s"), ("rho", "g/cm3"), ("Qp", ""), ("Qs", ""))
_TABLE_WIDTH = 38
_ALL, _FILE, _DEFAULT = "all stations", "file", "default"


def _number(text: str) -> float:
    if (number := to_number(text)) is None:
        raise InputError(f"{text.strip()[:30]!r} is not a number")
    return number


def _quality(q: float) -> str:
    return f"{q:.0f}" if q < 9999.5 else f"{q:.0e}".replace("+0", "")


def _spaced(texts: Iterable[str], marked: int | None = None) -> str:
    return "".join((f"[{text}]" if i == marked else f"{text} ").rjust(6) for i, text in enumerate(texts))


def _profile(rows: Rows, layer: int, width: int, height: int) -> Plot:
    tops_km, vp, vs = np.array(rows).T[:3]
    # Deep mantle layers would squeeze the crust, so they come into view with the cursor.
    bottom_km = max(1.25 * max(tops_km[layer], tops_km[tops_km < 70].max()), 5.0)
    edges_km = np.minimum(np.append(tops_km, bottom_km), bottom_km)
    plot = Plot(width, height, Axis("km/s", 0, np.ceil(vp.max() + 0.3)), Axis("depth (km)", bottom_km, 0))
    for name, speeds, style in ("Vs", vs, SERIES[1]), ("Vp", vp, SERIES[0]):
        plot.line(np.repeat(speeds, 2), np.repeat(edges_km, 2)[1:-1], style)
        plot.label(speeds[tops_km < bottom_km][-1], bottom_km, name, style)
        plot.mark(speeds[layer], edges_km[layer : layer + 2].mean(), "●", style)
    return plot


class ModelView(StudyView[Any]):
    """The layers of the crustal model, and its velocities against depth. The last layer is the half-space.

    Edits are saved in the study, and the model file is never changed. Choose a station to give it a model
    of its own; the others keep the default.
    """

    title, needs = "Layers", (crust,)

    def __init__(self) -> None:
        self._cursor, self._column = Cursor(), 1
        self._station: str | None = None
        """Whose model is shown; None for the default."""

    @property
    def _own_code(self) -> str | None:
        """The station as model.stations spells it, if it is there."""
        spellings = {code.upper(): code for code in self.settings.model.stations}
        station = (self._station or "").upper()
        return spellings.get(station) or spellings.get(station.rpartition(".")[2])

    @property
    def _rows(self) -> Rows:
        """Edited layers come from the newest settings, so that quick keys build on each other."""
        model = self.settings.model
        newest = model.stations[code] if (code := self._own_code) else model.layers
        if isinstance(newest, list):
            return newest
        models = self.result(crust)
        return finite_rows(models.model_for(self._station) if self._station else models.default)

    def _heading(self) -> Text:
        models = self.result(crust)
        if self._station is None:
            own = f"   own models: {', '.join(models.assigned)}" if models.assigned else ""
            return one_line((models.labels[0], "bold"), "" if models.given else " (none given)", (own, FAINT))
        label = models.labels[models.index_for(self._station)]
        return one_line((f"{self._station}: {label}", "bold"), "" if self._own_code else " (the default)")

    def draw(self, width: int, height: int) -> RenderableType:
        rows = self._rows
        layer = self._cursor.within(len(rows))

        def cells(index: int) -> list[str]:
            top, vp, vs, density, qp, qs = rows[index]
            texts = [f"{top:.4g}", f"{vp:.2f}", f"{vs:.2f}", f"{density:.2f}", _quality(qp), _quality(qs)]
            return [_spaced(texts, self._column if index == layer else None)]

        header = [_spaced(name for name, _ in _COLUMNS)]
        layers = table(header, cells, count=len(rows), cursor=self._cursor, height=height - 3)
        _, vp, vs, *_ = rows[layer]
        note = one_line((" km, km/s, g/cm3" + (f"   Vp/Vs {vp / vs:.2f}" if vs else ""), FAINT))
        profile = _profile(rows, layer, rest := width - _TABLE_WIDTH - 2, height)
        return beside((Group(self._heading(), layers, Text(), note), _TABLE_WIDTH), (profile, rest))

    def _save(self, rows: Rows) -> None:
        check_solid(LayeredModel.from_rows(rows))
        self.change({self._station_key if self._station else "model.layers": rows})

    @property
    def _station_key(self) -> str:
        return f"model.stations.{self._own_code or self._station}"

    def _ask(self, question: str, initial: float, edited: Callable[[float], Rows]) -> None:
        self.host.ask(question, lambda text: self._save(edited(_number(text))), f"{initial:g}")

    @keys.on(keys.UP_DOWN, "layer")
    def move(self, step: int) -> None:
        """Move through the layers."""
        self._cursor.move(step, len(self._rows))

    @keys.on(keys.LEFT_RIGHT, "column")
    def move_across(self, step: int) -> None:
        """Move through a layer's values."""
        self._column = max(0, min(self._column + step, len(_COLUMNS) - 1))

    @keys.on(keys.OPEN, "edit")
    def edit(self) -> None:
        """Type the value under the cursor."""
        rows, column, (name, unit) = self._rows, self._column, _COLUMNS[self._column]
        layer = self._cursor.within(len(rows))
        question = f"{name} of layer {layer + 1}" + f" ({unit})" * bool(unit)
        self._ask(question, rows[layer][column], lambda value: editing.with_value(rows, layer, column, value))

    @keys.on(keys.single("m"), "model")
    def pick(self) -> None:
        """Take a built-in model or a model file."""
        options = {str(name): named.description for name, named in NAMED_MODELS.items()}
        options[_FILE] = "A model file"
        if self._own_code:
            options[_DEFAULT] = "The model of the other stations"
        self.host.choose(f"Model for {self._station or _ALL}", options, self._take)

    def _take(self, name: str) -> None:
        if name == _FILE:
            self.host.ask("Path of the model file", self._take_file, str(self.settings.inputs.model or ""))
        elif self._station:
            self.change({self._station_key: None if name == _DEFAULT else name})
        else:
            self.change({"model.name": name, "model.layers": None})

    def _take_file(self, text: str) -> None:
        path = editing.model_file(Path(text.strip()), self.snapshot.folder)
        default = {"inputs.model": path, "model.name": None, "model.layers": None}
        self.change({self._station_key: path} if self._station else default)

    @keys.on(keys.single("t"), "station")
    def choose_station(self) -> None:
        """Show and edit one station's model, or the default."""
        models, network = self.result(crust), self.snapshot.optional(stations)
        codes = network.stations if network else models.assigned
        options = {_ALL: models.labels[0]} | {code: models.labels[models.index_for(code)] for code in codes}

        def show(code: str) -> None:
            self._station = None if code == _ALL else code

        self.host.choose("Whose model?", options, show)

    @keys.on(keys.NEW, "add")
    def add(self) -> None:
        """Split the layer in two, or add one below the last."""
        layer = self._cursor.within(len(self._rows))
        self._save(editing.split(self._rows, layer))
        self._cursor.index = layer + 1

    @keys.on(keys.DELETE, "remove")
    def remove(self) -> None:
        """Remove the layer."""
        self._save(editing.without(self._rows, self._cursor.within(len(self._rows))))

    @keys.on(keys.pair("<", ">"), "nudge")
    def nudge(self, step: int) -> None:
        """Lower or raise the value under the cursor."""
        self._save(editing.nudged(self._rows, self._cursor.within(len(self._rows)), self._column, step))

    @keys.on(keys.single("v"), "derive")
    def derive(self) -> None:
        """Derive every layer's Vs or density from its Vp."""

        def chosen(name: str) -> None:
            rows = self._rows if name == "Vs" else editing.with_density_from_vp(self._rows)
            if name == "density":
                self._save(rows)
            else:
                self._ask("Vp/Vs", round(POISSON_VP_OVER_VS, 2), lambda r: editing.with_vs_from_vp(rows, r))

        options = {"Vs": "By a ratio Vp/Vs", "density": "By the Nafe-Drake curve", "both": "Vs and density"}
        self.host.choose("Derive from Vp", options, chosen)


MODEL_PAGE = Page("Model", (crust,), (ModelView,), ("inputs.model", "model"))
