"""Signs that a solution which fits is wrong all the same: a wrong origin time, or a wrong unit."""

import numpy as np

from asperity.engine.arrays import Indices
from asperity.engine.greens.provider import GreensProvider, SampledGreens
from asperity.engine.inversion.point.grade import Criterion
from asperity.engine.inversion.point.mechanisms import SourceType
from asperity.engine.inversion.point.normal_equations import ShiftedResponses
from asperity.engine.inversion.point.search import PointSearch
from asperity.engine.inversion.point.solution import PointSolution

_CLEAR_GAIN = 0.05
_LEAST_FIT = 0.3  # Below this, noise fits at some time or other.
_LARGEST_MW = 9.7


def timing_doubts(
    provider: GreensProvider, shifts: Indices, solution: PointSolution, source_type: SourceType, reach: int
) -> list[Criterion]:
    """Half a period from the true time the opposite mechanism fits, so look `reach` samples past `shifts`."""
    if len(solution.subevents) > 1 or solution.subevents[0].picked:
        return []
    windows, point = solution.fit.windows, np.array([solution.subevents[0].point])
    wider = np.arange(shifts[0] - reach, shifts[-1] + reach + 1)
    one = SampledGreens(ShiftedResponses.of(provider, windows, point, wider).samples, -int(wider[-1]))
    fits = PointSearch(one, windows, wider, source_type).scan(windows.samples).explained[0]
    best = int(fits.argmax())
    if fits[best] < max(fits[reach:-reach].max() + _CLEAR_GAIN, _LEAST_FIT):
        return []
    finding = (
        f"a source at {wider[best] * windows.dt_s:.3g} s, outside the trial times, fits better "
        f"(variance reduction {fits[best]:.2f}), so check origin.time, "
        "or widen inversion.earliest_s and inversion.latest_s"
    )
    return [Criterion("timing", finding, "D")]


def size_doubts(mw: float, catalogue: float | None) -> list[Criterion]:
    """Magnitude scales differ by up to a unit; centimetres taken for metres add 1.3. Zero stands for none."""
    remedy = "so check records.units and the responses"
    if catalogue and (apart := abs(mw - catalogue)) > 1:
        finding = f"Mw {mw:.1f} is far from the event's magnitude, {catalogue:.1f}, {remedy}"
        return [Criterion("size", finding, "D" if apart > 2 else "C")]
    if mw > _LARGEST_MW:
        return [Criterion("size", f"Mw {mw:.1f} is more than any earthquake's, {remedy}", "D")]
    return []
