"""A solution as plain text that survives e-mail: ASCII but for users' own names, 72 columns wide."""

import textwrap

import numpy as np

from asperity.engine.source.focal_sphere import directions_at
from asperity.engine.source.tensor import MomentTensor, ray_direction
from asperity.formats.publication import Publication
from asperity.formats.text import printable

_WIDTH, _LABEL_WIDTH = 72, 15


def text_beachball(tensor: MomentTensor, rows: int = 15) -> list[str]:
    """The lower hemisphere in equal area, north up: # where the first motion is a push, - where a pull."""
    columns = 2 * rows + 1  # Characters are about twice as high as wide.
    north, east = np.meshgrid(
        1 - (2 * np.arange(rows) + 1) / rows, (2 * np.arange(columns) + 1) / columns - 1, indexing="ij"
    )
    rays, outside = directions_at(east, north), np.hypot(north, east) > 1
    cells = np.where(outside, " ", np.where(tensor.p_radiation_nm(rays) > 0, "#", "-"))
    for name in "PT":
        axis = tensor.axes[name]
        nearness = np.where(outside, -1, rays @ ray_direction(axis.azimuth_deg, 90 - axis.plunge_deg))
        cells.flat[nearness.argmax()] = name
    return ["".join(row).rstrip() for row in cells]


def _wrapped(text: str, first: str) -> list[str]:
    return textwrap.wrap(printable(text), _WIDTH, initial_indent=first, subsequent_indent=" " * len(first))


def _subevent_lines(publication: Publication) -> list[str]:
    lines = ["No.  time s north km  east km depth km    Mw        plane DC %    VR"]
    for number, one in enumerate(publication.solution.subevents, start=1):
        place = f"{one.time_s:8.2f}{one.north_m / 1e3:9.1f}{one.east_m / 1e3:9.1f}{one.depth_m / 1e3:9.1f}"
        source = f"{one.tensor.mw:6.2f}{one.tensor.planes[0]!s:>13}{one.tensor.dc_percent:5.0f}"
        lines.append(f"{number:3}{place}{source}{one.variance_reduction:6.2f}")
    return lines


def _station_lines(publication: Publication) -> list[str]:
    fit = publication.solution.fit
    windows, reductions = fit.windows, fit.station_variance_reductions()
    used = [channel for channel, weight in zip(windows.channels, windows.weights, strict=True) if weight]
    lines = [f"{'Station':16}{'km':>8}{'azimuth':>9}{'VR':>7}  components"]
    for station, channel in sorted({c.station: c for c in used}.items(), key=lambda item: item[1].distance_m):
        components = " ".join(c.component for c in used if c.station == station)
        numbers = f"{channel.distance_m / 1e3:8.1f}{channel.azimuth_deg:9.0f}{reductions[station]:7.2f}"
        lines.append(f"{printable(station):16}{numbers}  {components}")
    return lines


def report_text(publication: Publication) -> str:
    blocks = [
        _wrapped(f"Moment tensor of {publication.name}", ""),
        [line for label, text in publication.facts() for line in _wrapped(text, label.ljust(_LABEL_WIDTH))],
        [" " * _LABEL_WIDTH + row for row in text_beachball(publication.solution.tensor)],
    ]
    if len(publication.solution.subevents) > 1:
        blocks.append(_subevent_lines(publication))
    blocks.append(_station_lines(publication))
    left_out = [f"{code}: {reason}" for code, reason in publication.excluded.items()]
    for heading, items in ("Left out", left_out), ("Warnings", publication.warnings):
        if items:
            blocks.append([heading, *(line for item in items for line in _wrapped(item, "- "))])
    return "\n\n".join("\n".join(block) for block in blocks) + "\n"
