"""Whole studies of synthetic networks, whose times owe nothing to our ray tracer."""

import csv
import json
from datetime import datetime

import numpy as np
import obspy
import pytest
from scipy.io import netcdf_file

from asperity.engine.errors import CancelledError
from asperity.engine.tomography.three_d import Inversion
from asperity.formats.models.files import read_model
from asperity.workflow.creation import create_study
from asperity.workflow.tomography.catalogue import catalogue
from asperity.workflow.tomography.stages import locations, model_3d, selection
from tests.driving import asperity, driving
from tests.tomography import networks

QUICK = {"model.iterations": 1, "inversion.iterations": 2, "inversion.rotations_deg": [0, 45]}
ODD_NAME = "[red]$(id)=1+1"


def study_of(folder, files, **changes):
    return create_study("tomography", folder / "study", networks.written(folder, files), QUICK | changes)[0]


def errors_m(snapshot, hypocentres, net):
    places = snapshot.result(catalogue).frame.geographic(*hypocentres[:, :2].T)
    found_m = networks.in_space_m(*places, hypocentres[:, 2])
    return np.linalg.norm(found_m - networks.in_space_m(*np.transpose(net.events)), axis=1)


def test_events_are_found_above_the_sea_600_km_down_and_500_km_out_despite_a_blunder(tmp_path):
    net = networks.network(100e3, stations=16, events=12)
    net.events[:3] = (-16.5, 179.99, -1000.0), (-16.4, -179.9, 600e3), (-12.0, 179.0, 30e3)
    net.stations["S00"] = (-16.51, 179.98, -3000.0)
    for number, origin in enumerate(net.events):
        chords_m = {
            name: np.linalg.norm(networks.in_space_m(*origin) - networks.in_space_m(*at))
            for name, at in net.stations.items()
        }
        net.picks[number] = [
            (name, wave, chords_m[name] / v)
            for name in chords_m
            for wave, v in (("P", 5500), ("S", 5500 / 1.75))
        ]
    net.picks[3][4] = ("S02", "P", -300.0)
    snapshot = study_of(tmp_path, networks.csv(net, digits=4)).run(proceed=lambda now: not now.has(locations))
    missed_m = errors_m(snapshot, snapshot.result(locations).hypocentres, net)
    assert missed_m[[1, 2]].max() < 1500
    assert np.delete(missed_m, [1, 2]).max() < 50


@pytest.mark.parametrize("size_m, stations", [(3e3, 25), (400e3, 14)])
def test_the_defaults_find_a_slow_body_at_any_scale(size_m, stations, tmp_path):
    noise_s = 0.002 * size_m / networks.VP_M_S
    net = networks.network(
        size_m, (64.0, -19.0), stations=stations, events=2000 // stations, slow=0.1, noise=noise_s
    )
    snapshot = study_of(tmp_path, networks.csv(net, digits=4)).run()
    summary = json.loads((snapshot.folder / "results/summary.json").read_text())
    assert summary["p_picks_used"] + summary["s_picks_used"] > 0.995 * summary["picks_read"]
    assert summary["iterations"][-1]["rms_p_s"] < 1.2 * noise_s < 0.6 * summary["iterations"][0]["rms_p_s"]
    tomogram = snapshot.result(model_3d).tomogram
    x_m, y_m, _ = snapshot.result(catalogue).frame.project(64.0, -19.0, 0)
    at_body, beside = tomogram.anomalies.columns([x_m, x_m + 0.45 * size_m], y_m, size_m / 4)[..., 0].T
    assert (at_body - beside < -0.05).all() and (at_body - beside > -0.13).all()
    assert np.median(errors_m(snapshot, tomogram.fit.hypocentres, net)) < 0.015 * size_m


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    net = networks.network(15e3, events=30, slow=0.05, noise=0.005)
    files = {
        name: [line.replace("S00", ODD_NAME) for line in lines]
        for name, lines in networks.csv(net, 3).items()
    }
    checks = {f"checks.{name}": True for name in ("odd_even", "gap_experiment")}
    few = {
        "experiment.events": 50,
        "experiment.gaps_deg": [180, 360],
        "checks.depths_km": [3],
        "figures.depths_km": [3],
        "figures.sections": [{"azimuth_deg": 30}],
    }
    study = study_of(tmp_path_factory.mktemp("finished"), files, **checks, **few)
    return net, study, study.run()


def test_the_gap_experiment_gains_from_outside_events(finished):
    narrow, wide = asperity("run", finished[1].folder, "--json").json["gap_experiment"]
    assert narrow["events"] < wide["events"] == 50
    assert narrow["correlation_p"][0] < wide["correlation_p"][0]
    assert wide["shared_mislocation_km"] < 0.3


def test_catalogues_hold_the_true_origins(finished):
    net, study, _ = finished
    rows = list(csv.DictReader(study.export("csv")[0].read_text().splitlines()))
    events = obspy.read_events(str(study.export("quakeml")[0]))
    for row, event, (_, time, (latitude, longitude, depth_m), _) in zip(
        rows, events, net.each_event(), strict=True
    ):
        origin = event.preferred_origin()
        assert abs((datetime.fromisoformat(row["time"]) - time).total_seconds()) < 0.1
        assert abs(origin.time - obspy.UTCDateTime(time)) < 0.1
        assert (float(row["latitude"]), origin.latitude) == pytest.approx((latitude,) * 2, abs=0.005)
        assert (float(row["longitude"]) % 360, origin.longitude % 360) == pytest.approx(
            (longitude % 360,) * 2, abs=0.005
        )
        assert (1e3 * float(row["depth_km"]), origin.depth) == pytest.approx((depth_m,) * 2, abs=600)


