"""Raw records as the viewer shows them: corrected, integrated and filtered on request."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from asperity.engine.arrays import Floats, Spectra
from asperity.engine.earth.geodesy import Origin
from asperity.engine.errors import InputError
from asperity.engine.signal.band import Band
from asperity.engine.signal.correction import ground_velocity, sampling_for
from asperity.engine.signal.faults import Fault
from asperity.engine.signal.quality import without_padding
from asperity.engine.signal.record import Record, sensor_of
from asperity.engine.signal.resampling import FLAT_FRACTION, Grid
from asperity.engine.signal.response import Response
from asperity.engine.signal.spectra import Spectrum, amplitude_spectrum, signal_to_noise, smoothed
from asperity.engine.signal.trace import Trace
from asperity.engine.signal.units import COUNTS, UNITS
from asperity.formats.waveforms.readers import join_channels, read_pieces
from asperity.workflow.records.records import FASTEST_M_S, Records, unit_of
from asperity.workflow.records.settings import RecordSettings, shift_of
from asperity.workflow.records.stations import Station

RAW, INTEGRATED = "raw", "integrated raw"
_GROUND = {"velocity": (0, "m/s"), "displacement": (-1, "m"), "acceleration": (1, "m/s²")}
"""Each quantity's power of iω on velocity, and its unit."""
_AROUND_ORIGIN = (timedelta(minutes=30), timedelta(hours=2))
_FEWEST_SAMPLES = 16


@dataclass(frozen=True, eq=False)
class RawChannel:
    record: Record
    response: Response | None
    unit: str
    faults: tuple[Fault, ...] = ()
    """Timed from the sensor's `zero`."""


@dataclass(frozen=True, eq=False)
class RawSensor:
    channels: tuple[RawChannel, ...]
    zero: datetime
    """The origin time if there is an event, otherwise the first sample."""
    quiet_until_s: float | None = None
    """Before which no wave of the event can have arrived."""

    @property
    def quantities(self) -> tuple[str, ...]:
        return (RAW, *(_GROUND if all(channel.response for channel in self.channels) else ()), INTEGRATED)

    @property
    def highest_hz(self) -> float:
        return 0.4 / max(channel.record.dt_s for channel in self.channels)

    @property
    def widest_band(self) -> Band:
        """For corrected records with no filter: from below the sensor's corner, if they are long enough."""
        corner_hz = max(channel.response.corner_hz if channel.response else 0 for channel in self.channels)
        low_hz = max(corner_hz / 2, 4 / max(channel.record.duration_s for channel in self.channels))
        return Band(min(low_hz, self.highest_hz / 4), self.highest_hz)


@dataclass(frozen=True, eq=False)
class Series:
    id: str
    grid: Grid
    samples: Floats
    unit: str

    def between(self, start_s: float, end_s: float) -> "Series":
        grid = self.grid
        first, stop = np.clip(np.ceil((np.array([start_s, end_s]) - grid.start_s) / grid.dt_s), 0, grid.count)
        part = self.samples[int(first) : int(stop) + (stop > first)]
        return replace(self, grid=Grid(grid.start_s + first * grid.dt_s, grid.dt_s, len(part)), samples=part)

    def spectrum(self) -> Spectrum | None:
        if self.grid.count < _FEWEST_SAMPLES:
            return None
        spectrum = smoothed(amplitude_spectrum(self.samples, self.grid.dt_s))
        true = spectrum.frequencies_hz <= FLAT_FRACTION * 0.5 / self.grid.dt_s
        return Spectrum(spectrum.frequencies_hz[true], spectrum.values[true])

    def over_noise(self, noise: "Series") -> Spectrum:
        return signal_to_noise(self.samples, noise.samples, self.grid.dt_s)


