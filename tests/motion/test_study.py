"""A motion study as a user drives it: inputs, decisions, exports and screens."""

import csv
import gzip
import shutil
import tomllib

import numpy as np
import obspy
import pytest
from hypothesis import given
from hypothesis import strategies as st

from asperity.engine.motion.schemes import Recipe
from asperity.formats.accelerograms import dyna
from asperity.formats.accelerograms.readers import read_accelerograms
from asperity.workflow.motion import stages
from asperity.workflow.motion.catalogue import Source
from asperity.workflow.motion.choices import Decisions, Method
from asperity.workflow.motion.loading import Reading
from asperity.workflow.motion.settings import MotionSettings
from asperity.workflow.study import Study
from tests.driving import asperity, driving
from tests.motion.cases import ARL, DT_S, burst, new, only, record_of, summary_of
from tests.shared_data import shared

MEASURES = ("pga_m_s2", "pgv_m_s", "pgd_m", "arias_m_s", "epa_m_s2", "t90_s", "sa_m_s2", "psa_m_s2", "low_hz")


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("motion") / "demo"
    done = asperity("demo", "motion", "--dir", folder)
    assert done.status == 0, done.err
    assert "SYNTHETIC" in done.out and "BO.AKT013..EW" in done.out
    return folder


@pytest.fixture
def study(example, tmp_path):
    """A copy with few stations, for tests that change it."""
    for code in ("AKT013", "FILM..HNE", "LOW", "SPIKE..HNE", "CLEAN..HN[EN]"):
        for file in (example / "data").glob(f"*{code}*"):
            (tmp_path / "data").mkdir(exist_ok=True)
            shutil.copy(file, tmp_path / "data")
    new(tmp_path / "study", tmp_path / "data")
    return tmp_path / "study"


def by_id(folder, *arguments):
    return {record["id"]: record for record in asperity("run", folder, "--json", *arguments).json["records"]}


def decisions(folder):
    return tomllib.loads((folder / "study.toml").read_text())["band"].get("components", {})


def columns(path, samples, head="time,acc (m/s2)"):
    np.savetxt(
        path,
        np.column_stack([DT_S * np.arange(samples.size), samples]),
        delimiter=",",
        header=head,
        comments="",
    )
    return path


def test_the_example_finds_what_was_planted(example):
    records, summary = by_id(example), asperity("run", example, "--json").json
    flagged = {id: record["flags"] for id, record in records.items() if record["flags"] and "HNE" in id}
    planted = {
        "CLIP..HNE": "clipped",
        "FILM..HNE": "late",
        "SPIKE..HNE": "spikes",
        "TWO..HNE#1": "split",
        "TWO..HNE#2": "split",
    }
    assert flagged == {f"XX.{id}": [flag] for id, flag in planted.items()}
    assert [(item["id"], item["reason"][:11]) for item in summary["excluded"]] == [
        ("XX.LOW..HNE", "low dynamic")
    ]
    real = records["BO.AKT013..EW"]
    assert real["pga_m_s2"] == pytest.approx(0.04383, rel=0.01)
    assert (len(real["periods_s"]), real["periods_s"][0], real["periods_s"][-1]) == (25, 0.03, 10)
    assert real["rotd50_m_s2"] is records["XX.CLEAN..HNZ"]["rotd50_m_s2"] is None
    east, north = records["XX.FILM..HNE"], records["XX.FILM..HNN"]
    assert np.all(np.array(east["rotd100_m_s2"]) >= np.maximum(east["psa_m_s2"], north["psa_m_s2"]) * 0.99999)
    rows = list(csv.DictReader((example / "results/flatfile.csv").read_text().splitlines()))
    assert [float(row["psa_m_s2_T1"]) for row in rows] == pytest.approx(
        [r["psa_m_s2"][17] for r in records.values()]
    )


def test_horizontals_with_different_pads_are_aligned(tmp_path):
    shaking = burst()
    path = tmp_path / "a.txt"
    np.savetxt(path, np.column_stack([shaking, shaking]), header="dt = 0.005, in m/s2\nNS EW")
    new(tmp_path / "s", path, band__low_hz=0.1, band__high_hz=30, spectra__periods_s=[0.1, 0.5])
    north, _ = by_id(tmp_path / "s", "--set", "band.components..A..HNE={low_hz=0.05}").values()
    assert north["rotd100_m_s2"] == pytest.approx(np.sqrt(2) * np.array(north["psa_m_s2"]), rel=0.01)


