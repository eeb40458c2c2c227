"""The pages of a regional study whose method is slip."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from operator import attrgetter
from typing import Any

from rich.console import Group, RenderableType
from rich.text import Text

from asperity.tui import keys
from asperity.tui.plots.layout import beside, one_line
from asperity.tui.plots.look import FAINT
from asperity.tui.slip import pages as slip
from asperity.tui.slip.fault_plot import fitted_size, slip_plot, slip_scale
from asperity.tui.slip.fault_view import FaultView
from asperity.tui.sources.fit_view import FitView
from asperity.tui.views.pages import Layout, Page
from asperity.tui.views.view import StudyView
from asperity.workflow.regional.greens import greens
from asperity.workflow.regional.inversion import inversion, trust
from asperity.workflow.regional.slip import (
    SLIP,
    fault_greens,
    plane_choice,
    slip_gain,
    slip_setup,
    wants_slip,
)
from asperity.workflow.slip.setup import FAULT_KEYS
from asperity.workflow.snapshot import Snapshot

_ANGLE_KEYS = ("fault.strike", "fault.dip", "fault.rake")
_POINT_SOURCE_PAGES = ("Green's", "Invert", "Results", "Trust")


class PlanesView(StudyView[Any]):
    """Slip on each nodal plane of the point source, with the same smoothing. The better fit is taken."""

    title, needs = "Planes", (inversion, fault_greens, plane_choice)

    def draw(self, width: int, height: int) -> RenderableType:
        choice, point = self.result(plane_choice), self.result(inversion).solution
        if not choice.trials:
            plane = self.result(fault_greens)[0].fault.plane
            return Text(f"The fault is {plane}. Press space to try both nodal planes.")
        model = choice.trials[choice.best].model
        scale, columns = slip_scale(model, max(t.model.peak_slip_m for t in choice.trials)), []
        for index, trial in enumerate(choice.trials):
            size = fitted_size(trial.model.fault, width // 2 - 1, height - 3)
            taken = index == choice.best
            verdict = f"{trial.model.fault.plane}  VR {1 - trial.misfit:.3f}" + "  ✓ taken" * taken
            plot = slip_plot(trial.model.fault, trial.model.slip_m, scale, size)
            columns.append((Group(one_line((verdict, "bold" if taken else "")), plot), size[0]))
        alone = one_line(("point source ", FAINT), f"VR {point.fit.variance_reduction:.3f}")
        return Group(beside(*columns), scale.legend(), alone)

    @keys.on(keys.TOGGLE, "other plane/both")
    def toggle(self) -> None:
        """Take the plane that fits worse, or try both again."""
        choice, angles = self.result(plane_choice), [None] * 3
        if choice.trials:
            angles = list(vars(choice.trials[1 - choice.best].model.fault.plane).values())
        self.change(dict(zip(_ANGLE_KEYS, angles, strict=True)))


_fit_view = partial(FitView, SLIP.solution, attrgetter("fit"))


def with_slip(layout: Layout, point_views: Sequence[slip.ViewMaker]) -> Layout:
    """When the method is slip, one page with `point_views` stands for those of the point source."""
    pages = [
        replace(page, visible=lambda settings: not wants_slip(settings))
        if page.title in _POINT_SOURCE_PAGES
        else page
        for page in layout.pages
    ]
    fault_view = partial(FaultView, slip_setup, attrgetter("problem.fault"))
    results = slip.results_page(SLIP, [_fit_view])
    pages += [
        Page("Tensor", (greens, inversion, trust), tuple(point_views), ("inversion", "weights"), wants_slip),
        Page("Fault", (fault_greens, plane_choice), (PlanesView, fault_view), FAULT_KEYS, wants_slip),
        slip.invert_page(SLIP),
        slip.checks_page(SLIP),
        replace(
            results,
            stages=(SLIP.solution, slip_gain),
            settings=("inversion.method", *results.setting_keys, "band", "weights"),
        ),
    ]

    def headline(snapshot: Snapshot[Any]) -> str:
        return (
            slip.slip_headline(SLIP, snapshot) if wants_slip(snapshot.settings) else layout.headline(snapshot)
        )

    def report(snapshot: Snapshot[Any], width: int) -> Iterator[RenderableType]:
        if not wants_slip(snapshot.settings):
            yield from layout.report(snapshot, width)
            return
        yield from slip.slip_report(SLIP, snapshot, width)
        if snapshot.result(plane_choice).trials:
            yield PlanesView().of(snapshot).draw(width, 16)
        fits = _fit_view()
        yield fits.of(snapshot).draw(width, fits.full_height(3))

    return replace(layout, pages=tuple(pages), headline=headline, report=report)
