"""Spectral ratios of the mainshock to each small event, and the sizes that follow from them."""

from dataclasses import dataclass

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.errors import InputError
from asperity.engine.greens.empirical.motion import Motion
from asperity.engine.greens.empirical.recording import Recording
from asperity.engine.greens.empirical.spectra import (
    SpectralRatios,
    StationSpectrum,
    brune_corner_hz,
    log_frequencies_hz,
    moment_with_corner_nm,
    plateau_moment_nm,
    spectral_ratios,
)
from asperity.engine.source.tensor import moment_magnitude, seismic_moment_nm
from asperity.workflow.egf.recordings import Quake, Recordings, recordings
from asperity.workflow.egf.settings import EgfSettings
from asperity.workflow.stage import Context, stage

BEFORE_P = 0.4
"""Of the S wave's travel time: the ground is still at rest, unless Vp is over 2.5 times Vs."""
_DENSITY_KG_M3 = 2700.0
STRESS_DROP_FACTORS = (0.1, 30.0)
"""How far from the usual an earthquake's stress drop may be."""


@dataclass(frozen=True, eq=False)
class Ratios:
    events: tuple[SpectralRatios, ...]
    moments_nm: Floats
    """Of the small events."""
    corner_hz: float
    """Of the mainshock: measured, or else usual for its magnitude."""
    size_magnitude: float
    """That of an ordinary earthquake with this corner. Sizes and durations are suggested from it."""


def shared_components(*held: Recording) -> tuple[str, ...]:
    """The horizontal components that all have, or else whichever they share."""
    shared = tuple(name for name in held[0].components if all(name in other.components for other in held))
    return tuple(name for name in shared if name != "Z") or shared


def spectral_length_s(paired: Recordings) -> float:
    return 1.5 * max(paired.shaking_s, paired.usual_s_arrival_s)


def s_waves_and_noise(
    paired: Recordings, quake: Quake, station: str, components: tuple[str, ...]
) -> tuple[Motion, Motion]:
    """Broadband windows for spectra: from just before S to past the strong shaking, and from before P."""
    length_s, arrival_s = spectral_length_s(paired), quake.s_arrivals_s[station]
    start_s, quiet_s = 0.9 * arrival_s - 0.1 * length_s, BEFORE_P * arrival_s
    held = quake.recordings[station].only(components)
    motion = held.broadband(0.7 / length_s, (quiet_s - length_s, start_s + length_s))
    return motion.between(start_s, np.inf), motion.between(-np.inf, quiet_s)


def _plateau_nm(
    paired: Recordings, quake: Quake, frequencies_hz: Floats, spectra: list[StationSpectrum]
) -> float:
    rigidity_pa = _DENSITY_KG_M3 * paired.vs_m_s**2
    estimates_nm = np.array(
        [
            plateau_moment_nm(
                frequencies_hz, spectrum, paired.distance_m(quake, code), paired.vs_m_s, rigidity_pa
            )
            for code, spectrum in zip(quake.recordings, spectra, strict=True)
        ]
    )
    if not np.isfinite(estimates_nm).any():
        raise InputError(f"the moment of the small event {quake.name} is not known", "Give its m0_nm")
    return float(np.nanmedian(estimates_nm))


@stage("Dividing spectra", settings=("small_events",), needs=(recordings,))
def ratios(context: Context[EgfSettings]) -> Ratios:
    paired = context.result(recordings)
    mainshock, magnitude = paired.mainshock, paired.mainshock.origin.magnitude
    main_nm = None if magnitude is None else seismic_moment_nm(magnitude)
    highest_hz = max(mainshock.recordings[code].highest_hz for code in paired.sites)
    frequencies_hz = log_frequencies_hz(min(1.5 / spectral_length_s(paired), highest_hz / 10), highest_hz)
    events, moments_nm = [], []
    for index, (quake, given) in enumerate(zip(paired.small, context.settings.small_events, strict=True)):
        context.progress(index / len(paired.small))
        pairs = []
        for code, held in quake.recordings.items():
            components = shared_components(held, mainshock.recordings[code])
            large, small = (s_waves_and_noise(paired, q, code, components) for q in (mainshock, quake))
            pairs.append(
                (StationSpectrum.of(*large, frequencies_hz), StationSpectrum.of(*small, frequencies_hz))
            )
        own = quake.origin.magnitude
        m0_nm = given.m0_nm or (None if own is None else seismic_moment_nm(own))
        known = main_nm / m0_nm if main_nm and m0_nm else None
        events.append(found := spectral_ratios(frequencies_hz, list(quake.recordings), pairs, known))
        if given.m0_nm is None:
            basis = "its magnitude"
            if m0_nm is None and main_nm and found.fit and found.fit.plateau_seen:
                m0_nm, basis = main_nm / found.fit.moment_ratio, "the mainshock's and the spectral ratio"
            elif m0_nm is None:
                m0_nm = _plateau_nm(paired, quake, frequencies_hz, [p[1] for p in pairs])
                basis = "its S waves, roughly"
            context.warn(
                f"Small event {index + 1} has no m0_nm, so {m0_nm:.2g} N m is taken from {basis}; "
                "slip and moment scale with it."
            )
        moments_nm.append(m0_nm or 0.0)

    fits = [(found.fit, m0_nm) for found, m0_nm in zip(events, moments_nm, strict=True) if found.fit]
    if magnitude is None:
        if not fits:
            raise InputError("the records are too noisy to give the mainshock's size", "Set origin.magnitude")
        magnitude = moment_magnitude(float(np.median([fit.moment_ratio * m0_nm for fit, m0_nm in fits])))
        context.remarks.suggested["origin.magnitude"] = round(magnitude, 1)
    seen_hz = [fit.mainshock_corner_hz for fit, _ in fits if fit.plateau_seen]
    usual_hz = brune_corner_hz(seismic_moment_nm(magnitude), paired.vs_m_s)
    corner_hz = float(np.clip(np.median(seen_hz or usual_hz), *(usual_hz * np.cbrt(STRESS_DROP_FACTORS))))
    size_magnitude = moment_magnitude(moment_with_corner_nm(corner_hz, paired.vs_m_s))
    return Ratios(tuple(events), np.array(moments_nm), corner_hz, size_magnitude)
