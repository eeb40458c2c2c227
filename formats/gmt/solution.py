"""The solution sheet: mechanism, figures, stations, and the fit of each trial depth or source."""

import numpy as np

from asperity.engine.inversion.point.resampling import Resampling
from asperity.engine.source.focal_sphere import nodal_line_deg, position_of
from asperity.engine.source.tensor import MomentTensor, NodalPlane
from asperity.formats.gmt.figure import Figure
from asperity.formats.gmt.map_frame import MapFrame, draw_epicentre, draw_stations
from asperity.formats.gmt.page import BEACHBALL, axes, draw_beachballs, draw_texts, move_to, padded, paper
from asperity.formats.publication import Publication

_BALL_CM, _LINE_CM, _PANEL_CM = 6.0, 0.43, 7.2
_MOST_CLOUD_MEMBERS, _MOST_BALLS = 100, 40


def _nodal_line(plane: NodalPlane) -> tuple[str, list[list[float]]]:
    return "", np.column_stack(position_of(*nodal_line_deg(plane))).tolist()


def _draw_mechanism(figure: Figure, publication: Publication) -> None:
    tensor = publication.solution.tensor
    figure.gmt(f"plot {axes((-1, 1), (-1, 1), _BALL_CM, _BALL_CM)} -T")
    draw_beachballs(figure, "tensor", [(0, 0, 0)], [tensor], _BALL_CM, "-G240/170/160 -L0.8p")
    key = []
    if publication.resampling:
        members = publication.resampling.bootstrap.tensors[:_MOST_CLOUD_MEMBERS]
        cloud = figure.segments("cloud.xy", (_nodal_line(plane) for one in members for plane in one.planes))
        figure.gmt(f"plot {cloud} -W0.15p,gray45")
        key.append("Grey: planes of the bootstrap")
    figure.gmt(f"plot {figure.segments('planes.xy', map(_nodal_line, tensor.planes))} -W0.9p")
    for name in "PT":
        axis = tensor.axes[name]
        x, y = 0.95 * np.array(position_of(axis.azimuth_deg, 90 - axis.plunge_deg))
        draw_texts(figure, f"axis_{name}", [(x, y, name)], "11p,Helvetica-Bold", "MC")
    if polarities := publication.polarities:
        places = np.column_stack(position_of(polarities.azimuth_deg, polarities.takeoff_deg))
        for name, chosen, fill in (
            ("up", polarities.signs > 0, "black"),
            ("down", polarities.signs < 0, "white"),
        ):
            if chosen.any():
                figure.gmt(
                    f"plot {figure.table(f'{name}.xy', places[chosen].tolist())} -Sc0.18c -G{fill} -W0.4p -N"
                )
        labels = (
            (x, y, code.rpartition(".")[2]) for (x, y), code in zip(places, polarities.stations, strict=True)
        )
        draw_texts(figure, "polarities", labels, "5p", "BC", "-D0/0.13c")
        key.append("First motions: filled up, hollow down")
    draw_texts(figure, "key", ((0, -1.12 - 0.11 * row, text) for row, text in enumerate(key)), "7p", "MC")


def _draw_source_type(figure: Figure, tensor: MomentTensor, resampling: Resampling, width_cm: float) -> None:
    """Tape and Tape's lune, in Hammer's projection."""
    figure.gmt(f"basemap -R-30/30/-90/90 -JH0/{width_cm:g}c -Bg30 --MAP_GRID_PEN_PRIMARY=0.2p,gray70")
    members = figure.table(
        "lune.xy", (one.lune_deg for one in resampling.bootstrap.tensors), "longitude latitude"
    )
    figure.gmt(f"plot {members} -Sc0.05c -Ggray35")
    figure.gmt(f"plot {figure.table('lune_best.xy', [tensor.lune_deg])} -Sc0.14c -G215/48/39 -W0.3p -N")
    draw_texts(figure, "lune_top", [(0, 90, "+ISO")], "6p", "BC", "-D0/0.08c")
    draw_texts(figure, "lune_bottom", [(0, -90, "-ISO")], "6p", "TC", "-D0/-0.08c")
    draw_texts(figure, "lune_side", [(30, 0, "CLVD")], "6p", "ML", "-D0.06c/0")


