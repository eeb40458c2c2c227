import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from asperity.engine.signal.quality import find_faults, level_faults, without_padding
from tests.records.cases import noise, record, sensor, through, wavelet

TIMES_S = np.arange(60_000) * 0.01


def quake(period_s=3.0, seed=0):
    rng = np.random.default_rng(seed)
    arrivals = sum(rng.normal() * wavelet(TIMES_S, 200 + 0.7 * n * period_s, period_s) for n in range(12))
    return np.rint(1e6 * arrivals / np.abs(arrivals).max()) + noise(len(TIMES_S), seed)


def serious(samples, response=None):
    return [
        (fault.kind, fault.start_s) for fault in find_faults(record(samples), response) if not fault.is_minor
    ]


@given(st.integers(0, 1000), st.sampled_from([0.08, 0.5, 3.0, 15.0]))
def test_sound_records_have_no_faults(seed, period_s):
    assert serious(quake(period_s, seed) + 30_000) == []


def test_steady_tones_and_noiseless_synthetics_are_sound():
    assert serious(np.rint(1e5 * np.sin(TIMES_S)) + noise(len(TIMES_S))) == []
    assert serious(np.rint(1e5 * np.sin(TIMES_S))) == []
    assert serious(1e-6 * wavelet(TIMES_S)) == []
    assert "clipped" not in dict(serious(np.tanh(TIMES_S - 100).clip(-0.99) + 0.99))
    assert serious(np.rint(noise(len(TIMES_S)) / 40)) == []


@pytest.mark.parametrize("period_s", [0.08, 0.5, 15.0])
@pytest.mark.parametrize("limits", [(-4e5, 4e5), (-np.inf, 3e5)])
def test_clipping_is_found_at_any_level(period_s, limits):
    ((kind, start_s),) = serious(np.clip(quake(period_s), *limits))
    assert kind == "clipped"
    assert 200 - period_s < start_s < 200 + 9 * period_s


def test_clipping_in_the_sensor_is_found_under_the_digitisers_noise():
    assert [kind for kind, _ in serious(np.clip(quake(), -5e5, 5e5) + noise(len(TIMES_S), 1))] == ["clipped"]


@pytest.mark.parametrize(
    ("kind", "where", "change"),
    [
        ("spike", slice(10_000, 10_001), lambda part: part + 5000),
        ("spike", slice(10_000, 10_003), lambda part: part - 5000),
        ("step", slice(10_000, None), lambda part: part + 5000),
        ("flat", slice(10_000, 12_000), lambda part: part[0]),
    ],
)
def test_faults_are_found_at_their_time(kind, where, change):
    samples = noise(len(TIMES_S))
    samples[where] = change(samples[where])
    assert serious(samples)[0] == (kind, pytest.approx(100, abs=0.05))


def test_a_spike_that_the_earthquake_dwarfs_is_only_a_remark():
    samples = quake()
    samples[1000] += 5000
    assert [(fault.kind, fault.is_minor) for fault in find_faults(record(samples))] == [("spike", True)]


@pytest.mark.parametrize("period_s", [30.0, 120.0])
@pytest.mark.parametrize("is_known", [True, False])
def test_a_tilt_under_an_earthquake_is_found(period_s, is_known):
    ramp = np.maximum(TIMES_S[::10] - 203, 0)  # A step in acceleration.
    pulse = np.interp(TIMES_S, TIMES_S[::10], through(sensor(period_s), ramp, 0.1))
    samples = quake(0.5) + np.rint(3e4 * pulse / pulse.max())
    found = serious(samples, sensor(period_s) if is_known else None)
    assert found == [("pulse", pytest.approx(203, abs=period_s / 12))]


def test_a_static_offset_of_the_ground_is_no_pulse():
    velocity = 1e-4 * np.exp(-(((TIMES_S[::10] - 200) / 3) ** 2))
    samples = np.interp(TIMES_S, TIMES_S[::10], through(sensor(), velocity, 0.1))
    assert serious(np.rint(samples) + noise(len(TIMES_S))) == []


def test_dead_channels():
    assert serious(np.full(1000, 7.0))[0][0] == "dead"
    assert serious(np.random.default_rng(0).integers(-1, 2, 1000))[0][0] == "dead"


def test_padding_goes_but_a_synthetics_silence_stays():
    trimmed = without_padding(record(np.pad(noise(5000) + 9000, (300, 700))))
    assert trimmed.samples.tolist() == (noise(5000) + 9000).tolist()
    assert len(without_padding(record(np.rint(1e5 * wavelet(TIMES_S)))).samples) == len(TIMES_S)


def test_offset_and_drift_are_problems_only_near_the_stops():
    def found(level):
        return [
            (fault.what.split()[0], fault.is_minor) for fault in level_faults(noise(len(TIMES_S)) + level)
        ]

    assert found(0) == []
    assert found(20_000) == [("offset", True)]
    assert found(7e6) == [("offset", False)]
    assert found(np.rint(20 * (TIMES_S - 300))) == [("drift", True)]
    assert found(np.rint(1e4 * (TIMES_S - 300))) == [("drift", False)]
