"""What `asperity export` writes of a tomography study."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from asperity.engine.earth.geodesy import Place
from asperity.engine.tomography.profile import PHASE_NAMES, P, S
from asperity.engine.tomography.scenes import Plane, Scene
from asperity.engine.tomography.sections import Quantity
from asperity.formats.gmt import tomography as drawing
from asperity.formats.gmt.figure import Figure, write_figures
from asperity.formats.picks import lotos
from asperity.formats.picks.bulletin import Pick, PickedEvent
from asperity.formats.picks.relocations import write_quakeml
from asperity.workflow.kinds import Exporter
from asperity.workflow.tomography import results
from asperity.workflow.tomography.catalogue import catalogue
from asperity.workflow.tomography.checks import checkerboard, gap_experiment, odd_even, scores
from asperity.workflow.tomography.scenes import Study, half_scenes, model_scene, profiles, synthetic_scenes
from asperity.workflow.tomography.stages import locations, model_1d, model_3d, selection
from asperity.workflow.tomography.views import views


def _figures(study: Study) -> Iterator[Figure]:
    listed, found, shown = study.result(catalogue), study.result(locations), study.result(views)
    centre, window = Place(listed.frame.latitude_deg, listed.frame.longitude_deg), shown.window
    has_s = bool((study.result(selection).arrivals.phase == S).any())
    scored_planes: list[Plane] = [*study.result(scores).depths_m.tolist(), *shown.sections]

    def by_quantity(name: str, title: str, quantities: list[Quantity], planes: list[Plane]) -> Figure:
        scenes = [model_scene(study, quantity) for quantity in quantities]
        return drawing.cuts_figure(
            name, title, [[scene.cut(window, p) for p in planes] for scene in scenes], centre
        )

    def side_by_side(name: str, title: str, scenes: list[Scene]) -> Figure:
        rows = [[scene.cut(window, plane) for scene in scenes] for plane in scored_planes]
        return drawing.cuts_figure(name, title, rows, centre)

    located, kept = found.picks > 0, study.result(selection).kept
    hypocentres = np.where(kept[:, None], study.result(model_3d).tomogram.fit.hypocentres, found.hypocentres)
    stations_m = listed.arrivals.station_m
    yield drawing.events_figure(
        centre, stations_m, hypocentres[located], kept[located], found.gap_deg[located]
    )
    yield drawing.profiles_figure("models", profiles(study), window.depth_m)
    yield drawing.residuals_figure(results.history(study))
    velocities: list[Quantity] = ["dvp", "dvs", "vp_vs"] if has_s else ["dvp"]
    yield by_quantity("slices", "Horizontal slices", velocities, shown.depths_m.tolist())
    yield by_quantity("sections", "Vertical sections", velocities, list(shown.sections))
    yield by_quantity(
        "coverage", "Ray coverage", ["rays_p", "rays_s"] if has_s else ["rays_p"], shown.depths_m.tolist()
    )
    for phase in (P, S) if has_s else (P,):
        wave = PHASE_NAMES[phase].lower()
        if study.has(odd_even):
            yield side_by_side(
                f"odd_even_{wave}", "Odd and even events", half_scenes(study, velocities[phase])
            )
        for stage in (checkerboard, gap_experiment):
            if test := study.optional(stage):
                yield side_by_side(
                    f"{stage.name}_{wave}", "A synthetic test", synthetic_scenes(study, test, phase)
                )
                if phase == P:
                    yield drawing.profiles_figure(
                        f"{stage.name}_models", profiles(study, test), window.depth_m
                    )


def _lotos(study: Study, folder: Path) -> list[Path]:
    """The selected picks as travel times from the final hypocentres. LOTOS judges outliers for itself."""
    listed, arrivals = study.result(catalogue), study.result(selection).arrivals
    hypocentres, starts = study.result(model_3d).tomogram.fit.hypocentres, arrivals.event_starts
    travel_s = arrivals.time_s - hypocentres[arrivals.event, 3]
    columns = (arrivals.station.tolist(), arrivals.phase.tolist(), travel_s.tolist())
    picks = [
        Pick(station + 1, PHASE_NAMES[phase], time_s) for station, phase, time_s in zip(*columns, strict=True)
    ]
    event_places, station_places = (
        np.column_stack([*listed.frame.geographic(points_m[:, 0], points_m[:, 1]), points_m[:, 2]]).tolist()
        for points_m in (hypocentres, arrivals.station_m)
    )
    events = (
        PickedEvent(folder, guess=tuple(event_places[n]), picks=picks[starts[n] : starts[n + 1]])
        for n in np.unique(arrivals.event)
    )
    return [
        lotos.write_rays(folder / "rays.dat", events),
        lotos.write_stations(folder / "stat_ft.dat", zip(listed.stations, station_places, strict=True)),
        lotos.write_model(folder / "ref_start.dat", study.result(model_1d).best.profile),
    ]


EXPORTERS = {
    "gmt": Exporter("GMT figures and scripts", "gmt", lambda study, out: write_figures(out, _figures(study))),
    "netcdf": Exporter(
        "The 3-D model",
        "model.nc",
        lambda study, out: [results.write_netcdf(study, study.result(model_3d).tomogram, out)],
    ),
    "csv": Exporter(
        "The relocated catalogue", "catalogue.csv", lambda study, out: [results.write_catalogue(study, out)]
    ),
    "quakeml": Exporter(
        "The relocated catalogue",
        "catalogue.xml",
        lambda study, out: [write_quakeml(out, results.relocations(study))],
    ),
    "lotos": Exporter("Picks, stations and the 1-D model for LOTOS", "lotos", _lotos),
}
