"""Folds the stages of a recording chain into one response, and notices those that cannot be right."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.polynomial.polynomial import polyval

from asperity.engine.arrays import Floats, Spectra
from asperity.engine.errors import InputError
from asperity.engine.signal.response import GainTable, Response
from asperity.engine.signal.units import Unit

# Anti-alias filters are flat to a per cent or so up to 0.8 of the Nyquist frequency; old ones droop sooner.
_FLAT_UP_TO_NYQUIST, _FLAT_RANGE, _STOP_BAND_GAIN = 0.4, (0.5, 1.25), 0.1
_MOST_DISAGREEMENT = 0.05


@dataclass(frozen=True)
class DigitalFilter:
    """Σ b z⁻ᵏ / Σ a z⁻ᵏ, advanced by the delay that the digitiser took off its time stamps."""

    numerator: tuple[float, ...]
    denominator: tuple[float, ...]
    rate_hz: float
    correction_s: float

    @property
    def is_fir(self) -> bool:
        return len(self.denominator) == 1

    def at(self, frequencies_hz: Floats) -> Spectra:
        phases = -2j * np.pi * frequencies_hz / self.rate_hz
        if not self.is_fir:
            delay = np.exp(phases)
            return np.asarray(polyval(delay, self.numerator) / polyval(delay, self.denominator))
        # The gain is stated apart, so coefficients count relative to their sum.
        gains = polyval(np.exp(phases), self.numerator) / (sum(self.numerator) or 1.0)
        if self.numerator == self.numerator[::-1]:  # Its delay is always taken off.
            return np.asarray(gains * np.exp(-phases * (len(self.numerator) - 1) / 2))
        return np.asarray(gains * np.exp(2j * np.pi * frequencies_hz * self.correction_s))


@dataclass(frozen=True)
class Chain:
    """Stages as metadata list them."""

    unit: Unit
    gain: float
    """The product of the stages' gains and normalisation factors."""
    zeros: tuple[complex, ...]
    poles: tuple[complex, ...]
    filters: Sequence[DigitalFilter]
    tables: Sequence[GainTable]
    rate_hz: float
    sensitivity: float | None
    sensitivity_hz: float


def _grid_hz(nyquist_hz: float) -> Floats:
    low_hz = np.geomspace(min(1e-5, nyquist_hz / 100), nyquist_hz / 20, 160, endpoint=False)
    return np.concatenate([low_hz, np.linspace(0.05, 1, 96) * nyquist_hz])


@lru_cache(64)  # A network has few kinds of digitiser.
def _anti_alias_gains(filters: tuple[DigitalFilter, ...], nyquist_hz: float) -> Spectra | None:
    """None if they are no low-pass. The stop band is held at its edge, since it cannot be undone."""
    grid_hz = _grid_hz(nyquist_hz)
    gains = np.prod([stage.at(grid_hz) for stage in filters], axis=0)
    flat = np.abs(gains[grid_hz <= _FLAT_UP_TO_NYQUIST * nyquist_hz])
    if not _FLAT_RANGE[0] < flat.min() <= flat.max() < _FLAT_RANGE[1]:
        return None
    if (stopped := np.abs(gains) < _STOP_BAND_GAIN).any():
        gains[np.argmax(stopped) :] = gains[np.argmax(stopped) - 1]
    return np.asarray(gains)


def combine(chain: Chain) -> Response:
    nyquist_hz, doubts = chain.rate_hz / 2, []
    grid_hz = _grid_hz(nyquist_hz)
    factors = [table.at(grid_hz) for table in chain.tables]
    factors += [stage.at(grid_hz) for stage in chain.filters if not stage.is_fir]
    if firs := tuple(stage for stage in chain.filters if stage.is_fir):
        if (gains := _anti_alias_gains(firs, nyquist_hz)) is None:
            doubts.append("the response's FIR stages are faulty (not flat in the pass band) and are left out")
        else:
            factors.append(gains)
    table = GainTable(grid_hz, np.prod(factors, axis=0) + 1e-300) if factors else None
    response = Response(chain.gain / chain.unit.in_si, chain.unit.derivative, chain.zeros, chain.poles, table)
    if chain.sensitivity:
        at_hz = np.array([max(chain.sensitivity_hz, 1e-5)])
        stated = chain.sensitivity / chain.unit.in_si
        ratio = float(np.abs(response.at(at_hz, response.derivative))[0] / abs(stated))
        if not 0 < ratio < np.inf:
            raise InputError("its response is zero or infinite at the frequency of its sensitivity")
        # A sensitivity quoted in the filters' stop band says nothing about the stages.
        if abs(ratio - 1) > _MOST_DISAGREEMENT and chain.sensitivity_hz <= 0.8 * nyquist_hz:
            doubts.append(
                f"the response's stages give {ratio:.3g} times its stated sensitivity, which is used instead"
            )
            response = replace(response, gain=response.gain / ratio)
        if stated < 0 < response.gain:
            response = replace(response, gain=-response.gain)
    return replace(response, doubts=tuple(doubts))
