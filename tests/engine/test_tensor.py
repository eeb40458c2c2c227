import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from asperity.engine.earth.geodesy import Place, azimuthal_gap_deg, offset_of, path_between, place_at
from asperity.engine.signal.band import Band, apply_transfer
from asperity.engine.source.focal_sphere import directions_at, nodal_line_deg, position_of
from asperity.engine.source.points import plane_points
from asperity.engine.source.tensor import MomentTensor, NodalPlane, ray_direction
from asperity.engine.source.time_functions import TimeFunction

planes = st.builds(NodalPlane, st.floats(0, 360), st.floats(0, 90), st.floats(-180, 180))


@given(planes)
def test_a_double_couple_follows_aki_and_richards_box_4_4(plane):
    f, d, r = np.radians([plane.strike_deg, plane.dip_deg, plane.rake_deg])
    sin, cos = np.sin, np.cos
    expected = [
        -(sin(d) * cos(r) * sin(2 * f) + sin(2 * d) * sin(r) * sin(f) ** 2),
        sin(d) * cos(r) * sin(2 * f) - sin(2 * d) * sin(r) * cos(f) ** 2,
        sin(2 * d) * sin(r),
        sin(d) * cos(r) * cos(2 * f) + sin(2 * d) * sin(r) * sin(2 * f) / 2,
        -(cos(d) * cos(r) * cos(f) + cos(2 * d) * sin(r) * sin(f)),
        -(cos(d) * cos(r) * sin(f) - cos(2 * d) * sin(r) * cos(f)),
    ]
    assert MomentTensor.from_plane(plane).ned_nm == pytest.approx(expected, abs=1e-12)


@given(planes)
def test_either_nodal_plane_gives_the_tensor_back(plane):
    tensor = MomentTensor.from_plane(plane, 3e15)
    for found in tensor.planes:
        assert MomentTensor.from_plane(found, tensor.m0_nm).ned_nm == pytest.approx(tensor.ned_nm, abs=3e9)
        rays = ray_direction(*nodal_line_deg(found))
        assert tensor.p_radiation_nm(rays) == pytest.approx(0, abs=3e9)


def test_the_published_byron_tensor_has_its_published_planes_and_shares():
    tensor = MomentTensor(1e15 * np.array([-2.836, 3.458, -0.3037, -1.067, 1.033, 1.066]))
    assert [str(plane) for plane in tensor.planes] == ["233/66/-6", "326/84/-156"]
    assert tensor.mw == pytest.approx(4.31, abs=0.005)
    assert [tensor.dc_percent, tensor.clvd_percent, tensor.iso_percent] == pytest.approx([90, 8, 3], abs=1)


def test_end_members_of_the_source_types():
    explosion, clvd = (
        MomentTensor(np.array([1.0, 1, 1, 0, 0, 0])),
        MomentTensor(np.array([-1.0, -1, 2, 0, 0, 0])),
    )
    assert (explosion.iso_percent, explosion.lune_deg[1]) == pytest.approx((100, 90))
    assert (clvd.clvd_percent, *clvd.lune_deg) == pytest.approx((100, -30, 0))


@given(st.floats(0, 90))
def test_the_kagan_angle_of_a_turn_about_the_null_axis_is_that_turn(turn_deg):
    one, other = (MomentTensor.from_plane(NodalPlane(strike, 90, 0)) for strike in (10, 10 + turn_deg))
    assert one.kagan_angle_deg(other) == pytest.approx(turn_deg, abs=1e-4)


@given(st.floats(0, 360), st.floats(1, 89))
def test_the_projection_inverts_and_folds_up_going_rays(azimuth_deg, takeoff_deg):
    position = position_of(azimuth_deg, takeoff_deg)
    assert directions_at(*position) == pytest.approx(ray_direction(azimuth_deg, takeoff_deg), abs=1e-9)
    assert position_of(azimuth_deg + 180, 180 - takeoff_deg) == pytest.approx(position, abs=1e-9)


def test_a_plane_of_sources_dips_to_the_right_of_its_strike():
    points = plane_points([0, 0, 10e3], 0, 30, [0], [0, 2e3])
    assert points.ned_m[1] == pytest.approx([0, 1732.051, 11e3])


def test_geodesy_across_the_date_line():
    centre, east = Place(0, 179.5), Place(0, -179.5)
    assert path_between(centre, east).distance_m == pytest.approx(111_319.49, abs=0.01)
    assert offset_of(place_at(centre, 3e4, 9e4), centre) == pytest.approx((3e4, 9e4))
    assert azimuthal_gap_deg([350, 10, 100]) == 250


@pytest.mark.parametrize("shape", ["triangle", "gaussian"])
def test_a_time_function_and_its_spectrum_agree(shape):
    function, times_s, omegas = (
        TimeFunction(shape, 4.0),
        np.linspace(-10, 10, 4001),
        np.array([0, 0.7, 2.0]) + 0j,
    )
    transform = np.trapezoid(
        function.rate_per_s(times_s, 0) * np.exp(-1j * omegas[:, None] * times_s), times_s
    )
    assert transform == pytest.approx(function.spectrum(omegas), abs=1e-5)


def test_the_butterworth_filter_is_scipys_and_causal():
    from scipy import signal

    band, omegas = Band(0.02, 0.05), np.linspace(0.01, 2, 50)
    design = signal.butter(4, 2 * np.pi * np.array([0.02, 0.05]), "band", analog=True, output="zpk")
    assert band.spectrum(omegas + 0j) == pytest.approx(signal.freqs_zpk(*design, omegas)[1])
    response = apply_transfer(np.eye(600)[300], 0.5, band.spectrum, band.ringing_s)
    assert np.abs(response[:299]).max() < 1e-3 * np.abs(response).max()


def test_the_cosine_taper_has_its_four_corners():
    band = Band(0.04, 0.06, "cosine", stop_low_hz=0.02, stop_high_hz=0.1)
    gains = band.spectrum(2 * np.pi * np.array([0.01, 0.03, 0.05, 0.08, 0.2]) + 0j)
    assert gains == pytest.approx([0, 0.5, 1, 0.5, 0])
