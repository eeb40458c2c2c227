from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from asperity.engine.errors import InputError
from asperity.workflow.check import survey
from asperity.workflow.check.survey import Survey
from asperity.workflow.records.inspection import INTEGRATED, processed
from asperity.workflow.records.records import load_records
from tests.records import cases
from tests.records.cases import counts, noise, write_trace
from tests.shared_data import shared


def problems(*inputs):
    return {c.id: c.problems for c in Survey(inputs).report().channels if c.problems}


def test_samos_without_metadata():
    """Three stations that its README does not name also have plateaus."""
    flagged = {id.split(".")[1] for id in problems(shared("regional/samos-2020/waveforms"))}
    named = {"APE", "PRK", "THERA", "IDI", "VLI", "ANKY", "SERG"}
    assert len(flagged & named) >= 5
    assert len(flagged - named) <= 3


@pytest.mark.parametrize("part", ["sac", "."])
def test_sargans_is_sound(part):
    assert problems(shared("regional/sargans-2013") / part) == {}


def test_a_wrong_gain_falls_below_the_low_noise_model():
    case = shared("teleseismic/north-chile-2010")
    found = problems(*case.glob("*/AF.YNDE*"), *case.glob("*/IU.HRV.00.BHZ*"), case / "stationxml/IU.HRV.xml")
    assert sorted(found) == [f"AF.YNDE..BH{letter}" for letter in "ENZ"]
    assert "below Peterson's low-noise model" in found["AF.YNDE..BHZ"][0]


def test_gaps_overlaps_and_coverage(tmp_path):
    samples = noise(6000).astype(np.int32)
    for name, first, stop in (("a", 0, 2000), ("b", 1800, 3000), ("c", 3600, 6000)):
        write_trace(tmp_path / name, "XX.STA..BHZ", samples[first:stop], start_s=first * 0.05)
    (channel,) = Survey([tmp_path]).report().channels
    assert channel.problems == ["gap of 30 s at 2021-03-04 05:08:37.2"]
    assert channel.coverage == pytest.approx(0.9, abs=1e-3)
    assert [note.split()[0] for note in channel.notes] == ["no", "overlap"]
    write_trace(tmp_path / "years later", "XX.STA..BHZ", samples, start_s=1e8)
    assert problems(tmp_path)["XX.STA..BHZ"][0].startswith("2 gaps, the first at")


def test_a_component_is_compared_with_the_others(tmp_path):
    for letter, size, count in (("Z", 5e4, 4000), ("N", 5e4, 1000), ("E", 20, 4000)):
        write_trace(tmp_path / letter, f"XX.STA..BH{letter}", noise(count, 0, size).astype(np.int32))
    found = problems(tmp_path)
    assert sorted(found) == ["XX.STA..BHE", "XX.STA..BHN"]
    assert found["XX.STA..BHE"][0].startswith("dead")
    assert found["XX.STA..BHN"] == ["ends 150 s before the other components"]


def test_a_damaged_file_is_reported_and_stops_nothing_unless_named(tmp_path):
    (damaged := cases.write_network(tmp_path) / "bad.mseed").write_text("nothing")
    report = Survey([tmp_path]).report()
    assert (len(report.channels), "bad.mseed" in report.unreadable[0]) == (9, True)
    with pytest.raises(InputError, match=r"bad\.mseed"):
        Survey([damaged]).report()


def test_a_live_folder_is_followed_and_only_changes_are_checked(tmp_path, monkeypatch):
    live, checked, check = Survey([tmp_path], is_live=True), [], survey.check_stretch
    monkeypatch.setattr(
        survey, "check_stretch", lambda record, *rest: checked.append(record.id) or check(record, *rest)
    )
    assert live.report().channels == ()
    write_trace(tmp_path / "z", "XX.STA..BHZ", counts())
    write_trace(tmp_path / "n", "XX.STA..BHN", counts())
    assert live.has_changed()
    assert [channel.problems for channel in live.report().channels] == [[], []]
    assert not live.has_changed()
    write_trace(tmp_path / "z", "XX.STA..BHZ", np.clip(counts(count=4100), -2000, 2000))
    assert live.report().channels[1].problems[0].startswith("clipped")
    assert checked == ["XX.STA..BHN", "XX.STA..BHZ", "XX.STA..BHZ"]


@given(
    st.lists(st.sampled_from([0.0, 1.0, -3e4, 1e30, 1e-30, np.nan, np.inf]), min_size=1, max_size=6),
    st.sampled_from([1, 3, 40, 700]),
    st.sampled_from([1e-4, 0.05, 60.0]),
    st.booleans(),
)
def test_any_samples_can_be_checked_viewed_and_corrected(tmp_path_factory, values, repeats, dt_s, in_runs):
    folder = tmp_path_factory.getbasetemp() / "odd"
    samples = (np.repeat if in_runs else np.tile)(values, repeats)
    write_trace(folder / "a", "XX.STA..BHZ", samples, dt_s, start_s=0)
    (folder / "list.stn").write_text("STA 40.0 21.0")
    live = Survey([folder])
    with suppress(InputError):
        for channel in live.report().channels:
            sensor = live.raw_sensor([channel], channel)
            assert not np.isinf(processed(sensor, INTEGRATED, sensor.widest_band)[0].samples).any()
        for trace in load_records(cases.ORIGIN, [folder], [folder], "m/s")[1].traces.values():
            assert np.isfinite(trace.velocity_m_s).all()
