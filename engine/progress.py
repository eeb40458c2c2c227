"""How long computations report back."""

from collections.abc import Callable

Progress = Callable[[float], None]
"""Takes the fraction done, 0 to 1. It may raise `CancelledError`, so call it a few times a second."""


def unwatched(fraction: float) -> None:
    """The progress callback for work that nobody follows."""


def portion(progress: Progress, index: int, count: int) -> Progress:
    """The callback for step `index` of `count` equal steps."""
    return lambda fraction: progress((index + fraction) / count)


def between(progress: Progress, start: float, end: float) -> Progress:
    """The callback for a step that takes the whole from the fraction `start` to `end`."""
    return lambda fraction: progress(start + (end - start) * fraction)
