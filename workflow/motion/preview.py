"""Works one record through at once, so that a screen need not wait for the stages to catch up."""

from asperity.workflow.motion.choices import DecisionBook, method_of, whole_name
from asperity.workflow.motion.components import Component, Prepared, prepare
from asperity.workflow.motion.rows import Entry
from asperity.workflow.motion.settings import MotionSettings
from asperity.workflow.motion.stages import Archive


class Preview:
    """Keeps the recording last asked for, so that moving a corner repeats only the filter."""

    def __init__(self) -> None:
        self._book: tuple[MotionSettings, DecisionBook] | None = None
        self._prepared: tuple[object, list[list[Prepared]]] = (None, [])
        self._components: tuple[object, list[list[Component]]] = (None, [])

    def components(self, archive: Archive, entry: Entry, settings: MotionSettings) -> list[Component]:
        """That of the entry first, then the others of its sensor and event."""
        if self._book is None or self._book[0] is not settings:
            self._book = (settings, DecisionBook(settings))
        recording, reading = archive.recordings[entry.recording], archive.catalogue.reading
        method, decisions = method_of(settings, archive.catalogue), self._book[1].about(recording)
        key = (recording, reading, method.despike, method.split, decisions.keep_spikes, decisions.splits_s)
        if self._prepared[0] != key:
            self._prepared = (key, prepare(recording, reading, method, decisions))
        if self._components[0] != (key, method, decisions):
            events = [[Component(one, method, decisions) for one in event] for event in self._prepared[1]]
            self._components = ((key, method, decisions), events)
        events = self._components[1]
        # Just after a split has changed, the entry may name a part that is no longer there.
        event = next((e for e in events if any(one.prepared.name == entry.name for one in e)), events[0])
        return sorted(event, key=lambda one: one.prepared.source.name != whole_name(entry.name))
