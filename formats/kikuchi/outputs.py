"""fort.16, 26, 36, 37 and 46, in the original's layouts and definitions.

Moments are in 1e18 N m, M0 = (e1 - e3) / 2, and a time is an onset, counted from the start of the window.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.earth.geodesy import signed_deg
from asperity.engine.inversion.body_waves.retune import Retuning
from asperity.engine.inversion.point.mechanisms import Mode
from asperity.engine.inversion.point.solution import PointSolution
from asperity.engine.inversion.slip.model import SlipModel
from asperity.engine.inversion.slip.solve import SlipSolution
from asperity.engine.inversion.windows import Windows
from asperity.engine.source.pulses import Pulse
from asperity.engine.source.tensor import MomentTensor, NodalPlane, moment_magnitude
from asperity.engine.source.trial_grid import TrialGrid
from asperity.formats.kikuchi.controls import MODES, SHAPES
from asperity.formats.kikuchi.free_format import MOMENT_UNIT_NM
from asperity.formats.kikuchi.records import G_PER_SPREADING_M, LegacyRecord, codes_of

ELEMENTS = np.array(
    [
        [0, 0, 0, 1, 0, 0],
        [1, -1, 0, 0, 0, 0],
        [0, 0, 0, 0, 0, 1],
        [0, 0, 0, 0, 1, 0],
        [-1, 0, 1, 0, 0, 0],
        [1, 1, 1, 0, 0, 0],
    ],
    dtype=np.float64,
)
"""The original's six elementary tensors, as Mxx, Myy, Mzz, Mxy, Mxz, Myz."""

_ELEMENT_COUNTS = {"full": 6, "vertical_plane": 4, "strike_slip": 2}
_STEEP_DEG = 75


@dataclass(frozen=True, eq=False)
class Run:
    """What every result file repeats."""

    title: str
    structure_title: str
    records: Sequence[LegacyRecord]
    windows: Windows
    grid: TrialGrid

    @property
    def start_s(self) -> float:
        return float(self.windows.start_s[0])

    @property
    def sample_count(self) -> int:
        return int(self.windows.samples.shape[1])

    @property
    def shift(self) -> int:
        """Idly."""
        return round(self.start_s / self.records[0].dt_s)

    def place_km(self, point: int) -> tuple[float, float, float]:
        """r, phi and y."""
        return self.grid.out_m[point] / 1e3, self.grid.azimuth_deg[point], self.grid.down_dip_m[point] / 1e3

    def text(self, lines: Sequence[str]) -> str:
        table = [" Stn          Inst Mode Comp   Az     B.Az   Del    p      G      fc    shift"]
        for record, weight in zip(self.records, self.windows.weights, strict=True):
            ray = record.ray
            angles = (
                180 - (180 - ray.azimuth_deg) % 360,
                180 - (180 - ray.back_azimuth_deg) % 360,
                ray.distance_deg,
            )
            numbers = f"{_row(codes_of(ray), '5d')}{_row(angles, '7.1f')}{ray.slowness_s_m * 1e3:8.3f}"
            ends = _row((ray.spreading_per_m * G_PER_SPREADING_M, weight), "7.2f")
            ends += _row([record.arrival_sample + self.shift], "6d")
            table += [f"{record.name:12.12}{numbers}{ends}"] if weight else []
        return "\n".join([f" {self.title}", f" {self.structure_title}", *lines, *table]) + "\n"


def _row(values: Sequence[float] | Floats, form: str) -> str:
    """Fortran's columns, but a number that fills its column still gets a blank before it."""
    return "".join(cell if (cell := format(value, form)).startswith(" ") else f" {cell}" for value in values)


def _times_of(pulse: Pulse) -> tuple[int, float, float]:
    """MS, T1 and T2. A fitted pulse is given as the triangle with the same onset and centroid."""
    if pulse.shape == "fitted":
        return SHAPES.index("triangle"), pulse.centroid_s, 2 * pulse.centroid_s
    return (
        SHAPES.index(pulse.shape),
        pulse.rise_s,
        pulse.duration_s - (pulse.shape != "triangle") * pulse.rise_s,
    )


