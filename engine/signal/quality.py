"""Finds faults in raw samples, with or without metadata."""

import numpy as np

from asperity.engine.signal.faults import Fault
from asperity.engine.signal.record import Record


def find_faults(record: Record) -> list[Fault]:
    """Timed from the record's start."""
    if np.ptp(record.samples) == 0:
        return [Fault("dead", "dead: every sample is the same")]
    return [Fault("gap", f"gap of {gap.length_s:.3g} s", gap.start_s, gap.end_s) for gap in record.gaps]
