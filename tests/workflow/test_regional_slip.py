"""Slip in a regional study, on the real records of the 2020 Samos earthquake."""

import csv
import shutil

import numpy as np
import pytest

from asperity.formats.fsp import read_fsp
from asperity.formats.gmt.figure import write_figures
from asperity.tui import keys
from asperity.tui.plots.layout import render
from asperity.tui.plots.look import LOOK
from asperity.tui.regional.pages import LAYOUT
from asperity.tui.regional.slip_pages import PlanesView
from asperity.tui.slip.checks_view import ChecksView
from asperity.tui.slip.choices_view import ScanView, SmoothingView
from asperity.tui.slip.fault_view import FaultView
from asperity.tui.slip.slip_view import SlipMapView, SnapshotsView
from asperity.workflow.regional.slip import SLIP
from asperity.workflow.slip.exports import slip_figures
from asperity.workflow.study import Study
from tests.driving import asperity, driving
from tests.shared_data import shared


@pytest.fixture(scope="module")
def samos(tmp_path_factory):
    folder, data = tmp_path_factory.mktemp("slip") / "samos", shared("regional/samos-2020")
    inputs = (data / name for name in ("waveforms", "inventory.xml", "event.xml", "crustal.dat"))
    assert asperity("new", "regional", folder, *inputs, "--set", "inversion.method=slip").status == 0
    return folder, asperity("run", folder, "--json").json


@pytest.fixture
def copy(samos, tmp_path):
    return shutil.copytree(samos[0], tmp_path / "samos")


def run(folder, *settings):
    return asperity("run", folder, "--json", *(word for setting in settings for word in ("--set", setting)))


def test_the_centroid_lies_west_and_the_fit_beats_the_point_source(samos):
    summary = samos[1]
    assert summary["east_km"] < -1 and summary["longitude"] < 26.8167
    assert summary["variance_reduction"] > summary["point_source"]["variance_reduction"]
    assert summary["mw"] == pytest.approx(7.0, abs=0.15)
    assert summary["time_shift_s"] == pytest.approx(12, abs=2)
    other, chosen = sorted(summary["nodal_planes"], key=lambda plane: plane["chosen"])
    assert chosen["variance_reduction"] > other["variance_reduction"]
    assert chosen["plane"][0] == summary["fault"]["strike"] == pytest.approx(270, abs=20)  # It dips north.
    assert summary["fault"]["top_depth_km"] >= 0


def test_tables_and_fsp_agree_with_the_summary(samos):
    folder, summary = samos
    with (folder / "results/slip.csv").open() as stream:
        rows = list(csv.DictReader(stream))
    assert max(float(row["slip_m"]) for row in rows) == pytest.approx(summary["peak_slip_m"])
    times_s, rates = np.loadtxt(folder / "results/moment_rate.csv", delimiter=",", skiprows=1).T
    assert np.trapezoid(rates, times_s) == pytest.approx(summary["m0_nm"], rel=0.01)
    assert asperity("export", folder, "--to", "fsp").status == 0
    assert read_fsp(folder / "exports/slip.fsp").slips_m == pytest.approx(
        [float(r["slip_m"]) for r in rows], abs=1e-5
    )


def test_a_given_plane_is_used_with_every_check_and_figure(copy, gmt):
    assert asperity("export", copy, "--to", "fsp", "--out", copy / "first.fsp").status == 0
    summary = run(
        copy,
        *("fault.strike=270", "fault.dip=45", "fault.rupture_velocity_km_s=2.5"),
        *("slip.without_stations=karp,NOWHERE", "slip.checkerboard=true", "slip.compare_with=first.fsp"),
    ).json
    assert (summary["fault"]["strike"], summary["fault"]["dip"], summary["rupture_velocity_km_s"]) == (
        270,
        45,
        2.5,
    )
    assert summary["fault"]["rake"] == pytest.approx(-90, abs=15) and summary["east_km"] < 0
    assert summary["nodal_planes"] == summary["velocity_scan"] == []
    checks = {check["check"]: check["slip_correlation"] for check in summary["slip_checks"]}
    assert list(checks) == ["without HL.KARP", "checkerboard", "first.fsp"]
    assert checks["without HL.KARP"] > 0.9 > checks["checkerboard"]
    assert any("NOWHERE" in warning for warning in summary["warnings"])
    figures = {figure.name: figure for figure in slip_figures(SLIP, Study(copy).survey())}
    assert set(figures) == {"slip", "slipmap", "snapshots", "choices", "checks"}
    del figures["snapshots"]  # It is drawn as the checks are, and takes longest.
    assert sum(path.suffix == ".png" for path in write_figures(copy / "gmt", figures.values())) == 4


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("fault.width_km=80", "above the surface"),
        ("fault.hypocentre_along_km=500", "is off a fault of"),
        ("slip.scan_velocities_km_s=[2500]", "Give them in km/s"),
    ],
)
def test_an_impossible_fault_is_explained(copy, setting, message):
    done = run(copy, setting)
    assert done.status == 2 and message in done.err


