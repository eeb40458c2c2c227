"""The discrete-wavenumber solver against other programs' seismograms and against closed forms."""

import platform
from functools import partial

import numpy as np
import pytest

from asperity.engine.earth.model import LayeredModel
from asperity.engine.earth.named_models import NAMED_MODELS
from asperity.engine.errors import CancelledError, InputError
from asperity.engine.greens.wavenumber.provider import Sensor, WavenumberGreens
from asperity.engine.greens.wavenumber.solver import TIGHT, Accuracy, TimeWindow, fundamental_responses
from asperity.engine.greens.wavenumber.table import Site, compute_table
from asperity.engine.signal.band import Band, apply_transfer, band_limit
from asperity.engine.source.points import SourcePoints, plane_points
from asperity.engine.source.tensor import MomentTensor, NodalPlane
from asperity.workflow import store
from tests.greens_cases import gaussian_rate, misfit, model_of, north_east_up
from tests.shared_data import shared

VP, VS, DENSITY = 6000.0, 3500.0, 2700.0
MU, P_MODULUS = DENSITY * VS**2, DENSITY * VP**2
HALF_SPACE = LayeredModel.from_rows([[0, 6, 3.5, 2.7, np.inf, np.inf]])
GREECE, CALIFORNIA = NAMED_MODELS["haslinger"].model, NAMED_MODELS["gil7"].model
TENSOR = np.array([1.2, -0.7, 0.4, 0.9, -0.6, 0.8])


def at_depths(*depths_m):
    return SourcePoints.from_ned([(0, 0, depth_m) for depth_m in depths_m])


def three_components(site_count):
    return [Sensor(site, *way) for site in range(site_count) for way in ((0, 0), (90, 0), (0, -90))]


def velocities(table, tensor=TENSOR, points=None):
    """(point, site, north east up, sample) over the whole table, unfiltered."""
    point_count, site_count = table.first_rows.shape
    greens = WavenumberGreens(table, three_components(site_count), np.zeros(3 * site_count), np.ones_like, 0)
    points = np.arange(point_count) if points is None else np.array(points)
    responses = greens.responses(points, table.first_sample, table.times_s.size)
    return np.einsum("e,pecs->pcs", tensor, responses).reshape(points.size, site_count, 3, -1)


def seismograms(case, count, highest_hz, moment_rate, **options):
    window = TimeWindow(float(case["dt"]), count, highest_hz)
    ten = fundamental_responses(
        model_of(case), case["depth_m"], case["distance_m"], window, moment_rate, **options
    )
    return north_east_up(
        ten.reshape(len(case["depth_m"]), -1, 10, count), case["moment_ned"], case["azimuth_deg"]
    )


@pytest.mark.parametrize("name", ["halfspace", "haslinger", "sediment_lvz"])
def test_reference_seismograms_are_met_when_tightly_converged(name):
    case = np.load(shared(f"greens/{name}.npz"))
    rate = gaussian_rate(case)
    assert misfit(seismograms(case, 1400, 1.0, rate, accuracy=TIGHT), case["velocity"]).max() < 1e-3
    moved = seismograms(case, 1400, 1.0, lambda omegas: rate(omegas) / (1j * omegas), accuracy=TIGHT)
    misfits, shallow = misfit(moved - moved[..., :1], case["displacement"]), case["depth_m"] <= 1000
    assert misfits[shallow].max() < 1e-2
    assert misfits[~shallow].max() < 2e-3


@pytest.mark.parametrize(("name", "count", "highest_hz"), [("w1", 1024, 0.2), ("w2", 512, 1.0)])
def test_workloads_are_met_at_standard_accuracy(name, count, highest_hz):
    case = dict(np.load(shared(f"greens/workload_{name}.npz")))
    computed = seismograms(case, count, highest_hz, gaussian_rate(case))
    if "depth_index" in case:
        computed = computed[case["depth_index"]][:, case["distance_index"]]
    assert misfit(computed, case["velocity"]).max() < 5e-3