def test_the_models_serve_other_programs(finished, tmp_path):
    _, study, _ = finished
    with netcdf_file(study.export("netcdf")[0], mmap=False) as file:
        vp, dvp, reference, longitude = (
            file.variables[name][:] for name in ("vp", "dvp", "vp_1d", "longitude")
        )
    assert (np.diff(longitude) > 0).all() and longitude[0] < 180 < longitude[-1]
    assert np.isnan(dvp).any() and np.nanmax(np.abs(100 * (vp / reference[:, None, None] - 1) - dvp)) < 1e-3
    model = read_model(study.folder / "results/model_1d.csv").model
    assert model.vp_m_s[model.layer_at(3e3)] == pytest.approx(5500, rel=0.03)
    done = asperity("new", "regional", tmp_path / "regional", study.folder / "results/model_1d.csv")
    assert done.status == 0 and "crustal model" in done.out + done.err


def test_lotos_files_read_back(finished, tmp_path):
    _, study, snapshot = finished
    again, _ = create_study("tomography", tmp_path, study.export("lotos"))
    ours, theirs = (
        snapshot.result(selection).arrivals,
        again.run(proceed=lambda now: not now.has(catalogue)).result(catalogue),
    )
    assert theirs.arrivals.station_m == pytest.approx(ours.station_m, abs=2)
    origin_s = snapshot.result(model_3d).tomogram.fit.hypocentres[ours.event, 3]
    assert theirs.arrivals.time_s == pytest.approx(ours.time_s - origin_s, abs=1e-4)


def test_gmt_draws_every_figure(finished, gmt):
    names = {
        path.stem
        for path in finished[1].export("gmt")
        if path.suffix == ".png" and path.stat().st_size > 5000
    }
    assert names >= {
        "events",
        "models",
        "residuals",
        "slices",
        "sections",
        "coverage",
        "odd_even_p",
        "gap_experiment_s",
    }


def test_a_cancelled_inversion_resumes_to_the_same_model(tmp_path, monkeypatch):
    files = networks.csv(networks.network(15e3, slow=0.05, noise=0.005), 3)
    whole, study = (study_of(tmp_path / name, files, **{"inversion.iterations": 3}) for name in "ab")
    expected = whole.run().result(model_3d).tomogram

    def cancel_in_the_third(status):
        if status.message.startswith("Iteration 3 of 3; RMS P 0.0"):
            raise CancelledError

    with pytest.raises(CancelledError):
        study.run(cancel_in_the_third)
    steps, step = [], Inversion.step
    monkeypatch.setattr(Inversion, "step", lambda *arguments: steps.append(1) or step(*arguments))
    assert study.run().result(model_3d).tomogram.anomalies.values == pytest.approx(
        expected.anomalies.values, abs=1e-6
    )
    assert len(steps) == 1


def test_p_picks_alone_and_limits_that_leave_nothing(tmp_path):
    net = networks.network(15e3, noise=0.005)
    net.picks = [[pick for pick in picks if pick[1] == "P"] for picks in net.picks]
    folder = study_of(tmp_path, networks.csv(net, 3), **{"checks.checkerboard": True}).folder
    summary = asperity("run", folder, "--json", "--set", "events.max_gap_deg=180").json
    assert summary["s_picks_used"] == 0 and summary["iterations"][-1]["rms_s_s"] is None
    assert summary["events_used"] + summary["left_out"]["events"]["gap above 180°"] == 24
    assert summary["checkerboard"]["correlation_s"] == [None] * 3
    assert asperity("show", folder).status == 0
    for setting, words in (
        ("events.max_gap_deg=1", "no event is left"),
        ("inversion.spacing_km=0.001", "past the limit"),
    ):
        done = asperity("run", folder, "--set", "events.max_gap_deg=360", "--set", setting)
        assert done.status == 2 and words in done.err


def test_shuffled_stations_draw_a_warning(tmp_path):
    net = networks.network(15e3)
    net.stations = dict(zip(net.stations, reversed(net.stations.values()), strict=True))
    assert "check the stations' coordinates" in study_of(tmp_path, networks.csv(net)).run().warnings[-1]


async def test_the_screens(finished):
    async with driving(finished[1].folder, size=(80, 24)) as app:
        assert "dVp (%)" in app.text and "3 km" in app.text
        await app.press("c", "c", "v", "right", "down", "+", "o")
        assert "Vp/Vs" in app.text and "N105°E, +" in app.text
        seen = await app.visit_every_view()
        assert ODD_NAME in seen["Picks", "Stations"]
        assert "Press space" in seen["Checker", "Recovery"]
        assert "gap 180°" in seen["Gap test", "Recovery"] and "correlation" in seen["Odd/even", "Halves"]
        await app.press("8", "n")
        assert finished[1].settings().figures.sections[-1].azimuth_deg == 105
        await app.press("u")
