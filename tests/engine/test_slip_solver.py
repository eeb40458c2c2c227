from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.optimize import nnls

from asperity.engine.errors import InputError
from asperity.engine.greens.provider import SampledGreens
from asperity.engine.inversion.slip.checks import recover_checkerboard, repeat_inversion, weights_without
from asperity.engine.inversion.slip.model import TimeWindows
from asperity.engine.inversion.slip.problem import check_size, pose_problem
from asperity.engine.inversion.slip.smoothing import independent_samples
from asperity.engine.inversion.slip.solve import invert_slip, scan_velocities
from asperity.engine.inversion.windows import Channel, WaveformFit, Windows
from asperity.engine.source.fault import Fault
from asperity.engine.source.tensor import NodalPlane
from asperity.workflow import store
from tests.slip_cases import TRUE_SPEED_M_S, explicit_system, laplacian, synthetic_problem


@pytest.fixture(scope="module")
def case():
    problem, truth = synthetic_problem(smooth_in_time=True)
    return problem, truth, invert_slip(problem, TRUE_SPEED_M_S)


@settings(max_examples=30)
@given(
    along=st.integers(1, 7),
    down=st.integers(1, 4),
    pulses=st.integers(1, 5),
    channels=st.sampled_from([1, 6]),
    sources=st.sampled_from([1, 6]),
    spacing_s=st.sampled_from([0.25, 0.31]),
    half_duration_s=st.sampled_from([0.0, 0.4]),
    smooth_in_time=st.booleans(),
    whole_samples=st.booleans(),
    free_top_edge=st.booleans(),
    smoothing=st.sampled_from([0.0, 1e-5, 0.003, 0.5, 300.0]),
)
def test_the_objective_is_that_of_scipys_nnls(smoothing, **shape):
    problem, _ = synthetic_problem(**shape, noise=0.7)
    least = nnls(*explicit_system(problem, 2500, smoothing), maxiter=10_000)[1] ** 2
    assume(least < 1 - 1e-9)
    solution = invert_slip(problem, 2500, smoothing)
    assert solution.objective == pytest.approx(least, rel=1e-6)
    assert (solution.model.moments_nm >= 0).all()
    if smoothing == 0:
        assert solution.fit.variance_reduction == pytest.approx(1 - least, abs=1e-7)


@pytest.mark.parametrize("smoothing", [0.01, 3.0])
def test_a_problem_too_large_for_active_sets_reaches_it_too(smoothing):
    problem, _ = synthetic_problem(14, 10, 8, channels=6, dt_s=0.25, smooth_in_time=True, free_top_edge=True)
    matrix, records = explicit_system(problem, TRUE_SPEED_M_S, smoothing)
    solution = invert_slip(problem, TRUE_SPEED_M_S, smoothing)
    free = matrix[:, solution.model.moments_nm.ravel() > 0]
    best = np.linalg.solve(free.T @ free, free.T @ records)
    residual = free @ best - records
    # The Karush-Kuhn-Tucker conditions, checked on the explicit matrix.
    assert best.min() > -1e-3 * best.max()
    assert (matrix.T @ residual).min() > -1e-7
    assert solution.objective == pytest.approx(residual @ residual, rel=1e-6)


def one_element(responses, pulses, **options):
    """A vertical strike-slip element 3 km from the hypocentre, seen by one channel every 0.1 s."""
    fault = Fault(NodalPlane(0, 90, 0), 6e3, 2e3, 1, 1, 0.0, 1e3, 5e3)
    channel = Channel("XX.A..Z", "XX.A", "Z", 1e4, 0.0)
    windows = Windows((channel,), np.zeros((1, 200)), 0.1, np.zeros(1), np.array([100]), np.ones(1))
    provider = SampledGreens(responses[None, :, None], -50)
    return pose_problem(provider, windows, fault, pulses, velocities_m_s=[2200], rigidity_pa=3e10, **options)


