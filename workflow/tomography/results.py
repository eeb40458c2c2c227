"""What a finished tomography study leaves in results/."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from asperity.engine.earth.geodesy import Origin, signed_deg
from asperity.engine.earth.model import LayeredModel
from asperity.engine.earth.relations import TYPICAL_QP, TYPICAL_QS, density_from_vp_kg_m3
from asperity.engine.tomography.arrivals import Misfit
from asperity.engine.tomography.profile import PHASE_NAMES, P, S
from asperity.engine.tomography.sections import percent, sample
from asperity.engine.tomography.selection import azimuthal_gaps_deg
from asperity.engine.tomography.three_d import Tomogram
from asperity.formats.models.files import write_model
from asperity.formats.netcdf import Quantity, write_volume
from asperity.formats.picks.relocations import Relocation
from asperity.formats.tables import write_table
from asperity.workflow.tomography.catalogue import LeftOut, catalogue
from asperity.workflow.tomography.checks import Score, checkerboard, gap_experiment, odd_even, scores
from asperity.workflow.tomography.scenes import Study
from asperity.workflow.tomography.stages import design, model_1d, model_3d, selection
from asperity.workflow.tomography.views import views

_UNDATED = datetime(1970, 1, 1, tzinfo=UTC)
_LAYERED_DEPTHS_M = 50e3, 250e3  # The least and greatest depth of the half-space.


def history(study: Study) -> list[Misfit]:
    """The start model's misfit, then each 3-D iteration's."""
    return [study.result(model_1d).history[0], *study.result(model_3d).tomogram.history]


def left_out(study: Study) -> LeftOut:
    """Of the stages that have run."""
    results = (study.optional(catalogue), study.optional(selection), study.optional(model_3d))
    return sum((result.left_out for result in results if result), LeftOut())


def _misfit(misfit: Misfit) -> dict[str, Any]:
    return {
        "rms_p_s": misfit.rms_s[P],
        "rms_s_s": misfit.rms_s[S],
        "p_picks": misfit.picks[P],
        "s_picks": misfit.picks[S],
        "median_residual_s": misfit.median_of_all_s,
    }


def _score(score: Score) -> dict[str, Any]:
    return {
        "events": score.events,
        "p_picks": score.picks[P],
        "s_picks": score.picks[S],
        "mislocation_km": score.mislocation_m / 1e3,
        "correlation_p": score.correlation[P],
        "correlation_s": score.correlation[S],
        "amplitude_p": score.amplitude[P],
        "amplitude_s": score.amplitude[S],
    }


def _checks(study: Study) -> Iterator[tuple[str, Any]]:
    scored = study.result(scores)
    depths = {"depths_km": scored.depths_m / 1e3}
    if scored.checkerboard:
        yield "checkerboard", depths | _score(scored.checkerboard)
    if scored.odd_even is not None:
        yield "odd_even", depths | {"correlation_p": scored.odd_even[P], "correlation_s": scored.odd_even[S]}
    if scored.gap_experiment:
        yield (
            "gap_experiment",
            [
                {
                    "max_gap_deg": limit,
                    **depths,
                    **_score(score),
                    "shared_mislocation_km": score.shared_mislocation_m / 1e3,
                }
                for limit, score in scored.gap_experiment.items()
            ],
        )


def summarise(study: Study) -> dict[str, Any]:
    listed, tomogram = study.result(catalogue), study.result(model_3d).tomogram
    final = Misfit.of(study.result(selection).arrivals, tomogram.fit)
    return {
        "events_read": len(listed.events),
        "picks_read": listed.picks_read,
        "events_used": final.events,
        "p_picks_used": final.picks[P],
        "s_picks_used": final.picks[S],
        "left_out": vars(left_out(study)),
        "iterations": [_misfit(each) for each in history(study)],
        "iterations_1d": [_misfit(each) for each in study.result(model_1d).history],
        "centre": {"latitude": listed.frame.latitude_deg, "longitude": listed.frame.longitude_deg},
        "nodes": list(tomogram.node_counts),
        **{key: study.used(f"inversion.{key}") for key in ("spacing_km", "smoothing_p", "smoothing_s")},
        **dict(_checks(study)),
    }


def relocations(study: Study) -> Iterator[Relocation]:
    listed = study.result(catalogue)
    final = study.result(model_3d)
    arrivals = study.result(selection).arrivals
    fit = final.tomogram.fit
    used = arrivals.picks(fit.used)
    counts, gaps_deg = used.per_event(), azimuthal_gaps_deg(used, fit.hypocentres)
    rms_s = np.sqrt(used.per_event(fit.residual_s[fit.used] ** 2) / np.maximum(counts, 1))
    latitude, longitude = listed.frame.geographic(fit.hypocentres[:, 0], fit.hypocentres[:, 1])
    longitude = signed_deg(longitude)
    for n in np.flatnonzero(final.used_events):
        depth_m, shift_s = fit.hypocentres[n, 2:].tolist()
        time = (listed.references[n] or _UNDATED) + timedelta(seconds=shift_s)
        origin = Origin(float(latitude[n]), float(longitude[n]), depth_m, time, listed.magnitudes[n])
        is_dated = listed.references[n] is not None
        yield Relocation(
            listed.events[n], origin, is_dated, int(counts[n]), float(rms_s[n]), float(gaps_deg[n])
        )


def write_catalogue(study: Study, path: Path) -> Path:
    """Without dates in the input, origin_s counts from the zero of the event's picks."""

    def row(found: Relocation) -> tuple[object, ...]:
        origin = found.origin
        when = (
            (origin.time, None)
            if found.is_dated
            else (None, round((origin.time - _UNDATED).total_seconds(), 4))
        )
        place = (
            round(origin.latitude_deg, 6),
            round(origin.longitude_deg, 6),
            round(origin.depth_m / 1e3, 4),
        )
        return (
            found.id,
            *when,
            *place,
            origin.magnitude,
            found.picks,
            round(found.rms_s, 4),
            round(found.gap_deg, 1),
        )

    place = ("latitude", "longitude", "depth_km")
    header = ("event", "time", "origin_s", *place, "magnitude", "picks", "rms_s", "gap_deg")
    return write_table(path, header, map(row, relocations(study)))


