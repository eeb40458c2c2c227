"""The station check on a synthetic day of three 100 Hz channels."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from asperity.workflow.check.survey import Survey
from benchmarks.measure import Figure, Measurement, best_time_s, peak_memory_gb
from tests.records import cases

_DAY_SAMPLES = 8_640_000


def _write_day(folder: Path) -> None:
    for seed, letter in enumerate(cases.AXES):
        samples = cases.noise(_DAY_SAMPLES, seed, 2000.0).astype(np.int32)
        samples[5_000_000] += 1_000_000 * (letter == "N")
        cases.write_trace(folder / f"{letter}.mseed", f"XX.DAY..HH{letter}", samples, dt_s=0.01)
    channels = [
        cases.obspy_channel(f"HH{letter}", cases.place(0, 0), *axis) for letter, axis in cases.AXES.items()
    ]
    cases.obspy_inventory({"DAY": channels}).write(str(folder / "station.xml"), format="STATIONXML")


def _check(folder: Path) -> None:
    channels = Survey([folder]).report().channels
    spiky = [channel.id for channel in channels if any("spike" in text for text in channel.problems)]
    assert spiky == ["XX.DAY..HHN"] and all(channel.noise for channel in channels)


def measure() -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as name:
        _write_day(Path(name))
        work = partial(_check, Path(name))
        yield Figure(
            "check_day", best_time_s(work, 2), "s", "three 100 Hz channels from miniSEED, with noise"
        )
        yield Figure("check_day_memory", peak_memory_gb(work), "GB")
