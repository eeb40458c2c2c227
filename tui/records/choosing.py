"""What the lists of stations and of records have in common: a cursor, use or drop, and the viewer."""

from typing import Any

from asperity.engine.signal.band import Band
from asperity.engine.signal.record import sensor_of, station_of
from asperity.tui import keys
from asperity.tui.plots.table import Cursor
from asperity.tui.records.viewer import StudyRecordViewer
from asperity.tui.views.view import StudyView
from asperity.workflow.records.choices import toggled, with_rotated
from asperity.workflow.records.codes import matches
from asperity.workflow.records.event import event
from asperity.workflow.records.inspection import RawSensor, study_sensor
from asperity.workflow.records.records import Records
from asperity.workflow.records.settings import RecordStudySettings, shift_of
from asperity.workflow.records.stations import Station, stations
from asperity.workflow.settings import describe, plain
from asperity.workflow.stage import Stage


class ChoosingView(StudyView[RecordStudySettings]):
    def __init__(self, records: Stage[Records]) -> None:
        self._records, self._cursor, self._filter = records, Cursor(), ""
        self.needs = (event, stations)

    @property
    def stations(self) -> dict[str, Station]:
        return self.result(stations).stations

    def reasons(self) -> dict[str, str]:
        """For every channel, why it is out; "" if it is used."""
        ids = [one.id for station in self.stations.values() for one in station.instruments]
        return with_rotated(ids, self.snapshot.excluded, self.settings.records)

    def all_codes(self) -> list[str]:
        """The stations or channels that the view lists."""
        return list(self.stations)

    @property
    def codes(self) -> list[str]:
        wanted = self._filter.upper()
        found = [code for code in self.all_codes() if wanted in code.upper() or matches([wanted], code)]
        return found or self.all_codes()

    @property
    def chosen(self) -> str:
        codes = self.codes
        return codes[self._cursor.within(len(codes))]

    @property
    def band(self) -> Band | None:
        """The study's, once it is known."""
        if "band.low_hz" not in describe(type(self.settings)):
            return None
        low_hz, high_hz = self.used("band.low_hz"), self.used("band.high_hz")
        return Band(low_hz, high_hz) if low_hz and high_hz and low_hz < high_hz else None

    @keys.on(keys.TOGGLE, "use/drop")
    def toggle(self) -> None:
        """Drop it if it is used; otherwise use it, whatever the checks have found."""
        code, reasons, records = self.chosen, self.reasons(), self.snapshot.optional(self._records)
        own = [id for id in reasons if code in (id, station_of(id))]
        lacking = {item.id: item.reason for item in records.excluded} if records else {}
        changes = toggled(code, reasons, self.settings.records)
        if not changes or all(id in lacking for id in own):
            self.host.say(f"{code} cannot be used: {lacking.get(own[0]) or reasons[own[0]]}.")
        else:
            self.change(changes)

    def _save(self, sensor: str, band: Band | None, shift_s: float) -> None:
        changes: dict[str, Any] = {"band.low_hz": band.low_hz, "band.high_hz": band.high_hz} if band else {}
        if shift_s:
            shifts, id = (
                self.settings.records.shifts,
                next(id for id in self.reasons() if sensor_of(id) == sensor),
            )
            total = {"code": sensor, "seconds": round(shift_of(shifts, id) + shift_s, 6)}
            changes["records.shifts"] = [*(plain(shift) for shift in shifts if shift.code != sensor), total]
        self.change(changes)
        self.host.say(f"Saved {', '.join(changes)}.")

    @keys.on(keys.OPEN, "viewer")
    def look_closer(self) -> None:
        """Open its raw records in the viewer."""
        by_sensor = {sensor: station for station in self.stations.values() for sensor in station.sensors}
        origin, records, code = self.result(event).origin, self.snapshot.optional(self._records), self.chosen

        def load(name: str) -> RawSensor:
            return study_sensor(name, by_sensor[name], origin, records, self.settings.records)

        first = self.stations[code].sensors[0] if code in self.stations else sensor_of(code)
        self.host.open(
            StudyRecordViewer([*by_sensor], [*by_sensor].index(first), load, self.band, self._save)
        )

    @keys.on(keys.UP_DOWN, "move")
    def move(self, step: int) -> None:
        """Move through the list."""
        self._cursor.move(step, len(self.codes))

    @keys.on(keys.FILTER, "filter")
    def filter(self) -> None:
        """Show only codes that hold some text or fit a pattern."""

        def answered(text: str) -> None:
            self._filter = text
            if text and self.codes == self.all_codes():
                self.host.say(f"{text} narrows nothing down, so all are shown.")

        self.host.ask("Show codes with (empty for all)", answered, self._filter)
