"""The stage that cuts the records about their arrivals, from raw files or from fort.1."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from asperity.engine import limits
from asperity.engine.earth.geodesy import EARTH_RADIUS_M
from asperity.engine.greens.teleseismic.instruments import PoleZero
from asperity.engine.greens.teleseismic.medium import Medium
from asperity.engine.greens.teleseismic.rays import Structure
from asperity.engine.inversion.body_waves.gather import Gather
from asperity.engine.inversion.windows import Channel
from asperity.engine.signal.band import apply_transfer
from asperity.formats.kikuchi.records import LegacyRecord
from asperity.workflow.stage import Context, stage
from asperity.workflow.teleseismic.arrivals import arrivals
from asperity.workflow.teleseismic.earthquake import Earthquake, earthquake, legacy_run, records, stations
from asperity.workflow.teleseismic.layers import structure
from asperity.workflow.teleseismic.raw_gather import choose_band, choose_window_end_s, raw_gather
from asperity.workflow.teleseismic.settings import LONGEST_SHIFT_S, TeleseismicSettings
from asperity.workflow.teleseismic.suggestions import LEAD_S

_USUAL_GREEN_SAMPLES = 256


def _channels(found: Sequence[LegacyRecord]) -> tuple[Channel, ...]:
    """A name is STA, NET.STA or NET.STA.LOC. The phase stands in for the channel's code."""
    channels, seen = [], Counter[str]()
    for record in found:
        ray, parts = record.ray, record.name.split(".")[:3]
        network, station, location = ("", parts[0], "") if len(parts) == 1 else [*parts, ""][:3]
        code = ray.phase + (
            "" if ray.component == "T" or (ray.component == "Z" and ray.wave == "P") else ray.component
        )
        seen[id := f"{network}.{station}.{location}.{code}"] += 1
        id += str(seen[id]) if seen[id] > 1 else ""
        distance_m = float(np.radians(ray.distance_deg) * EARTH_RADIUS_M)
        channels.append(Channel(id, f"{network}.{station}".lstrip("."), code, distance_m, ray.azimuth_deg))
    return tuple(channels)


def _legacy_gather(
    context: Context[TeleseismicSettings], quake: Earthquake, layers: Structure, found: Sequence[LegacyRecord]
) -> Gather:
    control, rays, given = quake.control, tuple(record.ray for record in found), context.settings.band
    dt_s = control.dt_s if control else max(record.dt_s for record in found)
    shift = control.start_samples if control else 0
    lead_s = min(LEAD_S, *(record.arrival_sample * record.dt_s for record in found))
    start_s = context.choose(
        "window.start_s", shift * found[0].dt_s + control.start_s if control else -lead_s
    )
    usual_s = (
        control.length_s
        if control
        else max(choose_window_end_s(context, quake, layers, rays) - start_s, 10.0)
    )
    count = max(int(context.choose("window.length_s", usual_s) / dt_s + 0.5), 2)
    limits.WINDOW_SAMPLES.check(count, "Shorten the window, or use a longer DT")
    band = choose_band(context, quake) if given.low_hz or given.high_hz or not control else None

    margin = int(LONGEST_SHIFT_S / dt_s) + 8
    times_s = start_s + dt_s * np.arange(-margin, count + margin)
    samples, ends_s = np.zeros((len(found), times_s.size)), np.empty(len(found))
    for i, record in enumerate(found):
        values = record.samples
        if band:
            values = apply_transfer(values - values[0], record.dt_s, band.spectrum, 2 * band.ringing_s)
        # Idly counts each record's own samples, and the nearest sample is taken, as in the original.
        arrival = record.arrival_sample + shift * (1 - found[0].dt_s / record.dt_s)
        nearest = np.floor(arrival + times_s / record.dt_s + 0.5).astype(np.int64)
        held = (nearest >= 0) & (nearest < values.size)
        samples[i, held], ends_s[i] = values[nearest[held]], (values.size - 1 - arrival) * record.dt_s

    channels, weights = _channels(found), np.array(control.weights if control else np.ones(len(found)))
    for channel in (channel for channel, weight in zip(channels, weights, strict=True) if weight == 0):
        context.exclude(channel.id, "its weight in the i_* file is 0")
    green_samples = control.green_samples if control else _USUAL_GREEN_SAMPLES
    medium = Medium(layers, rays, quake.depth_m, dt_s, start_s, count, band, green_samples)
    is_velocity = all(isinstance(ray.instrument, PoleZero) and ray.instrument.derivative == 1 for ray in rays)
    unknown, levels = np.full(len(found), np.nan), samples[:, margin:-margin].std(axis=1)
    unit = "m/s" if is_velocity else "m"
    return Gather(
        medium, channels, samples, float(times_s[0]), ends_s, weights, unit, unknown, unknown, levels
    )


@stage(
    "Cutting the windows",
    settings=(
        "band",
        "window",
        "records.exclude",
        "records.include",
        "stations.sector_deg",
        "sources.depths_km",
    ),
    needs=(earthquake, structure, legacy_run, stations, records, arrivals),
)
def gather(context: Context[TeleseismicSettings]) -> Gather:
    quake, layers = context.result(earthquake), context.result(structure)
    if run := context.optional(legacy_run):
        return _legacy_gather(context, quake, layers, run.records.records)
    return raw_gather(
        context, quake, layers, context.result(stations), context.result(records), context.result(arrivals)
    )
