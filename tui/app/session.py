"""Keeps an open study up to date from a thread: short stages here, long ones in a detached job."""

import threading
import time
import traceback
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from asperity.engine.errors import CancelledError, InputError
from asperity.workflow.jobs import Status
from asperity.workflow.settings import covers
from asperity.workflow.snapshot import Snapshot
from asperity.workflow.study import Study

_SHORT_S = 2.5  # A stage that last took less runs here, and saves starting a process.
_HAND_OVER_S = 6.0  # A run here that drags on moves to a job after all.
_UNASKED_S = 30.0  # A stage that last took more waits for the run key.
_FOLLOW_S, _IDLE_S = 0.2, 1.0


@dataclass(frozen=True)
class State:
    snapshot: Snapshot[Any] | None = None
    status: Status | None = None
    """Of the run that is under way, or of the last if it failed or was cancelled."""
    request: int = 0
    """The newest request that the snapshot reflects."""

    @property
    def is_running(self) -> bool:
        return self.status is not None and self.status.state == "running"


class _OverdueError(CancelledError):
    """Work that was expected to be short is not."""


class Session:
    def __init__(self, study: Study, tell: Callable[[State], object]) -> None:
        self._study, self._tell = study, tell
        self._state = State(request=-1)
        self.request = 0
        self._served = 0
        self._asked_to_run = self._cancelling = self._closing = self._following = False
        self._changed_keys: set[str] = set()
        self._attended: str | None = None  # The fingerprint last acted on: another means an outside edit.
        self._looked_s = 0.0
        self._wake = threading.Event()
        self._thread = threading.Thread(target=self._serve, daemon=True)

    def start(self) -> None:
        self._thread.start()

    def update(self, changed_keys: Iterable[str] = (), *, asked: bool = False) -> None:
        """Bring the study up to date; a stage known to be slow is started only if the user `asked`."""
        self._changed_keys = self._changed_keys | set(changed_keys)
        self._asked_to_run |= asked
        self._cancelling = False
        self.request += 1
        self._wake.set()

    def cancel(self) -> None:
        self._cancelling = True
        self._study.job.cancel()
        self._wake.set()

    def close(self) -> None:
        self._closing = True
        self._wake.set()
        self._thread.join(timeout=3)

    def _show(self, **changes: Any) -> None:
        if (state := replace(self._state, **changes)) != self._state:
            self._state = state
            self._tell(state)

    def _serve(self) -> None:
        while True:
            self._wake.clear()
            request = self.request
            try:
                self._step(request)
            except Exception as error:
                self._fail(error, request)
            if self._closing and self._served == self.request:
                return
            self._wake.wait(_FOLLOW_S if self._following else _IDLE_S)

    def _fail(self, error: Exception, request: int) -> None:
        self._served, message = request, str(error)
        if not isinstance(error, InputError):
            message = f"A fault in Asperity. Please report it:\n\n{traceback.format_exc()}"
        stage = self._state.status.stage if self._state.status else ""
        try:
            self._study.settings()
        except InputError:  # With study.toml unreadable, no result is known to be current.
            self._attended = ""
            self._show(snapshot=None, status=Status("failed", "", message), request=request)
        else:
            self._show(status=Status("failed", stage, message), request=request)

    def _step(self, request: int) -> None:
        study, known, cancelling = self._study, self._state.snapshot, self._cancelling
        if cancelling or (self._closing and study.job.is_running()):
            self._served = request
        if self._attended is None or cancelling:
            self._attended = study.fingerprint()
        status = study.job.status()
        if status is not None and status.state == "running":
            if cancelling:  # Again, since a job that was only starting will have missed it.
                study.job.cancel()
            self._follow(status, request)
            return
        if cancelling:
            self._cancelling = False
        if self._served != request or (not self._closing and study.fingerprint() != self._attended):
            self._run(request)
        elif self._following or known is None:
            self._following, snapshot = False, study.survey()
            ended_badly = status is not None and status.state != "done" and snapshot.pending
            self._show(snapshot=snapshot, status=status if ended_badly else None, request=request)

    def _was_edited(self, snapshot: Snapshot[Any]) -> bool:
        """Looks no more often than when idle, since a study can have thousands of files."""
        if time.monotonic() - self._looked_s < _IDLE_S:
            return False
        self._looked_s = time.monotonic()
        return snapshot.fingerprint != self._study.fingerprint()

    def _follow(self, status: Status, request: int) -> None:
        self._following, state = True, self._state
        snapshot = state.snapshot
        if (
            snapshot is None
            or state.request != request
            or not state.status
            or state.status.stage != status.stage
            or self._was_edited(snapshot)
        ):
            snapshot = self._study.survey()
        self._show(snapshot=snapshot, status=status, request=request)
        for stage in snapshot.pending:
            reads_a_change = any(
                covers(key, changed) for key in stage.settings for changed in self._changed_keys
            )
            outdated = reads_a_change or any(need in snapshot.pending for need in stage.needs)
            if stage.name == status.stage and self._served != request and outdated:
                self._study.job.cancel()

    def _run(self, request: int) -> None:
        asked, self._asked_to_run, self._changed_keys = self._asked_to_run, False, set()
        started_s, self._following = time.monotonic(), False
        has_jobs, self._attended = self._study.is_writable, None

        def watch(status: Status) -> None:
            if self.request != request or self._cancelling:
                raise CancelledError
            if self._closing or (has_jobs and time.monotonic() - started_s > _HAND_OVER_S):
                raise _OverdueError
            self._show(status=status)

        def proceed(snapshot: Snapshot[Any]) -> bool:
            self._attended = snapshot.fingerprint
            self._show(snapshot=snapshot, status=Status(message="Working"), request=request)
            return (
                not (snapshot.pending and has_jobs)
                or (self._study.last_duration_s(snapshot.pending[0]) or _SHORT_S) < _SHORT_S
            )

        try:
            pending = self._study.run(watch, proceed=proceed, publish=has_jobs).pending
            needs_job = bool(pending) and (
                asked or (self._study.last_duration_s(pending[0]) or 0) < _UNASKED_S
            )
        except _OverdueError:
            needs_job = has_jobs
        except CancelledError:
            self._asked_to_run |= asked and not self._cancelling
            self._following = True  # The next step either starts afresh or shows that it was cancelled.
            self._wake.set()
            return
        except InputError:
            with suppress(InputError):
                snapshot = self._study.survey()
                # An input that changed in mid-run gets a run of its own; any other failure would only recur.
                self._attended = self._attended or snapshot.fingerprint
                self._show(snapshot=snapshot, request=request)
            raise
        self._served, self._following = request, needs_job
        if needs_job and self._study.job.start_detached() is None:
            # Another's run came first, perhaps with older settings: try again when it has ended.
            self._attended, self._asked_to_run = "", self._asked_to_run or asked
        self._show(status=Status() if needs_job else None)
