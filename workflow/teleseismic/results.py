"""The summary and tables of a teleseismic study, whichever its method."""

from pathlib import Path
from typing import Any

import numpy as np

from asperity.engine.inversion.point.solution import PointSolution, Subevent
from asperity.engine.inversion.slip.solve import SlipSolution
from asperity.engine.inversion.windows import WaveformFit
from asperity.engine.source.pulses import Pulse
from asperity.formats.kikuchi.records import G_PER_SPREADING_M
from asperity.formats.tables import KeyedRows, write_keyed_tables, write_table
from asperity.workflow.slip.results import summarise_slip, write_slip_tables
from asperity.workflow.snapshot import Snapshot
from asperity.workflow.sources.outputs import summarise_channels, summarise_solution, write_solution
from asperity.workflow.teleseismic.gather import gather
from asperity.workflow.teleseismic.methods import SLIP, retuning, subevents
from asperity.workflow.teleseismic.observations import observations
from asperity.workflow.teleseismic.settings import TeleseismicSettings

Current = Snapshot[TeleseismicSettings]


def centroid_of(slip: SlipSolution) -> PointSolution:
    """A slip model as one point source."""
    model = slip.model
    duration_s = max(model.end_s - model.time_windows.start_s, slip.fit.windows.dt_s)
    pulse, time_s = Pulse("triangle", duration_s, duration_s / 2), model.centroid_time_s
    element = int(model.fault.points.distance_from_m(model.centroid_ned_m).argmin())
    north_m, east_m, depth_m = model.centroid_ned_m.tolist()
    centroid = Subevent(
        element, north_m, east_m, depth_m, time_s, model.tensor, pulse, slip.fit.variance_reduction
    )
    return PointSolution((centroid,), slip.fit, model.fault.points, np.array([time_s]), ())


def point_solution(snapshot: Current) -> PointSolution:
    if slip := snapshot.optional(SLIP.solution):
        return centroid_of(slip)
    return (snapshot.optional(retuning) or snapshot.result(subevents)).solution


def current_fit(snapshot: Current) -> WaveformFit | None:
    if slip := snapshot.optional(SLIP.solution):
        return slip.fit
    found = snapshot.optional(retuning) or snapshot.optional(subevents)
    return found.solution.fit if found else None


def _record_rows(snapshot: Current, fit: WaveformFit) -> KeyedRows:
    cut, shifts_s = snapshot.result(gather), snapshot.result(observations).shifts_s
    return [
        row
        | {
            "phase": ray.phase,
            "distance_deg": ray.distance_deg,
            "back_azimuth_deg": ray.back_azimuth_deg,
            "slowness_s_km": ray.slowness_s_m * 1e3,
            "g_factor": ray.spreading_per_m * G_PER_SPREADING_M,
            "arrival_s": None if np.isnan(cut.arrivals_s[i]) else cut.arrivals_s[i],
            "shift_s": shifts_s[i],
            "signal_to_noise": None if np.isnan(cut.signal_to_noise[i]) else cut.signal_to_noise[i],
        }
        for i, (row, ray) in enumerate(zip(summarise_channels(fit), cut.medium.rays, strict=True))
    ]


def summarise(snapshot: Current) -> dict[str, Any]:
    solution = point_solution(snapshot)
    windows = solution.fit.windows
    summary = summarise_slip(SLIP, snapshot) if snapshot.has(SLIP.solution) else summarise_solution(solution)
    return summary | {
        "method": snapshot.settings.inversion.method,
        "misfit": 1 - solution.fit.variance_reduction,
        "gap_deg": windows.gap_deg,
        "channels": _record_rows(snapshot, solution.fit),
    }


def write_results(snapshot: Current, folder: Path) -> None:
    solution = point_solution(snapshot)
    if snapshot.has(SLIP.solution):
        write_slip_tables(SLIP, snapshot, folder)
    else:
        write_solution(solution, folder)
    write_keyed_tables(folder, {"records": _record_rows(snapshot, solution.fit)})
    if retuned := snapshot.optional(retuning):
        pulses = zip(retuned.episodes, retuned.moments_nm, strict=True)
        write_table(
            folder / "pulses.csv",
            ("group", "onset_s", "duration_s", "m0_nm"),
            ((one.group, one.onset_s, one.pulse.duration_s, moment_nm) for one, moment_nm in pulses),
        )
