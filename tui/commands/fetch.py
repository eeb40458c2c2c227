"""The command that downloads an event."""

from pathlib import Path
from typing import Annotated

import typer

from asperity.engine.errors import InputError
from asperity.formats.dates import format_time
from asperity.tui.commands import terminal
from asperity.workflow.jobs import Status
from asperity.workflow.settings import validate

_NAMED = 8


def fetch(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to put the files.")],
    service: Annotated[str, typer.Option(help="The data centre: its base URL, or its short name in ObsPy.")],
    event_service: Annotated[str | None, typer.Option(help="Another data centre for the event.")] = None,
    event_id: Annotated[str | None, typer.Option(help="The event's id in the catalogue.")] = None,
    time: Annotated[str | None, typer.Option(help="Origin time, UTC: the largest event within 30 s.")] = None,
    latitude: Annotated[float | None, typer.Option(help="With --longitude, no catalogue is asked.")] = None,
    longitude: Annotated[float | None, typer.Option(help="Degrees east.")] = None,
    depth_km: Annotated[float | None, typer.Option(help="Of a typed event.")] = None,
    magnitude: Annotated[float | None, typer.Option(help="Of a typed event.")] = None,
    min_distance_km: Annotated[float, typer.Option(min=0, max=20_000, help="Of the stations.")] = 0,
    max_distance_km: Annotated[
        float | None, typer.Option(min=0, help="By default from the magnitude.")
    ] = None,
    networks: Annotated[str, typer.Option(help="Codes or patterns, with commas between.")] = "*",
    stations: Annotated[str, typer.Option(help="Likewise.")] = "*",
    channels: Annotated[str, typer.Option(help="Likewise, in order of preference.")] = "HH?,BH?",
    before_s: Annotated[float, typer.Option(min=0, max=86_400, help="Before the origin.")] = 300,
    after_s: Annotated[
        float | None, typer.Option(min=1, max=86_400, help="By default from the distances.")
    ] = None,
    retries: Annotated[int, typer.Option(min=0, max=100, help="Of each request that fails.")] = 4,
    timeout_s: Annotated[float, typer.Option(min=0.1, max=3600, help="Of each request.")] = 120,
) -> None:
    """Download an event, its records and their responses from an FDSN service. Run it again to resume."""
    from asperity.workflow import fetch as fetching
    from asperity.workflow.records.settings import OriginSettings

    if (event_id is None) == (time is None):
        raise typer.BadParameter("give either --event-id or --time")
    if (latitude is None) != (longitude is None) or (event_id is not None and latitude is not None):
        raise typer.BadParameter("--latitude and --longitude go together, and with --time")
    place = {"latitude": latitude, "longitude": longitude, "depth_km": depth_km, "magnitude": magnitude}
    request = fetching.Request(
        service=service,
        event_service=event_service,
        event_id=event_id,
        origin=validate(OriginSettings, place | {"time": time}),
        min_distance_km=min_distance_km,
        max_distance_km=max_distance_km,
        networks=networks,
        stations=stations,
        channels=channels,
        before_s=before_s,
        after_s=after_s,
    )
    with terminal.progress_line() as watch:
        done = fetching.fetch(
            folder,
            request,
            fetching.Patience(retries, timeout_s),
            lambda fraction, activity: watch(Status("running", "fetch", activity, fraction)),
        )
    origin = done.origin
    size = "" if origin.magnitude is None else f", magnitude {origin.magnitude:.1f}"
    terminal.out(
        f"Event: {format_time(origin.time)}, {origin.latitude_deg:.3f}°N {origin.longitude_deg:.3f}°E, "
        f"{origin.depth_m / 1e3:.0f} km{size}"
    )
    terminal.out(f"Sensors: {len(done.downloaded)} downloaded, {len(done.kept)} here already")
    if done.empty:
        more = f" and {len(done.empty) - _NAMED} more" if len(done.empty) > _NAMED else ""
        terminal.tell(f"Warning: the service has no records of {', '.join(done.empty[:_NAMED])}{more}")
    for name, reason in done.failed.items():
        terminal.tell(f"Warning: {name}: {reason}")
    if done.failed:
        cause = f"{len(done.failed)} of the sensors could not be fetched"
        raise InputError(cause, "Run the same command again to resume; the others can be used", file=folder)
    if not (done.downloaded or done.kept):
        raise InputError("the service has no records for this time", "Try another --service", file=folder)
    terminal.out(f"Next: asperity new KIND STUDY {folder}")
