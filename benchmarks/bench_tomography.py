"""Ray tracing beside fteikpy, the time for MERAMEX, and how time and memory grow with the picks."""

import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from asperity.engine.tomography.grid import Field, Grid
from asperity.engine.tomography.profile import Profile
from asperity.engine.tomography.rays import Tracer
from asperity.formats.picks import lotos
from asperity.workflow.creation import create_study
from benchmarks.measure import Comparison, Figure, Measurement, best_time_s, peak_memory_gb, shared

_SPACING_KM, _GRADIENT_PER_S, _SURFACE_KM_S = 2.0, 0.05, 5.0


def _rays() -> Comparison:
    """Both are given v = 5 + 0.05 z on one 2 km grid, so our bending starts from straight lines."""
    from fteikpy import Eikonal3D

    station_km = np.array([100.0, 100.0, 0.0])
    events_km = np.random.default_rng(0).uniform([1, 1, 1], [199, 199, 59], (500, 3))
    across_km, depth_km = np.arange(0, 201, _SPACING_KM), np.arange(0, 61, _SPACING_KM)
    speed_km_s = _SURFACE_KM_S + _GRADIENT_PER_S * depth_km
    cells = np.tile(((speed_km_s[1:] + speed_km_s[:-1]) / 2)[:, None, None], (1, 100, 100))
    change = np.tile(np.log(speed_km_s / _SURFACE_KM_S, dtype=np.float32), (2, 101, 101, 1))
    field = Field(Grid(1e3 * across_km, 1e3 * across_km, 1e3 * depth_km), change)
    uniform = Profile(np.zeros(1), 1e3 * _SURFACE_KM_S * np.array([[1.0], [0.6]]))

    def ours() -> np.ndarray:
        tracer = Tracer(uniform, field, step_m=1e3 * _SPACING_KM, curvature_per_m=0)
        return tracer.trace(1e3 * events_km, np.tile(1e3 * station_km, (500, 1)), np.zeros(500, int)).time_s

    def theirs() -> np.ndarray:
        times = Eikonal3D(cells, (_SPACING_KM,) * 3).solve(station_km[[2, 0, 1]], return_gradient=True)
        times.raytrace(events_km[:, [2, 0, 1]])
        return np.asarray(times(events_km[:, [2, 0, 1]]))

    product = 2 * _SURFACE_KM_S * (_SURFACE_KM_S + _GRADIENT_PER_S * events_km[:, 2])
    exact_s = (
        np.arccosh(1 + _GRADIENT_PER_S**2 * ((events_km - station_km) ** 2).sum(1) / product)
        / _GRADIENT_PER_S
    )
    our_ms, their_ms = (1e3 * np.sqrt(np.mean((times() - exact_s) ** 2)) for times in (ours, theirs))
    assert our_ms < 5 and their_ms < 200, (our_ms, their_ms)
    note = f"RMS error {our_ms:.1f} ms, the peer's {their_ms:.0f} ms"
    return Comparison("rays", "fteikpy", best_time_s(theirs, 3), best_time_s(ours), note)


def _run(inputs: list[Path], folder: Path) -> None:
    """Leaves its CPU time in the folder, since it runs in a process of its own."""
    create_study("tomography", folder, inputs)[0].run()
    (folder / "cpu_s").write_text(str(time.process_time()))


def _tenfold(rays: Path, path: Path) -> Path:
    """Every event ten times over, with fresh noise of 0.1 s."""
    random = np.random.default_rng(0)
    copies = (
        replace(
            event, picks=[pick._replace(time_s=pick.time_s + random.normal(0, 0.1)) for pick in event.picks]
        )
        for event in 10 * lotos.read_rays(rays)
    )
    return lotos.write_rays(path, copies)


def measure() -> Iterator[Measurement]:
    yield _rays()
    data = shared("tomography/meramex")
    fixed = [data / "stat_ft.dat", data / "ref_start.dat"]
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)

        def cpu_s_and_gb(rays: Path, label: str) -> tuple[float, float]:
            memory_gb = peak_memory_gb(partial(_run, [rays, *fixed], scratch / label))
            return float((scratch / label / "cpu_s").read_text()), memory_gb

        few = lotos.write_rays(scratch / "few.dat", lotos.read_rays(data / "rays.dat")[:10])
        cpu_s_and_gb(few, "compile")
        once_s, once_gb = cpu_s_and_gb(data / "rays.dat", "once")
        yield Figure("meramex", once_s, "CPU s", f"from start-up to results, in {once_gb:.1f} GB")
        tenfold_s, tenfold_gb = cpu_s_and_gb(_tenfold(data / "rays.dat", scratch / "tenfold.dat"), "tenfold")
        yield Figure("tomography_tenfold_time", tenfold_s / once_s, "times", "CPU time for 135,070 picks")
        yield Figure("tomography_tenfold_memory", tenfold_gb, "GB")
