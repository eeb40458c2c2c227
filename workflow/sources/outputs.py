"""A point-source solution as summary.json keys and plain tables."""

from pathlib import Path
from typing import Any

from asperity.engine.inversion.point.solution import PointSolution
from asperity.engine.inversion.windows import WaveformFit
from asperity.engine.source.tensor import NED_NAMES, MomentTensor
from asperity.formats.tables import write_table


def summarise_tensor(tensor: MomentTensor) -> dict[str, Any]:
    return {
        "mw": tensor.mw,
        "m0_nm": tensor.m0_nm,
        "tensor_ned_nm": tensor.ned_nm.tolist(),
        "planes": [[plane.strike_deg, plane.dip_deg, plane.rake_deg] for plane in tensor.planes],
        "axes": {name: vars(axis) for name, axis in tensor.axes.items()},
        "dc_percent": tensor.dc_percent,
        "clvd_percent": tensor.clvd_percent,
        "iso_percent": tensor.iso_percent,
    }


def summarise_channels(fit: WaveformFit) -> list[dict[str, Any]]:
    windows = fit.windows
    return [
        {
            "id": channel.id,
            "distance_km": channel.distance_m / 1e3,
            "azimuth_deg": channel.azimuth_deg,
            "weight": float(weight),
            "variance_reduction": float(reduction),
        }
        for channel, weight, reduction in zip(
            windows.channels, windows.weights, fit.channel_variance_reductions, strict=True
        )
    ]


def summarise_solution(solution: PointSolution) -> dict[str, Any]:
    stations_used = len(solution.fit.windows.stations_used)
    return {
        **summarise_tensor(solution.tensor),
        "north_km": solution.north_m / 1e3,
        "east_km": solution.east_m / 1e3,
        "depth_km": solution.depth_m / 1e3,
        "time_shift_s": solution.time_s,
        "variance_reduction": solution.fit.variance_reduction,
        "condition_number": solution.condition_number,
        "stations_used": stations_used,
        "subevents": [
            {
                **summarise_tensor(subevent.tensor),
                "source": subevent.point + 1,
                "north_km": subevent.north_m / 1e3,
                "east_km": subevent.east_m / 1e3,
                "depth_km": subevent.depth_m / 1e3,
                "time_shift_s": subevent.time_s,
                "variance_reduction": subevent.variance_reduction,
                "stations_used": stations_used,
                "picked": subevent.picked,
                "significant": not subevent.doubt,
            }
            for subevent in solution.subevents
        ],
        "channels": summarise_channels(solution.fit),
    }


_TENSOR_HEADER = ("mw", "m0_nm", "strike", "dip", "rake", "dc_percent", *(f"m{ij}_nm" for ij in NED_NAMES))
_PLACE_HEADER = ("source", "north_km", "east_km", "depth_km", "time_s")


def _tensor_cells(tensor: MomentTensor) -> list[float]:
    return [tensor.mw, tensor.m0_nm, *vars(tensor.planes[0]).values(), tensor.dc_percent, *tensor.ned_nm]


def write_fit(fit: WaveformFit, folder: Path) -> None:
    windows = fit.windows
    rows = (
        (channel.id, windows.start_s[row] + sample * windows.dt_s, record, synthetic)
        for row, channel in enumerate(windows.channels)
        for sample, record, synthetic in zip(
            range(windows.lengths[row]),
            windows.samples[row].tolist(),
            fit.synthetics[row].tolist(),
            strict=False,
        )
    )
    unit = windows.unit.replace("/", "_")
    write_table(folder / "waveforms.csv", ("id", "time_s", f"record_{unit}", f"synthetic_{unit}"), rows)


def write_solution(solution: PointSolution, folder: Path) -> None:
    write_fit(solution.fit, folder)
    places_km = solution.points.ned_m / 1e3
    write_table(
        folder / "subevents.csv",
        ("subevent", *_PLACE_HEADER, "cumulative_variance_reduction", *_TENSOR_HEADER),
        (
            (
                *(number, one.point + 1, one.north_m / 1e3, one.east_m / 1e3, one.depth_m / 1e3, one.time_s),
                *(one.variance_reduction, *_tensor_cells(one.tensor)),
            )
            for number, one in enumerate(solution.subevents, start=1)
        ),
    )
    write_table(
        folder / "trial_sources.csv",
        ("subevent", *_PLACE_HEADER, "correlation", *_TENSOR_HEADER),
        (
            (
                *(
                    number,
                    point + 1,
                    *places_km[point],
                    solution.times_s[shift],
                    diagram.correlation[point, shift],
                ),
                *_tensor_cells(MomentTensor(diagram.tensors_nm[point, shift])),
            )
            for number, diagram in enumerate(solution.maps, start=1)
            for point, shift in enumerate(diagram.best_shifts())
        ),
    )
    times_s, rates = solution.moment_rate()
    write_table(
        folder / "moment_rate.csv", ("time_s", "moment_rate_nm_s"), zip(times_s, rates.sum(0), strict=True)
    )
