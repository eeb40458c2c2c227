"""The summary keys and plain tables of any slip inversion."""

from pathlib import Path
from typing import Any

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.earth.geodesy import Origin, place_at
from asperity.engine.inversion.slip.asperities import find_asperities
from asperity.engine.inversion.slip.checks import Comparison
from asperity.engine.inversion.slip.model import SlipModel
from asperity.engine.inversion.slip.solve import SmoothingCurve, VelocityScan
from asperity.formats.tables import KeyedRows, write_keyed_tables
from asperity.workflow.slip.stages import SlipStages
from asperity.workflow.snapshot import Snapshot
from asperity.workflow.sources.outputs import summarise_channels, summarise_tensor, write_fit


def _location(model: SlipModel, origin: Origin | None, along_m: float, down_dip_m: float) -> dict[str, Any]:
    north_m, east_m, depth_m = model.fault.position_ned_m(along_m, down_dip_m).tolist()
    place = origin and place_at(origin, north_m, east_m)
    return {
        "along_km": along_m / 1e3,
        "down_dip_km": down_dip_m / 1e3,
        "north_km": north_m / 1e3,
        "east_km": east_m / 1e3,
        "depth_km": depth_m / 1e3,
        "latitude": place and place.latitude_deg,
        "longitude": place and place.longitude_deg,
    }


def _asperity_rows(model: SlipModel, origin: Origin | None) -> KeyedRows:
    return [
        {
            "name": asperity.name,
            **_location(model, origin, asperity.along_m, asperity.down_dip_m),
            "time_s": asperity.time_s,
            "peak_slip_m": asperity.peak_slip_m,
            "mean_slip_m": asperity.mean_slip_m,
            "area_km2": asperity.area_m2 / 1e6,
            "m0_nm": asperity.m0_nm,
            "moment_share": asperity.moment_share,
        }
        for asperity in find_asperities(model)
    ]


def _element_rows(model: SlipModel, origin: Origin | None) -> KeyedRows:
    columns: dict[str, Floats] = {
        "slip_m": model.slip_m,
        "rake": model.element_rakes_deg,
        "m0_nm": model.element_moments_nm,
        "rigidity_pa": model.rigidity_pa,
        "front_time_s": model.front_times_s,
    }
    columns |= {f"window_{number}_slip_m": slip_m for number, slip_m in enumerate(model.pulse_slips_m, 1)}
    return [
        _location(model, origin, *offset_m) | {name: values[element] for name, values in columns.items()}
        for element, offset_m in enumerate(model.fault.offsets_m.tolist())
    ]


def _scan_rows(scan: VelocityScan | None) -> KeyedRows:
    return [
        {
            "rupture_velocity_km_s": trial.model.rupture_velocity_m_s / 1e3,
            "variance_reduction": 1 - trial.misfit,
            "m0_nm": trial.model.m0_nm,
            "peak_slip_m": trial.model.peak_slip_m,
        }
        for trial in (scan.trials if scan else ())
    ]


def _smoothing_rows(curve: SmoothingCurve | None) -> KeyedRows:
    return [
        {
            "smoothing": trial.smoothing,
            "abic": abic,
            "variance_reduction": 1 - trial.misfit,
            "roughness": trial.roughness,
            "m0_nm": trial.model.m0_nm,
            "peak_slip_m": trial.model.peak_slip_m,
        }
        for trial, abic in (zip(curve.trials, curve.abic, strict=True) if curve else ())
    ]


def _check_rows(comparisons: list[Comparison]) -> KeyedRows:
    return [
        {
            "check": comparison.label,
            "slip_correlation": comparison.correlation,
            "slip_difference": comparison.difference,
            "moment_ratio": comparison.moment_ratio,
            "centroid_shift_km": comparison.centroid_shift_m / 1e3,
            "peak_slip_m": comparison.model.peak_slip_m,
            "variance_reduction": comparison.variance_reduction,
        }
        for comparison in comparisons
    ]


def summarise_slip(stages: SlipStages, snapshot: Snapshot[Any]) -> dict[str, Any]:
    """The keys of any slip inversion, and those of a point source for its summed tensor and centroid."""
    solution, origin = snapshot.result(stages.solution), snapshot.result(stages.setup).origin
    model, fault = solution.model, solution.model.fault
    centroid = _location(model, origin, *model.centroid_offset_m) | {"time_s": model.centroid_time_s}
    point_source = {
        **summarise_tensor(model.tensor),
        "depth_km": centroid["depth_km"],
        "time_shift_s": model.centroid_time_s,
        "variance_reduction": solution.fit.variance_reduction,
        "stations_used": len(solution.fit.windows.stations_used),
        "north_km": centroid["north_km"],
        "east_km": centroid["east_km"],
    }
    return point_source | {
        "peak_slip_m": model.peak_slip_m,
        "rupture_velocity_km_s": model.rupture_velocity_m_s / 1e3,
        "smoothing": solution.smoothing,
        "duration_s": model.end_s - model.time_windows.start_s,
        "fault": {
            "strike": fault.plane.strike_deg,
            "dip": fault.plane.dip_deg,
            "rake": model.mean_plane.rake_deg,
            "length_km": fault.length_m / 1e3,
            "width_km": fault.width_m / 1e3,
            "top_depth_km": fault.top_depth_m / 1e3,
        },
        "centroid": centroid,
        "peak": _location(model, origin, *fault.offsets_m[np.argmax(model.slip_m)]),
        "asperities": _asperity_rows(model, origin),
        "velocity_scan": _scan_rows(snapshot.optional(stages.scan)),
        "slip_checks": _check_rows(stages.comparisons(snapshot)),
        "subevents": [point_source],
        "channels": summarise_channels(solution.fit),
    }


def write_slip_tables(stages: SlipStages, snapshot: Snapshot[Any], folder: Path) -> list[Path]:
    solution, origin = snapshot.result(stages.solution), snapshot.result(stages.setup).origin
    model, fit = solution.model, solution.fit
    write_fit(fit, folder)
    tables: dict[str, KeyedRows] = {
        "slip": _element_rows(model, origin),
        "asperities": _asperity_rows(model, origin),
        "moment_rate": [
            {"time_s": t, "moment_rate_nm_s": r} for t, r in zip(*model.moment_rate, strict=True)
        ],
        "channel_fits": summarise_channels(fit),
        "velocity_scan": _scan_rows(snapshot.optional(stages.scan)),
        "smoothing": _smoothing_rows(solution.curve),
        "slip_checks": _check_rows(stages.comparisons(snapshot)),
    }
    return [folder / "waveforms.csv", *write_keyed_tables(folder, tables)]
