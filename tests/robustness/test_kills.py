"""Runs that are killed, or that meet a full disk."""

import itertools
import os
import random
import resource
import shutil
import signal
import sys
import time

import pytest

from asperity.workflow.kinds import KINDS
from asperity.workflow.study import Study
from tests.driving import asperity
from tests.robustness.cases import STORED, Forked, results_in

KILLS_PER_KIND = 11
KILLED = -signal.SIGKILL


def die(*_):
    os.kill(os.getpid(), signal.SIGKILL)


def run_for(folder, cpu_s):
    """Moments are in CPU time, which a busy machine does not stretch."""
    signal.signal(signal.SIGPROF, die)
    signal.setitimer(signal.ITIMER_PROF, cpu_s)
    started_s = time.process_time()
    Study(folder).run()
    signal.setitimer(signal.ITIMER_PROF, 0)
    return time.process_time() - started_s


def die_at_file_operation(number, under, action):
    counter = itertools.count()

    def count(event, arguments):
        changes_files = event in ("os.rename", "os.remove", "os.mkdir", "os.rmdir") or (
            event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
        )
        if changes_files and str(under) in str(arguments[0]) and next(counter) == number:
            die()

    sys.addaudithook(count)
    action()


def assert_recovers(case):
    """Returns whether the results were the new ones already."""
    left = results_in(case.folder)
    is_new = left["summary.json"] == case.new["summary.json"]
    whole = case.new if is_new else case.old
    assert [name for name in left if left[name] != whole.get(name)] == [], "files of two runs are mixed"
    study = Study(case.folder)
    assert not study.job.is_running()
    assert results_in(case.folder) in ([case.new] if is_new else [case.old, case.new])
    study.run()
    assert results_in(case.folder) == case.new
    assert [*case.folder.rglob("*.partial"), *case.folder.glob("results/.*/")] == []
    return is_new


@pytest.mark.parametrize("kind", KINDS)
def test_a_run_killed_at_random_moments(changed, kind):
    case, moments = changed(kind), random.Random(kind)
    whole_s, kills, said_so = Forked(run_for, case.rewind(), 300).result(), 0, 0
    while kills < KILLS_PER_KIND:
        # One moment in each eleventh of the run.
        outcome = Forked(
            run_for, case.rewind(), whole_s * (kills + moments.random()) / KILLS_PER_KIND
        ).result()
        if outcome != KILLED:
            whole_s = 0.95 * min(whole_s, outcome)
            continue
        kills += 1
        said_so += "was killed" in getattr(Study(case.folder).job.status(), "message", "")
        assert_recovers(case)
    assert said_so > KILLS_PER_KIND / 2


def test_a_run_killed_at_every_step_of_writing_its_results(changed):
    case, found_new = changed("egf"), []
    assert case.old.keys() != case.new.keys()
    study = Study(case.rewind())
    study.run()
    for number in itertools.count():
        results = case.rewind(keep_cache=True) / "results"
        if number == 0:
            study.run(publish=False)
        if Forked(die_at_file_operation, number, results, study.run).result() != KILLED:
            break
        found_new.append(assert_recovers(case))
    assert found_new == sorted(found_new)
    assert min(found_new.count(True), found_new.count(False)) > 10


def test_a_study_killed_while_it_is_made_is_whole_or_absent(tmp_path):
    def new():
        return asperity("new", "motion", folder, STORED / "motion/data", "--set", "records.units=m/s2")

    for number in itertools.count():
        folder = tmp_path / str(number)
        if Forked(die_at_file_operation, number, folder, new).result() != KILLED:
            break
        assert (folder / "study.toml").exists() or new().status == 0
        assert Study(folder).settings().records.units == "m/s2"
    assert number > 3


def test_files_of_the_users_own_stay_in_results(changed):
    folder = changed("egf").rewind(keep_cache=True)
    (folder / "results/notes.txt").write_text("mine")
    inode = (folder / "results").stat().st_ino  # A shell may have it as its folder.
    Study(folder).run()
    assert results_in(folder) == changed("egf").new | {"notes.txt": b"mine"}
    assert (folder / "results").stat().st_ino == inode


def with_room_for(size, *arguments):
    """Every write past `size` bytes of a file fails, as it would on a full disk."""
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))
    return asperity(*arguments)


def assert_refused(done):
    assert (done.status, done.out) == (2, "")
    assert "cannot be written" in done.err
    assert "Free some space" in done.err


@pytest.mark.parametrize("kind", KINDS)
def test_a_full_disk_leaves_the_earlier_results(changed, kind):
    case = changed(kind)
    largest = max(map(len, case.new.values()))
    # First in the cache, then in the middle of results/.
    for size, keep_cache in ((0, False), (largest - 1, True), (100, True)):
        assert_refused(
            Forked(with_room_for, size, "run", case.rewind(keep_cache=keep_cache), "--json").result()
        )
        assert results_in(case.folder) == case.old
        assert_recovers(case)


def test_a_full_disk_spares_the_settings_and_earlier_exports(changed, tmp_path):
    folder = shutil.copytree(changed("tomography").folder, tmp_path / "study")
    for name in ("csv", "netcdf", "quakeml"):
        assert asperity("export", folder, "--to", name).status == 0
    before = {path: path.read_bytes() for path in (folder / "study.toml", *folder.glob("exports/*"))}
    assert_refused(Forked(with_room_for, 200, "run", folder, "--set", "events.min_picks=7").result())
    for name in ("csv", "netcdf", "quakeml"):
        assert_refused(Forked(with_room_for, 200, "export", folder, "--to", name).result())
    assert {path: path.read_bytes() for path in (folder / "study.toml", *folder.glob("exports/*"))} == before
