"""The record viewer."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from rich.console import Group, RenderableType
from rich.text import Text

from asperity.engine.errors import InputError
from asperity.engine.signal.band import Band
from asperity.engine.signal.record import Span
from asperity.formats.text import split_fields, to_number
from asperity.tui import keys
from asperity.tui.plots.axis import Axis
from asperity.tui.plots.layout import one_line
from asperity.tui.plots.look import ACCENT
from asperity.tui.records import drawing
from asperity.tui.views.view import View
from asperity.workflow.records.inspection import RAW, RawSensor, Series, processed, unfiltered

_MODES = ("waveforms", "spectra", "signal to noise")
_NUDGE = 2 ** (1 / 3)
_SHORTEST_SAMPLES = 8


@dataclass(frozen=True)
class Choice:
    """What is asked for, which may be ahead of what is shown."""

    index: int
    quantity: str = RAW
    band: Band | None = None
    mode: str = _MODES[0]


def _cosine(band: Band) -> Band:
    return Band(band.low_hz, band.high_hz, "cosine", band.poles, band.low_hz * 0.7, band.high_hz * 1.25)


class RecordViewer(View):
    """One sensor's records, read afresh from their files, to try things on.

    Spectra and signal-to-noise ratios are those of the time in view, without the filter. The noise is what
    comes before the first waves or, where no event is known, before the time in view. A long-period pulse
    shows as a lasting offset of the integrated raw record.
    """

    title = "Viewer"

    def __init__(
        self, names: Sequence[str], index: int, load: Callable[[str], RawSensor], band: Band | None = None
    ) -> None:
        """`band` is the one that the filter starts with."""
        self._names, self._load, self._last_band = names, load, band
        self._wanted = self._choice = Choice(index)
        self._sensor: RawSensor | None = None
        self._series: list[Series] = []
        self._window: Span | None = None
        self._shift_s, self._same_scale = 0.0, False

    def shown(self) -> None:
        self._ask_for(self._wanted)

    def _ask_for(self, wanted: Choice) -> None:
        known = self._sensor if wanted.index == self._choice.index else None
        self._wanted = wanted

        def work() -> tuple[Choice, RawSensor, list[Series]]:
            sensor, choice = known or self._load(self._names[wanted.index]), wanted
            if choice.quantity not in sensor.quantities:
                choice = replace(choice, quantity=RAW)
            if choice.band and choice.band.high_hz > sensor.highest_hz:
                choice = replace(choice, band=None)
            if choice.mode == _MODES[0]:
                return choice, sensor, processed(sensor, choice.quantity, choice.band)
            return choice, sensor, unfiltered(sensor, choice.quantity)

        def done(result: tuple[Choice, RawSensor, list[Series]]) -> None:
            if self._sensor is not result[1]:
                self._shift_s = 0.0
                self._window = self._window if self._sensor and self._sensor.zero == result[1].zero else None
            self._choice, self._sensor, self._series = result
            self._wanted, self._last_band = self._choice, self._choice.band or self._last_band

        self.host.background("Processing" if known else "Reading", work, done)

    @property
    def _whole(self) -> Span:
        grids = [series.grid for series in self._series]
        start_s = min((grid.start_s for grid in grids), default=0.0)
        return Span(start_s, max((grid.end_s + grid.dt_s for grid in grids), default=1.0))

    @property
    def _in_view(self) -> Span:
        return self._window or self._whole

    def _show(self, middle_s: float, length_s: float) -> None:
        whole = self._whole
        length_s = max(length_s, _SHORTEST_SAMPLES * max((s.grid.dt_s for s in self._series), default=0))
        start_s = max(min(middle_s - length_s / 2, whole.end_s - length_s), whole.start_s)
        self._window = None if length_s >= whole.length_s else Span(start_s, start_s + length_s)

    def _heading(self, sensor: RawSensor) -> Text:
        choice, band = self._choice, self._choice.band
        filtering = "unfiltered" if "raw" in choice.quantity else f"no filter ({sensor.widest_band})"
        if choice.mode != _MODES[0]:
            filtering = choice.mode
        elif band:
            filtering = f"{band} {'causal' if band.shape == 'butterworth' else 'zero-phase'}"
        shift = f"  shifted {self._shift_s:+.4g} s" * bool(self._shift_s)
        name = f"{self._names[choice.index]}?  "
        return one_line((name, "bold"), (choice.quantity, ACCENT), f"  {filtering}", shift)

    def draw(self, width: int, height: int) -> RenderableType:
        if (sensor := self._sensor) is None:
            return "Reading the records. The arrows move on to another sensor."
        view, shift_s = self._in_view, self._shift_s
        if self._choice.mode == _MODES[0]:
            moved = (replace(s, grid=replace(s.grid, start_s=s.grid.start_s + shift_s)) for s in self._series)
            parts = [series.between(view.start_s, view.end_s) for series in moved]
            faults = [[fault.shifted(shift_s) for fault in channel.faults] for channel in sensor.channels]
            zero = "the origin" if sensor.quiet_until_s is not None else f"{sensor.zero:%Y-%m-%d %H:%M:%S}"
            x = Axis(f"s after {zero}", view.start_s, view.end_s)
            plot = drawing.waveforms(parts, faults, x, (width, height), self._same_scale)
            plot.title = self._heading(sensor)
            return plot
        if sensor.quiet_until_s is None:
            quiet = Span(max(view.start_s - view.length_s, self._whole.start_s), view.start_s)
        else:
            quiet = Span(self._whole.start_s, sensor.quiet_until_s)
            view = Span(max(view.start_s, quiet.end_s), view.end_s) if view.end_s > quiet.end_s else view
        parts, noise = ([s.between(span.start_s, span.end_s) for s in self._series] for span in (view, quiet))
        if self._choice.mode == _MODES[1]:
            return Group(self._heading(sensor), drawing.spectra(parts, noise, width, height - 1))
        return Group(
            self._heading(sensor), drawing.ratios_table(parts, noise, (view, quiet), width, height - 1)
        )

    @keys.on(keys.ZOOM, "zoom")
    def zoom(self, step: int) -> None:
        """Zoom in or out in time."""
        view = self._in_view
        self._show(view.start_s + view.length_s / 2, view.length_s / 2.0**step)

    @keys.on(keys.QUANTITY, "quantity")
    def next_quantity(self) -> None:
        """Raw; corrected to velocity, displacement or acceleration; or raw and integrated."""
        if self._sensor:
            options = self._sensor.quantities
            at = options.index(self._wanted.quantity) if self._wanted.quantity in options else 0
            self._ask_for(replace(self._wanted, quantity=options[(at + 1) % len(options)]))

    def _filter(self, low_hz: float, high_hz: float) -> None:
        if self._sensor and high_hz > self._sensor.highest_hz:
            raise InputError(f"these records reach only {self._sensor.highest_hz:.3g} Hz", "Lower the band")
        if not 1e-5 <= low_hz < high_hz:
            raise InputError("the lower corner must lie between zero and the upper one")
        band, is_cosine = Band(low_hz, high_hz), self._wanted.band and self._wanted.band.shape == "cosine"
        self._ask_for(replace(self._wanted, band=_cosine(band) if is_cosine else band, mode=_MODES[0]))

    @property
    def _corners_hz(self) -> tuple[float, float]:
        band, highest_hz = (
            self._wanted.band or self._last_band,
            self._sensor.highest_hz if self._sensor else 1.0,
        )
        if band and band.high_hz <= highest_hz:
            return band.low_hz, band.high_hz
        return float(f"{highest_hz / 400:.1g}"), float(f"{highest_hz / 40:.1g}")

    @keys.on(keys.BAND, "band filter")
    def next_filter(self) -> None:
        """Causal Butterworth filter, zero-phase cosine taper, or none."""
        if (band := self._wanted.band) is None:
            self._filter(*self._corners_hz)
        else:
            self._ask_for(replace(self._wanted, band=_cosine(band) if band.shape == "butterworth" else None))

    @keys.on(keys.single("v"), "spectra")
    def next_mode(self) -> None:
        """Waveforms, their spectra, or signal-to-noise ratios by octave."""
        self._ask_for(replace(self._wanted, mode=_MODES[(_MODES.index(self._wanted.mode) + 1) % len(_MODES)]))

    @keys.on(keys.single("b"), "type band")
    def type_band(self) -> None:
        """Type the filter's corners."""

        def answered(text: str) -> None:
            match [to_number(word) for word in split_fields(text.replace("-", " "))]:
                case [float(low_hz), float(high_hz)]:
                    self._filter(low_hz, high_hz)
                case _:
                    raise InputError("two frequencies are needed", "Write them as 0.02 0.05")

        self.host.ask("Lower and upper corner (Hz)", answered, "{:g} {:g}".format(*self._corners_hz))

    def _nudge(self, low_step: int, high_step: int) -> None:
        corners = zip(self._corners_hz, (low_step, high_step), strict=True)
        self._filter(*(float(f"{hz * _NUDGE**step:.2g}") if step else hz for hz, step in corners))

    @keys.on(keys.LEFT_RIGHT, "scroll")
    def scroll(self, step: int) -> None:
        """Scroll in time; H and L go ten times as far."""
        view = self._in_view
        self._show(view.start_s + view.length_s * (0.5 + step / 8), view.length_s)

    @keys.on(keys.UP_DOWN, "sensor")
    def step_sensor(self, step: int) -> None:
        """Go to the sensor before or after."""
        self._ask_for(
            replace(self._wanted, index=max(0, min(self._wanted.index + step, len(self._names) - 1)))
        )

    @keys.on(keys.LOW_CORNER, "low Hz")
    def nudge_low(self, step: int) -> None:
        """Move the filter's lower corner."""
        self._nudge(step, 0)

    @keys.on(keys.HIGH_CORNER, "high Hz")
    def nudge_high(self, step: int) -> None:
        """Move the filter's upper corner."""
        self._nudge(0, step)

    @keys.on(keys.SHIFT, "shift")
    def shift(self, step: int) -> None:
        """Move the records earlier or later, by about a hundredth of the time in view."""
        self._shift_s = round(self._shift_s + step * float(f"{self._in_view.length_s / 100:.1g}"), 6)

    @keys.on(keys.single("g"), "next fault")
    def go_to_fault(self) -> None:
        """Zoom to the next fault."""
        view, channels = self._in_view, self._sensor.channels if self._sensor else ()
        faults = sorted(
            (f for c in channels for f in c.faults if f.is_timed), key=lambda fault: fault.start_s
        )
        if not faults:
            lasting = (
                f"{c.record.id}: {fault}" for c in channels for fault in c.faults if not fault.is_minor
            )
            self.host.say(next(lasting, "No fault was found in these records."))
            return
        middle_s = view.start_s + view.length_s * 0.501 if self._window else view.start_s
        fault = next((fault for fault in faults if fault.start_s > middle_s), faults[0])
        self._show(fault.start_s, min(3 * (fault.end_s - fault.start_s) + 2, self._whole.length_s / 2))
        self.host.say(str(fault))

    @keys.on(keys.SCALING, "scaling")
    def toggle_scale(self) -> None:
        """Draw each channel to its own scale, or all to one."""
        self._same_scale = not self._same_scale


class StudyRecordViewer(RecordViewer):
    __doc__ = RecordViewer.__doc__

    def __init__(
        self,
        names: Sequence[str],
        index: int,
        load: Callable[[str], RawSensor],
        band: Band | None,
        save: Callable[[str, Band | None, float], object],
    ) -> None:
        """`save` takes the sensor's name, the band and the shift."""
        super().__init__(names, index, load, band)
        self._save = save

    @keys.on(keys.ACCEPT, "use in study")
    def accept(self) -> None:
        """Save the filter's corners as the study's band, and a shift as this sensor's clock correction."""
        choice, shift_s = self._choice, self._shift_s
        if not (choice.band or shift_s):
            raise InputError("there is nothing to save", "Filter with f or b, or shift with { and }")
        self._save(self._names[choice.index], choice.band, shift_s)
        if shift_s:
            self._sensor = None
            self._ask_for(choice)
