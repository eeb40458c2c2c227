"""A catalogue of 10 and of 100 synthetic regional events, from an SDS archive to the table, on one worker."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

from asperity.examples.regional import write_data
from benchmarks.measure import Figure, Measurement
from tests.batch import cases

_COUNTS = (1, 10, 100)


def _run(folder: Path, count: int) -> tuple[float, float]:
    """CPU seconds, and the peak memory in GB of the command and its worker together."""
    catalogue, out = cases.write_catalogue(folder / "events.csv", range(count)), folder / "batch"
    shutil.rmtree(out, ignore_errors=True)
    command = [Path(sys.executable).with_name("asperity"), "batch", folder / "template", "--workers", "1"]
    command += ["--catalogue", catalogue, "--archive", folder / "sds", "--out", out]
    before, peak_bytes = os.times(), 0
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as running:
        while running.poll() is None:
            with suppress(psutil.Error):
                processes = [parent := psutil.Process(running.pid), *parent.children()]
                peak_bytes = max(peak_bytes, sum(process.memory_info().rss for process in processes))
            time.sleep(0.05)
    rows = json.loads((out / "results" / "table.json").read_bytes())["studies"]
    moments = [row["figures"]["m0_nm"] / cases.factor_of(index) for index, row in enumerate(rows)]
    assert running.returncode == 0 and len(rows) == count and max(moments) / min(moments) < 1.001
    return sum(os.times()[2:4]) - sum(before[2:4]), peak_bytes / 1e9


def measure() -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        data = write_data(folder / "data")
        cases.write_archive(data, folder / "sds", max(_COUNTS))
        cases.write_template(data, folder / "template")
        _run(folder, 1)  # Compiles whatever kernels are not cached.
        (one_s, _), (ten_s, ten_gb), (hundred_s, hundred_gb) = (_run(folder, count) for count in _COUNTS)
    yield Figure(
        "batch_10", ten_s, "s", f"of CPU; {(ten_s - one_s) / 9:.2f} s for each event after the first"
    )
    yield Figure(
        "batch_100", hundred_s, "s", f"of CPU; {(hundred_s - one_s) / 99:.2f} s for each after the first"
    )
    yield Figure("batch_10_memory", ten_gb, "GB", "the command and its worker")
    yield Figure("batch_100_memory", hundred_gb, "GB", f"{hundred_gb / ten_gb:.2f} times that of 10 events")