def test_one_bad_file_is_reported_and_the_rest_go_on(study):
    lines = shared(ARL + "X.ACC.ASC").read_text().splitlines()
    (study.parent / "data/bad.ASC").write_text("\n".join([*lines[:199], "0.1x2", *lines[200:]]))
    (study.parent / "data/empty.AT2").touch()
    summary = asperity("run", study, "--json").json
    reasons = {item["id"]: item["reason"] for item in summary["excluded"]}
    assert "line 200: '0.1x2' is not a number" in reasons["bad.ASC"] and "empty" in reasons["empty.AT2"]
    assert len(summary["records"]) == 5


def test_a_unit_is_asked_for_and_never_guessed(tmp_path):
    path = columns(tmp_path / "bare.csv", burst(), head="")
    assert "records.units" in new(tmp_path / "s", path).out
    done = asperity("run", tmp_path / "s")
    assert (done.status, "records.units" in done.err, "bare.csv" in done.err) == (2, True, True)
    (record,) = by_id(
        tmp_path / "s",
        "--set",
        "records.units=cm/s2",
        "--set",
        "band.high_hz=60",
        "--set",
        "band.low_hz=0.03",
    ).values()
    assert record["pga_m_s2"] == pytest.approx(np.abs(burst()).max() / 100, rel=0.02)


def test_processed_records_are_filtered_again_only_when_asked(tmp_path):
    raw, processed = shared(ARL + "X.ACC.ASC"), tmp_path / "processed.gz"
    processed.write_bytes(gzip.compress(shared(ARL + "C.ACC.ASC").read_bytes()))
    kept, filtered = summary_of(tmp_path / "both", processed, raw, band__low_hz=1, band__high_hz=5)["records"]
    assert (kept["pga_m_s2"], kept["high_hz"], filtered["high_hz"]) == (pytest.approx(0.01127591), 40, 5)
    again, _ = by_id(tmp_path / "both", "--set", "processing.refilter=true").values()
    (alone,) = summary_of(tmp_path / "alone", processed, band__low_hz=1, band__high_hz=5)["records"]
    assert again["pga_m_s2"] == alone["pga_m_s2"] == pytest.approx(filtered["pga_m_s2"], rel=0.01)


@pytest.mark.parametrize("waveform", ["MSEED", "SAC"])
def test_counts_with_stationxml(tmp_path, waveform):
    truth, gain = only(ARL + "X.ACC.ASC"), -4e5
    trace = obspy.Trace(np.rint(gain * truth.acceleration_m_s2 + 900).astype(np.int32), {"delta": DT_S})
    trace.id, trace.stats.starttime = "IT.ARL..HNE", obspy.UTCDateTime(truth.header.start)
    trace.write(str(tmp_path / "raw"), waveform)
    inventory = obspy.core.inventory
    response = inventory.Response.from_paz([], [], gain, input_units="M/S**2", output_units="COUNTS")
    channel = inventory.Channel("HNE", "", 41.057, 14.543, 504, 0, azimuth=90, dip=0, response=response)
    station = inventory.Station("ARL", 41.057, 14.543, 504, channels=[channel])
    obspy.Inventory([inventory.Network("IT", [station])]).write(str(tmp_path / "arl.xml"), "STATIONXML")
    assert "StationXML" in new(tmp_path / "bare", tmp_path / "raw").out
    settings = {"processing__scheme": "esm", "band__low_hz": 0.15, "band__high_hz": 40}
    place = {"origin__latitude": 41.362, "origin__longitude": 14.449}
    (record,) = summary_of(tmp_path / "s", tmp_path / "raw", tmp_path / "arl.xml", **settings, **place)[
        "records"
    ]
    assert record["pga_m_s2"] == pytest.approx(0.01127591, rel=1e-3)
    (row,) = csv.DictReader((tmp_path / "s/results/flatfile.csv").read_text().splitlines())
    assert float(row["epicentral_distance_km"]) == pytest.approx(34.8, abs=0.1)


def test_velocity_records_are_differentiated(tmp_path):
    velocity = np.loadtxt(shared(ARL + "C.VEL.ASC"), skiprows=55)
    obspy.Trace(velocity, {"delta": DT_S, "station": "ARL", "channel": "HHE"}).write(
        str(tmp_path / "v"), "MSEED"
    )
    (record,) = summary_of(tmp_path / "s", tmp_path / "v", records__units="cm/s", band__low_hz=0.1)["records"]
    assert record["pga_m_s2"] == pytest.approx(0.01127591, rel=0.02)


