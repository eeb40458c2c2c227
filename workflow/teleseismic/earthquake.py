"""What is known before any waveform is fitted: the earthquake, and any legacy run."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime

from asperity.engine.earth.geodesy import Origin
from asperity.engine.errors import InputError
from asperity.engine.source.tensor import seismic_moment_nm
from asperity.engine.source.time_functions import typical_duration_s
from asperity.formats.kikuchi.controls import Control, Method, read_controls
from asperity.formats.kikuchi.records import NO_YEAR, LegacyRecords, origin_in, read_records
from asperity.workflow.input_files import files_under
from asperity.workflow.records import event as events
from asperity.workflow.records import stations as networks
from asperity.workflow.records.records import records_stage, teleseismic_reach
from asperity.workflow.stage import Context, stage
from asperity.workflow.teleseismic.settings import TeleseismicSettings, is_legacy, is_raw
from asperity.workflow.teleseismic.suggestions import LONGEST_POINT_LIKE_S

ASSUMED_MAGNITUDE = 7.0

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
