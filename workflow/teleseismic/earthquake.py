"""What is known before any waveform is fitted: the earthquake, any legacy run, and the layers."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime

import numpy as np

from asperity.engine.earth.geodesy import Origin
from asperity.engine.earth.model import LayeredModel
from asperity.engine.errors import InputError
from asperity.engine.greens.teleseismic.plane_waves import first_solid_layer
from asperity.engine.greens.teleseismic.rays import Structure, typical_t_star_s
from asperity.engine.greens.teleseismic.travel_times import standard_layers
from asperity.engine.source.tensor import seismic_moment_nm
from asperity.engine.source.time_functions import typical_duration_s
from asperity.formats.kikuchi.controls import Control, Method, read_controls
from asperity.formats.kikuchi.records import NO_YEAR, LegacyRecords, origin_in, read_records
from asperity.formats.kikuchi.structure import read_structure
from asperity.formats.models.files import read_model
from asperity.formats.text import split_fields, to_number
from asperity.workflow.crust.settings import Rows
from asperity.workflow.input_files import files_under
from asperity.workflow.records import event as events
from asperity.workflow.records import stations as networks
from asperity.workflow.records.records import records_stage, teleseismic_reach
from asperity.workflow.stage import Context, stage
from asperity.workflow.teleseismic.settings import TeleseismicSettings, is_legacy, is_raw
from asperity.workflow.teleseismic.suggestions import LONGEST_POINT_LIKE_S, deepest_trial_m

ASSUMED_MAGNITUDE = 7.0
_UNUSED_Q = 1000.0
_WATER = (1.5, 0.0, 1.0, np.inf, np.inf)

event = replace(events.event, applies=is_raw)
stations = replace(networks.stations, applies=is_raw)
records = replace(records_stage(teleseismic_reach), applies=is_raw)


@dataclass(frozen=True, eq=False)
class LegacyRun:
    records: LegacyRecords
    controls: dict[Method, Control]


@dataclass(frozen=True, eq=False)
class Earthquake:
    origin: Origin | None
    """Legacy files need not say where or when."""
    depth_m: float
    magnitude: float | None
    control: Control | None = None
    """Of the legacy program for the method chosen; failing that, its windows and weights from another."""

    @property
    def expected_magnitude(self) -> float:
        return ASSUMED_MAGNITUDE if self.magnitude is None else self.magnitude

    @property
    def duration_s(self) -> float:
        """The usual one for its size."""
        return typical_duration_s(seismic_moment_nm(self.expected_magnitude))

    @property
    def is_long(self) -> bool:
        return self.duration_s > LONGEST_POINT_LIKE_S


def check_weights(run: LegacyRun, records_name: str) -> None:
    count = len(run.records.records)
    for control in run.controls.values():
        if len(control.weights) != count and control.weights_line:
            skipped = (
                f", besides {len(run.records.skipped)} that end before ix0" if run.records.skipped else ""
            )
            raise control.weights_line.error(
                f"there are {len(control.weights)} weights, and {records_name} has {count} records{skipped}",
                f"Give one weight for each record, in order, or check that {records_name} is whole",
            )


@stage("Reading the legacy files", settings=("inputs.legacy_records", "inputs.controls"), applies=is_legacy)
def legacy_run(context: Context[TeleseismicSettings]) -> LegacyRun:
    inputs = context.settings.inputs
    assert inputs.legacy_records is not None
    run = LegacyRun(read_records(inputs.legacy_records), read_controls(files_under(inputs.controls)))
    check_weights(run, inputs.legacy_records.name)
    for name in run.records.skipped:
        context.exclude(name, "its ix0 lies past the end of the record")
    return run


def _control_for(context: Context[TeleseismicSettings], controls: dict[Method, Control]) -> Control | None:
    method = context.settings.inversion.method
    if method == "retune" and context.settings.retune.from_subevents:
        method = "subevents"
    if method in controls or not controls:
        return controls.get(method)
    other, kept = next(iter(controls.items()))
    context.warn(f"No i_* file is for the method {method}, so it takes the windows and weights of {other}.")
    basics = (kept.dt_s, kept.green_samples, kept.depth_km, kept.length_s, kept.start_samples, kept.start_s)
    return Control(*basics, kept.weights, plane=kept.plane)


def _legacy_earthquake(context: Context[TeleseismicSettings], run: LegacyRun) -> Earthquake:
    titled, control = origin_in(run.records.title), _control_for(context, run.controls)
    known_km = control.depth_km if control else titled.depth_m / 1e3 if titled else None
    if (depth_km := context.choose("origin.depth_km", known_km)) is None:
        raise InputError(
            "nothing gives the depth of the hypocentre", "Add the i_* files, or set origin.depth_km"
        )
    latitude = context.choose("origin.latitude", titled.latitude_deg if titled else None)
    longitude = context.choose("origin.longitude", titled.longitude_deg if titled else None)
    time = context.choose("origin.time", titled.time if titled else datetime(NO_YEAR, 1, 1, tzinfo=UTC))
    magnitude, origin = context.settings.origin.magnitude, None
    if latitude is not None and longitude is not None:
        origin = Origin(latitude, longitude, depth_km * 1e3, time, magnitude)
        if time.year == NO_YEAR:
            context.warn(f"The records' title has no date, so exports say {NO_YEAR}; set origin.time.")
    return Earthquake(origin, depth_km * 1e3, magnitude, control)


@stage(
    "Setting up the earthquake",
    settings=("origin", "inversion.method", "retune.from_subevents"),
    needs=(event, legacy_run),
)
def earthquake(context: Context[TeleseismicSettings]) -> Earthquake:
    if run := context.optional(legacy_run):
        found = _legacy_earthquake(context, run)
    else:
        origin = context.result(event).origin
        found = Earthquake(origin, max(origin.depth_m, 0.0), origin.magnitude)
    if found.magnitude is None and not (run and context.settings.inversion.method in run.controls):
        context.warn(
            f"With no magnitude, the defaults are for Mw {ASSUMED_MAGNITUDE:g}; set origin.magnitude."
        )
    return found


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
