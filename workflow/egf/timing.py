"""The ways in which the small events might be timed against the mainshock, for correlation to choose from."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from asperity.engine.greens.empirical.alignment import with_delays
from asperity.engine.greens.empirical.onsets import VP_OVER_VS
from asperity.engine.greens.empirical.provider import EmpiricalGreens
from asperity.workflow.egf.ranking import Ranking
from asperity.workflow.egf.recordings import Recordings

_CENTROID_TIMES = (0.25, 0.35, 0.5, 0.7, 1.0, 1.4, 2.0)
"""In units of 1 / (π fc), the centroid time of an omega-square pulse."""


def _delayed(
    greens: EmpiricalGreens, codes: list[str], delay_s: Callable[[int, str], float]
) -> EmpiricalGreens:
    stations = (
        replace(
            station, records={index: m.delayed(delay_s(index, code)) for index, m in station.records.items()}
        )
        for code, station in zip(codes, greens.stations, strict=True)
    )
    return replace(greens, stations=tuple(stations))


def correlated_timings(
    greens: EmpiricalGreens, codes: list[str], paired: Recordings, ranked: Ranking, corner_hz: float
) -> list[EmpiricalGreens]:
    """Each record at its peak of correlation, which marks the mainshock's centroid, for a range of centroid
    times from early to late."""

    def delay_s(index: int, code: str) -> float:
        verdict, quake = ranked.verdicts[index], paired.small[index]
        further_m = paired.distance_m(paired.mainshock, code) - paired.distance_m(quake, code)
        return verdict.stations[code].likeness.lag_s - (
            0.0 if verdict.at_hypocentre else further_m / paired.vs_m_s
        )

    peaked = _delayed(greens, codes, delay_s)
    return [with_delays(peaked, [-share / (np.pi * corner_hz)] * len(codes)) for share in _CENTROID_TIMES]


def onset_timings(greens: EmpiricalGreens, codes: list[str], paired: Recordings) -> list[EmpiricalGreens]:
    """The P onsets brought together: by one shift for each event's origin, then by one for each record."""
    mainshock, vp_m_s = paired.mainshock, VP_OVER_VS * paired.vs_m_s
    delays_s: dict[tuple[int, str], float] = {}
    usual_s = {}
    for index in greens.stations[0].records:
        quake = paired.small[index]
        for code in codes:
            further_m = paired.distance_m(mainshock, code) - paired.distance_m(quake, code)
            if np.isfinite(late_s := mainshock.onsets_s[code] - quake.onsets_s[code] - further_m / vp_m_s):
                delays_s[index, code] = late_s
        usual_s[index] = float(np.median([s for (own, _), s in delays_s.items() if own == index] or 0.0))
    return [
        _delayed(greens, codes, lambda index, code: usual_s[index]),
        _delayed(greens, codes, lambda index, code: delays_s.get((index, code), usual_s[index])),
    ]
