"""No key of any view fails, whatever the size, and ASCII stays ASCII."""

import random
from collections import Counter

import pytest

from asperity.tui.plots.layout import render
from asperity.tui.plots.look import LOOK
from asperity.workflow.kinds import KINDS
from asperity.workflow.study import Study
from tests.robustness.cases import stored_copy
from tests.tui.monkey import StandInHost, play, views_of

SIZES = [(64, 19), (4, 2)]
"""Of a view: in a terminal of 80 x 24, and in one that is being dragged shut."""


@pytest.mark.parametrize("kind", KINDS)
def test_every_key_of_every_view(kind, tmp_path, monkeypatch):
    monkeypatch.setattr(LOOK, "ascii", True)
    study = Study(stored_copy(kind, tmp_path))
    snapshot, chance, pressed = study.run(), random.Random(8), Counter()
    for name, view in views_of(study, snapshot):
        pictures = play(StandInHost(study, snapshot, view, chance), SIZES, pressed)
        assert pictures[0].strip(), name
        assert all(picture.isascii() for picture in pictures), name
    assert pressed.total() > 3 * len(pressed) > 20


def test_a_view_keeps_its_picture_while_a_setting_that_was_given_is_being_suggested(tmp_path):
    study = Study(stored_copy("egf", tmp_path))
    study.change({"slip.smoothing": 0.5})
    snapshot = study.run()
    view = dict(views_of(study, snapshot))["Invert/Smoothing"]
    host = StandInHost(study, snapshot, view, random.Random(8))
    view.toggle()
    assert host.settings.slip.smoothing is None
    assert "0.5" in render(view.draw(64, 19), 64, 19).text
