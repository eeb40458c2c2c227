"""The band-pass filter that records and synthetics share, with time going as exp(+iωt)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import fft

from asperity.engine.arrays import Floats, Spectra
from asperity.engine.errors import InputError

Transfer = Callable[[Spectra], Spectra]
"""A linear filter: its complex gain at angular frequencies in rad/s."""

_LEFT_AT_LIMIT = 1e-3


def band_limit(omegas_rad_s: Spectra, highest_hz: float) -> Spectra:
    """A smooth, zero-phase low-pass that has died out by `highest_hz`: 0.001^((f / highest)^6).

    Green's functions that stop at some frequency ring unless they are tapered, so records get the same
    taper. This one has no poles, so it holds at damped frequencies too. It passes 97 % at 0.4 of the limit,
    and its precursor fades within 4 / `highest_hz`.
    """
    return np.asarray(np.exp(np.log(_LEFT_AT_LIMIT) * (omegas_rad_s / (2 * np.pi * highest_hz)) ** 6))


@dataclass(frozen=True)
class Band:
    """A causal Butterworth band-pass, or a zero-phase taper that is flat from `low_hz` to `high_hz`."""

    low_hz: float
    high_hz: float
    shape: Literal["butterworth", "cosine"] = "butterworth"
    poles: int = 4
    """Of the Butterworth filter, at each corner."""
    stop_low_hz: float = 0.0
    stop_high_hz: float = np.inf
    """Where the cosine taper reaches zero."""

    def __post_init__(self) -> None:
        if not 0 < self.low_hz < self.high_hz:
            raise InputError(
                f"the band's lower corner, {self.low_hz:g} Hz, is not below its upper, {self.high_hz:g} Hz",
                "Change band.low_hz or band.high_hz",
            )
        if self.shape == "cosine" and not (
            self.stop_low_hz < self.low_hz and self.high_hz < self.stop_high_hz < np.inf
        ):
            raise InputError(
                f"the taper's ends, {self.stop_low_hz:g} and {self.stop_high_hz:g} Hz, "
                f"do not lie outside the band, {self}",
                "Change band.stop_low_hz or band.stop_high_hz",
            )

    def __str__(self) -> str:
        return f"{self.low_hz:.3g}-{self.high_hz:.3g} Hz"

    @property
    def prototype_poles(self) -> Spectra:
        """Of the Butterworth low-pass with its corner at 1 rad/s."""
        return np.asarray(np.exp(1j * np.pi * (0.5 + (np.arange(self.poles) + 0.5) / self.poles)))

    def spectrum(self, omegas_rad_s: Spectra) -> Spectra:
        """The filter's gain at real angular frequencies."""
        if self.shape == "cosine":
            corners_hz = (self.stop_low_hz, self.low_hz, self.high_hz, self.stop_high_hz)
            ramp = np.interp(np.abs(omegas_rad_s.real) / (2 * np.pi), corners_hz, (0, 1, 1, 0))
            return np.asarray((1 - np.cos(np.pi * ramp)) / 2, dtype=np.complex128)
        # The low-pass prototype 1 / Π (s - pole), with s replaced by (s² + ω1 ω2) / (s (ω2 - ω1)).
        s, low, high = 1j * omegas_rad_s, 2 * np.pi * self.low_hz, 2 * np.pi * self.high_hz
        gain = np.ones_like(s)
        for pole in self.prototype_poles:
            gain *= s * (high - low) / (s**2 + low * high - pole * s * (high - low))
        return gain

    def integrating_spectrum(self, omegas_rad_s: Spectra) -> Spectra:
        """The filter followed by one integration, as from velocity to displacement."""
        s = 1j * omegas_rad_s
        return np.asarray(np.divide(self.spectrum(omegas_rad_s), s, out=np.zeros_like(s), where=s != 0))

    @property
    def ringing_s(self) -> float:
        """Roughly how long the response to an impulse lasts."""
        if self.shape == "cosine":
            return 2 / min(self.low_hz - self.stop_low_hz, self.stop_high_hz - self.high_hz)
        return self.poles * (self.high_hz + self.low_hz) / (self.low_hz * (self.high_hz - self.low_hz))


def apply_transfer(traces: Floats, dt_s: float, transfer: Transfer, padding_s: float) -> Floats:
    """Filter along the last axis. The traces count as zero for `padding_s` beyond their ends."""
    count = traces.shape[-1]
    padded = fft.next_fast_len(count + min(int(padding_s / dt_s), 8 * count), real=True)
    omegas_rad_s = 2 * np.pi * np.fft.rfftfreq(padded, dt_s).astype(np.complex128)
    return np.asarray(fft.irfft(fft.rfft(traces, padded) * transfer(omegas_rad_s), padded)[..., :count])
