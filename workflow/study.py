"""A study: a folder with study.toml. The app, the command line and the Python API all work through this."""

import json
import time
from collections.abc import Callable, Mapping
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import IO, Any

from asperity.engine.errors import CancelledError, InputError, blaming
from asperity.formats.atomic import write_text, writing
from asperity.workflow import results, study_file
from asperity.workflow.cache import FOLDER_NAME, Cache
from asperity.workflow.changes import apply_changes, changed_text
from asperity.workflow.input_files import ContentDigests, absolute, locate, paths_in
from asperity.workflow.jobs import Job, Status
from asperity.workflow.kinds import load_kind
from asperity.workflow.locks import Lock
from asperity.workflow.runner import Reporter, Runner, Watcher, inputs_changed
from asperity.workflow.settings import plain, validate
from asperity.workflow.snapshot import Snapshot
from asperity.workflow.stage import Stage
from asperity.workflow.store import digest_of


def _unwatched(status: Status) -> None:
    """Nobody follows this run but through its status file."""


def _message_of(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "The machine ran out of memory. Ask for fewer sources, stations or samples."
    return str(error) if isinstance(error, InputError) else f"A fault in Asperity: {error!r}"


class Study:
    def __init__(self, folder: Path) -> None:
        folder = absolute(folder)
        self.folder = folder.parent if folder.name == study_file.FILE_NAME else folder
        self.file = self.folder / study_file.FILE_NAME
        with blaming(self.file):
            header = study_file.read(self.file)[1]
            self.kind, self.title = load_kind(header.get("kind")), str(header.get("title", ""))
        self.job = Job(self.folder)
        self._cache, self._digests = Cache(self.folder / FOLDER_NAME), ContentDigests()
        self._runner = Runner(self._cache, self._digests)
        with suppress(InputError):  # The next run says what stands in the way.
            results.complete(self.folder)

    @property
    def is_writable(self) -> bool:
        """A read-only study can be shown and exported: whatever its cache lacks is computed in memory."""
        return self._cache.is_writable

    def _read(self) -> tuple[str, dict[str, Any], Callable[[Path], Path]]:
        text, data = study_file.read(self.file)
        header = {key: data.pop(key, None) for key in study_file.HEADER_KEYS}
        if header["kind"] != self.kind.name:
            cause = f"the kind is no longer {self.kind.name}"
            raise InputError(cause, "Put it back, or open the study again", file=self.file)
        self.title = str(header["title"] or "")
        created_in = Path(str(header["created_in"])) if header["created_in"] else None
        return text, data, lambda path: locate(path, self.folder, created_in)

    def settings(self) -> Any:
        """As study.toml has them now."""
        _, data, locator = self._read()
        with blaming(self.file):
            return validate(self.kind.settings, data, locator)

    def check(self, changes: Mapping[str, Any]) -> None:
        """Raise what `change` would raise, without saving anything."""
        _, data, locator = self._read()
        validate(self.kind.settings, apply_changes(self.kind.settings, data, changes)[0], locator)

    def change(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        """Save settings by dotted key (None takes one out), and return the change that undoes this one."""
        with blaming(self.file), Lock(self.folder, "edit").held():
            text, data, locator = self._read()
            text, before = changed_text(self.kind.settings, text, data, changes, self.folder, locator)
            write_text(self.file, text, durable=True)
        return before

    def _inputs_digest(self, settings: Any) -> str:
        # Defaults are left out, so that a release with new settings still knows its predecessor's results.
        return digest_of(self._digests.of_value(settings.model_dump(exclude_unset=True)))

    def _blank_snapshot(self) -> Snapshot[Any]:
        _, data, locator = self._read()  # Once, or an edit could come between settings and fingerprint.
        with blaming(self.file):
            settings = validate(self.kind.settings, data, locator)
        fingerprint = f"{digest_of(json.dumps(data, default=str))}-{self._inputs_digest(settings)}"
        stages = tuple(stage for stage in self.kind.stages if stage.applies(settings))
        return Snapshot(self.folder, settings, stages, {}, fingerprint)

    def fingerprint(self) -> str:
        """Changes whenever a setting or the contents of an input file do."""
        return self._blank_snapshot().fingerprint

    def survey(self) -> Snapshot[Any]:
        """What is current now, without computing anything."""
        return self._runner.with_cached(self._blank_snapshot())

    def last_duration_s(self, stage: Stage[Any]) -> float | None:
        return self._runner.durations_s().get(stage.name)

    def run(
        self,
        watch: Watcher = _unwatched,
        *,
        proceed: Callable[[Snapshot[Any]], bool] = lambda snapshot: True,
        publish: bool = True,
        lock: IO[bytes] | None = None,
    ) -> Snapshot[Any]:
        """Compute the stages that are out of date and write results/, after any run that is under way.

        `proceed` sees each new snapshot, and ends the run early by returning False.
        """
        while self.is_writable and lock is None and (lock := self.job.acquire()) is None:
            watch(Status(message="Waiting for another run of this study"))
            time.sleep(0.1)
        report = Reporter(self.job, watch)
        with lock or nullcontext():
            try:
                with blaming(self.file):
                    snapshot = self._run_stages(report, proceed, publish)
            except (CancelledError, KeyboardInterrupt):
                self.job.tell(Status("cancelled", report.status.stage, "Cancelled"))
                raise
            except Exception as error:
                self.job.tell(Status("failed", report.status.stage, _message_of(error)))
                raise
            self.job.tell(Status("done", message="Done", fraction=1.0))
        return snapshot

    def _run_stages(
        self, report: Reporter, proceed: Callable[[Snapshot[Any]], bool], publish: bool
    ) -> Snapshot[Any]:
        snapshot = self.survey()
        for path in paths_in(plain(snapshot.settings)):
            if not path.exists():
                raise InputError("this input is not there", f"Correct its path in {self.file}", file=path)
        if publish and not self.is_writable and not results.published_from(snapshot):
            cause = "the study is read-only, and its results are out of date"
            raise InputError(cause, "Copy it to a folder of your own, and run it there", file=self.folder)
        if self.is_writable:
            self._cache.tidy()
        while proceed(snapshot):
            if not snapshot.pending:
                if not snapshot.fingerprint.endswith(self._inputs_digest(snapshot.settings)):
                    raise inputs_changed()  # Earlier and later stages may have read different contents.
                if publish and self.is_writable:
                    results.publish(self.kind, snapshot)
                break
            snapshot = self._runner.compute(snapshot.pending[0], snapshot, report)
        return snapshot

    def export(self, name: str, out: Path | None = None, watch: Watcher = _unwatched) -> list[Path]:
        """Bring the study up to date and write it in another format."""
        if (exporter := self.kind.exporters.get(name.lower())) is None:
            raise InputError(
                f"a {self.kind.name} study cannot be exported to {name}",
                f"Choose from {', '.join(self.kind.exporters)}",
            )
        target = self.folder / "exports" / exporter.default_name if out is None else absolute(out)
        is_file = Path(exporter.default_name).suffix or exporter.default_name.isupper()  # As CMTSOLUTION.
        if target.is_dir() and is_file:
            target /= exporter.default_name
        snapshot = self.run(watch, publish=self.is_writable)
        if any(
            path.is_file() and path == target for path in (self.file, *paths_in(plain(snapshot.settings)))
        ):
            raise InputError("the export would overwrite an input", "Give another --out", file=target)
        with blaming(self.file), writing(target):
            return exporter.write(snapshot, target)
