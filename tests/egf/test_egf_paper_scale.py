"""The demo: a wavenumber mainshock at the paper's scale, read from K-NET and KiK-net files."""

from datetime import timedelta

import numpy as np
import pytest

from asperity.examples import egf
from asperity.formats.gmt.egf import nonlinearity_figure
from asperity.formats.gmt.figure import write_figures
from asperity.workflow.creation import create_study
from asperity.workflow.egf.checks import nonlinearity
from asperity.workflow.egf.exports import small_event_figures
from asperity.workflow.egf.inversion import fault_layout, prepared
from asperity.workflow.egf.recordings import recordings
from asperity.workflow.study import Study
from tests.driving import asperity
from tests.egf.cases import summary_of


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return Study(egf.write(tmp_path_factory.mktemp("egf") / "demo")[0])


@pytest.fixture(scope="module")
def summary(study):
    return summary_of(study)


@pytest.fixture(scope="module")
def checked(study, summary):
    """On a coarser grid, which the checks do not mind."""
    (table := study.folder / "site.csv").write_text("frequency_hz,amplification\n0.1,1\n0.75,9\n2,2\n")
    coarse = {"fault.elements_along": 10, "fault.elements_down": 8, "fault.rupture_velocity_km_s": 2.9}
    checks = {f"checks.{name}": True for name in ("fault_normal", "variation")} | {
        "checks.amplification": table
    }
    repeats = {"slip.without_stations": [egf.SOFTENED_STATION], "slip.checkerboard": True}
    return summary_of(study, coarse | checks | repeats)


def test_the_source_is_recovered(summary):
    assert summary["components_used"] == 19 and all(small["elements"] for small in summary["small_events"])
    major = summary["asperities"][0]
    assert np.hypot(*(1e3 * np.array([major["along_km"], major["down_dip_km"]]) - egf.MAJOR_ASPERITY_M)) < 4e3
    assert 0.5 < summary["m0_nm"] / egf.true_moment_nm() < 2
    assert any("moment is poorly constrained" in text for text in summary["warnings"])
    best = max(summary["velocity_scan"], key=lambda trial: trial["variance_reduction"])
    assert best["rupture_velocity_km_s"] == pytest.approx(2.9, abs=0.3)


def test_boreholes_are_preferred(summary):
    passed_over = {item["id"] for item in summary["excluded"] if "borehole" in item["reason"]}
    assert passed_over == {f"BO.SYNH0{n}..{channel}2" for n in (8, 9) for channel in ("NS", "EW")}


def test_the_papers_checks(checked):
    correlations = {check["check"]: check["slip_correlation"] for check in checked["slip_checks"]}
    assert len(correlations) == 3
    assert 0.6 < correlations["fault-normal only"] < 0.999 and 0.6 < correlations["without BO.SYN001"] < 0.999
    assert len(checked["variation"]) == 9
    (suspect,) = (site for site in checked["nonlinearity"] if site["suspect"])
    assert (suspect["station"], suspect["reference"]) == (f"BO.{egf.SOFTENED_STATION}", "amplification")
    assert suspect["mainshock_peak_hz"] == pytest.approx(0.6 * 0.75, rel=0.1)


def test_report_and_figures(study, checked, gmt, tmp_path):
    assert "nonlinear?" in asperity("show", study.folder).out
    figures = {figure.name: figure for figure in small_event_figures(study.survey())}
    assert set(figures) == {"domains", "ratios", "variation1", "variation2", "variation3", "nonlinearity"}
    drawn = [figures[name] for name in ("domains", "ratios", "variation1")]
    drawn.append(nonlinearity_figure(study.survey().result(nonlinearity)[:1]))
    assert all(path.stat().st_size for path in write_figures(tmp_path, drawn))


def test_headers_alone_give_the_events_and_a_shift_moves_them_with_the_fault(study, tmp_path):
    """K-NET gives origin times only to the minute."""
    data = study.folder / "data"
    settings = {"small_events": [{"records": data / "synthetic-3"}], "fault.strike": 40, "fault.dip": 36}
    bare = create_study("egf", tmp_path / "bare", [data / "synthetic-mainshock"], settings)[0]
    layouts = []
    for shift_km in (0, -5):
        bare.change({"fault.depth_shift_km": shift_km})
        snapshot = bare.run(proceed=lambda snapshot: snapshot.pending[0] is not prepared)
        layouts.append(snapshot.result(fault_layout))
    paired, true = snapshot.result(recordings), study.settings()
    assert abs(paired.mainshock.origin.time - true.origin.time) < timedelta(seconds=1)
    assert abs(paired.small[0].origin.time - true.small_events[2].time) < timedelta(seconds=1)
    assert snapshot.used("inversion.timing") == "correlation"
    assert layouts[1].fault.hypocentre_depth_m == 7e3
    assert layouts[1].events_ned_m - layouts[0].events_ned_m == pytest.approx(np.array([[0, 0, -5e3]]))
