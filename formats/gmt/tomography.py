"""Figures of a tomography study: slices and sections, the events and their gaps, 1-D models and residuals."""

from collections.abc import Mapping, Sequence

import numpy as np

from asperity.engine.arrays import Floats, Mask
from asperity.engine.earth.geodesy import Place
from asperity.engine.rounding import round_up
from asperity.engine.tomography.arrivals import Misfit
from asperity.engine.tomography.profile import PHASE_NAMES, Profile
from asperity.engine.tomography.scenes import Cut, Scale
from asperity.formats.gmt.figure import Figure
from asperity.formats.gmt.map_frame import MapFrame
from asperity.formats.gmt.page import axes, draw_texts, move_to, padded, paper

_PAGE_CM, _WIDEST_PANEL_CM, _GAP_CM, _TITLE_CM = 19.0, 8.5, 0.3, 0.6
_SAMPLES = 160
_PENS = ("0.8p,gray40,-", "1.4p,black", "1p,215/48/39", "1p,26/152/80", "1p,33/102/172", "1p,152/78/163")
_RED_TO_BLUE = "178/24/43,239/138/98,white,103/169/207,33/102/172"
_LIGHT_TO_DARK = "255/255/217,127/205/187,29/145/192,8/29/88"


def _plot(figure: Figure, name: str, rows: Floats, style: str) -> None:
    if len(rows):
        figure.gmt(f"plot {figure.table(f'{name}.xy', rows.tolist())} {style}")


def _heading(figure: Figure, name: str, text: str, width_cm: float, height_cm: float) -> None:
    draw_texts(figure, name, [(0, height_cm + 0.12, text)], "8p", "BL", paper(width_cm, height_cm))


def _set_colours(figure: Figure, scale: Scale) -> None:
    colours = _RED_TO_BLUE if scale.is_diverging else _LIGHT_TO_DARK
    low, high = sorted((scale.red, scale.blue))
    flip = " -I" if scale.is_diverging and scale.red > scale.blue else ""
    figure.gmt(f"makecpt -C{colours} -T{low:.6g}/{high:.6g} -Z -D{flip} --COLOR_NAN=215")


def _draw_cut(
    figure: Figure, name: str, cut: Cut, centre: Place, size_cm: tuple[float, float], sides: str
) -> None:
    across_km, up_km = (np.linspace(min(ends), max(ends), _SAMPLES) for ends in (cut.across_km, cut.up_km))
    grid = figure.grid(f"{name}.nc", across_km, up_km, cut.values_at(across_km, up_km))
    panel = axes(cut.across_km, cut.up_km, *size_cm)
    figure.gmt(f"grdimage {grid} {panel} -C -nn")
    map_frame = MapFrame(centre, cut.across_km, cut.up_km, size_cm[0])
    if not cut.is_section and map_frame.span_km > 20:
        figure.gmt(f"coast {map_frame.in_degrees} -Di -W0.4p,gray20")
    if cut.true_events_km is not None and cut.events_km.size:
        pairs = np.stack([cut.events_km, cut.true_events_km], axis=1).tolist()
        table = figure.segments(f"{name}_mislocations.xy", [("", pair) for pair in pairs])
        figure.gmt(f"plot {table} {panel} -W0.35p")
    _plot(figure, f"{name}_events", cut.events_km, f"{panel} -Sc0.06c -Gblack")
    _plot(figure, f"{name}_stations", cut.stations_km, f"{panel} -St0.1c -Gwhite -W0.2p")
    x_label, y_label = ("Distance", "Depth") if cut.is_section else ("East", "North")
    x_step, y_step = (
        round_up(np.ptp(km) / (int(cm) + 1)) for km, cm in zip((across_km, up_km), size_cm, strict=True)
    )
    ticks = f'-Bxa{x_step:g}+l"{x_label} (km)" -Bya{y_step:g}+l"{y_label} (km)"'
    figure.gmt(f"basemap {panel} {ticks} -B{sides}tr")
    _heading(figure, f"{name}_title", cut.title, *size_cm)


def cuts_figure(name: str, title: str, rows: Sequence[Sequence[Cut]], centre: Place) -> Figure:
    """A grid of cuts. Those in a row share a colour scale; grey is where no rays pass."""
    figure, y_cm = Figure(name, title), 0.0
    width_cm = min(_PAGE_CM / max(map(len, rows)) - _GAP_CM, _WIDEST_PANEL_CM)
    figure.commands.append("gmt set COLOR_NAN 215")
    below: Cut | None = None
    for row, cuts in reversed(list(enumerate(rows))):
        first = cuts[0]
        shape = float(np.ptp(first.up_km) / np.ptp(first.across_km))
        height_cm = width_cm * (float(np.clip(shape, 0.4, 1.2)) if first.is_section else shape)
        is_labelled = below is None or (below.is_section, below.across_km) != (
            first.is_section,
            first.across_km,
        )
        y_cm += 1.0 * (is_labelled and below is not None)
        _set_colours(figure, first.scale)
        for column, cut in enumerate(cuts):
            move_to(figure, column * (width_cm + _GAP_CM), y_cm)
            sides = ("w" if column else "W") + ("S" if is_labelled else "s")
            _draw_cut(figure, f"{row + 1}_{column + 1}", cut, centre, (width_cm, height_cm), sides)
        if below is None or row == 0 or first.scale != below.scale:
            place = f"-Dx{width_cm + 0.3:.4g}c/0+w{height_cm:.4g}c/0.25c"
            step = round_up(abs(first.scale.red - first.scale.blue) / 6)
            figure.gmt(f'colorbar {place} -C -Bxa{step:g}+l"{first.scale.label}"')
        y_cm, below = y_cm + height_cm + _TITLE_CM, first
    north, east = "NS"[centre.latitude_deg < 0], "EW"[centre.longitude_deg < 0]
    origin = f"{abs(centre.latitude_deg):.3f}°{north}, {abs(centre.longitude_deg):.3f}°{east}"
    move_to(figure, 0, -1.6)
    _heading(figure, "origin", f"Distances count from {origin}. Grey: no rays.", _PAGE_CM, 0.1)
    return figure


