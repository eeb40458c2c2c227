"""The earthquake in brief, and the choice of inversion."""

from rich.console import Group, RenderableType
from rich.text import Text

from asperity.formats.dates import format_time
from asperity.formats.kikuchi.controls import Method
from asperity.tui import keys
from asperity.tui.plots.axis import place_text
from asperity.tui.plots.layout import facts
from asperity.tui.plots.look import FAINT
from asperity.tui.plots.table import Cursor, table
from asperity.tui.views.view import StudyView
from asperity.workflow.teleseismic.earthquake import earthquake, legacy_run
from asperity.workflow.teleseismic.settings import TeleseismicSettings

_METHODS: dict[Method, tuple[str, str]] = {
    "subevents": ("subevents of any mechanism", "inversion"),
    "retune": ("their time functions re-fitted", "inversion2"),
    "fixed": ("one mechanism over a fault", "inversion3"),
    "slip": ("slip on a fault", "mom3"),
}


class MethodView(StudyView[TeleseismicSettings]):
    """The four inversions, with the names of the original programs. Start with one subevent, and add more
    if the fit asks for them. Then re-fit their time functions or, if the mechanism stays the same, go on to
    the fault.
    """

    title, needs = "Method", (earthquake,)

    def __init__(self) -> None:
        self._cursor = Cursor()

    def draw(self, width: int, height: int) -> RenderableType:
        quake, run = self.result(earthquake), self.snapshot.optional(legacy_run)
        pairs = [("title", run.records.title), ("records", str(len(run.records.records)))] if run else []
        if origin := quake.origin:
            place = place_text(origin, 2)
            pairs += [("origin", format_time(origin.time)), ("epicentre", place)]
        pairs.append(("depth", f"{quake.depth_m / 1e3:g} km"))
        rows = [
            (
                "●" if method == self.settings.inversion.method else "○",
                method,
                finds,
                Text(f"i_{program}") if run and method in run.controls else Text(program, FAINT),
            )
            for method, (finds, program) in _METHODS.items()
        ]
        return Group(facts(pairs), "", table(("", "method", "finds", "original"), rows, cursor=self._cursor))

    @keys.on(keys.TOGGLE, "choose")
    def choose(self) -> None:
        """Run this inversion."""
        self.change({"inversion.method": list(_METHODS)[self._cursor.index]})

    @keys.on(keys.UP_DOWN, "method")
    def move(self, step: int) -> None:
        """Move through the methods."""
        self._cursor.move(step, len(_METHODS))
