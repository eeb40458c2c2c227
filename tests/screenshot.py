"""Draws a screen's cells as a PNG, with the fonts and the imaging library that ObsPy brings along."""

from functools import cache
from pathlib import Path

import matplotlib
from PIL import Image, ImageDraw, ImageFont
from rich.style import Style
from rich.terminal_theme import MONOKAI

WIDTH, HEIGHT, MARGIN = 10, 20, 10
_BLOCKS = {"█": (0, 1), "▀": (0, 0.5), "▄": (0.5, 1)}
_DOTS = [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3)]


@cache
def _font(bold):
    name = f"DejaVuSansMono{'-Bold' * bold}.ttf"
    return ImageFont.truetype(Path(matplotlib.get_data_path(), "fonts", "ttf", name), 16)


def _colours(style):
    front = style.color.get_truecolor(MONOKAI) if style.color else MONOKAI.foreground_color
    back = (
        style.bgcolor.get_truecolor(MONOKAI, foreground=False) if style.bgcolor else MONOKAI.background_color
    )
    if style.dim:
        front = [(3 * one + 2 * other) // 5 for one, other in zip(front, back, strict=True)]
    return (tuple(back), tuple(front)) if style.reverse else (tuple(front), tuple(back))


def _draw_cell(draw, x, y, glyph, style):
    front, back = _colours(style)
    draw.rectangle((x, y, x + WIDTH - 1, y + HEIGHT - 1), back)
    if glyph in _BLOCKS:
        top, bottom = _BLOCKS[glyph]
        draw.rectangle((x, y + top * HEIGHT, x + WIDTH - 1, y + bottom * HEIGHT - 1), front)
    elif "\u2800" <= glyph <= "\u28ff":
        for bit, (column, row) in enumerate(_DOTS):
            if (ord(glyph) - 0x2800) >> bit & 1:
                left, top = x + 1 + 5 * column, y + 1 + 5 * row
                draw.rectangle((left, top, left + 2, top + 2), front)
    else:
        draw.text((x, y), glyph, front, _font(bool(style.bold)))


def save_png(strips, path):
    size = (strips[0].cell_length * WIDTH + 2 * MARGIN, len(strips) * HEIGHT + 2 * MARGIN)
    image = Image.new("RGB", size, tuple(MONOKAI.background_color))
    draw = ImageDraw.Draw(image)
    for row, strip in enumerate(strips):
        cells = ((glyph, segment.style or Style()) for segment in strip for glyph in segment.text)
        for column, (glyph, style) in enumerate(cells):
            _draw_cell(draw, MARGIN + column * WIDTH, MARGIN + row * HEIGHT, glyph, style)
    image.save(path, optimize=True)
