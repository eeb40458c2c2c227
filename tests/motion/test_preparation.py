"""Spikes, splits, time columns, sampling, flags and suggested corners."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from asperity.engine.errors import InputError
from asperity.engine.motion.corners import fourier_view, stepped_hz, suggest_corners
from asperity.engine.motion.envelope import starts_late
from asperity.engine.motion.preparation import find_splits_s, split, uncorrected
from asperity.engine.motion.sampling import evenly_sampled
from asperity.engine.motion.spikes import repair_spikes
from asperity.engine.motion.time_column import from_pairs, mend_times
from tests.motion.cases import ARL, DT_S, burst, only, record_of

HEADER = record_of([0]).header


@pytest.fixture(scope="module")
def airola():
    return only(ARL + "X.ACC.ASC")


@given(at=st.integers(0, 8990), width=st.integers(1, 3), size=st.sampled_from([-300, -3, 2, 20]))
def test_a_spike_anywhere_in_a_real_record_is_repaired(airola, at, width, size):
    clean = airola.acceleration_m_s2
    width, spiky = width if at > 3 else 1, clean.copy()
    spiky[at : at + width] += size * np.abs(clean).max()
    repaired, found = repair_spikes(spiky)
    assert found.tolist() == [at]
    assert np.abs(repaired - clean).max() < 0.5 * np.abs(clean).max()
    assert np.count_nonzero(repaired != clean) <= width


@given(st.integers(0, 1000))
def test_noise_and_shaking_have_no_spikes_and_are_one_event(seed):
    found = uncorrected(record_of(burst(seed)))
    assert (found.spikes_s, found.clipped_s, find_splits_s([found])) == ((), (), [])
    assert not found.is_late_triggered
    assert not repair_spikes(np.random.default_rng(seed).normal(size=5000))[1].size


@pytest.mark.parametrize("sizes", [(1, 1), (1, 0.3), (0.3, 1), (1, 0.5, 1)])
def test_real_events_in_a_row_are_split_between_them(airola, sizes):
    whole = uncorrected(record_of(np.concatenate([size * airola.acceleration_m_s2 for size in sizes])))
    parts = [part for (part,) in split([whole], find_splits_s([whole]))]
    assert [part.peak_m_s2 for part in parts] == pytest.approx(0.011374 * np.array(sizes), rel=1e-3)
    assert sum(part.record.acceleration_m_s2.size for part in parts) == whole.record.acceleration_m_s2.size


def test_the_dynamic_range_counts_the_digitiser_s_steps():
    counts = np.rint(15 * burst() / np.abs(burst()).max())
    assert uncorrected(record_of(0.01 * (counts + 1000))).dynamic == pytest.approx(15, abs=0.1)
    assert uncorrected(record_of(np.full(500, 0.3))).dynamic == 0


def test_clipping_and_late_triggers_are_flagged(airola):
    samples = airola.acceleration_m_s2
    assert uncorrected(record_of(samples.clip(-0.006, 0.006))).clipped_s
    assert uncorrected(record_of(samples, full_scale_m_s2=0.0114)).clipped_s == pytest.approx([23.36])
    assert starts_late(samples[4500:], DT_S) and not starts_late(samples, DT_S)
    assert starts_late(only("motion/itaca/19971014_152309ITDPC_NCR__NSX.DAT").acceleration_m_s2, DT_S)


@given(st.dictionaries(st.integers(0, 199), st.sampled_from([-50.0, 0.0, 0.77, 99.0]), max_size=8))
def test_slips_in_a_time_column_are_put_back_between_their_neighbours(slips):
    true_s = 0.01 * np.arange(200) + 1
    times_s = true_s.copy()
    inner = {at: value for at, value in slips.items() if 10 < at < 190}
    times_s[list(inner)] = list(inner.values())
    mended_s, count = mend_times(times_s)
    assert count == len(inner)
    assert mended_s == pytest.approx(true_s)


def test_a_time_column_that_starts_again_is_refused():
    with pytest.raises(InputError, match=r"stop rising after 1\.99 s"):
        mend_times(np.tile(0.01 * np.arange(200), 2))


@pytest.mark.parametrize("dt_s", [0.02, 0.01, 1 / 128, 0.004, 0.00244, 0.001, None])
def test_any_sampling_comes_to_200_per_second(dt_s):
    def motion(times_s):
        return 5 + np.exp(-((times_s - 5) ** 2)) * np.sin(2 * np.pi * 9 * times_s)

    uneven_s = np.cumsum(np.random.default_rng(0).uniform(0.0005, 0.003, 6000))
    times_s = np.arange(0, 10, dt_s) if dt_s else uneven_s - uneven_s[0]
    aliasing = 0.5 * np.exp(-((times_s - 5) ** 2)) * np.sin(2 * np.pi * 190 * times_s) * (dt_s == 0.001)
    even = evenly_sampled(from_pairs(HEADER, times_s, motion(times_s) + aliasing))
    assert even.dt_s == DT_S
    assert np.abs(even.acceleration_m_s2 - motion(even.sample_times_s)).max() < (1e-6 if dt_s else 0.004)


def omega_square(noise, onset_s=30.0):
    """A Brune pulse (corner 1 Hz, plateau 1 m/s) in white noise with this Fourier amplitude."""
    hz = np.fft.rfftfreq(count := 16000, DT_S)
    spectrum = (1j * hz) ** 2 / (1 + 1j * hz) ** 2 * np.exp(-0.1 * np.pi * hz - 2j * np.pi * hz * onset_s)
    hiss = noise * np.random.default_rng(1).normal(size=count) / (DT_S * np.sqrt(count))
    return np.fft.irfft(spectrum) / DT_S + hiss


@pytest.mark.parametrize("noise", [0.003, 0.02])
def test_corners_are_suggested_where_the_signal_meets_the_noise(noise):
    found = uncorrected(record_of(omega_square(noise)), despike=False)
    hint = suggest_corners(found, fourier_view(found))
    assert 0.6 < hint.low_hz / np.sqrt(3 * noise) < 1.5
    assert 0.8 < hint.high_hz / (np.log(1 / (2 * noise)) / (0.1 * np.pi)) < 1.3


def test_film_has_no_noise_window_so_its_corners_come_from_f_squared_and_the_pendulum():
    found = uncorrected(
        record_of(omega_square(0.03), is_analogue=True, frequency_hz=19, damping=0.6), despike=False
    )
    hint = suggest_corners(found, fourier_view(found))
    assert (hint.low_reason, hint.high_hz) == ("departure from f²", 20)
    assert 0.67 < hint.low_hz / np.sqrt(2 * 0.03) < 1.5


def test_the_high_corner_respects_the_original_sampling(airola):
    found = uncorrected(replace(airola, acceleration_m_s2=airola.acceleration_m_s2[::4], dt_s=0.02))
    assert suggest_corners(found, fourier_view(found)).high_hz == 20


def test_corners_step_through_round_values():
    assert [stepped_hz(0.15, 1), stepped_hz(0.15, -1), stepped_hz(0.16, 1), stepped_hz(0.16, -1)] == [
        0.17,
        0.135,
        0.17,
        0.15,
    ]
