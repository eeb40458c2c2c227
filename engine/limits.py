"""Limits on the size of a request, set well above real use, so that a slip of the finger fails at once."""

from dataclasses import dataclass

import psutil

from asperity.engine.errors import InputError


@dataclass(frozen=True)
class Limit:
    what: str
    most: int

    def check(self, count: float, remedy: str) -> None:
        if not count <= self.most:
            raise InputError(f"{count:,.0f} {self.what} is past the limit of {self.most:,}", remedy)


TEXT_FILE_BYTES = Limit("bytes in a text file", 1_000_000_000)
RECORD_FILE_BYTES = Limit("bytes in a waveform file", 4_000_000_000)
SAMPLES = Limit("samples in a trace", 200_000_000)
WINDOW_SAMPLES = Limit("samples in an inversion window", 100_000)
LAYERS = Limit("layers", 1_000)
TRIAL_SOURCES = Limit("trial sources", 200_000)
GRID_NODES = Limit("grid nodes", 20_000_000)
SLIP_UNKNOWNS = Limit("slip unknowns", 200_000)


def check_memory(needed_bytes: float, purpose: str, remedy: str) -> None:
    """Refuse work that cannot fit in the memory that is free now."""
    free_bytes = psutil.virtual_memory().available
    if needed_bytes > free_bytes:
        raise InputError(
            f"{purpose} would need {needed_bytes / 1e9:,.1f} GB of memory, "
            f"and {free_bytes / 1e9:,.1f} GB is free",
            remedy,
        )
