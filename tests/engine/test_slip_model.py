from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from asperity.engine.errors import InputError
from asperity.engine.inversion.slip.asperities import find_asperities
from asperity.engine.inversion.slip.model import SlipModel, TimeWindows
from asperity.engine.source.fault import Fault, planes_like, rupture_size_m
from asperity.engine.source.tensor import MomentTensor, NodalPlane

FAULT = Fault(NodalPlane(90, 30, 170), 20e3, 10e3, 20, 10, 5e3, 4e3, 10e3)


def model_of(slip_m, fault=FAULT):
    moments_nm = (slip_m * 3e10 * fault.element_area_m2)[None, :, None]
    rigidity_pa = np.full(fault.element_count, 3e10)
    return SlipModel(fault, TimeWindows(1, 1.0, 1.0), 2500, (fault.plane.rake_deg,), moments_nm, rigidity_pa)


def bump(along_m, down_dip_m):
    return np.exp(-np.sum((FAULT.offsets_m - (along_m, down_dip_m)) ** 2, axis=1) / (2 * 1.5e3**2))


def test_a_fault_striking_east_dips_south():
    assert FAULT.top_depth_m == pytest.approx(8e3)
    assert FAULT.points.ned_m[0] == pytest.approx([3.5e3 * np.sqrt(0.75), -4.5e3, 8.25e3])
    assert FAULT.points.ned_m[-1] == pytest.approx([-5.5e3 * np.sqrt(0.75), 14.5e3, 12.75e3])
    assert FAULT.points.distance_from_m((0, 0, 10e3)) == pytest.approx(FAULT.distances_m, abs=0.01)


def test_a_fault_must_be_underground_and_hold_its_hypocentre():
    replace(FAULT, hypocentre_depth_m=2e3).check_buried()
    poking = replace(FAULT, hypocentre_depth_m=1.8e3)
    poking.check_buried(centres_only=True)
    with pytest.raises(InputError, match=r"rises 0.2 km above the surface.* to 3.6 or less"):
        poking.check_buried()
    with pytest.raises(InputError, match="surface of the rock, at 9 km"):
        FAULT.check_buried(9e3, centres_only=True)
    with pytest.raises(InputError, match=r"hypocentre_along_km"):
        replace(FAULT, hypocentre_along_m=21e3)


@pytest.mark.parametrize(
    ("angles", "expected"),
    [
        ((None, None, None), [(90, 30, 90), (270, 60, 90)]),
        ((260, None, None), [(260, 60, 90)]),
        ((None, 35, 80), [(90, 35, 80)]),
        ((-90, 50, None), [(270, 50, 90)]),
    ],
)
def test_angles_left_out_come_from_the_nearer_nodal_plane(angles, expected):
    planes = planes_like(MomentTensor.from_plane(NodalPlane(90, 30, 90)), *angles)
    assert np.array([list(vars(plane).values()) for plane in planes]) == pytest.approx(
        np.array(expected), abs=11
    )
    assert all(
        plane.strike_deg == pytest.approx(strike)
        for plane, (strike, *_) in zip(planes, expected, strict=True)
    )


def test_a_steep_plane_named_from_its_other_side_keeps_its_sense_of_slip():
    (plane,) = planes_like(MomentTensor.from_plane(NodalPlane(140, 88, 170)), 320, None, None)
    assert (plane.dip_deg, plane.rake_deg) == (90, pytest.approx(-170, abs=1))


@pytest.mark.parametrize("mw", [5.5, 6.5, 7.5])
def test_the_usual_rupture_has_about_the_area_of_wells_and_coppersmith(mw):
    assert 0.7 < np.prod(rupture_size_m(mw)) / 1e6 / 10 ** (0.91 * mw - 3.49) < 1.5


@given(st.integers(0, 1000), st.sampled_from([0.0, 0.7]))
def test_everything_adds_up_to_the_summed_tensor(seed, half_duration_s):
    moments_nm = np.random.default_rng(seed).exponential(1e15, (3, 200, 2))
    pulses = TimeWindows(3, 0.5, half_duration_s, 2.0)
    model = SlipModel(FAULT, pulses, 2500, (125, 215), moments_nm, np.linspace(2e10, 4e10, 200))
    tensors = (MomentTensor.from_plane(NodalPlane(90, 30, rake)).ned_nm for rake in (125, 215))
    summed = MomentTensor(moments_nm.sum(axis=(0, 1)) @ np.array(list(tensors)))
    assert model.tensor.ned_nm == pytest.approx(summed.ned_nm, abs=1e-9 * summed.m0_nm)
    times_s, rates = model.moment_rate
    assert np.trapezoid(rates, times_s) == pytest.approx(summed.m0_nm, rel=1e-3)
    assert times_s @ rates / rates.sum() == pytest.approx(model.centroid_time_s, abs=0.05)
    assert np.trapezoid(*model.slip_velocity(7)[::-1]) == pytest.approx(model.slip_m[7], rel=0.01)
    assert model.slip_between_m(-np.inf, 5) + model.slip_between_m(5, np.inf) == pytest.approx(model.slip_m)
    assert not model.slip_between_m(-np.inf, 3.0)[FAULT.distances_m > 4e3].any()
    edges_s = model.snapshot_edges_s(12)
    assert edges_s.size <= 13 and edges_s[0] == 2.0 and edges_s[-1] >= model.end_s


def test_uniform_slip_has_the_textbook_moment_and_no_asperity():
    model = model_of(np.full(200, 2.0))
    assert model.m0_nm == pytest.approx(3e10 * 200e6 * 2.0)
    assert model.centroid_offset_m == pytest.approx([5e3, 1e3])
    assert find_asperities(model) == []


def test_asperities_are_told_apart_by_a_clear_saddle():
    major, minor = find_asperities(model_of(0.7 * bump(0.5e3, 0.5e3) + bump(6.5e3, 1.5e3)))
    assert (major.name, major.along_m, major.down_dip_m) == (
        "a",
        *(pytest.approx(m, abs=250) for m in (6.5e3, 1.5e3)),
    )
    assert (minor.name, minor.along_m) == ("b", pytest.approx(0.5e3, abs=250))
    assert len(find_asperities(model_of(bump(2.5e3, 0.5e3) + bump(6.1e3, 0.5e3)))) == 1


def test_the_margin_of_an_oversized_fault_does_not_enlarge_an_asperity():
    slip_m, wide = bump(5e3, 1e3), replace(FAULT, length_m=60e3, along_count=60)
    padded_m = np.pad(slip_m.reshape(FAULT.shape), ((0, 0), (0, 40))).ravel()
    assert (
        find_asperities(model_of(padded_m, wide))[0].area_m2 == find_asperities(model_of(slip_m))[0].area_m2
    )
