"""The synthetic example: what it recovers, its checks, its exports and its screens."""

import numpy as np
import obspy
import pytest

from asperity.examples import teleseismic as example
from asperity.workflow.creation import create_study
from asperity.workflow.results import read_summary
from asperity.workflow.study import Study
from tests.driving import asperity, driving
from tests.teleseismic.cases import denali, kagan_deg, peru


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = example.write(tmp_path_factory.mktemp("example"))[0]
    Study(folder).run()
    return folder


@pytest.fixture
def study(finished):
    """The tests share its cache, and each leaves its settings as they were."""
    study = Study(finished)
    settings = study.file.read_text()
    study.run()
    yield study
    study.file.write_text(settings)


def rerun(study, changes):
    study.change(changes)
    study.run()
    return read_summary(study.folder)


def in_order(summary):
    return sorted(summary["subevents"], key=lambda one: one["time_shift_s"])


def test_both_subevents_are_recovered(study):
    for one, source in zip(in_order(read_summary(study.folder)), example.SOURCES, strict=True):
        assert [1e3 * one[key] for key in ("north_km", "east_km", "depth_km")] == pytest.approx(
            source.position_ned_m, abs=10
        )
        assert one["time_shift_s"] == pytest.approx(source.onset_s + 5, abs=0.5)
        assert one["mw"] == pytest.approx(source.tensor.mw, abs=0.03)
        assert kagan_deg(one, *vars(source.tensor.planes[0]).values()) < 6


def test_the_slip_example_has_its_moment_and_its_asperity(finished):
    summary = asperity("run", finished / "slip", "--set", "slip.smoothing=0.3", "--json").json
    assert summary["m0_nm"] == pytest.approx(6e20, rel=0.1)
    assert summary["peak"]["along_km"] == pytest.approx(-60, abs=16)
    assert not summary["excluded"]


def test_a_deep_earthquake_with_a_wrong_depth_bad_clocks_and_bad_sensors(tmp_path):
    source = example.Source((0, 0, 560e3), 0.0, 6.0, example.SOURCES[0].tensor)
    origin = example.Origin(-20, -178, 560e3, example.ORIGIN.time, 6.6)
    data = example.write_data(tmp_path / "data", origin, [source], time_error_s=2.0)
    for name, factor in (("SYN02", -1), ("SYN07", 6)):
        (trace,) = obspy.read(path := str(data / "sac" / f"XX.{name}..BHZ.sac"))
        trace.data *= factor
        trace.write(path, format="SAC")
    study = create_study("teleseismic", tmp_path / "study", [data], example.origin_settings(origin))[0]
    summary = rerun(study, {"origin.depth_km": 535})
    assert summary["depth_km"] == pytest.approx(560, abs=4)
    assert summary["mw"] == pytest.approx(source.tensor.mw, abs=0.03)
    assert summary["variance_reduction"] > 0.95
    reasons = {item["id"]: item["reason"] for item in summary["excluded"]}
    assert len(reasons) == 2
    assert "polarity" in reasons["XX.SYN02..BHZ"] and "gain" in reasons["XX.SYN07..BHZ"]