@pytest.mark.parametrize("name", ["halfspace", "haslinger", "sediment_lvz"])
def test_the_provider_meets_the_references_with_its_automatic_settings(name):
    case = np.load(shared(f"greens/{name}.npz"))
    azimuths = np.radians(case["azimuth_deg"])
    sites = list(map(Site, case["distance_m"] * np.cos(azimuths), case["distance_m"] * np.sin(azimuths)))
    table = compute_table(
        [model_of(case)], at_depths(*case["depth_m"]), sites, highest_hz=0.8, dt_s=0.25, first_s=0, last_s=256
    )
    greens = WavenumberGreens(
        table, three_components(len(sites)), np.zeros(3 * len(sites)), gaussian_rate(case), 20
    )
    responses = greens.responses(np.arange(greens.point_count), 0, 960)
    computed = np.einsum("e,pecs->pcs", case["moment_ned"], responses).reshape(-1, len(sites), 3, 960)
    expected = apply_transfer(case["velocity"].astype(float), 0.25, partial(band_limit, highest_hz=0.8), 20)
    assert misfit(computed, expected[..., :960]).max() < 2e-3


def static_offsets(depth_m, places_m, tensor):
    """In a window 100 S travel times long, which the tail of the near field needs."""
    scale_s = np.hypot(depth_m, np.linalg.norm(places_m, axis=1).max()) / VS
    sites = [Site(*place) for place in places_m]
    table = compute_table(
        [HALF_SPACE],
        at_depths(depth_m),
        sites,
        highest_hz=0.5 / scale_s,
        dt_s=scale_s / 2,
        first_s=0,
        last_s=100 * scale_s,
    )
    return velocities(table, tensor)[0].sum(axis=-1) * table.dt_s


def okada(north_m, east_m, depth_m, dip_deg, rake_deg):
    """Okada (1985), the surface displacement of a point source of 1 N m that strikes north."""
    x, y, d = north_m, -east_m, depth_m
    sin, cos = np.sin(np.radians(dip_deg)), np.cos(np.radians(dip_deg))
    p, q, r, share = (
        y * cos + d * sin,
        y * sin - d * cos,
        np.sqrt(x * x + y * y + d * d),
        MU / (P_MODULUS - MU),
    )
    i1 = share * y * (1 / (r * (r + d) ** 2) - x * x * (3 * r + d) / (r**3 * (r + d) ** 3))
    i2 = share * x * (1 / (r * (r + d) ** 2) - y * y * (3 * r + d) / (r**3 * (r + d) ** 3))
    i3 = share * x / r**3 - i2
    i4 = -share * x * y * (2 * r + d) / (r**3 * (r + d) ** 2)
    i5 = share * (1 / (r * (r + d)) - x * x * (2 * r + d) / (r**3 * (r + d) ** 2))
    along = 3 * x * q / r**5 * np.array([x, y, d]) + sin * np.array([i1, i2, i4])
    up_dip = 3 * p * q / r**5 * np.array([x, y, d]) - sin * cos * np.array([i3, i1, i5])
    rake = np.radians(rake_deg)
    return -(np.cos(rake) * along + np.sin(rake) * up_dip) / (2 * np.pi * MU) * [1, -1, 1]


PLACES_PER_DEPTH = np.array([(0, 0), (0.3, 0.4), (-1, 0.7), (1.5, -2.5), (-4, -3)])


@pytest.mark.parametrize("depth_m", [100.0, 8000.0])
def test_an_explosion_ends_at_mogis_offset(depth_m):
    places_m = depth_m * PLACES_PER_DEPTH
    rays_m = np.column_stack([places_m, np.full(len(places_m), depth_m)])
    expected = rays_m / np.linalg.norm(rays_m, axis=1, keepdims=True) ** 3 / (2 * np.pi * (P_MODULUS - MU))
    computed = static_offsets(depth_m, places_m, np.array([1.0, 1, 1, 0, 0, 0]))
    assert misfit(computed[..., None], expected[..., None]).max() < 5e-3


@pytest.mark.parametrize(("depth_m", "dip_deg", "rake_deg"), [(100.0, 70, 25), (8000.0, 30, -110)])
def test_a_double_couple_ends_at_okadas_offset(depth_m, dip_deg, rake_deg):
    places_m = depth_m * PLACES_PER_DEPTH
    expected = np.array([okada(*place, depth_m, dip_deg, rake_deg) for place in places_m])
    computed = static_offsets(
        depth_m, places_m, MomentTensor.from_plane(NodalPlane(0, dip_deg, rake_deg)).ned_nm
    )
    assert misfit(computed[..., None], expected[..., None]).max() < 5e-3


