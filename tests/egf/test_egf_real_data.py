"""Parkfield and Ridgecrest, against the figures in their READMEs."""

import pytest

from asperity.engine.errors import InputError
from asperity.formats.fsp import read_fsp
from tests.driving import asperity, driving
from tests.egf.cases import parkfield, parkfield_event, ridgecrest, summary_of
from tests.shared_data import shared

GOOD = "small-21280593"


def warned(summary, *words):
    return any(all(word in text for word in words) for text in summary["warnings"])


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return parkfield(tmp_path_factory.mktemp("egf") / "2003", "target-30227076", [GOOD])


@pytest.fixture
def borrowed(study):
    """The shared study, with its settings put back afterwards."""
    text = study.file.read_text()
    yield study
    study.file.write_text(text)


def assert_matches_the_readme(summary):
    assert summary["variance_reduction"] >= 0.8 and summary["stations_used"] >= 6
    assert 17 <= summary["moment_ratio"] <= 24
    assert 0.04 <= summary["peak_slip_m"] <= 0.17
    assert not warned(summary, "unsuitable")


def test_parkfield_2003(study):
    summary = asperity("run", study.folder, "--json").json
    assert_matches_the_readme(summary)
    (small,) = summary["small_events"]
    assert small["at_hypocentre"] and 17 <= small["spectral_moment_ratio"] <= 24
    assert "omega-square" in asperity("show", study.folder).out
    (fsp,) = study.export("fsp")
    assert read_fsp(fsp).slips_m.max() == pytest.approx(summary["peak_slip_m"], rel=0.01)
    assert {"slip.csv", "spectral_ratios.csv", "domains.csv"} <= {path.name for path in study.export("csv")}


def test_parkfield_2004_leaves_out_the_station_that_cannot_be_fitted(tmp_path):
    summary = summary_of(parkfield(tmp_path / "2004", "target-21425829", [GOOD]))
    assert_matches_the_readme(summary)
    assert {item["id"].split(".")[1] for item in summary["excluded"] if "on its own" in item["reason"]} == {
        "CCRB"
    }


def test_an_unsuitable_event_given_by_its_records_alone_is_warned_of_and_passed_over(borrowed):
    summary = summary_of(borrowed, {"small_events": [parkfield_event(n) for n in ("small-unsuitable", GOOD)]})
    assert warned(summary, "small-unsuitable", "is unsuitable")
    bad, good = summary["small_events"]
    assert bad["waveform_correlation"] == pytest.approx(0.26, abs=0.05)
    assert (bad["rank"], bad["elements"], good["rank"]) == (2, 0, 1)
    assert summary["variance_reduction"] >= 0.8


def test_band_timing_and_fault_come_from_the_data(borrowed):
    left_out = ["band.low_hz", "band.high_hz", "inversion.timing", "fault.length_km", "fault.width_km"]
    summary = summary_of(borrowed, dict.fromkeys([*left_out, "fault.dip", "origin.magnitude"]))
    assert summary["timing"] == "correlation" and warned(summary, "orientation is not given")
    assert summary["variance_reduction"] >= 0.8 and 17 <= summary["moment_ratio"] <= 24


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"fault.width_km": 8}, "above the surface"),
        ({"fault.depth_shift_km": -4}, "above the surface"),
        ({"fault.domains": ["12"]}, "names small event 2"),
        ({"small_events": None}, "no small event"),
        ({"small_events.0.use": False}, "switched off"),
        ({"window.length_s": 0.01}, "shorter than two periods"),
        ({"band.high_hz": 200}, "Nyquist"),
    ],
)
def test_bad_settings_are_explained(borrowed, changes, message):
    with pytest.raises(InputError, match=message):
        summary_of(borrowed, changes)


def test_no_station_in_common(borrowed):
    lone = sorted(shared(f"egf/parkfield-repeaters/{GOOD}").glob("*CCRB*"))
    borrowed.change({"small_events.0.records": lone})
    done = asperity("run", borrowed.folder)
    assert done.status == 2 and "no station in common" in done.err


async def test_keys_change_the_study(borrowed):
    events = [parkfield_event(GOOD), parkfield_event(GOOD)]
    summary_of(
        borrowed,
        {"small_events": events, "fault.elements_along": 5, "fault.elements_down": 3, "slip.smoothing": 1},
    )
    async with driving(borrowed.folder, size=(80, 24)) as app:
        seen = await app.visit_every_view()
        assert "omega-square" in seen["Small", "Ratios"] and "BP.LCCB" in seen["Windows", "Windows"]
        await app.press("5", "c")
        assert borrowed.settings().fault.domains == ["11211"] * 3
        await app.press("6", "}")
        assert borrowed.settings().window.shifts_s == {"BP.LCCB": 0.008}
        await app.press("9", "f")
        assert "fault-normal only" in app.text
        await app.press("4", "down", "enter", *["down"] * 5, "enter")
        await app.type("8e10")
        assert borrowed.settings().small_events[1].m0_nm == 8e10
        await app.press("d")
        assert len(borrowed.settings().small_events) == 1 and borrowed.settings().fault.domains is None


def test_ridgecrest_prefers_the_true_strike_and_reports_its_noise(tmp_path):
    study = ridgecrest(tmp_path / "ridgecrest")
    true, conjugate = summary_of(study), summary_of(study, {"fault.strike": 50})
    assert true["variance_reduction"] > max(0.3, conjugate["variance_reduction"] + 0.1)
    assert true["stations_used"] == 9 and warned(true, "poor signal-to-noise")
    ratios = [small["signal_to_noise"] for small in true["small_events"]]
    assert ratios == pytest.approx([3.2, 1.8, 1.1, 0.7], rel=0.25)
    assert warned(true, "Small event 3", "corner frequency") and not warned(true, "Small event 1", "corner")
