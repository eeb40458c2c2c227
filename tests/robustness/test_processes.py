"""Several processes on one study, cancelling, and runs in the background."""

import json
import multiprocessing
import os
import shutil
import signal

from asperity.workflow.jobs import Job
from asperity.workflow.study import Study
from tests.driving import asperity
from tests.robustness.cases import STORED, Forked, results_in, stalled_run, stored_copy, wait_for


def together(function, arguments):
    start = multiprocessing.get_context("fork").Barrier(len(arguments))

    def call(argument):
        start.wait()
        return function(argument)

    return [child.result() for child in [Forked(call, argument) for argument in arguments]]


def test_three_runs_at_once_compute_once_and_agree(changed):
    case = changed("regional")
    runs = together(lambda folder: asperity("run", folder, "--json"), [case.rewind()] * 3)
    assert [done.json for done in runs] == [json.loads(case.new["summary.json"])] * 3
    first_stage = Study(case.folder).kind.stages[0]
    assert sum(first_stage.activity in done.err for done in runs) == 1
    assert results_in(case.folder) == case.new


def test_no_edit_is_lost_even_if_the_cache_goes(tmp_path):
    folder = stored_copy("regional", tmp_path)

    def edit(writer):
        for number in range(8):
            Study(folder).change({f"weights.manual.{writer}{number}": number + 1})
            shutil.rmtree(folder / ".cache", ignore_errors=True)

    together(edit, "ABC")
    expected = {f"{writer}{number}": number + 1 for writer in "ABC" for number in range(8)}
    assert Study(folder).settings().weights.manual == expected | {"SYN2": 0.5}


def test_runs_with_different_settings_end_with_the_results_of_all(tmp_path):
    folder = stored_copy("motion", tmp_path)
    settings = ("spectra.damping=0.1", "band.high_hz=10", "processing.taper=0.1")
    runs = together(lambda setting: asperity("run", folder, "--set", setting), settings)
    assert [done.status for done in runs] == [0, 0, 0]
    raced = results_in(folder)
    shutil.rmtree(folder / ".cache")
    shutil.rmtree(folder / "results")
    asperity("run", folder, *(f"--set={setting}" for setting in settings))
    assert results_in(folder) == raced


def test_of_two_that_make_one_study_one_is_refused(tmp_path):
    def new(hz):
        return asperity(
            "new", "motion", tmp_path, STORED / "motion/data", "--set", f"band.high_hz={hz}"
        ).status

    statuses = together(new, [10, 20])
    assert sorted(statuses) == [0, 2]
    assert Study(tmp_path).settings().band.high_hz == [10, 20][statuses.index(0)]


def test_ctrl_c_ends_with_130_and_keeps_finished_stages(changed):
    child = stalled_run((case := changed("regional")).rewind())
    os.kill(child.process.pid, signal.SIGINT)
    done = child.result()
    assert (done.status, done.out) == (130, "")
    assert "Finished stages are kept" in done.err
    study = Study(case.folder)
    assert (study.job.status().state, len(study.survey().pending)) == ("cancelled", 1)
    assert results_in(case.folder) == case.old
    assert asperity("run", case.folder).status == 0
    assert results_in(case.folder) == case.new


def test_a_run_can_be_cancelled_after_its_cache_has_gone(changed):
    child = stalled_run(folder := changed("motion").rewind())
    (folder / ".cache").rename(folder / ".gone")
    shutil.rmtree(folder / ".gone")
    assert "already under way" in asperity("run", folder, "--detach").out
    Job(folder).cancel()
    assert child.result().status == 130


def test_a_detached_run_returns_at_once_and_finishes_alone(changed):
    job = Job((case := changed("motion")).rewind())
    assert "Started as process" in asperity("run", case.folder, "--detach").out
    assert job.is_running()
    assert "A run is under way" in asperity("show", case.folder).err
    wait_for(lambda: not job.is_running())
    assert (job.status().state, job.log_path.read_text()) == ("done", "")
    assert results_in(case.folder) == case.new
