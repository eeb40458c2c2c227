"""Asperities: the patches of a fault that slipped much more than the rest."""

from dataclasses import dataclass
from string import ascii_lowercase

import numpy as np

from asperity.engine.arrays import Floats, Indices
from asperity.engine.inversion.slip.model import SlipModel

_TRIMMED_BELOW, _ASPERITY_ABOVE = 0.3, 1.5
"""Times the mean slip, as in Somerville and others (1999)."""
_SADDLE_SHARE = 0.75
_LEAST_MOMENT_SHARE = 0.02


@dataclass(frozen=True, eq=False)
class Asperity:
    name: str
    """A letter: "a" has the most moment."""
    elements: Indices
    """By falling slip: the first holds the peak."""
    peak_slip_m: float
    mean_slip_m: float
    along_m: float
    down_dip_m: float
    """Its centre of moment, from the hypocentre."""
    depth_m: float
    time_s: float
    """Its centroid time."""
    area_m2: float
    m0_nm: float
    moment_share: float


def ruptured_mean_slip_m(slip_map_m: Floats) -> float:
    """The mean slip after trimming edges that hardly slipped, so that the fault's margin does not count."""
    while True:
        edges = (slip_map_m[0], slip_map_m[-1], slip_map_m[:, 0], slip_map_m[:, -1])
        means_m = [edge.mean() for edge in edges]
        if min(means_m) >= _TRIMMED_BELOW * slip_map_m.mean():
            return float(slip_map_m.mean())
        trimmed = (slip_map_m[1:], slip_map_m[:-1], slip_map_m[:, 1:], slip_map_m[:, :-1])
        slip_map_m = trimmed[int(np.argmin(means_m))]


def _patches(slip_map_m: Floats, threshold_m: float) -> list[Indices]:
    """Grow patches downhill from each peak. Two that meet stay apart if a clear saddle lies between them."""
    slip_m, columns = slip_map_m.ravel(), slip_map_m.shape[1]
    order = np.argsort(-slip_m, kind="stable")[: np.count_nonzero(slip_m >= threshold_m)]
    ranks = np.full(slip_map_m.shape, -1)  # Of each element's peak, in `order`.
    for rank, element in enumerate(order):
        row, column = divmod(int(element), columns)
        around = ranks[max(row - 1, 0) : row + 2, max(column - 1, 0) : column + 2]
        highest, *others = np.unique(around[around >= 0]).tolist() or [rank]
        ranks[row, column] = highest
        for other in others:
            if slip_m[element] > _SADDLE_SHARE * slip_m[order[other]]:
                ranks[ranks == other] = highest
    peaks = ranks.ravel()[order]
    return [order[peaks == peak] for peak in np.unique(peaks)]


def find_asperities(model: SlipModel) -> list[Asperity]:
    """Connected elements with 1.5 times the mean slip or more, by falling moment."""
    fault, slip_m, moments_nm = model.fault, model.slip_m, model.element_moments_nm
    slip_map_m = slip_m.reshape(fault.shape)
    patches = _patches(slip_map_m, _ASPERITY_ABOVE * ruptured_mean_slip_m(slip_map_m))
    large = (patch for patch in patches if moments_nm[patch].sum() >= _LEAST_MOMENT_SHARE * moments_nm.sum())
    found = []
    for name, elements in zip(
        ascii_lowercase, sorted(large, key=lambda p: -moments_nm[p].sum()), strict=False
    ):
        own_nm = moments_nm[elements]
        along_m, down_dip_m = np.average(fault.offsets_m[elements], axis=0, weights=own_nm)
        time_s = np.average(model.pulse_times_s[:, elements], weights=model.pulse_moments_nm[:, elements])
        found.append(
            Asperity(
                name=name,
                elements=elements,
                peak_slip_m=float(slip_m[elements[0]]),
                mean_slip_m=float(slip_m[elements].mean()),
                along_m=float(along_m),
                down_dip_m=float(down_dip_m),
                depth_m=float(fault.position_ned_m(along_m, down_dip_m)[2]),
                time_s=float(time_s),
                area_m2=elements.size * fault.element_area_m2,
                m0_nm=float(own_nm.sum()),
                moment_share=float(own_nm.sum() / moments_nm.sum()),
            )
        )
    return found
