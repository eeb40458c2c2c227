"""The trap of very shallow trial sources.

Near the free surface Mxz and Myz hardly radiate long waves, so they are free to grow and fit errors of the
model. The fit then gains a little while the mechanism goes astray.
"""

import numpy as np

from asperity.engine.inversion.point.search import Cell
from asperity.engine.inversion.point.significance import independent_samples
from asperity.engine.inversion.point.solution import PointSolution

_CHI_SQUARED_95 = 3.84  # For one unknown, the depth.
_PLAUSIBLE_SHARE = 2 / 3  # Of the hypocentre's depth.


def deeper_equal(solution: PointSolution, hypocentre_m: float, least_dc_percent: float = 0.0) -> Cell | None:
    """For one source far above the hypocentre: a nearer cell that the records cannot tell from the best.

    The trial sources must lie in one column, from the top down. A likelihood-ratio test decides.
    """
    diagram, fit, best = solution.maps[0], solution.fit, solution.subevents[0].point
    samples = independent_samples(fit.windows, fit.windows.samples - fit.synthetics)
    most_misfit = (1 - fit.variance_reduction) * np.exp(_CHI_SQUARED_95 / samples)
    shifts, cell = diagram.best_shifts(), None
    for point in range(best + 1, len(solution.points)):
        trial = (point, int(shifts[point]))
        if (
            solution.points.depth_m[point - 1] >= _PLAUSIBLE_SHARE * hypocentre_m
            or 1 - diagram.explained[trial] > most_misfit
            or not diagram.allowed[trial]
            or diagram.dc_percent[trial] < least_dc_percent
        ):
            break
        cell = trial
    return cell
