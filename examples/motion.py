"""A small archive: the real K-NET record that ObsPy ships, beside synthetic digital and analogue ones."""

import shutil
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from importlib.resources import files
from pathlib import Path

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.earth.geodesy import Place, place_at
from asperity.engine.errors import InputError
from asperity.engine.motion.accelerogram import Accelerogram, Earthquake, Header, Instrument, Site
from asperity.engine.motion.sampling import ARCHIVE_DT_S
from asperity.engine.motion.schemes import instrument_correction
from asperity.engine.signal.record import EAST, NORTH, UP
from asperity.engine.signal.units import G_M_S2
from asperity.engine.source.tensor import seismic_moment_nm
from asperity.formats.accelerograms import dyna
from asperity.formats.atomic import replacing
from asperity.workflow.creation import create_study

_EPICENTRE = Place(42.6, 13.0)
_EVENT = Earthquake("SYNTHETIC", "", datetime(2020, 6, 1, 12, 0, 5, tzinfo=UTC), _EPICENTRE, 9e3, 5.8, "Mw")
_AXES = {"HNE": EAST, "HNN": NORTH, "HNZ": UP}
_FILM = Instrument("SMA-1 (synthetic)", is_analogue=True, frequency_hz=19.0, damping=0.57)
_VP_M_S, _VS_M_S, _DENSITY_KG_M3, _STRESS_DROP_PA, _Q, _KAPPA_S = 6000.0, 3500.0, 2700.0, 1e7, 300.0, 0.035
_PRE_EVENT_S = 12.0


def _shaking(
    rng: np.random.Generator, times_s: Floats, magnitude: float, distance_m: float, is_vertical: bool
) -> Floats:
    """Windowed noise with an omega-square spectrum (the stochastic method). Times count from the origin."""
    moment_nm = seismic_moment_nm(magnitude)
    corner_hz = 0.49 * _VS_M_S * (_STRESS_DROP_PA / moment_nm) ** (1 / 3)
    envelope, duration_s = np.zeros(times_s.size), 1 / corner_hz + 8e-5 * distance_m
    for speed_m_s, size in ((_VP_M_S, 0.5 if is_vertical else 0.15), (_VS_M_S, 1.0)):
        age = np.maximum(times_s - distance_m / speed_m_s, 0) / duration_s
        envelope += size * (age * np.exp(-2.5 * age) + 0.01 * np.tanh(age) * np.exp(-age / 3))
    noise = np.fft.rfft(envelope * rng.normal(size=times_s.size))
    hz = np.fft.rfftfreq(times_s.size, ARCHIVE_DT_S)
    level = moment_nm / (4 * np.pi * _DENSITY_KG_M3 * _VS_M_S**3 * distance_m) * (0.8 if is_vertical else 1.5)
    # A causal source spectrum, so that nothing comes before the P wave.
    source = level * (2j * np.pi * hz) ** 2 / (1 + 1j * hz / corner_hz) ** 2
    damping = np.exp(-np.pi * hz * (_KAPPA_S + distance_m / (_Q * _VS_M_S)))
    return (
        np.fft.irfft(noise / np.sqrt(np.mean(np.abs(noise) ** 2)) * source * damping, times_s.size)
        / ARCHIVE_DT_S
    )


def _digital(
    rng: np.random.Generator,
    code: str,
    distance_km: float,
    azimuth_deg: float,
    length_s: float = 60.0,
    aftershock_s: float | None = None,
) -> list[Accelerogram]:
    offset_m = 1e3 * distance_km * np.exp(1j * np.radians(azimuth_deg))
    site = Site("XX", code, "Synthetic", place_at(_EPICENTRE, offset_m.real, offset_m.imag))
    times_s = np.arange(0, length_s, ARCHIVE_DT_S) - _PRE_EVENT_S
    slant_m = float(np.hypot(1e3 * distance_km, 9e3))
    start, records = _EVENT.time and _EVENT.time - timedelta(seconds=_PRE_EVENT_S), []
    for channel, axis in _AXES.items():
        samples = _shaking(rng, times_s, 5.8, slant_m, axis is UP)
        if aftershock_s:
            samples += _shaking(rng, times_s - aftershock_s, 5.0, slant_m, axis is UP)
        samples += (
            0.02 + 3e-4 * rng.normal(size=times_s.size) + 3e-6 * np.cumsum(rng.normal(size=times_s.size))
        )
        header = Header(site, channel, "", axis, start, _EVENT, Instrument("Synthetic accelerometer"))
        records.append(Accelerogram(header, samples, ARCHIVE_DT_S))
    return records


def _on_film(rng: np.random.Generator, record: Accelerogram, trigger_s: float) -> Accelerogram:
    """Through the pendulum, triggered late, and with the wander of the film."""
    samples = record.acceleration_m_s2
    correction = instrument_correction(
        np.asarray(np.fft.rfftfreq(samples.size, record.dt_s), np.float64), _FILM
    )
    whole = np.fft.irfft(np.fft.rfft(samples) / correction, samples.size)
    trace = whole[round(trigger_s / record.dt_s) :][:6000]
    trace += 3e-3 * rng.normal(size=trace.size) + 3e-4 * np.cumsum(rng.normal(size=trace.size))
    return Accelerogram(replace(record.header, start=None, instrument=_FILM), trace, record.dt_s)


def synthetic_records() -> list[Accelerogram]:
    """Each station shows something that an archive has to deal with."""
    rng = np.random.default_rng(2010)
    spiky = _digital(rng, "SPIKE", 45, 200)
    spiky[0].acceleration_m_s2[[1500, 8200]] += (0.8, -0.6)
    clipped = _digital(rng, "CLIP", 7, 300)[0]
    limit_m_s2, step_m_s2 = 0.5 * np.abs(clipped.acceleration_m_s2).max(), 4 * G_M_S2 / 2**12
    coarse = _digital(rng, "LOW", 120, 70, length_s=80)[0]
    return [
        *_digital(rng, "CLEAN", 18, 40),
        *(_on_film(rng, record, _PRE_EVENT_S + 4.6) for record in _digital(rng, "FILM", 12, 130)),
        *spiky,
        *_digital(rng, "TWO", 28, 255, length_s=110, aftershock_s=60),
        replace(clipped, acceleration_m_s2=clipped.acceleration_m_s2.clip(-limit_m_s2, limit_m_s2)),
        replace(coarse, acceleration_m_s2=step_m_s2 * np.rint(coarse.acceleration_m_s2 / step_m_s2)),
    ]


def write(folder: Path) -> list[Path]:
    data, real = folder / "data", Path(str(files("obspy"))) / "io/nied/tests/data/test.knet"
    if not real.is_file():
        raise InputError("this ObsPy comes without its K-NET record", "Install ObsPy with pip", file=real)
    with replacing(data / "AKT0139608110312.EW") as copy:
        shutil.copyfile(real, copy)
    for record in synthetic_records():
        dyna.write_unprocessed(
            data / f"synthetic.{record.header.id}", record, dyna.Notes("1.2", "SYNTHETIC", "")
        )
    return [create_study("motion", folder, [data])[0].folder]
