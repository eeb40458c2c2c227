"""Waveforms, spectra and signal-to-noise ratios of one sensor's channels."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
from rich.console import Group, RenderableType
from rich.text import Text

from asperity.engine.signal.faults import Fault
from asperity.engine.signal.outline import outline_of
from asperity.engine.signal.record import Span
from asperity.engine.signal.spectra import Spectrum
from asperity.tui.plots.axis import Axis, short
from asperity.tui.plots.chart import Series as Curve
from asperity.tui.plots.chart import chart
from asperity.tui.plots.look import BAD, FAINT, GOOD, SERIES, WARNING
from asperity.tui.plots.plot import Plot
from asperity.tui.plots.table import Cells, bar, table
from asperity.workflow.records.inspection import Series

_USABLE_RATIO = 3.0
TOO_SHORT = "Too few samples are in view. Press - to see more."


def _channel(id: str) -> str:
    return id.rpartition(".")[2]


def _range(low: float, high: float) -> str:
    """With an offset that dwarfs the motion, the two ends would print alike."""
    middle, half = (low + high) / 2, (high - low) / 2
    is_offset = abs(middle) > 10 * half
    first, second = (short(float(f"{value:.3g}")) for value in ((middle, half) if is_offset else (low, high)))
    return f"{first} {'±' if is_offset else 'to'} {second}"


def mark_faults(plot: Plot, faults: Sequence[Fault], y: float) -> None:
    """By name, so that colour is not the only sign."""
    for fault in faults:
        if fault.is_timed and fault.start_s <= plot.x.end and fault.end_s >= plot.x.start:
            style, start_s = WARNING if fault.is_minor else BAD, max(fault.start_s, plot.x.start)
            plot.line([start_s, min(fault.end_s, plot.x.end)], [y, y], style)
            plot.mark(start_s, y, "▼", style)
            plot.label(start_s, y, fault.kind, style)


def waveforms(
    parts: Sequence[Series],
    faults: Sequence[Sequence[Fault]],
    x: Axis,
    size: tuple[int, int],
    same_scale: bool,
) -> Plot:
    """One above the other, each about the middle of its range."""
    rows = [(-float(row), _channel(part.id)) for row, part in enumerate(parts)]
    plot = Plot(*size, x, Axis("", 0.5 - len(parts), 0.5, named_ticks=rows))
    lines = {}
    for row, part in enumerate(parts):
        if part.grid.count:
            times_s, values = outline_of(part.samples, part.grid.dt_s, 8 * size[0]).zigzag
            if np.isfinite(values).any():
                lines[row] = (times_s + part.grid.start_s, values, np.nanmin(values), np.nanmax(values))
    widest = max((high - low for *_, low, high in lines.values()), default=0)
    for row, (times_s, values, low, high) in lines.items():
        plot.line(
            times_s, 0.85 * (values - (low + high) / 2) / ((widest if same_scale else high - low) or 1) - row
        )
        extent = f"{_range(low, high)} {parts[row].unit}"
        plot.canvas.write(plot.canvas.width - len(extent), plot.cell_at(x.end, -0.42 - row)[1], extent, FAINT)
    for row, own in enumerate(faults):
        mark_faults(plot, own, 0.47 - row)
    return plot


def spectra(parts: Sequence[Series], noise: Sequence[Series], width: int, height: int) -> RenderableType:
    curves = []
    for part, colour in zip(parts, cycle(SERIES)):
        if spectrum := part.spectrum():
            curves.append(Curve(spectrum.frequencies_hz, spectrum.values, _channel(part.id), colour))
    if not curves:
        return TOO_SHORT
    if quiet := noise[0].spectrum():
        # As large as it would be in a window as long as the signal's.
        values = quiet.values * np.sqrt(parts[0].grid.count / noise[0].grid.count)
        curves.insert(0, Curve(quiet.frequencies_hz, values, f"{_channel(parts[0].id)} noise", "default"))
    x = Axis.around("frequency (Hz)", *(curve.x for curve in curves), log=True)
    y = Axis.around(f"{parts[0].unit} per Hz", *(curve.y for curve in curves), log=True, margin=0.03)
    return chart(curves, x, y, width, height)


def _ratio_cell(ratios: Spectrum, centre_hz: float, bar_width: int) -> Text:
    near = np.flatnonzero(np.abs(np.log2(ratios.frequencies_hz / centre_hz)) < 0.5)
    if not len(near):
        return Text("")
    ratio = float(ratios.values[near[0]])
    figure = f"{ratio:.1f}" if ratio < 100 else f"{ratio:.0f}" if ratio < 1e5 else ">1e5"
    filled = bar(np.log10(max(ratio, 1)) / 3, bar_width)
    return Text.assemble(f"{figure:>5} ", (filled, GOOD if ratio >= _USABLE_RATIO else WARNING))


def ratios_table(
    parts: Sequence[Series], noise: Sequence[Series], windows: tuple[Span, Span], width: int, height: int
) -> RenderableType:
    ratios = [part.over_noise(quiet) for part, quiet in zip(parts, noise, strict=True)]
    centres_hz = max((ratio.frequencies_hz for ratio in ratios), key=len)[: max(height - 2, 1)]
    if not len(centres_hz):
        return "There is too little quiet time before what is in view. Zoom in with + and move right."
    bar_width = int(np.clip((width - 16) // len(parts) - 8, 0, 18))
    rows: list[Cells] = [
        (
            f"{centre / np.sqrt(2):.2g}-{centre * np.sqrt(2):.2g}",
            *(_ratio_cell(r, centre, bar_width) for r in ratios),
        )
        for centre in centres_hz.tolist()
    ]
    signal, quiet = (f"{span.start_s:.4g} to {span.end_s:.4g} s" for span in windows)
    return Group(
        Text(f"rms of {signal} over that of {quiet}", FAINT, no_wrap=True),
        table((">band (Hz)", *(f"  {_channel(part.id)}" for part in parts)), rows),
    )
