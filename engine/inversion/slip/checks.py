"""How far a slip model can be trusted: repeats with other weights, and a checkerboard test."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from asperity.engine.arrays import Floats
from asperity.engine.errors import InputError
from asperity.engine.inversion.slip.model import SlipModel
from asperity.engine.inversion.slip.problem import SlipProblem
from asperity.engine.inversion.slip.solve import SlipSolution, TrialSeries
from asperity.engine.inversion.windows import Windows
from asperity.engine.progress import Progress, portion, unwatched


@dataclass(frozen=True, eq=False)
class Comparison:
    """A model beside the one that it should resemble, on the same grid."""

    label: str
    reference: SlipModel
    model: SlipModel
    variance_reduction: float
    """NaN for a model that was not fitted here."""

    @property
    def correlation(self) -> float:
        """Of the two slip maps, about their means; zero if either is uniform."""
        one, other = (slip_m - slip_m.mean() for slip_m in (self.reference.slip_m, self.model.slip_m))
        norms = np.linalg.norm(one) * np.linalg.norm(other)
        return float(one @ other / norms) if norms > 0 else 0.0

    @property
    def difference(self) -> float:
        """The root-mean-square change of slip, as a share of the reference's."""
        reference_m = self.reference.slip_m
        return float(np.linalg.norm(self.model.slip_m - reference_m) / np.linalg.norm(reference_m))

    @property
    def moment_ratio(self) -> float:
        return self.model.m0_nm / self.reference.m0_nm

    @property
    def centroid_shift_m(self) -> float:
        return float(np.linalg.norm(self.model.centroid_offset_m - self.reference.centroid_offset_m))


def weights_without(windows: Windows, stations: Collection[str]) -> Floats:
    return np.where([channel.station in stations for channel in windows.channels], 0.0, windows.weights)


def repeat_inversion(
    solution: SlipSolution, variants: Mapping[str, SlipProblem], progress: Progress = unwatched
) -> list[Comparison]:
    """Solve each labelled problem with the solution's speed and smoothing, and compare the slip.

    A variant has the same fault and time windows, and other weights (`SlipProblem.reweighted`) or records.
    """
    model, series, comparisons = solution.model, TrialSeries(solution.smoothing), []
    for index, (label, problem) in enumerate(variants.items()):
        trial = series.solve(
            problem, model.rupture_velocity_m_s, model, portion(progress, index, len(variants))
        )
        comparisons.append(Comparison(label, model, trial.model, 1 - trial.misfit))
    return comparisons


def compare_with_patches(
    model: SlipModel, label: str, centres_ned_m: Floats, sizes_m: Floats, slips_m: Floats
) -> Comparison:
    """Compare with someone else's model, whose patches are projected onto this fault.

    `sizes_m` is (patch, 2), length and width. Slip is averaged by area, and what misses the fault is lost.
    """
    fault = model.fault
    offsets_m = centres_ned_m - fault.position_ned_m(0.0, 0.0)

    def overlaps(direction: Floats, patch_sizes_m: Floats, centres_m: Floats, size_m: float) -> Floats:
        """(patch, row or column): the share of each that a patch covers."""
        apart_m, halves_m = np.subtract.outer(offsets_m @ direction, centres_m), patch_sizes_m[:, None] / 2
        shared_m = np.minimum(apart_m + halves_m, size_m / 2) - np.maximum(apart_m - halves_m, -size_m / 2)
        return np.asarray(np.maximum(shared_m, 0) / size_m)

    along = overlaps(fault.plane.along_strike, sizes_m[:, 0], fault.along_m, fault.element_length_m)
    down = overlaps(fault.plane.down_dip, sizes_m[:, 1], fault.down_dip_m, fault.element_width_m)
    moments_nm = ((down.T * slips_m) @ along).ravel() * model.rigidity_pa * fault.element_area_m2
    if not moments_nm.any():
        raise InputError("none of its slip lies on this fault", "Check that it is a model of this earthquake")
    other = replace(
        model,
        time_windows=replace(model.time_windows, count=1),
        rakes_deg=(fault.plane.rake_deg,),
        moments_nm=moments_nm[None, :, None],
    )
    return Comparison(label, model, other, np.nan)


def checkerboard_model(model: SlipModel, square_elements: int) -> SlipModel:
    """Squares that slip or do not, at the fault's rake, with the model's moment and mean time history."""
    rows, columns = np.indices(model.fault.shape) // square_elements
    pattern = ((rows + columns) % 2 == 0).ravel() * model.rigidity_pa
    history = model.moments_nm.sum(axis=(1, 2))
    board = replace(
        model, moments_nm=np.einsum("w,e,r->wer", history, pattern, np.ones(len(model.rakes_deg)))
    )
    return replace(board, moments_nm=board.moments_nm * (model.m0_nm / board.m0_nm))


def recover_checkerboard(
    problem: SlipProblem, solution: SlipSolution, square_elements: int, progress: Progress = unwatched
) -> Comparison:
    """Invert a checkerboard's synthetics as the records were inverted.

    The noise is the real residual with its Fourier phases scrambled, scaled so that it takes the same share
    of the synthetics as of the real fit.
    """
    board, windows, fit = checkerboard_model(solution.model, square_elements), problem.windows, solution.fit
    clean = problem.synthetics(board)
    noise, random = np.zeros_like(clean), np.random.default_rng(0)
    for channel, length in enumerate(windows.lengths):
        if length:
            spectrum = fft.rfft((windows.samples - fit.synthetics)[channel, :length])
            phases = np.exp(2j * np.pi * random.random(spectrum.size))
            noise[channel, :length] = fft.irfft(spectrum * phases, length)
    clean_energy, fitted_energy = (windows.weighted_energy(t) for t in (clean, fit.synthetics))
    records = clean + noise * np.sqrt(clean_energy / fitted_energy)
    synthetic = replace(problem, windows=replace(windows, samples=records))
    trial = TrialSeries(solution.smoothing).solve(synthetic, board.rupture_velocity_m_s, None, progress)
    return Comparison("checkerboard", board, trial.model, 1 - trial.misfit)
