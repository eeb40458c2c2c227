"""Finds channels that would spoil a fit: too noisy, far too large or small, or upside down."""

import numpy as np

from asperity.engine.arrays import Floats, Indices, Mask
from asperity.engine.greens.provider import GreensProvider, SampledGreens
from asperity.engine.inversion.point.mechanisms import SourceType
from asperity.engine.inversion.point.normal_equations import ShiftedResponses, elementary_synthetics
from asperity.engine.inversion.point.search import PointSearch
from asperity.engine.inversion.windows import WaveformFit, Windows

LEAST_SIGNAL_TO_NOISE = 2.0
# Paths and sites change long-period amplitudes by a factor of two or three; more points to the instrument.
_TOO_LARGE, _TOO_SMALL = 4.0, 8.0
_NEAR_NODE = 0.3  # Below this share of its typical amplitude, a prediction is too uncertain to judge by.
_REVERSED = -0.7
_MATCHED, _UNMATCHED = 0.8, 0.4  # Correlations.
_FEWEST_STATIONS = 3
_ROUNDS = 3


def noisy_channels(windows: Windows, noise_rms: Floats) -> dict[int, str]:
    """Noise is judged against the signal to be expected there, so that a quiet channel on a node is kept."""
    signal = windows.rms(windows.samples)
    clear = windows.station_maximum(np.where(signal > LEAST_SIGNAL_TO_NOISE * noise_rms, signal, 0))
    if clear.any():
        distances_m = np.maximum([channel.distance_m for channel in windows.channels], 1e3)
        clear = np.maximum(clear, np.median((clear * distances_m)[clear > 0]) / distances_m)
    return {
        int(index): f"noisy: signal-to-noise {signal[index] / noise_rms[index]:.1f} in the band"
        for index in np.flatnonzero(LEAST_SIGNAL_TO_NOISE * noise_rms > clear)
    }


def _even_handed_fit(
    provider: GreensProvider, windows: Windows, points: Indices, shifts: Indices
) -> tuple[WaveformFit, Floats]:
    """A fit that no channel can dominate, and the amplitude that its moment gives on average."""
    nearby = SampledGreens(ShiftedResponses.of(provider, windows, points, shifts).samples, -int(shifts[-1]))
    source_type, observed = SourceType(), windows.rms(windows.samples)
    basis_rms = windows.rms(
        np.einsum(
            "be,pect->pbct",
            source_type.basis,
            nearby.responses(np.arange(points.size), 0, windows.samples.shape[1]),
        ),
    )
    typical = np.array([windows.station_maximum(np.sqrt(np.mean(one**2, axis=0))) for one in basis_rms])
    usual = np.median(typical, axis=0)
    usual *= np.median((windows.station_maximum(observed) / usual)[windows.weights > 0])
    even = windows.reweighted((windows.weights > 0) / np.maximum(usual, observed**2 / usual))
    diagram = PointSearch(nearby, even, shifts, source_type).scan(even.samples)
    point, column = cell = diagram.best()
    synthetics = np.tensordot(
        diagram.tensors_nm[cell], elementary_synthetics(nearby, even, point, int(shifts[column])), 1
    )
    predicted = windows.station_maximum(windows.rms(synthetics))
    return WaveformFit(even, synthetics), typical[point] * np.median(predicted / typical[point])


def discordant_channels(
    provider: GreensProvider, windows: Windows, points: Indices, shifts: Indices
) -> dict[int, str]:
    """Channels in use that disagree grossly with the source that the others see at one of `points`."""
    reasons: dict[int, str] = {}
    for _ in range(_ROUNDS):  # With the worst gone, the fit is truer and shows the next.
        kept = ~np.isin(np.arange(windows.weights.size), list(reasons))
        if not (found := _discordant(provider, windows.reweighted(windows.weights * kept), points, shifts)):
            break
        reasons |= found
    return reasons


def _discordant(
    provider: GreensProvider, windows: Windows, points: Indices, shifts: Indices
) -> dict[int, str]:
    if len(windows.stations_used) < _FEWEST_STATIONS or not np.median(windows.energy(windows.samples)) > 0:
        return {}
    fit, typical = _even_handed_fit(provider, windows, points, shifts)
    used = windows.weights > 0
    observed = windows.rms(windows.samples)
    predicted = windows.rms(fit.synthetics)
    # Least squares shrinks a poor fit, so compare with what the median station shows.
    at_station = np.maximum(windows.station_maximum(predicted), typical * _NEAR_NODE)
    level = np.median((windows.station_maximum(observed * used) / at_station)[used])
    excess = observed / (level * np.maximum(at_station, typical * 2 * _NEAR_NODE))
    is_strong = predicted > np.maximum(at_station, typical) * _NEAR_NODE
    overlap = np.sum(windows.samples * fit.synthetics * windows.inside, axis=1) / windows.lengths
    fits_well = np.median(fit.channel_variance_reductions[used]) > 0.4
    reasons, misscaled = dict[int, str](), list[int]()
    for index in np.flatnonzero(used).tolist():
        if excess[index] > _TOO_LARGE:
            reasons[index] = (
                f"{excess[index]:.0f} times too large beside other stations: wrong gain, or disturbed"
            )
            misscaled.append(index)
        elif is_strong[index] and observed[index] * _TOO_SMALL < level * predicted[index]:
            share = observed[index] / (level * predicted[index])
            reasons[index] = (
                f"only {share:.2g} of the amplitude that other stations imply: wrong gain, or dead"
            )
            misscaled.append(index)
        elif (
            is_strong[index] and fits_well and overlap[index] < _REVERSED * observed[index] * predicted[index]
        ):
            reasons[index] = "opposite to what other stations imply: reversed polarity, or wrong timing"
    return _tainted(windows, misscaled) | (_misoriented(fit, is_strong) if fits_well else {}) | reasons


def _tainted(windows: Windows, misscaled: list[int]) -> dict[int, str]:
    """A node hides a wrong gain. But R and T mix the same two records, and two faults condemn a sensor."""
    reasons = {}
    for index in np.flatnonzero(windows.weights).tolist():
        own = windows.channels[index]
        bad = [windows.channels[i] for i in misscaled if windows.channels[i].station == own.station]
        if len(bad) > 1 or (bad and {own.component, bad[0].component} == {"R", "T"}):
            reasons[index] = f"shares its sensor with {bad[0].id}, whose amplitude is wrong"
    return reasons


def _misoriented(fit: WaveformFit, is_strong: Mask) -> dict[int, str]:
    """Pairs of horizontals that match only once they are turned or mirrored, as when one is reversed."""
    windows, reasons = fit.windows, dict[int, str]()
    for station in windows.stations_used:
        pair = [
            index
            for index, channel in enumerate(windows.channels)
            if channel.station == station and channel.component != "Z" and windows.weights[index]
        ]
        if len(pair) != 2 or not is_strong[pair].any():
            continue
        observed, predicted = ((one * windows.inside)[pair] for one in (windows.samples, fit.synthetics))
        overlaps, size = observed @ predicted.T, np.linalg.norm(observed) * np.linalg.norm(predicted)
        # The nuclear norm is the largest overlap that any rotation or reflection can give (Procrustes).
        if np.trace(overlaps) < _UNMATCHED * size and np.linalg.norm(overlaps, "nuc") > _MATCHED * size:
            reason = (
                "the horizontals fit only if turned or mirrored: misoriented, swapped, or one is reversed"
            )
            reasons |= dict.fromkeys(pair, reason)
    return reasons
