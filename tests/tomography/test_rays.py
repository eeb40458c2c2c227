"""Travel times against closed forms, TauP and invariants."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from asperity.engine.earth.geodesy import EARTH_RADIUS_M, Place, path_between
from asperity.engine.tomography.frame import Frame, distance_m
from asperity.engine.tomography.grid import Field, Grid
from asperity.engine.tomography.nodes import place_nodes
from asperity.engine.tomography.profile import P, Profile, S
from asperity.engine.tomography.rays import Tracer
from asperity.engine.tomography.selection import empty_cone_deg
from asperity.engine.tomography.synthetic import Checkerboard

UNIFORM = Profile(np.zeros(1), np.array([[5e3], [3e3]]))
CRUST = Profile.of_layers(
    np.array([0, 4e3, 30e3]), np.array([4.5e3, 6e3, 8e3]), np.array([2.6e3, 3.5e3, 4.6e3])
)
BOX = Grid(*(np.arange(0, end + 1, 2e3) for end in (200e3, 200e3, 80e3)))


def trace(tracer, sources_m, station_m, phase=P):
    sources_m = np.array(sources_m, dtype=float)
    return tracer.trace(
        sources_m, np.broadcast_to(station_m, sources_m.shape) * 1.0, np.full(len(sources_m), phase)
    )


@pytest.mark.parametrize("station_m", [(100e3, 100e3, 0), (0, 0, 0)])
@pytest.mark.parametrize(
    "gradient, as_anomaly", [((0, 0, 0.05), False), ((0, 0, 0.05), True), ((0.01, 0, 0.02), True)]
)
def test_times_in_a_constant_gradient_match_the_closed_form(station_m, gradient, as_anomaly):
    sources_m = np.random.default_rng(0).uniform(0, [200e3, 200e3, 60e3], (500, 3))
    if as_anomaly:  # Bending then starts from straight lines.
        points_m = np.stack(np.meshgrid(BOX.x_m, BOX.y_m, BOX.depth_m, indexing="ij"), -1)
        field = Field(BOX, np.array([np.log1p(points_m @ gradient / 5e3)] * 2, np.float32))
        tracer = Tracer(UNIFORM, field, step_m=4e3, curvature_per_m=0)
    else:
        profile = Profile(np.array([0, 200e3]), np.array([[5e3, 15e3], [3e3, 9e3]]))
        tracer = Tracer(profile, step_m=4e3, curvature_per_m=0)
    g, v1, v2 = np.linalg.norm(gradient), 5e3 + sources_m @ gradient, 5e3 + np.dot(station_m, gradient)
    exact_s = np.arccosh(1 + g**2 * ((sources_m - station_m) ** 2).sum(1) / (2 * v1 * v2)) / g
    assert np.sqrt(np.mean((trace(tracer, sources_m, station_m).time_s - exact_s) ** 2)) < 0.005


def test_first_arrivals_match_taup_out_to_500_km_and_down_to_600():
    from obspy.taup import TauPyModel

    taup = TauPyModel("ak135")
    layers = taup.model.s_mod.v_mod.layers
    layers = layers[layers["bot_depth"] < 1000]
    depth, vp, vs = (
        1e3 * np.column_stack([layers[f"top_{name}"], layers[f"bot_{name}"]]).ravel()
        for name in ("depth", "p_velocity", "s_velocity")
    )
    tracer, ranges_m = (
        Tracer(Profile(depth, np.array([vp, vs])), step_m=4e3),
        np.array([20e3, 150e3, 300e3, 500e3]),
    )
    east_m = 2 * EARTH_RADIUS_M * np.tan(ranges_m / (2 * EARTH_RADIUS_M))
    for depth_km in (0, 12, 34, 600):
        for phase, names in ((P, ["p", "P", "Pn"]), (S, ["s", "S", "Sn"])):
            ours_s = trace(tracer, [(x, 0, 1e3 * depth_km) for x in east_m], (0, 0, 0), phase).time_s
            theirs_s = [
                taup.get_travel_times(depth_km, d, names)[0].time
                for d in np.degrees(ranges_m / EARTH_RADIUS_M)
            ]
            assert ours_s == pytest.approx(theirs_s, rel=0.001)


def test_a_head_wave_runs_along_its_interface_even_under_a_slow_layer():
    profile = Profile.of_layers(np.array([0, 10e3, 30e3]), np.array([6e3, 5e3, 8e3]), np.full(3, 3e3))
    rays = trace(Tracer(profile, step_m=4e3, curvature_per_m=0), [(400e3, 0, 15e3)], (0, 0, -2e3))
    delay_s = 12e3 * np.sqrt(6e3**-2 - 8e3**-2) + 35e3 * np.sqrt(5e3**-2 - 8e3**-2)
    assert rays.time_s[0] == pytest.approx(400 / 8 + delay_s, abs=1e-3)
    assert rays.points_m[slice(*rays.spans[0]), 2].max() == pytest.approx(30e3)


def test_an_anomaly_can_make_the_later_branch_the_first():
    """At 150 km the direct wave leads in the 1-D model; a mantle 8 % faster lets the head wave win."""
    layers = np.array([0, 30e3]), np.array([6e3, 8e3]), np.array([3.5e3, 4.6e3])
    grid = Grid(np.array([0.0, 1]), np.array([0.0, 1]), np.array([29.9e3, 29.95e3]))
    field = Field(grid, np.broadcast_to(np.log([1, 1.08]), (2, 2, 2, 2)).astype(np.float32))
    tracer = Tracer(Profile.of_layers(*layers), field, step_m=4e3, curvature_per_m=0)
    exact_s = 150 / 8.64 + 60 * np.sqrt(6.0**-2 - 8.64**-2)
    assert exact_s < 150 / 6 < 150 / 8 + 60 * np.sqrt(6.0**-2 - 8.0**-2)
    assert trace(tracer, [(150e3, 0, 0)], (0, 0, 0)).time_s[0] == pytest.approx(exact_s, abs=0.01)


points = st.tuples(
    st.floats(-400e3, 400e3),
    st.floats(-400e3, 400e3),
    st.sampled_from([-3e3, 0, 4e3, 30e3]) | st.floats(-3e3, 650e3),
)
FAINT = Tracer(CRUST, Checkerboard(80e3, 40e3, 0.01).field(500e3), step_m=2e3, top_m=-3e3)


@given(points, points)
def test_times_are_reciprocal(one_m, other_m):
    there, back = trace(FAINT, [one_m], other_m), trace(FAINT, [other_m], one_m)
    assert there.time_s[0] == pytest.approx(back.time_s[0], rel=3e-3, abs=1e-4)
    assert there.step_s.sum() == pytest.approx(there.time_s[0], rel=1e-5)
    assert np.isfinite(there.source_slope_s_m).all()


def test_derivatives_match_finite_differences():
    random = np.random.default_rng(2)
    sources_m, station_m = (
        random.uniform([-150e3, -150e3, 6e3], [150e3, 150e3, 26e3], (40, 3)),
        (5e3, 0, -1e3),
    )
    tracer = Tracer(CRUST, step_m=2e3)
    rays = trace(tracer, sources_m, station_m)
    for axis, move_m in enumerate(100 * np.eye(3)):
        ahead, behind = (trace(tracer, sources_m + sign * move_m, station_m).time_s for sign in (1, -1))
        assert np.median(np.abs((ahead - behind) / 200 - rays.source_slope_s_m[:, axis])) < 1e-6
    grid = Grid(*[np.linspace(-200e3, 200e3, 11)] * 2, np.linspace(-5e3, 45e3, 6))
    change = random.normal(0, 0.002, (2, *grid.shape)).astype(np.float32)
    changed = trace(Tracer(CRUST, Field(grid, change), step_m=2e3), sources_m, station_m)
    unforeseen_s = changed.time_s - rays.time_s + rays.times_in(grid) @ change.ravel()
    assert unforeseen_s.max() < 0.002 and np.quantile(unforeseen_s, 0.1) > -0.002  # A few change branch.
    assert changed.anomaly_s == pytest.approx(changed.times_in(grid) @ change.ravel(), abs=0.001)


@given(st.floats(-89, 89), st.floats(-180, 180), st.lists(st.floats(-600e3, 600e3), min_size=4, max_size=4))
def test_the_map_keeps_geodesic_distances_anywhere(latitude, longitude, offsets_m):
    frame, map_m = Frame(latitude, longitude), np.reshape(offsets_m, (2, 2))
    places = frame.geographic(*map_m.T)
    assert frame.project(*places, 0)[:, :2] == pytest.approx(map_m, abs=1e-3)
    geodesic_m = path_between(*(Place(*place) for place in np.transpose(places))).distance_m
    assert distance_m(*map_m) == pytest.approx(geodesic_m, rel=5e-5, abs=1e-3)


def test_nodes_follow_the_rays_and_interpolate_between_themselves():
    grid = Grid(np.arange(3.0), np.arange(2.0), np.array([0.0, 1, 2, 4, 7, 11, 16, 22]))
    density = np.zeros((2, *grid.shape))
    density[P, 0], density[P, 1, 0, 1:7] = 3.0, 0.5
    nodes = place_nodes(grid, density.ravel())
    per_line = np.bincount(nodes.points // 8, minlength=12)
    assert per_line.tolist() == [8, 8, 2] + [0] * 9
    depth_m = np.resize(grid.depth_m, density.size)
    assert (nodes.spread @ depth_m[nodes.points])[nodes.covered] == pytest.approx(depth_m[nodes.covered])
    assert nodes.differences @ np.ones(nodes.points.size) == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(
    "directions, cone_deg",
    [
        (np.vstack([np.eye(3), -np.eye(3)]), 2 * np.degrees(np.arccos(3**-0.5))),
        ([(np.cos(a), np.sin(a), -1) for a in np.arange(8) * np.pi / 4], 270),
        ([(1, 0, 0), (0, 1, 0)], 270),
        ([(0, 0, 1)] * 5, 360),
    ],
)
def test_the_empty_cone_of_known_figures(directions, cone_deg):
    assert empty_cone_deg(np.array(directions, dtype=float)) == pytest.approx(cone_deg, abs=0.01)