def _series(channel: RawChannel, sensor: RawSensor, quantity: str, band: Band | None) -> Series:
    record = channel.record
    grid = Grid((record.start - sensor.zero).total_seconds(), record.dt_s, len(record.samples))
    power, unit = _GROUND.get(
        quantity, (-1, f"{channel.unit}·s") if quantity == INTEGRATED else (0, channel.unit)
    )
    quiet_until_s = grid.end_s if sensor.quiet_until_s is None else sensor.quiet_until_s
    if band is None and quantity == RAW:
        samples = record.samples.copy()
        for gap in record.gaps:  # Shown as gaps, not as the lines that bridge them.
            samples[round(gap.start_s / grid.dt_s) : round(gap.end_s / grid.dt_s)] = np.nan
        return Series(record.id, grid, samples, unit)
    if band is None and quantity == INTEGRATED:
        level = record.samples[: max(int((quiet_until_s - grid.start_s) / grid.dt_s), _FEWEST_SAMPLES)].mean()
        return Series(record.id, grid, np.cumsum(record.samples - level) * grid.dt_s, unit)
    band = band or sensor.widest_band
    response = (channel.response if quantity in _GROUND else None) or Response.flat(UNITS["m/s"])
    sampling = sampling_for([record], [response], 6 * band.high_hz)
    trace = ground_velocity(record, response, sensor.zero, quiet_until_s, sampling)

    def transfer(omegas_rad_s: Spectra) -> Spectra:
        return np.asarray(band.spectrum(omegas_rad_s) * (1j * omegas_rad_s) ** power)

    return Series(record.id, trace.grid, trace.filtered(transfer, trace.grid, band.ringing_s), unit)


def processed(sensor: RawSensor, quantity: str, band: Band | None) -> list[Series]:
    if band is not None and band.high_hz > sensor.highest_hz * (1 + 1e-9):
        raise InputError(f"these records reach only {sensor.highest_hz:.3g} Hz", "Lower the band")
    if min(len(channel.record.samples) for channel in sensor.channels) < _FEWEST_SAMPLES:
        quantity, band = RAW, None
    return [_series(channel, sensor, quantity, band) for channel in sensor.channels]


def unfiltered(sensor: RawSensor, quantity: str) -> list[Series]:
    """For spectra, in which a gap must be bridged."""
    bridged = tuple(replace(one, record=replace(one.record, gaps=())) for one in sensor.channels)
    return processed(replace(sensor, channels=bridged), quantity, None)


def study_sensor(
    name: str, station: Station, origin: Origin, records: Records | None, given: RecordSettings
) -> RawSensor:
    """Reads the sensor NET.STA.LOC.BH of a study's station again from its files."""
    times, channels = (origin.time - _AROUND_ORIGIN[0], origin.time + _AROUND_ORIGIN[1]), []
    for one in (one for one in station.instruments if sensor_of(one.id) == name):
        pieces = (piece for file in one.files for piece in read_pieces(file, between=times, only=one.id))
        for record in map(without_padding, join_channels(pieces)[:1]):
            unit, _ = unit_of(record, one.response, given.units)
            late = timedelta(seconds=shift_of(given.shifts, one.id))
            trace = records.traces.get(one.id) if records else None
            response = one.response if unit == COUNTS else Response.flat(UNITS[unit])
            channels.append(
                RawChannel(
                    replace(record, start=record.start + late), response, unit, trace.faults if trace else ()
                )
            )
    if not channels:
        raise InputError(f"{name} has no samples near the event", "Check its files")
    return RawSensor(tuple(channels), origin.time, station.distance_m / FASTEST_M_S)


def preview(trace: Trace, band: Band | None, end_s: float) -> Series:
    """A corrected channel from the origin on, quickly."""
    if band is None or band.low_hz >= trace.highest_hz:
        grid = Grid(0.0, trace.dt_s, int(end_s / trace.dt_s) + 1)
        samples = np.interp(grid.times_s, trace.grid.times_s, trace.velocity_m_s, np.nan, np.nan)
    else:
        dt_s = max(1 / (8 * band.high_hz), trace.dt_s)
        samples = trace.filtered(
            band.spectrum, grid := Grid(0.0, dt_s, int(end_s / dt_s) + 1), band.ringing_s
        )
    return Series(trace.id, grid, samples, "m/s")
