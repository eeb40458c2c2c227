"""From an uncorrected accelerogram to compatible acceleration, velocity and displacement.

`itaca` is the procedure of Massa et al. (2010), `esm` the later one of Paolucci et al. (2011).
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import fft

from asperity.engine import limits
from asperity.engine.arrays import Floats, Spectra
from asperity.engine.errors import InputError
from asperity.engine.motion.accelerogram import Instrument, Processing
from asperity.engine.motion.measures import GroundMotion, arrival_s, husid, integral, integrated, peak
from asperity.engine.signal.band import Band, apply_transfer
from asperity.engine.signal.tapers import tapered
from asperity.engine.signal.trend import detrended

_PAD_CYCLES_PER_ORDER = 0.75  # Of the low corner, at each end: the filter's transient falls to 0.1 %.
_UNTAPERED_ENERGY = (0.005, 0.95)  # The tapers keep out of this part of the Husid curve.
_DRIFT = 0.5  # Of the peak displacement, still there at the end.
_ORDERS = {"itaca": 4, "esm": 2}


@dataclass(frozen=True)
class Recipe:
    scheme: Literal["itaca", "esm"] = "itaca"
    taper: float = 0.05
    """The share of the record's length at each end."""
    low_roll_off: float = 0.2
    high_roll_off: float = 0.1
    """The raised cosine falls to zero over these shares of its corners."""


def instrument_correction(frequencies_hz: Floats, instrument: Instrument) -> Spectra:
    """1 - (f/f₀)² + 2iξ f/f₀: ground acceleration over an analogue pendulum's trace. 1 for digital ones."""
    if not (instrument.is_analogue and instrument.frequency_hz and instrument.damping):
        return np.ones(frequencies_hz.size, dtype=np.complex128)
    ratio = frequencies_hz / instrument.frequency_hz
    return np.asarray(1 - ratio**2 + 2j * instrument.damping * ratio)


def _butterworth_gain(frequencies_hz: Floats, dt_s: float, band: Band, order: int) -> Floats:
    """Of the recursive (bilinear) band-pass, run forward and back: a half at either corner."""
    warped, low, high = (np.tan(np.pi * f * dt_s) for f in (frequencies_hz, band.low_hz, band.high_hz))
    inside, outside = (warped * (1 - low / high)) ** (2 * order), (warped**2 / high - low) ** (2 * order)
    return np.asarray(inside / (inside + outside))


def _padded_and_filtered(
    record: Floats, dt_s: float, band: Band, order: int, instrument: Instrument
) -> tuple[Floats, int]:
    """Also returns how many samples now stand before the record's first."""
    needed = _PAD_CYCLES_PER_ORDER * order / band.low_hz / dt_s
    limits.SAMPLES.check(10 * (record.size + 2 * needed), "Raise the low corner")
    pad = int(np.ceil(needed))
    count = fft.next_fast_len(record.size + 2 * pad, real=True)
    frequencies_hz = np.asarray(fft.rfftfreq(count, dt_s))
    spectrum = fft.rfft(np.concatenate([np.zeros(pad), record]), count)
    spectrum *= _butterworth_gain(frequencies_hz, dt_s, band, order)
    return fft.irfft(spectrum * instrument_correction(frequencies_hz, instrument), count), pad


def _derivative_from_rest(series: Floats, dt_s: float) -> Floats:
    """Integration starts from zero, so a first value that was not zero would come back as a drift."""
    return np.asarray(np.gradient(np.concatenate([[0.0], series[1:]]), dt_s))


def _brought_to_rest(series: Floats, window: Floats, dt_s: float) -> Floats:
    """The change to the derivative of `series` that detrends and tapers it.

    Only this smooth correction is differentiated. Differentiating the whole series would blunt its peaks.
    """
    return _derivative_from_rest(window * detrended(series) - series, dt_s)