@pytest.mark.parametrize(
    ("element", "north_m", "component", "speed", "pattern"),
    [(2, 0.0, 2, VP, 1.0), (4, 0.0, 0, VS, -1.0), (3, 300e3, 1, VS, 0.6)],
    ids=["P", "S", "oblique SH"],
)
def test_far_field_pulses_have_twice_the_whole_space_amplitude(element, north_m, component, speed, pattern):
    distance_m = np.hypot(north_m, 400e3)
    table = compute_table(
        [HALF_SPACE], at_depths(400e3), [Site(north_m, 0)], highest_hz=2, dt_s=0.1, first_s=0, last_s=160
    )
    moved = velocities(table, np.eye(6)[element])[0, 0, component].cumsum() * table.dt_s
    # The moment rate is the band limit's own pulse, whose peak is the area under its spectrum.
    frequencies_hz = np.linspace(-3, 3, 601)
    peak_rate = np.trapezoid(band_limit(2 * np.pi * frequencies_hz, 2), frequencies_hz)
    peak = np.abs(moved).argmax()
    assert table.times_s[peak] == pytest.approx(distance_m / speed, abs=0.11)
    assert moved[peak] == pytest.approx(
        2 * pattern * peak_rate / (4 * np.pi * DENSITY * speed**3 * distance_m), rel=0.03, abs=0
    )


def test_a_source_on_an_interface_takes_the_material_below():
    table = compute_table(
        [GREECE],
        at_depths(39_999, 40_000, 40_001),
        [Site(50e3, 30e3)],
        highest_hz=0.3,
        dt_s=1,
        first_s=0,
        last_s=80,
    )
    above, on, below = velocities(table)
    assert misfit(on, below).max() < 1e-3
    assert misfit(on, above).min() > 0.1


def test_a_source_at_100_m_has_converged_from_the_epicentre_outwards():
    distances_m = np.array([0, 60, 2e3, 30e3, 150e3])
    table = compute_table(
        [CALIFORNIA],
        at_depths(100),
        [Site(r, 0) for r in distances_m],
        highest_hz=0.25,
        dt_s=1,
        first_s=0,
        last_s=100,
    )
    window = TimeWindow(1, 256, 0.28, table.times_s[0])
    rate = partial(band_limit, highest_hz=0.25)
    ten = fundamental_responses(
        CALIFORNIA, np.array([100.0]), distances_m, window, rate, accuracy=Accuracy(1.6, 20, 2)
    )
    expected = north_east_up(ten[..., : table.times_s.size], TENSOR, np.zeros(5))
    assert misfit(velocities(table)[0], expected).max() < 2e-3


def test_shallower_sources_are_moved_down_with_a_warning():
    table = compute_table(
        [GREECE], at_depths(-500, 0, 100), [Site(20e3, 0)], highest_hz=0.1, dt_s=2, first_s=0, last_s=60
    )
    above_ground, at_surface, allowed = velocities(table)
    assert np.array_equal(above_ground, allowed) and np.array_equal(at_surface, allowed)
    assert table.warnings == ["2 source points are shallower than 100 m, and moved down to that depth."]


def test_interpolating_over_distance_changes_little():
    points = plane_points((0, 0, 6e3), 30, 60, np.linspace(-30e3, 30e3, 60), np.linspace(-6e3, 6e3, 4))
    sites = [
        Site(r * np.cos(r), r * np.sin(r), index % 2) for index, r in enumerate(np.geomspace(2e3, 400e3, 10))
    ]
    options = {"highest_hz": 0.125, "dt_s": 2, "first_s": -10, "last_s": 200}
    table = compute_table([GREECE, CALIFORNIA], points, sites, **options)
    chosen = [0, 29, 150, 239]
    exact = compute_table([GREECE, CALIFORNIA], SourcePoints.from_ned(points.ned_m[chosen]), sites, **options)
    assert (table.weights.shape[-1], exact.weights.shape[-1]) == (6, 1)
    assert len(table.fundamentals) < len(points) * len(sites) / 2
    assert misfit(velocities(table, points=chosen), velocities(exact)).max() < 3e-3


@pytest.fixture(scope="module")
def table():
    sites = [Site(60e3, -40e3), Site(60e3, -40e3, model=1)]
    return compute_table(
        [GREECE, CALIFORNIA], at_depths(5e3, 12e3), sites, highest_hz=0.25, dt_s=1, first_s=-60, last_s=120
    )


