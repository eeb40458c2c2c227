"""The slip solver beside scipy's nnls, and its memory for a large fault. The records are synthetic."""

import time
from collections.abc import Iterator

from scipy.optimize import nnls

from asperity.engine.inversion.slip.solve import invert_slip
from benchmarks.measure import Comparison, Figure, Measurement, best_time_s, peak_memory_gb
from tests.slip_cases import TRUE_SPEED_M_S, explicit_system, synthetic_problem

SMOOTHING = 0.5
LIKE_MOM3 = {"channels": 24, "sources": 6, "spacing_s": 0.5, "half_duration_s": 0.5, "noise": 0.6}


def solve_20_000_unknowns() -> None:
    invert_slip(synthetic_problem(50, 25, 8, **LIKE_MOM3)[0], TRUE_SPEED_M_S, SMOOTHING)


def measure() -> Iterator[Measurement]:
    problem, _ = synthetic_problem(16, 12, 8, **LIKE_MOM3)
    system = explicit_system(problem, TRUE_SPEED_M_S, SMOOTHING)
    start_s = time.perf_counter()
    least = nnls(*system)[1] ** 2
    peer_s = time.perf_counter() - start_s
    difference = abs(invert_slip(problem, TRUE_SPEED_M_S, SMOOTHING).objective / least - 1)
    if difference > 1e-6:
        raise AssertionError(f"The objectives differ by {difference:.1e}.")
    ours_s = best_time_s(lambda: invert_slip(problem, TRUE_SPEED_M_S, SMOOTHING), 3)
    note = (
        f"{problem.unknown_count:,} unknowns, objectives within {difference:.0e}; only ours includes building"
    )
    yield Comparison("slip_solver", "scipy.optimize.nnls", peer_s, ours_s, note)

    start_s = time.perf_counter()
    memory_gb = peak_memory_gb(solve_20_000_unknowns)
    note = f"peak for 20,000 unknowns, set up and solved in {time.perf_counter() - start_s:.0f} s"
    yield Figure("slip_memory", memory_gb, "GB", note)
