"""Brings stages up to date, telling the job's status file and the caller how it goes."""

import json
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from asperity.engine.compilation import on_compilation
from asperity.engine.errors import CancelledError, InputError
from asperity.workflow.cache import Cache, keep_note, key_of
from asperity.workflow.input_files import ContentDigests
from asperity.workflow.jobs import Job, Status
from asperity.workflow.settings import plain, value_at
from asperity.workflow.snapshot import Snapshot
from asperity.workflow.stage import Context, Outcome, Stage
from asperity.workflow.store import digest_of

Watcher = Callable[[Status], None]
"""Follows a run. It may raise `CancelledError` to stop it."""

_REPORT_EVERY_S = 0.1
_COMPILING = "Compiling kernels (first use only)"


def inputs_changed() -> InputError:
    return InputError("an input file changed during the run", "Run the study again")


class Reporter:
    """Passes progress on a few times a second, and stops the run when it has been cancelled."""

    def __init__(self, job: Job, watch: Watcher) -> None:
        self._job, self._watch = job, watch
        self._last_s = 0.0
        self._guard = threading.Lock()
        self.status = Status()

    def __call__(self, status: Status) -> None:
        with self._guard:
            changed, self.status = status.message != self.status.message, status
            if not changed and time.monotonic() - self._last_s < _REPORT_EVERY_S:
                return
            self._last_s = time.monotonic()
            self._job.tell(status)
            self._watch(status)
        if self._job.is_cancelled():
            raise CancelledError

    def compiling(self) -> None:
        with suppress(CancelledError):  # Not in the middle of the compiler: the next report raises it.
            self(replace(self.status, message=_COMPILING))


class Runner:
    def __init__(self, cache: Cache, digests: ContentDigests) -> None:
        self._cache, self._digests = cache, digests
        self._durations_path = cache.folder / "job" / "durations.json"

    def _key(self, stage: Stage[Any], snapshot: Snapshot[Any]) -> str:
        values = {key: plain(value_at(snapshot.settings, key)) for key in stage.settings}
        needed = [snapshot.outcomes[need.name].digest if snapshot.has(need) else None for need in stage.needs]
        return key_of(stage.name, values, self._digests.of_value(values), needed)

    def with_cached(self, snapshot: Snapshot[Any]) -> Snapshot[Any]:
        """The snapshot with every result that can be had without computing."""
        snapshot = replace(snapshot, outcomes=dict(snapshot.outcomes))
        for stage in snapshot.pending:
            if all(snapshot.has(need) or need not in snapshot.stages for need in stage.needs):
                outcome = self._cache.get(stage.name, self._key(stage, snapshot))
                if isinstance(outcome, Outcome):
                    snapshot.outcomes[stage.name] = outcome
        in_order = {s.name: snapshot.outcomes[s.name] for s in snapshot.stages if snapshot.has(s)}
        return replace(snapshot, outcomes=in_order)

    def compute(self, stage: Stage[Any], snapshot: Snapshot[Any], report: Reporter) -> Snapshot[Any]:
        def progress(fraction: float, activity: str) -> None:
            report(Status("running", stage.name, activity, fraction))

        key, started_s = self._key(stage, snapshot), time.monotonic()
        context = Context(stage, snapshot.settings, snapshot.outcomes, self._cache, self._digests, progress)
        context.progress(0.0)
        with on_compilation(report.compiling):
            result = stage.function(context)
        if key != self._key(stage, snapshot):  # The result would be filed under contents it did not read.
            raise inputs_changed()
        self._cache.put(stage.name, key, outcome := Outcome(result, context.remarks, digest_of(result)))
        durations_s = self.durations_s() | {stage.name: time.monotonic() - started_s}
        keep_note(self._durations_path, json.dumps(durations_s))
        return self.with_cached(replace(snapshot, outcomes=snapshot.outcomes | {stage.name: outcome}))

    def durations_s(self) -> dict[str, float]:
        """How long each stage took the last time that it ran."""
        with suppress(OSError, ValueError, TypeError, AttributeError):
            return {name: float(s) for name, s in json.loads(self._durations_path.read_bytes()).items()}
        return {}
