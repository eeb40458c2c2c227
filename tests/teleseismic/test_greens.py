"""The body-wave Green's functions against the original programs, ray theory and TauP."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from obspy.taup import TauPyModel

from asperity.engine.earth.model import LayeredModel
from asperity.engine.errors import InputError
from asperity.engine.greens.teleseismic.greens import flat_structure
from asperity.engine.greens.teleseismic.instruments import PoleZero
from asperity.engine.greens.teleseismic.medium import Medium
from asperity.engine.greens.teleseismic.plane_waves import PlaneWaveField
from asperity.engine.greens.teleseismic.rays import Ray, Structure
from asperity.engine.greens.teleseismic.travel_times import TravelTimeCurve, spread, standard_layers
from asperity.engine.signal.band import Band
from asperity.engine.source.points import SourcePoints
from asperity.engine.source.pulses import Pulse
from asperity.formats.kikuchi.outputs import ELEMENTS
from asperity.formats.kikuchi.records import read_records
from asperity.formats.kikuchi.structure import read_structure
from tests.shared_data import shared

FIRST = np.array([0])


def layers(*rows):
    return LayeredModel.from_rows([*row, np.inf, np.inf] for row in rows)


@pytest.mark.parametrize(
    ("name", "depth_km"), [("halfspace", 20), ("jb", 10), ("jb", 25), ("jb", 120), ("water", 12)]
)
def test_reference_greens_functions(name, depth_km):
    folder = shared("teleseismic/reference-greens")
    table = np.genfromtxt(folder / f"{name}_h{depth_km}.csv", delimiter=",", names=True)
    records, count = read_records(folder / "geometry.fort.1").records, len(table)
    rays, structure = tuple(record.ray for record in records), read_structure(folder / f"{name}.fort.2")
    medium = Medium(structure, rays, depth_km * 1e3, 0.5, 0.0, count, None, legacy_samples=count)
    responses = medium.greens(SourcePoints.from_ned([0, 0, depth_km * 1e3])).responses(FIRST, 0, count)[0]
    for index, record in enumerate(records):
        # Micrometres for 1e18 N m; centimetres at a magnification of 1500; SV positive towards the source.
        ours = ELEMENTS @ responses[:, index] * 1e24 * {"P_Z_wwssn": 0.15, "SV_H": -1}.get(record.name, 1)
        theirs = np.array([table[f"{record.name}_m{element}"] for element in range(1, 7)])
        if record.ray.phase == "SV":  # The original's comes late in layers, so the best lag is taken.
            cross = np.fft.irfft(np.sum(np.fft.rfft(theirs) * np.fft.rfft(ours).conj(), axis=0), 20 * count)
            assert 20 * cross.max() / np.sum(theirs**2) == pytest.approx(1, abs=1e-3)
            assert np.linalg.norm(ours) == pytest.approx(np.linalg.norm(theirs), rel=1e-3)
        else:
            assert np.linalg.norm(ours - theirs) < 1e-4 * np.linalg.norm(theirs), record.name


@given(st.floats(0.04, 0.11), st.floats(0.5, 600), st.booleans())
def test_sh_is_wholly_reflected_and_p_gains_no_energy(slowness_s_km, thickness_km, wet):
    rock = [(3, 5.5, 3.2, 2.6), (8, 9.9, 4.0, 3.0), (8 + thickness_km, 8.0, 4.5, 3.3)]  # P may be evanescent.
    model = layers((0, 1.5, 0, 1) if wet else (0, 3, 1.5, 2), *rock)
    p, omegas = np.array([slowness_s_km / 1e3]), np.linspace(0, 12, 50)
    np.testing.assert_allclose(np.abs(PlaneWaveField(model, "SH", p, omegas).reflected()), 1, rtol=1e-9)
    for wave in ("P", "SV"):
        assert np.abs(PlaneWaveField(model, wave, p, omegas).reflected()).max() <= 1 + 1e-9


@pytest.fixture(scope="module")
def deep():
    """Elastic P and SH at 60 degrees from 600 km, under a bare mantle."""
    mantle, source = layers((0, 8.04, 4.47, 3.32)), standard_layers(600e3)
    structure, rays = flat_structure(Structure(source, mantle, mantle, 0.0, 0.0), 600e3), []
    for phase, component in (("P", "Z"), ("SH", "T")):
        curve = TravelTimeCurve.of(phase[0], 600e3)
        ray = Ray(phase, component, 60, 0, 180, curve.arrivals(np.array([60.0]))[1][0], 0)
        rays.append(spread(ray, curve.slowness_gradient_s_m(60), structure))
    medium = Medium(structure, tuple(rays), 600e3, 0.25, -10.0, 1200, None)
    greens = medium.with_pulse(medium.greens(SourcePoints.from_ned([0, 0, 600e3])), Pulse("triangle", 2, 1))
    return greens.responses(FIRST, 0, 1200)[0], -11 + 0.25 * np.arange(1200)


def test_depth_phases_of_a_deep_source_come_when_taup_says_and_do_not_wrap(deep):
    responses, times_s = deep
    taup = {a.name: a.time for a in TauPyModel("iasp91").get_travel_times(600, 60, ["P", "pP", "S", "sS"])}
    for trace, direct, bounced in ((responses[:3, 0].sum(axis=0), "P", "pP"), (responses[3, 1], "S", "sS")):
        assert times_s[np.abs(trace * (times_s < 30)).argmax()] == pytest.approx(0, abs=0.13)
        late_s = times_s[np.abs(trace * (times_s > 30)).argmax()]
        assert late_s == pytest.approx(taup[bounced] - taup[direct], rel=0.02)  # They share P's slowness.
        assert np.abs(trace[times_s < -3]).max() < 0.01 * np.abs(trace).max()


def test_direct_sh_of_a_deep_source_has_the_area_of_ray_theory(deep):
    """Aki and Richards' ray solution, with the ray tube's width from TauP's take-off angles."""
    responses, times_s = deep
    near, middle, far = (TauPyModel("iasp91").get_travel_times(600, d, ["S"])[0] for d in (56, 60, 64))
    take_off, widening = np.radians(middle.takeoff_angle), abs(far.takeoff_angle - near.takeoff_angle) / 8
    (density_h, speed_h), (density_0, speed_0) = (3980, 5470), (3320, 4470)
    cos_0 = np.sqrt(1 - (middle.ray_param / 6371e3 * speed_0) ** 2)
    tube = np.sin(take_off) * widening / (np.sin(np.radians(60)) * cos_0)
    g = np.sqrt(density_h * speed_h * tube / (density_0 * speed_0))
    expected = 2 * np.sin(take_off) * g / (4 * np.pi * density_h * speed_h**3 * 6371e3)
    assert 0.25 * responses[3, 1, np.abs(times_s) < 3].sum() == pytest.approx(expected, rel=0.03, abs=0)