def test_each_site_sees_its_own_model(table):
    alone = compute_table(
        [CALIFORNIA],
        at_depths(5e3, 12e3),
        [Site(60e3, -40e3)],
        highest_hz=0.25,
        dt_s=1,
        first_s=-60,
        last_s=120,
    )
    assert misfit(velocities(table)[:, 1], velocities(alone)[:, 0]).max() < 1e-5
    assert misfit(velocities(table)[:, 0], velocities(alone)[:, 0]).min() > 0.3


def test_a_window_that_ends_before_the_surface_waves_is_not_polluted_by_them():
    short, long = (
        compute_table(
            [CALIFORNIA], at_depths(3e3), [Site(400e3, 0)], highest_hz=0.2, dt_s=1, first_s=0, last_s=last_s
        )
        for last_s in (80, 400)
    )
    error = velocities(short) - velocities(long)[..., : short.times_s.size]
    assert np.abs(error).max() < 5e-4 * np.abs(velocities(long)).max()


def test_sensors_have_their_own_direction_start_and_filter(table):
    band = Band(0.03, 0.1)
    filtered = apply_transfer(velocities(table)[1, 0], 1, band.integrating_spectrum, band.ringing_s)
    sensors = [Sensor(0, 210, 30), Sensor(0, 0, 90)]
    greens = WavenumberGreens(
        table, sensors, np.array([7.0, -3.0]), band.integrating_spectrum, band.ringing_s
    )
    oblique, down = np.tensordot(TENSOR, greens.responses(np.array([1]), -5, 50)[0], 1)
    direction = np.array([-0.75, -np.sqrt(3) / 4, -0.5])
    tolerance = 1e-5 * np.abs(filtered).max()
    np.testing.assert_allclose(oblique, direction @ filtered[:, 62:112], atol=tolerance)
    np.testing.assert_allclose(down, -filtered[2, 52:102], atol=tolerance)
    whole = greens.responses(np.array([1]), -300, 600)
    assert np.array_equal(whole[..., 295:345], greens.responses(np.array([1]), -5, 50))
    assert not whole[..., :200].any() and not greens.responses(np.array([0]), 500, 9).any()


def test_the_table_can_be_stored(table, tmp_path):
    store.save(tmp_path / "table.npz", table)
    assert np.array_equal(velocities(store.load(tmp_path / "table.npz")), velocities(table))


def small_table(model=GREECE, **changes):
    options = {"highest_hz": 0.25, "dt_s": 1, "first_s": 0, "last_s": 100} | changes
    return compute_table([model], at_depths(1e3, 9e3), [Site(1e3, 0), Site(0, 90e3)], **options)


def test_threads_give_the_same_bits(monkeypatch):
    monkeypatch.setenv("ASPERITY_THREADS", "1")
    serial = small_table()
    monkeypatch.setenv("ASPERITY_THREADS", "3")
    assert np.array_equal(small_table().fundamentals, serial.fundamentals)


def test_progress_rises_to_one_and_can_cancel():
    fractions = []
    small_table(progress=fractions.append)
    assert fractions == sorted(fractions) and fractions[-1] == pytest.approx(1)

    def cancel(fraction):
        if fraction > 0.3:
            raise CancelledError

    with pytest.raises(CancelledError):
        small_table(progress=cancel)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"model": LayeredModel.from_rows([[0, 1.5, 0, 1, 1e4, 0], [3, 6, 3.5, 2.7, 300, 150]])}, "water"),
        ({"model": LayeredModel.from_rows([[0, 6, 3.5, 2.7, 0.002, 0.004]])}, "inverse"),
        ({"highest_hz": 0.6}, "Nyquist"),
        ({"last_s": 1e7}, "past the limit"),
        ({"highest_hz": 500, "dt_s": 1e-3, "last_s": 95}, "past the limit"),
    ],
)
def test_what_cannot_be_computed_is_refused_at_once(changes, message):
    with pytest.raises(InputError, match=message):
        small_table(**changes)


@pytest.mark.skipif(platform.machine() != "x86_64", reason="reads x86 instructions")
def test_the_layer_loops_are_vectorised():
    from asperity.engine.greens.wavenumber import sweep

    ks, layer = np.linspace(1e-4, 1e-3, sweep.BLOCK), np.zeros(16 * sweep.BLOCK)
    for kernel, more in (sweep._vertical_wavenumbers, ()), (sweep._propagators, (1e3,)):
        kernel(ks, 1e-8 - 1e-9j, 3e-8 - 3e-9j, *more, layer)
        assert "divpd" in kernel.inspect_asm(kernel.signatures[0])
