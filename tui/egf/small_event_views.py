"""The small events: their ranking, their spectral ratios, and their waveforms against the mainshock's."""

from pathlib import Path

import numpy as np
from rich.console import Group, RenderableType
from rich.text import Text

from asperity.engine.greens.empirical.spectra import CLEAR_OF_NOISE
from asperity.tui import keys
from asperity.tui.plots.axis import Axis, place_text
from asperity.tui.plots.canvas import Canvas
from asperity.tui.plots.layout import beside, facts, one_line
from asperity.tui.plots.look import ACCENT, BAD, FAINT, GOOD, LOOK, SYNTHETIC, WARNING
from asperity.tui.plots.plot import Plot
from asperity.tui.plots.table import Cells, Cursor, table
from asperity.tui.sources.band_keys import BandKeys
from asperity.tui.sources.fit_drawing import draw_two, key_to_two, ruler
from asperity.tui.views.file_picker import FilePicker
from asperity.workflow.egf.editing import added, removed
from asperity.workflow.egf.inversion import fault_layout
from asperity.workflow.egf.ranking import ranking
from asperity.workflow.egf.ratios import ratios
from asperity.workflow.egf.recordings import recordings
from asperity.workflow.egf.settings import SmallEvent
from asperity.workflow.settings import describe, plain
from asperity.workflow.study_file import format_value, parse_value

_LABEL_WIDTH = 18


def _figure(value: float) -> str:
    return "-" if np.isnan(value) else f"{value:.0f}" if value >= 10 else f"{value:.1f}"


class RankingView(BandKeys):
    """The small events, ranked by how their records resemble the mainshock's; figures are station medians.

    phase: the correlation of the mainshock with its own amplitude spectrum under the small event's Fourier
    phase. wave: that of the two records. S/N: the small event's signal over its noise, in the band.
    """

    title = "Ranking"

    def __init__(self) -> None:
        self._cursor = Cursor()

    @property
    def _chosen(self) -> int:
        return self._cursor.within(len(self.settings.small_events))

    def _state(self, index: int) -> Text:
        layout = self.snapshot.optional(fault_layout)
        if self.snapshot.settings.small_events[index].use is False:
            return Text("off", FAINT)
        share = f"{np.mean(layout.domains == index):.0%} " if layout else ""
        bad = self.result(ranking).verdicts[index].objections
        return Text(f"{share}unsuitable", BAD) if bad else Text(share, GOOD)

    def _row(self, index: int) -> Cells:
        ranked, name = self.result(ranking), Text(self.result(recordings).small[index].name)
        verdict = ranked.verdicts[index]
        name.truncate(19, overflow="ellipsis")
        return (
            str(index + 1),
            name,
            str(ranked.order.index(index) + 1),
            f"{verdict.resemblance.phase:.2f}",
            f"{verdict.resemblance.waveform:.2f}",
            Text(
                _figure(verdict.signal_to_noise), WARNING if verdict.signal_to_noise < CLEAR_OF_NOISE else ""
            ),
            self._state(index),
        )

    def _details(self, index: int) -> RenderableType:
        origin, verdict = self.result(recordings).small[index].origin, self.result(ranking).verdicts[index]
        place = f"{place_text(origin)}, {origin.depth_m / 1e3:.3g} km deep"
        pairs = [
            ("origin", f"{origin.time:%Y-%m-%d %H:%M:%S} UTC"),
            ("place", "the hypocentre, since the waveforms are alike" if verdict.at_hypocentre else place),
            ("moment", f"{self.result(ratios).moments_nm[index]:.3g} N m"),
            ("stations", f"{len(verdict.stations)} in common with the mainshock"),
            ("band", str(self.result(ranking).band)),
        ]
        return Group(facts(pairs), *(Text(f"Unsuitable: {text}.", BAD) for text in verdict.objections))

    def draw(self, width: int, height: int) -> RenderableType:
        if not (events := self.snapshot.settings.small_events):
            return "There is no small event yet. Press n to add the records of one."
        if not self.snapshot.has(ranking):
            rows = [
                (str(n), ", ".join(path.name for path in e.records) or "-") for n, e in enumerate(events, 1)
            ]
            listing = table((">#", "records"), rows, cursor=self._cursor, height=height - 2)
            return Group(listing, "", "They are not ranked yet. Press r to run, or enter to correct one.")
        header = (">#", "event", ">rank", ">phase", ">wave", ">S/N", "of fault")
        listing = table(header, self._row, count=len(events), cursor=self._cursor, height=max(height - 8, 4))
        return Group(listing, "", self._details(self._cursor.within(len(events))))

    @keys.on(keys.UP_DOWN, "event")
    def move(self, step: int) -> None:
        """Move through the small events."""
        self._cursor.move(step, len(self.settings.small_events))

    @keys.on(keys.TOGGLE, "use/drop")
    def toggle(self) -> None:
        """Drop this small event, or use it even if it is unsuitable."""
        if events := self.settings.small_events:
            ranked, wish = self.snapshot.optional(ranking), events[self._chosen].use
            unsuitable = bool(
                ranked and self._chosen < len(ranked.verdicts) and ranked.verdicts[self._chosen].objections
            )
            self.change({f"small_events.{self._chosen}.use": unsuitable if wish is None else None})

    @keys.on(keys.OPEN, "edit")
    def edit(self) -> None:
        """Set this small event's time, place or moment."""
        if not self.settings.small_events:
            return
        index = self._chosen
        values = {key: format_value(value) for key, value in plain(self.settings.small_events[index]).items()}

        def ask(key: str) -> None:
            def answered(text: str) -> None:
                self.change({f"small_events.{index}.{key}": parse_value(text) if text.strip() else None})

            info = describe(SmallEvent)[key]
            self.host.ask(
                f"{key}: {info.help}" + f" ({info.unit})" * bool(info.unit), answered, values.get(key, "")
            )

        options = {key: values.get(key, info.help) for key, info in describe(SmallEvent).items()}
        self.host.choose(f"Small event {index + 1}", options, ask)

    @keys.on(keys.NEW, "add")
    def add(self) -> None:
        """Add a small event from its records."""

        def picked(paths: list[Path]) -> None:
            self.host.close()
            self.change(added(self.settings, paths))
            self._cursor.index = len(self.settings.small_events) - 1

        self.host.open(FilePicker("Records of a small event", picked, self.snapshot.folder))

    @keys.on(keys.DELETE, "remove")
    def remove(self) -> None:
        """Take this small event out of the study."""
        if self.settings.small_events:
            self.change(removed(self.settings, self._chosen))


