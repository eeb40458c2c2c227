"""The screen on which the analyst chooses each component's corners."""

import numpy as np
from rich.console import Group, RenderableType
from rich.text import Text

from asperity.engine.errors import InputError
from asperity.engine.motion.corners import stepped_hz
from asperity.engine.motion.measures import peak
from asperity.formats.text import split_fields, to_number
from asperity.tui import keys
from asperity.tui.motion.record_view import CM, RecordView, number, series_plot
from asperity.tui.plots.axis import Axis
from asperity.tui.plots.layout import Picture, beside, one_line
from asperity.tui.plots.look import ACCENT, FAINT, GOOD, SYNTHETIC, WARNING
from asperity.tui.plots.plot import Plot
from asperity.workflow.motion.components import Component

_DECADES = 5
_PAD_SHOWN = 0.15  # Of the record's length, at each end.
_ROOM_FOR_AXES = 33


def fourier_plot(component: Component, width: int, height: int) -> Plot:
    view, processing = component.prepared.fourier, component.corrected.processing
    corners_hz = list(filter(None, (processing.low_hz, processing.high_hz)))
    amplitudes = CM * np.concatenate([view.signal, view.noise])
    x = Axis.around("Hz", view.frequencies_hz, corners_hz, log=True, margin=0.02)
    y = Axis.around("cm/s", amplitudes.clip(np.nanmax(amplitudes) / 10**_DECADES), log=True, margin=0.06)
    noise = ("noise", SYNTHETIC) if view.noise_until_s else ("no noise", FAINT)
    plot = Plot(width, height, x, y, Text.assemble("signal ", noise, (" f²", GOOD), (" corners", WARNING)))
    for corner_hz in corners_hz:
        plot.vertical(corner_hz, WARNING)
    plot.dots(view.frequencies_hz, CM * view.guide, GOOD)
    plot.line(view.frequencies_hz, CM * view.noise, SYNTHETIC)
    plot.line(view.frequencies_hz, CM * view.signal)
    # Named on the curves too, for terminals without colour.
    for name, values, style, pick in (("f²", view.guide, GOOD, -1), ("noise", view.noise, SYNTHETIC, None)):
        if (known := np.flatnonzero(np.isfinite(values))).size:
            at = known[known.size // 2 if pick is None else pick]
            plot.label(view.frequencies_hz[at], min(CM * values[at], y.end), name, style)
    return plot


def motion_plots(component: Component, width: int, height: int) -> RenderableType:
    """Acceleration, velocity and displacement. Where rows are few they share one time axis."""
    motion = component.corrected.motion
    times_s = motion.times_s
    length_s = component.prepared.uncorrected.record.sample_times_s[-1]
    time = Axis("s", max(times_s[0], -_PAD_SHOWN * length_s), min(times_s[-1], (1 + _PAD_SHOWN) * length_s))
    shared = 2 * (height < _ROOM_FOR_AXES)
    rows, lines = (height - shared) // 3, []
    for name, unit, series in (
        ("PGA", "cm/s²", motion.acceleration_m_s2),
        ("PGV", "cm/s", motion.velocity_m_s),
        ("PGD", "cm", motion.displacement_m),
    ):
        title = Text.assemble((f"{name} ", FAINT), (f"{number(peak(series), CM)} {unit}", "bold"))
        # The title gives the scale, so the three need no ticks and their time axes line up.
        plot = series_plot(width, rows + shared, time, times_s, series, title, ticks=((0.0, "0"),))
        lines += plot.picture().lines[: None if name == "PGD" else rows]
    return Picture(lines)


class CornerView(RecordView):
    """The Fourier spectrum of the unfiltered record, and the motion that its corners give.

    Towards long periods an earthquake's spectrum falls along the f² guide. Put the low corner where it leaves
    the guide or nears the noise, and check that the displacement does not drift. Put the high corner where
    the spectrum meets the noise or stops falling; for film, near the instrument's frequency.

    Corners are suggested until you move or accept them. Each decision is saved in band.components.
    """

    title = "Corners"

    def _band_line(self) -> Text:
        component = self.component
        if not component.is_filtered:
            agency = component.corrected.processing
            band = f"{number(agency.low_hz)} to {number(agency.high_hz)} Hz"
            return one_line(
                (band.replace("- to - Hz", "No band stated"), "bold"),
                ("  its agency's; moving a corner filters it again", FAINT),
            )
        (low_hz, high_hz), hint = component.corners_hz, component.prepared.suggestion
        why = f"{hint.low_reason}; {hint.high_reason}"
        if (low_hz, high_hz) != (hint.low_hz, hint.high_hz):
            why = f"suggested {hint.low_hz:g} to {hint.high_hz:g}: {why}"
        return one_line((f"{low_hz:g} to {high_hz:g} Hz", f"bold {ACCENT}"), (f"  {why}", FAINT))

    def draw(self, width: int, height: int) -> RenderableType:
        component, left = self.component, width * 11 // 20
        right = width - left - 1
        plots = (
            (fourier_plot(component, left, height - 2), left),
            (motion_plots(component, right, height - 2), right),
        )
        return Group(self.heading(), self._band_line(), beside(*plots, gap=1))

    @property
    def _key(self) -> str:
        return f"band.components.{self.component.prepared.name}"

    def _decide(self, low_hz: float, high_hz: float) -> None:
        if low_hz >= high_hz:
            raise InputError("The low corner must stay below the high one")
        if high_hz > self.component.highest_hz:
            raise InputError(f"The record holds nothing above {self.component.highest_hz:g} Hz")
        self.change({self._key: {"low_hz": low_hz, "high_hz": high_hz}})

    @keys.on(keys.LOW_CORNER, "low Hz")
    def move_low(self, step: int) -> None:
        """Lower or raise the low corner."""
        low_hz, high_hz = self.component.corners_hz
        self._decide(stepped_hz(low_hz, step), high_hz)

    @keys.on(keys.HIGH_CORNER, "high Hz")
    def move_high(self, step: int) -> None:
        """Lower or raise the high corner."""
        low_hz, high_hz = self.component.corners_hz
        self._decide(low_hz, stepped_hz(high_hz, step))

    @keys.on(keys.ACCEPT, "accept")
    def accept(self) -> None:
        """Accept these corners, and go to the next record."""
        if self.component.is_filtered:
            self._decide(*self.component.corners_hz)
        else:
            self.change({self._key: {}})
        if self.cursor.index + 1 == len(self.archive.entries):
            self.host.say("That was the last record.")
        self.move(1)

    @keys.on(keys.NEW, "unreviewed")
    def next_unreviewed(self) -> None:
        """Go to the next record whose corners are only suggested."""
        decided, here = self.settings.band.components, self.cursor.index
        waiting = [
            i for i, e in enumerate(self.archive.entries) if e.status == "suggested" and e.name not in decided
        ]
        if not waiting:
            raise InputError("No record is waiting for review")
        self.cursor.index = next((index for index in waiting if index > here), waiting[0])

    @keys.on(keys.DELETE, "reset")
    def forget(self) -> None:
        """Take back the decision on this record."""
        self.change({self._key: None})

    @keys.on(keys.OPEN, "type")
    def type_corners(self) -> None:
        """Type the two corners."""

        def answered(text: str) -> None:
            corners_hz = [to_number(word) or 0.0 for word in split_fields(text)]
            if len(corners_hz) != 2 or min(corners_hz) <= 0:
                raise InputError("Give two frequencies, such as 0.2 30")
            self._decide(*corners_hz)

        self.host.ask("Low and high corner (Hz)", answered, "{:g} {:g}".format(*self.component.corners_hz))
