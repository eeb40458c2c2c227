import json
import re
import shutil
from datetime import timedelta

import numpy as np
import obspy
import pytest
from obspy.io.quakeml.core import _validate

from asperity.formats.waveforms import obspy_formats
from asperity.workflow import Study
from asperity.workflow.batch import tasks
from asperity.workflow.kinds import KINDS
from asperity.workflow.locks import Lock
from tests.batch import cases
from tests.batch.cases import table_of
from tests.driving import asperity, driving
from tests.robustness.cases import stored_copy


@pytest.fixture
def opened(monkeypatch):
    """The waveform files that are read."""
    paths, read = [], obspy_formats.read
    monkeypatch.setattr(
        obspy_formats, "read", lambda path, *a, **k: paths.append(path) or read(path, *a, **k)
    )
    return paths


def stamps(folder):
    return {path.parts[-3]: path.stat().st_mtime_ns for path in folder.glob("events/*/results/summary.json")}


def test_each_event_gives_what_a_study_of_its_own_files_gives(network, serial, tmp_path):
    folder, done = serial
    alone, rows = (
        Study.create("regional", tmp_path / "alone", network.data, cases.SETTINGS).run(),
        table_of(folder),
    )
    for index in range(4):  # The first is cut from the files of two years.
        row = rows[f"ev{index}"]
        assert float(row["m0_nm"]) == pytest.approx(cases.factor_of(index) * alone.m0_nm, rel=1e-5)
        assert [float(row[key]) for key in ("strike", "dip", "rake")] == pytest.approx(
            alone.planes[0], abs=1e-3
        )
        assert (row["status"], row["grade"], row["stations_used"]) == ("done", alone.grade, "8")
    assert rows["ev40"]["status"] == "failed" and "no records at 2024-02-11" in rows["ev40"]["message"]
    assert done.status == 2 and "[5/5] ev40  failed" in done.err and "1 failed" in done.out


def test_the_quakeml_is_valid_and_holds_every_solution(serial):
    path, rows = serial[0] / "results" / "solutions.xml", table_of(serial[0])
    assert _validate(str(path))
    events = {event.event_descriptions[0].text: event for event in obspy.read_events(str(path))}
    assert list(events) == ["ev0", "ev1", "ev2", "ev3"]
    for name, event in events.items():
        tensor = event.preferred_focal_mechanism().moment_tensor.tensor
        assert tensor.m_rr == pytest.approx(float(rows[name]["mzz_nm"]))
        assert event.preferred_origin().time == obspy.UTCDateTime(rows[name]["origin_time"])


def test_the_map_has_a_beachball_for_each_solution(serial, gmt):
    folder = serial[0] / "results" / "map"
    assert sum(len(np.loadtxt(path, ndmin=2)) for path in folder.glob("*.meca")) == 4
    assert (folder / "map.png").stat().st_size > 20_000


def test_a_moved_batch_resumes_without_reading_or_computing(finished, serial, quick, opened):
    for cache in finished.glob("events/*/.cache"):
        shutil.rmtree(cache)
    before, done = stamps(finished), asperity("batch", finished, "--json")
    assert (done.status, opened, stamps(finished)) == (2, [], before)
    assert table_of(finished) == table_of(serial[0]) and len(json.loads(done.out)["studies"]) == 5
    assert len(obspy.read_events(str(finished / "results" / "solutions.xml"))) == 4


def test_only_the_days_and_stations_needed_are_read(network, tmp_path, quick, opened):
    catalogue = cases.write_catalogue(tmp_path / "one.csv", [2])
    options = ("--radius-km", 120, "--select", "BHZ", "--select", "BHN", "--after-s", 200)
    assert asperity(*network.arguments(tmp_path / "b", catalogue), *options).status == 0
    read = {path.name for path in opened if path.is_relative_to(network.archive)}
    assert read == {f"XX.SYN{n}..BH{c}.D.2024.003" for n in (1, 2, 3, 4) for c in "ZN"}
    (cut,) = obspy.read(str(tmp_path / "b/events/ev2/data/records/XX.SYN1..BHZ.mseed"))
    (whole,) = obspy.read(str(next(network.archive.rglob("XX.SYN1..BHZ.D.2024.003"))))
    assert cut.stats.endtime - obspy.UTCDateTime(cases.time_of(2)) == pytest.approx(200, abs=0.11)
    assert cut.stats.starttime == whole.stats.starttime and np.array_equal(cut.data, whole.data[: len(cut)])


