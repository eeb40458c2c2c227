"""First arrivals, the named models and the empirical relations."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from asperity.engine.earth.model import LayeredModel
from asperity.engine.earth.named_models import NAMED_MODELS
from asperity.engine.earth.rays import first_arrivals
from asperity.engine.earth.relations import density_from_vp_kg_m3
from asperity.formats.models.files import read_model
from tests.greens_cases import model_of
from tests.shared_data import shared

CRUST = LayeredModel.from_rows([[0, 6, 3.5, 2.7, 300, 150], [30, 8, 4.5, 3.3, 300, 150]])
CHANNEL = LayeredModel.from_rows(
    [[top, vp, vp / 1.8, 2.7, 300, 150] for top, vp in ((0, 4), (3, 6.2), (10, 5.5), (20, 6.1), (35, 8))]
)


@pytest.mark.parametrize(("wave", "slow", "fast"), [("P", 6e3, 8e3), ("S", 3.5e3, 4.5e3)])
def test_a_layer_over_a_half_space_gives_the_textbook_curves(wave, slow, fast):
    distances_m = np.linspace(0, 400e3, 41)
    direct_s = np.hypot(distances_m, 10e3) / slow
    head_s = distances_m / fast + 50e3 * np.sqrt(slow**-2 - fast**-2)
    takeoffs = np.where(head_s < direct_s, np.arcsin(slow / fast), np.pi - np.arctan(distances_m / 10e3))
    arrivals = first_arrivals(CRUST, 10e3, distances_m, wave)
    np.testing.assert_allclose(arrivals.time_s, np.minimum(direct_s, head_s))
    np.testing.assert_allclose(arrivals.takeoff_deg, np.degrees(takeoffs))


@given(st.sampled_from([0, 3e3, 10e3, 35e3]) | st.floats(0, 80e3), st.floats(1e3, 600e3))
def test_the_slope_of_the_travel_time_is_the_rays_slowness(depth_m, distance_m):
    arrivals = first_arrivals(CHANNEL, depth_m, [distance_m, distance_m + 0.01])
    slowness = np.sin(np.radians(arrivals.takeoff_deg[0])) / CHANNEL.vp_m_s[CHANNEL.layer_at(depth_m)]
    assert np.diff(arrivals.time_s)[0] / 0.01 == pytest.approx(slowness, rel=1e-3)


@pytest.mark.parametrize("name", ["ak135", "iasp91", "prem"])
def test_global_models_give_taups_times_nearby(name):
    from obspy.taup import TauPyModel

    taup = TauPyModel(name)
    for wave, depth_km, degrees in ("P", 10, 0.5), ("S", 10, 2.0), ("P", 150, 0.5), ("S", 200, 0.2):
        expected = taup.get_travel_times(depth_km, degrees, [wave, wave.lower()])[0].time
        computed = first_arrivals(NAMED_MODELS[name].model, 1e3 * depth_km, degrees * 111_195, wave).time_s
        assert computed == pytest.approx(expected, rel=0.006)


def test_local_models_are_the_distributed_ones():
    for name, path in ("gil7", "byron-2019/gil7.d"), ("novotny", "samos-2020/novotny.vz"):
        assert NAMED_MODELS[name].model.rows() == read_model(shared(f"regional/{path}")).model.rows()
    assert NAMED_MODELS["haslinger"].model.rows() == model_of(np.load(shared("greens/haslinger.npz"))).rows()


def test_densities_from_vp_are_near_those_of_ak135():
    model = NAMED_MODELS["ak135"].model
    valid = model.vp_m_s < 8500  # Where the Nafe-Drake curve ends.
    np.testing.assert_allclose(
        density_from_vp_kg_m3(model.vp_m_s[valid]), model.density_kg_m3[valid], rtol=0.04
    )
