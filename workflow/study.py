"""A study: a folder with study.toml. The app, the command line and the Python API all work through this."""

import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import IO, Any

from asperity.engine.errors import CancelledError, InputError, blaming
from asperity.formats.atomic import write_text
from asperity.workflow import results, study_file
from asperity.workflow.cache import Cache
from asperity.workflow.changes import apply_changes
from asperity.workflow.input_files import ContentDigests, absolute, as_stored, locate, paths_in
from asperity.workflow.jobs import Job, Status, locked
from asperity.workflow.kinds import load_kind
from asperity.workflow.runner import Reporter, Runner, Watcher
from asperity.workflow.settings import plain, validate, value_at
from asperity.workflow.snapshot import Snapshot
from asperity.workflow.stage import Stage
from asperity.workflow.store import digest_of


def _unwatched(status: Status) -> None:
    """Nobody follows this run but through its status file."""


class Study:
    def __init__(self, folder: Path) -> None:
        folder = absolute(folder)
        self.folder = folder.parent if folder.name == study_file.FILE_NAME else folder
        self.file = self.folder / study_file.FILE_NAME
        with blaming(self.file):
            header = study_file.read(self.file)[1]
            self.kind, self.title = load_kind(header.get("kind")), str(header.get("title", ""))
        self.job = Job(self.folder)
        self._cache, self._digests = Cache(self.folder / ".cache"), ContentDigests()
        self._runner = Runner(self._cache, self._digests)

    def _read(self) -> tuple[str, dict[str, Any], Callable[[Path], Path]]:
        text, data = study_file.read(self.file)
        header = {key: data.pop(key, None) for key in study_file.HEADER_KEYS}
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
        with blaming(self.file), locked(self._cache.folder / "edit.lock"):
            text, data, locator = self._read()

            def as_typed(path: Path) -> Path:  # A path given at the prompt may count from there.
                return next((p for p in (locator(path), absolute(path)) if p.exists()), locator(path))

            changed, before = apply_changes(self.kind.settings, data, changes)
            settings = validate(self.kind.settings, changed, as_typed)
            stored = {
                key: as_stored(plain(value_at(settings, key)), self.folder)
                for key in before
                if changes.get(key, ...) is not None
            }
            write_text(self.file, study_file.edited(text, dict.fromkeys(before) | stored), durable=True)
        return before

    def _blank_snapshot(self) -> Snapshot[Any]:
        settings = self.settings()
        # Defaults are left out, so that a release with new settings still knows its predecessor's results.
        given = settings.model_dump(exclude_unset=True)
        fingerprint = digest_of((self._read()[1], self._digests.of_value(given)))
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
        while lock is None and (lock := self.job.acquire()) is None:
            watch(Status(message="Waiting for another run of this study"))
            time.sleep(0.1)
        report = Reporter(self.job, watch)
        with lock:
            try:
                with blaming(self.file):
                    snapshot = self._run_stages(report, proceed, publish)
            except (CancelledError, KeyboardInterrupt):
                self.job.tell(Status("cancelled", report.status.stage, "Cancelled"))
                raise
            except Exception as error:
                message = str(error) if isinstance(error, InputError) else f"A fault in Asperity: {error!r}"
                self.job.tell(Status("failed", report.status.stage, message))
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
        while proceed(snapshot):
            if not snapshot.pending:
                if publish:
                    results.publish(self.kind, snapshot)
                self._cache.tidy()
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
        snapshot = self.run(watch)
        if any(
            path.is_file() and path == target for path in (self.file, *paths_in(plain(snapshot.settings)))
        ):
            raise InputError("the export would overwrite an input", "Give another --out", file=target)
        with blaming(self.file):
            return exporter.write(snapshot, target)
