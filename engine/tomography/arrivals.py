"""Arrival times, how well a set of hypocentres fits them, and what counts as an outlier."""

from dataclasses import dataclass, replace

import numpy as np

from asperity.engine.arrays import Floats, Indices, Mask
from asperity.engine.tomography.profile import P, S

_LEAST_SCATTER_S = 0.002
_OUTLIER_SCATTERS = 3.5  # Leaves out one Gaussian error in 2,000.


@dataclass(frozen=True, eq=False)
class Arrivals:
    """One entry per pick, sorted by event. Events keep their numbers in every subset."""

    station_m: Floats
    """[station, (x, y, depth)]"""
    event_count: int
    event: Indices
    station: Indices
    phase: Indices
    time_s: Floats
    """After the event's reference time, which need not be its origin time."""
    weight: Floats
    """Inverse variance, relative to that of the best picks."""

    def picks(self, kept: Mask | Indices) -> "Arrivals":
        columns = ("event", "station", "phase", "time_s", "weight")
        return replace(self, **{name: getattr(self, name)[kept] for name in columns})

    def of_events(self, kept: Mask) -> "Arrivals":
        return self.picks(kept[self.event])

    def per_event(self, values: Floats | Mask | None = None) -> Floats:
        """The sum of `values` for each event, or the number of its picks."""
        return np.bincount(self.event, values, self.event_count).astype(np.float64)

    @property
    def event_starts(self) -> Indices:
        """Event e has the picks from entry e up to entry e + 1."""
        return np.searchsorted(self.event, np.arange(self.event_count + 1))


@dataclass(frozen=True, eq=False)
class Fit:
    hypocentres: Floats
    """[event, (x, y, depth, origin time)]"""
    residual_s: Floats
    """Observed minus computed, for every pick."""
    used: Mask


@dataclass(frozen=True)
class Misfit:
    """Over the picks that were used, unweighted. Each pair is (P, S); with no picks the RMS is NaN."""

    picks: tuple[int, int]
    rms_s: tuple[float, float]
    events: int
    median_of_all_s: float
    """The median size of every residual, outliers included, so it cannot fall by leaving picks out."""

    @classmethod
    def of(cls, arrivals: Arrivals, fit: Fit) -> "Misfit":
        p, s = (fit.residual_s[fit.used & (arrivals.phase == phase)] for phase in (P, S))
        rms_p, rms_s = (float(np.sqrt(np.mean(r**2))) if r.size else np.nan for r in (p, s))
        events = int(np.count_nonzero(arrivals.per_event(fit.used)))
        return cls((p.size, s.size), (rms_p, rms_s), events, float(np.median(np.abs(fit.residual_s))))


def scatter_s(residual_s: Floats, phase: Indices) -> Floats:
    """The standard deviation of P and S residuals, from the 80th percentile of their size.

    The median would be too small: locating an event with few picks makes half its residuals vanish.
    """
    sizes = [np.abs(residual_s[phase == wave]) for wave in (P, S)]
    scatter = [np.quantile(size if size.size >= 20 else np.abs(residual_s), 0.8) / 1.2816 for size in sizes]
    return np.maximum(scatter, _LEAST_SCATTER_S)


@dataclass(frozen=True, eq=False)
class Tolerance:
    """Decides how much each pick counts. A pick is judged anew each time, so a better model wins it back."""

    scatter_s: Floats
    """[phase]"""
    limit_s: Floats
    """[phase]: larger residuals are outliers."""
    least_picks: int

    def usable(self, arrivals: Arrivals, residual_s: Floats) -> Mask:
        within = np.abs(residual_s) <= self.limit_s[arrivals.phase]
        return np.asarray(within & (arrivals.per_event(within) >= self.least_picks)[arrivals.event])

    def row_weights(self, arrivals: Arrivals, fit: Fit) -> Floats:
        """Huber's weights, turning at twice the scatter, scaled so that a good P pick has 1."""
        scatter_s = self.scatter_s[arrivals.phase]
        huber = 1 / np.maximum(np.abs(fit.residual_s) / (2 * scatter_s), 1.0)
        return np.asarray(fit.used * np.sqrt(arrivals.weight * huber) * self.scatter_s[P] / scatter_s)


@dataclass(frozen=True, eq=False)
class Rules:
    """What is fixed beforehand about outliers."""

    least_picks: int
    least_limit_s: Floats
    """[phase]: a residual that an anomaly could well explain, and so is never an outlier."""
    fixed_limit_s: Floats
    """[phase]: NaN lets the limit follow the scatter of the residuals."""

    def tolerance(self, arrivals: Arrivals, residual_s: Floats) -> Tolerance:
        scatter = scatter_s(residual_s, arrivals.phase)
        following_s = np.maximum(_OUTLIER_SCATTERS * scatter, self.least_limit_s)
        limit_s = np.where(np.isnan(self.fixed_limit_s), following_s, self.fixed_limit_s)
        return Tolerance(scatter, limit_s, self.least_picks)
