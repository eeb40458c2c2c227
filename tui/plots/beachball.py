"""The lower focal hemisphere in equal-area projection, from the whole tensor: filled where P pushes."""

import numpy as np
from numpy.typing import ArrayLike

from asperity.engine.arrays import Floats
from asperity.engine.source.focal_sphere import directions_at, position_of
from asperity.engine.source.tensor import MomentTensor
from asperity.tui.plots.canvas import Canvas
from asperity.tui.plots.look import FAINT, LOOK

_PUSH, _PULL = "#d7301f", "#f0f0f0"


class FocalSphere(Canvas):
    """`rows` high and twice as wide. North is up."""

    def __init__(self, rows: int) -> None:
        super().__init__(2 * max(rows, 2), max(rows, 2))

    def _signs(self, tensor: MomentTensor, per_row: int) -> Floats:
        """+1, -1, or NaN outside the circle."""
        east = (np.arange(self.width) + 0.5) / self.width * 2 - 1
        north = 1 - (np.arange(self.height * per_row) + 0.5) / (self.height * per_row) * 2
        radiation = tensor.p_radiation_nm(directions_at(east[None, :], north[:, None]))
        return np.where(np.isnan(radiation), np.nan, np.where(radiation > 0, 1.0, -1.0))

    def fill(self, tensor: MomentTensor) -> "FocalSphere":
        if LOOK.ascii or not LOOK.fine_colour:
            signs, (push, pull) = self._signs(tensor, 1), "#." if LOOK.ascii else "█·"
            self.glyphs[:] = np.where(signs > 0, push, np.where(signs < 0, pull, ""))
            return self
        signs = self._signs(tensor, 2)
        self.halves(np.where(signs > 0, _PUSH, np.where(signs < 0, _PULL, "")))
        return self

    def rim(self) -> "FocalSphere":
        self.curve(np.linspace(0, 360, 181), 90.0, FAINT)
        return self

    def curve(self, azimuth_deg: ArrayLike, takeoff_deg: ArrayLike, style: str = "") -> None:
        east, north = position_of(azimuth_deg, takeoff_deg)
        self.line((1 + east) / 2, (1 - north) / 2, style)

    def mark(
        self, azimuth_deg: float, takeoff_deg: float, text: str, style: str = "bold white on black"
    ) -> None:
        """An up-going ray is drawn where its opposite lies."""
        east, north = position_of(azimuth_deg, takeoff_deg)
        column, row = self.cell_at(float(1 + east) / 2, float(1 - north) / 2)
        column = min(column, self.width - len(text))
        self.backgrounds[row, max(column, 0) : column + len(text)] = ""
        self.write(column, row, text, style)


def beachball(tensor: MomentTensor, rows: int, *, axes: bool = False) -> FocalSphere:
    sphere = FocalSphere(rows).fill(tensor)
    for name in "PT" if axes else "":
        sphere.mark(tensor.axes[name].azimuth_deg, 90 - tensor.axes[name].plunge_deg, name)
    return sphere
