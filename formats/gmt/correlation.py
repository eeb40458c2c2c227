"""The correlation diagram of a subevent, and under it the chosen trial source against time."""

import numpy as np

from asperity.engine.arrays import Floats, Indices
from asperity.engine.inversion.point.solution import PointSolution
from asperity.engine.rounding import round_up
from asperity.engine.source.tensor import MomentTensor
from asperity.formats.gmt.figure import Figure
from asperity.formats.gmt.page import axes, draw_beachballs, draw_texts, move_to, padded

_WIDTH_CM, _LOWER_CM, _BALL_CM = 14.0, 3.2, 0.36


def _bordered(axis: Floats) -> tuple[Floats, tuple[float, float]]:
    """An even axis with a node more at each end, and the range that its own cells cover."""
    step = float(axis[1] - axis[0]) if axis.size > 1 else 1.0
    return axis[0] + step * np.arange(-1, axis.size + 1), (axis[0] - step / 2, axis[-1] + step / 2)


def _thinned(count: int, through: int, length_cm: float) -> Indices:
    """Evenly spaced indices, one of them `through`, far enough apart for beachballs."""
    stride = int(np.ceil(1.7 * _BALL_CM * count / length_cm))
    return np.arange(through % stride, count, stride)


def _rows(solution: PointSolution) -> tuple[Floats, str]:
    """Depths where the sources are an even column, and otherwise their numbers."""
    points, steps_m = solution.points, np.diff(solution.points.depth_m)
    column = np.ptp(points.ned_m[:, :2], axis=0).max() == 0
    if column and steps_m.size and steps_m[0] > 0 and np.allclose(steps_m, steps_m[0]):
        return points.depth_m / 1e3, '-Byaf+l"Depth (km)"'
    return np.arange(1.0, len(points) + 1), f'-Bya{max(round_up(len(points) / 13), 1):g}+l"Trial source"'


def correlation_figure(solution: PointSolution, index: int, least_dc_percent: float = 0.0) -> Figure:
    """For subevent `index`, counted from 0. Beachballs below the DC threshold are left out."""
    figure = Figure(f"correlation{index + 1}", f"Correlation diagram of subevent {index + 1}")
    diagram, subevent, times_s = solution.maps[index], solution.subevents[index], solution.times_s
    point, shift = subevent.point, solution.shift_of(subevent)
    levels, level_axis = _rows(solution)
    (x, x_range), (y, y_range) = _bordered(times_s), _bordered(levels)
    height_cm = float(np.clip(0.65 * levels.size, 4, 16.5))
    values = np.where(diagram.allowed, diagram.correlation, np.nan)
    grid = figure.grid("grid.nc", x, y, np.pad(values, 1, mode="edge"))
    top = max(np.ceil(10 * diagram.correlation.max()) / 10, 0.1)

    def draw_cells(
        name: str, cells: list[tuple[int, int]], heights: list[float], size_cm: float, pen: str
    ) -> None:
        places = (
            (times_s[c[1]], height, diagram.dc_percent[c]) for c, height in zip(cells, heights, strict=True)
        )
        tensors = (MomentTensor(diagram.tensors_nm[cell]) for cell in cells)
        draw_beachballs(figure, name, places, tensors, size_cm, f"-C{dc_colours} -L{pen}")

    dc_colours = f"{figure.name}_dc.cpt"
    figure.tables[dc_colours] = (
        "0 255/225/120 50 245/140/50\n50 245/140/50 100 165/0/38\nB 255/225/120\nF 165/0/38\n"
    )
    colours = f"{figure.name}_correlation.cpt"
    figure.tables[colours] = (
        f"0 white {0.6 * top:g} 198/219/239\n{0.6 * top:g} 198/219/239 {top:g} 49/120/189\n"
        "F 49/120/189\nN gray80\n"
    )
    move_to(figure, 0, _LOWER_CM + 0.5)
    figure.gmt(f"grdimage {grid} {axes(x_range, y_range[::-1], _WIDTH_CM, height_cm)} -C{colours} -nn -E200")
    if min(values.shape) > 2:
        figure.gmt(f"grdcontour {grid} -C0.1 -W0.25p,gray35")
    shifts = _thinned(times_s.size, shift, _WIDTH_CM)
    cells = [(int(p), int(s)) for p in _thinned(levels.size, point, height_cm) for s in shifts]
    pure = [cell for cell in cells if diagram.allowed[cell] and diagram.dc_percent[cell] >= least_dc_percent]
    draw_cells("cells", pure, [levels[p] for p, _ in pure], _BALL_CM, "0.15p")
    draw_cells("chosen", [(point, shift)], [levels[point]], 2.2 * _BALL_CM, "1p")
    if (best := diagram.best()) != (point, shift):
        figure.gmt(
            f"plot {figure.table('maximum.xy', [(times_s[best[1]], levels[best[0]])])} -Ss0.75c -W1p -N"
        )
    figure.gmt(f"basemap -Bxaf {level_axis} -BWsrt")
    figure.gmt(f'colorbar -C{colours} -Dx{_WIDTH_CM + 0.5}c/0+w{height_cm:g}c/0.3c -Bxaf+l"Correlation"')
    title = f"Subevent {index + 1}: source {point + 1} at {times_s[shift]:.4g} s"
    title += (
        f", correlation {diagram.correlation[point, shift]:.2f}, DC {diagram.dc_percent[point, shift]:.0f} %"
    )
    title += " (the square marks the maximum)" * (best != (point, shift))
    draw_texts(figure, "title", [(x_range[0], y_range[0], title)], "10p,Helvetica-Bold", "BL", "-D0/0.35c")

    move_to(figure, 0, 0)
    curve = diagram.correlation[point]
    table = figure.table("source.xy", zip(times_s, curve, strict=True), "time_s correlation")
    frame = axes(x_range, padded(curve, 0.2, 0.02), _WIDTH_CM, _LOWER_CM)
    figure.gmt(f'plot {table} {frame} -W0.7p -Bxaf+l"Time after the origin (s)" -Byaf+l"Correlation" -BWSrt')
    draw_cells("source", [(point, int(s)) for s in shifts], curve[shifts].tolist(), _BALL_CM, "0.15p")
    draw_cells("source_chosen", [(point, shift)], [curve[shift]], 1.7 * _BALL_CM, "1p")
    figure.gmt(f'colorbar -C{dc_colours} -Dx{_WIDTH_CM + 0.5}c/0+w{_LOWER_CM}c/0.3c -Bxa50f10+l"DC (%)"')
    return figure
