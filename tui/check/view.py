"""The station check's screen."""

import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from rich.console import Group, RenderableType
from rich.text import Text

from asperity.engine.errors import CancelledError, InputError
from asperity.engine.signal.record import sensor_of
from asperity.tui import keys
from asperity.tui.check import report as drawing
from asperity.tui.plots.layout import one_line, render
from asperity.tui.plots.look import ACCENT, BAD, FAINT
from asperity.tui.plots.table import Cursor, bar, table
from asperity.tui.records.viewer import RecordViewer
from asperity.tui.views.reader import Reader
from asperity.tui.views.view import View
from asperity.workflow.check.health import ChannelHealth
from asperity.workflow.check.survey import WATCH_EVERY_S, Report, Survey
from asperity.workflow.records.codes import matches
from asperity.workflow.records.inspection import RawSensor

_TICK_S, _ABANDONED_S = 0.25, 10.0


class CheckView(View):
    """The health of each channel, from its raw files.

    A cross marks a fault that makes the record unfit for use; notes are only remarks. With responses among
    the files, the noise is drawn between Peterson's low and high models. Times are in UTC.
    """

    title = "Station check"

    def __init__(self, inputs: Sequence[Path], *, follow: bool = False) -> None:
        self._survey, self._follows = Survey(inputs, is_live=True), follow
        self._report: Report | None = None
        self._cursor, self._filter, self._worst_first, self._shows_noise = Cursor(), "", True, False
        self._fraction, self._ticked_s, self._looked_s = 0.0, 0.0, 0.0
        self._busy = threading.Lock()
        self._stop_ticking: Callable[[], None] | None = None

    def shown(self) -> None:
        self._keep_ticking()
        self.host.background("Checking", self._update, lambda _: None)

    def _keep_ticking(self) -> None:
        self._ticked_s = time.monotonic()
        self._stop_ticking = self._stop_ticking or self.host.every(_TICK_S, self._tick)

    def _progress(self, fraction: float) -> None:
        self._fraction = fraction
        if time.monotonic() - self._ticked_s > _ABANDONED_S:  # The screen has been closed.
            raise CancelledError

    def _update(self) -> None:
        with self._busy, suppress(CancelledError):
            try:
                if self._survey.has_changed():
                    self._report = self._survey.report(self._progress)
            except InputError as error:
                self._report = Report(self._report.channels if self._report else (), (str(error),))
            self._looked_s = time.monotonic()

    def _tick(self) -> None:
        self._ticked_s = time.monotonic()
        if self._busy.locked() or self._report is None:
            return
        if self._follows and self._ticked_s - self._looked_s > WATCH_EVERY_S:
            threading.Thread(target=self._update, daemon=True).start()
        elif not self._follows and self._stop_ticking:
            self._stop_ticking()
            self._stop_ticking = None

    @property
    def _channels(self) -> list[ChannelHealth]:
        wanted, channels = self._filter.upper(), self._report.channels if self._report else ()
        found = [
            channel for channel in channels if wanted in channel.id.upper() or matches([wanted], channel.id)
        ]
        return sorted(found, key=lambda channel: self._worst_first and not channel.problems)

    def draw(self, width: int, height: int) -> RenderableType:
        if (report := self._report) is None:
            return f"\nChecking {bar(self._fraction, 20)} {self._fraction:.0%}"
        following = ("  following the files" * self._follows, ACCENT)
        heading = one_line((drawing.tally(report), "bold"), following)
        if not (channels := self._channels):
            waiting = (
                "Waiting for records." if self._follows else "No records are here. Space waits for them."
            )
            advice = "No code fits. Press / to change the filter." if report.channels else waiting
            return Group(heading, "", *report.unreadable[:5], advice)
        chosen, list_rows = (
            channels[self._cursor.within(len(channels))],
            min(len(channels) + 1, height * 2 // 5),
        )
        listing = table(
            drawing.HEADER,
            lambda i: drawing.row_of(channels[i]),
            count=len(channels),
            cursor=self._cursor,
            height=list_rows,
        )
        findings = [one_line((text, BAD)) for text in chosen.problems] + [
            one_line((text, FAINT)) for text in chosen.notes
        ]
        text_rows = 2 if height < 30 else 4
        picture = drawing.noise_chart if self._shows_noise else drawing.outline_plot
        return Group(
            heading,
            listing,
            picture(chosen, width, height - 1 - list_rows - text_rows),
            render(Group(*findings), width, text_rows),
        )

    @keys.on(keys.OPEN, "viewer")
    def look_closer(self) -> None:
        """Open the sensor's records in the viewer."""
        if (report := self._report) and (channels := self._channels):
            chosen = channels[self._cursor.within(len(channels))]
            names = list(dict.fromkeys(sensor_of(channel.id) for channel in report.channels))

            def load(name: str) -> RawSensor:
                own = [c for c in report.channels if sensor_of(c.id) == name]
                with self._busy:
                    return self._survey.raw_sensor(own, chosen if chosen in own else own[0])

            self.host.open(RecordViewer(names, names.index(sensor_of(chosen.id)), load))

    @keys.on(keys.QUANTITY, "noise/record")
    def toggle_noise(self) -> None:
        """Draw the noise spectrum or the record."""
        self._shows_noise = not self._shows_noise

    @keys.on(keys.TOGGLE, "follow")
    def toggle_following(self) -> None:
        """Follow the files as they grow, or stop."""
        self._follows = not self._follows
        self._keep_ticking()

    @keys.on(keys.WARNINGS, "all findings")
    def list_findings(self) -> None:
        """List every problem, note and unreadable file."""
        if (report := self._report) and report.channels:
            unreadable = (Text(text, BAD) for text in report.unreadable)
            self.host.open(Reader("Findings", Group(*unreadable, drawing.printed_report(report))))

    @keys.on(keys.SORT, "sort")
    def toggle_order(self) -> None:
        """List the channels with problems first, or all by name."""
        self._worst_first = not self._worst_first

    @keys.on(keys.FILTER, "filter")
    def filter(self) -> None:
        """Show only codes that hold some text or fit a pattern."""

        def answered(text: str) -> None:
            self._filter = text

        self.host.ask("Show codes with (empty for all)", answered, self._filter)

    @keys.on(keys.UP_DOWN, "channel")
    def move(self, step: int) -> None:
        """Move through the channels."""
        self._cursor.move(step, len(self._channels))
