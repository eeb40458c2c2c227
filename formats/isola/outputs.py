"""ISOLA's result files: corrNN.dat and inv1.dat to inv3.dat, with ISOLA's own magnitude and basis."""

from collections.abc import Iterator, Sequence
from itertools import accumulate

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.inversion.point.search import CorrelationMap
from asperity.engine.inversion.point.solution import PointSolution, Subevent
from asperity.engine.source.tensor import MomentTensor
from asperity.formats.isola.controls import DATA_VARIANCE_M2

ELEMENTARY = np.array(
    [
        [0, 0, 0, 1, 0, 0],
        [0, 0, 0, 0, 1, 0],
        [0, 0, 0, 0, 0, -1],
        [-1, 0, 1, 0, 0, 0],
        [0, -1, 1, 0, 0, 0],
        [1, 1, 1, 0, 0, 0],
    ],
    dtype=np.float64,
)
"""The tensors that a1 to a6 multiply, as xx, yy, zz, xy, xz, yz."""


def _magnitude(tensor: MomentTensor) -> float:
    """0.033 above the standard Mw."""
    return float(2 / 3 * np.log10(tensor.m0_nm or 1.0) - 6.0333)


def _planes(tensor: MomentTensor) -> str:
    return "".join(f"{int(angle):6}" for plane in tensor.planes for angle in vars(plane).values())


def _axes(tensor: MomentTensor) -> str:
    axes = tensor.axes
    return "".join(f"{int(axes[name].azimuth_deg):6}{int(axes[name].plunge_deg):6}" for name in "PTB")


def correlation_text(diagram: CorrelationMap, times_s: Floats) -> str:
    lines = ["", "source, shift (s), correlation, two planes, DC %, VOL %, misfit, moment (N m)"]
    for point, shift in np.ndindex(diagram.explained.shape):
        tensor = MomentTensor(diagram.tensors_nm[point, shift])
        correlation = diagram.correlation[point, shift]
        shares = f"{diagram.dc_percent[point, shift]:8.2f}{tensor.iso_percent:8.2f}"
        sizes = f"{1 - correlation**2:13.5e}{tensor.m0_nm:13.5e}"
        lines.append(f"{point + 1:6}{times_s[shift]:12.4f}{correlation:9.4f}{_planes(tensor)}{shares}{sizes}")
    return "\n".join(lines) + "\n"


def _best_per_source(diagram: CorrelationMap, shifts: Sequence[int]) -> Iterator[str]:
    for point, column in enumerate(diagram.best_shifts()):
        tensor = MomentTensor(diagram.tensors_nm[point, column])
        fit = f"{diagram.correlation[point, column]:11.6f}{tensor.m0_nm:14.5e}{tensor.dc_percent:9.3f}"
        yield f"{point + 1:6}{shifts[column]:8}{fit}{_planes(tensor)}"


def _resolution(subevent: Subevent, gram: Floats, unknowns: int) -> Iterator[str]:
    """From the weighted elementary seismograms' products, as a least-squares fit of a1 to a5 or a6."""
    reduced = ELEMENTARY[:unknowns] @ gram @ ELEMENTARY[:unknowns].T
    smallest, *_, largest = np.sqrt(np.maximum(np.linalg.eigvalsh(reduced), np.finfo(float).tiny))
    deviations = np.sqrt(DATA_VARIANCE_M2 * np.abs(np.diag(np.linalg.pinv(reduced))))
    coefficients = np.linalg.solve(ELEMENTARY.T, subevent.tensor.ned_nm)
    yield " SINGULAR values (smallest, largest, condition number)"
    yield f"{smallest:15.6e}{largest:15.6e}{largest / smallest:15.6g}"
    yield " Coefficients of the elementary mechanisms, a1 to a6 (N m), and their standard deviations"
    for values in coefficients, np.pad(deviations, (0, 6 - unknowns)):
        yield "".join(f"{value:15.6e}" for value in values)


def inv1_text(solution: PointSolution, dt_s: float, grams: Sequence[Floats], unknowns: int) -> str:
    """`dt_s` is the step that shifts are counted in. `grams` are each subevent's, for xx to yz."""
    shifts, lines = [round(time_s / dt_s) for time_s in solution.times_s.tolist()], []
    for number, (one, diagram, gram) in enumerate(
        zip(solution.subevents, solution.maps, grams, strict=True), 1
    ):
        tensor, axes = one.tensor, one.tensor.axes
        lines += [
            f" All trial positions and shifts for subevent # {number}",
            " (isour = source position, ishift * dt = time shift)",
            " isour, ishift, corr, moment, DC%, str, dip, rak, str, dip, rak",
            *_best_per_source(diagram, shifts),
            "",
            f" Selected source position for subevent # {number}",
            f" isour,ishift {one.point + 1:11} {round(one.time_s / dt_s):11}",
            "",
            *_resolution(one, gram, unknowns),
            "",
            f" moment (Nm): {tensor.m0_nm:.6e}",
            f" moment magnitude: {_magnitude(tensor):.3f}",
            f" VOL % : {tensor.iso_percent:.1f}",
            f" DC % : {tensor.dc_percent:.1f}",
            f" CLVD % : {tensor.clvd_percent:.1f}",
            *(
                " strike,dip,rake: {} {} {}".format(*map(int, vars(plane).values()))
                for plane in tensor.planes
            ),
            *(
                f" {n}-axis azimuth and plunge: {int(axes[n].azimuth_deg)} {int(axes[n].plunge_deg)}"
                for n in "PTB"
            ),
            "",
            f" varred= {one.variance_reduction:.6f}",
            " " + "=" * 60,
        ]
    return "\n".join(lines) + "\n"


def _tensors(solution: PointSolution, summed: bool) -> Iterator[tuple[Subevent, MomentTensor]]:
    tensors = [one.tensor for one in solution.subevents]
    return zip(solution.subevents, accumulate(tensors) if summed else tensors, strict=True)


def inv2_text(solution: PointSolution, *, summed: bool = False) -> str:
    """With `summed` it is inv2c.dat: the running sum, with its magnitude."""
    return "".join(
        f"{one.point + 1:6}{one.time_s:12.4f}{tensor.m0_nm:14.5e}{f'{_magnitude(tensor):7.2f}' * summed}"
        f"{_planes(tensor)}{_axes(tensor)}{tensor.dc_percent:8.1f}{one.variance_reduction:10.4f}\n"
        for one, tensor in _tensors(solution, summed)
    )


def inv3_text(solution: PointSolution, dt_s: float, *, summed: bool = False) -> str:
    lines = []
    for one, tensor in _tensors(solution, summed):
        exponent = tensor.exponent
        components = "".join(
            f"{value / 10.0**exponent:10.5f}e{exponent:+03}" for value in tensor.spherical_nm
        )
        lines.append(f"{one.point + 1:6}{round(one.time_s / dt_s):8}{components}\n")
    return "".join(lines)
