"""Maps of the trial sources and of the subevents found among them."""

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.earth.geodesy import place_at
from asperity.engine.wording import counted
from asperity.formats.gmt.figure import Figure
from asperity.formats.gmt.map_frame import MapFrame, draw_epicentre, draw_stations
from asperity.formats.gmt.page import BEACHBALL, axes, draw_beachballs, draw_texts, move_to, padded, spread
from asperity.formats.publication import Publication

_MAP_CM, _SECTION_CM, _RATE_CM = 11.0, 4.0, 3.0
_MOST_NUMBERED = 120


def _start_map(figure: Figure, publication: Publication) -> MapFrame:
    """Draw the land around the trial sources; the commands that follow take km east and north."""
    origin, points = publication.origin, publication.solution.points
    corners = [place_at(origin, end(points.north_m), end(points.east_m)) for end in (np.min, np.max)]
    least_m = 3 * float(points.depth_m.max()) if not points.ned_m[:, :2].any() else 500.0
    frame = MapFrame.around(corners, _MAP_CM, centre=origin, least_span_m=least_m)
    frame.draw_land(figure)
    draw_stations(figure, frame, publication.stations)
    draw_epicentre(figure, origin)
    figure.gmt(f"plot {frame.in_kilometres} -T")
    return frame


def _finish_map(figure: Figure, frame: MapFrame, title: str) -> None:
    corner = [(frame.east_km[0], frame.north_km[1], title)]
    draw_texts(figure, "title", corner, "10p,Helvetica-Bold", "BL", "-D0/1.3c")
    frame.draw_frame(figure, kilometres=True)


def _draw_points(figure: Figure, name: str, places_km: Floats, *, numbered: bool) -> None:
    """Sources that coincide in this view are drawn once, under the first one's number."""
    distinct, first, counts = np.unique(places_km.round(3), axis=0, return_index=True, return_counts=True)
    few = len(distinct) <= _MOST_NUMBERED
    figure.gmt(
        f"plot {figure.table(f'{name}.xy', distinct.tolist(), 'km km')} -Sc{0.11 if few else 0.05}c -Ggray25"
    )
    if numbered and few:
        labels = (
            (x, y, f"{i + 1}" + "+" * int(n > 1))
            for (x, y), i, n in zip(distinct, first, counts, strict=True)
        )
        draw_texts(figure, f"{name}_numbers", labels, "6p", "ML", "-D0.14c/0.12c")


def trial_source_map(publication: Publication) -> Figure:
    """With a vertical section where the sources differ in depth."""
    figure = Figure("trial_sources", "Trial sources")
    north_km, east_km, depths_km = publication.solution.points.ned_m.T / 1e3
    move_to(figure, 0, 0)
    frame = _start_map(figure, publication)
    _draw_points(figure, "map", np.column_stack([east_km, north_km]), numbered=True)
    depths = f"{depths_km.min():.4g}" + f" to {depths_km.max():.4g}" * bool(np.ptp(depths_km))
    title = f"{counted(depths_km.size, 'trial source')}, {depths} km deep"
    _finish_map(figure, frame, title)
    if np.ptp(depths_km):
        move_to(figure, _MAP_CM + 3.2, 0)
        name, across_km = ("East", east_km) if np.ptp(east_km) >= np.ptp(north_km) else ("North", north_km)
        depth_range = padded(depths_km, 0.08, 0.1)
        section = axes(padded(across_km, 0.15, 1), (depth_range[1], 0), _SECTION_CM, frame.height_cm)
        figure.gmt(f'basemap {section} -Bxaf+l"{name} (km)" -Byaf+l"Depth (km)" -BWSrt')
        _draw_points(
            figure, "section", np.column_stack([across_km, depths_km]), numbered=not np.ptp(across_km)
        )
    return figure


def _draw_moment_rate(figure: Figure, publication: Publication) -> None:
    times_s, rates = publication.solution.moment_rate()
    exponent = int(np.floor(np.log10(rates.sum(axis=0).max() or 1.0)))
    rates = rates / 10.0**exponent
    total = rates.sum(axis=0)
    frame = axes((times_s[0], times_s[-1]), (0, 1.25 * total.max() or 1.0), _MAP_CM, _RATE_CM)
    table = figure.table("rate.xy", zip(times_s, total, strict=True), f"time_s rate_1e{exponent}_nm_s")
    figure.gmt(f"plot {table} {frame} -L+y0 -G240/170/160 -W0.7p")
    tops = rates.argmax(axis=1)
    peaks = (
        (times_s[top], total[top], ", ".join(map(str, np.flatnonzero(tops == top) + 1)))
        for top in map(int, np.unique(tops))
    )
    draw_texts(figure, "rate_numbers", peaks, "7p", "BC", "-D0/0.08c")
    figure.gmt(
        f'basemap -Bxaf+l"Time after the origin (s)" -Byaf+l"Moment rate (10@+{exponent}@+ N m/s)" -BWSrt'
    )


def subevent_map(publication: Publication) -> Figure:
    """Beachballs with areas in proportion to moment, over the moment-rate history."""
    figure, solution = Figure("subevents", "Subevents"), publication.solution
    move_to(figure, 0, _RATE_CM + 1.2)
    frame = _start_map(figure, publication)
    _draw_points(figure, "trials", solution.points.ned_m[:, [1, 0]] / 1e3, numbered=False)
    moments_nm = np.array([one.tensor.m0_nm for one in solution.subevents])
    largest_cm = float(np.clip(3 / np.sqrt(moments_nm.size), 0.6, 1.3))
    sizes_cm = np.maximum(largest_cm * np.sqrt(moments_nm / (moments_nm.max() or 1.0)), 0.25)
    places_km = np.array([(one.east_m, one.north_m) for one in solution.subevents]) / 1e3
    radii_km = sizes_cm / 2 * frame.span_km / _MAP_CM
    drawn_km = spread(places_km, radii_km)
    leaders = (("", [start, end]) for start, end in zip(places_km.tolist(), drawn_km.tolist(), strict=True))
    figure.gmt(f"plot {figure.segments('leaders.xy', leaders)} -W0.4p")
    labels = []
    for index, one in enumerate(solution.subevents):
        east_km, north_km = drawn_km[index]
        style = "-Ggray55 -L0.4p" if one.doubt else BEACHBALL
        place = east_km, north_km, one.depth_m / 1e3
        draw_beachballs(figure, f"number{index + 1}", [place], [one.tensor], sizes_cm[index], style)
        details = f": Mw {one.tensor.mw:.1f}, {one.time_s:.3g} s, {one.depth_m / 1e3:.3g} km"
        apart = moments_nm.size <= 4 and np.array_equal(drawn_km, places_km)
        labels.append((east_km, north_km + radii_km[index], f"{index + 1}" + details * apart))
    draw_texts(figure, "labels", labels, "7p", "BC", "-D0/0.1c -Gwhite@25")
    title = f"{publication.name}: subevents" + " (grey: not significant)" * any(
        one.doubt for one in solution.subevents
    )
    _finish_map(figure, frame, title)
    move_to(figure, 0, 0)
    _draw_moment_rate(figure, publication)
    return figure
