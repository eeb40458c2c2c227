"""From a model and a geometry to the ten fundamental responses, with convergence settings chosen here."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from asperity.engine import limits
from asperity.engine.arrays import Floats, Floats32, Mask, Spectra
from asperity.engine.earth.model import LayeredModel
from asperity.engine.greens.wavenumber import bessel
from asperity.engine.greens.wavenumber.medium import check_solid, slowest_wave_m_s
from asperity.engine.greens.wavenumber.sweep import BLOCK, sum_wavenumbers
from asperity.engine.progress import Progress, between, unwatched
from asperity.engine.signal.band import Transfer
from asperity.engine.threads import map_threads

SHALLOWEST_M = 100.0
FREQUENCIES = limits.Limit("frequencies", 50_000)
LAYER_STEPS = limits.Limit("layer steps (frequencies x wavenumbers x layers)", 50_000_000_000)

_NEAREST_M = 1e-3  # Stands in for the epicentre, where near-field terms are 0 / 0.
_STEPS_PER_TASK = 2e6
_SAMPLES_IN_CACHE = 100_000


@dataclass(frozen=True)
class Accuracy:
    period_factor: float
    """The spacing of the ring sources that sampling k adds, over the least that keeps them out of sight."""
    decay_limit: float
    """Waves that have decayed by exp(-this) are dropped."""
    damping: float
    """ζ: what arrives after the window wraps round weakened by exp(-ζπ)."""


STANDARD = Accuracy(period_factor=1.0, decay_limit=12.0, damping=1.0)
"""A few parts in a thousand, for a window that holds all the waves."""
TIGHT = Accuracy(period_factor=1.5, decay_limit=18.0, damping=1.7)
"""A part in ten thousand, over the first three quarters of the window."""


@dataclass(frozen=True)
class TimeWindow:
    dt_s: float
    count: int
    highest_hz: float
    start_s: float = 0.0
    """Nothing may arrive before this."""


def _spectra(
    model: LayeredModel,
    depths_m: Floats,
    distances_m: Floats,
    omegas: Spectra,
    dk: float,
    decay_limit: float,
    progress: Progress,
) -> NDArray[np.complex64]:
    """Displacement due to an impulse of moment, as (frequency, depth, distance, 10)."""
    tops_m = np.union1d(model.top_m, depths_m)  # Every source sits on top of a layer.
    material = model.layer_at(tops_m)
    sources = np.searchsorted(tops_m, depths_m)
    thickness_m = np.diff(tops_m)
    highest = abs(omegas[-1])
    table = bessel.tabulate(
        distances_m,
        dk,
        last_pole=highest / slowest_wave_m_s(model, highest / (2 * np.pi)),
        last_k=np.hypot(decay_limit / depths_m[0], 1.2 * highest / model.vs_m_s.min()),
        beta=decay_limit + 2,
        progress=between(progress, 0, 0.05),
    )
    steps = table.widths.size * BLOCK * tops_m.size
    LAYER_STEPS.check(steps * omegas.size, bessel.SMALLER)
    spectra = np.empty((omegas.size, depths_m.size, distances_m.size, 10), np.complex64)

    def solve(frequencies: range) -> None:
        omega = omegas[frequencies, None]
        dispersion = np.log(1j * omega / (2 * np.pi)) / np.pi  # Constant Q, with velocities given at 1 Hz.
        vp = (model.vp_m_s * (1 + dispersion / model.qp)).take(material, axis=1)
        vs = (model.vs_m_s * (1 + dispersion / model.qs)).take(material, axis=1)
        kp2, ks2, mu = (omega / vp) ** 2, (omega / vs) ** 2, model.density_kg_m3[material] * vs**2
        geometry = (thickness_m, sources, dk, decay_limit, table.values, table.widths, distances_m)
        for row, frequency in enumerate(frequencies):
            sum_wavenumbers(kp2[row], ks2[row], mu[row], *geometry, spectra[frequency])

    # Each task takes low and high frequencies, so that all last about as long.
    count = int(np.clip(steps * omegas.size / _STEPS_PER_TASK, min(32, omegas.size), omegas.size))
    tasks = [range(first, omegas.size, count) for first in range(count)]
    map_threads(solve, tasks, progress=between(progress, 0.05, 1))
    return spectra


def fundamental_responses(
    model: LayeredModel,
    depths_m: Floats,
    distances_m: Floats,
    window: TimeWindow,
    moment_rate: Transfer,
    *,
    accuracy: Accuracy = STANDARD,
    wanted: Mask | None = None,
    progress: Progress = unwatched,
) -> Floats32:
    """Ground velocity at the surface in m/s per N m, as (pair of depth and distance, 10, sample).

    The ten are EXZ, EXR, DDZ, DDR, DSZ, DSR, DST, SSZ, SSR and SST: explosion, 45° dip-slip, vertical
    dip-slip and strike-slip, seen up, radially and transversely. Depths and distances must rise. The pairs
    are all of them, depth by depth, or those where `wanted[depth, distance]` is true. `moment_rate` is
    evaluated at damped frequencies, and must have died out by the window's highest.
    """
    check_solid(model)
    if depths_m[0] < SHALLOWEST_M or (np.diff(depths_m) <= 0).any() or (np.diff(distances_m) < 0).any():
        raise ValueError(f"Depths must rise from {SHALLOWEST_M:g} m or more, and distances must rise.")
    wanted = np.ones((depths_m.size, distances_m.size), bool) if wanted is None else wanted
    length_s = window.count * window.dt_s
    frequencies = min(int(window.highest_hz * length_s + 1e-9), window.count // 2) + 1
    FREQUENCIES.check(frequencies, bessel.SMALLER)
    first_pairs = np.append(0, np.cumsum(wanted.sum(axis=1)))
    needed_bytes = 80.0 * frequencies * wanted.size + 40.0 * window.count * first_pairs[-1]
    limits.check_memory(needed_bytes, "The Green's functions", bessel.SMALLER)

    damping = accuracy.damping * np.pi / length_s
    omegas = 2 * np.pi * np.arange(frequencies) / length_s - 1j * damping
    period_m = accuracy.period_factor * (distances_m[-1] + model.vp_m_s.max() * length_s)
    spectra = _spectra(
        model,
        np.asarray(depths_m, dtype=np.float64),
        np.maximum(distances_m, _NEAREST_M),
        omegas,
        2 * np.pi / period_m,
        accuracy.decay_limit,
        between(progress, 0, 0.9),
    )

    source = (moment_rate(omegas) * np.exp(1j * omegas * window.start_s)).astype(np.complex64)
    undamp = (np.exp(damping * window.dt_s * np.arange(window.count)) / window.dt_s).astype(np.float32)
    traces = np.empty((first_pairs[-1], 10, window.count), np.float32)

    batch = max(_SAMPLES_IN_CACHE // (10 * window.count), 1)

    def to_time(depth: int) -> None:
        distances, out = np.flatnonzero(wanted[depth]), traces[first_pairs[depth] : first_pairs[depth + 1]]
        padded = np.zeros((batch, 10, window.count // 2 + 1), np.complex64)
        for first in range(0, distances.size, batch):
            chosen = spectra[:, depth, distances[first : first + batch]].transpose(1, 2, 0)
            np.multiply(chosen, source, out=padded[: len(chosen), :, :frequencies])
            np.multiply(
                fft.irfft(padded[: len(chosen)], window.count), undamp, out=out[first : first + batch]
            )

    map_threads(to_time, range(depths_m.size), progress=between(progress, 0.9, 1))
    return traces
