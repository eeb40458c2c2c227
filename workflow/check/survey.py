"""Checks every channel in some files and folders, and again whatever has changed."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np

from asperity.engine.errors import InputError
from asperity.engine.progress import Progress, unwatched
from asperity.engine.signal.faults import Fault
from asperity.engine.signal.joining import join, same_rate
from asperity.engine.signal.quality import without_padding
from asperity.engine.signal.record import Record, sensor_of
from asperity.formats.stations.metadata import Entry, Metadata
from asperity.formats.stations.readers import read_entries
from asperity.formats.waveforms.readers import channel_groups, read_pieces
from asperity.workflow.check.channel import check_stretch, merged, stretches, usable_response
from asperity.workflow.check.health import ChannelHealth
from asperity.workflow.input_files import absolute, files_under
from asperity.workflow.records.inspection import RawChannel, RawSensor
from asperity.workflow.records.intake import recognise

WATCH_EVERY_S = 2.0
_QUIETER_THAN_ITS_SENSOR = 50.0

Stamps = dict[Path, tuple[int, int]]


@dataclass(frozen=True, eq=False)
class Report:
    channels: tuple[ChannelHealth, ...]
    unreadable: tuple[str, ...]
    """For each file that could not be read, the message."""

    def summary(self) -> dict[str, Any]:
        """What `asperity check --json` prints."""
        channels = [
            {"id": channel.id, "problems": channel.problems, "notes": channel.notes}
            | {"start": channel.start, "end": channel.end}
            | {"rate_hz": channel.rate_hz, "coverage": channel.coverage}
            for channel in self.channels
        ]
        return {"format": 1, "channels": channels, "unreadable": self.unreadable}


def _beside_its_sensor(channel: ChannelHealth, siblings: Sequence[ChannelHealth]) -> ChannelHealth:
    """What shows only in comparison with the sensor's other components."""
    others = [other for other in siblings if other is not channel and other.rate_hz == channel.rate_hz]
    if not others or any(fault.kind == "dead" for fault in channel.faults):
        return channel
    faults = []
    if (
        (quietest := min(other.activity for other in others))
        > _QUIETER_THAN_ITS_SENSOR * channel.activity
        > 0
    ):
        ratio = quietest / channel.activity
        faults.append(
            Fault("dead", f"dead or at a wrong gain: {ratio:.0f} times quieter than the other components")
        )
    start, end = min(other.start for other in others), max(other.end for other in others)
    span_s = max((end - start).total_seconds(), 1e-9)
    for what, short_s in (
        ("starts {} s after", channel.start - start),
        ("ends {} s before", end - channel.end),
    ):
        if (lost_s := short_s.total_seconds()) > max(span_s / 20, 1.0):
            what = what.format(f"{lost_s:.0f}") + " the other components"
            faults.append(Fault("flat", what, is_minor=lost_s < span_s / 2))
    return replace(channel, faults=(*channel.faults, *faults))


