"""A map of many solutions, as beachballs sized by magnitude and coloured by grade."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from asperity.engine.earth.geodesy import Place, offset_of
from asperity.engine.inversion.point.grade import MEANINGS
from asperity.engine.source.tensor import MomentTensor
from asperity.formats.gmt.figure import Figure
from asperity.formats.gmt.map_frame import MapFrame
from asperity.formats.gmt.page import draw_beachballs, draw_texts, move_to, paper, spread

_MAP_CM, _LEGEND_CM = 15.0, 3.5
_COLOURS = {"A": "165/15/21", "B": "244/109/67", "C": "69/117/180", "D": "gray60", "": "black"}
_MOST_SPREAD, _MOST_LABELLED = 150, 25
_SIZE_STEP = 0.5  # Of magnitude. GMT draws all the beachballs of one command in one size.


@dataclass(frozen=True, eq=False)
class Mechanism:
    name: str
    place: Place
    depth_m: float
    tensor: MomentTensor
    grade: str
    """Empty where there is none."""


def _size_cm(mw: float, largest_mw: float, count: int) -> float:
    steps_below = round(largest_mw / _SIZE_STEP) - round(mw / _SIZE_STEP)
    return max(float(np.clip(5 / np.sqrt(count), 0.45, 1.1)) * 0.87**steps_below, 0.2)


def _draw_legend(figure: Figure, mechanisms: Sequence[Mechanism], height_cm: float) -> None:
    magnitudes = [one.tensor.mw for one in mechanisms]
    entries = [
        (f"{grade}, {MEANINGS[grade]}" if grade else "not graded", 0.35, colour)
        for grade, colour in _COLOURS.items()
        if any(one.grade == grade for one in mechanisms)
    ]
    for mw in sorted({round(end(magnitudes) / _SIZE_STEP) * _SIZE_STEP for end in (min, max)}):
        entries.append((f"Mw {mw:.1f}", _size_cm(mw, max(magnitudes), len(mechanisms)), "white"))
    tops_cm = height_cm - np.cumsum([size_cm + 0.25 for _, size_cm, _ in entries])
    rows = [(0.6, top + size_cm / 2, size_cm) for top, (_, size_cm, _) in zip(tops_cm, entries, strict=True)]
    symbols = ((f"-G{colour}", [row]) for row, (*_, colour) in zip(rows, entries, strict=True))
    move_to(figure, _MAP_CM + 0.5, 0)
    table = figure.segments("legend.xy", symbols, "x y size (cm)")
    figure.gmt(f"plot {table} {paper(_LEGEND_CM, height_cm)} -Scc -W0.4p -N")
    labels = ((1.35, row[1], text) for row, (text, *_) in zip(rows, entries, strict=True))
    draw_texts(figure, "legend", labels, "8p", "ML")


def batch_map(mechanisms: Sequence[Mechanism], title: str) -> Figure:
    """The best come first: they keep their places, and lie on top."""
    figure, count = Figure("map", "Mechanisms of a batch"), len(mechanisms)
    frame = MapFrame.around((one.place for one in mechanisms), _MAP_CM, least_span_m=100e3)
    move_to(figure, 0, 0)
    frame.draw_land(figure)
    largest_mw = max(one.tensor.mw for one in mechanisms)
    sizes_cm = np.array([_size_cm(one.tensor.mw, largest_mw, count) for one in mechanisms])
    places_km = np.array([offset_of(one.place, frame.centre)[::-1] for one in mechanisms]) / 1e3
    radii_km = sizes_cm / 2 * frame.span_km / _MAP_CM
    drawn_km = spread(places_km, radii_km) if count <= _MOST_SPREAD else places_km
    leaders = (("", [start, end]) for start, end in zip(places_km.tolist(), drawn_km.tolist(), strict=True))
    figure.gmt(f"plot {figure.segments('leaders.xy', leaders)} {frame.in_kilometres} -W0.3p -N")
    figure.gmt(
        f"plot {figure.table('centroids.xy', places_km.tolist(), 'east_km north_km')} -Sc0.07c -Gblack"
    )
    for grade, colour in reversed(_COLOURS.items()):
        for number, size_cm in enumerate(np.unique(sizes_cm)[::-1]):
            own = [i for i, one in enumerate(mechanisms) if one.grade == grade and sizes_cm[i] == size_cm]
            places = ((*drawn_km[i], mechanisms[i].depth_m / 1e3) for i in own)
            tensors, style = (mechanisms[i].tensor for i in own), f"-G{colour} -L0.3p"
            draw_beachballs(figure, f"grade{grade}_size{number}", places, tensors, size_cm, style)
    if count <= _MOST_LABELLED:
        names = (
            (x, y + r, one.name[:24]) for (x, y), r, one in zip(drawn_km, radii_km, mechanisms, strict=True)
        )
        draw_texts(figure, "names", names, "6p", "BC", "-D0/0.06c -Gwhite@25")
    corner = frame.east_km[0], frame.north_km[1]
    draw_texts(figure, "title", [(*corner, title)], "10p,Helvetica-Bold", "BL", "-D0/0.4c")
    frame.draw_frame(figure)
    _draw_legend(figure, mechanisms, frame.height_cm)
    return figure
