"""Real earthquakes from raw files with default settings, against the Global CMT catalogue."""

import numpy as np
import pytest
from scipy.signal import hilbert

from asperity.workflow.creation import create_study
from asperity.workflow.results import read_summary
from asperity.workflow.teleseismic.results import current_fit
from tests.shared_data import shared
from tests.teleseismic.cases import CHILE_ORIGIN, ILLAPEL_ORIGIN, kagan_deg


@pytest.mark.parametrize("given_km", [114, 134])
def test_north_chile_even_from_a_wrong_depth(tmp_path, given_km):
    inputs = [shared(f"teleseismic/north-chile-2010/{name}") for name in ("mseed", "stationxml")]
    create_study("teleseismic", tmp_path, inputs, CHILE_ORIGIN | {"origin.depth_km": given_km})[0].run()
    summary = read_summary(tmp_path)
    assert kagan_deg(summary, 155, 26, -115) <= 20
    assert summary["mw"] == pytest.approx(6.32, abs=0.15)
    assert 105 <= summary["depth_km"] <= 125
    wrong_gain = {item["id"] for item in summary["excluded"] if "gain" in item["reason"]}
    assert wrong_gain == {"AF.YNDE..BHZ", "AF.YNDE..BHT"}


@pytest.fixture(scope="module")
def illapel(tmp_path_factory):
    inputs = [shared(f"teleseismic/illapel-2015/{name}") for name in ("sac", "pz")]
    return create_study("teleseismic", tmp_path_factory.mktemp("illapel"), inputs, ILLAPEL_ORIGIN)[0]


def test_illapel_as_one_source_also_predicts_pp(illapel):
    """PP is not fitted, so its phase tests the quarter cycle that the caustic adds."""
    undo = illapel.change({"window.phases": ["P", "SH", "PP"], "weights.pp": 0})
    fit, summary = current_fit(illapel.run()), read_summary(illapel.folder)
    illapel.change(undo)
    assert kagan_deg(summary, 7, 19, 109) <= 20
    assert summary["mw"] == pytest.approx(8.27, abs=0.15)
    pp = [channel.component == "PP" for channel in fit.windows.channels]
    overlap = np.vdot(
        hilbert((fit.synthetics * fit.windows.inside)[pp]), (fit.windows.samples * fit.windows.inside)[pp]
    )
    assert abs(np.degrees(np.angle(overlap))) < 25


def test_illapel_slips_north_of_and_up_dip_from_the_hypocentre(illapel):
    plane = {"fault.strike": 6.6, "fault.dip": 19.3, "fault.rake": 109, "fault.rupture_velocity_km_s": 2.0}
    undo = illapel.change({"inversion.method": "slip"} | plane)
    illapel.run()
    illapel.change(undo)
    summary = read_summary(illapel.folder)
    assert summary["mw"] == pytest.approx(8.27, abs=0.15)
    for place in (summary["peak"], summary["centroid"]):
        assert place["north_km"] > 10 and place["down_dip_km"] < -5
    assert any("gap is 187°" in warning for warning in summary["warnings"])
    assert len({channel["id"].rsplit(".", 1)[0] for channel in summary["channels"]}) == 10  # One sensor each.
