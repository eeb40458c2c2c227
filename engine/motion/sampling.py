"""Brings accelerograms to the archive's sampling rate."""

from dataclasses import replace

import numpy as np

from asperity.engine import limits
from asperity.engine.motion.accelerogram import Accelerogram
from asperity.engine.signal.resampling import Grid, resample

ARCHIVE_DT_S = 0.005
_FINE_STEPS = 5  # Uneven points are first joined by straight lines, this many times to an archive step.


def evenly_sampled(record: Accelerogram) -> Accelerogram:
    """Band-limited interpolation, which neither aliases nor blunts peaks."""
    samples, step_s, dt_s = record.acceleration_m_s2, record.dt_s, ARCHIVE_DT_S
    if record.times_s is None and abs(step_s / dt_s - 1) < 1e-9:
        return record
    duration_s = step_s * (samples.size - 1)
    limits.SAMPLES.check(4 * _FINE_STEPS * duration_s / dt_s, "Cut the record to the time of the event")
    if record.times_s is not None:
        step_s = dt_s / _FINE_STEPS
        samples = np.interp(np.arange(0, duration_s + step_s, step_s), record.times_s, samples)
    grid = Grid(0.0, dt_s, max(int(duration_s / dt_s + 1e-6) + 1, 2))
    # An offset would ring at the record's ends, so the line that joins them goes round the filter.
    ends, span_s = samples[[0, -1]], (0.0, step_s * (samples.size - 1))
    even = resample(samples - np.linspace(ends[0], ends[1], samples.size), 0.0, step_s, grid)
    return replace(
        record, acceleration_m_s2=even + np.interp(grid.times_s, span_s, ends), dt_s=dt_s, times_s=None
    )
