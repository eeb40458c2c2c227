"""Nozu's 3,840 unknowns beside an explicit matrix with scipy's nnls. The records are the synthetic demo's."""

import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from scipy.optimize import nnls

from asperity.engine.inversion.slip.model import TimeWindows
from asperity.engine.inversion.slip.problem import SlipProblem, pose_problem
from asperity.engine.inversion.slip.solve import invert_slip, scan_velocities
from asperity.examples import egf
from asperity.workflow.egf.inversion import Prepared, prepared
from asperity.workflow.study import Study
from benchmarks.measure import Comparison, Figure, Measurement, best_time_s, peak_memory_gb
from tests.slip_cases import explicit_system

SMOOTHING = 1.0
SPEED_M_S = egf.RUPTURE_VELOCITY_M_S
SCANNED_M_S = [2400.0 + 100 * step for step in range(11)]


def build(ready: Prepared, speeds_m_s: list[float]) -> SlipProblem:
    """From the band-passed records, with nothing kept from an earlier call."""
    stations = (
        replace(station, records={event: replace(motion) for event, motion in station.records.items()})
        for station in ready.greens.stations
    )
    greens = replace(ready.greens, stations=tuple(stations))
    return pose_problem(
        greens, ready.windows, egf.FAULT, TimeWindows(12, 0.25), velocities_m_s=speeds_m_s, rigidity_pa=3e10
    )


def solve_cold(ready: Prepared, speed_m_s: float) -> float:
    return invert_slip(build(ready, [speed_m_s]), speed_m_s, SMOOTHING).objective


def run_study(folder: Path) -> None:
    Study(folder).run()


def measure() -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as scratch:
        (folder,) = egf.write(Path(scratch))
        memory_gb = peak_memory_gb(partial(run_study, folder))
        ready = Study(folder).run().result(prepared)

    start_s = time.perf_counter()
    problem = build(ready, [SPEED_M_S])
    least = nnls(*explicit_system(problem, SPEED_M_S, SMOOTHING))[1] ** 2
    peer_s = time.perf_counter() - start_s
    if (difference := abs(solve_cold(ready, SPEED_M_S) / least - 1)) > 1e-6:
        raise AssertionError(f"The objectives differ by {difference:.1e}.")
    ours_s = best_time_s(lambda: solve_cold(ready, SPEED_M_S), 3)
    note = f"building and solving for {problem.unknown_count:,} unknowns, objectives within {difference:.0e}"
    yield Comparison("egf_inversion", "explicit matrix and scipy.optimize.nnls", peer_s, ours_s, note)
    yield Figure("egf_memory", memory_gb, "GB", "peak of the whole demo study, velocity scan included")

    cold_s = best_time_s(lambda: [solve_cold(ready, speed_m_s) for speed_m_s in SCANNED_M_S], 1)
    scan_s = best_time_s(lambda: scan_velocities(build(ready, SCANNED_M_S), SCANNED_M_S, SMOOTHING), 1)
    note = f"the scan costs as much as {len(SCANNED_M_S) * scan_s / cold_s:.1f} of them"
    yield Comparison("egf_velocity_scan", f"{len(SCANNED_M_S)} cold solves", cold_s, scan_s, note)