@pytest.mark.parametrize(("name", "lines"), [("esm", 64), ("itaca", 55), ("sac", None)])
def test_exports_read_back_the_same(study, tmp_path, name, lines):
    before = by_id(study)
    assert asperity("export", study, "--to", name, "--out", tmp_path / "out").status == 0
    after = summary_of(tmp_path / "again", tmp_path / "out")["records"]
    processed = {r["id"].partition("@")[0]: r for r in after if r["status"] == "agency"}
    assert processed.keys() == before.keys() and len(after) == 2 * len(before)
    for id, record in before.items():
        for key in (*MEASURES, "rotd50_m_s2"):
            assert (processed[id][key] or 0) == pytest.approx(
                record[key] or 0, rel=1e-6 if lines else 1e-3
            ), key
    if lines:
        theirs = shared(
            "motion/esm/HI.ARS1..HNE.D.20190728.160908.C.ACC.ASC" if lines == 64 else ARL + "C.ACC.ASC"
        )
        ours = next((tmp_path / "out").glob("*FILM*.C.ACC.ASC"))
        keys = [
            [line.partition(":")[0] for line in path.read_text().splitlines()[:lines]]
            for path in (ours, theirs)
        ]
        assert keys[0] == keys[1]
        assert "instrument corrected (19 Hz, 0.57); raised cosine" in ours.read_text()
        unprocessed = {r["id"].partition("@")[0]: r["pgd_m"] for r in after if r["status"] == "suggested"}
        assert unprocessed == pytest.approx({id: record["pgd_m"] for id, record in before.items()}, rel=1e-5)


def test_a_decision_processes_only_its_own_recording_again(study, monkeypatch):
    before, measured, real = by_id(study), [], stages.measure_recording
    monkeypatch.setattr(
        stages, "measure_recording", lambda one, *rest: measured.append(one[0].id) or real(one, *rest)
    )
    after = by_id(study, "--set", "band.components.XX.SPIKE..HNE={low_hz=1.5}")
    assert measured == ["XX.SPIKE..HNE"]
    changed = after.pop("XX.SPIKE..HNE")
    assert (changed["low_hz"], changed["high_hz"], changed["status"]) == (
        1.5,
        before.pop("XX.SPIKE..HNE")["high_hz"],
        "reviewed",
    )
    assert after == before
    summary = asperity("run", study, "--json", "--set", "records.exclude=[FILM, NOWHERE]").json
    assert measured[1:] == ["XX.FILM..HNE"]
    assert "records.exclude names no record of this study: NOWHERE" in summary["warnings"]


def test_decisions_keep_the_comments_around_them(study):
    opened = Study(study)
    opened.change({"band.components.A@": {"low_hz": 0.2}, "band.components.B é@": {}})
    opened.file.write_text(
        opened.file.read_text().replace("{low_hz = 0.2}", "{low_hz = 0.2}  # tilt\n# checked")
    )
    undo = opened.change({"band.components.A@": {"low_hz": 0.3, "high_hz": 20}, "band.low_hz": 0.1})
    assert (
        '"A@" = {low_hz = 0.3, high_hz = 20.0}  # tilt\n# checked\n"B é@" = {}\n' in opened.file.read_text()
    )
    opened.change(undo)
    assert decisions(study) == {"A@": {"low_hz": 0.2}, "B é@": {}}


def test_a_band_out_of_order_is_refused(study):
    done = asperity("run", study, "--set", "band.low_hz=5", "--set", "band.high_hz=2")
    assert (done.status, "should be below" in done.err) == (2, True)


async def test_odd_text_stays_text_in_screens_tables_and_figures(tmp_path, gmt):
    odd = "=[red]$(id)`x`1+1"
    text = shared(ARL + "X.ACC.ASC").read_text().replace("CODE: ARL", f"CODE: {odd}").replace("NONAME", odd)
    (tmp_path / "odd.ASC").write_text(text)
    summary_of(tmp_path / "s", tmp_path / "odd.ASC")
    (row,) = csv.DictReader((tmp_path / "s/results/flatfile.csv").read_text().splitlines())
    assert row["event"] == f"'{odd}"
    done = asperity("export", tmp_path / "s", "--to", "gmt")
    assert [line.rpartition("/")[2] for line in done.out.split() if line.endswith(".png")] == [
        "peaks.png",
        "map1.png",
        "record01.png",
    ]
    assert not any("(id)" in path.read_text().lower() for path in (tmp_path / "s/exports/gmt").glob("*.sh"))
    exported = asperity("export", tmp_path / "s", "--to", "esm").out.splitlines()[0]
    assert read_accelerograms(tmp_path / exported)[0].header.site.code == odd.upper()
    async with driving(tmp_path / "s") as app:
        assert odd.upper() in app.text


