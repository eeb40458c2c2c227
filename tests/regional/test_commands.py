"""Studies, the cache and bad input, through the command line."""

import json
import shutil
import subprocess
import sys

import pytest

from asperity.workflow.study import Study
from tests.driving import asperity


def stages_run(folder, *settings):
    done = asperity("run", folder, *(f"--set={setting}" for setting in settings))
    assert done.status == 0, done.err
    return {stage.name for stage in Study(folder).kind.stages if stage.activity in done.err}


def test_only_what_depends_on_a_change_is_run_again(example):
    stages_run(example)
    assert stages_run(example) == set()
    assert stages_run(example, "records.exclude=SYN3") == {"waveforms", "inversion", "trust"}
    assert stages_run(example, "band.high_hz=0.07") == {"plan", "greens", "waveforms", "inversion", "trust"}
    model = example / "data/crustal.dat"
    model.write_text(model.read_text().replace("3.5", "3.6", 1))
    assert {"crust", "greens"} <= (again := stages_run(example))
    assert "records" not in again


def test_set_is_saved_beside_the_users_comments(example):
    file = example / "study.toml"
    file.write_text(file.read_text().replace("[band]", "[band]\n# my reasons"))
    summary = asperity("run", example, "--json", "--set", "records.exclude=[SYN1,SYN2]").json
    assert summary == json.loads((example / "results/summary.json").read_text())
    assert summary["stations_used"] == 6
    assert "# my reasons" in file.read_text()
    assert 'exclude = ["SYN1", "SYN2"]' in file.read_text()


def spoil_model(folder):
    (folder / "data/crustal.dat").write_text("t\nn\n1\nl\nl\n0 3.0 5.0 2.7 300 150\n")


def spoil_record(folder):
    (folder / "data/waveforms/XX.SYN1..BHZ.mseed").write_bytes(b"\x00\x01 not a record" * 50)


def drop_responses(folder):
    (folder / "places.stn").write_text("".join(f"SYN{i} 38.{i} 21.{i}\n" for i in range(1, 9)))
    Study(folder).change({"inputs.stations": ["places.stn"]})


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (spoil_model, ["crustal.dat, line 6", "Vs"]),
        (spoil_record, ["XX.SYN1..BHZ.mseed"]),
        (drop_responses, [".mseed", "no response"]),
        (lambda folder: Study(folder).change({"band.high_hz": 30}), [".mseed", "Nyquist"]),
        (lambda folder: (folder / "data/event.xml").unlink(), ["event.xml", "not there"]),
        (lambda folder: (folder / "study.toml").write_text("format = 1\nkind = "), ["study.toml", "TOML"]),
        (lambda folder: (folder / "study.toml").write_text("format = 99"), ["study.toml", "Upgrade"]),
        (
            lambda folder: Study(folder).change({"sources.layout": "stack", "sources.count_along": 10**9}),
            ["limit"],
        ),
    ],
)
def test_bad_input_is_named_and_leaves_the_results_alone(example, spoil, words):
    before = (example / "results/summary.json").read_bytes()
    spoil(example)
    done = asperity("run", example, "--json")
    assert (done.status, done.out) == (2, "")
    assert all(word in done.err for word in words), done.err
    assert (example / "results/summary.json").read_bytes() == before


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("band.lowhz=1", "nearest is band.low_hz"),
        ("inversion.mode=best", "deviatoric"),
        ("band.low_hz=-1", "Hz"),
    ],
)
def test_a_bad_setting_is_refused_and_not_saved(example, setting, words):
    before = (example / "study.toml").read_text()
    done = asperity("run", example, "--set", setting)
    assert (done.status, words in done.err) == (2, True), done.err
    assert (example / "study.toml").read_text() == before


def test_new_says_what_it_took_and_what_is_missing(example, tmp_path):
    done = asperity("new", "regional", tmp_path / "new", example / "data/waveforms")
    assert "miniSEED records" in done.out
    assert "Still missing: the event" in done.out
    assert asperity("new", "regional", tmp_path / "new", example / "data").status == 2
    assert asperity("new", "regional", tmp_path / "other", example / "SYNTHETIC.txt").status == 2
    assert not (tmp_path / "other").exists()


def test_show_prints_plots_rebuilds_a_lost_cache_and_marks_stale_results(example):
    stages_run(example)
    shutil.rmtree(example / ".cache")
    shown = asperity("show", example, "--ascii").out
    assert shown.isascii()
    assert all(words in shown for words in ("Synthetic example", "planes", "###", "XX.SYN8", "Grade"))
    Study(example).change({"band.high_hz": 0.08})
    assert asperity("show", example).out.startswith("OUT OF DATE")


def test_a_study_moved_with_its_data_still_runs(example, tmp_path):
    moved = example.rename(tmp_path / "elsewhere")
    assert len(asperity("run", moved / "two-subevents", "--json").json["subevents"]) == 2


def test_the_first_screen_imports_nothing_heavy():
    program = (
        "import asyncio, sys; from tests.driving import driving\n"
        "async def main():\n"
        "    async with driving() as app: assert 'New study' in app.text\n"
        "asyncio.run(main()); print({'numba', 'scipy', 'obspy', 'plotext', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout == "set()\n"
