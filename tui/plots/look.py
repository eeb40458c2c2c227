"""What the terminal can show, and the colours that mean the same on every screen."""

import os
import re
import sys
import unicodedata
from dataclasses import dataclass
from functools import cache

from rich.cells import cell_len
from rich.console import Console

RECORD, SYNTHETIC = "default", "red"
GOOD, WARNING, BAD, FAINT, ACCENT, CURSOR = "green", "yellow", "bold red", "dim", "cyan", "reverse"
SERIES = ("cyan", "red", "green", "yellow", "magenta", "blue")


@dataclass
class Look:
    ascii: bool = False
    fine_colour: bool = True
    """256 colours or more. Without them, colour maps are drawn as shades."""

    def detect(self, force_ascii: bool) -> None:
        self.ascii = force_ascii or "utf" not in (sys.stdout.encoding or "").lower()
        self.fine_colour = not os.environ.get("NO_COLOR") and Console().color_system in ("256", "truecolor")


LOOK = Look()

_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_IN_ASCII = {
    glyph: plain
    for plain, glyphs in {
        "-": "─━╌┄−–—╴╶",
        "'": "╵",
        "|": "│┃╎┆▏▕▊▎▌▐",
        "+": "┌┐└┘├┤┬┴┼╭╮╯╰✓±✚",
        "#": "█▓▇▆▅■▉▀",
        ":": "▒",
        ".": "░·",
        "_": "▄▃▂▁",
        "*": "★☆●•◆",
        "o": "°○◯◇□",
        "^": "▲△↑",
        "v": "▼▽↓",
        ">": "▸▶→›≥",
        "<": "◂◀←‹≤",
        "/": "↗↙╱",
        "\\": "↖↘╲",
        "x": "✗×╳",
        "u": "µμ",
        "~": "≈…",
        "d": "Δδ",
    }.items()
    for glyph in glyphs
}


@cache
def _ascii_glyph(glyph: str) -> str:
    if "\u2800" <= glyph <= "\u28ff":
        dots = ord(glyph) - 0x2800
        rows = [row for row, bits in enumerate((0x09, 0x12, 0x24, 0xC0)) if dots & bits]
        return " " if not rows else "|" if len(rows) > 2 else "'--._"[(sum(rows) * 4 // len(rows) + 1) // 3]
    plain = _IN_ASCII.get(glyph) or unicodedata.normalize("NFKD", glyph)[0]
    return (plain if plain.isascii() else "?") * cell_len(glyph)


def displayable(text: str) -> str:
    """Text as it may be sent to the terminal: no control codes, and ASCII alone if that was asked for."""
    text = _CONTROL.sub("?", text)
    if LOOK.ascii and not text.isascii():
        return "".join(glyph if glyph.isascii() else _ascii_glyph(glyph) for glyph in text)
    return text
