"""Series of time and value pairs, as digitising tables and spreadsheets give them."""

from bisect import bisect_left

import numpy as np

from asperity.engine.arrays import Floats, Mask
from asperity.engine.errors import InputError
from asperity.engine.motion.accelerogram import Accelerogram, Header
from asperity.engine.rounding import to_figures
from asperity.engine.wording import counted

_LONGEST_FAULT = 50  # More samples out of order in a row are a second series, not a slip of the hand.
_ROUNDING = 0.25  # Of a step: times this near to an even grid were only rounded when written.
_GAP_STEPS, _GAP_S = 20, 0.5


def _in_order(times_s: Floats) -> Mask:
    """The longest rising subsequence. Unlike a running maximum, it survives a time that is far too late."""
    tails: list[float] = []
    ends: list[int] = []
    previous = np.full(times_s.size, -1)
    for index, time_s in enumerate(times_s.tolist()):
        length = bisect_left(tails, time_s)
        if length == len(tails) or time_s < tails[length]:
            tails[length : length + 1], ends[length : length + 1] = [time_s], [index]
            previous[index] = ends[length - 1] if length else -1
    kept, index = np.zeros(times_s.size, dtype=np.bool_), ends[-1]
    while index >= 0:
        kept[index], index = True, int(previous[index])
    return kept


def mend_times(times_s: Floats) -> tuple[Floats, int]:
    """Give repeated and backward times new ones between their neighbours'. Also says how many there were."""
    if np.all(np.diff(times_s) > 0):
        return times_s, 0
    sound = np.flatnonzero(_in_order(times_s))
    if sound.size < 2 or np.diff(sound, prepend=-1, append=times_s.size).max() > _LONGEST_FAULT:
        raise InputError(
            f"the times stop rising after {times_s[np.argmax(np.diff(times_s) <= 0)]:g} s, beyond repair",
            "Keep one series to a file, with its times in the first column",
        )
    index, step_s = np.arange(times_s.size), np.median(np.diff(times_s[sound]) / np.diff(sound))
    beyond_ends = index - np.clip(index, sound[0], sound[-1])
    return np.interp(index, sound, times_s[sound]) + step_s * beyond_ends, times_s.size - sound.size


def from_pairs(header: Header, times_s: Floats, acceleration_m_s2: Floats) -> Accelerogram:
    times_s, faults = mend_times(times_s)
    times_s = times_s - times_s[0]
    dt_s, steps_s = to_figures(times_s[-1] / (times_s.size - 1), 10), np.diff(times_s)
    warnings = [f"{counted(faults, 'repeated or backward time value')} mended"] if faults else []
    if steps_s.max() > max(_GAP_STEPS * np.median(steps_s), _GAP_S):
        after_s = times_s[np.argmax(steps_s)]
        warnings.append(f"a gap of {steps_s.max():.3g} s after {after_s:g} s is bridged by a straight line")
    is_even = np.abs(times_s - dt_s * np.arange(times_s.size)).max() <= _ROUNDING * dt_s
    return Accelerogram(header, acceleration_m_s2, dt_s, None if is_even else times_s, tuple(warnings))
