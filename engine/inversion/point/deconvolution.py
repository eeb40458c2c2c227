"""Iterative deconvolution (Kikuchi and Kanamori): find the best subevent, subtract it, and search again."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from asperity.engine.arrays import Floats, Mask
from asperity.engine.errors import InputError
from asperity.engine.inversion.point.normal_equations import elementary_synthetics, weighted_twice
from asperity.engine.inversion.point.polarities import PolarityConstraint
from asperity.engine.inversion.point.search import Cell, CorrelationMap, PointSearch
from asperity.engine.inversion.point.significance import doubt_about, independent_samples
from asperity.engine.inversion.point.solution import MomentRateShape, PointSolution, Step, Subevent
from asperity.engine.inversion.windows import WaveformFit
from asperity.engine.progress import Progress, portion, unwatched
from asperity.engine.source.points import SourcePoints
from asperity.engine.source.tensor import MomentTensor
from asperity.engine.source.time_functions import TimeFunction

_REFIT_ROUNDS = 4
_REFIT_SWEEPS = 200


@dataclass(frozen=True, eq=False)
class Strategy:
    count: int = 1
    picks: Sequence[Cell] = ()
    """The analyst's cells for the first subevents. They are never moved."""
    allowed: Sequence[Mask] = ()
    """For each subevent, the cells (source, shift) open to it; the last holds for any further ones."""
    least_dc_percent: float = 0.0
    polarities: PolarityConstraint | None = None
    """Binds the first subevent."""
    passes: int = 1
    """Each pass after the first puts every subevent back in turn and searches for it again. From the
    third on, it is first rescaled, and moves only to a cell that promises a better fit."""
    refit: bool = False
    """After each new subevent, fit all tensors together and move them while that lowers the misfit."""
    time_function: MomentRateShape = field(default_factory=TimeFunction)
    time_offset_s: float = 0.0
    """The centroid time of a source with no shift."""


@dataclass(frozen=True, eq=False)
class _Found:
    cell: Cell
    elementary: Floats
    tensor_nm: Floats

    @property
    def synthetic(self) -> Floats:
        return np.tensordot(self.tensor_nm, self.elementary, 1)


class _Deconvolution:
    def __init__(self, search: PointSearch, strategy: Strategy) -> None:
        self.search, self.strategy, self.windows = search, strategy, search.windows

    def residual(self, found: Sequence[_Found]) -> Floats:
        return self.windows.samples - sum((one.synthetic for one in found), start=0.0)

    def misfit(self, found: Sequence[_Found]) -> float:
        return float(self.windows.weighted_energy(self.residual(found)))

    def scan(
        self, index: int, residual: Floats, progress: Progress, refitted: Floats | None = None
    ) -> tuple[CorrelationMap, _Found]:
        strategy = self.strategy
        allowed = strategy.allowed[min(index, len(strategy.allowed) - 1)] if strategy.allowed else None
        if allowed is not None and not allowed.any():
            raise InputError(
                f"no trial source and time is open to subevent {index + 1}",
                "Widen the time range, or raise the rupture velocity",
            )
        polarities = strategy.polarities if index == 0 else None
        diagram = self.search.scan(
            residual, allowed=allowed, polarities=polarities, refitted=refitted, progress=progress
        )
        cell = (
            strategy.picks[index] if index < len(strategy.picks) else diagram.best(strategy.least_dc_percent)
        )
        shift = int(self.search.shifts[cell[1]])
        elementary = elementary_synthetics(self.search.provider, self.windows, cell[0], shift)
        return diagram, _Found(cell, elementary, diagram.tensors_nm[cell])

    def searched_again(self, index: int, found: list[_Found], rescale: bool, progress: Progress) -> _Found:
        residual = self.residual(found[:index] + found[index + 1 :])
        diagram, moved = self.scan(index, residual, progress)
        old, weighted = found[index], weighted_twice(self.windows, found[index].synthetic)
        overlap, power = np.vdot(weighted, residual), np.vdot(weighted, old.synthetic)
        promised = diagram.explained[moved.cell] * self.windows.weighted_energy(residual)
        if rescale and overlap > 0 and overlap**2 / power >= promised:
            return _Found(old.cell, old.elementary, old.tensor_nm * overlap / power)
        return moved

    def step(self, index: int, found: list[_Found]) -> Step:
        return Step(*found[index].cell, found[index].tensor_nm, self.misfit(found) / self.misfit([]))

    def fitted_together(self, found: Sequence[_Found]) -> list[_Found]:
        """The same cells, with the tensors that fit best jointly."""
        source_type, count = self.search.source_type, len(found)
        columns = np.concatenate([one.elementary for one in found])
        weighted = weighted_twice(self.windows, columns).reshape(6 * count, -1)
        gram = weighted @ columns.reshape(6 * count, -1).T
        projection = weighted @ self.windows.samples.ravel()
        if source_type.is_linear and self.strategy.polarities is None:
            basis = np.kron(np.eye(count), source_type.basis)
            tensors = np.linalg.lstsq(basis @ gram @ basis.T, basis @ projection, rcond=1e-10)[0] @ basis
        else:
            tensors = self._by_turns(gram, projection, np.concatenate([one.tensor_nm for one in found]))
        return [
            _Found(one.cell, one.elementary, m) for one, m in zip(found, tensors.reshape(-1, 6), strict=True)
        ]

    def _by_turns(self, gram: Floats, projection: Floats, tensors: Floats) -> Floats:
        """Under constraints: fit each tensor with the others held, until none changes."""
        for _ in range(_REFIT_SWEEPS):
            before = tensors.copy()
            for start in range(0, tensors.size, 6):
                own = slice(start, start + 6)
                left = projection[own] - gram[own] @ tensors + gram[own, own] @ tensors[own]
                tensors[own] = self.search.source_type.solve(gram[own, own], left)
                if start == 0 and self.strategy.polarities is not None:
                    tensors[own] = self.strategy.polarities.enforce(gram[own, own], left, tensors[own])
            if np.abs(tensors - before).max() <= 1e-4 * np.abs(before).max():
                break
        return tensors

    def apart_from(self, others: Sequence[_Found]) -> tuple[Floats, Floats]:
        """What the others cannot fit with any tensors, and orthonormal traces that span what they can."""
        basis = self.search.source_type.basis
        columns = np.concatenate([np.tensordot(basis, one.elementary, 1) for one in others])
        values, vectors = np.linalg.eigh(
            np.tensordot(weighted_twice(self.windows, columns), columns, ((1, 2),) * 2)
        )
        kept = values > 1e-10 * values[-1]
        span = np.tensordot((vectors[:, kept] / np.sqrt(values[kept])).T, columns, 1)
        amplitudes = np.tensordot(weighted_twice(self.windows, span), self.windows.samples, 2)
        return self.windows.samples - np.tensordot(amplitudes, span, 1), span

    def refitted(self, found: list[_Found], progress: Progress) -> list[_Found]:
        found = self.fitted_together(found)
        for round_index in range(_REFIT_ROUNDS):
            cells = [one.cell for one in found]
            for index in range(len(self.strategy.picks), len(found)):
                residual, span = self.apart_from(found[:index] + found[index + 1 :])
                step = portion(progress, round_index * len(found) + index, _REFIT_ROUNDS * len(found))
                moved = self.scan(index, residual, step, span)[1]
                trial = self.fitted_together([*found[:index], moved, *found[index + 1 :]])
                found = trial if self.misfit(trial) < self.misfit(found) else found
            if cells == [one.cell for one in found]:
                break
        return found


