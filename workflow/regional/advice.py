"""The band that the event, the network and the noise suggest. No later choice changes it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.earth.geodesy import Origin
from asperity.engine.earth.rays import first_arrivals
from asperity.engine.greens.wavenumber.medium import slowest_wave_m_s
from asperity.engine.inversion.point import suggestions
from asperity.engine.signal.band import Band
from asperity.engine.signal.record import Span
from asperity.engine.signal.resampling import Grid
from asperity.engine.signal.trace import Trace
from asperity.workflow.crust.stage import Crust, crust
from asperity.workflow.records.event import event
from asperity.workflow.records.records import records_stage, regional_reach
from asperity.workflow.records.selection import unfit
from asperity.workflow.records.stations import Network, stations
from asperity.workflow.regional.settings import RegionalSettings
from asperity.workflow.stage import Context, stage

records = records_stage(regional_reach)

_NEAREST = 12  # These stations decide: a small event need not be seen by a whole network.
_CLEAR = 4.0


@dataclass(frozen=True)
class Advice:
    magnitude: float
    band: Band


def waves_at(
    origin: Origin, network: Network, models: Crust, band: Band, magnitude: float
) -> dict[str, Span]:
    """For each station, the time from its P wave until its filtered surface waves have passed."""
    spans: dict[str, Span] = {}
    for index, model in enumerate(models.models):
        own = [station for code, station in network.stations.items() if models.index_for(code) == index]
        distances_m, depth_m = np.array([station.distance_m for station in own]), max(origin.depth_m, 0.0)
        first_s = first_arrivals(model, depth_m, distances_m, "P").time_s
        speed_m_s = slowest_wave_m_s(model, band.high_hz)
        last_s = suggestions.window_lengths_s(np.hypot(distances_m, depth_m), speed_m_s, band, magnitude)
        spans |= {
            one.code: Span(*times) for one, *times in zip(own, first_s.tolist(), last_s.tolist(), strict=True)
        }
    return spans


def _displacement(trace: Trace, band: Band, span: Span) -> tuple[Floats, Floats]:
    """Before and after the P wave, through a causal filter, so that the signal cannot leak into the noise."""
    causal, dt_s = Band(band.low_hz, band.high_hz), 0.2 / band.high_hz
    start_s = max(trace.start_s, span.start_s - 2 * span.length_s)
    grid = Grid(start_s, dt_s, max(int((min(span.end_s, trace.end_s) - start_s) / dt_s), 1))
    samples = trace.filtered(causal.integrating_spectrum, grid, causal.ringing_s)
    return samples[grid.times_s < 0.9 * span.start_s], samples[grid.times_s >= span.start_s]


def _rms(samples: Floats) -> float:
    return float(np.sqrt(np.mean(samples**2))) if samples.size else 0.0


def noise_rms_m(trace: Trace, band: Band, span: Span) -> float:
    """Zero if the record starts too late to tell."""
    noise = _displacement(trace, band, span)[0]
    return _rms(noise[noise.size // 3 :]) if noise.size >= 10 else 0.0


def _signal_to_noise(traces: list[Trace], band: Band, span: Span) -> float:
    """Of a station's best channel. Without noise to go by, a sensor is trusted a little below its corner."""
    ratios = [0.0]
    for trace in (trace for trace in traces if band.high_hz <= trace.highest_hz):
        noise = noise_rms_m(trace, band, span)
        blind = _CLEAR * 3 * band.low_hz / max(trace.corner_hz, 1e-6)
        ratios.append(_rms(_displacement(trace, band, span)[1]) / noise if noise > 0 else blind)
        if ratios[-1] >= _CLEAR:
            break
    return max(ratios)


def _sound_traces(traces: list[Trace], spans: dict[str, Span]) -> dict[str, list[Trace]]:
    by_station: dict[str, list[Trace]] = {}
    for trace in [trace for trace in traces if not unfit(trace, spans[trace.station])] or traces:
        by_station.setdefault(trace.station, []).append(trace)
    return dict(list(by_station.items())[:_NEAREST])


def _clearest(
    bands: list[Band], sound: dict[str, list[Trace]], spans_for: Callable[[Band], dict[str, Span]]
) -> Band:
    """The first band in which half of the stations see a clear signal, or else the best."""
    medians = []
    for band in bands:
        spans = spans_for(band)
        medians.append(
            np.median([_signal_to_noise(traces, band, spans[code]) for code, traces in sound.items()])
        )
        if medians[-1] >= _CLEAR:
            return band
    return bands[int(np.argmax(medians))]


@stage("Choosing a band", needs=(event, stations, records, crust))
def advice(context: Context[RegionalSettings]) -> Advice:
    origin, network, models = context.result(event).origin, context.result(stations), context.result(crust)
    probe, magnitude = suggestions.MAGNITUDE_BAND, origin.magnitude
    spans = waves_at(origin, network, models, probe, magnitude or 5.0)
    sound = _sound_traces(list(context.result(records).traces.values()), spans)
    distances_m = np.hypot([network.stations[code].distance_m for code in sound], max(origin.depth_m, 1e3))
    if magnitude is None:
        peaks_m = [
            max(np.abs(_displacement(trace, probe, spans[code])[1]).max(initial=0) for trace in traces)
            for code, traces in sound.items()
        ]
        magnitude = round(suggestions.rough_magnitude(np.array(peaks_m), distances_m), 1)
        context.remarks.suggested["origin.magnitude"] = magnitude
    highest_hz = float(np.median([max(trace.highest_hz for trace in traces) for traces in sound.values()]))
    bands = list(suggestions.candidate_bands(magnitude, float(np.median(distances_m)), highest_hz / 2))
    return Advice(
        magnitude, _clearest(bands, sound, lambda band: waves_at(origin, network, models, band, magnitude))
    )
