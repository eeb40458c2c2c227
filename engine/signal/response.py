"""An instrument's response, with time going as exp(+iωt)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from asperity.engine.arrays import Floats, Spectra
from asperity.engine.signal.units import Unit

_SEARCHED_HZ = np.geomspace(1e-4, 1e3, 281)


@dataclass(frozen=True, eq=False)
class GainTable:
    """A smooth factor of the response that has no poles and zeros in s, such as the digital filters."""

    frequencies_hz: Floats
    gains: Spectra

    def at(self, frequencies_hz: Floats) -> Spectra:
        """Amplitudes follow power laws between the entries, and phases straight lines."""
        logs = np.log(np.maximum(frequencies_hz, self.frequencies_hz[0]))
        level = np.interp(logs, np.log(self.frequencies_hz), np.log(np.abs(self.gains)))
        phase = np.interp(frequencies_hz, self.frequencies_hz, np.unwrap(np.angle(self.gains)))
        return np.asarray(np.exp(level + 1j * phase))


@dataclass(frozen=True, eq=False)
class Response:
    """Counts per SI unit of ground motion: gain Π (s - zero) / Π (s - pole), in rad/s."""

    gain: float
    derivative: int
    """Of the motion that goes in: 0 for displacement, 1 for velocity, 2 for acceleration."""
    zeros: tuple[complex, ...] = ()
    poles: tuple[complex, ...] = ()
    table: GainTable | None = None
    doubts: tuple[str, ...] = ()
    """What was wrong with the metadata, and what was done about it."""

    @staticmethod
    def flat(unit: Unit) -> "Response":
        """That of samples which are already ground motion."""
        return Response(1 / unit.in_si, unit.derivative)

    def at(self, frequencies_hz: Floats, derivative: int = 1) -> Spectra:
        """Counts per m, m/s or m/s², at frequencies above zero."""
        s = 2j * np.pi * frequencies_hz
        numerator, denominator = self.gain * s ** (self.derivative - derivative), np.ones_like(s)
        for zero in self.zeros:
            numerator *= s - zero
        for pole in self.poles:
            denominator *= s - pole
        gains = numerator / denominator
        return np.asarray(gains if self.table is None else gains * self.table.at(frequencies_hz))

    @cached_property
    def senses(self) -> int:
        """The derivative to which the response is flat over the most octaves: 2 for an accelerometer."""
        usual_hz = _SEARCHED_HZ[(_SEARCHED_HZ > 0.05) & (_SEARCHED_HZ < 100)]
        levels = [np.abs(self.at(usual_hz, derivative)) for derivative in range(3)]
        if self.zeros or self.poles:
            # A geophone is flat to jerk below its corner, and to acceleration only around it.
            return int(np.argmax([np.sum(level > 0.7 * level.max()) for level in levels]))
        return self.derivative

    @cached_property
    def corner_hz(self) -> float:
        """Where the sensor's gain has fallen by 3 dB towards long periods; 0 if it never does."""
        levels = np.abs(self.at(_SEARCHED_HZ, self.senses))
        plateau = np.median(levels[levels > 0.3 * levels[_SEARCHED_HZ < 100].max()])
        first = int(np.argmax(levels >= plateau / np.sqrt(2)))
        return float(_SEARCHED_HZ[first]) if first else 0.0
