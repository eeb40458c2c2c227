"""Each station against its Green's functions: their timing, by correlation, and the best fit they allow."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.greens.empirical.channels import station_motions
from asperity.engine.greens.empirical.provider import EmpiricalGreens
from asperity.engine.greens.empirical.resemblance import best_match, own_fit
from asperity.engine.inversion.slip.smoothing import independent_samples
from asperity.engine.inversion.windows import WaveformFit, Windows
from asperity.engine.progress import Progress, unwatched

_REFINEMENTS = 3
_CLEARLY_BETTER = 0.99
"""Of the misfit. A refinement must beat the timing before it by this much."""


def with_delays(greens: EmpiricalGreens, delays_s: Sequence[float]) -> EmpiricalGreens:
    """Each station's arrivals made later by its delay."""
    stations = zip(greens.stations, delays_s, strict=True)
    return replace(greens, stations=tuple(replace(s, delay_s=s.delay_s + delay_s) for s, delay_s in stations))


def station_lags_s(fit: WaveformFit, largest_s: float) -> list[float]:
    """By how much each station's synthetics should be delayed to match its records best."""
    pairs = zip(
        *(station_motions(fit.windows, t) for t in (fit.windows.samples, fit.synthetics)), strict=True
    )
    return [
        best_match(record, synthetic, span_s, (-largest_s, largest_s)).lag_s
        for (record, span_s), (synthetic, _) in pairs
    ]


def own_fits(greens: EmpiricalGreens, windows: Windows, earliest_s: Floats, latest_s: Floats) -> list[float]:
    """Each station's `own_fit`, where each element may slip between these times."""
    fits = []
    for station, (record, span_s) in zip(
        greens.stations, station_motions(windows, windows.samples), strict=True
    ):
        delays_s = greens.corrections(station)[1] - station.window_start_s
        sources = []
        for event, motion in station.records.items():
            own = greens.domains == event
            sources.append((motion, ((earliest_s + delays_s)[own].min(), (latest_s + delays_s)[own].max())))
        fits.append(own_fit(record, span_s, sources))
    return fits


def best_timing(
    candidates: Sequence[EmpiricalGreens],
    invert: Callable[[EmpiricalGreens], WaveformFit],
    largest_shift_s: float,
    progress: Progress = unwatched,
) -> EmpiricalGreens:
    """The first candidate whose misfit is within one standard error of the least, then refined by moving
    each station to where it correlates best with its synthetic.

    List the simplest first: a rupture that starts earlier than it need do fits as well, and is only wider.
    """
    steps, fits = len(candidates) + _REFINEMENTS, list[WaveformFit]()
    for candidate in candidates:
        progress(len(fits) / steps)
        fits.append(invert(candidate))
    misfits = np.array([1 - fit.variance_reduction for fit in fits])
    standard_error = np.sqrt(2 / independent_samples(fits[misfits.argmin()]))
    first = int(np.argmax(misfits <= misfits.min() * (1 + standard_error)))
    best, fit = candidates[first], fits[first]
    for step in range(len(candidates), steps):
        progress(step / steps)
        lags_s = np.array(station_lags_s(fit, largest_shift_s))
        trial = with_delays(best, (lags_s - np.median(lags_s)).tolist())
        trial_fit = invert(trial)
        if 1 - trial_fit.variance_reduction > _CLEARLY_BETTER * (1 - fit.variance_reduction):
            break
        best, fit = trial, trial_fit
    return best