async def test_reviewing_by_key(study):
    suggested = by_id(study)["BO.AKT013..EW"]
    name = suggested["name"]
    async with driving(study, size=(80, 24)) as app:
        await app.press("3", "home")
        assert f"PGD {100 * suggested['pgd_m']:.4g} cm" in app.text and "suggested" in app.text
        await app.press(".", "<", "enter")
        await app.type("0.5 20")
        assert decisions(study) == {name: {"low_hz": 0.5, "high_hz": 20}}
        reviewed = by_id(study)["BO.AKT013..EW"]
        assert (
            f"PGD {100 * reviewed['pgd_m']:.4g} cm" in app.text and reviewed["pgd_m"] < suggested["pgd_m"] / 2
        )
        await app.press("u")
        assert decisions(study)[name]["high_hz"] == 35
        await app.press("d", "a")
        assert decisions(study) == {name: {"low_hz": suggested["low_hz"], "high_hz": suggested["high_hz"]}}
        assert "2/6 XX.CLEAN..HNE" in app.text and "1 reviewed" in app.text
        await app.press("home", "n")
        assert "2/6" in app.text
        views = await app.visit_every_view()
        assert "RotD100" in views["Spectra", "Table"] and "Housner" in views["Measures", "Measures"]


async def test_preparing_and_browsing_by_key(study):
    by_id(study)
    async with driving(study, size=(140, 45)) as app:
        await app.press("/")
        await app.type("pga > 30 hne")
        assert "2 of 6" in app.text and "AKT013" not in app.text
        await app.press("/")
        await app.type("")
        await app.press("s", "down", "down", "down", "enter")
        assert "km↑" in app.text and app.text.index("FILM") < app.text.index("AKT013") < app.text.index("LOW")
        await app.press("end", "space")
        assert "XX.LOW..HNE" in by_id(study)
        await app.press("2", "end", "p")
        assert by_id(study)["XX.SPIKE..HNE"]["uncorrected_peak_m_s2"] > 0.7
        await app.press("L", "n")
        assert "#1" in app.text and "XX.SPIKE..HNE#2" in by_id(study)
        await app.press("d")
        assert "XX.SPIKE..HNE" in by_id(study)


@given(
    seed=st.integers(0, 99),
    count=st.sampled_from([16, 17, 60, 450, 3000]),
    dt_s=st.sampled_from([1e-4, 0.005, 0.02, 0.5]),
    shape=st.sampled_from(["noise", "ramp", "flat", "pulse", "stairs", "tiny"]),
    scheme=st.sampled_from(["itaca", "esm"]),
    is_analogue=st.booleans(),
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_odd_series_are_measured_or_left_out(tmp_path_factory, seed, count, dt_s, shape, scheme, is_analogue):
    noise, steps = np.random.default_rng(seed).normal(size=count), np.arange(count)
    shapes = {"noise": noise, "ramp": steps / count, "flat": 0 * noise + seed, "pulse": steps == seed % count}
    samples = (shapes | {"stairs": np.cumsum(noise > 1), "tiny": 1e-200 * noise})[shape]
    record = record_of(samples, dt_s, is_analogue=is_analogue, frequency_hz=20.0, damping=0.6)
    path = dyna.write_unprocessed(tmp_path_factory.mktemp("odd") / "a", record, dyna.Notes("1.2", "", ""))
    source = Source(str(path), "", 0, record.header.id, "a@", "a", 0.0, False, "")
    method = Method(True, True, 0.0, Recipe(scheme), False, None, None, (0.1, 1.0), 0.05)
    measured = stages.measure_recording((source,), 0, Reading.of(MotionSettings()), method, Decisions())
    assert len(measured.rows) == sum(not entry.left_out for entry in measured.entries)
    assert all(np.isfinite(list(vars(row.measures).values())).all() for row in measured.rows)
