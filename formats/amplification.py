"""A site's amplification against frequency, as a table."""

from pathlib import Path

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.errors import InputError
from asperity.formats.tables import read_table

_COLUMNS = {
    "frequency_hz": ("frequency", "freq", "freq_hz", "f", "f_hz", "hz"),
    "amplification": ("amplification_factor", "site_amplification", "amp", "factor"),
}


def read_amplification(path: Path) -> tuple[Floats, Floats]:
    """Rising frequencies in Hz, and the amplification at each."""
    values: dict[float, float] = {}
    for row in read_table(path, _COLUMNS, required=list(_COLUMNS)):
        frequency_hz, amplification = row.number("frequency_hz"), row.number("amplification")
        if frequency_hz < 0 or amplification <= 0:
            raise row.line.error(
                "a frequency or an amplification is not positive", "Give factors, not logarithms"
            )
        if values.setdefault(frequency_hz, amplification) != amplification:
            raise row.line.error(f"{frequency_hz:g} Hz has two amplifications", "Give one site in a file")
    if len(values) < 3:
        raise InputError("it has fewer than three frequencies", "Give a row for each frequency", file=path)
    frequencies_hz, amplifications = np.array(sorted(values.items())).T
    return frequencies_hz, amplifications
