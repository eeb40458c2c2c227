"""The pages of a tomography study, its headline, and its printed report."""

from collections.abc import Iterator
from functools import partial

from rich.console import RenderableType

from asperity.engine.tomography.arrivals import Misfit
from asperity.tui.tomography.checks import Checkerboard, GapExperiment, OddEven, SyntheticModels
from asperity.tui.tomography.cuts import Coverage, Model
from asperity.tui.tomography.fits import Events, Models, Residuals1D, Residuals3D, number
from asperity.tui.tomography.picks import Account, Selection, Stations, TomographyView
from asperity.tui.views.pages import Layout, Page
from asperity.workflow.tomography import checks, stages
from asperity.workflow.tomography.catalogue import catalogue, start_model
from asperity.workflow.tomography.scenes import Study
from asperity.workflow.tomography.views import views


def _headline(study: Study) -> str:
    if not study.has(stages.model_1d):
        return ""
    final = study.optional(stages.model_3d)
    fit = final.tomogram.fit if final else study.result(stages.model_1d).best.fit
    misfit = Misfit.of(study.result(stages.selection).arrivals, fit)
    p_s, s_s = (number(rms_s, 3) for rms_s in misfit.rms_s)
    return f"{misfit.events:,} events   {'3-D' if final else '1-D'} RMS P {p_s}  S {s_s} s"


def _report(study: Study, width: int) -> Iterator[RenderableType]:
    shown: list[TomographyView] = [Account(), Models(), Residuals3D(), Model(), Model(is_section=True)]
    tests = (view for view in (Checkerboard(), OddEven(), GapExperiment()) if view.check in study.outcomes)
    for view in (*shown, *tests):
        yield view.of(study).draw(width, 22)


LAYOUT = Layout(
    pages=(
        Page("Picks", (catalogue,), (Account, Stations), ("inputs", "picks")),
        Page("Select", (stages.locations, stages.selection), (Selection,), ("events",)),
        Page("1-D", (start_model, stages.model_1d), (Models, Residuals1D), ("inputs.model", "model")),
        Page("3-D", (stages.design, stages.model_3d), (Residuals3D, Coverage), ("inversion",)),
        Page(
            "Checker",
            (checks.pattern, checks.checkerboard),
            (Checkerboard, partial(SyntheticModels, checks.checkerboard)),
            ("checks.checkerboard", "checkerboard", "checks.depths_km"),
        ),
        Page("Odd/even", (checks.odd_even,), (OddEven,), ("checks.odd_even", "checks.depths_km")),
        Page(
            "Gap test",
            (checks.gap_experiment, checks.scores),
            (GapExperiment, partial(SyntheticModels, checks.gap_experiment)),
            ("checks.gap_experiment", "experiment", "checkerboard", "checks.depths_km"),
        ),
        Page("Results", (views,), (Model, Events), ("figures",)),
    ),
    headline=_headline,
    report=_report,
)
