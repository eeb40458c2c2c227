"""A stretch of an accelerogram file: finds header values in it, and reads long runs of numbers quickly."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.errors import InputError
from asperity.formats.text import Line, read_text, split_fields, to_number

NUMBER = r"[-+]?(?:\d+(?:[.,]\d+|\.)?|\.\d+)(?:[ed][-+]?\d+)?"
_FLAGS = re.IGNORECASE | re.MULTILINE
_FILLED_LINE = re.compile(r"[^\s,;].*\n?")
_TOUCHING_SIGN = re.compile(r"(?<=[\d.])(?=[-+])")
_MOST_SPARE_VALUES = 20  # Some writers fill up the last line, or add one.


def _line_values(line: Line) -> list[float]:
    numbers = [to_number(word) for word in split_fields(_TOUCHING_SIGN.sub(" ", line.text))]
    points = [match.start() for match in re.finditer(r"\.", line.text)]
    if None in numbers and len(widths := set(np.diff(points).tolist())) == 1:
        # Fortran fields that are full touch each other. Their decimal points tell their width.
        width = widths.pop()
        text = line.text.rstrip().rjust(width * len(points))
        if len(text) == width * len(points):
            numbers = [to_number(text[at : at + width]) for at in range(0, len(text), width)]
    if None in numbers:
        word = next(word for word in line.fields if to_number(word) is None)
        raise line.error(f"{word[:40]!r} is not a number", "Correct the line, or fetch the file again")
    return [number for number in numbers if number is not None]


@dataclass(frozen=True)
class Passage:
    path: Path
    text: str
    first_line: int = 1
    warnings: list[str] = field(default_factory=list)
    """Shared by all the parts of a file."""

    @staticmethod
    def of_file(path: Path) -> "Passage":
        return Passage(path, read_text(path).replace("\0", " "))  # Tapes were filled up with NUL bytes.

    def part(self, start: int, end: int | None = None) -> "Passage":
        first_line = self.first_line + self.text.count("\n", 0, start)
        return Passage(self.path, self.text[start:end], first_line, self.warnings)

    def error(
        self, cause: str, remedy: str = "Correct it, or fetch the file again", at: int = 0
    ) -> InputError:
        return InputError(cause, remedy, file=self.path, line=self.first_line + self.text.count("\n", 0, at))

    def find(self, pattern: str) -> re.Match[str] | None:
        """Case does not count, and a blank in the pattern stands for any blanks or none."""
        return re.search(pattern.replace(" ", r"[^\S\n]*"), self.text, _FLAGS)

    def needed(self, pattern: str, meaning: str) -> re.Match[str]:
        if (match := self.find(pattern)) is None:
            raise self.error(f"the header that starts here lacks {meaning}")
        return match

    def words(self, pattern: str) -> str:
        """The pattern's first group, or nothing."""
        return " ".join(match[1].split()) if (match := self.find(pattern)) else ""

    def number(self, pattern: str) -> float | None:
        return to_number(self.words(pattern))

    def needed_number(self, pattern: str, meaning: str) -> float:
        match = self.needed(pattern, meaning)
        if (number := to_number(match[1])) is None or number <= 0:
            raise self.error(f"{meaning} cannot be {match[1].strip()[:40]!r}", at=match.start(1))
        return number

    def sections(self, pattern: str) -> list["Passage"]:
        """The parts that each start at a match."""
        starts = [
            match.start() for match in re.finditer(pattern.replace(" ", r"[^\S\n]*"), self.text, _FLAGS)
        ]
        return [self.part(start, end) for start, end in pairwise([*starts, len(self.text)])]

    def split_after(self, match: re.Match[str]) -> tuple["Passage", "Passage"]:
        """Up to the end of the line in which the match ends, and the rest."""
        end = self.text.find("\n", match.end()) + 1 or len(self.text)
        return self.part(0, end), self.part(end)

    def split_lines(self, count: int) -> tuple["Passage", "Passage"]:
        """The first lines that are not empty, and the rest."""
        end = 0
        for _, match in zip(range(count), _FILLED_LINE.finditer(self.text), strict=False):
            end = match.end()
        return self.part(0, end), self.part(end)

    def until(self, pattern: str) -> "Passage":
        return self.part(0, match.start()) if (match := self.find(pattern)) else self

    def values(self) -> Floats:
        with suppress(ValueError):
            parted = self.text.replace("-", " -").replace("E -", "E-").replace("e -", "e-")
            values = np.array(parted.split(), dtype=np.float64)
            if np.isfinite(values).all() and "_" not in parted:
                return values
        lines = (Line(self.path, n, text) for n, text in enumerate(self.text.split("\n"), self.first_line))
        return np.array([value for line in lines for value in _line_values(line)], dtype=np.float64)

    def counted(self, count: float, meaning: str = "samples") -> Floats:
        """As many values as the header promises."""
        values, end = self.values(), len(self.text.rstrip())
        if values.size < count:
            raise self.error(f"the {meaning} end after {values.size:,} of {count:,.0f} values", at=end)
        if values.size > count + _MOST_SPARE_VALUES:
            raise self.error(f"there are {values.size:,} {meaning}, but the header says {count:,.0f}", at=end)
        if (spare := values[int(count) :]).any():
            self.warnings.append(f"{spare.size} values beyond the header's count are left out")
        return values[: int(count)]
