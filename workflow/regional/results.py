"""What a regional study writes into results/."""

from pathlib import Path
from typing import Any

from asperity.engine.earth.geodesy import place_at
from asperity.engine.inversion.point.resampling import CONFIDENCE
from asperity.workflow.records.event import event
from asperity.workflow.regional.inversion import inversion, trust
from asperity.workflow.regional.plan import plan
from asperity.workflow.regional.polarities import first_motions
from asperity.workflow.regional.settings import RegionalSettings
from asperity.workflow.regional.slip import SLIP, summarise_with_slip, wants_slip
from asperity.workflow.slip.results import write_slip_tables
from asperity.workflow.snapshot import Snapshot
from asperity.workflow.sources.outputs import summarise_solution, write_solution


def summarise(snapshot: Snapshot[RegionalSettings]) -> dict[str, Any]:
    origin, found, trusted = snapshot.result(event).origin, snapshot.result(inversion), snapshot.result(trust)
    solution, band, read = found.solution, snapshot.result(plan).band, snapshot.result(first_motions).read
    centroid, windows = place_at(origin, solution.north_m, solution.east_m), solution.fit.windows
    summary = summarise_solution(solution) | {
        "origin_time": origin.time,
        "latitude": centroid.latitude_deg,
        "longitude": centroid.longitude_deg,
        "band_hz": [band.low_hz, band.high_hz],
        "grade": trusted.quality.grade,
        "grade_reasons": trusted.quality.reasons,
        "polarities_read": len(read),
        "polarities_disagreeing": int(read.misfit_counts(solution.subevents[0].tensor.ned_nm)),
        "station_shifts_s": {
            channel.station: delay * windows.dt_s
            for channel, delay in zip(windows.channels, found.delays.tolist(), strict=True)
            if delay
        },
    }
    if (spread := trusted.resampling) is not None:
        summary["jackknife"] = spread.jackknife_ranges
        summary["bootstrap"] = {"confidence": CONFIDENCE, **spread.bootstrap_intervals}
    return summarise_with_slip(snapshot, summary) if wants_slip(snapshot.settings) else summary


def write_results(snapshot: Snapshot[RegionalSettings], folder: Path) -> None:
    write_solution(snapshot.result(inversion).solution, folder)
    if wants_slip(snapshot.settings):
        write_slip_tables(SLIP, snapshot, folder)
