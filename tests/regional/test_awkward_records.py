"""Byron as users might bring it: the answer holds, or the message says what is wrong."""

import numpy as np
import obspy
import pytest

from asperity.engine.inversion.point.suggestions import trial_depths_m
from asperity.engine.signal.band import Band
from tests.driving import asperity
from tests.regional.test_published_events import BYRON, kagan_deg, solve
from tests.shared_data import shared

TIME = obspy.UTCDateTime("2019-07-16T20:11:01.47")


@pytest.fixture(scope="module")
def case():
    return shared("regional/byron-2019")


def solve_stream(case, stream, folder):
    stream.write(str(path := folder / "all.mseed"), "MSEED")
    return solve(folder / "study", path, case / "stations", case / "event.xml", case / "gil7.d")


def test_faults_of_single_stations_are_named_and_a_short_gap_is_bridged(case, tmp_path):
    stream = obspy.read(str(case / "waveforms/*"))
    for trace in stream.select(station="CMB"):
        trace.data *= 10
    north, east = (stream.select(station="SAO", component=letter)[0] for letter in "NE")
    north.data, east.data = east.data, -north.data
    gapped = stream.select(station="MNRC", component="E")[0]
    stream.remove(gapped).extend([gapped.slice(None, TIME + 140), gapped.slice(TIME + 140.3)])
    summary = solve_stream(case, stream, tmp_path)
    reasons = {item["id"]: item["reason"] for item in summary["excluded"]}
    assert {f"BK.CMB.00.BH{letter}" for letter in "ZRT"} <= set(reasons)
    assert "turned or mirrored" in reasons["BK.SAO.00.BHT"] and gapped.id not in reasons
    assert kagan_deg(summary, BYRON) <= 20 and summary["mw"] == pytest.approx(4.31, abs=0.1)


def test_records_without_network_and_band_codes_find_their_responses(case, tmp_path):
    stream = obspy.read(str(case / "waveforms/*"))
    for stats in (trace.stats for trace in stream):
        stats.network, stats.location, stats.channel = "", "", "H" + stats.channel[1:]
    assert kagan_deg(solve_stream(case, stream, tmp_path), BYRON) <= 12


@pytest.mark.parametrize(
    ("change", "words"),
    [(f"origin.time={TIME + 10}", "a source at -"), ("records.units=m/s", "check records.units")],
)
def test_a_slip_that_still_fits_does_not_look_good(case, tmp_path, change, words):
    inputs = (case / name for name in ("waveforms", "stations", "event.xml", "gil7.d"))
    assert asperity("new", "regional", tmp_path, *inputs, "--set", change).status == 0
    summary = asperity("run", tmp_path, "--json").json
    assert summary["variance_reduction"] > 0.3 and summary["grade"] == "D"
    assert any(words in text for text in summary["warnings"])


def test_a_longitude_of_the_wrong_sign_shows_in_the_message(case, tmp_path):
    assert (
        asperity(
            "new", "regional", tmp_path, case / "waveforms", case / "stations", case / "event.xml"
        ).status
        == 0
    )
    done = asperity("run", tmp_path, "--set", "origin.longitude=121.7568")
    assert done.status == 2 and "the nearest station is 9,281 km" in done.err


@pytest.mark.parametrize(("guess_km", "high_hz"), [(10, 1.5), (33, 0.05), (10, 0.05)])
def test_trial_depths_reach_from_the_surface_to_twice_a_guessed_depth(guess_km, high_hz):
    depths_km = trial_depths_m(1e3 * guess_km, Band(high_hz / 2.5, high_hz)) / 1e3
    assert depths_km[0] <= 2 and depths_km[-1] >= 1.8 * guess_km
    assert 0 < np.diff(depths_km).min() <= np.diff(depths_km).max() <= 4 and depths_km.size < 70
