"""Response spectra against esi-core, RotD50 against pyrotd, and the memory of a large archive."""

import os
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.motion.oscillators import response_spectrum, rotated_spectrum
from asperity.examples.motion import synthetic_records
from asperity.formats.accelerograms import dyna
from asperity.formats.accelerograms.readers import read_accelerograms
from asperity.tui import cli
from benchmarks.measure import Comparison, Figure, Measurement, best_time_s, peak_memory_gb, shared

DT_S, SAMPLES, DAMPING = 0.005, 12_000, 0.05
PERIODS_S = np.geomspace(0.01, 10, 100)


def _esi_core(acceleration: Floats) -> Floats:
    """Its oscillator does no resampling, so short periods get the same steps of at most T/10 as ours."""
    from esi_core.gmprocess.metrics.oscillators import calculate_spectrals

    refined, peaks = {1: acceleration}, []
    for period_s in PERIODS_S:
        count = int(np.ceil(10 * DT_S / period_s - 1e-6))
        if count not in refined:
            refined[count] = np.interp(
                np.arange((SAMPLES - 1) * count + 1) / count, np.arange(SAMPLES), acceleration
            )
        ground, dt_s = refined[count], DT_S / count
        peaks.append(
            np.abs(calculate_spectrals(ground, ground.size, dt_s, 1 / dt_s, period_s, DAMPING)[0]).max()
        )
    return np.array(peaks)


def _pyrotd(horizontals: Floats) -> Floats:
    with warnings.catch_warnings(action="ignore"):
        import pyrotd

    pyrotd.processes = 1
    return pyrotd.calc_rotated_spec_accels(DT_S, *horizontals, 1 / PERIODS_S, DAMPING, [50]).spec_accel


def _spectra() -> Iterator[Measurement]:
    files = sorted(shared("motion/peer").glob("*.AT2"))
    pair = np.array([read_accelerograms(file)[0].acceleration_m_s2[:SAMPLES] for file in files])
    ours, theirs = partial(response_spectrum, pair[0], DT_S, PERIODS_S, DAMPING), partial(_esi_core, pair[0])
    difference = np.abs(ours().sa_m_s2 / theirs() - 1).max()
    assert difference < 1e-6, difference
    note = f"60 s, 100 periods; differ by {difference:.0e}"
    yield Comparison("spectrum", "esi-core", best_time_s(theirs, 9), best_time_s(ours, 30), note)

    ours, theirs = partial(rotated_spectrum, pair, DT_S, PERIODS_S, DAMPING), partial(_pyrotd, pair)
    # pyrotd works by Fourier transform: it interpolates otherwise, and its long periods wrap round.
    difference = np.abs(ours().rotd50_m_s2 / theirs() - 1)[PERIODS_S <= 2].max()
    assert difference < 0.025, difference
    note = f"60 s, 100 periods; differ by {difference:.1%} up to 2 s"
    yield Comparison("rotd50", "pyrotd", best_time_s(theirs, 5), best_time_s(ours, 30), note)


def write_archive(folder: Path, count: int) -> None:
    """Synthetic 15 s records, three to a station, each in its own file."""
    components = [
        replace(one, acceleration_m_s2=one.acceleration_m_s2[2400:5400]) for one in synthetic_records()[:3]
    ]
    texts = [
        dyna.write_unprocessed(folder / "one", one, dyna.Notes("1.2", "", "")).read_text()
        for one in components
    ]
    (folder / "one.X.ACC.ASC").unlink()
    for index in range(count):
        (folder / f"{index:05d}.ASC").write_text(texts[index % 3].replace("CLEAN", f"S{index // 3}"))


def _command(*arguments: object) -> None:
    with Path(os.devnull).open("w") as nowhere, redirect_stdout(nowhere), redirect_stderr(nowhere):
        try:
            cli.main(list(map(str, arguments)))
        except SystemExit as stop:
            assert not stop.code, stop.code


def _memory() -> Iterator[Measurement]:
    for count in (1_000, 10_000):
        with tempfile.TemporaryDirectory() as scratch:
            data, study = Path(scratch, "data"), Path(scratch, "study")
            write_archive(data, count)
            _command("new", "motion", study, data)
            used_gb = peak_memory_gb(partial(_command, "run", study, "--json"))
            assert len((study / "results/flatfile.csv").read_text().splitlines()) == count + 1
        yield Figure(f"motion_memory_{count}", 1e3 * used_gb, "MB", f"asperity run --json, {count:,} records")


def measure() -> Iterator[Measurement]:
    yield from _spectra()
    yield from _memory()
