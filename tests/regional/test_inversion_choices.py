"""The settings of a regional inversion, on the synthetic example."""

from dataclasses import replace

import numpy as np
import obspy
import pytest
from scipy.ndimage import gaussian_filter1d

from asperity.engine.greens.provider import SampledGreens
from asperity.engine.inversion.point.deconvolution import Strategy, deconvolve
from asperity.engine.inversion.point.mechanisms import SourceType
from asperity.engine.inversion.point.resampling import resample
from asperity.engine.inversion.point.search import PointSearch
from asperity.engine.source.points import SourcePoints
from asperity.engine.source.tensor import MomentTensor
from asperity.examples import regional as truth
from asperity.workflow.regional.greens import greens
from asperity.workflow.regional.plan import plan
from asperity.workflow.regional.sources import sources
from asperity.workflow.regional.waveforms import waveforms
from asperity.workflow.study import Study
from tests.driving import asperity


def run(folder, *settings):
    return asperity("run", folder, "--json", *(f"--set={setting}" for setting in settings)).json


def assert_both_subevents(summary):
    found = sorted(summary["subevents"], key=lambda one: one["time_shift_s"])
    for one, position_m, time_s, true in zip(
        found, truth.POSITIONS.ned_m, truth.TIMES_S, truth.TENSORS, strict=True
    ):
        assert [one["north_km"], one["east_km"], one["depth_km"]] == pytest.approx(position_m / 1e3)
        assert one["time_shift_s"] == pytest.approx(time_s, abs=1)
        assert MomentTensor(np.array(one["tensor_ned_nm"])).kagan_angle_deg(true) < 15
        assert one["m0_nm"] == pytest.approx(true.m0_nm, rel=0.2)


def test_one_source_is_no_double_couple_but_two_are(example):
    assert run(example)["dc_percent"] < 60
    assert_both_subevents(run(example / "two-subevents"))
    third = run(example / "two-subevents", "inversion.subevents=3")
    assert [one["significant"] for one in third["subevents"]] == [True, True, False]
    assert any("Subevent 3 is not significant" in text for text in third["warnings"])


@pytest.mark.parametrize(
    "settings",
    [
        ["band.filter=cosine", "window.components=ZNE", "weights.scheme=distance"],
        ["inversion.time_function=triangle", "inversion.duration_s=2", "inversion.mode=double_couple"],
        ["inversion.time_function=gaussian", "inversion.mode=full", "weights.scheme=noise"],
        [
            "sources.layout=line",
            "sources.strike=0",
            "weights.scheme=amplitude",
            "inversion.station_shift_s=1",
        ],
        ["sources.layout=plane", "sources.strike=180", "sources.dip=20", "fault.rupture_velocity_km_s=4.5"],
    ],
)
def test_other_choices_find_the_same_subevents(example, settings):
    assert_both_subevents(run(example / "two-subevents", *settings))


def test_a_fixed_mechanism_and_the_edge_of_the_search(example):
    angles = ("fault.strike=345", "fault.dip=40", "fault.rake=95")
    summary = run(
        example, "inversion.mode=fixed", *angles, "sources.depths_km=[14,20,26]", "inversion.latest_s=0"
    )
    assert summary["planes"][1] == pytest.approx([345, 40, 95])
    assert sum("edge of the search" in text for text in summary["warnings"]) == 2
    assert summary["grade"] in "CD"


def test_spoilt_channels_are_left_out_and_can_be_overruled(example):
    clean = run(example / "two-subevents")
    for id, factor in (
        ("SYN2..BHZ", 50),
        ("SYN3..BHN", -1),
        ("SYN3..BHE", -1),
        ("SYN4..BHN", 0.01),
        ("SYN4..BHE", 0.01),
    ):
        stream = obspy.read(path := example / f"data/waveforms/XX.{id}.mseed")
        stream[0].data = (stream[0].data * factor).astype(np.int32)
        stream.write(path, format="MSEED")
    summary = run(example, "band.low_hz=0.02", "band.high_hz=0.05")
    reasons = {item["id"]: item["reason"] for item in summary["excluded"]}
    assert "too large" in reasons["XX.SYN2..BHZ"]
    assert "reversed" in reasons["XX.SYN3..BHT"]
    assert "wrong gain" in reasons["XX.SYN4..BHT"]
    assert summary["mw"] == pytest.approx(clean["mw"], abs=0.1)
    assert "XX.SYN2..BHZ" not in [item["id"] for item in run(example, "records.include=SYN2")["excluded"]]


def test_typed_polarities_are_counted_and_can_constrain(example):
    ups = "polarities.stations={SYN1='up', SYN2='up', SYN3='up', SYN4='up', SYN8='down'}"
    free = run(example, ups)
    assert (free["polarities_read"], free["polarities_disagreeing"] > 0) == (5, True)
    bound = run(example, "polarities.constrain=true")
    assert bound["polarities_disagreeing"] == 0
    assert bound["variance_reduction"] < free["variance_reduction"]


def test_without_a_magnitude_the_records_suggest_one(example):
    origin = ("origin.time=2006-04-11T17:29:28", "origin.latitude=37.7", "origin.longitude=20.9")
    summary = run(example, "inputs.event=", "band.low_hz=", "band.high_hz=", *origin)
    assert Study(example).survey().suggested("origin.magnitude") == pytest.approx(summary["mw"], abs=0.4)


def test_the_bootstrap_interval_of_mw_holds_the_truth_nine_times_in_ten(finished_example):
    snapshot, true = Study(finished_example).survey(), truth.TENSORS[0]
    prepared, planned = snapshot.result(waveforms), snapshot.result(plan)
    points, shifts = SourcePoints.from_ned(snapshot.result(sources).ned_m[1:4]), np.arange(-1, 2)
    length = prepared.windows.samples.shape[1]
    responses = prepared.provider(snapshot.result(greens), planned).responses(np.arange(1, 4), -1, length + 2)
    provider, clean = SampledGreens(responses, -1), np.tensordot(true.ned_nm, responses[1, ..., 1:-1], 1)
    hits = 0
    for seed in range(100):
        noise = gaussian_filter1d(np.random.default_rng(seed).normal(size=clean.shape), 3)
        windows = replace(prepared.windows, samples=clean + 0.5 * noise * clean.std() / noise.std())
        solution = deconvolve(PointSearch(provider, windows, shifts, SourceType()), points, Strategy())
        spread = resample(provider, shifts, solution, SourceType(), draws=200, seed=seed)
        low, high = spread.bootstrap_intervals["mw"]
        hits += low <= true.mw <= high
    print(f"The interval held the true Mw {hits} times in 100.")
    assert 80 <= hits <= 98
