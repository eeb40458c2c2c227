"""Fortran's list-directed input: a list may run over several lines; the rest of its last is ignored."""

import re
from itertools import dropwhile
from pathlib import Path

from asperity.engine.errors import InputError
from asperity.formats.text import Line, read_head, read_lines, split_fields, to_number

MOMENT_UNIT_NM = 1e18
_REPEATED = re.compile(r"(\d{1,5})\*(.+)")
_TOUCHING = re.compile(r"(?<=[\d.])(?=-)")


def _words(line: Line) -> list[str]:
    """With repeats (3*0.5) written out, and numbers that touch at a minus sign parted."""
    words: list[str] = []
    for word in split_fields(_TOUCHING.sub(" ", line.text)):
        repeated = _REPEATED.fullmatch(word) if "*" in word else None
        words += [repeated[2]] * int(repeated[1]) if repeated else [word]
    return words


def number_counts(path: Path) -> list[int]:
    """How many numbers each of the first lines starts with, from the first that has any: for recognising."""
    lines = [
        Line(path, 0, _TOUCHING.sub(" ", text))
        for text in read_head(path).split("\n")[1:]
        if text.strip(" \t,;")
    ]
    return list(dropwhile(lambda count: count == 0, (len(line.leading_numbers) for line in lines[:12])))


class ListReader:
    """Reads one statement after another. Most files start with a title, which may be empty."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._lines = read_lines(path)
        self._next = 0
        self._spare: list[str] = []
        self.line = Line(path, 1, "")
        """The last one read."""

    @property
    def at_end(self) -> bool:
        return self._next >= len(self._lines)

    def is_text(self, ahead: int = 0) -> bool:
        """Whether a coming line starts with something other than a number."""
        words = _words(self._lines[self._next + ahead]) if self._next + ahead < len(self._lines) else ["0"]
        return not words or to_number(words[0]) is None

    def text(self, meaning: str) -> str:
        if self.at_end:
            raise self.line.error(f"the file ends here, before {meaning}", "It is cut short: copy it again")
        self.line, self._next = self._lines[self._next], self._next + 1
        return self.line.text

    def title(self, names_after: int = 0) -> str:
        """Passes over every line of text but the last `names_after`; an empty first line is a title too."""
        titles = [self.text("the title")] if self.at_end or self._lines[0].number == 1 else []
        while self.is_text() and self.is_text(names_after):
            titles.append(self.text("the title"))
        return titles[-1].strip(" \t,;") if titles else ""

    def numbers(self, count: int, meaning: str) -> list[float]:
        """Starts on a new line."""
        self._spare = []
        return self.more(count, meaning)

    def more(self, count: int, meaning: str) -> list[float]:
        """Goes on with the same list."""
        numbers: list[float] = []
        while len(numbers) < count:
            if not self._spare:
                self.text(f"{meaning} ({len(numbers)} of {count} numbers found)" if numbers else meaning)
                self._spare = _words(self.line)
            wanted = count - len(numbers)
            words, self._spare = self._spare[:wanted], self._spare[wanted:]
            numbers += [self.line.to_number(word, meaning) for word in words]
        return numbers

    def count(self, value: float, meaning: str, least: int = 1, most: int = 100_000) -> int:
        """A number just read that has to be whole and in range."""
        if not (value == int(value) and least <= value <= most):
            raise self.error(f"{meaning} should be a whole number from {least} to {most:,}, not {value:g}")
        return int(value)

    def positive(self, value: float, meaning: str) -> float:
        if not value > 0:
            raise self.error(f"{meaning} should be above 0, not {value:g}")
        return value

    def error(self, cause: str, remedy: str = "Correct the line") -> InputError:
        return self.line.error(cause, remedy)
