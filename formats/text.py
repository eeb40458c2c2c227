"""Text files as people really save them: the one place that decodes, splits and reads numbers."""

import codecs
import math
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from asperity.engine import limits
from asperity.engine.errors import InputError, blaming

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([ed][+-]?\d+)?", re.IGNORECASE | re.ASCII)
_DECIMAL_COMMA = re.compile(r"[+-]?\d+,\d+([ed][+-]?\d+)?", re.IGNORECASE)
_ODD_CHARACTERS = str.maketrans({"\xa0": " ", "\u202f": " ", "\u2212": "-", "\ufeff": None, "\x1a": None})


def decode(raw: bytes, *, whole: bool = True) -> str:
    """UTF-8, UTF-16 or UTF-32 where the bytes say so, otherwise Windows' Latin-1; line ends become \\n."""
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    head = raw[:400]
    if encoding is None and head.count(0) > len(head) / 3:  # UTF-16 without a mark
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if encoding:
        text = raw.decode(encoding, errors="replace")
    else:
        try:
            text = codecs.getincrementaldecoder("utf-8")().decode(raw, final=whole)
        except UnicodeDecodeError:
            text = raw.decode("cp1252", errors="replace")
    if not text.isascii() or "\x1a" in text:
        text = unicodedata.normalize("NFC", text.translate(_ODD_CHARACTERS))
    return re.sub(r"\r+\n?", "\n", text) if "\r" in text else text


def read_bytes(path: Path, count: int = -1) -> bytes:
    try:
        with path.open("rb") as stream:
            return stream.read(count)
    except OSError as error:
        cause = f"cannot be read ({error.strerror})"
        raise InputError(cause, "Check the path and its permissions", file=path) from error


def read_text(path: Path) -> str:
    if path.is_file():
        with blaming(path):
            limits.TEXT_FILE_BYTES.check(path.stat().st_size, "Split the file")
    return decode(read_bytes(path))


def read_head(path: Path, byte_count: int = 8192) -> str:
    """The start of a file, for recognising it; empty if it is not text."""
    head = decode(read_bytes(path, byte_count), whole=False)
    return "" if re.search(r"[\x00-\x08]", head) else head


def to_number(word: str) -> float | None:
    """A finite number, with a Fortran D exponent or a decimal comma if need be; otherwise None."""
    word = word.strip()
    if not _NUMBER.fullmatch(word):
        return None
    number = float(word.lower().replace("d", "e").replace(",", "."))
    return number if math.isfinite(number) else None


def split_fields(text: str) -> list[str]:
    """Split a free-format line at blanks, tabs, semicolons, and commas that are not decimal commas."""
    words = text.replace(";", " ").split()
    if "," in text and not all(_DECIMAL_COMMA.fullmatch(word) for word in words if "," in word):
        words = text.replace(";", " ").replace(",", " ").split()
    return [word.strip('"') for word in words] if '"' in text else words


@dataclass(frozen=True)
class Line:
    """A line that knows where it came from, so that errors can say."""

    path: Path
    number: int
    text: str

    @property
    def fields(self) -> list[str]:
        return split_fields(self.text)

    @property
    def leading_numbers(self) -> list[float]:
        """The numbers before the first field that is not one."""
        numbers = []
        for field in self.fields:
            if (number := to_number(field)) is None:
                break
            numbers.append(number)
        return numbers

    def error(self, cause: str, remedy: str = "Correct the line") -> InputError:
        return InputError(cause, remedy, file=self.path, line=self.number)

    def to_number(self, word: str, meaning: str) -> float:
        if (number := to_number(word)) is None:
            raise self.error(f"{meaning} should be a number, not {word.strip()[:40]!r}")
        return number

    def numbers(self, count: int, meaning: str) -> list[float]:
        """The first `count` fields as numbers; anything after them is ignored, as Fortran does."""
        numbers = self.leading_numbers
        if len(numbers) < count:
            wanted = "a number" if count == 1 else f"{count} numbers"
            raise self.error(f"expected {wanted} ({meaning}) but found {self.text.strip()[:60]!r}")
        return numbers[:count]


def read_lines(path: Path, *, keep_empty: bool = False) -> list[Line]:
    """Numbered lines without trailing blanks. A row of separators alone counts as empty."""
    texts = enumerate(read_text(path).split("\n"), start=1)
    return [Line(path, number, text.rstrip()) for number, text in texts if keep_empty or text.strip(" \t,;")]


def printable(text: str) -> str:
    """Fit for one line of a file that other programs read."""
    return "".join(character if character.isprintable() else "?" for character in text.replace("°", " deg"))