def test_events_follow_the_template_but_keep_an_analysts_changes(network, tmp_path, quick):
    template, out = cases.write_template(network.data, tmp_path / "template"), tmp_path / "b"
    catalogue = cases.write_catalogue(tmp_path / "two.csv", [0, 1])
    Study(template).change({"origin.depth_km": 30})
    asperity("batch", template, "--catalogue", catalogue, "--archive", network.archive, "--out", out)
    Study(out / "events/ev0").change({"band.high_hz": 0.07, "records.exclude": ["SYN1"]})
    Study(template).change({"band.high_hz": 0.08, "trust.draws": None})
    assert asperity("batch", out).status == 0
    keys = ("band.high_hz", "records.exclude", "trust.draws", "origin.depth_km")
    found = [[Study(out / "events" / name).settings()[key] for key in keys] for name in ("ev0", "ev1")]
    assert found == [[0.07, ["SYN1"], 200, None], [0.08, [], 200, None]]
    assert [row["stations_used"] for row in table_of(out).values()] == ["7", "8"]


def test_late_data_are_taken_up_and_damaged_files_are_told_of(network, tmp_path, quick):
    archive, out = shutil.copytree(network.archive, tmp_path / "sds"), tmp_path / "b"
    late = {path: path.read_bytes() for path in archive.rglob("XX.SYN2*.002")}
    for path in late:
        path.write_bytes(b"not miniSEED")
    catalogue = cases.write_catalogue(tmp_path / "one.csv", [1])
    (row,) = asperity(*network.arguments(out, catalogue, archive), "--json").json["studies"]
    assert (
        row["figures"]["stations_used"] == 7 and "XX.SYN2..BHE.D.2024.002 is left out" in row["warnings"][0]
    )
    for path, contents in late.items():
        path.write_bytes(contents)
    (row,) = asperity("batch", out, "--json").json["studies"]
    assert (row["figures"]["stations_used"], row["warnings"]) == (8, [])
    for path in list(archive.rglob("*.002"))[1:]:  # As in a ring buffer.
        path.unlink()
    assert asperity("batch", out, "--json").json["studies"] == [row]


def test_a_folder_of_sac_files_serves_a_motion_template(network, tmp_path, quick, opened):
    """The second event follows within the time that would be cut for the first."""
    (folder := tmp_path / "triggers").mkdir()
    trace = obspy.read(str(next(network.data.rglob("*SYN1..BHZ*"))))[0]
    trace.data = trace.data[1000:2800] - trace.data[:1000].mean()
    lines = ["name;date;time;lat;lon"]
    for index, name in enumerate(("../../[red]$(id)", "=1+1")):
        time = cases.FIRST + index * timedelta(seconds=240)
        own = obspy.Trace(trace.data * 1e-7 * (1 + index), {"station": "A", "channel": "HNZ", "delta": 0.1})
        own.stats.starttime = obspy.UTCDateTime(time) - 20
        own.write(str(folder / f"{index}.sac"), format="SAC")
        lines.append(f"{name};{time:%d.%m.%Y;%H:%M:%S};37,7;20,9")
    (catalogue := tmp_path / "events.csv").write_text("\n".join(lines))
    settings = {"records.units": "m/s2", "band.low_hz": 0.1, "band.high_hz": 2}
    template, out = Study.create("motion", tmp_path / "template", folder, settings).folder, tmp_path / "b"
    done = asperity("batch", template, "--catalogue", catalogue, "--out", out)
    assert done.status == 0, done.err
    rows = table_of(out)
    assert sorted(path.name for path in (out / "events").iterdir()) == sorted(rows) == ["1-1", "red-id"]
    assert rows["1-1"]["event_id"] == "'=1+1" and [row["records"] for row in rows.values()] == ["1", "1"]
    assert float(rows["1-1"]["pga_m_s2"]) == pytest.approx(2 * float(rows["red-id"]["pga_m_s2"]), rel=1e-4)
    opened.clear()
    assert asperity("batch", out).status == 0 and opened == []


