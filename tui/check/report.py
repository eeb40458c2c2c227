"""The findings of a station check, for the screen and for print."""

from collections.abc import Sequence

from rich.console import Group, RenderableType
from rich.padding import Padding
from rich.text import Text

from asperity.engine.signal.noise import SHORTEST_MODELLED_S, high_noise_db, low_noise_db
from asperity.tui.plots.axis import Axis
from asperity.tui.plots.chart import Series, chart
from asperity.tui.plots.look import BAD, FAINT, GOOD
from asperity.tui.plots.plot import Plot
from asperity.tui.plots.table import Cells, table
from asperity.tui.records.drawing import mark_faults
from asperity.workflow.check.health import ChannelHealth
from asperity.workflow.check.survey import Report

HEADER = (" ", "channel", ">Hz", ">length", ">cover", "")
_TIME_UNITS = (("d", 86_400.0), ("h", 3600.0), ("min", 60.0), ("s", 1.0))
_NAMED = 6


def _length(channel: ChannelHealth) -> str:
    length_s = (channel.end - channel.start).total_seconds()
    unit, size_s = next((pair for pair in _TIME_UNITS if length_s >= 2 * pair[1]), _TIME_UNITS[-1])
    return f"{length_s / size_s:.3g} {unit}"


def row_of(channel: ChannelHealth) -> Cells:
    problems, coverage = channel.problems, channel.coverage
    return (
        Text("✗", BAD) if problems else Text("✓", GOOD),
        channel.id,
        f"{channel.rate_hz:.4g}",
        _length(channel),
        "100%" if coverage == 1 else f"{min(coverage, 0.999):.1%}",
        Text(problems[0], BAD) if problems else Text("sound", FAINT),
    )


def tally(report: Report) -> str:
    unfit = sum(bool(channel.problems) for channel in report.channels)
    unreadable = f"; unreadable files: {len(report.unreadable)}" * bool(report.unreadable)
    return f"Problems in {unfit} of {len(report.channels)} channels{unreadable}"


def outline_plot(channel: ChannelHealth, width: int, height: int) -> Plot:
    times_s, values = channel.outline.zigzag
    x = Axis(
        f"s after {channel.start:%Y-%m-%d %H:%M:%S}", 0, (channel.end - channel.start).total_seconds() or 1
    )
    plot = Plot(width, height, x, Axis.around(channel.unit, values, margin=0.1), channel.id)
    for gap in (fault for fault in channel.faults if fault.kind == "gap"):
        values[(times_s >= gap.start_s - x.end / 600) & (times_s < gap.end_s)] = float("nan")
    plot.line(times_s, values)
    mark_faults(plot, channel.faults, plot.y.end)
    return plot


def noise_chart(channel: ChannelHealth, width: int, height: int) -> RenderableType:
    if (noise := channel.noise) is None:
        return "This channel has no unbroken stretch that is long enough to measure its noise."
    curves = [Series(noise.periods_s, noise.levels_db, channel.id, "cyan")]
    modelled_s = noise.periods_s[noise.periods_s >= SHORTEST_MODELLED_S]
    if noise.is_ground_motion and len(modelled_s):
        curves[:0] = [
            Series(modelled_s, low_noise_db(modelled_s), "Peterson", "default"),
            Series(modelled_s, high_noise_db(modelled_s), "", "default"),
        ]
    unit = "(m/s²)²/Hz" if noise.is_ground_motion else f"{channel.unit}²/Hz"
    y = Axis.around(f"dB re 1 {unit}", *(curve.y for curve in curves), margin=0.05)
    return chart(curves, Axis.around("period (s)", noise.periods_s, log=True), y, width, height)


def _shared_notes(channels: Sequence[ChannelHealth]) -> dict[str, list[str]]:
    ids: dict[str, list[str]] = {}
    for channel in channels:
        for note in channel.notes:
            ids.setdefault(note, []).append(channel.id)
    return {note: named for note, named in ids.items() if len(named) > _NAMED}


def printed_report(report: Report) -> RenderableType:
    """A note that many channels share is said once, at the end."""
    shared = _shared_notes(report.channels)
    heading, *rows = table(HEADER, [row_of(channel) for channel in report.channels]).split("\n")
    listing: list[RenderableType] = [heading]
    for channel, row in zip(report.channels, rows, strict=True):
        further = [Text(text, BAD) for text in channel.problems[1:]]
        further += [Text(f"note: {note}", FAINT) for note in channel.notes if note not in shared]
        row.rstrip()
        row.no_wrap = False
        listing += [row, *(Padding.indent(text, 5) for text in further)]
    notes = (Text(f"Note, for {len(ids)} channels: {note}", FAINT) for note, ids in shared.items())
    first, last = min(c.start for c in report.channels), max(c.end for c in report.channels)
    span = f"From {first:%Y-%m-%d %H:%M:%S} to {last:%Y-%m-%d %H:%M:%S} UTC"
    return Group(*listing, "", *notes, span, Text(tally(report), "bold"))
