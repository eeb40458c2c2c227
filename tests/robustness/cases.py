"""Copies of the stored studies, and forked processes in which things go wrong."""

import ctypes
import multiprocessing
import os
import shutil
import signal
import time
import traceback
from dataclasses import dataclass
from pathlib import Path

from asperity.workflow.jobs import Job
from asperity.workflow.study import Study
from tests.driving import asperity

STORED = Path(__file__).parents[1] / "stored" / "format-1"
CHANGES = {
    "regional": {"band.high_hz": 0.07},
    "teleseismic": {"weights.sh": 0.8},
    "egf": {"band.high_hz": 0.45, "slip.without_stations": None},  # Also takes a table out of results/.
    "motion": {"spectra.damping": 0.1},
    "tomography": {"inversion.iterations": 1},
}


def stored_copy(kind, parent):
    return shutil.copytree(STORED / kind, parent / f"{kind} é")


def results_in(folder):
    """The contents of every visible file in results/."""
    results = folder / "results"
    names = (path.relative_to(results) for path in results.rglob("*") if path.is_file())
    return {
        str(name): (results / name).read_bytes()
        for name in names
        if not any(part.startswith(".") for part in name.parts)
    }


@dataclass
class Changed:
    """A study whose settings have changed since its last run, with the results before and after."""

    folder: Path
    old: dict
    new: dict

    @classmethod
    def of(cls, kind, parent):
        folder = stored_copy(kind, parent)
        (study := Study(folder)).run()
        old = results_in(folder)
        shutil.copytree(folder / "results", parent / "old results")
        study.change(CHANGES[kind])
        study.run()
        new = results_in(folder)
        assert old["summary.json"] != new["summary.json"]
        return cls(folder, old, new)

    def rewind(self, *, keep_cache=False):
        shutil.rmtree(self.folder / "results", ignore_errors=True)
        shutil.copytree(self.folder.parent / "old results", self.folder / "results")
        if not keep_cache:
            shutil.rmtree(self.folder / ".cache", ignore_errors=True)
        return self.folder


class Forked:
    """Calls a function in a copy of this process, whose imports and kernels are warm."""

    def __init__(self, function, *arguments):
        def call():
            try:
                sender.send((function(*arguments), None))
            except BaseException:
                sender.send((None, traceback.format_exc()))

        context = multiprocessing.get_context("fork")
        self._receiver, sender = context.Pipe(duplex=False)
        self.process = context.Process(target=call, daemon=True)
        self.process.start()
        sender.close()

    def result(self):
        """What it returned, or minus the signal that ended it."""
        try:
            assert self._receiver.poll(300), "the process hangs"
            value, failure = self._receiver.recv()
        except EOFError:
            self.process.join()
            return self.process.exitcode
        finally:
            self.process.kill()
            self.process.join()
            self._receiver.close()
        assert failure is None, failure
        return value


def wait_for(condition, timeout_s=120):
    deadline = time.monotonic() + timeout_s
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)


def stall(context):
    """A stage that ends only by being cancelled."""
    while True:
        context.progress(0.5, "Stalled")
        time.sleep(0.01)


def stalled_run(folder):
    """`asperity run` in another process, stalled in its last stage."""
    last = Study(folder).survey().pending[-1]

    def run():
        signal.signal(signal.SIGINT, signal.default_int_handler)  # A background shell has it ignored.
        vars(last)["function"] = stall
        return asperity("run", folder)

    child = Forked(run)
    wait_for(lambda: getattr(Job(folder).status(), "message", "") == "Stalled")
    return child


def obey_permissions():
    """Make file permissions bind this process and its children, even as root."""
    if os.geteuid() == 0:
        libc, drop_from_bounding_set, override_permissions, version_3 = ctypes.CDLL(None), 24, 1, 0x20080522
        libc.prctl(drop_from_bounding_set, override_permissions, 0, 0, 0)
        assert libc.capset((ctypes.c_uint32 * 2)(version_3, 0), (ctypes.c_uint32 * 6)()) == 0


def set_writable(folder, writable):
    for path in (folder, *folder.rglob("*")):
        mode = path.stat().st_mode
        path.chmod(mode | 0o200 if writable else mode & ~0o222)