class _EventView(BandKeys):
    needs = (recordings, ratios, ranking)

    def __init__(self, index: int = 0) -> None:
        self._event = Cursor(index)

    @property
    def index(self) -> int:
        return self._event.within(len(self.result(recordings).small))

    @property
    def name(self) -> str:
        return f"{self.index + 1} {self.result(recordings).small[self.index].name}"

    @keys.on(keys.LEFT_RIGHT, "event")
    def next_event(self, step: int) -> None:
        """Look at another small event."""
        self._event.move(step, len(self.result(recordings).small))


class RatiosView(_EventView):
    """The mainshock's spectrum over a small event's, wherever both are three times their noise.

    The omega-square fit flattens below the mainshock's corner, at the moment ratio, and above the small
    event's. The band, between the upright lines, should end below the small event's corner.
    """

    title = "Ratios"
    _station = -1

    def draw(self, width: int, height: int) -> RenderableType:
        found, band = self.result(ratios).events[self.index], self.result(ranking).band
        hz, fit = found.frequencies_hz, found.fit
        x = Axis.around("frequency (Hz)", hz, [band.low_hz, band.high_hz], log=True)
        y = Axis.around("ratio", found.ratios, fit.ratio(hz) if fit else [], log=True, margin=0.03)
        plot = Plot(width, height - 2, x, y, self.name)
        for corner_hz in (band.low_hz, band.high_hz):
            plot.vertical(corner_hz, FAINT)
        for row in found.ratios:
            plot.dots(hz, row, FAINT)
        self._station = min(self._station, len(found.stations) - 1)
        legend: list[str | tuple[str, str]] = [("··", FAINT), " stations  ", ("──", "bold"), " median  "]
        summary = Text("Too few frequencies stand above the noise for a fit.", WARNING)
        if fit:
            plot.line(hz, fit.ratio(hz), SYNTHETIC)
            if not LOOK.fine_colour:
                plot.label(hz[-1], fit.ratio(hz)[-1], "omega-square")
            legend += [("──", SYNTHETIC), " omega-square  "]
            small = f"{fit.small_corner_hz:.2g} Hz" if fit.small_corner_seen else "unresolved"
            ratio = f"{fit.moment_ratio:,.{int(fit.moment_ratio < 100)}f}" + " (no plateau)" * (
                not fit.plateau_seen
            )
            summary = one_line(f"moment ratio {ratio}  corners {fit.mainshock_corner_hz:.2g} Hz, {small}")
        plot.line(hz, found.average, "bold")
        if self._station >= 0:
            plot.line(hz, found.ratios[self._station], ACCENT)
            legend += [("──", ACCENT), f" {found.stations[self._station]}"]
        return Group(plot, one_line(*legend), summary)

    @keys.on(keys.UP_DOWN, "station")
    def move(self, step: int) -> None:
        """Pick out one station's ratio."""
        self._station = max(self._station + step, -1)


