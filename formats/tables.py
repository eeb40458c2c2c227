"""CSV and its relatives: tables with a row of column names."""

import csv
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import chain
from pathlib import Path
from typing import Any, TextIO

from asperity.engine.errors import InputError, blaming
from asperity.formats.atomic import replacing
from asperity.formats.dates import format_time, parse_time
from asperity.formats.text import Line, read_head, read_lines

Columns = Mapping[str, Collection[str]]
"""Each column's name in our code, and its other spellings. Case, blanks and punctuation do not count."""
KeyedRows = list[dict[str, Any]]

_TITLE_LINES = 30
_SEPARATORS = ("\t", ";", ",", "|", " ")
_SPREADSHEET_ERROR = re.compile(r"#(N/A\b|[A-Z/0]+[!?])")
_DATUM = re.compile(r"[+\-.]*\d[\d.,:/+\-TZEDed ]*")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@dataclass(frozen=True)
class Row:
    line: Line
    cells: dict[str, str]

    def has(self, column: str) -> bool:
        return bool(self.cells.get(column))

    def text(self, column: str) -> str:
        return self.cells.get(column, "")

    def number(self, column: str) -> float:
        return self.line.to_number(self.text(column), column)

    def optional_number(self, column: str) -> float | None:
        return self.number(column) if self.has(column) else None

    def time(self, column: str) -> datetime:
        with blaming(self.line.path, self.line.number):
            return parse_time(self.text(column))


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold().replace("³", "3").replace("²", "2"))


def _split(text: str, separator: str) -> list[str]:
    text = text.strip() if separator == " " else text
    try:
        cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        cells = text.split(separator)
    return [cell.strip() for cell in cells]


def _is_comment(text: str) -> bool:
    return text.lstrip().startswith("#") and not _SPREADSHEET_ERROR.match(text.lstrip())


def _find_header(
    texts: Sequence[str], columns: Columns, required: Collection[str]
) -> tuple[int, str, list[str | None]] | None:
    """The header's index, its separator, and our name for each of its cells."""
    ours = {_plain(spelling): name for name, others in columns.items() for spelling in (name, *others)}
    for index, text in enumerate(texts[:_TITLE_LINES]):
        for separator in _SEPARATORS:
            names = [ours.get(_plain(cell)) for cell in _split(text.lstrip("# "), separator)]
            if any(names) and set(required) <= set(names):
                return index, separator, names
    return None


def has_columns(path: Path, columns: Columns, required: Collection[str]) -> bool:
    """Prose may name the columns too, so most of the lines that follow must look like rows."""
    texts = read_head(path).split("\n")
    if (header := _find_header(texts, columns, required)) is None:
        return False
    index, separator, names = header
    rows = [_split(text, separator) for text in texts[index + 1 :][:_TITLE_LINES] if not _is_comment(text)]
    filled = [cells for cells in rows if any(cells)]
    last = max(place for place, name in enumerate(names) if name in required) if required else 0
    alike = [cells for cells in filled if len(cells) > last and any(map(_DATUM.fullmatch, cells))]
    return 2 * len(alike) >= len(filled)


def read_table(path: Path, columns: Columns, required: Collection[str]) -> Iterator[Row]:
    """The rows under the header. Titles, comments and columns that we do not know are passed over."""
    lines = read_lines(path)
    header = _find_header([line.text for line in lines[:_TITLE_LINES]], columns, required)
    if header is None:
        raise InputError(f"no row names the columns {', '.join(required)}", "Add that header row", file=path)
    index, separator, names = header
    if repeated := next((name for name in names if name and names.count(name) > 1), None):
        raise lines[index].error(f"two columns stand for {repeated}", "Remove or rename one of them")
    for line in lines[index + 1 :]:
        cells = _split(line.text, separator)
        if _is_comment(line.text) or not any(cells) or line.text == lines[index].text:
            continue
        if any(cells[len(names) :]):
            raise line.error(
                f"{len(cells)} values stand under {len(names)} column names",
                "Quote values that contain the separator",
            )
        row = Row(line, {name: _unguarded(cell) for name, cell in zip(names, cells, strict=False) if name})
        if separator == "," and (cell := next(filter(_THOUSANDS.fullmatch, row.cells.values()), None)):
            raise line.error(
                f"the comma in {cell!r} could mark thousands or decimals", "Leave it out, or write a point"
            )
        if empty := next((name for name in required if not row.has(name)), None):
            raise line.error(f"{empty} is empty", "Fill it in or remove the row")
        yield row


def _unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and cell[1:].startswith(_FORMULA_STARTS) else cell


def _written(value: object) -> object:
    if isinstance(value, str):
        # Spreadsheets would run it as a formula; the apostrophe is their mark for text.
        return f"'{value}" if value.startswith(_FORMULA_STARTS) else value
    if isinstance(value, datetime):
        return format_time(value)
    if isinstance(value, float):
        return "" if value != value else f"{value:.9g}"
    return value


def write_rows(stream: TextIO, rows: Iterable[Sequence[object]]) -> None:
    """As CSV. None and NaN become empty cells, and text stays text in a spreadsheet."""
    csv.writer(stream, lineterminator="\n").writerows(map(_written, row) for row in rows)


def write_table(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> Path:
    """Write CSV in UTF-8, as `write_rows` does."""
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as stream:
        write_rows(stream, chain([header], rows))
    return path


def write_keyed_tables(folder: Path, tables: Mapping[str, KeyedRows]) -> list[Path]:
    """A CSV file named after each table that has any rows. The first row's keys are its header."""
    return [
        write_table(folder / f"{name}.csv", list(rows[0]), (list(row.values()) for row in rows))
        for name, rows in tables.items()
        if rows
    ]