def _digital(record: Floats, dt_s: float, band: Band, instrument: Instrument) -> GroundMotion:
    filtered, pad = _padded_and_filtered(record, dt_s, band, _ORDERS["itaca"], instrument)
    # The velocity's trend is faded in within the pads, so that the motion still starts from rest.
    window = tapered(np.ones(filtered.size), max(pad // 8, 1), 0)
    velocity = integral(filtered, dt_s)
    trend = velocity - detrended(velocity)
    return integrated(filtered - _derivative_from_rest(window * trend, dt_s), dt_s, start_s=-pad * dt_s)


def _analogue(record: Floats, dt_s: float, band: Band, instrument: Instrument) -> GroundMotion:
    """With no taper and no pads: the film starts in mid-motion, so the velocity does not start at zero."""

    def transfer(omegas_rad_s: Spectra) -> Spectra:
        correction = instrument_correction(omegas_rad_s.real / (2 * np.pi), instrument)
        return band.spectrum(omegas_rad_s) * correction

    filtered = apply_transfer(record, dt_s, transfer, band.ringing_s)
    velocity = integral(filtered, dt_s)
    trend = velocity - detrended(velocity)
    slope = (trend[-1] - trend[0]) / (dt_s * (trend.size - 1))
    return integrated(filtered - slope, dt_s, initial_velocity_m_s=-float(trend[0]))


def _esm(
    record: Floats, dt_s: float, band: Band, instrument: Instrument, fade: int, lead: int
) -> GroundMotion:
    filtered, pad = _padded_and_filtered(record, dt_s, band, _ORDERS["esm"], instrument)
    # A record that starts late keeps enough of its pad for the fade to stay clear of the shaking.
    kept = min(max(fade - lead, 0), pad)
    cut = filtered[pad - kept : pad + record.size]
    window = tapered(np.ones(cut.size), fade, fade)
    cut = cut + _brought_to_rest(integral(cut, dt_s), window, dt_s)
    displacement = integrated(cut, dt_s).displacement_m
    cut = cut + _derivative_from_rest(_brought_to_rest(displacement, window, dt_s), dt_s)
    return integrated(cut, dt_s, start_s=-kept * dt_s)


def as_given(acceleration_m_s2: Floats, dt_s: float, agency: Processing) -> tuple[GroundMotion, bool]:
    """The motion of a record that is already processed, and whether it drifted.

    A filtered record returns to rest, unless its pads were cut off or its samples rounded. Then the
    velocity is detrended, and the acceleration still left as it is.
    """
    motion = integrated(acceleration_m_s2, dt_s, initial_velocity_m_s=agency.initial_velocity_m_s)
    if not agency.low_hz or abs(motion.displacement_m[-1]) <= _DRIFT * peak(motion.displacement_m):
        return motion, False
    velocity_m_s = detrended(motion.velocity_m_s)
    return GroundMotion(acceleration_m_s2, velocity_m_s, integral(velocity_m_s, dt_s), dt_s), True


def process(
    uncorrected_m_s2: Floats,
    dt_s: float,
    low_hz: float,
    high_hz: float,
    instrument: Instrument,
    recipe: Recipe,
) -> tuple[GroundMotion, Processing]:
    """The corrected motion, and an account of what was done."""
    band = Band(low_hz, high_hz)
    if high_hz * dt_s > 0.5:
        raise InputError(
            f"the high corner, {high_hz:g} Hz, is above the Nyquist frequency, {0.5 / dt_s:g} Hz",
            "Lower band.high_hz",
        )
    record = detrended(uncorrected_m_s2)
    steps = ["mean and trend removed"]
    if instrument.is_correctable:
        steps.append(f"instrument corrected ({instrument.frequency_hz:.4g} Hz, {instrument.damping:.3g})")
    if recipe.scheme == "itaca" and instrument.is_analogue:
        stops_hz = low_hz * (1 - recipe.low_roll_off), high_hz * (1 + recipe.high_roll_off)
        band = Band(low_hz, high_hz, "cosine", stop_low_hz=stops_hz[0], stop_high_hz=stops_hz[1])
        motion, filter_type, order = _analogue(record, dt_s, band, instrument), "COSINE", None
        steps += [f"raised cosine, zero at {stops_hz[0]:.4g} and {stops_hz[1]:.4g} Hz", "velocity detrended"]
    else:
        share, fade = husid(record), round(recipe.taper * record.size)
        lead = int(arrival_s(share, 1.0, _UNTAPERED_ENERGY[0]))
        tail = record.size - 1 - int(arrival_s(share, 1.0, _UNTAPERED_ENERGY[1]))
        record = tapered(record, min(fade, lead), min(fade, tail))
        steps.append(f"cosine tapers of {min(fade, lead) * dt_s:.3g} and {min(fade, tail) * dt_s:.3g} s")
        if recipe.scheme == "itaca":
            motion = _digital(record, dt_s, band, instrument)
            steps += [f"acausal filter, pads of {-motion.start_s:.4g} s kept", "velocity detrended"]
        else:
            motion = _esm(record, dt_s, band, instrument, max(fade, 2), lead)
            steps += ["acausal filter, pads removed", "velocity and displacement detrended and tapered"]
        filter_type, order = "BUTTERWORTH", _ORDERS[recipe.scheme]
    description = f"{recipe.scheme} scheme: {'; '.join(steps)}"
    initial_m_s, pad_s = float(motion.velocity_m_s[0]), abs(motion.start_s)
    return motion, Processing(low_hz, high_hz, filter_type, order, description, initial_m_s, pad_s)
