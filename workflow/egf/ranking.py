"""Chooses the band and the timing, and judges each small event in that band."""

from dataclasses import dataclass

import numpy as np

from asperity.engine.errors import InputError
from asperity.engine.greens.empirical.resemblance import Likeness, Resemblance, compare
from asperity.engine.greens.empirical.spectra import CLEAR_OF_NOISE, brune_corner_hz
from asperity.engine.rounding import to_figures
from asperity.engine.signal.band import Band
from asperity.engine.source.fault import rupture_size_m
from asperity.workflow.egf.ratios import BEFORE_P, STRESS_DROP_FACTORS, Ratios, ratios, shared_components
from asperity.workflow.egf.recordings import Quake, Recordings, recordings
from asperity.workflow.egf.settings import EgfSettings, Timing
from asperity.workflow.slip.setup import USUAL_SPEED_SHARE
from asperity.workflow.stage import Context, stage

_CATALOGUE_ERROR_S = 0.1
_ALIKE = 0.7
_LEAST_PHASE = 0.3
_LEAST_FIT, _LEAST_PARTIAL_FIT = 0.5, 0.25
"""One small event should explain a point-like rupture, but only its own part of an extended one."""
_LEAST_MOMENT_RATIO = 5.0
_POINT_LIKE = 0.25
"""A rupture shorter than this share of the nearest station's distance."""


@dataclass(frozen=True, eq=False)
class Pairing:
    """A small event and the mainshock at one station."""

    likeness: Likeness
    signal_to_noise: float
    """Of the small event in the band; NaN where its record starts too late to tell."""


@dataclass(frozen=True, eq=False)
class Verdict:
    stations: dict[str, Pairing]
    resemblance: Resemblance
    signal_to_noise: float
    """Both are medians."""
    objections: tuple[str, ...]
    """Why the event is unsuitable, if it is."""
    at_hypocentre: bool
    """Its waveforms say that it shares the mainshock's place, whatever the catalogue says."""


@dataclass(frozen=True, eq=False)
class Ranking:
    band: Band
    timing: Timing
    rupture_s: float
    """Roughly how long the mainshock lasts."""
    verdicts: tuple[Verdict, ...]

    @property
    def order(self) -> list[int]:
        """The small events, best first."""
        return sorted(range(len(self.verdicts)), key=lambda index: -self.verdicts[index].resemblance.score)


def _corner_hz(paired: Recordings, found: Ratios, index: int) -> tuple[float, str]:
    """A small event's corner, and how it is known."""
    ratio, usual_hz = found.events[index], brune_corner_hz(found.moments_nm[index], paired.vs_m_s)
    lowest_hz = usual_hz * np.cbrt(STRESS_DROP_FACTORS[0])  # Below this, the ratio has some other trouble.
    if ratio.fit and ratio.fit.small_corner_seen and ratio.fit.small_corner_hz > lowest_hz:
        return ratio.fit.small_corner_hz, "by the spectral ratio"
    if ratio.fit and ratio.usable_hz and ratio.fit.small_corner_hz >= ratio.usable_hz[1]:
        return max(ratio.fit.small_corner_hz, usual_hz), "by the spectral ratio"
    return usual_hz, "judging by its moment"


def choose_band(context: Context[EgfSettings], paired: Recordings, found: Ratios) -> Band:
    """Above the small events' noise, below their corners, and within a decade of the mainshock's corner."""
    spans_hz = [span for ratio in found.events if (span := ratio.usable_hz)]
    recorded_hz = float(np.median([paired.mainshock.recordings[code].highest_hz for code in paired.sites]))
    quiet_hz, loud_hz = np.median(spans_hz, axis=0) if spans_hz else (0.0, recorded_hz)
    wishes = enumerate(context.settings.small_events)
    corners_hz = [_corner_hz(paired, found, index)[0] for index, small in wishes if small.use is not False]
    given = context.settings.band
    lowest_hz = given.low_hz or quiet_hz
    high_hz = min(max(10 * found.corner_hz, 4 * lowest_hz), loud_hz, 0.6 * recorded_hz, *corners_hz)
    high_hz = context.choose("band.high_hz", to_figures(max(high_hz, 2 * (given.low_hz or 0.0))))
    low_hz = context.choose("band.low_hz", to_figures(np.clip(quiet_hz, high_hz / 15, high_hz / 3)))
    return Band(low_hz, high_hz)


def default_lead_s(paired: Recordings, band: Band) -> float:
    """A period, or a tenth of the travel time, by which a predicted S arrival may be out."""
    return to_figures(max(1 / band.high_hz, 0.1 * paired.usual_s_arrival_s))


def ringing_on_s(paired: Recordings, band: Band) -> float:
    """How long a point source's S waves last: the longest period, or half of the travel time."""
    return max(1 / band.low_hz, 0.5 * paired.usual_s_arrival_s)


def _pairing(paired: Recordings, quake: Quake, code: str, band: Band, rupture_s: float) -> Pairing:
    mainshock, lead_s, pulse_s = paired.mainshock, default_lead_s(paired, band), ringing_on_s(paired, band)
    components = shared_components(quake.recordings[code], mainshock.recordings[code])
    arrival_s, own_s = mainshock.s_arrivals_s[code], quake.s_arrivals_s[code]
    span_s = (arrival_s - lead_s, arrival_s + rupture_s + pulse_s)
    # Either the catalogue's place or the mainshock's may be the true one.
    slack_s = 2 * lead_s
    seems_s = (1 + USUAL_SPEED_SHARE) * rupture_s  # From behind a rupture that runs away.
    lags_s = (min(arrival_s - own_s, 0) - slack_s, max(arrival_s - own_s, 0) + seems_s + slack_s)
    large = (
        mainshock.recordings[code]
        .only(components)
        .band_passed(band, (span_s[0] - lead_s, span_s[1] + lead_s))
    )
    quiet_s = BEFORE_P * own_s
    held_s = (quiet_s - lead_s - pulse_s, max(span_s[1] - lags_s[0], own_s + pulse_s))
    small = quake.recordings[code].only(components).band_passed(band, held_s)
    noise_m_s = small.rms_m_s(-np.inf, quiet_s) if small.start_s < quiet_s - 1 / band.high_hz else np.nan
    signal_m_s = small.rms_m_s(own_s - lead_s, own_s + pulse_s)
    likeness = compare(large, small.muted_before(quiet_s, 1 / band.high_hz), span_s, lags_s, seems_s)
    return Pairing(likeness, signal_m_s / max(noise_m_s, 1e-6 * signal_m_s, 1e-30))


