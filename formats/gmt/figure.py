"""What every GMT figure shares: the script's frame, its data tables, safe text, and rendering."""

import os
import shutil
import subprocess
import tempfile
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.errors import InputError
from asperity.engine.threads import map_threads
from asperity.formats.atomic import replacing, write_text

RECORD_PEN, SYNTHETIC_PEN = "0.7p,black", "0.7p,215/48/39"

_FRAME = """\
#!/usr/bin/env bash
# {title}
# Written by Asperity for GMT 6. Edit freely and run with: bash {name}.sh
set -euo pipefail
cd "$(dirname "$0")"
export GMT_SESSION_NAME=$$
gmt begin {name} pdf,png A+m0.3c,E200
gmt set FONT_ANNOT_PRIMARY 8p FONT_LABEL 9p FONT_TITLE 11p FONT_HEADING 12p MAP_FRAME_TYPE plain \\
  MAP_FRAME_PEN 0.7p MAP_TITLE_OFFSET 5p FORMAT_GEO_MAP ddd.xxF PS_CHAR_ENCODING ISOLatin1+
{commands}
gmt end
"""


def label(text: str) -> str:
    """Text for a data table that `gmt text` draws as it stands, with GMT's own escapes disarmed."""
    drawn = []
    for character in text:
        if ord(character) > 255:
            character = unicodedata.normalize("NFKD", character)[0]
        code = ord(character) if character.isprintable() and ord(character) <= 255 else ord("?")
        plain = code < 127 and character not in "\\@$<>#%\"'`[],;"
        drawn.append(chr(code) if plain else f"\\{code:03o}")
    return "".join(drawn)


@dataclass
class Figure:
    """A script and its files. Users' text goes into tables, which make it safe, and never into commands."""

    name: str
    title: str
    commands: list[str] = field(default_factory=list)
    tables: dict[str, str] = field(default_factory=dict)
    grids: dict[str, tuple[Floats, Floats, Floats]] = field(default_factory=dict)

    def gmt(self, command: str) -> None:
        self.commands.append(f"gmt {command}")

    def table(self, name: str, rows: Iterable[Sequence[float | str]], columns: str = "") -> str:
        """Add a table and return its file name. Strings in it are drawn as they stand."""
        return self.segments(name, [("", rows)], columns)

    def segments(
        self, name: str, segments: Iterable[tuple[str, Iterable[Sequence[float | str]]]], columns: str = ""
    ) -> str:
        """Add a table of several lines or polygons, each with its options (such as "-Z3") and rows."""
        lines = [f"# {columns}"] if columns else []
        parts = list(segments)
        for options, rows in parts:
            if options or len(parts) > 1:
                lines.append(f"> {options}".rstrip())
            lines += (" ".join(label(v) if isinstance(v, str) else f"{v:.8g}" for v in row) for row in rows)
        self.tables[file_name := f"{self.name}_{name}"] = "\n".join(lines) + "\n"
        return file_name

    def grid(self, name: str, x: Floats, y: Floats, values: Floats) -> str:
        """Add a NetCDF grid of `values[y, x]` on evenly spaced, rising axes; NaN is left blank."""
        self.grids[file_name := f"{self.name}_{name}"] = (x, y, values)
        return file_name


def _write_grid(path: Path, x: Floats, y: Floats, values: Floats) -> None:
    from scipy.io import netcdf_file

    with replacing(path) as temporary, netcdf_file(temporary, "w") as grid:
        grid.Conventions = "COARDS"
        grid.node_offset = 0
        for name, axis in (("x", x), ("y", y)):
            grid.createDimension(name, axis.size)
            variable = grid.createVariable(name, "d", (name,))
            variable[:] = axis
            variable.actual_range = np.array([axis[0], axis[-1]], dtype=np.float64)
        grid.createVariable("z", "f", ("y", "x"))[:] = values


def write_figures(folder: Path, figures: Iterable[Figure]) -> list[Path]:
    """Write each figure's script and files, render them where GMT is installed, and list what was made."""
    scripts = []
    for figure in figures:
        for name, text in figure.tables.items():
            write_text(folder / name, text)
        for name, grid in figure.grids.items():
            _write_grid(folder / name, *grid)
        script = _FRAME.format(name=figure.name, title=figure.title, commands="\n".join(figure.commands))
        scripts.append(write_text(folder / f"{figure.name}.sh", script))
    if shutil.which("gmt") is None:
        return scripts
    map_threads(_render, scripts)
    return [path.with_suffix(suffix) for path in scripts for suffix in (".sh", ".pdf", ".png")]


def _render(script: Path) -> None:
    # GMT hands paths to Ghostscript through a shell and trips over odd ones, so it works in a plain folder.
    with tempfile.TemporaryDirectory() as scratch:
        for path in (script, *script.parent.glob(f"{script.stem}_*")):
            shutil.copy(path, scratch)
        # Without automatic downloads, GMT never stalls on a machine that is offline.
        environment = os.environ | {"GMT_USERDIR": scratch, "GMT_DATA_UPDATE_INTERVAL": "off"}
        done = subprocess.run(
            ["bash", script.name],
            cwd=scratch,
            env=environment,
            capture_output=True,
            text=True,
            errors="replace",
        )
        pictures = [Path(scratch, script.stem + suffix) for suffix in (".pdf", ".png")]
        if done.returncode or "[ERROR]" in done.stderr or not all(map(Path.exists, pictures)):
            raise InputError(
                f"GMT could not draw it: {done.stderr.strip()[-400:]}",
                "The scripts and tables are written; they need GMT 6, its coastlines and Ghostscript",
                file=script,
            )
        for picture in pictures:
            with replacing(script.with_name(picture.name)) as temporary:
                shutil.copy(picture, temporary)