def _plane_of(tensor: MomentTensor, azimuth_deg: float) -> NodalPlane:
    """The flatter, or of two steep planes the one that runs along the trial sources."""
    if all(plane.dip_deg > _STEEP_DEG for plane in tensor.planes):
        return max(tensor.planes, key=lambda plane: abs(np.cos(np.radians(plane.strike_deg - azimuth_deg))))
    return min(tensor.planes, key=lambda plane: plane.dip_deg)


def _described(tensor_nm: Floats, azimuth_deg: float, mode: Mode = "deviatoric") -> Floats:
    """M0, the part that is no double couple (for a full tensor, the isotropic part), strike, dip and rake."""
    tensor = MomentTensor(tensor_nm / MOMENT_UNIT_NM)
    least, _, most = np.linalg.eigvalsh(tensor.matrix_nm)
    rest = tensor.ned_nm[:3].mean() if mode == "full" else -(most + least) / 2
    return np.array(
        [(most - least) / 2, round(rest, 6) + 0.0, *vars(_plane_of(tensor, azimuth_deg)).values()]
    )


def _convergence(solution: PointSolution) -> list[str]:
    """The misfits that the search of the first pass promised."""
    lines, promised, left = [], 1.0, 1.0
    for number, (diagram, step) in enumerate(zip(solution.maps, solution.steps, strict=False), start=1):
        promised, left = promised - left * diagram.explained[step.point, step.shift], step.misfit
        lines.append(f"{number:9d}{promised:8.4f}  " + "=" * round(promised * 50 + 1))
    return lines


def _one_sigma_on(solution: PointSolution, gram: Floats, mode: Mode) -> Floats:
    """The summed tensor with every coefficient moved one standard deviation away from zero."""
    windows, elements = solution.fit.windows, ELEMENTS[: _ELEMENT_COUNTS.get(mode, 5)]
    freedom = max(windows.lengths[windows.weights > 0].sum() - len(elements) * len(solution.subevents), 1)
    variance = windows.weighted_energy(windows.samples - solution.fit.synthetics) / freedom
    sigmas = np.sqrt(variance * np.abs(np.diag(np.linalg.pinv(elements @ gram @ elements.T))))
    coefficients = np.linalg.lstsq(elements.T, solution.tensor.ned_nm, rcond=None)[0]
    return np.asarray((coefficients + np.copysign(sigmas, coefficients)) @ elements)


