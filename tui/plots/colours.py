"""Colour scales, each with shades that carry the same message where there is little or no colour."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from rich.text import Text

from asperity.engine.arrays import Indices
from asperity.tui.plots.axis import short
from asperity.tui.plots.look import LOOK

_LEVELS = 33


@dataclass(frozen=True)
class Palette:
    anchors: tuple[str, ...]
    shades: str
    ascii_shades: str
    shade_styles: tuple[str, ...] = ("",)


SEQUENTIAL = Palette(("440154", "3b528b", "21918c", "5ec962", "fde725"), "·░▒▓█", ".:-=+%#@")
HEAT = Palette(("fffff0", "fee391", "fe9929", "e31a1c", "67000d"), "·░▒▓█", ".:-=+%#@")
DIVERGING = Palette(
    ("b2182b", "ef8a62", "f7f7f7", "67a9cf", "2166ac"),
    "≡=-·+*#",
    "%=-.+*#",
    ("red", "red", "red", "", "blue", "blue", "blue"),
)
"""Red below the middle and blue above, as slow and fast are in tomography."""


@cache
def _colours(palette: Palette) -> tuple[str, ...]:
    anchors = np.array([list(bytes.fromhex(anchor)) for anchor in palette.anchors])
    places = np.linspace(0, len(anchors) - 1, _LEVELS)
    channels = np.column_stack([np.interp(places, np.arange(len(anchors)), column) for column in anchors.T])
    return tuple("#" + bytes(np.rint(colour).astype(np.uint8)).hex() for colour in channels)


@dataclass(frozen=True)
class ColourScale:
    label: str
    low: float
    high: float
    palette: Palette = SEQUENTIAL

    def _levels(self, values: ArrayLike, count: int) -> Indices:
        """-1 for NaN."""
        fractions = (np.asarray(values, dtype=np.float64) - self.low) / (self.high - self.low or 1.0)
        return np.asarray(np.nan_to_num(np.floor(fractions * count).clip(0, count - 1), nan=-1), np.int64)

    def colours(self, values: ArrayLike) -> np.ndarray:
        """Colour names, and "" for NaN."""
        return np.array([*_colours(self.palette), ""], dtype=object)[self._levels(values, _LEVELS)]

    def shades(self, values: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """Glyphs and their styles; blank for NaN."""
        glyphs = self.palette.ascii_shades if LOOK.ascii else self.palette.shades
        styles = np.append(np.resize(np.array(self.palette.shade_styles, dtype=object), len(glyphs)), "")
        levels = self._levels(values, len(glyphs))
        return np.array([*glyphs, ""], dtype=object)[levels], styles[levels]

    def legend(self, length: int = 14) -> Text:
        values = self.low + (np.arange(length) + 0.5) / length * (self.high - self.low)
        if LOOK.fine_colour and not LOOK.ascii:
            bar = [("█", colour) for colour in self.colours(values)]
        else:
            bar = list(zip(*self.shades(values), strict=True))
        low, high = (short(float(f"{end:.3g}")) for end in (self.low, self.high))
        return Text.assemble(f"{self.label} {low} ", *bar, f" {high}", no_wrap=True, overflow="ellipsis")
