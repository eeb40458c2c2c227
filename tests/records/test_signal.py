from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from asperity.engine.signal.band import Band, apply_transfer
from asperity.engine.signal.correction import ground_velocity, sampling_for
from asperity.engine.signal.joining import join
from asperity.engine.signal.noise import high_noise_db, low_noise_db, measure_noise
from asperity.engine.signal.record import UP, Orientation, Span
from asperity.engine.signal.resampling import Grid, resample
from asperity.engine.signal.response import Response
from asperity.engine.signal.rotation import rotate
from asperity.engine.signal.spectra import amplitude_spectrum, signal_to_noise
from asperity.engine.signal.trace import Trace
from asperity.engine.signal.units import UNITS, unit_name
from tests.records.cases import TIME, record, sensor, through, wavelet


def corrected(raw, response, highest_hz=np.inf):
    return ground_velocity(raw, response, TIME, 0.0, sampling_for([raw], [response], highest_hz))


def error(ours, truth):
    return np.linalg.norm(ours - truth) / np.linalg.norm(truth)


@given(st.sampled_from([0.01, 1 / 120, 1 / 19.9998, 0.5]), st.floats(0.02, 0.7), st.floats(-30, 10))
def test_resampling_makes_no_time_error(dt_s, new_dt_s, start_s):
    times_s = -3.217 + dt_s * np.arange(int(70 / dt_s))
    onto = Grid(start_s, new_dt_s, int(90 / new_dt_s))
    assert resample(wavelet(times_s), times_s[0], dt_s, onto) == pytest.approx(
        wavelet(onto.times_s), abs=1e-6
    )


def test_resampling_does_not_alias():
    times_s = np.arange(20_000) * 0.01
    tone = np.hanning(len(times_s)) * np.sin(2 * np.pi * 1.1 * times_s)
    assert np.abs(resample(tone, 0.0, 0.01, Grid(0.0, 1.0, 200))).max() < 1e-5


@pytest.mark.parametrize("period_s", [30.0, 120.0])
@pytest.mark.parametrize("band", [Band(0.007, 0.02), Band(0.01, 0.02, "cosine", 4, 0.005, 0.03)], ids=str)
def test_long_periods_survive_a_short_lead(period_s, band):
    """Only 40 s come before the origin, the counts have an offset, and the ground keeps one too."""
    dt_s, times_s = 0.1, np.arange(-400, 4400) * 0.1
    velocity = 1e-4 * (wavelet(times_s, 150, 45) + np.exp(-(((times_s - 60) / 12) ** 2)))
    raw = record(through(sensor(period_s), velocity, dt_s) + 5000, dt_s, -40.0)
    ours = corrected(raw, sensor(period_s), 1.0).filtered(
        band.integrating_spectrum, Grid(0, 2, 200), band.ringing_s
    )
    truth = apply_transfer(velocity, dt_s, band.integrating_spectrum, 4000)[400:4400:20]
    assert error(ours, truth) < (0.002 if band.shape == "butterworth" else 0.03)


def test_a_geophone_is_corrected_below_and_far_above_its_corner():
    dt_s, fine_s, band = 1e-3, np.arange(-20_000, 30_000) * 1e-4, Band(3.0, 300.0)
    velocity = wavelet(fine_s, 1.0, 0.2) + wavelet(fine_s, 0.7, 0.008)
    raw = record(through(geophone := sensor(0.1), velocity, 1e-4)[::10], dt_s, -2.0)
    ours = corrected(raw, geophone).filtered(band.spectrum, Grid(0, dt_s, 2000), band.ringing_s)
    assert error(ours, apply_transfer(velocity, 1e-4, band.spectrum, 5)[20_000:40_000:10]) < 0.002
    assert geophone.corner_hz == pytest.approx(10, rel=0.08)
    assert geophone.senses == 1


@pytest.mark.parametrize("unit", ["cm", "um/s", "g"])
def test_every_physical_unit_gives_the_same_velocity(unit):
    times_s, band = np.arange(-1000, 5000) * 0.02 + 0.007, Band(0.03, 0.5)
    rise = np.tanh((times_s - 30) / 2)
    motions = [
        1 + rise,
        (1 - rise**2) / 2,
        -rise * (1 - rise**2) / 2,
    ]  # A static offset, and its derivatives.
    raw = record(motions[UNITS[unit].derivative] / UNITS[unit].in_si, 0.02, times_s[0])
    ours = corrected(raw, Response.flat(UNITS[unit]), 2).filtered(
        band.spectrum, Grid(0.007, 0.2, 450), band.ringing_s
    )
    assert error(ours, apply_transfer(motions[1], 0.02, band.spectrum, 500)[1000:5500:10]) < 0.002


