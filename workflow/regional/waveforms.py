"""The records as they are fitted: chosen, rotated, filtered, screened and weighted."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.errors import InputError
from asperity.engine.greens.wavenumber.provider import Sensor, WavenumberGreens
from asperity.engine.greens.wavenumber.table import GreensTable
from asperity.engine.inversion.point.screening import discordant_channels, noisy_channels
from asperity.engine.inversion.weights import weights_by
from asperity.engine.inversion.windows import Channel, Windows
from asperity.engine.signal.record import UP
from asperity.engine.signal.resampling import Grid
from asperity.engine.signal.trace import Trace
from asperity.engine.source.time_functions import TimeFunction
from asperity.workflow.records.codes import matches
from asperity.workflow.records.records import Records
from asperity.workflow.records.selection import Selection, select
from asperity.workflow.records.stations import Network, stations
from asperity.workflow.regional.advice import noise_rms_m, records
from asperity.workflow.regional.greens import greens
from asperity.workflow.regional.plan import Plan, plan
from asperity.workflow.regional.settings import RegionalSettings
from asperity.workflow.regional.sources import sources
from asperity.workflow.stage import Context, stage

_SCREENING_SOURCES = 24
_STEP_OF_MOMENT = TimeFunction()


@dataclass(frozen=True, eq=False)
class Waveforms:
    windows: Windows
    """Channels that the screening left out are here with a weight of zero, so that they can be seen."""
    sensors: tuple[Sensor, ...]
    noise_rms_m: Floats

    def provider(
        self, table: GreensTable, planned: Plan, time_function: TimeFunction = _STEP_OF_MOMENT
    ) -> WavenumberGreens:
        band = planned.band
        return WavenumberGreens(
            table,
            self.sensors,
            self.windows.start_s,
            lambda omegas: band.integrating_spectrum(omegas) * time_function.spectrum(omegas),
            band.ringing_s + time_function.duration_s,
        )


def chosen_traces(corrected: Records, network: Network, planned: Plan, given: RegionalSettings) -> Selection:
    return select(
        corrected,
        network,
        given.records.exclude,
        given.records.include,
        lambda station: planned.waves[station.code],
        high_hz=planned.band.high_hz,
        frame=given.window.components,
    )


def _cut(traces: Sequence[Trace], network: Network, planned: Plan) -> Waveforms:
    dt_s, codes = planned.dt_s, list(network.stations)
    # With a causal filter, a record that starts between the origin and its P wave is still for the rest.
    ends_s = np.array([min(planned.waves[trace.station].end_s, trace.end_s) for trace in traces])
    lengths = np.maximum(np.floor((ends_s - planned.start_s) / dt_s + 1e-6).astype(np.int64), 1)
    grid = Grid(planned.start_s, dt_s, int(lengths.max()))
    channels, sensors = [], []
    for trace in traces:
        station, axis = network.stations[trace.station], trace.orientation or UP
        channels.append(
            Channel(trace.id, station.code, trace.id[-1], station.distance_m, station.azimuth_deg)
        )
        # Meridians converge, so north at the station is not north in the source's flat frame.
        turn_deg = station.azimuth_deg - station.back_azimuth_deg + 180
        sensors.append(Sensor(codes.index(station.code), axis.azimuth_deg + turn_deg, axis.dip_deg))
    samples = np.array(
        [trace.filtered(planned.record_transfer, grid, planned.band.ringing_s) for trace in traces]
    )
    count = len(traces)
    windows = Windows(tuple(channels), samples, dt_s, np.full(count, grid.start_s), lengths, np.ones(count))
    noise = [noise_rms_m(trace, planned.band, planned.waves[trace.station]) for trace in traces]
    return Waveforms(windows, tuple(sensors), np.array(noise))


def _without(context: Context[RegionalSettings], windows: Windows, reasons: dict[int, str]) -> Windows:
    weights = windows.weights.copy()
    for index, reason in reasons.items():
        if not matches(context.settings.records.include, id := windows.channels[index].id):
            weights[index] = 0.0
            context.exclude(id, reason)
    return windows.reweighted(weights)


def _screened(context: Context[RegionalSettings], cut: Waveforms) -> Windows:
    windows, planned, points = cut.windows, context.result(plan), context.result(sources)
    noisy = noisy_channels(windows, cut.noise_rms_m)
    if len(noisy) == len(windows.channels):
        context.warn(
            f"No channel stands clear of its noise in the band {planned.band}; all are used as they are."
        )
    else:
        windows = _without(context, windows, noisy)
    offsets_m = np.hypot(points.north_m, points.east_m)
    column = np.flatnonzero(offsets_m == offsets_m.min())
    nearest = np.argsort(offsets_m, kind="stable")[:_SCREENING_SOURCES]
    if column.size > _SCREENING_SOURCES:
        nearest = column[np.linspace(0, column.size - 1, _SCREENING_SOURCES).round().astype(np.int64)]
    provider = cut.provider(context.result(greens), planned)
    return _without(context, windows, discordant_channels(provider, windows, nearest, planned.shifts))


def _weighted(context: Context[RegionalSettings], windows: Windows, noise_rms_m: Floats) -> Windows:
    given = context.settings.weights
    weights = weights_by(given.scheme, windows, noise_rms_m)
    for code, factor in given.manual.items():
        named = np.array([matches([code], channel.id) for channel in windows.channels])
        if not named.any():
            context.warn(f"weights.manual names {code}, which matches no channel in use.")
        for index in np.flatnonzero(named & (weights > 0) & (factor == 0)):
            context.exclude(windows.channels[index].id, "its weight in weights.manual is 0")
        weights = np.where(named, weights * factor, weights)
    if not weights.any():
        raise InputError("every channel has a weight of zero", "Change weights.manual or records.include")
    return windows.reweighted(weights)


@stage(
    "Filtering the records",
    settings=("records.exclude", "records.include", "window.components", "weights"),
    needs=(stations, records, plan, sources, greens),
)
def waveforms(context: Context[RegionalSettings]) -> Waveforms:
    network, planned = context.result(stations), context.result(plan)
    selection = chosen_traces(context.result(records), network, planned, context.settings)
    selection.report(context.remarks)
    cut = _cut([trace for traces in selection.used.values() for trace in traces], network, planned)
    return Waveforms(
        _weighted(context, _screened(context, cut), cut.noise_rms_m), cut.sensors, cut.noise_rms_m
    )
