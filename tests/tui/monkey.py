"""Presses a view's keys in a seeded order, with no terminal and without running any stage."""

from contextlib import suppress

from asperity.engine.errors import InputError
from asperity.tui import keys
from asperity.tui.plots.layout import render
from asperity.tui.views.pages import load_layout
from asperity.tui.views.view import StudyView
from asperity.workflow.changes import apply_changes
from asperity.workflow.settings import validate

ANSWERS = ("", "0", "1", "-3", "0.05 2", "1e9", "nan", "no such thing", "[red]")


class StandInHost:
    """Takes changes but keeps the old results, which is what a view sees while a run is under way."""

    def __init__(self, study, snapshot, view, chance):
        self.study, self.snapshot, self.chance = study, snapshot, chance
        self.settings, self.views = snapshot.settings, []
        _, self.data, self.locator = study._read()
        self.open(view)

    def redraw(self):
        pass

    def say(self, text):
        assert text.strip()

    def ask(self, question, answered, initial=""):
        answered(self.chance.choice((initial, *ANSWERS)))

    def choose(self, question, options, chosen):
        chosen(self.chance.choice(list(options)))

    def open(self, view):
        view.host = self
        if isinstance(view, StudyView):
            view.snapshot = self.snapshot
        self.views.append(view)
        view.shown()

    def close(self):
        self.views.pop()

    def background(self, activity, work, done):
        done(work())

    def every(self, interval_s, tick):
        return self.redraw

    def change(self, changes):
        model = self.study.kind.settings
        data = apply_changes(model, self.data, changes)[0]
        self.settings, self.data = validate(model, data, self.locator), data

    def edit(self, setting_keys):
        assert setting_keys


def views_of(study, snapshot):
    """A new copy of each view that has something to show, with its place in the app."""
    for page in load_layout(study.kind.name).pages:
        for view in (make() for make in page.views if page.visible(snapshot.settings)):
            if all(map(snapshot.has, view.needs)):
                yield f"{page.title}/{view.title}", view


def play(host, sizes, pressed):
    """Press every key of the top view, and of any new one that it opens, counting. Returns the pictures."""
    view = host.views[-1]
    pictures = [render(view.draw(*size), *size).text for size in sizes]
    actions = keys.actions_of(view)
    for action in host.chance.sample(actions, len(actions)):
        steps = list(dict.fromkeys(action.key.steps.values()))
        for step in host.chance.sample(steps, len(steps)):
            pressed[type(view)] += 1
            with suppress(InputError):
                action.trigger(step)
            if view not in host.views:
                return pictures
            if host.views[-1] is not view:
                if type(host.views[-1]) not in pressed:
                    pictures += play(host, sizes, pressed)
                del host.views[host.views.index(view) + 1 :]
        size = host.chance.choice(sizes)
        pictures.append(render(view.draw(*size), *size).text)
    return pictures