def test_studies_of_every_kind_share_a_table(tmp_path, quick):
    folders = [stored_copy(kind, tmp_path / "all") for kind in KINDS]
    twin = stored_copy("regional", tmp_path / "twin")
    done = asperity("batch", tmp_path / "all", folders[0], twin, tmp_path / "absent", "--out", tmp_path / "b")
    rows = list(table_of(tmp_path / "b").values())
    assert done.status == 2 and len(rows) == 7 and "no study.toml" in rows[-1]["message"]
    by_kind = {row["kind"]: row for row in rows}
    keys = {"egf": "peak_slip_m", "tomography": "events_used", "regional": "mw", "teleseismic": "mw"}
    summaries = {kind: Study(folder).run().summary for kind, folder in zip(KINDS, folders, strict=True)}
    for kind, key in keys.items():
        assert float(by_kind[kind][key]) == pytest.approx(summaries[kind][key])
    assert float(by_kind["motion"]["pgv_m_s"]) == pytest.approx(
        max(r["pgv_m_s"] for r in summaries["motion"]["records"])
    )
    assert all(by_kind[kind]["latitude"] for kind in ("regional", "teleseismic", "egf"))
    events = obspy.read_events(str(tmp_path / "b/results/solutions.xml"))
    assert len({str(event.resource_id) for event in events}) == len(events) >= 3


def test_a_fault_of_ours_is_one_row_and_status_1(finished, quick, monkeypatch):
    perform = tasks._perform
    monkeypatch.setattr(tasks, "_perform", lambda task: perform(task) if task.index != 1 else 1 / 0)
    assert asperity("batch", finished).status == 1
    rows = table_of(finished)
    assert [row["status"] for row in rows.values()] == ["done", "fault", "done", "done", "failed"]
    assert "ZeroDivisionError" in rows["ev1"]["message"] and rows["ev1"]["mw"] == ""


def test_a_batch_that_cannot_start_says_why_and_writes_nothing(network, tmp_path, finished, quick):
    out, template, listed = tmp_path / "b", network.template, ("--catalogue", network.catalogue)
    tomography = stored_copy("tomography", tmp_path)
    refusals = {
        "--archive": (template, *listed),
        "no such archive": (template, *listed, "--archive", tmp_path / "absent"),
        "no waveform files": (template, *listed, "--archive", template),
        "exactly one template": (template, template, *listed),
        "cannot be a template": (tomography, *listed),
        "Add --catalogue": (template, "--radius-km", 100),
        "radius_km cannot be": (template, *listed, "--radius-km", -1),
        "latitude, longitude": (template, "--catalogue", network.data / "crustal.dat", "--archive", tmp_path),
    }
    for words, arguments in refusals.items():
        done = asperity("batch", *arguments, "--out", out)
        assert done.status == 2 and words in done.err and not (out / "batch.toml").exists(), words
    assert "a folder of its own" in asperity("batch", template, "--out", template).err
    with Lock(finished, "run").held():
        assert "running already" in asperity("batch", finished).err


async def test_the_app_browses_a_batch_and_follows_a_change_to_a_study(finished):
    def names():
        return re.findall(r"(ev\d+) .* 20\d\d-\d\d-\d\d \d", app.text)

    async with driving(finished, size=(80, 24)) as app:
        assert "5 studies: 4 grade B, 1 failed" in app.text and names()[-1] == "ev40"
        await app.press("s", "enter")
        assert (
            names()[0] == "ev40" and "the archive has no records" in app.text and "has no study" in app.text
        )
        await app.press("s", "s")
        assert names() == ["ev3", "ev2", "ev1", "ev0", "ev40"]
        await app.press("/")
        await app.type("b 2024-01-02")
        assert names() == ["ev1"]
        await app.press("enter")
        assert app.app.screen.study.folder == finished / "events" / "ev1"
        await app.set("records.exclude", "SYN1,SYN2,SYN3,SYN4,SYN5")
        await app.press("escape")
        assert "3 stations" in app.text and "3 grade B" in app.text
    assert "3 grade B" in asperity("show", finished).out
