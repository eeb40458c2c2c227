"""An axis with round ticks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from asperity.engine.arrays import Floats
from asperity.engine.earth.geodesy import Place


def short(value: float) -> str:
    """A number in few characters."""
    mantissa, _, exponent = f"{value + 0.0:.5g}".partition("e")
    return f"{mantissa}e{int(exponent)}" if exponent else mantissa


def place_text(place: Place, decimals: int = 4) -> str:
    """Latitude and longitude, with the letters of their hemispheres."""
    north, east = place.latitude_deg, (place.longitude_deg + 180) % 360 - 180
    return f"{abs(north):.{decimals}f}°{'NS'[int(north < 0)]} {abs(east):.{decimals}f}°{'EW'[int(east < 0)]}"


def _multiples(step: float, low: float, high: float) -> Floats:
    return np.arange(np.ceil(low / step - 1e-9), np.floor(high / step + 1e-9) + 1) * step


@dataclass(frozen=True)
class Axis:
    """Runs from `start` (left or bottom) to `end`. For depth, make `start` the larger."""

    label: str
    """With its unit: "time (s)"."""
    start: float
    end: float
    log: bool = False
    named_ticks: Sequence[tuple[float, str]] = ()
    """In place of round ones. They are thinned where they would touch."""

    @classmethod
    def around(cls, label: str, *values: ArrayLike, log: bool = False, margin: float = 0.0) -> "Axis":
        """Just holds the finite values, with a `margin` that is a fraction of their range."""
        flat = np.concatenate(
            [np.empty(0), *(np.ravel(np.asarray(part, dtype=np.float64)) for part in values)]
        )
        flat = flat[np.isfinite(flat) & ((flat > 0) | (not log))]
        scaled = (np.log10(flat) if log else flat) if flat.size else np.zeros(1)
        low, high = scaled.min(), scaled.max()
        pad = margin * (high - low) if high > low else (0.1 * abs(low) or 1.0)
        ends = np.array([low - pad, high + pad])
        start, end = (10**ends if log else ends).tolist()
        return cls(label, start, end, log)

    def reversed(self) -> "Axis":
        return replace(self, start=self.end, end=self.start)

    def fraction(self, values: ArrayLike) -> Floats:
        """0 at the start and 1 at the end; NaN for what a logarithmic axis cannot show."""
        data, ends = np.asarray(values, dtype=np.float64), np.array([self.start, self.end], dtype=np.float64)
        if self.log:
            data, ends = np.log10(np.where(data > 0, data, np.nan)), np.log10(ends)
        return np.asarray((data - ends[0]) / (ends[1] - ends[0] or 1.0))

    def value(self, fractions: Floats) -> Floats:
        if self.log:
            return np.asarray(self.start * (self.end / self.start) ** fractions)
        return self.start + fractions * (self.end - self.start)

    def ticks(self, most: int) -> list[tuple[float, str]]:
        most, (low, high) = max(most, 2 if self.named_ticks else 3), sorted((self.start, self.end))
        if self.named_ticks:
            inside = [tick for tick in self.named_ticks if low <= tick[0] <= high]
            return inside[:: max(1, -(-len(inside) // most))]
        if not 0 < high - low < np.inf:
            return [(low, short(low))]
        if self.log and high / low > 4:
            decades = 10.0 ** np.arange(np.floor(np.log10(low)), np.log10(high) + 1e-9)
            for factors in ((1, 2, 5), (1, 3), (1,)):
                values = np.outer(decades, factors).ravel()
                values = values[(values >= low * 0.999) & (values <= high * 1.001)]
                if values.size <= most:
                    break
            values = values[:: max(1, -(-values.size // most))]
        else:
            decade = 10 ** np.floor(np.log10((high - low) / most))
            step = next(decade * f for f in (1, 2, 5, 10, 20) if (high - low) / (decade * f) <= most)
            values = _multiples(step, low, high)
            if values.size < 2:  # One tick gives no scale: add the outermost of a finer step.
                values = np.union1d(values, _multiples(decade, low, high)[[0, -1]])
        return [(value, short(value)) for value in values.tolist()]
