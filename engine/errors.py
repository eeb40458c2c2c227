"""The one error for bad input, and the signal that work was cancelled."""

from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike


class InputError(Exception):
    """Something the user can mend: where it is, what is wrong, and what to do about it."""

    def __init__(
        self,
        cause: str,
        remedy: str = "",
        *,
        file: str | PathLike[str] | None = None,
        line: int | None = None,
        channel: str | None = None,
    ) -> None:
        super().__init__(cause, remedy)
        self.cause = cause
        self.remedy = remedy
        self.file = None if file is None else str(file)
        self.line = line
        self.channel = channel

    def __str__(self) -> str:
        line = None if self.line is None else f"line {self.line}"
        place = ", ".join(part for part in (self.file, line, self.channel) if part)
        message = " ".join(part.rstrip(". ") + "." for part in (self.cause, self.remedy) if part)
        return f"{place}: {message}" if place else message


class CancelledError(Exception):
    """Raised by a progress callback when the user has asked to stop."""


@contextmanager
def blaming(file: str | PathLike[str], line: int | None = None) -> Iterator[None]:
    """Attach a place to input errors raised by code that knows nothing of files."""
    try:
        yield
    except InputError as error:
        if error.file is None:
            error.file = str(file)
        if error.line is None and error.file == str(file):
            error.line = line
        raise