def test_pulses_are_delayed_by_any_fraction_of_a_sample():
    times_s, pulses = 0.1 * np.arange(-50, 250), TimeWindows(2, 4.03, start_s=-0.21)
    problem = one_element(np.exp(-((times_s[None] - 6) ** 2)), pulses, travel_delays_s=np.array([[0.55]]))
    predicted = problem.synthetics(problem.model(np.array([2.0, 5.0]), 2200))[0]
    after_s = times_s[50:250] - 6 - (3 / 2.2 - 0.21 + 0.55)
    assert predicted == pytest.approx(
        2 * np.exp(-(after_s**2)) + 5 * np.exp(-((after_s - 4.03) ** 2)), abs=2e-3
    )


def test_a_triangle_scales_a_sine_by_its_spectrum_and_delays_it_by_half_its_base():
    times_s, omega = 0.1 * np.arange(-50, 250), 9.0
    problem = one_element(np.sin(omega * times_s)[None], TimeWindows(1, 1.0, 0.17))
    expected = np.sinc(omega * 0.17 / (2 * np.pi)) ** 2 * np.sin(omega * (times_s[50:250] - 3 / 2.2 - 0.17))
    assert problem.synthetics(problem.model(np.ones(1), 2200))[0] == pytest.approx(expected, abs=1e-3)


def test_whole_samples_round_the_front_and_the_travel_time_together():
    spike, travel_s = 1.0 * (np.arange(-50, 250) == 0)[None], np.array([[0.06]])
    problem = one_element(spike, TimeWindows(1, 1.0, 0.2), whole_samples=True, travel_delays_s=travel_s)
    predicted = problem.synthetics(problem.model(np.ones(1), 2200))[0]
    # 13.64 + 0.6 samples make 14; rounded apart they would make 15.
    assert predicted[14:19] == pytest.approx([0, 0.25, 0.5, 0.25, 0])


def test_the_two_rakes_lie_45_degrees_to_each_side():
    responses = np.zeros((6, 300))
    responses[3, 60], responses[5, 70] = 1, 1  # Mxy and Myz
    problem = one_element(responses, TimeWindows(1, 1.0), whole_samples=True)
    predicted = problem.synthetics(problem.model(np.array([0.0, 1.0]), 2200))[0]
    # Aki and Richards, strike 0 and dip 90: Mxy = cos(rake), Myz = -sin(rake).
    assert predicted[[24, 34]] == pytest.approx([np.sqrt(0.5), -np.sqrt(0.5)])


def test_abic_is_the_one_from_explicit_determinants(case):
    problem, _, solution = case
    curve, rough = solution.curve, laplacian(problem)
    expected = []
    for trial in curve.trials:
        matrix, records = explicit_system(problem, TRUE_SPEED_M_S, trial.smoothing)
        prior = matrix[-len(rough) :]
        ratio = np.linalg.slogdet(matrix.T @ matrix)[1] - np.linalg.slogdet(prior.T @ prior)[1]
        expected.append(curve.independent_samples * np.log(nnls(matrix, records)[1] ** 2) + ratio)
    assert curve.abic == pytest.approx(expected, abs=0.5)
    assert 0 < np.argmin(expected) < len(expected) - 1
    assert solution.smoothing == curve.trials[np.argmin(expected)].smoothing


def test_abic_smooths_noisy_records_more_whatever_their_sampling():
    def chosen(**options):
        return invert_slip(synthetic_problem(**options)[0], TRUE_SPEED_M_S).smoothing

    assert chosen(noise=1.0) >= 10 * chosen(noise=0.1)
    assert 0.3 <= chosen(noise=0.5, dt_s=0.25) / chosen(noise=0.5, dt_s=0.03125) <= 3.4


def test_abic_may_not_smooth_the_signal_away():
    solution = invert_slip(synthetic_problem(noise=6.0)[0], TRUE_SPEED_M_S)
    weak = next(trial for trial in solution.curve.trials if trial.smoothing == 0.01)
    assert solution.curve.is_held_back
    assert 0.95 * (1 - weak.misfit) <= solution.fit.variance_reduction < 1 - weak.misfit


