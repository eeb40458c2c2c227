"""Synthetic slip problems: band-limited S waves in a uniform medium, each with its own random coda."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from asperity.engine.greens.provider import SampledGreens
from asperity.engine.inversion.slip.delays import gather
from asperity.engine.inversion.slip.model import TimeWindows
from asperity.engine.inversion.slip.problem import pose_problem
from asperity.engine.inversion.windows import Channel, Windows
from asperity.engine.signal.band import Band
from asperity.engine.source.fault import Fault
from asperity.engine.source.tensor import NodalPlane

VS_M_S, TRUE_SPEED_M_S, ASPERITY_M = 3500.0, 2900.0, (-7e3, 2e3)
LEAD_S, SPAN_S = 20.0, 64.0


def ring_of_stations(fault, channel_count, dt_s, sources, random):
    """A provider, and its channels. Windows start 1 s before the S wave from the hypocentre."""
    azimuths = np.radians(np.arange(channel_count) // 2 * 720 / channel_count + 10)
    distances_m = np.repeat(random.uniform(25e3, 60e3, channel_count), 2)[:channel_count]
    stations_m = np.column_stack([np.cos(azimuths), np.sin(azimuths), 0 * azimuths]) * distances_m[:, None]
    paths_m = np.linalg.norm(fault.points.ned_m[:, None] - stations_m, axis=-1)
    direct_m = np.hypot(distances_m, fault.hypocentre_depth_m)
    count = round(SPAN_S / dt_s)
    times_s, omegas = np.arange(count) * dt_s, 2 * np.pi * np.fft.rfftfreq(count, dt_s) + 0j
    codas = random.normal(size=(sources, channel_count, count)) * np.exp(-times_s / 1.5) * np.sqrt(dt_s)
    spectra = np.fft.rfft(codas) * Band(0.2, 1.0).spectrum(omegas)
    delays_s = LEAD_S + 1 + (paths_m - direct_m) / VS_M_S
    shifts = np.exp(-1j * omegas * delays_s[..., None]) * (1e-15 / paths_m[..., None])
    channels = tuple(
        Channel(f"XX.S{i // 2}..HH{'NE'[i % 2]}", f"XX.S{i // 2}", "NE"[i % 2], d, np.degrees(azimuth))
        for i, (d, azimuth) in enumerate(zip(distances_m, azimuths, strict=True))
    )
    samples = np.fft.irfft(shifts[:, None] * spectra, count)
    return SampledGreens(samples, -round(LEAD_S / dt_s)), channels


def synthetic_problem(
    along=10, down=6, pulses=4, *, channels=12, dt_s=0.125, spacing_s=0.25, sources=1, noise=0.2, **options
):
    """The problem, with noisy records of one asperity, and the true model."""
    random = np.random.default_rng(1)
    fault = Fault(NodalPlane(40, 36, 90), 30e3, 24e3, along, down, 18e3, 12e3, 12e3)
    provider, names = ring_of_stations(fault, channels, dt_s, sources, random)
    lengths = np.round((12 + np.arange(channels) % 3) / dt_s).astype(np.int64)
    blank = np.zeros((channels, round(20 / dt_s)))
    weights = np.array([channel.distance_m / 40e3 for channel in names])
    windows = Windows(names, blank, dt_s, np.zeros(channels), lengths, weights, "m/s")
    time_windows = TimeWindows(pulses, spacing_s, options.pop("half_duration_s", 0.0))
    problem = pose_problem(
        provider, windows, fault, time_windows, velocities_m_s=(1900, 3900), rigidity_pa=3e10, **options
    )
    slip_m = 0.1 + 2 * np.exp(-np.sum((fault.offsets_m - ASPERITY_M) ** 2, axis=1) / (2 * 3e3**2))
    history = np.exp(-np.arange(pulses) * spacing_s / 0.5)
    rakes = np.array([0.8, 0.6] if len(problem.rakes_deg) == 2 else [1.0])
    moments_nm = np.einsum(
        "w,e,r->wer", history / history.sum(), slip_m * 3e10 * fault.element_area_m2, rakes
    )
    truth = problem.model(moments_nm, TRUE_SPEED_M_S)
    clean = problem.synthetics(truth)
    omegas = 2 * np.pi * np.fft.rfftfreq(blank.shape[1], dt_s) + 0j
    hiss = np.fft.irfft(np.fft.rfft(random.normal(size=blank.shape)) * Band(0.2, 1.0).spectrum(omegas))
    records = clean + noise * hiss * clean.std(axis=1, keepdims=True) / hiss.std()
    return replace(problem, windows=replace(windows, samples=records)), truth


def laplacian(problem):
    """Written out neighbour by neighbour, independently of the engine's."""
    shape = (problem.shape[0], *problem.fault.shape, problem.shape[2])
    numbers = np.arange(problem.unknown_count).reshape(shape)
    axes = (0, 1, 2) if problem.smooth_in_time and shape[0] > 1 else (1, 2)
    rows = sparse.lil_array(sparse.eye_array(numbers.size) * 2.0 * len(axes))
    for axis in axes:
        one, other = np.delete(numbers, 0, axis).ravel(), np.delete(numbers, -1, axis).ravel()
        rows[one, other] = rows[other, one] = -1
    if problem.free_top_edge:
        top = numbers[:, 0].ravel()
        rows[top, top] = 2 * len(axes) - 1
    return rows.toarray()


def explicit_system(problem, velocity_m_s, smoothing):
    """The matrix and right side for scipy's nnls, scaled so that its squared residual is our objective."""

    windows = problem.windows
    pieces = np.column_stack([np.arange(windows.lengths.size), 0 * windows.lengths, windows.lengths])
    size = (problem.shape[1] * problem.shape[2], windows.lengths.sum())
    blocks = [
        gather(problem.responses, ticks, pieces, windows.weights, np.empty(size))
        for ticks in problem.ticks(velocity_m_s)
    ]
    kernel, rough = np.vstack(blocks).T, laplacian(problem)
    kernel /= np.linalg.norm(kernel)
    records = (windows.weights[:, None] * windows.samples)[windows.inside]
    matrix = np.vstack([kernel, np.sqrt(smoothing) * rough / np.linalg.norm(rough)])
    return matrix, np.concatenate([records / np.linalg.norm(records), np.zeros(len(rough))])
