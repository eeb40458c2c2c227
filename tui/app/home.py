"""The first screen. Nothing numerical is imported until a study is opened."""

import importlib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from rich.console import Group, RenderableType
from rich.text import Text

from asperity.examples.catalogue import default_folder, write_example
from asperity.tui import keys
from asperity.tui.app.recent import recent_studies
from asperity.tui.plots.look import FAINT
from asperity.tui.plots.table import Cursor, table
from asperity.tui.views.file_picker import FilePicker
from asperity.tui.views.reader import Reader
from asperity.tui.views.view import View
from asperity.workflow.creation import Intake, check_free, create_study
from asperity.workflow.kinds import KINDS
from asperity.workflow.study import Study

_WELCOME = "A seismologist's workbench: moment tensors, slip, strong motion, tomography.\n"


class NewStudyReport(Reader):
    """What each file was taken for. Enter opens the study and runs it."""

    def __init__(self, study: Study, intake: Intake, proceed: Callable[[], object]) -> None:
        missing = [f"Still missing: {text}" for text in study.kind.missing(study.settings())]
        lines = [
            f"Wrote {study.file}",
            "",
            *intake.taken,
            "",
            *intake.notes,
            *missing,
            "",
            "Press enter to go on.",
        ]
        super().__init__("New study", "\n".join(lines).replace("\n\n\n", "\n\n"))
        self._proceed = proceed

    @keys.on(keys.OPEN, "open the study")
    def proceed(self) -> None:
        """Open the study, and run it if nothing is missing."""
        self.host.close()
        self._proceed()


class Home(View):
    """Start a study from your own files, try an example, check a station, or go back to a recent study."""

    title = "Home"

    def __init__(self, open_study: Callable[[Path, bool], object], show: Callable[[View], object]) -> None:
        self._open_study, self._show, self._cursor = open_study, show, Cursor()

    def _entries(self) -> list[tuple[str, str, Callable[[], object]]]:
        return [
            ("New study", "from your records, responses, event and model", self.new_study),
            ("Open a study", "choose its folder", self._pick_study),
            ("Examples", "a ready-made study of each kind", self._pick_example),
            ("Station check", "the health of raw records; needs no study", self._check_station),
            *(
                (path.name, str(path.parent), partial(self._open_study, path, False))
                for path in recent_studies()
            ),
        ]

    def draw(self, width: int, height: int) -> RenderableType:
        rows = [
            (
                name if index >= 4 else Text(name, "bold"),
                Text(about if index < 4 else f"recent, in {about}", FAINT),
            )
            for index, (name, about, _) in enumerate(self._entries())
        ]
        return Group("", _WELCOME, table(("", ""), rows, cursor=self._cursor, height=height - 3))

    @keys.on(keys.OPEN, "choose")
    def choose(self) -> None:
        """Do what the line says."""
        entries = self._entries()
        entries[self._cursor.within(len(entries))][2]()

    @keys.on(keys.UP_DOWN, "move")
    def move(self, step: int) -> None:
        """Move through the list."""
        self._cursor.move(step, len(self._entries()))

    @keys.on(keys.NEW, "new study")
    def new_study(self) -> None:
        """Make a study from files."""
        self.host.choose(
            "What kind of study?",
            KINDS,
            lambda kind: self.host.open(
                FilePicker(f"Input files of the {kind} study", partial(self._name_study, kind))
            ),
        )

    def _name_study(self, kind: str, inputs: list[Path]) -> None:
        def report(made: tuple[Study, Intake]) -> None:
            self.host.close()
            self.host.open(NewStudyReport(*made, partial(self._open_study, made[0].folder, True)))

        def create(name: str) -> None:
            folder = check_free(Path(name or "study"))
            self.host.background("Reading the files", partial(create_study, kind, folder, inputs), report)

        name = (inputs[0] if len(inputs) == 1 else inputs[0].parent).stem
        self.host.ask("Folder for the new study", create, f"{name}-{kind}")

    def _pick_study(self) -> None:
        def open_first(paths: list[Path]) -> None:
            self.host.close()
            self._open_study(paths[0], False)

        self.host.open(FilePicker("Move to a study's folder and accept it", open_first))

    def _pick_example(self) -> None:
        def write(kind: str) -> None:
            work = partial(write_example, kind, default_folder(kind))
            self.host.background(
                "Writing the example", work, lambda folders: self._open_study(folders[0], True)
            )

        self.host.choose("Which example?", KINDS, write)

    def _check_station(self) -> None:
        def check(paths: list[Path]) -> None:
            def show(module: Any) -> None:
                self.host.close()
                self._show(module.CheckView(paths))

            self.host.background(
                "Starting the check", partial(importlib.import_module, "asperity.tui.check.view"), show
            )

        self.host.open(FilePicker("Records to check, with their responses if you have them", check))
