"""Choosing files and folders by keyboard."""

import glob
import os
from collections.abc import Callable
from pathlib import Path

from rich.console import Group, RenderableType
from rich.text import Text

from asperity.engine.errors import InputError
from asperity.tui import keys
from asperity.tui.plots.layout import one_line
from asperity.tui.plots.look import ACCENT, FAINT, GOOD
from asperity.tui.plots.table import Cells, Cursor, table
from asperity.tui.views.view import View
from asperity.workflow.input_files import absolute


class FilePicker(View):
    """Mark files or folders with space, then accept. With none marked, the one under the cursor is taken."""

    def __init__(self, title: str, picked: Callable[[list[Path]], object], start: Path | None = None) -> None:
        self.title, self._picked = title, picked
        self._marked: list[Path] = []
        self._folder, self._entries, self._cursor = absolute(start or Path()), list[Path](), Cursor()

    def shown(self) -> None:
        self._enter(self._folder)

    def _enter(self, folder: Path) -> None:
        try:
            with os.scandir(folder) as entries:
                names = sorted(
                    (not e.is_dir(), e.name.casefold(), e.name) for e in entries if e.name[0] != "."
                )
        except OSError as error:
            raise InputError(f"cannot be listed ({error.strerror})", "Choose another", file=folder) from error
        self._entries = [folder.parent, *(folder / name for *_, name in names)]
        came_from = (
            self._entries.index(self._folder) if self._folder in self._entries[1:] else min(1, len(names))
        )
        self._folder, self._cursor = folder, Cursor(came_from)

    def _row(self, index: int) -> Cells:
        path = self._entries[index]
        name = Text(".." if index == 0 else path.name + "/", ACCENT) if path.is_dir() else Text(path.name)
        size = f"{path.stat().st_size / 1e3:,.0f} kB" if path.is_file() else ""
        return Text("✓" if index and path in self._marked else " ", GOOD), name, size

    def draw(self, width: int, height: int) -> RenderableType:
        marked = ", ".join(path.name for path in self._marked) or "nothing yet: space marks, a accepts"
        listing = table(
            (" ", "name", ">size"),
            self._row,
            count=len(self._entries),
            cursor=self._cursor,
            height=height - 2,
        )
        return Group(one_line(str(self._folder)[-width:]), one_line(("Marked: ", FAINT), marked), listing)

    @property
    def _here(self) -> Path:
        return self._entries[self._cursor.index] if self._entries else self._folder.parent

    @keys.on(keys.TOGGLE, "mark")
    def mark(self) -> None:
        """Mark or unmark this file, or this folder with all that is in it."""
        if self._here in self._marked:
            self._marked.remove(self._here)
        elif self._cursor.index:
            self._marked.append(self._here)
        self.move(1)

    @keys.on(keys.ACCEPT, "accept")
    def accept(self) -> None:
        """Go on with what is marked."""
        self._picked(self._marked or [self._here if self._cursor.index else self._folder])

    @keys.on(keys.OPEN, "open folder")
    def open(self) -> None:
        """Go into this folder, or mark this file."""
        if self._here.is_dir():
            self._enter(self._here)
        else:
            self.mark()

    @keys.on(keys.FILTER, "type a path")
    def type_path(self) -> None:
        """Go to a folder, or mark the files that match a path or a pattern."""

        def go(text: str) -> None:
            path = absolute(self._folder / os.path.expanduser(text))  # noqa: PTH111
            if path.is_dir():
                self._enter(path)
            elif matches := [path] if path.exists() else sorted(map(Path, glob.glob(str(path)))):  # noqa: PTH207
                self._marked += (match for match in matches if match not in self._marked)
            else:
                raise InputError("there is no such file or folder", file=path)

        self.host.ask("Folder, file or pattern", go)

    @keys.on(keys.UP_DOWN, "move")
    def move(self, step: int) -> None:
        """Move through the list."""
        self._cursor.move(step, len(self._entries))

    @keys.on(keys.LEFT_RIGHT, "up/into")
    def climb(self, step: int) -> None:
        """Go up to the parent folder, or into this one."""
        if step < 0:
            self._enter(self._folder.parent)
        elif self._here.is_dir():
            self._enter(self._here)