def _objections(
    alike: Resemblance, point_like: bool, moment_ratio: float | None, away_m: float, allowed_m: float
) -> list[str]:
    objections = []
    if alike.fit < (_LEAST_FIT if point_like else _LEAST_PARTIAL_FIT) or alike.phase < _LEAST_PHASE:
        objections.append(
            f"its records do not resemble the mainshock's (correlation {alike.waveform:.2f}, "
            f"phase {alike.phase:.2f}; a single station is fitted to {alike.fit:.0%})"
        )
    if moment_ratio is not None and moment_ratio < _LEAST_MOMENT_RATIO:
        objections.append(f"it is too large (the mainshock is only {moment_ratio:.2g} times its size)")
    if away_m > allowed_m:
        objections.append(f"it is {away_m / 1e3:.3g} km from the hypocentre, so its waves take other paths")
    return objections


def _warn(context: Context[EgfSettings], index: int, verdict: Verdict, band: Band) -> None:
    label = f"Small event {index + 1} ({context.result(recordings).small[index].name})"
    if verdict.objections:
        context.warn(f"{label} is unsuitable as a Green's function: {'; '.join(verdict.objections)}.")
    if verdict.signal_to_noise < CLEAR_OF_NOISE:
        context.warn(
            f"{label} has a poor signal-to-noise ratio, {verdict.signal_to_noise:.1f} in {band}: noise "
            "in Green's functions lowers the fit and the moment. Raise band.low_hz, or use a larger event."
        )
    elif noisy := [code for code, one in verdict.stations.items() if one.signal_to_noise < CLEAR_OF_NOISE]:
        context.warn(
            f"{label} has a poor signal-to-noise ratio, below {CLEAR_OF_NOISE:g}, at {', '.join(noisy)}."
        )
    corner_hz, basis = _corner_hz(context.result(recordings), context.result(ratios), index)
    if band.high_hz > to_figures(corner_hz):
        context.warn(
            f"{label} has its corner frequency near {to_figures(corner_hz):g} Hz, {basis}, and the band "
            f"reaches past it to {band.high_hz:g} Hz, where it is no point source. Lower band.high_hz."
        )


def _choose_timing(context: Context[EgfSettings], paired: Recordings, band: Band) -> Timing:
    """Absolute where every origin time is good to a quarter of the shortest period."""
    exact = all(quake.has_exact_time for quake in (paired.mainshock, *paired.small))
    coarse = band.high_hz * _CATALOGUE_ERROR_S > 0.25
    suggested: Timing = "absolute" if exact and not coarse else "correlation"
    timing = context.choose("inversion.timing", suggested)
    if timing == "absolute" and coarse:
        context.warn(
            f"Absolute timing at {band.high_hz:g} Hz needs origin times good to {0.25 / band.high_hz:.2g} s; "
            "if the fit is poor, set inversion.timing to correlation."
        )
    return timing


@stage(
    "Comparing the small events",
    settings=("band", "inversion.timing", "fault.length_km", "small_events"),
    needs=(recordings, ratios),
)
def ranking(context: Context[EgfSettings]) -> Ranking:
    paired, found = context.result(recordings), context.result(ratios)
    band = choose_band(context, paired, found)
    if band.high_hz > max(held.highest_hz for held in paired.mainshock.recordings.values()):
        raise InputError(f"the band, {band}, reaches above what the records hold", "Lower band.low_hz")
    timing = _choose_timing(context, paired, band)
    length_m = 1e3 * (context.settings.fault.length_km or 0) or rupture_size_m(found.size_magnitude)[0]
    rupture_s = length_m / (USUAL_SPEED_SHARE * paired.vs_m_s)
    distances_m = [paired.distance_m(paired.mainshock, code) for code in paired.sites]
    verdicts = []
    for index, (quake, ratio) in enumerate(zip(paired.small, found.events, strict=True)):
        context.progress(index / len(paired.small))
        stations = {code: _pairing(paired, quake, code, band, rupture_s) for code in quake.recordings}
        alike = Resemblance.median([one.likeness.resemblance for one in stations.values()])
        measured = [one.signal_to_noise for one in stations.values() if np.isfinite(one.signal_to_noise)]
        point_like = length_m < _POINT_LIKE * min(distances_m)
        together = timing == "correlation" and point_like and alike.waveform >= _ALIKE
        away_m = (
            0.0 if together else float(np.linalg.norm(quake.position_ned_m - paired.mainshock.position_ned_m))
        )
        allowed_m = length_m + float(np.median(distances_m)) / 3
        objections = _objections(
            alike, point_like, ratio.fit.moment_ratio if ratio.fit else None, away_m, allowed_m
        )
        signal_to_noise = float(np.median(measured)) if measured else np.nan
        verdicts.append(Verdict(stations, alike, signal_to_noise, tuple(objections), together))
        _warn(context, index, verdicts[-1], band)
    return Ranking(band, timing, rupture_s, tuple(verdicts))
