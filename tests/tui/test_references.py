"""The docs follow the code, and keys mean the same everywhere."""

import importlib
import pkgutil
import re

import pytest

from asperity import tui
from asperity.tui import keys
from asperity.tui.app.study_screen import StudyScreen
from asperity.tui.app.view_screen import ViewScreen
from asperity.tui.views.view import StudyView, View
from docs.build import DOCS, REFERENCES


def subclasses(kind):
    return [found for child in kind.__subclasses__() for found in (child, *subclasses(child))]


@pytest.mark.parametrize("name", REFERENCES)
def test_a_generated_reference_is_current(name):
    assert (DOCS / name).read_text() == REFERENCES[name](), "run `make docs`"


def test_every_link_in_the_docs_leads_somewhere():
    pages = [*DOCS.parent.glob("*.md"), *DOCS.rglob("*.md")]
    links = [(page, link) for page in pages for link in re.findall(r"\]\((?!http)([^)#]+)", page.read_text())]
    assert [f"{page.name}: {link}" for page, link in links if not (page.parent / link).exists()] == []


def test_no_key_has_two_meanings_on_one_screen():
    for module in pkgutil.walk_packages(tui.__path__, "asperity.tui."):
        importlib.import_module(module.name)
    for view in subclasses(View):
        frame = StudyScreen if issubclass(view, StudyView) else ViewScreen
        typed = [
            typed for owner in (frame, view) for key, *_ in keys.bindings_of(owner) for typed in key.steps
        ]
        assert {one for one in typed if typed.count(one) > 1} == set(), view
        assert view.__doc__ or view.__subclasses__(), f"{view} has no help"
