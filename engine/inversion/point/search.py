"""The grid search: the best tensor at every trial source and time shift."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from asperity.engine import limits
from asperity.engine.arrays import Floats, Indices, Mask
from asperity.engine.errors import InputError
from asperity.engine.greens.provider import GreensProvider
from asperity.engine.inversion.point.mechanisms import SourceType, explained_energy
from asperity.engine.inversion.point.normal_equations import ShiftedResponses, weighted_twice
from asperity.engine.inversion.point.polarities import PolarityConstraint
from asperity.engine.inversion.windows import Windows
from asperity.engine.progress import Progress, unwatched
from asperity.engine.source.tensor import source_type_percent
from asperity.engine.threads import map_threads

Cell = tuple[int, int]
"""A trial source and a time shift, by index."""

_CHUNK_SAMPLES = 500_000  # Responses held at once, per thread: they stay in the processor's cache.
_BYTES_PER_CELL = 8 * (36 + 4 * 7)
_LEAST_SHARE_IN_WINDOW = 1e-8
# A candidate must keep this share of its energy apart from the subevents that are re-fitted with it, or
# two neighbours would cancel each other with huge moments.
_LEAST_INDEPENDENCE = 0.02


@dataclass(frozen=True, eq=False)
class CorrelationMap:
    """The correlation diagram, as arrays of (trial source, time shift)."""

    tensors_nm: Floats
    explained: Floats
    """The share of the energy that earlier subevents left, which this cell's tensor removes."""
    allowed: Mask

    @cached_property
    def correlation(self) -> Floats:
        return np.asarray(np.sqrt(self.explained.clip(0, 1)))

    @cached_property
    def dc_percent(self) -> Floats:
        return source_type_percent(self.tensors_nm)[0]

    def best(self, least_dc_percent: float = 0.0) -> Cell:
        """The highest correlation among allowed cells, above the DC threshold if any is."""
        eligible = self.allowed
        if least_dc_percent > 0 and (pure := eligible & (self.dc_percent >= least_dc_percent)).any():
            eligible = pure
        point, shift = np.unravel_index(np.where(eligible, self.explained, -np.inf).argmax(), eligible.shape)
        return int(point), int(shift)

    def best_shifts(self) -> Indices:
        """For each trial source."""
        return np.asarray(np.where(self.allowed, self.explained, -np.inf).argmax(axis=1))


class PointSearch:
    """Searches again and again on the same channels, as iterative deconvolution does."""

    def __init__(
        self,
        provider: GreensProvider,
        windows: Windows,
        shifts: Indices,
        source_type: SourceType,
        *,
        grams: Floats | None = None,
    ) -> None:
        """`shifts` are rising delays in samples. `grams` (point, 6, 6) stand in for those of all shifts."""
        if not windows.weighted_energy(windows.samples) > 0:
            raise InputError(
                "no channel with a signal is left to fit", "Use more stations, or another window"
            )
        self.shape = (provider.point_count, shifts.size)
        limits.check_memory(
            _BYTES_PER_CELL * provider.point_count * shifts.size,
            f"a search of {provider.point_count:,} sources at {shifts.size:,} times",
            "Use fewer trial sources or a shorter time range",
        )
        self.provider, self.windows, self.shifts, self.source_type = provider, windows, shifts, source_type
        self._has_grams = grams is not None
        full_shape = (*self.shape, 6, 6)
        self.grams = np.empty(full_shape) if grams is None else np.broadcast_to(grams[:, None], full_shape)

    def _chunks(self) -> list[Indices]:
        samples = 6 * len(self.windows.channels) * (self.windows.lengths.max() + np.ptp(self.shifts))
        size = max(1, _CHUNK_SAMPLES // int(samples))
        return [np.arange(start, min(start + size, self.shape[0])) for start in range(0, self.shape[0], size)]

    def scan(
        self,
        residual: Floats,
        *,
        allowed: Mask | None = None,
        polarities: PolarityConstraint | None = None,
        refitted: Floats | None = None,
        progress: Progress = unwatched,
    ) -> CorrelationMap:
        """Fit `residual` (channel, sample) at every cell.

        `refitted` holds traces, orthonormal under the weights and orthogonal to the residual, whose
        amplitudes are free as well: the fit is then that of a joint inversion with them.
        """
        windows = self.windows
        traces = residual[None] if refitted is None else np.concatenate([residual[None], refitted])
        weighted = weighted_twice(windows, traces)[..., : windows.lengths.max()]
        tensors, explained = np.empty((*self.shape, 6)), np.empty(self.shape)
        trace_spectra: list[Floats] = []

        def fit(points: Indices) -> None:
            responses = ShiftedResponses.of(self.provider, windows, points, self.shifts)
            if not self._has_grams:
                self.grams[points] = responses.grams(windows.lengths, windows.weights)
            if not trace_spectra:
                trace_spectra.append(responses.spectra_of(weighted))
            grams, (projections, *overlaps) = self.grams[points], responses.projections(trace_spectra[0])
            # Where a synthetic has all but left the window, only rounding error remains.
            power = np.einsum("psii->ps", grams)
            projections[power <= _LEAST_SHARE_IN_WINDOW * power.max(axis=1, keepdims=True)] = 0.0
            if overlaps:
                shared = np.einsum("mpsi,mpsj->psij", overlaps, overlaps)
                grams = grams - (1 - _LEAST_INDEPENDENCE) * shared
            best = self.source_type.solve(grams, projections)
            if polarities is not None:
                best = polarities.enforce(grams, projections, best)
            tensors[points], explained[points] = best, explained_energy(grams, projections, best)

        map_threads(fit, self._chunks(), progress=progress)
        self._has_grams = True
        energy = windows.weighted_energy(residual)
        share = explained / energy if energy > 0 else np.zeros(self.shape)
        return CorrelationMap(tensors, share, np.ones(self.shape, bool) if allowed is None else allowed)
