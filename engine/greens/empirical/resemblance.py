"""How far a small event's record resembles the mainshock's, and how well it could ever fit it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from asperity.engine.arrays import Floats
from asperity.engine.greens.empirical.motion import Motion

_LAG_STEPS_PER_SAMPLE = 4
_MOST_IMPULSES = 600


@dataclass(frozen=True)
class Match:
    lag_s: float
    """Positive where the second record must be delayed."""
    correlation: float


def best_match(
    record: Motion, other: Motion, span_s: tuple[float, float], lags_s: tuple[float, float]
) -> Match:
    """The lag, within `lags_s`, with the highest normalised correlation over `span_s` and all components."""
    step_s = record.dt_s / _LAG_STEPS_PER_SAMPLE
    count = max(round((span_s[1] - span_s[0]) / step_s), 2)
    lag_count = round((lags_s[1] - lags_s[0]) / step_s) + 1
    fixed = record.at(span_s[0] + step_s * np.arange(count))
    sliding = other.at(span_s[0] - lags_s[1] + step_s * np.arange(count + lag_count - 1))
    padded = fft.next_fast_len(sliding.shape[1], real=True)
    cross = np.sum(fft.rfft(sliding, padded) * fft.rfft(fixed, padded).conj(), axis=0)
    running = np.concatenate([[0.0], np.cumsum(np.sum(sliding**2, axis=0))])
    energies = running[count:] - running[:lag_count]
    # A stretch of faint noise may happen to have the right shape; it must not win.
    norms = np.sqrt(np.maximum(energies, energies.max() / 10) * np.sum(fixed**2))
    if not norms.all():
        return Match(0.0, 0.0)
    correlations = fft.irfft(cross, padded)[:lag_count] / norms
    peak, offset = int(np.argmax(correlations)), 0.0
    if 0 < peak < lag_count - 1:
        before, top, after = correlations[peak - 1 : peak + 2]
        offset = (before - after) / (2 * (before - 2 * top + after))
    return Match(float(lags_s[1] - (peak + offset) * step_s), float(correlations[peak]))


def with_phase_of(record: Motion, other: Motion) -> Motion:
    """The Fourier amplitude of `record` with the Fourier phase of `other`, on the same samples.

    Where this resembles `record`, the two share their phase, whatever their sources' spectra.
    """
    count = record.velocity_m_s.shape[1]
    padded = fft.next_fast_len(2 * count, real=True)
    phase = np.exp(1j * np.angle(fft.rfft(other.velocity_m_s, padded)))
    samples = fft.irfft(np.abs(fft.rfft(record.velocity_m_s, padded)) * phase, padded)
    return replace(record, velocity_m_s=samples[:, :count])


def own_fit(
    record: Motion, span_s: tuple[float, float], sources: Sequence[tuple[Motion, tuple[float, float]]]
) -> float:
    """The variance reduction of the best non-negative train of each small event, within its range of lags.

    Whatever slips on the fault, a station sees such a train, so no slip model can do much better there.
    """
    from scipy.optimize import nnls

    times_s = np.arange(*span_s, record.dt_s, dtype=np.float64)
    step_s = max(record.dt_s / 2, sum(last - first for _, (first, last) in sources) / _MOST_IMPULSES)
    columns: list[Floats] = []
    for motion, (first_s, last_s) in sources:
        shifted = motion.at(times_s[:, None] - np.arange(first_s, last_s + step_s, step_s))
        columns.append(shifted.reshape(-1, shifted.shape[-1]) / (np.abs(shifted).max() or 1.0))
    data, matrix = record.at(times_s).ravel(), np.hstack(columns)
    if not data.any():
        return 0.0
    return float(1 - nnls(matrix, data / np.linalg.norm(data), maxiter=30 * matrix.shape[1])[1] ** 2)


@dataclass(frozen=True)
class Resemblance:
    """At one station, or the medians over many."""

    phase: float
    """Correlation of the mainshock with its own amplitude spectrum under the small event's phase."""
    waveform: float
    """Correlation of the two records."""
    fit: float
    """See `own_fit`."""

    @property
    def score(self) -> float:
        return (self.phase + self.waveform) / 2

    @classmethod
    def median(cls, values: Sequence["Resemblance"]) -> "Resemblance":
        return cls(*np.median([(one.phase, one.waveform, one.fit) for one in values], axis=0).tolist())


@dataclass(frozen=True, eq=False)
class Likeness:
    """A small event against the mainshock at one station."""

    resemblance: Resemblance
    lag_s: float
    """The delay of the small event that correlates best."""
    mainshock: Motion
    small: Motion
    rephased: Motion
    """On the mainshock's samples: the small event so delayed, and the mainshock with its phase."""


def compare(
    mainshock: Motion,
    small: Motion,
    span_s: tuple[float, float],
    lags_s: tuple[float, float],
    rupture_s: float,
) -> Likeness:
    """Of band-passed records. `rupture_s` is how long the mainshock's source may seem to last."""
    match, window = best_match(mainshock, small, span_s, lags_s), mainshock.between(*span_s)
    aligned = replace(window, velocity_m_s=small.at(window.times_s - match.lag_s))
    rephased, slack_s = with_phase_of(window, aligned), 2 * mainshock.dt_s
    phase = best_match(window, rephased, span_s, (-slack_s, slack_s))
    reach_s = rupture_s + slack_s
    train_s = (max(match.lag_s - reach_s, lags_s[0]), min(match.lag_s + reach_s, lags_s[1]))
    fit = own_fit(mainshock, span_s, [(small, train_s)])
    return Likeness(
        Resemblance(phase.correlation, match.correlation, fit), match.lag_s, window, aligned, rephased
    )
