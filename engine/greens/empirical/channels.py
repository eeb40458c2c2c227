"""The mainshock's windows, station by station."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from asperity.engine.arrays import Floats, Indices
from asperity.engine.errors import InputError
from asperity.engine.greens.empirical.motion import FAULT_NORMAL, Motion
from asperity.engine.greens.empirical.provider import EmpiricalGreens
from asperity.engine.inversion.windows import Windows


def station_rows(windows: Windows) -> list[Indices]:
    """Each station's channels, in the order of the provider's stations."""
    names = windows.stations
    return [np.flatnonzero(names == station) for station in dict.fromkeys(names.tolist())]


def station_motions(windows: Windows, traces: Floats) -> Iterator[tuple[Motion, tuple[float, float]]]:
    """Each station's traces and the span that is fitted, timed from the start of its window."""
    for rows in station_rows(windows):
        components = tuple(windows.channels[row].component for row in rows)
        yield (
            Motion(components, traces[rows], windows.dt_s, 0.0),
            (0.0, windows.lengths[rows[0]] * windows.dt_s),
        )


def balanced(windows: Windows) -> Windows:
    """Each station in use divided by its rms amplitude, or by the stations' median if that is larger.

    So the nearest does not rule the fit, and one that is weak, as it is near a node or behind the rupture,
    does not have the errors of its Green's functions blown up.
    """
    powers, weights = windows.energy(windows.samples) / windows.lengths, np.zeros(len(windows.channels))
    used = [rows for rows in station_rows(windows) if windows.weights[rows].any()]
    amplitudes = np.sqrt([powers[rows].mean() for rows in used])
    if not (median := np.median(amplitudes)) > 0:
        raise InputError("most windows hold no ground motion", "Check window.lead_s and origin.time")
    for rows, amplitude in zip(used, amplitudes, strict=True):
        weights[rows] = median / max(amplitude, median)
    return windows.reweighted(weights)


def fault_normal_only(
    greens: EmpiricalGreens, windows: Windows, strike_deg: float
) -> tuple[EmpiricalGreens, Windows] | None:
    """Stations without both horizontals drop out; None if that leaves none in use."""
    stations, rows, samples = [], [], []
    motions = station_motions(windows, windows.samples)
    for station, own, (motion, _) in zip(greens.stations, station_rows(windows), motions, strict=True):
        if {"N", "E"} <= set(motion.components):
            records = {event: record.fault_normal(strike_deg) for event, record in station.records.items()}
            stations.append(replace(station, records=records))
            rows.append(own[0])
            samples.append(motion.fault_normal(strike_deg).velocity_m_s[0])
    if not windows.weights[rows].any():
        return None
    channels = (windows.channels[row] for row in rows)
    rotated = replace(
        windows,
        channels=tuple(replace(c, id=c.id[:-1] + FAULT_NORMAL, component=FAULT_NORMAL) for c in channels),
        samples=np.array(samples),
        start_s=windows.start_s[rows],
        lengths=windows.lengths[rows],
        weights=windows.weights[rows],
    )
    return replace(greens, stations=tuple(stations)), balanced(rotated)
