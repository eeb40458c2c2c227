"""Defaults that follow from the size and depth of the earthquake."""

import numpy as np

from asperity.engine.rounding import to_figures
from asperity.engine.source.fault import rupture_size_m

LEAD_S = 15.0
LONGEST_POINT_LIKE_S = 20.0
"""A longer rupture moves arrivals by more than the tables' errors, and aligning would hide that."""
LONGEST_TRIANGLE_S = 10.0
"""The band resolves the shape of a longer source, and a wrong shape lowers the moment and moves the depth."""

_STEPS_S = (0.04, 0.05, 0.1, 0.2, 0.25, 0.5, 1.0, 2.0, 4.0)
_SAMPLES_PER_PERIOD = 8
_MICROSEISM_HZ = 0.2
_CODA_S = 20.0
_DEPTH_ERROR_KM = 50.0
_RINGS = ((0.0, 1), (0.15, 6), (0.33, 10), (0.6, 12), (0.95, 12))
"""Radius, over the usual length of the rupture, and number of places."""


def band_hz(duration_s: float) -> tuple[float, float]:
    """Around the corner frequency, between the long-period noise and the microseism."""
    low_hz = np.clip(0.3 / duration_s, 0.002, 0.01)
    high_hz = np.clip(8 / duration_s, 0.05, _MICROSEISM_HZ)
    return to_figures(low_hz), to_figures(high_hz)


def step_s(high_hz: float) -> float:
    return max((step for step in _STEPS_S if step * high_hz * _SAMPLES_PER_PERIOD <= 1), default=_STEPS_S[0])


def window_end_s(duration_s: float, depth_phase_s: float) -> float:
    """After the arrival: the whole rupture, as its last depth phase shows it."""
    return float(5 * np.ceil((depth_phase_s + 1.5 * duration_s + _CODA_S) / 5))


def onset_range_s(duration_s: float) -> tuple[float, float]:
    """For a single source: errors of origin time and depth, and a slow start."""
    return -round(7 + 0.1 * duration_s), round(8 + 0.5 * duration_s)


def deepest_trial_m(depth_m: float) -> float:
    return depth_m + 1e3 * _DEPTH_ERROR_KM


def trial_depths_km(depth_m: float, rock_m: float, magnitude: float) -> list[float]:
    """Catalogue depths are tens of kilometres out, and a wide rupture has no centroid at the very surface."""
    depth_km, width_km = depth_m / 1e3, rupture_size_m(magnitude)[1] / 1e3
    step_km = max(2.0 if depth_km < 50 else 3.0, min(round(width_km / 20), 5.0))
    shallowest_km = max(depth_km - _DEPTH_ERROR_KM, rock_m / 1e3 + np.clip(width_km / 10, 1, 15))
    first, last = np.ceil(shallowest_km / step_km - 0.1), (depth_km + _DEPTH_ERROR_KM) // step_km
    depths_km: list[float] = (step_km * np.arange(first, last + 1)).tolist()
    return depths_km


def rings(magnitude: float) -> tuple[list[float], list[float]]:
    """Distances (km) and azimuths of the epicentre and of places round it, as far as a centroid may lie."""
    length_km = rupture_size_m(magnitude)[0] / 1e3
    places = [
        (to_figures(share * length_km), 360 * i / count) for share, count in _RINGS for i in range(count)
    ]
    return [distance_km for distance_km, _ in places], [azimuth_deg for _, azimuth_deg in places]
