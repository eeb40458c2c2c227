"""The search is checked against plain least squares, on random responses with no physics in them."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.ndimage import gaussian_filter1d
from scipy.optimize import minimize

from asperity.engine.errors import InputError
from asperity.engine.greens.provider import SampledGreens
from asperity.engine.inversion.delays import DelayedGreens, station_delays
from asperity.engine.inversion.point.deconvolution import Strategy, behind_front, deconvolve
from asperity.engine.inversion.point.grade import assess
from asperity.engine.inversion.point.mechanisms import SourceType, explained_energy
from asperity.engine.inversion.point.polarities import Polarities, PolarityConstraint
from asperity.engine.inversion.point.resampling import resample
from asperity.engine.inversion.point.search import PointSearch
from asperity.engine.inversion.windows import Channel, WaveformFit, Windows
from asperity.engine.source.points import SourcePoints
from asperity.engine.source.tensor import MomentTensor, NodalPlane

LENGTH, SHIFTS = 90, np.arange(-6, 15, 2)
POINTS = SourcePoints.from_ned([[0, 4e3 * i, 5e3] for i in range(5)])
THRUST = MomentTensor.from_plane(NodalPlane(30, 40, 80), 2e17)
STRIKE_SLIP = MomentTensor.from_plane(NodalPlane(120, 85, 5), 1e17)
GREENS = SampledGreens(
    gaussian_filter1d(np.random.default_rng(1).normal(size=(5, 6, 12, 130)), 2) * 1e-20, -20
)


def windows_of(*sources, noise=0.0, provider=GREENS):
    samples = sum(np.tensordot(m.ned_nm, provider.responses([p], -s, LENGTH)[0], 1) for p, s, m in sources)
    rng = np.random.default_rng(2)
    samples = samples + noise * samples.std() * rng.normal(size=samples.shape)
    channels = tuple(
        Channel(f"XX.S{i // 2}..{i}", f"XX.S{i // 2}", "Z", 1e5, 60.0 * (i // 2)) for i in range(12)
    )
    return Windows(
        channels, samples, 0.5, np.zeros(12), rng.integers(60, LENGTH + 1, 12), rng.uniform(0.5, 2, 12)
    )


def solve(windows, mode="deviatoric", **strategy):
    return deconvolve(PointSearch(GREENS, windows, SHIFTS, SourceType(mode)), POINTS, Strategy(**strategy))


def test_every_cell_matches_a_least_squares_solve():
    windows = windows_of((2, 4, THRUST), noise=0.5)
    diagram = PointSearch(GREENS, windows, SHIFTS, SourceType("full")).scan(windows.samples)
    weights = (windows.weights[:, None] * windows.inside).ravel()
    data = windows.samples.ravel() * weights
    for point, column in np.ndindex(5, SHIFTS.size):
        matrix = GREENS.responses([point], -SHIFTS[column], LENGTH)[0].reshape(6, -1).T * weights[:, None]
        tensor, misfit, *_ = np.linalg.lstsq(matrix, data)
        assert diagram.tensors_nm[point, column] == pytest.approx(tensor, abs=1e-8 * THRUST.m0_nm)
        assert diagram.explained[point, column] == pytest.approx(1 - misfit[0] / (data @ data), abs=1e-9)


@given(st.integers(0, 10_000))
def test_constrained_modes_keep_their_constraints_and_never_fit_better(seed):
    rng = np.random.default_rng(seed)
    matrix = rng.normal(size=(30, 6))
    gram, projection = matrix.T @ matrix, matrix.T @ rng.normal(size=30)
    modes = ("full", "deviatoric", "double_couple", "vertical_plane", "strike_slip")
    tensors = {mode: MomentTensor(SourceType(mode).solve(gram, projection)) for mode in modes}
    gains = [explained_energy(gram, projection, tensor.ned_nm) for tensor in tensors.values()]
    assert gains[0] + 1e-9 >= gains[1] >= max(gains[2:]) - 1e-9
    assert tensors["deviatoric"].iso_percent == pytest.approx(0, abs=1e-9)
    assert tensors["double_couple"].dc_percent == pytest.approx(100)
    assert max(plane.dip_deg for plane in tensors["vertical_plane"].planes) == pytest.approx(90, abs=0.5)
    assert tensors["strike_slip"].axes["B"].plunge_deg == pytest.approx(90)


@pytest.mark.parametrize("seed", range(4))
def test_the_double_couple_is_the_one_that_a_general_optimiser_finds(seed):
    rng = np.random.default_rng(seed)
    matrix = rng.normal(size=(12, 6))
    gram, projection = matrix.T @ matrix, matrix.T @ rng.normal(size=12)

    def loss(angles):
        shape = MomentTensor.from_plane(NodalPlane(*angles)).ned_nm
        return -((shape @ projection) ** 2) / (shape @ gram @ shape)

    best = min(minimize(loss, start, method="Nelder-Mead").fun for start in rng.uniform(0, 180, (4, 3)))
    ours = explained_energy(gram, projection, SourceType("double_couple").solve(gram, projection))
    assert ours == pytest.approx(-best, rel=1e-4)


def test_a_fixed_mechanism_never_gets_a_negative_moment():
    opposite = SourceType("fixed", NodalPlane(30, 40, -100))
    assert not opposite.solve(np.eye(6), THRUST.ned_nm).any()


@pytest.mark.parametrize("mode", ["deviatoric", "double_couple"])
def test_a_joint_refit_removes_the_bias_of_subtracting_one_by_one(mode):
    windows = windows_of((1, 0, THRUST), (1, 4, STRIKE_SLIP))
    greedy, joint = solve(windows, mode, count=2), solve(windows, mode, count=2, refit=True)
    assert greedy.fit.variance_reduction < 0.999
    assert joint.fit.variance_reduction == pytest.approx(1, abs=1e-6)
    assert [(one.point, one.time_s) for one in joint.subevents] == [(1, 0.0), (1, 2.0)]


def test_further_passes_lower_the_misfit():
    windows = windows_of((1, 0, THRUST), (1, 4, STRIKE_SLIP))
    assert (
        solve(windows, count=2, passes=3).fit.variance_reduction
        > solve(windows, count=2).fit.variance_reduction
    )


def test_a_subevent_that_fits_only_noise_is_doubted():
    solution = solve(windows_of((1, 0, THRUST), (3, 8, STRIKE_SLIP), noise=0.3), count=3)
    assert [bool(subevent.doubt) for subevent in solution.subevents] == [False, False, True]


def test_picks_and_the_rupture_front_bind_the_search():
    windows = windows_of((4, 0, THRUST))
    assert solve(windows, picks=[(2, 5)]).subevents[0].point == 2
    reached = behind_front(POINTS.east_m, SHIFTS * 0.5, 3000.0)
    found = solve(windows, allowed=[reached]).subevents[0]
    assert found.time_s >= found.east_m / 3000.0
    with pytest.raises(InputError, match="subevent 1"):
        solve(windows, allowed=[np.zeros_like(reached)])


def test_polarities_overrule_the_waveforms():
    t_axis = THRUST.axes["T"]
    pull_on_t = Polarities(
        ("A",), np.array([t_axis.azimuth_deg]), np.array([90 - t_axis.plunge_deg]), -np.ones(1)
    )
    assert pull_on_t.misfit_counts(THRUST.ned_nm) == 1
    bound = solve(windows_of((1, 0, THRUST)), polarities=PolarityConstraint(pull_on_t))
    assert pull_on_t.misfit_counts(bound.tensor.ned_nm) == 0
    assert bound.tensor.m0_nm > 0


def test_station_delays_are_found_within_their_bound():
    delays = np.repeat([0, 2, -3, 1, 0, 3], 2)
    late = windows_of((1, 0, THRUST), provider=DelayedGreens(GREENS, delays))
    fit = WaveformFit(late, windows_of((1, 0, THRUST)).samples)
    assert station_delays(fit, np.zeros(12, int), 4).tolist() == delays.tolist()
    assert np.abs(station_delays(fit, np.zeros(12, int), 2)).max() == 2


def test_the_jackknife_equals_inverting_without_each_station():
    windows = windows_of((2, 4, THRUST), noise=1.0)
    spread = resample(GREENS, SHIFTS, solve(windows), SourceType(), draws=10)
    for station, tensor in zip(spread.stations, spread.jackknife.tensors_nm, strict=True):
        kept = [channel.station != station for channel in windows.channels]
        assert tensor == pytest.approx(
            solve(windows.reweighted(windows.weights * kept)).tensor.ned_nm, rel=1e-6
        )


def test_a_poor_solution_does_not_get_a_good_grade():
    good = windows_of((2, 4, THRUST), noise=0.2)
    lone = replace(good, weights=good.weights * (np.arange(12) < 2))
    grades = [
        assess(solve(w), None, on_edge=False).grade for w in (good, lone, windows_of((2, 4, THRUST), noise=3))
    ]
    assert grades == ["A", "D", "D"]