class LikenessView(_EventView):
    """The mainshock against a small event at each station, both scaled to their peaks.

    Either the small event's record is drawn, at the lag that correlates best, or the mainshock's amplitude
    spectrum with the small event's phase: the closer that is to the mainshock, the better the path is shared.
    """

    title = "Waveforms"

    def __init__(self) -> None:
        super().__init__()
        self._cursor, self._rephased, self._component = Cursor(), True, 0

    def draw(self, width: int, height: int) -> RenderableType:
        stations = list(self.result(ranking).verdicts[self.index].stations.items())
        rows, box = int(np.clip((height - 2) // len(stations), 2, 5)), width - _LABEL_WIDTH - 1
        longest_s = max(one.likeness.mainshock.end_s - one.likeness.mainshock.start_s for _, one in stations)
        time, lines = Axis("", 0.0, max(longest_s, 1e-9)), []
        for position in self._cursor.window(len(stations), (height - 2) // rows):
            code, pairing = stations[position]
            likeness, canvas = pairing.likeness, Canvas(box, rows)
            component = self._component % len(likeness.mainshock.components)
            other = likeness.rephased if self._rephased else likeness.small
            first, second = (
                (
                    time.fraction(motion.times_s - motion.start_s),
                    motion.velocity_m_s[component] / (np.abs(motion.velocity_m_s).max(initial=0) or 1),
                )
                for motion in (likeness.mainshock, other)
            )
            draw_two(canvas, first, second)
            value = likeness.resemblance.phase if self._rephased else likeness.resemblance.waveform
            mark = "▸" if position == self._cursor.index else " "
            label = Group(
                one_line(
                    (
                        f"{mark}{code} {other.components[component]}",
                        "bold",
                    )
                ),
                one_line((f" r {value:.2f} S/N {_figure(pairing.signal_to_noise)}", FAINT)),
            )
            lines.append(beside((label, _LABEL_WIDTH), (canvas, box), gap=1))
        other_name = "with this phase" if self._rephased else "small event"
        head = one_line((self.name, "bold"), "  ", *key_to_two("mainshock", other_name))
        foot = beside(
            (Text("time (s)".rjust(_LABEL_WIDTH), FAINT), _LABEL_WIDTH), (ruler(time, box), box), gap=1
        )
        return Group(head, *lines, foot)

    @keys.on(keys.UP_DOWN, "station")
    def move(self, step: int) -> None:
        """Move through the stations."""
        self._cursor.move(step, len(self.result(ranking).verdicts[self.index].stations))

    @keys.on(keys.OVERLAY, "phase/record")
    def next_overlay(self) -> None:
        """Draw the small event's own record, or the mainshock with its phase."""
        self._rephased = not self._rephased

    @keys.on(keys.QUANTITY, "component")
    def next_component(self) -> None:
        """Draw the next component."""
        self._component += 1
