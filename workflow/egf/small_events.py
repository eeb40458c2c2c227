"""Reads the records of the mainshock and of each small event."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from asperity.engine.earth.geodesy import Origin
from asperity.engine.errors import InputError
from asperity.engine.progress import portion
from asperity.formats.dates import format_time
from asperity.workflow.crust.stage import crust as any_crust
from asperity.workflow.egf.settings import EgfSettings, SmallEvent
from asperity.workflow.input_files import files_under
from asperity.workflow.records.event import agreed, event
from asperity.workflow.records.intake import read_headers
from asperity.workflow.records.records import Records, load_records, local_reach, records_stage
from asperity.workflow.records.stations import Network
from asperity.workflow.settings import plain
from asperity.workflow.stage import Context, stage

SMALL_EVENT_FORM = "one to small_events, as [{records = PATH, time, latitude, longitude, depth_km, m0_nm}]"

records = records_stage(local_reach)
crust = replace(any_crust, applies=lambda s: bool(s.model.layers or s.model.name or s.inputs.model))


@dataclass(frozen=True, eq=False)
class EventRecords:
    name: str
    origin: Origin
    network: Network
    records: Records
    has_time: bool = True
    """False where the origin time is only the start of the records."""


def _origin(small: SmallEvent, paths: list[Path], mainshock: Origin) -> tuple[Origin, list[str]]:
    """From the settings, else the headers, else the mainshock; and the keys that had to be assumed."""
    headers = read_headers(paths)
    if not headers:
        raise InputError("there are no records here", "Give the folder of its waveform files", file=paths[0])
    assumed = {
        "time": sorted(header.start for header in headers)[len(headers) // 2],
        "latitude": mainshock.latitude_deg,
        "longitude": mainshock.longitude_deg,
        "depth_km": mainshock.depth_m / 1e3,
        "magnitude": None,
    }
    hints = {key: agreed(headers, key) for key in assumed}
    if small.time and hints["time"] and abs((small.time - hints["time"]).total_seconds()) > 60:
        hints = dict.fromkeys(hints)  # The headers describe another event in the same files.
    values = {key: hints[key] if getattr(small, key) is None else getattr(small, key) for key in assumed}
    lacking = [key for key, value in values.items() if value is None and key != "magnitude"]
    time, latitude, longitude, depth_km, magnitude = (
        assumed[key] if value is None else value for key, value in values.items()
    )
    return Origin(latitude, longitude, 1e3 * depth_km, time, magnitude), lacking  # type: ignore[arg-type,operator]


@stage(
    "Reading the small events",
    settings=("small_events", "inputs.records", "inputs.stations", "records.units", "records.steps"),
    needs=(event,),
)
def small_records(context: Context[EgfSettings]) -> list[EventRecords]:
    settings, mainshock = context.settings, context.result(event).origin
    if not settings.small_events:
        raise InputError("there is no small event to serve as a Green's function", f"Add {SMALL_EVENT_FORM}")
    paths = [small.records or settings.inputs.records for small in settings.small_events]
    events = []
    for index, (small, own) in enumerate(zip(settings.small_events, paths, strict=True)):
        label, metadata = f"Small event {index + 1}", list(settings.inputs.stations)
        try:
            origin, lacking = _origin(small, own, mainshock)
            if abs((origin.time - mainshock.time).total_seconds()) < 1e-3:
                raise InputError("it is the mainshock itself", "Give its own records and time")
            metadata += [path for path in small.records if path.is_dir()]
            progress = portion(context.progress, index, len(paths))
            digests = [(file, context.file_digest(file)) for file in files_under([*own, *metadata])]
            units, steps = settings.records.units, settings.records.steps
            network, found = context.remember(
                ("small event", origin, digests, units, plain(steps)),
                partial(load_records, origin, own, metadata, units, progress=progress, steps=steps),
            )
        except InputError as error:
            error.cause = f"{label.lower()}: {error.cause}"
            error.remedy = error.remedy.replace("origin.time", f"small_events.{index}.time")
            raise
        if placed := [key for key in lacking if key != "time"]:
            context.warn(f"{label} has no {', '.join(placed)}, so the mainshock's is assumed.")
        for warning in (*network.warnings, *found.warnings):
            context.warn(f"{label}: {warning}")
        own_folder = (
            len(own) == 1
            and own[0].is_dir()
            and not any(path.is_relative_to(own[0]) for path in settings.inputs.records)
        )
        own_folder = own_folder and paths.count(own) == 1
        name = own[0].name if own_folder else format_time(origin.time)[:19]
        events.append(EventRecords(name, origin, network, found, has_time="time" not in lacking))
    return events
