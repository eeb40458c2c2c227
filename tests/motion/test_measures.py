"""Oscillators, intensity measures and the processing schemes, against closed forms and SciPy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from asperity.engine.errors import InputError
from asperity.engine.motion.accelerogram import Instrument
from asperity.engine.motion.measures import integral, integrated, measure
from asperity.engine.motion.oscillators import response_spectrum, rotated_spectrum
from asperity.engine.motion.sampling import evenly_sampled
from asperity.engine.motion.schemes import Recipe, as_given, process
from tests.motion.cases import DT_S, burst, only

FILM = Instrument(is_analogue=True, frequency_hz=19.0, damping=0.57)


@pytest.mark.parametrize("damping", [0.0, 0.05, 0.3])
def test_a_step_overshoots_as_the_textbook_says(damping):
    periods_s = np.array([0.02, 0.4]) * np.sqrt(1 - damping**2)  # The first peak falls on a step.
    spectrum = response_spectrum(np.ones(1000), DT_S / 6, periods_s, damping)
    assert spectrum.psa_m_s2 == pytest.approx(
        1 + np.exp(-np.pi * damping / np.sqrt(1 - damping**2)), rel=1e-9
    )


def test_resonance_gives_one_over_twice_the_damping():
    spectrum = response_spectrum(np.sin(2 * np.pi * np.arange(0, 60, DT_S)), DT_S, [1.0], 0.1)
    assert spectrum.psa_m_s2 == pytest.approx(5, rel=1e-3)
    assert spectrum.sa_m_s2 == pytest.approx(5 * np.hypot(1, 0.2), rel=1e-3)
    assert spectrum.sd_m == pytest.approx(5 / (2 * np.pi) ** 2, rel=1e-3)


def test_stiff_oscillators_follow_the_ground_and_soft_ones_stay_behind():
    times_s = np.arange(-5, 5, DT_S)
    displacement = np.exp(-(times_s**2))
    acceleration = (4 * times_s**2 - 2) * displacement
    spectrum = response_spectrum(acceleration, DT_S, [0, 1e-4, 0.01, 1000])
    assert spectrum.sa_m_s2[:3] == pytest.approx(2, rel=1e-3)
    assert spectrum.sd_m[3] == pytest.approx(1, rel=1e-3)


@given(st.integers(0, 1000), st.floats(0, 1), st.floats(-1, 1), st.integers(2, 700))
def test_rotated_peaks_equal_those_of_every_rotated_record(seed, damping, polarisation, count):
    first, other = np.random.default_rng(seed).normal(size=(2, count))
    second, periods_s = polarisation * first + (1 - abs(polarisation)) * other, [0.013, 0.2, 3.0]
    angles = np.radians(np.arange(180))
    rotations = np.outer(np.cos(angles), first) + np.outer(np.sin(angles), second)
    peaks = [response_spectrum(row, DT_S, periods_s, damping).psa_m_s2 for row in rotations]
    found = rotated_spectrum(np.array([first, second]), DT_S, periods_s, damping)
    assert found.rotd50_m_s2 == pytest.approx(np.median(peaks, axis=0), rel=1e-5)
    assert found.rotd100_m_s2 == pytest.approx(np.max(peaks, axis=0), rel=1e-5)


def test_integral_measures_of_a_sine():
    found = measure(integrated(2 * np.cos(2 * np.pi * np.arange(0, 20.001, DT_S)), DT_S))
    assert (found.pga_m_s2, found.pgv_m_s, found.pgd_m) == pytest.approx(
        (2, 1 / np.pi, 1 / np.pi**2), rel=1e-3
    )
    assert found.arias_m_s == pytest.approx(np.pi / (2 * 9.80665) * 2 * 20, rel=1e-4)
    assert found.cav_m_s == pytest.approx(4 / np.pi * 20, rel=1e-3)
    assert found.t90_s == pytest.approx(18, abs=0.01)


def test_epa_and_housner_intensity_of_a_step_whose_spectrum_is_flat():
    found, overshoot = (
        measure(integrated(np.ones(2000), DT_S)),
        1 + np.exp(-np.pi * 0.05 / np.sqrt(1 - 0.05**2)),
    )
    assert found.epa_m_s2 == pytest.approx(overshoot / 2.5, rel=5e-3)
    assert found.housner_m == pytest.approx(overshoot * (2.5**2 - 0.1**2) / (4 * np.pi), rel=1e-3)


def test_the_digital_filter_is_a_fourth_order_butterworth_run_both_ways():
    record = burst(noise=0)
    motion, done = process(
        record + 3 + np.linspace(0, 1, record.size), DT_S, 0.5, 12, Instrument(), Recipe(taper=0)
    )
    pad = round(done.pad_s / DT_S)
    padded = np.pad(signal.detrend(record), (pad, motion.acceleration_m_s2.size - pad - record.size))
    expected = signal.sosfiltfilt(signal.butter(4, (0.5, 12), "bandpass", fs=200, output="sos"), padded)
    assert done.pad_s >= 0.75 * 4 / 0.5
    assert np.abs(motion.acceleration_m_s2 - expected).max() < 1e-5


@given(st.integers(0, 100), st.sampled_from(["itaca", "esm"]), st.floats(0.1, 2), st.floats(0.5, 10))
def test_the_series_are_compatible_and_come_to_rest(seed, scheme, low_hz, onset_s):
    record = burst(seed, onset_s=onset_s)
    motion, _ = process(record, DT_S, low_hz, 30, Instrument(), Recipe(scheme))
    displacement = integral(integral(motion.acceleration_m_s2, DT_S), DT_S)
    assert displacement == pytest.approx(motion.displacement_m, abs=1e-12)
    assert abs(displacement[-1]) < 0.03 * np.abs(displacement).max()
    assert abs(motion.velocity_m_s[-1]) < 0.003 * np.abs(motion.velocity_m_s).max()
    assert scheme == "itaca" or onset_s < 2 or motion.acceleration_m_s2.size == record.size


def test_the_taper_keeps_clear_of_early_shaking():
    early, late = (burst(length_s=200, noise=0)[start:] for start in (1500, 0))
    peaks = [
        np.abs(process(r, DT_S, 0.2, 40, Instrument(), Recipe())[0].acceleration_m_s2).max()
        for r in (early, late)
    ]
    assert peaks[0] == pytest.approx(peaks[1], rel=0.005)


def test_instrument_correction_undoes_a_simulated_pendulum():
    times_s, omega = np.arange(0, 8, DT_S / 5), 2 * np.pi * 19
    ground = np.exp(-((times_s - 4) ** 2)) * (
        np.sin(2 * np.pi * 17 * times_s) + np.sin(2 * np.pi * 5 * times_s)
    )
    film = signal.lsim(([omega**2], [1, 2 * 0.57 * omega, omega**2]), ground, times_s)[1]
    motion, done = process(film[::5], DT_S, 0.5, 20, FILM, Recipe())
    assert np.abs(motion.acceleration_m_s2 - ground[::5]).max() < 0.005 < 0.5 < np.abs(film - ground).max()
    assert (done.filter_type, done.pad_s) == ("COSINE", 0)


@pytest.mark.parametrize(
    ("frequency_hz", "gain"), [(0.8, 0), (0.9, 0.5), (1, 1), (20, 1), (21, 0.5), (22, 0)]
)
def test_the_raised_cosine_rolls_off_outside_its_corners(frequency_hz, gain):
    tone = np.sin(2 * np.pi * frequency_hz * np.arange(0, 200, DT_S))
    motion, _ = process(tone, DT_S, 1, 20, Instrument(is_analogue=True), Recipe())
    assert np.sqrt(2) * motion.acceleration_m_s2[15000:25000].std() == pytest.approx(gain, abs=0.01)


def test_film_that_starts_in_mid_motion_has_a_velocity_without_trend():
    record = only("motion/itaca/19971014_152309ITDPC_NCR__NSX.DAT")
    motion, done = process(record.acceleration_m_s2, DT_S, 0.5, 20, record.header.instrument, Recipe())
    assert np.polyfit(motion.times_s, motion.velocity_m_s, 1) == pytest.approx(0, abs=1e-12)
    assert done.initial_velocity_m_s + integral(motion.acceleration_m_s2, DT_S) == pytest.approx(
        motion.velocity_m_s
    )


def test_an_impossible_band_is_refused():
    with pytest.raises(InputError, match="Nyquist"):
        process(burst(), 0.02, 0.1, 30, Instrument(), Recipe())


def test_a_processed_record_whose_pads_were_cut_off_does_not_drift():
    theirs, film = only("motion/smc/np01002p_4225a_a.smc"), only("motion/smc/np01002r_4225a_u.smc")
    given, drifted = as_given(theirs.acceleration_m_s2, DT_S, theirs.header.processing)
    ours, _ = process(
        evenly_sampled(film).acceleration_m_s2, DT_S, 0.25, 50, film.header.instrument, Recipe()
    )
    assert drifted and measure(given).pgd_m == pytest.approx(measure(ours).pgd_m, rel=0.05)