def test_arrivals_and_spreading_agree_with_the_tables():
    folder, curve = shared("teleseismic"), TravelTimeCurve.of("P", 114e3)
    stations = np.genfromtxt(folder / "north-chile-2010/stations.csv", delimiter=",", names=True)
    np.testing.assert_allclose(curve.arrivals(stations["distance_deg"])[0], stations["P_iasp91_s"], atol=0.15)
    assert np.isnan(curve.arrivals(np.array([120.0]))).all()
    legacy = np.loadtxt(folder / "reference-greens/legacy_slowness_and_G.csv", delimiter=",", skiprows=1)
    mantle, curve = layers((0, 8.1, 4.68, 3.3)), TravelTimeCurve.of("P", 30e3)
    for _, distance_deg, p, factor in legacy[(legacy[:, 0] == 30) & np.isin(legacy[:, 1], (50, 60, 70))]:
        ray = Ray("P", "Z", distance_deg, 0, 180, p / 1e3, 0)
        ours = spread(ray, curve.slowness_gradient_s_m(distance_deg), Structure(mantle, mantle, mantle, 1, 4))
        assert ours.spreading_per_m * 1e8 == pytest.approx(factor, rel=0.12)


def test_a_source_nearer_the_station_arrives_sooner_by_a_fraction_of_a_sample():
    crust, ray = standard_layers(0), Ray("P", "Z", 60, 90, 270, 6e-5, 7e-8)
    medium = Medium(Structure(crust, crust, crust, 1, 4), (ray,), 10e3, 0.5, -10.0, 200, Band(0.01, 0.2))
    points = SourcePoints.from_ned([[0, 0, 10e3], [50e3, 12e3, 10e3]])
    moved = medium.greens(points).responses(np.array([1]), 0, 200)
    later = replace(medium, start_s=-10 + 12e3 * 6e-5).greens(points).responses(FIRST, 0, 200)
    np.testing.assert_allclose(moved, later, atol=1e-9 * np.abs(moved).max())
    with pytest.raises(InputError, match="above the rock"):
        wet = replace(medium.structure, source=layers((0, 1.5, 0, 1), (12, 6, 3.5, 2.7)))
        replace(medium, structure=wet).greens(points)


def test_a_band_written_as_poles_and_zeros_is_the_same_filter():
    band, omegas = Band(0.01, 0.2), np.linspace(0, 6, 200)
    np.testing.assert_allclose(PoleZero.of_band(band).spectrum(omegas), band.spectrum(omegas + 0j), atol=1e-9)


@pytest.mark.parametrize(
    "pulse",
    [
        Pulse("trapezoid", 16, 6),
        Pulse("cosine", 9, 2),
        Pulse("triangle", 5, 1),
        Pulse("fitted", 8, heights=(1, 0, 3)),
    ],
    ids=str,
)
def test_pulses_have_unit_area_their_centroid_at_zero_and_their_own_spectrum(pulse):
    times_s, omegas = np.arange(-20, 20, 0.002), np.linspace(0, 2, 9) + 0j
    rates = pulse.rate_per_s(times_s, 0.01) * 0.002
    assert (rates.sum(), rates @ times_s) == pytest.approx((1, 0), abs=1e-4)
    spectrum = np.exp(-1j * np.outer(omegas, times_s + pulse.centroid_s)) @ rates
    np.testing.assert_allclose(pulse.from_onset(0.5, sampled=False)(omegas), spectrum, atol=1e-3)
