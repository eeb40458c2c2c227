"""The tests of resolution: each switched on by one key, then shown and scored."""

from collections.abc import Mapping

import numpy as np
from rich.console import Group, RenderableType
from rich.text import Text

from asperity.engine.tomography.profile import PHASE_NAMES, P, S
from asperity.tui import keys
from asperity.tui.plots.layout import one_line
from asperity.tui.plots.look import FAINT
from asperity.tui.plots.table import table
from asperity.tui.tomography.cuts import CutView
from asperity.tui.tomography.fits import draw_profiles, number
from asperity.tui.tomography.picks import TomographyView
from asperity.workflow.stage import Stage
from asperity.workflow.tomography.catalogue import catalogue
from asperity.workflow.tomography.checks import (
    Score,
    SyntheticTest,
    checkerboard,
    gap_experiment,
    odd_even,
    pattern,
    scores,
)
from asperity.workflow.tomography.scenes import half_scenes, profiles, synthetic_scenes
from asperity.workflow.tomography.stages import design, model_3d
from asperity.workflow.tomography.views import views

_NEEDS = (catalogue, design, model_3d, views)
_NARROWEST_PANEL = 20
_WHAT = {
    "checkerboard": "the checkerboard test",
    "odd_even": "the test of odd against even events",
    "gap_experiment": "the gap experiment: one checkerboard under several gap limits",
}


class _Switch(TomographyView):
    check: str

    def waiting(self) -> Text | None:
        """What to show in place of a result, if there is none."""
        if not getattr(self.settings.checks, self.check):
            return Text(f"Press space to run {_WHAT[self.check]}.")
        if self.check not in self.snapshot.outcomes or not self.snapshot.has(scores):
            return Text(f"Waiting for {_WHAT[self.check]}. If nothing is running, press r.")
        return None

    @keys.on(keys.TOGGLE, "on/off")
    def toggle(self) -> None:
        """Run this test, or switch it off."""
        self.change({f"checks.{self.check}": not getattr(self.settings.checks, self.check)})


class _Test(_Switch, CutView):
    needs, quantities = _NEEDS, ("dvp", "dvs")

    @property
    def phase(self) -> int:
        return S if self.quantity == "dvs" else P

    def first_depth_m(self) -> float:
        scored = self.snapshot.optional(scores)
        return float(np.take(scored.depths_m, 1, mode="clip")) if scored else super().first_depth_m()

    def depth_columns(self) -> list[str]:
        return [f">{depth_m / 1e3:g} km" for depth_m in self.result(scores).depths_m]


class OddEven(_Test):
    """The odd and the even events inverted apart. What both show does not come from the noise."""

    title, check = "Halves", odd_even.name

    def draw(self, width: int, height: int) -> RenderableType:
        if (message := self.waiting()) or (correlation := self.result(scores).odd_even) is None:
            return message or Text()
        rows = [(wave, *map(number, own)) for wave, own in zip(PHASE_NAMES, correlation, strict=True)]
        pictures = self.draw_scenes(half_scenes(self.snapshot, self.quantity), width, height - 3)
        return Group(pictures, table(("correlation", *self.depth_columns()), rows))


class _Synthetic(_Test):
    stage: Stage[SyntheticTest]

    def scored(self) -> Mapping[float, Score]:
        found = self.result(scores)
        return (
            {360: found.checkerboard}
            if self.stage is checkerboard and found.checkerboard
            else found.gap_experiment
        )

    def draw(self, width: int, height: int) -> RenderableType:
        if message := self.waiting():
            return message
        drawn, scored = self.result(pattern), self.scored()
        scenes = synthetic_scenes(self.snapshot, self.result(self.stage), self.phase)
        scenes = scenes[1:] if len(scenes) * (_NARROWEST_PANEL + 1) > width + 1 else scenes
        rows = [
            (
                f"{limit:g}°",
                f"{score.events:,}",
                f"{sum(score.picks):,}",
                number(score.mislocation_m / 1e3),
                *(
                    number(own) + (f" ({part:z.0%})" if width > 90 and np.isfinite(part) else "")
                    for own, part in zip(
                        score.correlation[self.phase], score.amplitude[self.phase], strict=True
                    )
                ),
            )
            for limit, score in scored.items()
        ]
        board = drawn.board
        heading = (
            f"Synthetic, {board.cell_m / 1e3:g} × {board.height_m / 1e3:g} km cells; "
            f"{PHASE_NAMES[self.phase]} correlation{' (and amplitude)' * (width > 90)} by depth"
        )
        listing = table((">gap", ">events", ">picks", ">mislocation km", *self.depth_columns()), rows)
        return Group(
            self.draw_scenes(scenes, width, height - len(rows) - 2), one_line((heading, FAINT)), listing
        )


class Checkerboard(_Synthetic):
    """A checkerboard recovered from noisy times, with the locations forgotten and a wrong start model.

    Lines join the events to their true places. Scores are taken under the network, sampled or not.
    """

    title, check, stage = "Recovery", checkerboard.name, checkerboard


class GapExperiment(_Synthetic):
    """One checkerboard and one set of noisy times, inverted with the same settings under several gap limits.

    Lines join the events to their true places; the mislocation is their median length. Scores are taken at
    the same points under the network for every limit.
    """

    title, check, stage = "Recovery", gap_experiment.name, gap_experiment


class SyntheticModels(_Switch):
    """The wrong start model of the synthetic test, the true one, and what was retrieved."""

    title, needs = "1-D models", _NEEDS

    def __init__(self, stage: Stage[SyntheticTest]) -> None:
        self._stage, self.check = stage, stage.name

    def draw(self, width: int, height: int) -> RenderableType:
        if message := self.waiting():
            return message
        models = profiles(self.snapshot, self.result(self._stage))
        return draw_profiles(models, self.result(views).window.depth_m, width, height)