def fort16_text(
    run: Run,
    solution: PointSolution,
    pulse: Pulse,
    gram: Floats,
    mode: Mode,
    speed_km_s: float,
    latest_s: Sequence[float],
) -> str:
    """If the tensors were fitted together afterwards, that is one more step."""
    grid, count, (shape, *corners_s) = run.grid, len(solution.subevents), _times_of(pulse)
    spans_s = [latest_s[min(i, len(latest_s) - 1)] - run.start_s for i in range(count)]
    rest = "Isotrpc" if mode == "full" else "non.DC "
    kind = MODES.index(mode) if mode in MODES else 1
    lines = [
        "   NT    DT     H0    Dip    Ne Type Shift",
        f"{run.sample_count:6d}{run.windows.dt_s:6.3f}"
        + _row((grid.hypocentre_depth_m / 1e3, grid.dip_deg), "7.1f")
        + _row((count, kind, run.shift), "5d"),
        f" Time Function : (Type,T1,T2) = {shape} {_row(corners_s, '6.1f')}",
        f" Grid-search extent: V max = {speed_km_s:6.1f}",
        f" Time span at each iteration = {_row(spans_s, '6.1f')}",
        f"  # Time Location(r,phi,Y-axis)  Moment {rest} Strike  Dip   Slip  Error",
    ]
    rows = [
        (step.point, solution.times_s[step.shift], step.tensor_nm, step.misfit) for step in solution.steps
    ]
    misfit = 1 - solution.fit.variance_reduction
    final = [(one.point, one.time_s, one.tensor.ned_nm, misfit) for one in solution.subevents]
    rows += (
        [] if all(np.array_equal(a[2], b[2]) for a, b in zip(rows[-count:], final, strict=True)) else final
    )
    for i, (point, time_s, tensor_nm, left) in enumerate(rows):
        lines += [] if i % count else [f"Step : {i // count + 1:2d}"]
        values = _described(tensor_nm, grid.azimuth_deg[point], mode)
        onset_s = time_s - pulse.centroid_s - run.start_s
        place = f"{i % count + 1:4d}{_row([onset_s], '6.1f')}{_row(run.place_km(point), '7.1f')}"
        lines.append(f"{place}{_row(values[:2], '9.3f')}{_row(values[2:], '7.1f')}{left:8.4f}")
    total = _described(solution.tensor.ned_nm, grid.azimuth_deg[0], mode)
    change = _described(_one_sigma_on(solution, gram, mode), grid.azimuth_deg[0], mode) - total
    change[2:] = signed_deg(change[2:])
    lines += ["< Convergence > ", *_convergence(solution)]
    for label, values in (("Total", total), ("standard-deviation", change)):
        lines.append(f"{'':10}{label:21}{_row(values[:2], '8.2f')}{_row(values[2:], '8.1f')}")
    return run.text([*lines, f" Mw = {moment_magnitude(total[0] * MOMENT_UNIT_NM):7.2f}"])


def fort26_text(run: Run, retuning: Retuning) -> str:
    grid, sums = run.grid, dict[int, float]()
    sizes = f"{run.sample_count:5d}{_row((run.windows.dt_s, grid.hypocentre_depth_m / 1e3), '7.2f')}"
    lines = [
        "",
        "   nt    dt   h0    Ne  dip   f0",
        f"{sizes}{_row([len(retuning.episodes)], '3d')}{grid.dip_deg:6.1f}",
    ]
    for episode, moment in zip(retuning.episodes, retuning.moments_nm / MOMENT_UNIT_NM, strict=True):
        angles = _described(episode.mechanism.ned_nm * MOMENT_UNIT_NM, grid.azimuth_deg[episode.point])[2:]
        shape, *corners_s = _times_of(episode.pulse)
        lines.append(
            f"{episode.group:2d}{_row([episode.onset_s - run.start_s], '7.2f')}"
            f"{_row(run.place_km(episode.point), '8.2f')}"
            f"{_row([moment], '9.3f')}{_row(angles, '8.2f')}{shape:2d}{_row(corners_s, '6.2f')}"
        )
        sums[episode.group] = sums.get(episode.group, 0.0) + moment
    lines += ["  group   Moment", *(f"{group:5d}{_row([moment], '8.2f')}" for group, moment in sums.items())]
    total = _described(retuning.solution.tensor.ned_nm, grid.azimuth_deg[0])
    lines += [
        "",
        " Total moment",
        f" Mo+-Dm strike dip slip :{_row(total[:2], '8.2f')}{_row(total[2:], '8.1f')}",
    ]
    return run.text([*lines, "", f"Error = {retuning.promised_misfit:8.4f}", ""])


