"""Delays traces by any fraction of a sample, with a windowed sinc.

Delays are counted in ticks, `TICKS` to a sample, so that a shift by whole samples is exact.
"""

from functools import cache

import numpy as np

from asperity.engine.arrays import Floats, Indices
from asperity.engine.jit import vector_kernel

TICKS = 4096
REACH = 8
"""Samples on each side that an interpolation reads."""
_KAISER_SHAPE = 7.5  # Errors stay near 0.03 % up to 0.7 of the Nyquist frequency.


def windowed_sinc(offsets: Floats) -> Floats:
    taper = np.i0(_KAISER_SHAPE * np.sqrt(np.maximum(1 - (offsets / REACH) ** 2, 0))) / np.i0(_KAISER_SHAPE)
    return np.asarray(np.where(np.abs(offsets) < REACH, np.sinc(offsets) * taper, 0.0))


@cache
def _taps() -> Floats:
    """(tick, tap): tap j weighs the sample that lies j - REACH after the one at the whole delay."""
    taps = windowed_sinc(np.arange(-REACH, REACH) + np.arange(TICKS)[:, None] / TICKS)
    taps[0] = np.arange(-REACH, REACH) == 0
    return np.asarray(taps / taps.sum(axis=1, keepdims=True))


@vector_kernel
def _gather(
    responses: Floats, ticks: Indices, pieces: Indices, weights: Floats, taps: Floats, rows: Floats
) -> None:
    for element in range(responses.shape[0]):
        for rake in range(responses.shape[1]):
            row, filled = rows[element * responses.shape[1] + rake], 0
            for piece in range(len(pieces)):
                channel, start, count = pieces[piece]
                whole, tick = ticks[element, channel] // TICKS, ticks[element, channel] % TICKS
                trace = responses[element, rake, channel, start - whole - REACH :]
                out, tap, weight = row[filled:], taps[tick], weights[piece]
                for i in range(count):
                    total = 0.0
                    for j in range(2 * REACH):
                        total += tap[j] * trace[i + j]
                    out[i] = weight * total
                filled += count


def gather(responses: Floats, ticks: Indices, pieces: Indices, weights: Floats, rows: Floats) -> Floats:
    """Fill `rows` (element × rake, sample) with pieces of the responses (element, rake, channel, sample).

    `ticks` (element, channel) delays them. A piece is a channel, a first sample and a count.
    """
    _gather(responses, ticks, pieces, weights, _taps(), rows)
    return rows


@vector_kernel
def _superpose(responses: Floats, ticks: Indices, amounts: Floats, taps: Floats, sums: Floats) -> None:
    for element in range(responses.shape[0]):
        for rake in range(responses.shape[1]):
            for channel in range(responses.shape[2]):
                # One filter holds the element's whole train of pulses.
                latest = ticks[-1, element, channel] // TICKS
                train = np.zeros(latest - ticks[0, element, channel] // TICKS + 2 * REACH)
                for window in range(len(ticks)):
                    delay = ticks[window, element, channel]
                    whole, tick = delay // TICKS, delay % TICKS
                    for j in range(2 * REACH):
                        train[latest - whole + j] += amounts[window, element, rake] * taps[tick, j]
                out = sums[channel]
                for j in range(train.size):
                    gain = train[j]
                    if gain != 0:
                        trace = responses[element, rake, channel, j - latest - REACH :]
                        for i in range(out.size):
                            out[i] += gain * trace[i]


def superpose(responses: Floats, ticks: Indices, amounts: Floats, sample_count: int) -> Floats:
    """(channel, sample): the responses, delayed by `ticks` (window, element, channel), times `amounts`."""
    sums = np.zeros((responses.shape[2], sample_count))
    _superpose(responses, ticks, np.ascontiguousarray(amounts), _taps(), sums)
    return sums