def write_netcdf(
    study: Study, tomogram: Tomogram, path: Path, title: str = "Local earthquake tomography"
) -> Path:
    frame, window = study.result(catalogue).frame, study.result(views).window
    step_m = study.result(design).layout.spacing_m / 2
    outline = frame.geographic(*np.meshgrid(np.linspace(*window.x_m, 9), np.linspace(*window.y_m, 9)))
    latitude, longitude = (
        np.linspace(degrees.min(), degrees.max(), int(np.ptp(limits_m) / step_m) + 2)
        for degrees, limits_m in zip(outline, (window.y_m, window.x_m), strict=True)
    )
    levels_m = tomogram.grid.depth_m
    depth_m = levels_m[: np.searchsorted(levels_m, 1.5 * window.depth_m[1]) + 1]
    x_m, y_m, _ = np.moveaxis(frame.project(latitude[:, None], longitude, 0.0), -1, 0)
    reference = tomogram.profile.at(depth_m) / 1e3
    velocity = np.moveaxis(
        reference[:, None, None] * (1 + percent(tomogram.anomalies, x_m, y_m, depth_m) / 100), -1, 1
    )

    def sampled(name: Any, meaning: str, unit: str) -> tuple[str, Quantity]:
        return name, Quantity(meaning, unit, np.moveaxis(sample(tomogram, name, x_m, y_m, depth_m), -1, 0))

    quantities = dict(
        [
            ("vp", Quantity("P velocity", "km s-1", velocity[P])),
            ("vs", Quantity("S velocity", "km s-1", velocity[S])),
            sampled("dvp", "P anomaly against vp_1d, where rays pass", "percent"),
            sampled("dvs", "S anomaly against vs_1d, where rays pass", "percent"),
            sampled("vp_vs", "Vp/Vs, where P and S rays pass", "1"),
            sampled("rays_p", "P rays at a node", "1"),
            sampled("rays_s", "S rays at a node", "1"),
            ("vp_1d", Quantity("P velocity of the 1-D model", "km s-1", reference[P])),
            ("vs_1d", Quantity("S velocity of the 1-D model", "km s-1", reference[S])),
        ]
    )
    return write_volume(path, title, (depth_m / 1e3, latitude, longitude), quantities)


def layered_model(study: Study) -> LayeredModel:
    """For a regional study. Travel times say nothing of density and Q, so these are typical values."""
    bottom_m = float(np.clip(1.5 * study.result(views).window.depth_m[1], *_LAYERED_DEPTHS_M))
    top_m, velocity_m_s = study.result(model_1d).best.profile.layers(bottom_m)
    vp, vs = velocity_m_s.round()
    q = (np.full(vp.size, value) for value in (TYPICAL_QP, TYPICAL_QS))
    return LayeredModel(top_m, vp, np.minimum(vs, 0.85 * vp), density_from_vp_kg_m3(vp).round(), *q)


def _write_residuals(study: Study, folder: Path) -> None:
    listed, arrivals = study.result(catalogue), study.result(selection).arrivals
    tomogram = study.result(model_3d).tomogram
    fit = tomogram.fit
    columns = (
        [listed.events[n] for n in arrivals.event],
        [listed.stations[n] for n in arrivals.station],
        [PHASE_NAMES[n] for n in arrivals.phase],
        (arrivals.time_s - fit.hypocentres[arrivals.event, 3]).round(4).tolist(),
        fit.residual_s.round(4).tolist(),
        fit.used.astype(int).tolist(),
    )
    header = ("event", "station", "phase", "travel_time_s", "residual_s", "used")
    write_table(folder / "residuals.csv", header, zip(*columns, strict=True))
    x_m, y_m, depth_m = arrivals.station_m.T
    latitude, longitude = listed.frame.geographic(x_m, y_m)
    places = np.round([latitude, signed_deg(longitude), -depth_m, *tomogram.station_s], 6).tolist()
    header = ("station", "latitude", "longitude", "elevation_m", "p_delay_s", "s_delay_s")
    write_table(folder / "station_terms.csv", header, zip(listed.stations, *places, strict=True))


def write_results(study: Study, folder: Path) -> None:
    write_catalogue(study, folder / "catalogue.csv")
    _write_residuals(study, folder)
    write_model(folder / "model_1d.csv", layered_model(study), "1-D model from tomography")
    write_netcdf(study, study.result(model_3d).tomogram, folder / "model.nc")
    for name, half in (study.optional(odd_even) or {}).items():
        write_netcdf(study, half.tomogram, folder / f"model_{name}.nc", f"Tomography with the {name} events")
    for stage in (checkerboard, gap_experiment):
        for limit, found in test.recoveries.items() if (test := study.optional(stage)) else ():
            name = stage.name if stage is checkerboard else f"gap_{limit:g}"
            write_netcdf(study, found.tomogram, folder / f"{name}.nc", "Recovery of a synthetic checkerboard")
