"""Records and synthetics, a row per station and a column per component."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.earth.geodesy import EARTH_RADIUS_M
from asperity.engine.inversion.windows import WaveformFit
from asperity.formats.gmt.figure import SYNTHETIC_PEN, Figure
from asperity.formats.gmt.page import Text, axes, draw_texts, move_to, paper

_PAGE_CM, _LABEL_CM, _GAP_CM, _ROW_CM = 18.0, 2.1, 0.35, 1.25
_MOST_ROWS = 20
_PREFIXES = ((1.0, ""), (1e-3, "m"), (1e-6, "µ"), (1e-9, "n"))
_PENS = {
    "records": "1.1p,black",
    "synthetics": SYNTHETIC_PEN,
    "unused_records": "1.1p,gray65",
    "unused_synthetics": "0.6p,240/175/170",
}

Row = dict[str, int]
"""A station's channel in each column."""


def _columns(fit: WaveformFit) -> list[str]:
    """Each channel's. A horizontal that could not be rotated goes with those that were."""
    components = [channel.component for channel in fit.windows.channels]
    for pair, strays in ("RT", "NE12"), ("NE", "12"):
        if set(pair) & set(components):
            moved = dict(zip(strays, 2 * pair, strict=False))
            return [moved.get(component, component) for component in components]
    return components


def _rows(fit: WaveformFit) -> list[Row]:
    """Nearest first or, where all are far away, by azimuth. A second sensor gets a row of its own."""
    channels, columns = fit.windows.channels, _columns(fit)
    far = min(channel.distance_m for channel in channels) > 2500e3
    rows: dict[tuple[str, int], Row] = {}
    seen: Counter[tuple[str, str]] = Counter()
    for index, channel in sorted(
        enumerate(channels), key=lambda c: c[1].azimuth_deg if far else c[1].distance_m
    ):
        cell = channel.station, columns[index]
        rows.setdefault((channel.station, seen[cell]), {})[columns[index]] = index
        seen[cell] += 1
    return list(rows.values())


def _amplitude(peak: float, unit: str) -> str:
    scale, prefix = next(((s, p) for s, p in _PREFIXES if peak >= s), _PREFIXES[-1])
    return f"{peak / scale:.3g} {prefix}{unit}" if unit.startswith("m") else f"{peak:.3g} {unit}"


def _distance(distance_m: float) -> str:
    if distance_m > 2500e3:
        return f"{np.degrees(distance_m / EARTH_RADIUS_M):.0f}°"
    return f"{distance_m / 1e3:.{0 if distance_m >= 10e3 else 1}f} km"


@dataclass
class _Page:
    """Collects what is drawn, in centimetres."""

    fit: WaveformFit
    shown: list[int]
    """How many samples of each channel."""
    spans_s: dict[str, tuple[float, float]]
    """The time axis of each column."""
    column_cm: float
    own_scales: bool
    traces: dict[str, list[tuple[str, list[list[float]]]]] = field(default_factory=dict)
    unfitted: list[tuple[float, ...]] = field(default_factory=list)
    names: list[Text] = field(default_factory=list)
    places: list[Text] = field(default_factory=list)
    peaks: list[Text] = field(default_factory=list)
    scores: list[Text] = field(default_factory=list)

    def _pair(self, index: int) -> Floats:
        return np.stack([self.fit.windows.samples[index], self.fit.synthetics[index]])[:, : self.shown[index]]

    def left_cm(self, x_cm: float, component: str) -> float:
        return x_cm + _LABEL_CM + list(self.spans_s).index(component) * (self.column_cm + _GAP_CM)

    def add_row(self, row: Row, x_cm: float, y_cm: float) -> None:
        windows = self.fit.windows
        first = windows.channels[next(iter(row.values()))]
        self.names.append((x_cm, y_cm + 0.17, first.station))
        self.places.append((x_cm, y_cm - 0.17, f"{_distance(first.distance_m)}, az {first.azimuth_deg:.0f}°"))
        peaks = {index: float(np.abs(self._pair(index)).max(initial=0)) for index in row.values()}
        shared = max((peak for index, peak in peaks.items() if windows.weights[index]), default=0)
        reductions = self.fit.channel_variance_reductions
        for component, index in row.items():
            left_cm, (start_s, end_s) = self.left_cm(x_cm, component), self.spans_s[component]
            times_s = windows.start_s[index] + windows.dt_s * np.arange(self.shown[index])
            x = left_cm + (times_s - start_s) / (end_s - start_s) * self.column_cm
            full_scale = (peaks[index] if self.own_scales else max(shared, peaks[index])) or 1.0
            for name, trace in zip(("records", "synthetics"), self._pair(index), strict=True):
                table = np.column_stack([x, y_cm + 0.42 * _ROW_CM * trace / full_scale, times_s, trace])
                key = name if windows.weights[index] else f"unused_{name}"
                self.traces.setdefault(key, []).append(("", table.tolist()))
            if 0 < windows.lengths[index] < self.shown[index]:
                reach_cm = 0.45 * _ROW_CM
                self.unfitted.append((x[windows.lengths[index] - 1], y_cm - reach_cm, x[-1], y_cm + reach_cm))
            top_cm = y_cm + 0.4 * _ROW_CM
            peak = _amplitude(np.abs(self._pair(index)[0]).max(initial=0), windows.unit)
            own = windows.channels[index].component
            self.peaks.append((left_cm, top_cm, peak if own == component else f"{own} component, {peak}"))
            score = f"{reductions[index]:.2f}" if reductions[index] > -10 else "< -10"
            self.scores.append(
                (left_cm + self.column_cm, top_cm, score if windows.weights[index] else "not used")
            )

    def draw(self, figure: Figure, height_cm: float) -> None:
        move_to(figure, 0, 0)
        figure.gmt(f"plot {paper(_PAGE_CM, height_cm)} -T")
        if self.unfitted:
            figure.gmt(f"plot {figure.table('unfitted.xy', self.unfitted, 'corners')} -Sr+s -Ggray94")
        for name, pen in _PENS.items():
            if name in self.traces:
                columns = f"x_cm y_cm time_s value_{self.fit.windows.unit}"
                figure.gmt(f"plot {figure.segments(f'{name}.xy', self.traces[name], columns)} -W{pen}")
        draw_texts(figure, "stations", self.names, "8p,Helvetica-Bold", "ML")
        draw_texts(figure, "places", self.places, "6.5p", "ML")
        draw_texts(figure, "peaks", self.peaks, "5.5p,gray30", "ML")
        draw_texts(figure, "scores", self.scores, "6p,33/102/172", "MR")


