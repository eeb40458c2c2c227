"""The example package, found through real entry-point metadata on sys.path."""

import json
import shutil
import sys
import tomllib
from pathlib import Path

import obspy
import pytest

from asperity.formats import plugins
from asperity.formats.waveforms import readers
from asperity.workflow import Study
from asperity.workflow.input_files import files_under
from tests.driving import asperity
from tests.robustness.cases import stored_copy

EXAMPLE = Path(__file__).parents[2] / "docs" / "example-plugin"
SOURCE = (EXAMPLE / "asperity_example.py").read_text()


def forget():
    """As a new process would."""
    plugins.installed.cache_clear()
    readers._further_readers.cache_clear()
    sys.modules.pop("asperity_example", None)


@pytest.fixture
def install(tmp_path, monkeypatch):
    project, site = tomllib.loads((EXAMPLE / "pyproject.toml").read_text())["project"], tmp_path / "site"
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def installed(version=project["version"], source=SOURCE):
        shutil.rmtree(site, ignore_errors=True)
        (info := site / "asperity_example-0.dist-info").mkdir(parents=True)
        (info / "METADATA").write_text(
            f"Metadata-Version: 2.1\nName: {project['name']}\nVersion: {version}\n"
        )
        groups = project["entry-points"].items()
        lines = (line for group, own in groups for line in (f"[{group}]", *map(" = ".join, own.items())))
        (info / "entry_points.txt").write_text("\n".join(lines))
        (site / "asperity_example.py").write_text(source)
        monkeypatch.syspath_prepend(site)
        forget()

    yield installed
    forget()


@pytest.fixture
def study(tmp_path):
    return Study(stored_copy("regional", tmp_path))


def as_logger_files(study, folder):
    folder.mkdir()
    for trace in (
        t for file in files_under(study.settings()["inputs.records"]) for t in obspy.read(str(file))
    ):
        stats = trace.stats
        content = {"logger": trace.id, "start": str(stats.starttime), "rate_hz": stats.sampling_rate}
        (folder / trace.id).with_name(f"{trace.id}.log").write_text(
            json.dumps(content | {"counts": trace.data.tolist()})
        )
    return folder


def test_a_reader_gives_the_result_of_the_same_samples_in_miniseed(install, study, tmp_path):
    plain, folder = study.run(), as_logger_files(study, tmp_path / "logs")
    install()
    assert "field logger records" in asperity("new", "regional", tmp_path / "new", folder).out
    study.change({"inputs.records": [folder]})
    assert study.run().tensor_ned_nm == pytest.approx(plain.tensor_ned_nm)
    (damaged := next(folder.iterdir())).write_text('{"logger": "XX')
    done = asperity("run", study.folder)
    assert (
        done.status == 2 and f"{damaged}: the reader logger of the package asperity-example 1.0" in done.err
    )


def test_a_step_is_repeated_from_the_settings_and_again_after_an_upgrade(install, study):
    plain = study.run()
    done = asperity("run", study.folder, "--set", "records.steps=gain")
    assert done.status == 2 and "no step called gain is installed" in done.err
    install()
    assert study.run().tensor_ned_nm == pytest.approx([-one for one in plain.tensor_ned_nm], rel=1e-6)
    study.change(
        {"records.steps": [{"name": "gain", "options": {"factor": 3}}, {"name": "gain", "codes": ["NONE"]}]}
    )
    assert study.run().m0_nm == pytest.approx(3 * plain.m0_nm)
    install("1.1", SOURCE.replace("factor * record", "2 * factor * record"))
    assert asperity("run", study.folder, "--json").json["m0_nm"] == pytest.approx(6 * plain.m0_nm)


def test_a_step_acts_on_small_events_as_on_the_mainshock(install, tmp_path):
    install()
    plain = (study := Study(stored_copy("egf", tmp_path))).run()
    study.change({"records.steps": [{"name": "gain", "options": {"factor": 4}}]})
    assert study.run().moment_ratio == pytest.approx(plain.moment_ratio, rel=1e-3)


def test_an_exporter_gets_the_typed_result(install, study, tmp_path):
    install()
    (path,), result = Study(study.folder).export("planes"), study.run()
    assert path == study.folder / "exports" / "planes.txt"
    wanted = [value for one in result.subevents for value in (*one.planes[0], one.mw)]
    assert [float(word) for word in path.read_text().split()] == pytest.approx(wanted, abs=0.5)
    done = asperity("export", stored_copy("motion", tmp_path), "--to", "planes")
    assert done.status == 2 and "a motion study has no nodal planes" in done.err


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("import json", "import absent_module", "ModuleNotFoundError"),
        ("def gain(", "gain = 3\ndef other(", "is not a Callable"),
        ("factor * record.samples", "np.nan * record.samples", "finite samples"),
        ("replace(record, samples=factor * record.samples)", "None", "not a Record"),
        ('path.write_text("".join(rows))', 'path.write_text("half"); raise SystemExit', "exporter planes"),
    ],
)
def test_a_broken_plugin_is_named_in_a_message(install, study, old, new, words):
    install(source=SOURCE.replace(old, new))
    study.change({"records.steps": ["gain"]})
    done = asperity("export", study.folder, "--to", "planes")
    assert done.status == 2 and words in done.err and "asperity-example 1.0" in done.err
    assert not list(study.folder.glob("exports/*"))