def events_figure(
    centre: Place, stations_m: Floats, events_m: Floats, kept: Mask, gaps_deg: Floats
) -> Figure:
    """Selected events by depth and rejected ones hollow, beside the histogram of their gaps."""
    figure, size_cm = Figure("events", "Events, stations and azimuthal gaps"), 10.0
    stations_km, events_km = stations_m / 1e3, events_m / 1e3
    half_km = 1.08 * max(np.quantile(np.abs(events_km[:, :2]), 0.99), np.abs(stations_km[:, :2]).max(), 0.1)
    frame = MapFrame(centre, (-half_km, half_km), (-half_km, half_km), size_cm)
    move_to(figure, 0, 0)
    frame.draw_land(figure)
    low_km, high_km = padded(np.quantile(events_km[:, 2], [0, 0.98]), 0, 0.1)
    figure.gmt(f"makecpt -Cplasma -I -T{low_km:.5g}/{high_km:.5g} -D")
    _plot(figure, "rejected", events_km[~kept, :2], f"{frame.in_kilometres} -Sc0.11c -W0.3p,gray40")
    _plot(figure, "selected", events_km[kept, :3], f"{frame.in_kilometres} -Sc0.13c -C -W0.15p")
    _plot(figure, "stations", stations_km[:, :2], f"{frame.in_kilometres} -St0.14c -Gblack")
    frame.draw_frame(figure)
    figure.gmt(f'colorbar -Dx{size_cm + 1.9:g}c/{size_cm - 1.2:g}c+w6c/0.25c+h -C -Baf+l"Depth (km)"')
    move_to(figure, size_cm + 1.9, 0)
    edges = np.arange(0, 361, 20)
    counts = [np.histogram(gaps, edges)[0] for gaps in (gaps_deg, gaps_deg[kept])]
    panel = axes((0, 360), (0, 1.1 * counts[0].max()), 6, 6)
    for name, own, fill in zip(("all_gaps", "selected_gaps"), counts, ("white", "gray55"), strict=True):
        _plot(figure, name, np.column_stack([edges[:-1] + 10, own]), f"{panel} -Sb20q -G{fill} -W0.3p")
    figure.gmt(f'basemap {panel} -Bxa90f30+l"Azimuthal gap (degrees)" -Byaf+l"Events" -BWStr')
    _heading(figure, "count", f"{kept.sum()} of {kept.size} events selected", 6, 6)
    return figure


def _legend(figure: Figure, name: str, entries: Mapping[str, str], place_cm: tuple[float, float]) -> None:
    for index, (text, pen) in enumerate(entries.items()):
        x, y = place_cm[0], place_cm[1] + 0.4 * (len(entries) - 1 - index)
        _plot(figure, f"{name}_key{index}", np.array([[x, y], [x + 0.7, y]]), f"{paper(20, 20)} -W{pen}")
        draw_texts(figure, f"{name}_name{index}", [(x + 0.85, y, text)], "8p", "ML")


def profiles_figure(name: str, profiles: Mapping[str, Profile], depth_m: tuple[float, float]) -> Figure:
    figure, levels_m = Figure(name, "1-D models"), np.linspace(*depth_m, 600)
    pens = {label: _PENS[index % len(_PENS)] for index, label in enumerate(profiles)}
    for phase, wave in enumerate(PHASE_NAMES):
        move_to(figure, 6.0 * phase, 0)
        curves = [profile.at(levels_m)[phase] / 1e3 for profile in profiles.values()]
        panel = axes(padded(np.ravel(curves), 0.06, 0.05), (depth_m[1] / 1e3, depth_m[0] / 1e3), 5.5, 9)
        for index, (curve, pen) in enumerate(zip(curves, pens.values(), strict=True)):
            _plot(figure, f"{wave}{index}", np.column_stack([curve, levels_m / 1e3]), f"{panel} -W{pen}")
        sides = "wStr" if phase else "WStr"
        figure.gmt(f'basemap {panel} -Bxaf+l"V{wave.lower()} (km/s)" -Byaf+l"Depth (km)" -B{sides}')
    _legend(figure, "models", pens, (0.3, 0.5))
    return figure


def residuals_figure(history: Sequence[Misfit]) -> Figure:
    """Iteration 0 is the start model."""
    figure, rms_s = Figure("residuals", "Residuals by iteration"), np.array([each.rms_s for each in history])
    move_to(figure, 0, 0)
    panel = axes((-0.3, len(history) - 0.7), (0, 1.1 * np.nanmax(rms_s) + 1e-4), 8, 5.5)
    pens = {wave: pen for wave, pen, rms in zip(PHASE_NAMES, _PENS[1:], rms_s[-1], strict=False) if rms >= 0}
    for wave, pen in pens.items():
        rows = np.column_stack([np.arange(len(history)), rms_s[:, PHASE_NAMES.index(wave)]])
        _plot(figure, wave, rows, f"{panel} -W{pen}")
        _plot(figure, wave, rows, f"-Sc0.14c -Gwhite -W{pen}")
    step = max(round_up(len(history) / 10), 1)
    figure.gmt(f'basemap {panel} -Bxa{step:g}+l"Iteration" -Byaf+l"RMS residual (s)" -BWStr')
    _legend(figure, "phases", pens, (0.4, 0.5))
    return figure
