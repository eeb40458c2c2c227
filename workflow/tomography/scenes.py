"""The scenes of a study, which its screens and its figures both draw."""

from functools import partial

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.tomography.profile import P, Profile
from asperity.engine.tomography.scenes import Scale, Scene
from asperity.engine.tomography.sections import LABELS, Quantity, colour_range, percent, sample
from asperity.engine.tomography.three_d import Tomogram
from asperity.workflow.snapshot import Snapshot
from asperity.workflow.tomography.catalogue import catalogue, start_model
from asperity.workflow.tomography.checks import SyntheticTest, odd_even, pattern
from asperity.workflow.tomography.settings import TomographySettings
from asperity.workflow.tomography.stages import model_1d, model_3d
from asperity.workflow.tomography.views import views

Study = Snapshot[TomographySettings]


def _scene(
    study: Study, title: str, tomogram: Tomogram, quantity: Quantity, scale: Scale, *events_m: Floats
) -> Scene:
    stations_m = study.result(catalogue).arrivals.station_m
    return Scene(title, partial(sample, tomogram, quantity), scale, stations_m, *events_m)


def model_scene(study: Study, quantity: Quantity) -> Scene:
    final = study.result(model_3d)
    low, high = colour_range(final.tomogram, quantity, study.result(views).window)
    ends = (low, high) if quantity in ("dvp", "dvs") else (high, low)
    scale = Scale(LABELS[quantity], *ends, is_diverging=not quantity.startswith("rays"))
    return _scene(
        study, "", final.tomogram, quantity, scale, final.tomogram.fit.hypocentres[final.used_events]
    )


def half_scenes(study: Study, quantity: Quantity) -> list[Scene]:
    scale = model_scene(study, quantity).scale
    return [
        _scene(study, name, half.tomogram, quantity, scale, half.tomogram.fit.hypocentres[half.events])
        for name, half in study.result(odd_even).items()
    ]


def synthetic_scenes(study: Study, test: SyntheticTest, phase: int) -> list[Scene]:
    """The true model, then what each gap limit recovers, all on the true model's scale."""
    quantity: Quantity = "dvp" if phase == P else "dvs"
    amplitude, truth = 100 * study.result(pattern).board.amplitude, test.trial
    scale, stations_m = Scale(LABELS[quantity], -amplitude, amplitude), truth.arrivals.station_m

    def true_values(x_m: Floats, y_m: Floats, depth_m: Floats) -> Floats:
        return np.asarray(percent(truth.true_anomalies, x_m, y_m, depth_m)[phase])

    scenes = [Scene("true", true_values, scale, stations_m, np.empty((0, 3)))]
    for limit, found in test.recoveries.items():
        events_m = (each[found.events] for each in (found.tomogram.fit.hypocentres, truth.true_hypocentres))
        scenes.append(_scene(study, _recovery_name(test, limit), found.tomogram, quantity, scale, *events_m))
    return scenes


def _recovery_name(test: SyntheticTest, limit_deg: float) -> str:
    return "retrieved" if list(test.recoveries) == [360] else f"gap {limit_deg:g}°"


def profiles(study: Study, test: SyntheticTest | None = None) -> dict[str, Profile]:
    """The 1-D models to compare: the study's own, or those of a synthetic test."""
    if test is None:
        return {"start": study.result(start_model), "retrieved": study.result(model_1d).best.profile}
    found = {_recovery_name(test, limit): each.tomogram.profile for limit, each in test.recoveries.items()}
    return {"start": test.trial.start_profile, "true": test.trial.true_profile} | found
