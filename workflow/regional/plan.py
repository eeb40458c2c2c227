"""The band, the sampling, the windows and the trial times, from the settings or else as suggested."""

from dataclasses import dataclass

import numpy as np

from asperity.engine import limits
from asperity.engine.arrays import Indices, Spectra
from asperity.engine.errors import InputError
from asperity.engine.inversion.point import suggestions
from asperity.engine.rounding import round_down, to_figures
from asperity.engine.signal.band import Band, band_limit
from asperity.engine.signal.record import Span
from asperity.workflow.crust.stage import crust
from asperity.workflow.records.event import event
from asperity.workflow.records.selection import select
from asperity.workflow.records.stations import stations
from asperity.workflow.regional.advice import advice, records, waves_at
from asperity.workflow.regional.settings import RegionalSettings
from asperity.workflow.stage import Context, stage

# A Butterworth filter still passes much above its corner, so Green's functions must reach well past it.
_HEADROOM, _LEAST_HEADROOM = 3.0, 1.8


@dataclass(frozen=True, eq=False)
class Plan:
    band: Band
    highest_hz: float
    dt_s: float
    start_s: float
    """Of every window whose record starts early enough."""
    waves: dict[str, Span]
    """For each station, from its P wave to the end of its window."""
    shifts: Indices
    """The trial times, in samples."""
    magnitude: float

    def record_transfer(self, omegas_rad_s: Spectra) -> Spectra:
        """From ground velocity to what is fitted. Green's functions come with the band limit in them."""
        return self.band.integrating_spectrum(omegas_rad_s) * band_limit(omegas_rad_s, self.highest_hz)


def _band(context: Context[RegionalSettings], suggested: Band) -> Band:
    given, ratio = context.settings.band, suggestions.BAND_RATIO
    # One corner alone keeps the other where it was suggested, unless that would leave no band.
    high_hz, low_hz = suggested.high_hz, suggested.low_hz
    if given.low_hz and given.low_hz * 1.5 > high_hz:
        high_hz = to_figures(given.low_hz * ratio)
    if given.high_hz and low_hz * 1.5 > given.high_hz:
        low_hz = to_figures(given.high_hz / ratio)
    low_hz, high_hz = context.choose("band.low_hz", low_hz), context.choose("band.high_hz", high_hz)
    if given.filter == "butterworth":
        return Band(low_hz, high_hz, poles=given.poles)
    return Band(
        low_hz,
        high_hz,
        "cosine",
        stop_low_hz=context.choose("band.stop_low_hz", to_figures(0.6 * low_hz)),
        stop_high_hz=context.choose("band.stop_high_hz", to_figures(1.3 * high_hz)),
    )


def _highest_hz(context: Context[RegionalSettings], band: Band, recorded_hz: float) -> float:
    wanted_hz = max(_HEADROOM * band.high_hz, 1.3 * band.stop_high_hz if band.shape == "cosine" else 0)
    highest_hz = context.choose("greens.highest_hz", to_figures(min(wanted_hz, 1.25 * recorded_hz), 3))
    if highest_hz <= band.high_hz:
        raise InputError(
            f"greens.highest_hz, {highest_hz:g} Hz, is not above the band, {band}", "Raise it or leave it out"
        )
    if highest_hz < _LEAST_HEADROOM * band.high_hz:
        context.warn(
            f"Green's functions end at {highest_hz:g} Hz, so records and synthetics alike fade out "
            f"from {0.6 * highest_hz:.2g} Hz, inside the band."
        )
    return highest_hz


def _shifts(context: Context[RegionalSettings], band: Band, magnitude: float, dt_s: float) -> Indices:
    given = context.settings.inversion
    first, last = (round(t / dt_s) for t in suggestions.time_range_s(band, magnitude, given.subevents))
    span_s = (last - first) * dt_s
    if given.earliest_s is not None and given.earliest_s > last * dt_s:
        last = round((given.earliest_s + span_s) / dt_s)
    earliest_s = context.choose("inversion.earliest_s", round(first * dt_s, 6))
    latest_s = context.choose("inversion.latest_s", round(last * dt_s, 6))
    if latest_s < earliest_s:
        raise InputError(
            f"inversion.latest_s, {latest_s:g} s, is before inversion.earliest_s, {earliest_s:g} s",
            "Change either",
        )
    limits.WINDOW_SAMPLES.check((latest_s - earliest_s) / dt_s, "Shorten the time range")
    return np.arange(round(earliest_s / dt_s), round(latest_s / dt_s) + 1)


@stage(
    "Planning the search",
    settings=(
        *("band", "window.length_s", "window.dt_s", "greens"),
        *("inversion.earliest_s", "inversion.latest_s", "inversion.subevents"),
    ),
    needs=(event, stations, records, crust, advice),
)
def plan(context: Context[RegionalSettings]) -> Plan:
    network, advised = context.result(stations), context.result(advice)
    band = _band(context, advised.band)
    waves = waves_at(context.result(event).origin, network, context.result(crust), band, advised.magnitude)
    # With every fault overruled, this only refuses a band that no record can carry.
    able = select(context.result(records), network, [], ["*"], lambda s: waves[s.code], high_hz=band.high_hz)
    highest_hz = _highest_hz(context, band, min(traces[0].highest_hz for traces in able.used.values()))
    finest_s = min(
        suggestions.sampling_step_s(band), round_down(0.5 / highest_hz, suggestions.SAMPLING_STEPS)
    )
    dt_s = context.choose("window.dt_s", finest_s)
    if dt_s * highest_hz > 0.5:
        raise InputError(
            f"window.dt_s, {dt_s:g} s, puts the Nyquist frequency below the {highest_hz:g} Hz needed",
            f"Make it at most {0.5 / highest_hz:.3g} s, or lower the band",
        )
    longest_s = context.choose("window.length_s", float(np.ceil(max(span.end_s for span in waves.values()))))
    limits.WINDOW_SAMPLES.check(longest_s / dt_s, "Shorten window.length_s or lower the band")
    if context.settings.window.length_s is not None:
        waves = {code: Span(span.start_s, longest_s) for code, span in waves.items()}
    # A zero-phase filter moves part of each arrival ahead of it.
    start_s = -dt_s * round(0.5 / band.low_hz / dt_s) if band.shape == "cosine" else 0.0
    shifts = _shifts(context, band, advised.magnitude, dt_s)
    return Plan(band, highest_hz, dt_s, start_s, waves, shifts, advised.magnitude)
