"""Figures of a slip model: on its fault, in time, and on the map."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.earth.geodesy import Origin, place_at
from asperity.engine.inversion.slip.asperities import find_asperities
from asperity.engine.inversion.slip.checks import Comparison
from asperity.engine.inversion.slip.model import SlipModel
from asperity.engine.inversion.slip.solve import SlipSolution, VelocityScan
from asperity.engine.rounding import round_up
from asperity.formats.gmt.figure import Figure
from asperity.formats.gmt.map_frame import MapFrame, draw_epicentre
from asperity.formats.gmt.page import axes, draw_beachballs, draw_texts, move_to, padded, paper
from asperity.formats.slip_units import SlipUnits

_PAGE_CM, _GAP_CM, _STRIP_CM = 16.0, 0.4, 4.7
_COLOURS = "white,255/237/160,254/178/76,240/59/32,128/0/38"
_PENS = ("1.2p,215/48/39", "1.2p,33/102/172,4_2", "1.2p,gray30,1_2")
_MOST_ARROWS = 26
_MOST_CHECKS = 40


def _palette(figure: Figure, most: float) -> None:
    figure.gmt(f"makecpt -C{_COLOURS} -T0/{most:.6g} -D")


def _colour_bar(figure: Figure, label: str, x_cm: float, height_cm: float, y_cm: float = 0) -> None:
    move_to(figure, x_cm, y_cm)
    points = min(8 / np.sqrt(height_cm / 15), 12)  # GMT shrinks the lettering of a short bar.
    fonts = f"--FONT_ANNOT_PRIMARY={points:.1f}p --FONT_LABEL={1.12 * points:.1f}p"
    figure.gmt(f'colorbar -Dx0/0+w{height_cm:.3g}c/0.3c -Baf -Bx+l"{label}" {fonts}')


@dataclass(frozen=True)
class _FaultPanel:
    """The fault seen from its hanging wall, at true proportions as far as the page allows."""

    model: SlipModel
    units: SlipUnits
    width_cm: float
    height_cm: float

    @classmethod
    def within(cls, model: SlipModel, width_cm: float, height_cm: float) -> "_FaultPanel":
        aspect = max(model.fault.width_m / model.fault.length_m, 0.15)
        width_cm = max(min(width_cm, height_cm / aspect), 0.3 * width_cm)
        return cls(model, SlipUnits.of(model), width_cm, min(width_cm * aspect, height_cm))

    @property
    def centres(self) -> Floats:
        return self.model.fault.offsets_m / self.units.distance.size

    def fill(self, figure: Figure, name: str, slip_m: Floats) -> None:
        fault, size_m = self.model.fault, self.units.distance.size
        first, last, top, bottom = np.array(fault.extent_m) / size_m
        half = np.array([fault.element_length_m, fault.element_width_m]) / (2 * size_m)
        rows = np.column_stack([self.centres - half, slip_m / self.units.slip.size, self.centres + half])
        table = figure.table(f"{name}.xyz", rows.tolist(), f"x y slip_{self.units.slip.name} x y")
        frame = axes((first, last), (bottom, top), self.width_cm, self.height_cm)
        figure.gmt(f"plot {table} {frame} -Sr+s -C -W0.1p+c")

    def finish(self, figure: Figure, sides: str, star_cm: float) -> None:
        unit = self.units.distance.name
        figure.gmt(f"plot {figure.table('hypocentre.xy', [(0, 0)])} -Sa{star_cm}c -G255/215/0 -W0.4p -N")
        figure.gmt(f'basemap -Bxaf+l"Along strike ({unit})" -Byaf+l"Down dip ({unit})" -B{sides}')

    def draw_contours(self, figure: Figure) -> None:
        fault, units = self.model.fault, self.units
        if min(fault.shape) > 2:
            x, y = fault.along_m / units.distance.size, fault.down_dip_m / units.distance.size
            grid = figure.grid("slip.nc", x, y, self.model.slip_m.reshape(fault.shape) / units.slip.size)
            step = round_up(self.model.peak_slip_m / units.slip.size / 7)
            figure.gmt(f"grdcontour {grid} -C{step:g} -Lp -S8 -W0.25p,gray35")

    def draw_arrows(self, figure: Figure) -> None:
        model, fault = self.model, self.model.fault
        every = -(-max(fault.shape) // _MOST_ARROWS)
        longest_cm = min(
            0.9 * every * min(self.width_cm / fault.along_count, self.height_cm / fault.down_count), 1
        )
        shares = model.slip_m / model.peak_slip_m
        drawn = (np.indices(fault.shape) % every == 0).all(axis=0).ravel() & (shares > 0.1)
        rakes = np.radians(model.element_rakes_deg)
        per_cm = (
            np.array([fault.length_m / self.width_cm, -fault.width_m / self.height_cm])
            / self.units.distance.size
        )
        halves = np.column_stack([np.cos(rakes), np.sin(rakes)]) * per_cm * longest_cm * shares[:, None] / 2
        if rows := np.column_stack([self.centres - halves, self.centres + halves])[drawn].tolist():
            table = figure.table("rakes.xy", rows, "tail and head of the hanging wall's slip")
            figure.gmt(f"plot {table} -Sv0.14c+e+s+a45+n0.35c/0.3 -Gblack -W0.5p")


def _line_panel(
    figure: Figure,
    name: str,
    lines: Sequence[tuple[Floats, Floats]],
    labels: tuple[str, str],
    options: Sequence[str],
) -> tuple[float, float]:
    """Curves that start from zero, in a panel of 5.2 by 3 cm. Returns its upper right corner."""
    x_range = (min(x[0] for x, _ in lines), max(x[-1] for x, _ in lines))
    top = 1.1 * max(y.max() for _, y in lines)
    for number, ((x, y), option) in enumerate(zip(lines, options, strict=False), start=1):
        table = figure.table(f"{name}{number}.xy", np.column_stack([x, y]).tolist(), ", ".join(labels))
        figure.gmt(f"plot {table} {axes(x_range, (0, top), 5.2, 3)} {option}")
    figure.gmt(f'basemap -Bxaf+l"{labels[0]}" -Byaf+l"{labels[1]}" -BWS')
    return x_range[1], top


def slip_figure(solution: SlipSolution, title: str) -> Figure:
    """Final slip with rakes and asperities, over the moment rate, slip velocities and the mechanism."""
    figure, model = Figure("slip", "Slip model"), solution.model
    panel = _FaultPanel.within(model, _PAGE_CM - 1.5, 10)
    units, asperities = panel.units, find_asperities(model)
    _palette(figure, model.peak_slip_m / units.slip.size)
    move_to(figure, 0, _STRIP_CM)
    panel.fill(figure, "cells", model.slip_m)
    panel.draw_contours(figure)
    panel.draw_arrows(figure)
    names = [
        (a.along_m / units.distance.size, a.down_dip_m / units.distance.size, a.name) for a in asperities
    ]
    draw_texts(figure, "asperities", names, "9p,Helvetica-Bold", "BL", "-Gwhite -W0.3p -D0.15c/0.15c")
    panel.finish(figure, "WSne", 0.5)
    _colour_bar(
        figure, f"Slip ({units.slip.name})", panel.width_cm + _GAP_CM, max(panel.height_cm, 3), _STRIP_CM
    )

    move_to(figure, 0, _STRIP_CM + max(panel.height_cm, 3))
    figure.gmt(f"plot {paper(_PAGE_CM, 2)} -T")
    facts = (
        f"Mw {model.mw:.2f}, M0 {model.m0_nm:.3g} N m, strike/dip/rake {model.mean_plane}, peak slip "
        f"{units.slip.text(model.peak_slip_m)}, front at {model.rupture_velocity_m_s / 1e3:g} km/s, "
        f"variance reduction {solution.fit.variance_reduction:.2f}"
    )
    draw_texts(figure, "title", [(0, 1.05, title)], "10p,Helvetica-Bold", "ML")
    draw_texts(figure, "facts", [(0, 0.5, facts)], "8p", "ML")

    move_to(figure, 0, 0)
    times_s, rates = model.moment_rate
    labels = (f"Time ({units.time.name})", f"Moment rate ({units.moment_rate.name})")
    curve = (times_s / units.time.size, rates / units.moment_rate.size)
    _line_panel(figure, "moment_rate", [curve], labels, ["-L+y0 -Ggray80 -W0.8p"])
    move_to(figure, 7, 0)
    peaks = [int(a.elements[0]) for a in asperities[: len(_PENS)]] or [int(model.slip_m.argmax())]
    curves = [(t / units.time.size, v / units.slip.size) for t, v in map(model.slip_velocity, peaks)]
    labels = (f"Time after the front ({units.time.name})", f"Slip velocity ({units.slip.name}/s)")
    right, top = _line_panel(figure, "slip_velocity", curves, labels, [f"-W{pen}" for pen in _PENS])
    for rank, (asperity, pen) in enumerate(zip(asperities, _PENS, strict=False)):
        key = [(right, top * (1 - 0.11 * rank), f"peak of {asperity.name}")]
        draw_texts(figure, f"key_{asperity.name}", key, f"7p,Helvetica,{pen.split(',')[1]}", "TR")
    move_to(figure, 13, 0)
    draw_beachballs(figure, "mechanism", [(1.5, 1.5, 0)], [model.tensor], 2.4, f"{paper(3, 3)} -Ggray30")
    return figure


def _panel_grid(figure: Figure, model: SlipModel, maps: Sequence[tuple[str, Floats]], most_m: float) -> None:
    """Titled slip maps on one colour scale, in rows."""
    fault = model.fault
    columns = min(
        len(maps), 2 if fault.length_m > 3 * fault.width_m or len(maps) < 5 else 3 + (len(maps) > 12)
    )
    panel, rows = _FaultPanel.within(model, _PAGE_CM / max(columns, 2) - _GAP_CM, 6), -(-len(maps) // columns)
    _palette(figure, most_m / panel.units.slip.size)
    for index, (heading, slip_m) in enumerate(maps):
        row, column = divmod(index, columns)
        move_to(figure, column * (panel.width_cm + _GAP_CM), (rows - 1 - row) * (panel.height_cm + 0.8))
        panel.fill(figure, f"cells{index + 1}", slip_m)
        panel.finish(figure, f"{'w' if column else 'W'}{'S' if index + columns >= len(maps) else 's'}ne", 0.3)
        corner = np.array(fault.extent_m)[[0, 2]] / panel.units.distance.size
        draw_texts(figure, f"heading{index + 1}", [(corner[0], corner[1], heading)], "7p", "BL", "-D0/0.17c")
    _colour_bar(
        figure,
        f"Slip ({panel.units.slip.name})",
        columns * (panel.width_cm + _GAP_CM),
        max(panel.height_cm, 3),
    )


def snapshots_figure(model: SlipModel) -> Figure:
    figure = Figure("snapshots", "Slip in each interval")
    edges_s = model.snapshot_edges_s(12)
    time = SlipUnits.of(model).time
    maps = [
        (f"{start_s / time.size:.4g} to {time.text(end_s, 4)}", model.slip_between_m(start_s, end_s))
        for start_s, end_s in pairwise(edges_s)
    ]
    _panel_grid(figure, model, maps, max(slip_m.max() for _, slip_m in maps))
    return figure


def checks_figure(model: SlipModel, comparisons: Sequence[Comparison]) -> Figure:
    """The solution, then each check with the correlation r of its slip. The least alike are kept if many."""
    figure, maps = Figure("checks", "Checks of the slip model"), [("solution", model.slip_m)]
    kept = sorted(comparisons, key=lambda check: check.correlation)[:_MOST_CHECKS]
    for check in filter(kept.__contains__, comparisons):
        if not np.array_equal(check.reference.slip_m, model.slip_m):
            maps.append((f"{check.label}, as put in", check.reference.slip_m))
        maps.append((f"{check.label[:32]}: r = {check.correlation:.2f}", check.model.slip_m))
    _panel_grid(figure, model, maps, max(slip_m.max() for _, slip_m in maps))
    return figure


def choices_figure(solution: SlipSolution, scan: VelocityScan | None) -> Figure:
    """Variance reduction against the front's speed, and ABIC against smoothing, with the values used."""
    figure, panels = Figure("choices", "Rupture velocity and smoothing"), []
    if scan:
        speeds_km_s, used = scan.velocities_m_s / 1e3, solution.model.rupture_velocity_m_s / 1e3
        panels.append(
            (speeds_km_s, scan.variance_reductions, used, "Rupture velocity (km/s)", "Variance reduction")
        )
    if curve := solution.curve:
        logs, used = np.log10([trial.smoothing for trial in curve.trials]), np.log10(solution.smoothing)
        panels.append(
            (logs, curve.abic - curve.abic.min(), used, "log@-10@- smoothing", "ABIC above its least")
        )
    for index, (x, y, used, x_label, y_label) in enumerate(panels):
        move_to(figure, 8.3 * index, 0)
        y_range = padded(y, 0.1, 0.005)
        frame = axes(padded([*x, used], 0.06, 0.05), y_range, 6.2, 4.4)
        mark = figure.table(f"used{index + 1}.xy", [(used, end) for end in y_range])
        table = figure.table(f"curve{index + 1}.xy", np.column_stack([x, y]).tolist())
        figure.gmt(f"plot {mark} {frame} -W0.7p,215/48/39,4_2")
        figure.gmt(f"plot {table} -W0.8p")
        figure.gmt(f'plot {table} -Sc0.14c -Gblack -Bxaf+l"{x_label}" -Byaf+l"{y_label}" -BWSne')
    return figure