def test_units_are_read_as_people_spell_them():
    assert [unit_name(text) for text in ("M/S**2", "cm/sec/sec", "µm", "COUNTS", "V")] == [
        *("m/s2", "cm/s2", "um", "counts", None)
    ]


def trace(letter, orientation, motion, first=0):
    return Trace(
        f"XX.STA..BH{letter}",
        first,
        1.0,
        (orientation.north_east_up @ motion)[first:],
        0.01,
        orientation,
        1,
        0,
    )


@given(st.floats(0, 360), st.floats(0, 360), st.sampled_from([90, -90, 80]))
def test_rotation_agrees_with_the_definitions(azimuth, back_azimuth, turn):
    north, east, up = motion = np.random.default_rng(0).normal(size=(3, 20))
    axes = (Orientation(0, 90), Orientation(azimuth, 0), Orientation(azimuth + turn, 4))
    z, r, t = rotate(
        [trace(n, axis, motion) for n, axis in zip("123", axes, strict=True)], "ZRT", back_azimuth
    )
    away = np.radians(back_azimuth + 180)
    assert (z.id, r.id, t.id) == ("XX.STA..BHZ", "XX.STA..BHR", "XX.STA..BHT")
    assert z.velocity_m_s == pytest.approx(up)
    assert r.velocity_m_s == pytest.approx(north * np.cos(away) + east * np.sin(away))
    assert t.velocity_m_s == pytest.approx(east * np.cos(away) - north * np.sin(away))


def test_a_lone_horizontal_keeps_its_azimuth_and_two_need_no_vertical():
    motion = np.random.default_rng(0).normal(size=(3, 20))
    one, two = trace("1", Orientation(30, 0), motion), trace("2", Orientation(120, 0), motion, first=5)
    assert rotate([trace("Z", UP, motion), one], "ZNE", 10.0)[1] is one
    north, _ = rotate([one, two], "ZNE", 10.0)
    assert north.first_sample == 5
    assert north.velocity_m_s == pytest.approx(motion[0, 5:])


def test_pieces_join_across_gaps_and_overlaps():
    ramp = np.arange(100.0)
    pieces = [record(ramp[a:b], 1.0, a) for a, b in ((50, 80), (0, 30), (20, 40))]
    joined = join([*pieces, record(-ramp[75:], 1.0, 75)])
    assert joined.samples[:80] == pytest.approx(ramp[:80])
    assert (joined.gaps, joined.overlaps, joined.repeated_s) == ((Span(40, 50),), (Span(75, 80),), 10)
    assert join([record([1, np.nan, np.inf, 4], 1.0)]).samples.tolist() == [1, 2, 3, 4]


def test_the_spectrum_of_a_gaussian():
    times_s = np.arange(-2000, 2000) * 0.01
    spectrum = amplitude_spectrum(np.exp(-np.pi * times_s**2), 0.01)
    within = (spectrum.frequencies_hz > 0.6) & (spectrum.frequencies_hz < 1)
    assert spectrum.values[within] == pytest.approx(
        np.exp(-np.pi * spectrum.frequencies_hz[within] ** 2), rel=0.03
    )


def test_signal_to_noise_does_not_depend_on_the_windows_lengths():
    rng = np.random.default_rng(0)
    ratios = signal_to_noise(10 * rng.normal(size=40_000), rng.normal(size=8000), 0.01)
    assert ratios.values[ratios.frequencies_hz > 2] == pytest.approx(10, rel=0.15)


def test_white_noise_has_its_known_level():
    raw = record(np.random.default_rng(0).normal(size=200_000) * 30, 0.05)
    noise = measure_noise(raw, Response(1e6, 2))
    assert noise.levels_db[noise.periods_s < 2] == pytest.approx(10 * np.log10(2 * 0.05 * 30e-6**2), abs=0.3)
    assert measure_noise(replace(raw, gaps=(Span(0, 1e4),)), None) is None


def test_petersons_models_agree_with_obspys_tables():
    from importlib.resources import files

    tables = np.load(files("obspy") / "signal" / "data" / "noise_models.npz")
    periods_s = tables["model_periods"]
    assert low_noise_db(periods_s) == pytest.approx(tables["low_noise"], abs=0.3)
    assert high_noise_db(periods_s) == pytest.approx(tables["high_noise"], abs=0.3)
