"""The layers at the source, the stations and the bounce point, and edits of them."""

from dataclasses import replace

import numpy as np

from asperity.engine.earth.model import LayeredModel
from asperity.engine.errors import InputError
from asperity.engine.greens.teleseismic.plane_waves import first_solid_layer
from asperity.engine.greens.teleseismic.rays import Structure, typical_t_star_s
from asperity.engine.greens.teleseismic.travel_times import standard_layers
from asperity.formats.kikuchi.structure import read_structure
from asperity.formats.models.files import read_model
from asperity.formats.text import split_fields, to_number
from asperity.workflow.crust.settings import Rows
from asperity.workflow.stage import Context, stage
from asperity.workflow.teleseismic.earthquake import earthquake
from asperity.workflow.teleseismic.settings import TeleseismicSettings
from asperity.workflow.teleseismic.suggestions import deepest_trial_m

_UNUSED_Q = 1000.0
_WATER = (1.5, 0.0, 1.0, np.inf, np.inf)


def rock_depth_m(model: LayeredModel) -> float:
    return float(model.top_m[first_solid_layer(model)])


def with_layer(model: LayeredModel, replaced: int | None, text: str | None) -> Rows:
    """The model's rows without the layer `replaced`, and with one typed as top, Vp, Vs and density."""
    rows = [row[:4] for layer, row in enumerate(model.rows()) if layer != replaced]
    if text is not None:
        numbers = [to_number(word) for word in split_fields(text)]
        if len(numbers) != 4 or None in numbers:
            raise InputError("a layer needs four numbers", "Give its top, Vp, Vs and density")
        rows.append([number or 0.0 for number in numbers])
    return [
        [top * bool(layer), *rest, _UNUSED_Q, _UNUSED_Q] for layer, (top, *rest) in enumerate(sorted(rows))
    ]


def _flooded(model: LayeredModel, water_km: float) -> LayeredModel:
    """Water takes the place of the rock above the sea floor."""
    rows = model.rows()[max(int(model.layer_at(water_km * 1e3)), first_solid_layer(model)) :]
    rock = [[water_km, *rows[0][1:]], *rows[1:]]
    return LayeredModel.from_rows([[0.0, *_WATER], *rock] if water_km else rock)


@stage(
    "Choosing the structure",
    settings=("structure", "inputs.structure", "inputs.model", "sources.depths_km"),
    needs=(earthquake,),
)
def structure(context: Context[TeleseismicSettings]) -> Structure:
    settings, depth_m = context.settings, context.result(earthquake).depth_m
    if settings.inputs.structure:
        found = read_structure(settings.inputs.structure)
    else:
        deepest_m = max([deepest_trial_m(depth_m), *(1e3 * km for km in settings.sources.depths_km or [])])
        crust = standard_layers(0.0)
        found = Structure(standard_layers(deepest_m), crust, crust, *typical_t_star_s(depth_m))
    if settings.inputs.model:
        read = read_model(settings.inputs.model)
        found = replace(found, source=read.model)
        for note in read.notes:
            context.warn(f"{settings.inputs.model.name}: {note}.")
    source, receiver, bounce = (
        LayeredModel.from_rows(rows) if (rows := getattr(settings.structure, name)) else getattr(found, name)
        for name in ("source", "receiver", "bounce")
    )
    water_km = context.choose("structure.water_km", rock_depth_m(source) / 1e3)
    return Structure(
        source if water_km * 1e3 == rock_depth_m(source) else _flooded(source, water_km),
        receiver,
        bounce,
        context.choose("structure.t_star_p_s", found.t_star_p_s),
        context.choose("structure.t_star_s_s", found.t_star_s_s),
    )