def test_stations_are_chosen_by_distance_azimuth_and_sector(study):
    limits = {
        "stations.max_distance_deg": 80,
        "stations.from_azimuth_deg": 300,
        "stations.to_azimuth_deg": 200,
    }
    summary = rerun(
        study, limits | {"stations.sector_deg": 90, "window.phases": "P", "window.motion": "velocity"}
    )
    used = [channel for channel in summary["channels"] if channel["weight"]]
    assert all(
        one["distance_deg"] <= 80 and not 200 < one["azimuth_deg"] < 300 for one in summary["channels"]
    )
    assert sorted(one["azimuth_deg"] // 90 for one in used) == [0, 1, 2, 3]


def test_an_exported_fort_1_gives_the_same_source_in_the_conventions_of_the_original(study, tmp_path):
    files = [path for path in study.export("kikuchi") if path.name in ("fort.1", "fort.2")]
    (tmp_path / "i_green").write_text("512 .5 14 4 4 3 90\n")
    (tmp_path / "i_inversion").write_text(
        f"\n80 99\n3 5 10\n2\n50 50\n24 {'1 ' * 12}{'.2 ' * 12}\n-30 0 1\n120 20 5 2\n"
    )
    again = rerun(create_study("teleseismic", tmp_path / "again", [*files, *tmp_path.glob("i_*")])[0], {})
    for old, new in zip(in_order(read_summary(study.folder)), in_order(again), strict=True):
        assert [new[key] for key in ("depth_km", "time_shift_s")] == [old["depth_km"], old["time_shift_s"]]
        assert new["m0_nm"] == pytest.approx(old["m0_nm"], rel=0.05)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("structure.water_km=8", "lies above the rock"),
        ("stations.min_distance_deg=89", "no station is in the range"),
        ("records.exclude=XX.*", "no record with a signal is left"),
        ("time_function.rise_s=11", "cannot rise for 11 s"),
        ("inversion.earliest_s=500", "no onset"),
    ],
)
def test_impossible_settings_are_explained(study, setting, message):
    done = asperity("run", study.folder, "--set", setting)
    assert (done.status, message in " ".join(done.err.split())) == (2, True), done.err


def test_sh_from_lone_horizontals_is_explained(study):
    records = sorted(study.folder.glob("data/two-faults/sac/XX.SYN01..BH[Z1].sac"))
    study.change({"inputs.records": records, "window.phases": ["SH"]})
    done = asperity("run", study.folder)
    assert (done.status, "SH needs both horizontals" in " ".join(done.err.split())) == (2, True), done.err


def test_gmt_scripts_are_written_even_without_gmt(study, monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert any(path.suffix == ".sh" for path in study.export("gmt"))


async def test_records_are_dropped_shifted_and_aligned_by_key(study):
    async with driving(study.folder, size=(80, 24)) as app:
        seen = await app.visit_every_view()
        assert (
            "XX.SYN01 P" in seen["Windows", "Section"]
            and "6 explosion" in seen["Green's", "Green's functions"]
        )
        await app.press("5", "}", "}", "j", "space", "j", ")")
        settings = study.settings()
        assert settings.alignment.shifts_s == {"XX.SYN01..BHZ": -1.0}
        assert (settings.records.exclude, settings.weights.manual) == (
            ["XX.SYN02..BHZ"],
            {"XX.SYN03..BHZ": 1.41},
        )
        await app.press("a")
        assert np.abs(list(study.settings().alignment.shifts_s.values())).max() < 1.1
        assert abs(study.settings().alignment.shifts_s["XX.SYN01..BHZ"]) < 0.5
        await app.press("4", "c", "enter")
        await app.type("0 5,5 3,2 2,6")
        assert study.settings().structure.receiver[0][:4] == [0, 5.5, 3.2, 2.6]


@pytest.mark.parametrize(("make", "steps", "headline"), [(denali, 1, "Mw 7.84"), (peru, 3, "slip 5.3 m")])
async def test_the_method_of_a_legacy_run_is_chosen_by_key(tmp_path, make, steps, headline):
    make(tmp_path).run()
    async with driving(tmp_path, size=(80, 24)) as app:
        await app.press("1", *"j" * steps, "space")
        assert all(headline in text for text in (await app.visit_every_view()).values())
    assert headline in asperity("show", tmp_path).out


async def test_a_legacy_station_without_a_network_is_dropped_and_taken_back(tmp_path):
    denali(tmp_path).run()
    async with driving(tmp_path, size=(80, 24)) as app:
        await app.press("space")
        assert Study(tmp_path).settings().records.exclude == ["DUG"]
        await app.press("space")
        assert Study(tmp_path).settings().records.exclude == []
