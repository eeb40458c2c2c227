"""Records and synthetics laid out by station and component."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.inversion.windows import WaveformFit, Windows
from asperity.tui.plots.axis import Axis
from asperity.tui.plots.canvas import Canvas
from asperity.tui.plots.look import FAINT, LOOK, RECORD, SYNTHETIC

SCALINGS = ("station", "trace", "component", "common")
# A cell has one colour, so where traces are laid over each other the upper hides the lower.
OVERLAYS = ("apart", "synthetic on top", "record on top")
_USUAL_ORDER = ("Z", "R", "T", "N", "E", "P", "SV", "SH", "PP")
_PREFIXES = {3: "k", 0: "", -3: "m", -6: "µ", -9: "n", -12: "p"}


def amplitude(value: float, unit: str) -> str:
    exponent = int(np.clip(3 * np.floor(np.log10(value) / 3), -12, 3)) if value > 0 else 0
    if not unit.startswith("m"):
        return f"{value:.2g} {unit}"
    return f"{float(f'{value / 10.0**exponent:.2g}'):g} {_PREFIXES[exponent]}{unit}"


@dataclass(frozen=True)
class FitLayout:
    columns: tuple[str, ...]
    rows: dict[str, list[int | None]]
    """For each station, its channel in each column."""

    @classmethod
    def of(cls, windows: Windows) -> "FitLayout":
        """A rare component, such as a horizontal that could not be rotated, takes a free place in its row."""
        counts = Counter(channel.component for channel in windows.channels)
        widest = max(Counter(channel.station for channel in windows.channels).values())
        ranked = counts.most_common()
        columns = [name for rank, (name, n) in enumerate(ranked) if rank < widest or 4 * n > ranked[0][1] > 3]
        columns.sort(key=lambda name: (*_USUAL_ORDER, name).index(name))
        columns += [""] * (widest - len(columns))
        rows: dict[str, list[int | None]] = {c.station: [None] * len(columns) for c in windows.channels}
        for index, channel in sorted(
            enumerate(windows.channels), key=lambda one: one[1].component not in columns
        ):
            row = rows[channel.station]
            own = channel.component in columns and row[columns.index(channel.component)] is None
            row[columns.index(channel.component) if own else row.index(None)] = index
        return cls(tuple(columns), rows)


def full_scales(fit: WaveformFit, scaling: str) -> Floats:
    """The amplitude that fills each channel's box. A channel that is left out does not set others' scale."""
    windows = fit.windows
    peaks = (np.maximum(np.abs(windows.samples), np.abs(fit.synthetics)) * windows.inside).max(axis=1)
    groups = np.array(
        [
            {"station": c.station, "trace": c.id + c.component, "component": c.component}.get(scaling, "")
            for c in windows.channels
        ]
    )
    shared = np.array([peaks[(groups == group) & (windows.weights > 0)].max(initial=0) for group in groups])
    return np.asarray(np.maximum(np.maximum(shared, peaks), np.finfo(float).tiny))


def time_axis(windows: Windows, label: str = "s") -> Axis:
    return Axis(
        label, windows.start_s.min(), windows.start_s.max() + (windows.samples.shape[1] - 1) * windows.dt_s
    )


def draw_pair(canvas: Canvas, fit: WaveformFit, index: int, time: Axis, scale: float, overlay: str) -> None:
    """What lies past the fitted window is faint: there the synthetic is a prediction."""
    windows = fit.windows
    across = time.fraction(windows.start_s[index] + windows.dt_s * np.arange(windows.samples.shape[1]))
    length = int(windows.lengths[index]) if windows.weights[index] else 0
    traces = [(windows.samples[index], RECORD, 0.3), (fit.synthetics[index], SYNTHETIC, 0.8)]
    for samples, style, own_level in traces[:: -1 if overlay == "record on top" else 1]:
        level, reach = (own_level, 0.25) if overlay == "apart" else (0.5, 0.5)
        down = (canvas.level_at(level) - reach * samples / scale).clip(0, 1)
        canvas.line(across[max(length - 1, 0) :], down[max(length - 1, 0) :], f"{FAINT} {style}")
        canvas.line(across[:length], down[:length], style)


def draw_two(canvas: Canvas, first: tuple[Floats, Floats], second: tuple[Floats, Floats]) -> None:
    """Each is fractions across and samples within ±1. Without colour, the first stands above the second."""
    for (across, samples), style, own_level in (first, RECORD, 0.3), (second, SYNTHETIC, 0.8):
        level, reach = (0.5, 0.5) if LOOK.fine_colour else (own_level, 0.25)
        canvas.line(across, (canvas.level_at(level) - reach * samples).clip(0, 1), style)


def key_to_two(first: str, second: str) -> list[str | tuple[str, str]]:
    return [("──", RECORD), f" {first}{' above' * (not LOOK.fine_colour)}  ", ("──", SYNTHETIC), f" {second}"]


def ruler(time: Axis, width: int) -> Canvas:
    canvas = Canvas(width, 1)
    for value, text in time.ticks(width // 6 + 1):
        column = min(canvas.cell_at(float(time.fraction(value)), 0)[0], width)
        if canvas.is_free(max(column - 1, 0), 0, len(text) + 2):
            canvas.write(column, 0, f"╵{text}" if width > 24 else text, FAINT)
    return canvas
