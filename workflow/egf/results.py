"""The summary keys and plain tables of an egf study."""

from pathlib import Path
from typing import Any

import numpy as np

from asperity.engine.greens.empirical.variation import COMPONENTS
from asperity.formats.tables import KeyedRows, write_keyed_tables
from asperity.workflow.egf.checks import nonlinearity, variation
from asperity.workflow.egf.inversion import fault_layout, prepared
from asperity.workflow.egf.ranking import ranking
from asperity.workflow.egf.ratios import ratios
from asperity.workflow.egf.recordings import recordings
from asperity.workflow.egf.settings import EgfSettings
from asperity.workflow.egf.stages import SLIP
from asperity.workflow.slip.results import summarise_slip, write_slip_tables
from asperity.workflow.snapshot import Snapshot


def small_event_rows(snapshot: Snapshot[EgfSettings]) -> KeyedRows:
    found, ranked, layout = snapshot.result(ratios), snapshot.result(ranking), snapshot.result(fault_layout)
    rows = []
    for index, quake in enumerate(snapshot.result(recordings).small):
        verdict, fit = ranked.verdicts[index], found.events[index].fit
        rows.append(
            {
                "number": index + 1,
                "name": quake.name,
                "time": quake.origin.time,
                "m0_nm": found.moments_nm[index],
                "rank": ranked.order.index(index) + 1,
                "suitable": not verdict.objections,
                "at_hypocentre": verdict.at_hypocentre,
                "elements": int(np.sum(layout.domains == index)),
                "stations": len(verdict.stations),
                "phase_correlation": verdict.resemblance.phase,
                "waveform_correlation": verdict.resemblance.waveform,
                "signal_to_noise": verdict.signal_to_noise,
                "spectral_moment_ratio": fit and fit.moment_ratio,
                "plateau_seen": fit and fit.plateau_seen,
                "mainshock_corner_hz": fit and fit.mainshock_corner_hz,
                "corner_hz": fit and fit.small_corner_hz,
                "corner_seen": fit and fit.small_corner_seen,
            }
        )
    return rows


def _station_rows(snapshot: Snapshot[EgfSettings]) -> KeyedRows:
    ready, paired = snapshot.result(prepared), snapshot.result(recordings)
    fits = snapshot.result(SLIP.solution).fit.station_variance_reductions()
    return [
        {
            "station": code,
            "used": code not in ready.left_out,
            "distance_km": paired.sites[code].distance_m / 1e3,
            "azimuth": paired.sites[code].azimuth_deg,
            "s_arrival_s": paired.mainshock.s_arrivals_s[code],
            "window_start_s": station.window_start_s,
            "signal_to_noise": ready.signal_to_noise[code],
            "own_fit": ready.own_fits[code],
            "variance_reduction": fits[code],
        }
        for code, station in zip(ready.own_fits, ready.greens.stations, strict=True)
    ]


def _ratio_rows(snapshot: Snapshot[EgfSettings]) -> KeyedRows:
    rows = []
    for number, found in enumerate(snapshot.result(ratios).events, start=1):
        curves = dict(zip(found.stations, found.ratios, strict=True)) | {"median": found.average}
        if found.fit:
            curves["omega-square"] = found.fit.ratio(found.frequencies_hz)
        rows += [
            {"small_event": number, "station": name, "frequency_hz": frequency_hz, "ratio": ratio}
            for name, curve in curves.items()
            for frequency_hz, ratio in zip(found.frequencies_hz, curve, strict=True)
            if np.isfinite(ratio)
        ]
    return rows


def _variation_rows(snapshot: Snapshot[EgfSettings]) -> KeyedRows:
    if (found := snapshot.optional(variation)) is None:
        return []
    return [
        {"station": found.station, "domain": index + 1, "component": name, "variance_reduction": value}
        for index, one in found.by_event.items()
        for name, value in zip(COMPONENTS, one.variance_reductions, strict=True)
    ]


def _site_rows(snapshot: Snapshot[EgfSettings]) -> KeyedRows:
    return [
        {
            "station": site.station,
            "reference": "amplification" if site.is_amplification else "weak motion",
            "mainshock_peak_hz": site.mainshock_peak_hz,
            "reference_peak_hz": site.reference_peak_hz,
            "suspect": site.suggests_nonlinearity,
        }
        for site in snapshot.optional(nonlinearity) or []
    ]


def summarise(snapshot: Snapshot[EgfSettings]) -> dict[str, Any]:
    summary, ranked = summarise_slip(SLIP, snapshot), snapshot.result(ranking)
    return summary | {
        "moment_ratio": summary["m0_nm"] / snapshot.result(ratios).moments_nm[0],
        "band_hz": [ranked.band.low_hz, ranked.band.high_hz],
        "timing": ranked.timing,
        "components_used": int(np.count_nonzero(snapshot.result(prepared).windows.weights)),
        "small_events": small_event_rows(snapshot),
        "variation": _variation_rows(snapshot),
        "nonlinearity": _site_rows(snapshot),
    }


def write_tables(snapshot: Snapshot[EgfSettings], folder: Path) -> list[Path]:
    layout = snapshot.result(fault_layout)
    tables = {
        "small_events": small_event_rows(snapshot),
        "stations": _station_rows(snapshot),
        "spectral_ratios": _ratio_rows(snapshot),
        "domains": [
            {"along_km": along_m / 1e3, "down_dip_km": down_m / 1e3, "small_event": index + 1}
            for (along_m, down_m), index in zip(layout.fault.offsets_m, layout.domains, strict=True)
        ],
        "variation": _variation_rows(snapshot),
        "nonlinearity": _site_rows(snapshot),
    }
    return write_slip_tables(SLIP, snapshot, folder) + write_keyed_tables(folder, tables)