def deconvolve(
    search: PointSearch, points: SourcePoints, strategy: Strategy, progress: Progress = unwatched
) -> PointSolution:
    work, count = _Deconvolution(search, strategy), strategy.count
    passes, refit = (strategy.passes, strategy.refit) if count > 1 else (1, False)
    steps = count * passes
    maps, history, found, nested = [], [], list[_Found](), list[list[_Found]]()
    for index in range(count):
        part = portion(progress, index, steps)
        diagram, subevent = work.scan(index, work.residual(found), portion(part, 0, 1 + refit))
        maps.append(diagram)
        found.append(subevent)
        if refit and index:
            found = work.refitted(found, portion(part, 1, 2))
        nested.append(list(found))
        history.append(work.step(index, found))
    for step in range(count, count * passes):
        index = step % count
        found[index] = work.searched_again(index, found, step >= 2 * count, portion(progress, step, steps))
        history.append(work.step(index, found))
    if refit and passes > 1:
        found = work.fitted_together(found)
    # Re-fitted subevents share their work, so each is judged against the best fit that had one fewer.
    nested = [*nested[:-1], found] if refit else [found[: index + 1] for index in range(count)]
    times_s = search.shifts * search.windows.dt_s + strategy.time_offset_s
    fit = WaveformFit(search.windows, search.windows.samples - work.residual(found))
    subevents = _described(work, nested, points, times_s)
    return PointSolution(subevents, fit, points, times_s, tuple(maps), tuple(history))


def _described(
    work: _Deconvolution, nested: list[list[_Found]], points: SourcePoints, times_s: Floats
) -> tuple[Subevent, ...]:
    search, total = work.search, work.misfit([])
    reductions = [0.0, *(1 - work.misfit(found) / total for found in nested)]
    unknowns, cells = len(search.source_type.basis), search.shape[0] * search.shape[1]
    subevents = []
    for index, one in enumerate(nested[-1]):
        samples = independent_samples(search.windows, work.residual(nested[index]))
        doubt = (
            doubt_about(reductions[index], reductions[index + 1], unknowns, cells, samples) if index else ""
        )
        north_m, east_m, depth_m = points.ned_m[one.cell[0]].tolist()
        subevents.append(
            Subevent(
                point=one.cell[0],
                north_m=north_m,
                east_m=east_m,
                depth_m=depth_m,
                time_s=float(times_s[one.cell[1]]),
                tensor=MomentTensor(np.array(one.tensor_nm)),
                time_function=work.strategy.time_function,
                variance_reduction=reductions[index + 1],
                condition_number=search.source_type.condition_number(search.grams[one.cell]),
                picked=index < len(work.strategy.picks),
                doubt=doubt,
            )
        )
    return tuple(subevents)


def behind_front(distances_m: Floats, times_s: Floats, velocity_m_s: float, start_s: float = 0.0) -> Mask:
    """The cells (source, shift) that a rupture leaving the hypocentre at `start_s` has reached."""
    return np.asarray(times_s - start_s >= distances_m[:, None] / velocity_m_s - 1e-9)