def _draw_stations(figure: Figure, publication: Publication) -> None:
    used = publication.solution.fit.windows.stations_used
    frame = MapFrame.around(publication.stations.values(), _PANEL_CM, centre=publication.origin, aspect=1)
    frame.draw_land(figure)
    draw_stations(figure, frame, publication.stations, used)
    draw_epicentre(figure, publication.origin)
    frame.draw_frame(figure)


def _draw_search(figure: Figure, publication: Publication, width_cm: float) -> None:
    """The first subevent's best mechanism at each depth or, on a level grid, at each trial source."""
    solution, diagram = publication.solution, publication.solution.maps[0]
    depths_km, shifts = solution.points.depth_m / 1e3, diagram.best_shifts()
    correlations = diagram.correlation[np.arange(shifts.size), shifts]
    by_depth = np.ptp(depths_km) > 0 or shifts.size == 1
    levels = depths_km if by_depth else np.arange(1.0, shifts.size + 1)
    best = [int(np.where(levels == level, correlations, -1).argmax()) for level in np.unique(levels)]
    chosen = solution.subevents[0].point
    cell = chosen, solution.shift_of(solution.subevents[0])
    shown = np.append(correlations[best], diagram.correlation[cell])  # A pick may fit worse than all of them.
    frame = axes(padded(shown, 0.15, 0.01), padded(levels, 0.07, 0.8)[::-1], width_cm, _PANEL_CM)
    line = figure.table("search.xy", ((correlations[i], levels[i]) for i in best), "correlation level")
    label = "Depth (km)" if by_depth else "Trial source"
    whose = " of the first subevent" * (len(solution.subevents) > 1)
    figure.gmt(f'plot {line} {frame} -W0.5p,gray50 -Bxaf+l"Correlation{whose}" -Byaf+l"{label}" -BWSrt')
    others = [i for i in best[:: -(-len(best) // _MOST_BALLS)] if i != chosen]
    size_cm = float(np.clip(0.9 * _PANEL_CM / len(best), 0.28, 0.55))
    places = ((correlations[i], levels[i], depths_km[i]) for i in others)
    tensors = (MomentTensor(diagram.tensors_nm[i, shifts[i]]) for i in others)
    draw_beachballs(figure, "search", places, tensors, size_cm, "-Ggray45 -L0.25p")
    place = diagram.correlation[cell], levels[chosen], depths_km[chosen]
    draw_beachballs(
        figure, "chosen", [place], [MomentTensor(diagram.tensors_nm[cell])], 1.3 * size_cm, BEACHBALL
    )


def solution_sheet(publication: Publication) -> Figure:
    figure, facts = Figure("solution", "Moment tensor solution"), publication.facts()
    text_cm = max(len(facts) * _LINE_CM, _BALL_CM + 0.9)
    top_cm = _PANEL_CM + 0.8 + text_cm
    move_to(figure, 0, 0)
    figure.gmt(f"plot {paper(18, top_cm + 1)} -T")
    draw_texts(figure, "title", [(-0.9, top_cm + 0.7, publication.name)], "13p,Helvetica-Bold", "ML")
    heights_cm = top_cm - _LINE_CM * (np.arange(len(facts)) + 0.5)
    for column, (name, x_cm, font) in enumerate([("labels", 7.0, "8p,Helvetica-Bold"), ("facts", 9.2, "8p")]):
        texts = (
            (x_cm, y, fact[column].replace(" deg", "°")) for y, fact in zip(heights_cm, facts, strict=True)
        )
        draw_texts(figure, name, texts, font, "ML")
    move_to(figure, 0, top_cm - _BALL_CM)
    _draw_mechanism(figure, publication)
    move_to(figure, 0, 0)
    _draw_stations(figure, publication)
    if publication.solution.maps:
        move_to(figure, _PANEL_CM + 1.7, 0)
        _draw_search(figure, publication, 4.9 if publication.resampling else 7.6)
    if publication.resampling:
        move_to(figure, 14.3, 0.6)
        _draw_source_type(figure, publication.solution.tensor, publication.resampling, 1.55)
    return figure
