"""What the envelope of shaking tells: where it begins, whether the trigger was late, how many events."""

from collections.abc import Sequence

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.motion.measures import husid
from asperity.engine.signal.stretches import change_point, runs_of

_SWING, _FEWEST_SWINGS = 0.2, 5
_LATE_LEVEL = 0.25  # Of the strongest second. P waves seldom reach it, so the trigger came with the S waves.
_SMALLEST_EVENT = 0.1  # Of the strongest second. Weaker aftershocks hardly change the measures.
_LULL_LEVEL, _LULL_S = 0.1, 3  # Of the weaker event. The coda between P and S stays well above it.
_CODA_LEVEL, _NEAR_NOISE = 0.03, 10.0  # Nor is a lull one while the first event's coda still rings.
_SHORTEST_NOISE_S = 1.0
_ONSET_CONTRAST = 2.0


def _envelope(samples: Floats, dt_s: float) -> Floats:
    """The standard deviation of each second, which a wandering baseline does not disturb."""
    size = min(max(round(1 / dt_s), 2), samples.size)
    return np.asarray(samples[: samples.size // size * size].reshape(-1, size).std(axis=1))


def starts_late(samples: Floats, dt_s: float) -> bool:
    envelope = _envelope(samples, dt_s)
    return bool(envelope[0] > max(_LATE_LEVEL * envelope.max(), _ONSET_CONTRAST * envelope.min()))


def _oscillates(samples: Floats, dt_s: float, from_s: float, to_s: float) -> bool:
    """An earthquake swings to and fro; a glitch or a calibration pulse does not."""
    part = samples[max(round(from_s / dt_s), 0) : max(round(to_s / dt_s), 0)]
    if not part.size:
        return False
    swings = part - part.mean()
    signs = np.sign(swings[np.abs(swings) > _SWING * np.abs(swings).max()])
    return bool(np.count_nonzero(np.diff(signs)) >= _FEWEST_SWINGS)


def event_boundaries_s(components: Sequence[tuple[Floats, float]], dt_s: float) -> list[float]:
    """Times at which the shaking has died away between two events. Each component comes with its start."""
    placed = [np.pad(_envelope(samples, dt_s), (round(start_s), 0)) for samples, start_s in components]
    count = max(envelope.size for envelope in placed)
    level = np.max([np.pad(envelope, (0, count - envelope.size)) for envelope in placed], axis=0)
    bursts = [
        (start, stop)
        for start, stop in runs_of(level >= _SMALLEST_EVENT * level.max()).tolist()
        if any(_oscillates(samples, dt_s, start - at_s, stop - at_s) for samples, at_s in components)
    ]
    since, boundaries_s = 0, []
    for index in range(1, len(bursts)):
        left, right = bursts[index - 1][1], bursts[index][0]
        weaker = min(level[since:left].max(), level[right : bursts[index][1]].max())
        quiet = min(_LULL_LEVEL * weaker, max(_CODA_LEVEL * weaker, _NEAR_NOISE * np.percentile(level, 5)))
        lulls = runs_of(level[left:right] <= quiet)
        if long := [(start, stop) for start, stop in lulls.tolist() if stop - start >= _LULL_S]:
            start, stop = long[-1]
            since = left + (start + stop) // 2  # The first event keeps its coda, the second some noise.
            boundaries_s.append(float(since))
    return boundaries_s


def _clear_rise(samples: Floats, margin: int) -> int:
    """Where the variance changes most, by Akaike's criterion; 0 if it does not clearly rise."""
    if samples.size < 3 * margin:
        return 0
    split, ratio = change_point(samples**2, np.arange(margin, samples.size - margin // 4))
    return split if split > margin and ratio > _ONSET_CONTRAST**2 else 0


def onset_index(samples: Floats, dt_s: float) -> int:
    """The end of the noise before the first wave; 0 if there is less than a second of it."""
    jerk, margin = np.diff(samples), round(_SHORTEST_NOISE_S / dt_s)
    onset = _clear_rise(jerk[: np.searchsorted(husid(jerk), 0.5) + margin], margin)
    return _clear_rise(jerk[:onset], margin) or onset  # The first pass may have found the S wave.
