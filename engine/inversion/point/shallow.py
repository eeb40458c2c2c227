"""The trap of very shallow trial sources.

Near the free surface Mxz and Myz hardly radiate long waves, so they are free to grow and fit errors of the
model. The fit then gains a little while the mechanism goes astray.
"""

import numpy as np
from scipy.special import stdtrit

from asperity.engine.arrays import Floats
from asperity.engine.inversion.point.normal_equations import elementary_synthetics
from asperity.engine.inversion.point.search import Cell, PointSearch
from asperity.engine.inversion.point.significance import independent_samples
from asperity.engine.inversion.point.solution import PointSolution
from asperity.engine.inversion.windows import WaveformFit

_CHI_SQUARED_95 = 3.84  # For one unknown, the depth.
_PLAUSIBLE_SHARE = 2 / 3  # Of the hypocentre's depth.
_MOST_MISFIT_RATIO = 1.1  # A few stations agree on nothing, so their test alone would allow any loss.


def _stations_prefer(best: WaveformFit, rival: Floats) -> bool:
    """A paired t-test at 5 %. A station's samples share their model error, so each station counts once."""
    windows = best.windows
    by_channel = windows.weights**2 * (
        windows.energy(windows.samples - rival) - windows.energy(windows.samples - best.synthetics)
    )
    stations = windows.stations
    losses = np.array([by_channel[stations == station].sum() for station in windows.stations_used])
    if (count := losses.size) < 2:
        return True
    return bool(losses.mean() > stdtrit(count - 1, 0.95) * losses.std(ddof=1) / np.sqrt(count))


def deeper_equal(
    search: PointSearch, solution: PointSolution, hypocentre_m: float, least_dc_percent: float = 0.0
) -> Cell | None:
    """For one source far above the hypocentre: a nearer cell that the records cannot tell from the best.

    The trial sources must lie in one column, from the top down. The best must stand out both from the noise,
    by a likelihood-ratio test, and from the disagreement between stations.
    """
    diagram, fit, best = solution.maps[0], solution.fit, solution.subevents[0].point
    samples = independent_samples(fit.windows, fit.windows.samples - fit.synthetics)
    shifts, least_misfit, cell = diagram.best_shifts(), 1 - fit.variance_reduction, None

    def is_worse(trial: Cell) -> bool:
        misfit = 1 - diagram.explained[trial]
        if misfit <= least_misfit * np.exp(_CHI_SQUARED_95 / samples):
            return False
        basis = elementary_synthetics(search.provider, fit.windows, trial[0], int(search.shifts[trial[1]]))
        rival = np.tensordot(diagram.tensors_nm[trial], basis, 1)
        return bool(misfit > least_misfit * _MOST_MISFIT_RATIO) or _stations_prefer(fit, rival)

    for point in range(best + 1, len(solution.points)):
        trial = (point, int(shifts[point]))
        if (
            solution.points.depth_m[point - 1] >= _PLAUSIBLE_SHARE * hypocentre_m
            or not diagram.allowed[trial]
            or diagram.dc_percent[trial] < least_dc_percent
            or is_worse(trial)
        ):
            break
        cell = trial
    return cell