def _draw_heading(figure: Figure, page: _Page, title: str, top_cm: float) -> None:
    draw_texts(figure, "title", [(0, top_cm + 1.5, title)], "10p,Helvetica-Bold", "ML")
    y = top_cm + 0.95
    for name, x in ("records", 0.0), ("synthetics", 2.0):
        figure.gmt(f"plot {figure.table(f'key_{name}.xy', [(x, y), (x + 0.6, y)])} -W{_PENS[name]}")
    remark = (
        f"Variance reduction {page.fit.variance_reduction:.2f}. Over each trace: the record's peak, and its"
    )
    remark += " variance reduction." + " Shaded: not fitted." * bool(page.unfitted)
    draw_texts(figure, "key", [(0.7, y, "record"), (2.7, y, "synthetic"), (4.4, y, remark)], "7p", "ML")


def fit_figures(
    fit: WaveformFit,
    title: str,
    *,
    time_label: str = "Time after the origin (s)",
    own_scales: bool = False,
) -> list[Figure]:
    """One figure per page. A station's traces share a scale, unless each is to have its own.

    `time_label` goes into the script as it is, so it must not hold a user's text.
    """
    windows, rows = fit.windows, _rows(fit)
    # Zeros that only pad a short window are not drawn.
    shown = [
        max(int(n), len(np.trim_zeros(trace, "b")))
        for n, trace in zip(windows.lengths, windows.samples, strict=True)
    ]
    ends_s = windows.start_s + windows.dt_s * np.maximum(np.array(shown) - 1, 1)
    components = np.array(_columns(fit))
    spans_s = {
        component: (windows.start_s[components == component].min(), ends_s[components == component].max())
        for component in dict.fromkeys(components.tolist())
    }
    blocks = min({1: 3, 2: 2}.get(len(spans_s), 1), -(-len(rows) // 6))
    block_cm = _PAGE_CM / blocks
    column_cm = (block_cm - _LABEL_CM) / len(spans_s) - _GAP_CM
    page_count = -(-len(rows) // (blocks * _MOST_ROWS))
    figures = []
    for number, on_page in enumerate(np.array_split(np.arange(len(rows)), page_count), start=1):
        figure = Figure("waveforms" if number == 1 else f"waveforms{number}", "Records and synthetics")
        page = _Page(fit, shown, spans_s, column_cm, own_scales)
        depth = -(-on_page.size // blocks)
        top_cm = depth * _ROW_CM + 0.1
        for place, row in enumerate(on_page):
            page.add_row(rows[row], place // depth * block_cm, top_cm - (place % depth + 0.5) * _ROW_CM)
        page.draw(figure, top_cm + 2)
        _draw_heading(
            figure, page, title if page_count == 1 else f"{title} ({number} of {page_count})", top_cm
        )
        columns = [(page.left_cm(block * block_cm, c), c) for block in range(blocks) for c in spans_s]
        headings = ((left_cm + column_cm / 2, top_cm + 0.3, component) for left_cm, component in columns)
        draw_texts(figure, "components", headings, "9p,Helvetica-Bold", "MC")
        for left_cm, component in columns:
            move_to(figure, left_cm, 0)
            frame = axes(spans_s[component], (0, 1), column_cm, 1)
            figure.gmt(f'basemap {frame} -Bxaf+l"{time_label}" -BS --FONT_LABEL=7p --FONT_ANNOT_PRIMARY=7p')
        figures.append(figure)
    return figures