class Survey:
    def __init__(self, inputs: Sequence[Path], *, is_live: bool = False) -> None:
        """A live folder may be empty as yet, and its files half written."""
        self.inputs, self._is_live = [absolute(path) for path in inputs], is_live
        self._metadata = Metadata(())
        self._stamps: Stamps | None = None
        self._headers: dict[Path, list[Record]] = {}
        self._entries: dict[Path, list[Entry]] = {}
        self._errors: dict[Path, str] = {}
        self._checked: dict[object, ChannelHealth] = {}
        for path in self.inputs:
            if not path.exists():
                raise InputError("there is no such file or folder", "Check the path", file=path)

    def _look(self) -> Stamps:
        stamps = {}
        for file in files_under(self.inputs):
            try:
                stat = file.stat()
            except OSError:  # Moved away since the folder was listed.
                continue
            stamps[file] = (stat.st_size, stat.st_mtime_ns)
        return stamps

    def has_changed(self) -> bool:
        return self._look() != self._stamps

    def _fail(self, file: Path, error: InputError) -> None:
        if file in self.inputs and not self._is_live:
            raise error
        self._errors[file] = str(error)

    def _take_in(self, file: Path) -> None:
        try:
            found = recognise(file)
            if found and found.role == "stations":
                self._entries[file] = read_entries(file)
            elif found.role == "records" if found else file in self.inputs:
                self._headers[file] = read_pieces(file, headers_only=True)
        except InputError as error:
            self._fail(file, error)

    def _read(self, pieces: Sequence[Record]) -> Record | None:
        """The samples of a stretch whose headers these are."""
        like, margin = pieces[0], timedelta(seconds=pieces[0].dt_s / 2)
        times = (min(piece.start for piece in pieces) - margin, max(piece.end for piece in pieces) + margin)
        found = []
        for file in dict.fromkeys(piece.file for piece in pieces):
            try:
                found += read_pieces(file, between=times, only=like.id)
            except InputError as error:
                self._fail(file, error)
        found = [piece for piece in found if same_rate(piece, like) and piece.unit == like.unit]
        return join(found) if found else None

    def _update_files(self, stamps: Stamps, progress: Progress) -> None:
        earlier = self._stamps or {}
        changed = [file for file in earlier | stamps if earlier.get(file) != stamps.get(file)]
        had_metadata = any(file in self._entries for file in changed)
        for done, file in enumerate(changed):
            progress(0.2 * done / len(changed))
            for known in (self._headers, self._entries, self._errors):
                known.pop(file, None)
            if file in stamps:
                self._take_in(file)
        if had_metadata or any(file in self._entries for file in changed):
            self._metadata = Metadata(entry for entries in self._entries.values() for entry in entries)
            self._checked = {}

    def report(self, progress: Progress = unwatched) -> Report:
        self._update_files(stamps := self._look(), progress)
        groups = channel_groups(piece for pieces in self._headers.values() for piece in pieces)
        checked, sensors = dict[object, ChannelHealth](), defaultdict(list)
        for done, group in enumerate(groups):
            parts = []
            for index, pieces in enumerate(all_stretches := stretches(group)):
                progress(0.2 + 0.8 * (done + index / len(all_stretches)) / len(groups))
                key = tuple((p.id, p.dt_s, p.start, p.file, stamps[p.file]) for p in pieces)
                if key not in self._checked and (record := self._read(pieces)):
                    with np.errstate(all="ignore"):
                        self._checked[key] = check_stretch(record, pieces, self._metadata)
                if key in self._checked:
                    parts.append(checked.setdefault(key, self._checked[key]))
            if parts:
                sensors[sensor_of(group[0].id)].append(merged(parts))
        self._checked, self._stamps = checked, stamps
        if not sensors and not self._is_live:
            cause = next(iter(self._errors.values()), f"{self.inputs[0]}: holds no waveform files")
            raise InputError(cause, "" if self._errors else "Give raw records, or a folder of them")
        channels = (
            _beside_its_sensor(channel, siblings) for siblings in sensors.values() for channel in siblings
        )
        return Report(tuple(channels), tuple(self._errors.values()))

    def raw_sensor(self, channels: Sequence[ChannelHealth], focus: ChannelHealth) -> RawSensor:
        """For a closer look: the stretch with the first fault of `focus`, or else the latest."""
        times_s = [f.start_s for f in focus.faults if f.is_timed and not f.is_minor and f.kind != "gap"]
        time = focus.start + timedelta(seconds=times_s[0]) if times_s else focus.end
        found = []
        for channel in (channel for channel in channels if abs(channel.rate_hz / focus.rate_hz - 1) < 1e-3):
            pieces = [p for file in channel.files for p in self._headers.get(file, ()) if p.id == channel.id]
            groups = stretches(pieces) if pieces else []
            group = next((group for group in reversed(groups) if group[0].start <= time), None)
            if group and (record := self._read(group)):
                found.append((channel, without_padding(record)))
        if not found:
            raise InputError(f"the files of {focus.id} can no longer be read", "Check them again")
        zero, raw = min(record.start for _, record in found).replace(microsecond=0), []
        for channel, record in found:
            faults = tuple(fault.shifted((channel.start - zero).total_seconds()) for fault in channel.faults)
            raw.append(RawChannel(record, *usable_response(record, self._metadata)[:2], faults))
        return RawSensor(tuple(raw), zero)