def fort36_text(run: Run, solution: PointSolution, pulse: Pulse, plane: NodalPlane) -> str:
    shape, *corners_s = _times_of(pulse)
    angles = _row((*vars(plane).values(), run.grid.hypocentre_depth_m / 1e3), "7.1f")
    lines = [
        "   nt   dt    strike  dip   slip   h0      Ne  Shift",
        f"{run.sample_count:5d}{run.windows.dt_s:6.2f}{angles}"
        + _row((len(solution.subevents), run.shift), "5d"),
        f" Time function :(Type T1 T2)={shape:3d}{_row(corners_s, '7.2f')}",
        " Step    Time   X    Y  Slip-angle  Moment",
    ]
    for number, one in enumerate(solution.subevents, start=1):
        out_km, _, down_km = run.place_km(one.point)
        values = (one.time_s - pulse.centroid_s - run.start_s, out_km, down_km, plane.rake_deg)
        lines.append(f"{number:5d}{_row(values, '7.1f')}{_row([one.tensor.m0_nm / MOMENT_UNIT_NM], '10.3f')}")
    lines.append(f"-- Total seismic moment -- {solution.tensor.m0_nm / MOMENT_UNIT_NM:8.2f}")
    return run.text([*lines, " < Convergence >", *_convergence(solution)])


def _exponential(value: float, digits: int) -> str:
    """Fortran's E format, whose mantissa is below 1."""
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return f"0.{mantissa.replace('.', '')}e{int(exponent) + (value > 0):+03d}"


def fort37_text(run: Run, solution: SlipSolution) -> str:
    model, fault = solution.model, solution.model.fault
    offsets_km = fault.offsets_m / 1e3
    onsets_s = model.pulse_times_s - model.time_windows.half_duration_s - run.start_s
    sizes = f"{run.sample_count:5d}{_row((run.windows.dt_s, fault.hypocentre_depth_m / 1e3), '7.2f')}"
    lines = [
        "",
        "   nt    dt   h0    Ne   beta0",
        f"{sizes}{_row([model.moments_nm.size], '5d')}{_row([solution.smoothing], '7.2f')}",
    ]
    lines += ["", "< Subevent sequence >", "     time     x       y  Slip-angle   Mo"]
    elements = np.arange(fault.element_count).reshape(fault.shape)
    for row, rake, column, window in np.ndindex(
        fault.down_count, len(model.rakes_deg), fault.along_count, len(onsets_s)
    ):
        element = elements[row, column]
        place = _row((*offsets_km[element], model.rakes_deg[rake]), "8.2f")
        moment = _exponential(abs(float(model.moments_nm[window, element, rake])), 3)
        lines.append(f"{onsets_s[window, element]:8.1f}{place}   {moment}")
    nodes = np.column_stack([offsets_km, model.element_moments_nm / MOMENT_UNIT_NM, _rakes_deg(model)])
    lines += [" X   Y   Mo   Rake", *(_row(nodes[element], "10.2f") for element in elements.T.ravel())]
    lines.append(
        f"Mo [Nm], Mw, rake =   {_exponential(model.m0_nm, 4)}"
        + _row((model.mw, model.mean_plane.rake_deg), "7.2f")
    )
    return run.text([*lines, "", f"Error = {1 - solution.fit.variance_reduction:8.4f}", ""])


def _rakes_deg(model: SlipModel) -> Floats:
    return np.where(model.element_moments_nm > 0, model.element_rakes_deg, 0.0)


def fort46_text(model: SlipModel) -> str:
    """Slip with a border of zeros. Here y is positive up dip."""
    fault = model.fault
    slip_m, rakes_deg = (
        np.pad(values.reshape(fault.shape), 1) for values in (model.slip_m, _rakes_deg(model))
    )
    along_km = (fault.along_m[0] + fault.element_length_m * np.arange(-1, fault.along_count + 1)) / 1e3
    down_km = (fault.down_dip_m[0] + fault.element_width_m * np.arange(-1, fault.down_count + 1)) / 1e3
    lines = [f"{slip_m.size:5d}", _row((fault.plane.strike_deg, fault.plane.dip_deg), "9.3f")]
    for column, x_km in enumerate(along_km):
        for row in reversed(range(down_km.size)):
            lines.append(
                _row((x_km, 0.0 - down_km[row], slip_m[row, column], rakes_deg[row, column], 0.0), "8.2f")
            )
    return "\n".join(lines) + "\n"
