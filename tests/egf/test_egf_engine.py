"""The small-event science against closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from asperity.engine.earth.model import LayeredModel
from asperity.engine.errors import InputError
from asperity.engine.greens.empirical import domains, onsets, spectra
from asperity.engine.greens.empirical.alignment import best_timing, with_delays
from asperity.engine.greens.empirical.channels import balanced, fault_normal_only
from asperity.engine.greens.empirical.motion import Motion
from asperity.engine.greens.empirical.provider import EmpiricalGreens, StationGreens
from asperity.engine.greens.empirical.resemblance import best_match, compare, own_fit
from asperity.engine.greens.empirical.site import SiteComparison
from asperity.engine.greens.empirical.variation import variation_within
from asperity.engine.inversion.windows import Channel, WaveformFit, Windows
from asperity.engine.signal.band import Band
from asperity.engine.source.fault import Fault
from asperity.engine.source.tensor import NodalPlane
from asperity.formats.amplification import read_amplification

DT_S, VS_M_S = 0.2, 3500.0
TIMES_S = DT_S * np.arange(300)


def wavelet(times_s):
    return np.exp(-((times_s / 1.2) ** 2)) * np.sin(2 * np.pi * 0.6 * times_s)


def motion(*rows, dt_s=DT_S):
    return Motion(("N", "E")[: len(rows)], np.array(rows), dt_s, 0.0)


def coda(seed):
    random = np.random.default_rng(seed)
    return sum(random.normal() * wavelet(TIMES_S - time_s) for time_s in random.uniform(10, 35, 40))


def far_field(source_m, station_m, times_s):
    distance_m = np.linalg.norm(source_m - station_m)
    return wavelet(times_s - distance_m / VS_M_S) / distance_m


@given(st.lists(st.floats(-12e3, 12e3), min_size=3, max_size=3), st.integers(-20, 20))
def test_corrected_records_are_the_far_field_of_each_element(offset_m, first):
    station_m, events_m = np.array([40e3, 10e3, 0.0]), np.array([[0, 0, 15e3], [-9e3, 4e3, 18e3]])
    moments_nm, elements_m = np.array([5e15, 4e14]), events_m[0] + np.array([offset_m, offset_m[::-1]])
    records = {i: motion(moments_nm[i] * far_field(events_m[i], station_m, TIMES_S)) for i in range(2)}
    station = StationGreens(station_m, records, 9.03)
    greens = EmpiricalGreens((station,), elements_m, np.array([1, 0]), events_m, moments_nm, VS_M_S, DT_S)
    expected = np.array([far_field(m, station_m, 9.03 + DT_S * (first + np.arange(90))) for m in elements_m])
    found = greens.responses(np.arange(2), first, 90)[:, 0, 0]
    assert np.abs(found - expected).max() < 1e-3 * np.abs(expected).max()


@given(st.floats(-4, 4))
def test_correlation_finds_a_lag_between_samples(lag_s):
    match = best_match(
        motion(wavelet(TIMES_S - 20 - lag_s)), motion(wavelet(TIMES_S - 20)), (10, 30), (-5, 5)
    )
    assert match.lag_s == pytest.approx(lag_s, abs=0.005)
    assert match.correlation > 0.99


def test_phase_resemblance_ignores_the_source_spectrum_but_not_the_path():
    small, frequencies_hz = coda(1), np.fft.rfftfreq(TIMES_S.size, DT_S)
    large = motion(np.fft.irfft(np.fft.rfft(small) / (1 + (frequencies_hz / 0.3) ** 6)))
    same, other = (compare(large, motion(row), (2, 45), (-1, 1), 0.5).resemblance for row in (small, coda(2)))
    assert same.phase > 0.99 > 0.9 > same.waveform
    assert other.phase < 0.6


def test_a_station_is_fitted_by_positive_trains_only():
    small = motion(coda(1))
    train = motion(*(3 * small.at(TIMES_S - 0.3) + small.at(TIMES_S - 0.5)))
    assert own_fit(train, (5, 45), [(small, (0, 0.6))]) > 0.999
    assert own_fit(replace(train, velocity_m_s=-train.velocity_m_s), (5, 45), [(small, (0.2, 0.6))]) < 0.05


def test_fault_normal_points_a_quarter_turn_clockwise_of_the_strike():
    towards = np.radians(130)
    record = motion(np.cos(towards) * coda(1), np.sin(towards) * coda(1))
    assert record.fault_normal(40).velocity_m_s[0] == pytest.approx(coda(1))


def network(amplitudes, delays_s):
    """Stations that see one element, which is its own small event; the last has only one component."""
    names, stations, rows = [], [], []
    for index, (amplitude, delay_s) in enumerate(zip(amplitudes, delays_s, strict=True)):
        record = motion(coda(index), coda(index + 9)).only(("N", "E")[index == len(amplitudes) - 1 :])
        stations.append(StationGreens(np.array([3e4, 0, 0]), {0: record}, 0.0))
        names += [Channel(f"X.S{index}..H{c}", f"X.S{index}", c, 3e4, 0) for c in record.components]
        rows += list(amplitude * record.at(TIMES_S - delay_s) / record.rms_m_s(0, 60))
    ones, here = np.ones(len(rows)), np.zeros((1, 3))
    windows = Windows(tuple(names), np.array(rows), DT_S, 0 * ones, np.full(len(rows), 300), ones)
    return EmpiricalGreens(tuple(stations), here, np.zeros(1, int), here, np.ones(1), VS_M_S, DT_S), windows


def test_strong_stations_are_scaled_down_and_weak_ones_are_not_blown_up():
    greens, windows = network([8, 2, 0.1], [0, 0, 0])
    assert balanced(windows).weights == pytest.approx([0.25, 0.25, 1, 1, 1], rel=1e-3)
    assert fault_normal_only(greens, windows, 40)[1].stations_used == ("X.S0", "X.S1")


def test_timing_takes_the_best_candidate_and_then_moves_each_station():
    delays_s = [2.15, 1.9, 2.0]
    greens, windows = network([1, 1, 1], delays_s)

    def invert(trial):
        responses = trial.responses(np.zeros(1, int), 0, 300)[0, 0]
        return WaveformFit(
            windows, responses * max(np.vdot(responses, windows.samples), 0) / np.sum(responses**2)
        )

    timed = best_timing([with_delays(greens, [delay_s] * 3) for delay_s in (0, 2, 4)], invert, 0.4)
    assert [station.delay_s for station in timed.stations] == pytest.approx(delays_s, abs=0.01)


def test_parzen_window_has_unit_area_and_the_bandwidth_asked_for():
    frequencies_hz, line = 0.001 * np.arange(2000), np.zeros(2000)
    line[1000] = 1 / 0.001
    window = spectra.parzen_smoothed(frequencies_hz, line, 0.05)
    assert window.sum() * 0.001 == pytest.approx(1)
    assert 1 / (np.sum(window**2) * 0.001) == pytest.approx(0.05, rel=0.01)


def brune_spectrum(m0_nm, corner_hz, frequencies_hz, noise=0.0):
    """Of ground velocity, measured from its time series."""
    times_s = 0.005 * np.arange(8000) - 15
    pulse = m0_nm * corner_hz**2 * np.maximum(times_s, 0) * np.exp(-2 * np.pi * corner_hz * np.abs(times_s))
    hiss = noise * np.random.default_rng(0).normal(size=(2, times_s.size))
    signal, quiet = motion(np.gradient(pulse, 0.005) + hiss[0], dt_s=0.005), motion(hiss[1], dt_s=0.005)
    return spectra.StationSpectrum.of(signal, quiet, frequencies_hz)


@pytest.mark.parametrize(("large_hz", "known", "plateau_seen"), [(1.0, 900.0, True), (0.12, 300.0, False)])
def test_omega_square_fit_recovers_two_brune_sources(large_hz, known, plateau_seen):
    hz = spectra.log_frequencies_hz(0.2, 20)
    pair = brune_spectrum(300, large_hz, hz), brune_spectrum(1, 5.0, hz)
    wrong_gain = brune_spectrum(12.5 * 300, large_hz, hz), pair[1]
    fit = spectra.spectral_ratios(hz, "ABC", [pair, wrong_gain, pair], known).fit
    assert (fit.moment_ratio, fit.mainshock_corner_hz, fit.small_corner_hz) == pytest.approx(
        (300, large_hz, 5), rel=0.1
    )
    assert (fit.plateau_seen, fit.small_corner_seen) == (plateau_seen, True)


def test_no_ratio_is_taken_from_noise():
    hz = spectra.log_frequencies_hz(0.2, 20)
    found = spectra.spectral_ratios(
        hz, "A", [(brune_spectrum(300, 1, hz), brune_spectrum(1, 5, hz, 50))], None
    )
    assert found.fit is None and found.usable_hz is None


def test_onset_is_the_p_wave_even_when_s_is_far_stronger():
    times_s = 0.01 * np.arange(4000)
    level = np.minimum(times_s / 0.4, 1) * (1 + 20 * (times_s > 15) + 900 * (times_s > 21))
    record = motion(level * np.random.default_rng(0).normal(size=times_s.size), dt_s=0.01)
    assert onsets.p_onset_s(record) == pytest.approx(15, abs=0.05)
    assert np.isnan(onsets.p_onset_s(record.between(0, 15)))


def test_s_arrivals_follow_sound_onsets_and_ignore_wild_ones():
    distances_m = np.array([10e3, 20e3, 30e3, 40e3])
    assert onsets.s_arrivals_s(np.array([2, 4, -7, 8.0]), distances_m, 3000) == pytest.approx(
        [3.5, 7, 10.5, 14]
    )
    assert onsets.s_arrivals_s(np.full(4, 40.0), distances_m, 2000) == pytest.approx([5, 10, 15, 20])


def test_domains():
    fault = Fault(NodalPlane(0, 90, 0), 6e3, 2e3, 6, 2, 3e3, 1e3, 5e3)
    events_m = np.array([[2e3, 500, 5e3], [0, 0, 5e3], [-9e3, 0, 5e3], [2e3, 500, 5e3]])
    assert domains.nearest_events(fault.points.ned_m, events_m, [0, 1, 3]).tolist() == [1, 1, 1, 1, 0, 0] * 2
    assert domains.stretched([[0, 1, 2]], 2, 6).tolist() == [0, 0, 1, 1, 2, 2] * 2
    assert domains.projected_m(fault, events_m[[0, 2]]) == pytest.approx(np.array([[2e3, 0], [-3e3, 0]]))
    assert domains.probe_elements(np.zeros(49, int), 7, 0).tolist() == [8, 12, 36, 40, 24]


def test_one_event_stands_for_a_domain_far_away_but_not_close_by():
    half_space = LayeredModel.from_rows([(0, 6.06, 3.5, 2.7, 1000, 1000)])
    fault = Fault(NodalPlane(0, 90, 0), 12e3, 8e3, 5, 5, 6e3, 4e3, 8e3)
    elements = domains.probe_elements(np.zeros(25, int), 5, 0)
    far, near = (
        variation_within(half_space, fault, elements, np.array([m, 0, 0]), Band(0.2, 0.6), VS_M_S)
        for m in (50e3, 1e3)
    )
    assert far.variance_reductions[2] > 0.95 > 0.5 > near.variance_reductions[2]


def test_only_a_resonance_that_moves_down_suggests_nonlinear_soil():
    hz = np.geomspace(0.2, 1.2, 200)

    def suspect(strong_hz, weak_hz):
        strong, weak = (1 / np.abs(1 - (hz / peak) ** 2 + 0.2j * hz / peak) for peak in (strong_hz, weak_hz))
        return SiteComparison("X.A", hz, strong, weak, False).suggests_nonlinearity

    assert [suspect(0.45, 0.7), suspect(0.66, 0.7), suspect(0.7, 0.45), suspect(0.45, 3)] == [True] + [
        False
    ] * 3


AMPLIFICATION = b"frequency_hz,amplification\n0.1,1.5\n0.7,12\n0.4,4\n2,3\n"


def test_amplification_is_read_as_a_spreadsheet_saves_it(tmp_path):
    (path := tmp_path / "site.csv").write_text(
        "Site\r\nFrequency (Hz);Amp\r\n0,7;12\r\n;\r\n0,1;1,5\r\n2;3", "utf-16"
    )
    assert np.array(read_amplification(path)).tolist() == [[0.1, 0.7, 2], [1.5, 12, 3]]


@given(st.integers(0, len(AMPLIFICATION)), st.integers(0, 9), st.binary(max_size=4))
def test_damaged_amplification_is_a_result_or_an_input_error(tmp_path_factory, start, cut, noise):
    path = tmp_path_factory.getbasetemp() / "damaged_amplification.csv"
    path.write_bytes(AMPLIFICATION[:start] + noise + AMPLIFICATION[start + cut**2 :])
    try:
        frequencies_hz, factors = read_amplification(path)
    except InputError:
        return
    assert (np.diff(frequencies_hz) > 0).all() and (factors > 0).all()
