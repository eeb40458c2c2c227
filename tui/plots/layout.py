"""Puts renderables side by side, and turns them into lines that are safe to show."""

from collections.abc import Iterable
from dataclasses import dataclass

from rich.console import Console, ConsoleOptions, RenderableType, RenderResult
from rich.measure import Measurement
from rich.segment import Segment
from rich.text import Text

from asperity.tui.plots.look import displayable

# Strings are never markup here, so a station may be called anything.
_CONSOLE = Console(markup=False, emoji=False, highlight=False, color_system="truecolor", legacy_windows=False)


@dataclass(frozen=True)
class Picture:
    """Finished lines."""

    lines: list[list[Segment]]

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        for line in self.lines:
            yield from line
            yield Segment.line()

    def __rich_measure__(self, console: Console, options: ConsoleOptions) -> Measurement:
        width = max(map(Segment.get_line_length, self.lines), default=0)
        return Measurement(width, width)

    @property
    def text(self) -> str:
        return "\n".join("".join(segment.text for segment in line).rstrip() for line in self.lines)


def render(renderable: RenderableType, width: int, height: int | None = None) -> Picture:
    """Exactly `width` cells wide, and cut or padded to `height` if that is given."""
    width = max(width, 1)
    lines = _CONSOLE.render_lines(renderable, _CONSOLE.options.update(width=width), pad=False)
    if height is not None:
        lines = (lines + [[]] * height)[: max(height, 0)]
    safe = (
        [Segment(displayable(part.text), part.style) for part in line if not part.control] for line in lines
    )
    return Picture([Segment.adjust_line_length(line, width) for line in safe])


def beside(*columns: tuple[RenderableType, int], gap: int = 2) -> Picture:
    """Renderables, each with its width, from left to right."""
    pictures = [(render(renderable, width).lines, max(width, 1)) for renderable, width in columns]
    lines: list[list[Segment]] = [[] for _ in range(max(len(picture) for picture, _ in pictures))]
    for index, (picture, width) in enumerate(pictures):
        for row, line in enumerate(lines):
            line.append(Segment(" " * gap * bool(index)))
            line += picture[row] if row < len(picture) else [Segment(" " * width)]
    return Picture(lines)


def one_line(*parts: str | tuple[str, str] | Text) -> Text:
    """Text that is cut short where it does not fit; a part may be a (text, style) pair."""
    return Text.assemble(*parts, no_wrap=True, overflow="ellipsis")


def facts(pairs: Iterable[tuple[str, str | Text]]) -> Text:
    """Names and values in two columns."""
    rows = list(pairs)
    width = max((len(name) for name, _ in rows), default=0) + 2
    lines = (Text.assemble((name.ljust(width), "dim"), value) for name, value in rows)
    return Text("\n", no_wrap=True, overflow="ellipsis").join(lines)