@pytest.mark.parametrize("look", [{"ascii": True}, {"fine_colour": False}, {"fine_colour": True}])
def test_the_report_fits_its_width_in_every_look(samos, look, monkeypatch):
    for name, value in look.items():
        monkeypatch.setattr(LOOK, name, value)
    text = "\n".join(render(part, 64).text for part in LAYOUT.report(Study(samos[0]).survey(), 64))
    assert "moment rate" in text and "taken" in text and "slip velocity" in text
    assert text.isascii() == ("ascii" in look)


class Bench:
    """Presses a view's keys and re-runs the study in this process, far quicker than the app's jobs."""

    def __init__(self, folder):
        self.study = Study(folder)
        self.settings, self.snapshot = self.study.settings(), self.study.survey()

    def change(self, changes):
        self.study.change(changes)
        self.settings, self.snapshot = self.study.settings(), self.study.run(publish=False)

    def choose(self, question, options, chosen):
        chosen(next(iter(options)))

    def press(self, view, *names):
        view.host = self
        for name in names:
            action = next(a for a in keys.actions_of(view.of(self.snapshot)) if name in a.key.steps)
            action.trigger(action.key.steps[name])
        return render(view.of(self.snapshot).draw(64, 19), 64).text


def test_keys_steer_the_inversion_and_land_in_the_study(copy):
    bench = Bench(copy)
    suggested, slip_map = bench.snapshot.suggested, SlipMapView(SLIP)
    assert ", asperity" not in bench.press(slip_map, "end")
    assert ", asperity a" in bench.press(slip_map, "g", "v", "M")
    assert bench.settings.slip.smoothing > suggested("slip.smoothing")
    assert bench.settings.fault.rupture_velocity_km_s < suggested("fault.rupture_velocity_km_s")

    assert "set by hand" in bench.press(SmoothingView(SLIP))
    assert "variance reduction" in bench.press(ScanView(SLIP), "space", "H", "a")
    assert bench.settings.fault.rupture_velocity_km_s == min(suggested("slip.scan_velocities_km_s"))
    assert "Press space to scan" in bench.press(ScanView(SLIP), "space")

    checks = ChecksView(SLIP)
    assert "No check has been run" in bench.press(checks)
    assert "without HL." in bench.press(checks, "d")
    assert "recovered" in bench.press(checks, "b", "down")
    bench.press(checks, "b", "d", "J")
    assert len(SLIP.comparisons(bench.snapshot)) == len(
        bench.snapshot.result(SLIP.solution).fit.windows.stations_used
    )
    bench.press(checks, "J")

    assert "Press space to try both" in bench.press(PlanesView(), "space")
    assert bench.settings.fault.strike == pytest.approx(90, abs=20)
    bench.press(FaultView(SLIP.setup, lambda setup: setup.problem.fault), "right", "p", "+")
    assert bench.settings.fault.hypocentre_along_km > suggested("fault.hypocentre_along_km")
    assert bench.settings.fault.elements_along > suggested("fault.elements_along")
    assert "by " in bench.press(SnapshotsView(SLIP), "c", "L")


async def test_the_app_opens_at_the_slip_and_draws_every_view(samos):
    async with driving(samos[0], size=(80, 24)) as app:
        assert "slip velocity" in app.text and f"Mw {samos[1]['mw']:.2f}" in app.text
        seen = await app.visit_every_view()
    assert "★" in seen["Fault", "Fault"] and "taken" in seen["Fault", "Planes"]
    assert "ABIC" in seen["Invert", "Smoothing"] and "1-4 of" in seen["Results", "Snapshots"]