def test_noise_in_a_flat_band_has_twice_bandwidth_times_duration_independent_samples(case):
    windows = case[0].windows
    spectra = np.fft.rfft(np.random.default_rng(0).normal(size=(12, 4000)))
    spectra[:, 400:] = 0
    noise = replace(windows, samples=np.fft.irfft(spectra), lengths=np.full(12, 4000), weights=np.ones(12))
    assert independent_samples(WaveformFit(noise, 0 * noise.samples)) == pytest.approx(12 * 800, rel=0.1)


def test_later_samples_and_unused_channels_are_predicted_and_not_fitted(case):
    problem, truth, solution = case
    windows = problem.windows.reweighted(weights_without(problem.windows, ["XX.S0"]))
    fitted = windows.inside & (windows.weights != 0)[:, None]
    clean, spoilt = (
        invert_slip(replace(problem, windows=replace(windows, samples=samples)), TRUE_SPEED_M_S, 0.3)
        for samples in (windows.samples, np.where(fitted, windows.samples, 1e3))
    )
    assert spoilt.model.slip_m == pytest.approx(clean.model.slip_m)
    assert np.corrcoef(spoilt.fit.synthetics[~fitted], problem.synthetics(truth)[~fitted])[0, 1] > 0.95
    assert solution.fit.variance_reduction == pytest.approx(1 - solution.curve.best.misfit, abs=1e-4)


def test_the_answer_does_not_depend_on_units_or_on_the_start(case):
    problem, truth, solution = case
    windows = replace(problem.windows, samples=1e-9 * problem.windows.samples)
    scaled = replace(problem, windows=windows, responses=1e-6 * problem.responses)
    again = invert_slip(scaled, TRUE_SPEED_M_S, solution.smoothing, start=truth)
    assert 1e3 * again.model.slip_m == pytest.approx(solution.model.slip_m, abs=1e-3)


def test_a_scan_gives_what_separate_inversions_give(case):
    problem = case[0]
    scan = scan_velocities(problem, [3900, 2100, 2900, 2500], 0.3)
    alone = [invert_slip(problem, speed, 0.3).fit.variance_reduction for speed in (2100, 2500, 2900, 3900)]
    assert scan.variance_reductions == pytest.approx(alone, abs=2e-4)
    assert scan.best.model.rupture_velocity_m_s == TRUE_SPEED_M_S
    flat = scan_velocities(problem, [2700, 2701, 2702], 0.3)
    assert scan.is_resolved and not flat.is_resolved and flat.best is flat.trials[1]


def test_checks_tell_good_coverage_from_poor(case):
    problem, _, solution = case
    stations = problem.windows.stations_used
    lacking = {"one": stations[:1], "most": stations[1:]}
    variants = {
        name: problem.reweighted(weights_without(problem.windows, out)) for name, out in lacking.items()
    }
    one, most = repeat_inversion(solution, variants)
    assert one.correlation > max(0.98, most.correlation) and 3 * one.difference < most.difference
    board, poor = (
        recover_checkerboard(posed, invert_slip(posed, TRUE_SPEED_M_S, 0.1), 3)
        for posed in (problem, variants["most"])
    )
    assert board.reference.m0_nm == pytest.approx(invert_slip(problem, TRUE_SPEED_M_S, 0.1).model.m0_nm)
    assert board.correlation > poor.correlation + 0.1


def test_problem_and_solution_can_be_stored(case, tmp_path):
    store.save(tmp_path / "slip.npz", case)
    problem, _, solution = store.load(tmp_path / "slip.npz")
    assert np.array_equal(problem.synthetics(solution.model), case[2].fit.synthetics)


def test_hopeless_problems_are_refused_with_the_cause(case):
    problem = case[0]
    with pytest.raises(InputError, match="no record with a signal"):
        invert_slip(problem.reweighted(0 * problem.windows.weights), 2900, 1.0)
    with pytest.raises(InputError, match="no wave from the fault arrives"):
        invert_slip(replace(problem, responses=0 * problem.responses), 2900, 1.0)
    windows = replace(problem.windows, samples=-np.abs(problem.windows.samples))
    with pytest.raises(InputError, match="no slip in the direction of the rake"):
        invert_slip(replace(problem, windows=windows, responses=np.abs(problem.responses)), 2900)
    with pytest.raises(InputError, match=r"190,000 unknowns would need .* GB"):
        check_size(190_000)
