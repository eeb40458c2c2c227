"""Only what changes is sent to the terminal."""

import re

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len
from rich.color import ColorSystem
from rich.control import Control
from rich.segment import Segment
from rich.style import Style

from asperity.tui import keys
from asperity.tui.app.application import AsperityApp
from asperity.tui.app.mirror import Mirror
from asperity.tui.plots.axis import Axis
from asperity.tui.plots.colours import ColourScale
from asperity.tui.plots.plot import Plot
from asperity.tui.views.view import View

WIDTH = 12
STYLES = {None: "", Style(color="red"): "31", Style(reverse=True): "7"}


def show(sent, screen):
    """A terminal that knows moves, styles and wide characters."""
    row, column, style = 0, 0, ""
    for to_row, to_column, code, glyph in re.findall(r"\x1b\[(\d+);(\d+)H|\x1b\[([\d;]+)m|(.)", sent):
        if to_row:
            row, column = int(to_row) - 1, int(to_column) - 1
        elif code:
            style = "" if code == "0" else style + code
        else:
            for cell, part in enumerate((glyph, "")[: cell_len(glyph)]):
                screen[row, column + cell] = (part, style)
            column += cell_len(glyph)
    assert style == ""


_LINES = st.lists(
    st.builds(
        lambda text, style: Segment(text, style), st.text("ab ⣿震", max_size=5), st.sampled_from(list(STYLES))
    ),
    max_size=4,
)


@given(st.lists(st.tuples(st.integers(0, 1), _LINES), max_size=8))
def test_the_terminal_ends_up_with_every_line_as_drawn(updates):
    mirror, screen, wanted = Mirror(), {}, {}
    for row, segments in updates:
        line = Segment.adjust_line_length(segments, WIDTH)
        update = [Control.move_to(0, row).segment, *line]
        show(mirror.changes(update, ColorSystem.EIGHT_BIT), screen)
        cells = [(part, STYLES[s.style]) for s in line for g in s.text for part in (g, "")[: cell_len(g)]]
        wanted |= {(row, column): cell for column, cell in enumerate(cells)}
        assert screen == wanted
        assert mirror.changes(update, ColorSystem.EIGHT_BIT) == ""


class Mottled(View):
    """The dearest picture to send: each cell has colours of its own."""

    place = 0.9

    def draw(self, width, height):
        plot = Plot(width, height, Axis("x", 0, 1), Axis("y", 0, 1))
        plot.paint(lambda x, y: np.random.default_rng(0).random((y.size, x.size)), ColourScale("", 0, 1))
        plot.mark(self.place, 0.5, "+")
        return plot

    @keys.on(keys.LEFT_RIGHT, "move")
    def move(self, step):
        self.place += 0.05 * step


async def test_a_cursor_move_sends_a_few_bytes_and_a_repaint_sends_all(monkeypatch):
    app, sent = AsperityApp(view=Mottled()), []

    async def bytes_after(key):
        sent.clear()
        await pilot.press(key)
        await pilot.pause(0.1)
        return len("".join(sent).encode())

    async with app.run_test(size=(80, 24)) as pilot:
        monkeypatch.setattr(AsperityApp, "is_headless", False)
        monkeypatch.setattr(app._driver, "write", sent.append)
        assert await bytes_after("ctrl+l") > 10_000
        assert 0 < await bytes_after("left") < 150
        assert await bytes_after("z") == 0
        assert await bytes_after("ctrl+l") > 10_000
        monkeypatch.undo()
