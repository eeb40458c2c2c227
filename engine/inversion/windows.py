"""The records that a solver fits, and how well it fitted them."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from asperity.engine.arrays import Floats, Indices, Mask
from asperity.engine.earth.geodesy import azimuthal_gap_deg


@dataclass(frozen=True)
class Channel:
    id: str
    """NET.STA.LOC.CHA."""
    station: str
    """NET.STA: channels that share it are dropped and resampled together."""
    component: str
    """The column that it is drawn in: Z, N, E, P, SH..."""
    distance_m: float
    azimuth_deg: float


@dataclass(frozen=True, eq=False)
class Windows:
    """Filtered records at one sampling step. Solvers minimise Σ (weight (record - synthetic))²."""

    channels: tuple[Channel, ...]
    samples: Floats
    """(channel, sample). Samples past a channel's length are shown and predicted, never fitted."""
    dt_s: float
    start_s: Floats
    """Each channel's first sample, after the origin (or, for body waves, after the arrival)."""
    lengths: Indices
    weights: Floats
    """A weight of zero leaves a channel out."""
    unit: str = "m"

    @property
    def inside(self) -> Mask:
        """(channel, sample): true within each channel's length."""
        return np.arange(self.samples.shape[1]) < self.lengths[:, None]

    @property
    def stations(self) -> NDArray[np.str_]:
        """Each channel's."""
        return np.array([channel.station for channel in self.channels])

    @property
    def gap_deg(self) -> float:
        """The azimuthal gap of the channels in use."""
        return azimuthal_gap_deg([self.channels[i].azimuth_deg for i in np.flatnonzero(self.weights)])

    @property
    def stations_used(self) -> tuple[str, ...]:
        used = (
            channel.station for channel, weight in zip(self.channels, self.weights, strict=True) if weight
        )
        return tuple(dict.fromkeys(used))

    def energy(self, traces: Floats) -> Floats:
        """Each channel's unweighted sum of squares within its window."""
        return np.asarray(np.sum(np.where(self.inside, traces, 0.0) ** 2, axis=-1))

    def weighted_energy(self, traces: Floats) -> np.float64:
        """Σ (weight × trace)² over all windows. Of a residual, it is the misfit."""
        return np.float64(self.weights**2 @ self.energy(traces))

    def rms(self, traces: Floats) -> Floats:
        return np.asarray(np.sqrt(self.energy(traces) / np.maximum(self.lengths, 1)))

    def station_maximum(self, values: Floats) -> Floats:
        """For each channel, the largest value among its station's channels."""
        stations = np.unique(self.stations, return_inverse=True)[1]
        largest = np.zeros(stations.max() + 1)
        np.maximum.at(largest, stations, values)
        return np.asarray(largest[stations])

    def reweighted(self, weights: Floats) -> "Windows":
        return replace(self, weights=weights)


@dataclass(frozen=True, eq=False)
class WaveformFit:
    windows: Windows
    synthetics: Floats
    """Shaped like the records, channels that were left out included."""

    @property
    def variance_reduction(self) -> float:
        """1 - Σ (w (d - s))² / Σ (w d)²."""
        windows = self.windows
        residual = windows.weighted_energy(windows.samples - self.synthetics)
        return float(1 - residual / windows.weighted_energy(windows.samples))

    @property
    def channel_variance_reductions(self) -> Floats:
        """Zero for a channel with no signal."""
        energy = self.windows.energy(self.windows.samples)
        residual = self.windows.energy(self.windows.samples - self.synthetics)
        return 1 - np.divide(residual, energy, out=np.ones_like(energy), where=energy > 0)

    def station_variance_reductions(self) -> dict[str, float]:
        """Over each station's used channels, or over all of them where it has none in use."""
        windows = self.windows
        energy, residual = windows.energy(windows.samples), windows.energy(windows.samples - self.synthetics)
        stations = windows.stations
        reductions = {}
        for station in dict.fromkeys(stations.tolist()):
            own = stations == station
            weights = windows.weights[own] ** 2 if windows.weights[own].any() else np.ones(own.sum())
            total = weights @ energy[own]
            reductions[station] = float(1 - weights @ residual[own] / total) if total > 0 else 0.0
        return reductions
