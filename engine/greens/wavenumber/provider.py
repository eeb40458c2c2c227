"""Turns a table of fundamental responses into each channel's response to each tensor component."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from asperity.engine import limits
from asperity.engine.arrays import Floats, Floats32, Indices
from asperity.engine.greens.wavenumber.table import GreensTable
from asperity.engine.jit import vector_kernel
from asperity.engine.signal.band import Transfer, apply_transfer
from asperity.engine.threads import map_threads

_SAMPLES_PER_TASK = 200_000


@dataclass(frozen=True)
class Sensor:
    """One channel's direction at a site: azimuth in the flat frame, and dip as in SEED (-90 is up)."""

    site: int
    azimuth_deg: float
    dip_deg: float


@vector_kernel
def _interpolate(rows: Floats32, weights: Floats32, start: int, out: Floats32) -> None:
    """The ten responses of one path from sample `start` on; zero outside the table."""
    low, high = max(-start, 0), min(rows.shape[2] - start, out.shape[1])
    out[:] = 0
    if high <= low:
        return
    for response in range(10):
        target = out[response, low:high]
        for tap in range(weights.size):
            source, weight = rows[tap, response, start + low : start + high], weights[tap]
            for i in range(target.size):
                target[i] += weight * source[i]


@vector_kernel
def _radiate(ten: Floats32, azimuth: float, direction: Floats, channel: int, out: Floats) -> None:
    """Fill `out[tensor component, channel]` for a sensor that points along (north, east, up)."""
    cos, sin = math.cos(azimuth), math.sin(azimuth)
    cos2, sin2 = cos * cos - sin * sin, 2 * sin * cos
    radial, transverse = direction[0] * cos + direction[1] * sin, direction[1] * cos - direction[0] * sin
    up = direction[2]
    exz, exr, ddz, ddr, dsz = ten[0], ten[1], ten[2], ten[3], ten[4]
    dsr, dst, ssz, ssr, sst = ten[5], ten[6], ten[7], ten[8], ten[9]
    xx, yy, zz, xy = out[0, channel], out[1, channel], out[2, channel], out[3, channel]
    xz, yz = out[4, channel], out[5, channel]
    for i in range(xx.size):
        explosion, clvd = (up * exz[i] + radial * exr[i]) * (1 / 3), (up * ddz[i] + radial * ddr[i]) * (1 / 6)
        strike_slip, across = up * ssz[i] + radial * ssr[i], transverse * sst[i]
        quadrupole = (cos2 * strike_slip - sin2 * across) / 2
        xx[i] = explosion - clvd + quadrupole
        yy[i] = explosion - clvd - quadrupole
        zz[i] = explosion + 2 * clvd
        xy[i] = sin2 * strike_slip + cos2 * across
    for i in range(xx.size):
        dip_slip, across = up * dsz[i] + radial * dsr[i], transverse * dst[i]
        xz[i] = sin * across - cos * dip_slip
        yz[i] = -cos * across - sin * dip_slip


@vector_kernel
def _assemble(
    fundamentals: Floats32,
    first_rows: Indices,
    weights: Floats32,
    azimuths: Floats,
    sites: Indices,
    directions: Floats,
    starts: Indices,
    out: Floats,
) -> None:
    ten = np.empty((10, out.shape[3]), np.float32)
    for point in range(len(out)):
        for channel in range(sites.size):
            site, start = sites[channel], starts[channel]
            if channel == 0 or site != sites[channel - 1] or start != starts[channel - 1]:
                _interpolate(fundamentals[first_rows[point, site] :], weights[point, site], start, ten)
            _radiate(ten, azimuths[point, site], directions[channel], channel, out[point])


class WavenumberGreens:
    """A `GreensProvider`. `start_s` is each sensor's first sample, a whole number of steps from the origin.

    `transfer` is the filter that the records get, with any integration and the source's time function.
    """

    def __init__(
        self,
        table: GreensTable,
        sensors: Sequence[Sensor],
        start_s: Floats,
        transfer: Transfer,
        padding_s: float,
    ) -> None:
        steps = np.asarray(start_s) / table.dt_s
        self._sites = np.array([sensor.site for sensor in sensors], dtype=np.int64)
        if steps.shape != self._sites.shape or not np.allclose(steps, steps.round(), rtol=0, atol=1e-3):
            raise ValueError("Each sensor needs a start that is a whole number of samples.")
        if not np.isin(self._sites, range(table.first_rows.shape[1])).all():
            raise ValueError("A sensor's site is not in the table.")
        self._table, self._starts = table, steps.round().astype(np.int64) - table.first_sample
        azimuth = np.radians([sensor.azimuth_deg for sensor in sensors])
        dip = np.radians([sensor.dip_deg for sensor in sensors])
        self._directions = np.column_stack(
            [np.cos(dip) * np.cos(azimuth), np.cos(dip) * np.sin(azimuth), -np.sin(dip)]
        )
        limits.check_memory(table.fundamentals.nbytes, "Filtering the Green's functions", "Use fewer sources")
        self._filtered = np.empty_like(table.fundamentals)
        step = max(_SAMPLES_PER_TASK // table.fundamentals[0].size, 1)

        def filter_rows(first: int) -> None:
            rows = table.fundamentals[first : first + step].astype(np.float64)
            self._filtered[first : first + step] = apply_transfer(rows, table.dt_s, transfer, padding_s)

        map_threads(filter_rows, range(0, len(self._filtered), step))

    @property
    def point_count(self) -> int:
        return len(self._table.first_rows)

    def responses(self, points: Indices, first_sample: int, sample_count: int) -> Floats:
        table = self._table
        paths = (table.first_rows[points], table.weights[points], table.azimuths_rad[points])
        out = np.empty((len(paths[0]), 6, self._sites.size, sample_count))
        _assemble(self._filtered, *paths, self._sites, self._directions, self._starts + first_sample, out)
        return out
