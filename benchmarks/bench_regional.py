"""Byron from raw files to result, beside a plain script; and how soon the answer follows a change."""

import itertools
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from asperity.engine.source.tensor import MomentTensor
from asperity.workflow.creation import create_study
from asperity.workflow.regional.inversion import inversion
from benchmarks.measure import Comparison, Figure, Measurement, best_time_s, shared

COMMAND = Path(sys.executable).with_name("asperity")
PEER = Path(__file__).with_name("plain_regional.py")


def output_of(*command: object) -> str:
    return subprocess.run(list(map(str, command)), check=True, capture_output=True, text=True).stdout


def measure() -> Iterator[Measurement]:
    case = shared("regional/byron-2019")
    inputs = [case / name for name in ("waveforms", "stations", "event.xml", "crustal.dat")]
    tensors = {}
    with tempfile.TemporaryDirectory() as scratch:
        folders = [tempfile.mkdtemp(dir=scratch) for _ in range(4)]
        unmade, unrun = iter(folders), iter(folders)

        def new() -> None:
            output_of(COMMAND, "new", "regional", next(unmade), *inputs)

        def ours() -> None:
            tensors["ours"] = json.loads(output_of(COMMAND, "run", next(unrun), "--json"))["tensor_ned_nm"]

        def theirs() -> None:
            tensors["theirs"] = json.loads(
                output_of(sys.executable, PEER, case, tempfile.mkdtemp(dir=scratch))
            )

        new_s, ours_s, peer_s = best_time_s(new, 4), best_time_s(ours, 4), best_time_s(theirs, 3)
        one, other = (MomentTensor(np.array(components)) for components in tensors.values())
        if abs(one.mw - other.mw) > 0.1 or one.kagan_angle_deg(other) > 20:
            raise RuntimeError(
                f"The answers differ: {one.mw:.2f} {one.planes[0]}, {other.mw:.2f} {other.planes[0]}."
            )
        note = f"`run` with an empty cache, all cores each. Mw {one.mw:.2f} and {other.mw:.2f}."
        yield Comparison("regional_end_to_end", "ObsPy + pygrt-kit + NumPy", peer_s, ours_s, note)
        yield Comparison("regional_with_new", "the same", peer_s, new_s + ours_s, "Counting `new` as well.")

        study = create_study("regional", Path(scratch, "open"), inputs)[0]
        study.run()
        changes = {
            "drop_a_station": ({"records.exclude": [code]} for code in ("CMB", "SAO", "CVS", "SCZ", "RUSS")),
            "change_the_band": ({"band.high_hz": 0.045 + 0.002 * step} for step in itertools.count()),
        }
        for name, fresh in changes.items():
            times_s = []
            for change in itertools.islice(fresh, 5):
                start = time.perf_counter()
                study.change(change)
                study.run(proceed=lambda snapshot: not snapshot.has(inversion))
                times_s.append(time.perf_counter() - start)
            yield Figure(name, float(np.median(times_s)), "s", "From saving the change to the new tensor.")
