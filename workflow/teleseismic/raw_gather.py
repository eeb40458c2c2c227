"""Raw records become a gather: rotated, filtered like the synthetics, and checked for noise and gain."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from asperity.engine import limits
from asperity.engine.arrays import Floats, Spectra
from asperity.engine.errors import InputError
from asperity.engine.greens.teleseismic.greens import depth_phase_delay_s, flat_structure
from asperity.engine.greens.teleseismic.instruments import PoleZero
from asperity.engine.greens.teleseismic.medium import Medium
from asperity.engine.greens.teleseismic.rays import Component, Phase, Ray, Structure, flat_depth_m
from asperity.engine.greens.teleseismic.travel_times import spread
from asperity.engine.inversion.body_waves.gather import Gather
from asperity.engine.inversion.body_waves.screening import LEAST_SIGNAL_TO_NOISE, level_faults, strongest_rms
from asperity.engine.inversion.windows import Channel
from asperity.engine.rounding import to_figures
from asperity.engine.signal.band import Band, band_limit
from asperity.engine.signal.record import Span
from asperity.engine.signal.resampling import Grid
from asperity.engine.signal.trace import Trace
from asperity.workflow.records.codes import matches
from asperity.workflow.records.records import Records
from asperity.workflow.records.selection import BY_THE_USER, select
from asperity.workflow.records.stations import Network, Station
from asperity.workflow.stage import Context
from asperity.workflow.teleseismic import suggestions
from asperity.workflow.teleseismic.arrivals import Arrival, Arrivals
from asperity.workflow.teleseismic.earthquake import Earthquake
from asperity.workflow.teleseismic.settings import LONGEST_SHIFT_S, TeleseismicSettings

BAND_POLES = 4  # Undoing a broadband sensor and integrating raises drift as the cube of the period.
_COMPONENTS: dict[Phase, Component] = {"P": "Z", "PP": "Z", "SH": "T", "SV": "R"}
_NOISE_S = 200.0
_LEAST_NOISE_S = 20.0
_BEFORE_FIRST_WAVE_S = 12.0
_FEWEST_CLEAR = 4


@dataclass(frozen=True, eq=False)
class _Candidate:
    channel: Channel
    ray: Ray
    arrival: Arrival
    trace: Trace


def _ray(phase: Phase, station: Station, arrival: Arrival, layers: Structure, derivative: int) -> Ray:
    geometry = (arrival.distance_deg, station.azimuth_deg, station.back_azimuth_deg, arrival.slowness_s_m)
    ray = Ray(phase, _COMPONENTS[phase], *geometry, 0.0, PoleZero(derivative=derivative))
    return spread(ray, arrival.gradient_s_m, layers)


def _may_hold(trace: Trace, component: Component) -> bool:
    """A vertical holds nothing of R or T, and a horizontal nothing of Z."""
    if trace.orientation is None:
        return True
    dip_deg = abs(trace.orientation.dip_deg)
    return dip_deg > 5 if component == "Z" else dip_deg < 85


def _traces_of(
    context: Context[TeleseismicSettings],
    phase: Phase,
    records: Records,
    network: Network,
    spans: dict[str, Span],
    high_hz: float,
) -> dict[str, Trace]:
    """By station. Those that the user left out are among them, so that they can be seen and taken back."""
    letter, settings = _COMPONENTS[phase], context.settings.records
    relevant = {
        id: trace
        for id, trace in records.traces.items()
        if trace.station in spans and _may_hold(trace, letter)
    }
    found: dict[str, Trace] = {}
    for exclude in (settings.exclude, []) if settings.exclude else ([],):
        try:
            selection = select(
                Records(relevant), network, exclude, settings.include,
                lambda station: spans.get(station.code, Span(0, 1)), high_hz=high_hz, frame="ZRT",
            )  # fmt: skip
        except InputError as error:
            if error.channel:  # The band is too high for the records.
                raise
            if not exclude:
                context.warn(f"There are no {phase} records" + (f": {error.cause}." if relevant else "."))
            continue
        if exclude == settings.exclude:
            context.remarks.excluded.extend(item for item in selection.excluded if item.reason != BY_THE_USER)
        for code, traces in selection.used.items():
            if wanted := next((trace for trace in traces if trace.id[-1].upper() == letter), None):
                found.setdefault(code, wanted)
            elif not exclude:
                context.exclude(
                    traces[0].id, f"{phase} needs {'a vertical' if letter == 'Z' else 'both horizontals'}"
                )
    return found


def _screen(
    context: Context[TeleseismicSettings], candidates: Sequence[_Candidate], signals: Floats, ratios: Floats
) -> dict[int, str]:
    """Why each record of one phase is unfit."""
    faults = level_faults(signals / [one.ray.spreading_per_m for one in candidates])
    sound = [
        i for i in np.argsort(-np.nan_to_num(ratios, nan=LEAST_SIGNAL_TO_NOISE)).tolist() if i not in faults
    ]
    noisy = [i for i in sound if ratios[i] < LEAST_SIGNAL_TO_NOISE]
    if kept := [i for i in noisy if i in sound[:_FEWEST_CLEAR] and ratios[i] > LEAST_SIGNAL_TO_NOISE / 2]:
        context.warn(
            f"Few {candidates[0].ray.phase} records stand clear of the noise, so noisy ones are used too."
        )
    faults |= {i: f"noisy: the signal is {ratios[i]:.1f} times the noise" for i in noisy if i not in kept}
    if sector_deg := context.settings.stations.sector_deg:
        clearest: dict[int, int] = {}
        for i in (i for i in sound if i not in faults):
            if (best := clearest.setdefault(int(candidates[i].ray.azimuth_deg // sector_deg), i)) != i:
                faults[i] = f"{candidates[best].channel.station} is clearer in the same sector"
    include = context.settings.records.include
    return {i: reason for i, reason in faults.items() if not matches(include, candidates[i].channel.id)}


def _gather(
    context: Context[TeleseismicSettings], candidates: list[_Candidate], medium: Medium, duration_s: float
) -> Gather:
    band, dt_s, is_velocity = medium.band, medium.dt_s, context.settings.window.motion == "velocity"
    assert band is not None

    def transfer(omegas_rad_s: Spectra) -> Spectra:
        gain = band.spectrum(omegas_rad_s) if is_velocity else band.integrating_spectrum(omegas_rad_s)
        return gain * band_limit(omegas_rad_s, 0.5 / dt_s)

    margin = int(LONGEST_SHIFT_S / dt_s) + 8
    first_s, count = medium.start_s - margin * dt_s, medium.sample_count + 2 * margin
    samples = np.empty((len(candidates), count))
    ends_s, signals, ratios = np.full((3, len(candidates)), np.nan)
    for i, one in enumerate(candidates):
        context.progress(i / len(candidates))
        trace, arrival = one.trace, one.arrival
        samples[i] = trace.filtered(transfer, Grid(arrival.time_s + first_s, dt_s, count), band.ringing_s)
        next_s = arrival.next_phase_s if context.settings.window.stop_at_next_phase else np.inf
        ends_s[i] = min(trace.end_s - arrival.time_s, next_s)
        inside = int(np.clip((ends_s[i] - medium.start_s) / dt_s, 1, medium.sample_count))
        signals[i] = strongest_rms(samples[i, margin : margin + inside], int((duration_s + 10) / dt_s))
        quiet_s = arrival.quiet_until_s - _BEFORE_FIRST_WAVE_S
        if (noise_s := min(_NOISE_S, quiet_s - trace.start_s)) >= _LEAST_NOISE_S:
            noise = trace.filtered(
                transfer, Grid(quiet_s - noise_s, dt_s, int(noise_s / dt_s)), band.ringing_s
            )
            ratios[i] = signals[i] / max(np.sqrt(np.mean(noise**2)), 1e-6 * signals[i], 1e-300)
    weights = np.ones(len(candidates))
    for phase in dict.fromkeys(ray.phase for ray in medium.rays):
        rows = np.flatnonzero([ray.phase == phase for ray in medium.rays])
        for i, reason in _screen(
            context, [candidates[row] for row in rows], signals[rows], ratios[rows]
        ).items():
            weights[rows[i]] = 0.0
            context.exclude(candidates[rows[i]].channel.id, reason)
    channels = tuple(one.channel for one in candidates)
    times_s = np.array([one.arrival.time_s for one in candidates])
    return Gather(
        medium,
        channels,
        samples,
        first_s,
        ends_s,
        weights,
        "m/s" if is_velocity else "m",
        times_s,
        ratios,
        signals,
    )


def choose_band(context: Context[TeleseismicSettings], quake: Earthquake) -> Band:
    low_hz, high_hz = suggestions.band_hz(quake.duration_s)
    given = context.settings.band
    low_hz = context.choose("band.low_hz", min(low_hz, to_figures((given.high_hz or np.inf) / 4)))
    return Band(
        low_hz,
        context.choose("band.high_hz", max(high_hz, to_figures(3 * low_hz))),
        poles=BAND_POLES,
    )


def choose_window_end_s(
    context: Context[TeleseismicSettings], quake: Earthquake, layers: Structure, rays: Sequence[Ray]
) -> float:
    given_km = context.settings.sources.depths_km
    deepest_m = 1e3 * max(given_km) if given_km else suggestions.deepest_trial_m(quake.depth_m)
    delay_s = depth_phase_delay_s(layers, rays, float(flat_depth_m(np.array(deepest_m)))).max()
    return suggestions.window_end_s(quake.duration_s, delay_s)


def raw_gather(
    context: Context[TeleseismicSettings],
    quake: Earthquake,
    layers: Structure,
    network: Network,
    records: Records,
    arrivals: Arrivals,
) -> Gather:
    layers = flat_structure(layers, suggestions.deepest_trial_m(quake.depth_m))
    derivative = int(context.settings.window.motion == "velocity")
    rays = {
        (phase, code): _ray(phase, network.stations[code], arrival, layers, derivative)
        for phase, by_station in arrivals.items()
        for code, arrival in by_station.items()
    }
    if not rays:
        raise InputError("no station lies where the phases chosen can be modelled", "Change window.phases")
    band, start_s = choose_band(context, quake), context.choose("window.start_s", -suggestions.LEAD_S)
    end_s = choose_window_end_s(context, quake, layers, list(rays.values()))
    length_s = context.choose("window.length_s", max(end_s - start_s, 10.0))
    dt_s = suggestions.step_s(band.high_hz)
    limits.WINDOW_SAMPLES.check(length_s / dt_s, "Shorten window.length_s, or lower band.high_hz")
    candidates = []
    for phase, by_station in arrivals.items():
        spans = {
            code: Span(one.time_s, one.time_s + max(min(start_s + length_s, one.next_phase_s), 1.0))
            for code, one in by_station.items()
        }
        traces = _traces_of(context, phase, records, network, spans, band.high_hz)
        for code in sorted(traces, key=lambda code: network.stations[code].azimuth_deg):
            station, id = network.stations[code], traces[code].id + ("-PP" if phase == "PP" else "")
            channel = Channel(id, code, phase, station.distance_m, station.azimuth_deg)
            candidates.append(_Candidate(channel, rays[phase, code], by_station[code], traces[code]))
    if not candidates:
        # A station that lacks a component is left out with no warning.
        latest = [f"{item.id}: {item.reason}" for item in context.remarks.excluded[-1:]]
        why = " ".join(context.remarks.warnings[:1] or latest)
        raise InputError(f"no record can be used. {why}", "Check the origin time and records")
    own_rays, count = tuple(one.ray for one in candidates), max(round(length_s / dt_s), 2)
    return _gather(
        context,
        candidates,
        Medium(layers, own_rays, quake.depth_m, dt_s, start_s, count, band),
        quake.duration_s,
    )
