"""Whatever happens to a cache, it is rebuilt."""

import json
import random
import resource
import shutil
import sys
from importlib import import_module

import numpy as np
import pytest

from asperity.engine.errors import InputError
from asperity.workflow import store
from asperity.workflow.kinds import KINDS
from asperity.workflow.study import Study
from tests.driving import asperity
from tests.robustness.cases import Forked, results_in, stored_copy


def truncate(path, chance):
    path.write_bytes(path.read_bytes()[: chance.randrange(path.stat().st_size + 1)])


def flip_bytes(path, chance):
    data = bytearray(path.read_bytes())
    for place in chance.sample(range(len(data)), min(3, len(data))):
        data[place] ^= 1 << chance.randrange(8)
    path.write_bytes(data)


def wrong_type(path, chance):
    if path.suffix == ".npz":
        store.save(path, chance.choice([{"a": np.ones(3)}, 7, ("another.npz", 7)]))
    else:
        path.write_text(chance.choice(["[1]", "null", '{"files": 5, "state": [], "event": "x"}']))


def folder_in_its_place(path, chance):
    path.unlink()
    (path / "inside").mkdir(parents=True)


DAMAGES = (truncate, flip_bytes, wrong_type, folder_in_its_place)


def spoil(case, damages):
    Study(case.rewind(keep_cache=True)).run()
    chance, files = (
        random.Random(8),
        sorted(path for path in case.folder.glob(".cache/*/*") if path.is_file()),
    )
    assert len(files) > 4
    for path in (*files, case.folder / "results/.manifest.json"):
        chance.choice(damages)(path, chance)


@pytest.mark.parametrize(
    ("kind", "damages"), [*((kind, DAMAGES) for kind in KINDS), *(("motion", [one]) for one in DAMAGES)]
)
def test_a_damaged_cache_is_rebuilt(changed, kind, damages):
    spoil(case := changed(kind), damages)
    assert asperity("run", case.folder, "--json").json == json.loads(case.new["summary.json"])
    assert results_in(case.folder) == case.new
    assert Study(case.folder).survey().pending == []
    assert Study(case.folder).job.status().state == "done"


@pytest.mark.parametrize("name", [".cache", ".cache/stages", ".cache/memo", ".cache/job"])
def test_a_file_in_a_folders_place(changed, name):
    path = (case := changed("motion")).rewind() / name
    path.parent.mkdir(exist_ok=True)
    path.write_text("not a folder")
    assert asperity("run", case.folder).status == 0
    assert (results_in(case.folder), path.is_dir()) == (case.new, True)


def test_a_folder_in_the_cancel_files_place_cancels_nothing(changed):
    ((case := changed("motion")).rewind() / ".cache/job/cancel").mkdir(parents=True)
    assert asperity("run", case.folder).status == 0


@pytest.mark.parametrize("kind", KINDS)
def test_a_cache_deleted_again_and_again_in_mid_run(changed, kind):
    study = Study((case := changed(kind)).rewind())

    def delete(status):
        shutil.rmtree(case.folder / ".cache", ignore_errors=True)
        assert study.job.is_running()

    study.run(delete)
    assert results_in(case.folder) == case.new


def test_no_flipped_bit_in_an_arrays_header_goes_unnoticed(tmp_path):
    path, array = tmp_path / "entry.npz", np.arange(3000.0)
    store.save(path, array)
    whole, refused = path.read_bytes(), 0
    start = whole.rindex(b"{'descr'")
    for place in range(start, start + 64):
        for bit in range(4):
            path.write_bytes(whole[:place] + bytes([whole[place] ^ 1 << bit]) + whole[place + 1 :])
            try:
                store.load(path)
            except store.DamagedError:
                refused += 1
    assert refused == 64 * 4


def test_damaged_results_are_written_again(changed):
    Study((case := changed("egf")).rewind(keep_cache=True)).run()
    (case.folder / "results/summary.json").write_text("{")
    (case.folder / "results/slip.csv").unlink()
    assert asperity("run", case.folder).status == 0
    assert results_in(case.folder) == case.new


def test_results_follow_a_study_that_is_moved(tmp_path):
    asperity("run", folder := stored_copy("motion", tmp_path))
    moved = folder.rename(tmp_path / "moved")
    assert str(folder) not in json.dumps(asperity("run", moved, "--json").json, ensure_ascii=False)


def test_an_input_that_changes_between_two_stages_is_not_published(tmp_path):
    study = Study(folder := stored_copy("tomography", tmp_path))
    before, picks = results_in(folder), folder / "data/synthetic_picks.csv"

    def edit_late(snapshot):
        if len(snapshot.pending) == 1:
            picks.write_text("".join(picks.read_text().splitlines(keepends=True)[:-1]))
        return True

    with pytest.raises(InputError, match="changed during the run"):
        study.run(proceed=edit_late)
    assert results_in(folder) == before


def test_kernels_outlive_a_full_disk_and_a_damaged_cache_of_their_own(tmp_path, monkeypatch):
    source = (
        "from asperity.engine.jit import vector_kernel\n@vector_kernel\ndef double(x):\n    return 2 * x\n"
    )
    (tmp_path / "doubling.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr("numba.config.CACHE_DIR", "")

    def call(room=resource.RLIM_INFINITY):
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, resource.RLIM_INFINITY))
        double = import_module("doubling").double
        return double(4), bool(double.stats.cache_hits)

    assert Forked(call, 0).result() == (8, False)
    assert Forked(call).result() == (8, False)
    for path in tmp_path.glob("__pycache__/*.nb?"):
        path.write_bytes(path.read_bytes()[:40])
    assert Forked(call).result() == (8, False)
    assert Forked(call).result() == (8, True)