def map_figure(model: SlipModel, origin: Origin) -> Figure:
    """The fault's projection on the surface, with its top edge drawn thick."""
    figure, fault, units = Figure("slipmap", "Slip on the map"), model.fault, SlipUnits.of(model)
    corners = [place_at(origin, north_m, east_m) for north_m, east_m, _ in fault.corners_ned_m]
    frame = MapFrame.around(corners, 12, centre=origin, least_span_m=fault.length_m)
    _palette(figure, model.peak_slip_m / units.slip.size)
    move_to(figure, 0, 0)
    frame.draw_land(figure)
    around_m = (
        np.array([[-1, 1, 1, -1], [-1, -1, 1, 1]]).T * (fault.element_length_m, fault.element_width_m) / 2
    )
    cells_km = (
        fault.position_ned_m(*np.moveaxis(fault.offsets_m[:, None] + around_m, -1, 0))[..., 1::-1] / 1e3
    )
    cells = (
        (f"-Z{model.slip_m[e] / units.slip.size:.5g}", cells_km[e].tolist()) for e in model.slip_m.argsort()
    )
    figure.gmt(
        f"plot {figure.segments('cells.xy', cells, 'east_km north_km')} {frame.in_kilometres} -C -L -t15"
    )
    outline_km = (fault.corners_ned_m[:, 1::-1] / 1e3).tolist()
    figure.gmt(f"plot {figure.table('outline.xy', outline_km)} -L -W0.5p")
    figure.gmt(f"plot {figure.table('top.xy', outline_km[:2])} -W1.8p")
    figure.gmt(f"plot {frame.in_degrees} -T")
    draw_epicentre(figure, origin)
    frame.draw_frame(figure)
    _colour_bar(figure, f"Slip ({units.slip.name})", frame.width_cm + _GAP_CM, 5)
    return figure
