"""The paper's checks of its own assumptions."""

from dataclasses import dataclass

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.earth.named_models import GLOBAL_MODEL, NAMED_MODELS
from asperity.engine.errors import InputError
from asperity.engine.greens.empirical.channels import fault_normal_only
from asperity.engine.greens.empirical.domains import probe_elements
from asperity.engine.greens.empirical.site import SiteComparison, acceleration_spectrum, weak_motion_spectrum
from asperity.engine.greens.empirical.variation import Variation, variation_within
from asperity.engine.progress import portion
from asperity.engine.rounding import to_figures
from asperity.formats.amplification import read_amplification
from asperity.workflow.egf.inversion import RANKED, fault_layout, pose, prepared
from asperity.workflow.egf.ranking import ranking
from asperity.workflow.egf.ratios import ratios, s_waves_and_noise, shared_components, spectral_length_s
from asperity.workflow.egf.recordings import recordings
from asperity.workflow.egf.settings import EgfSettings
from asperity.workflow.egf.small_events import crust
from asperity.workflow.records.codes import matches
from asperity.workflow.slip.setup import SETUP_KEYS
from asperity.workflow.slip.stages import Variants
from asperity.workflow.stage import Context, stage

_LITTLE_VARIATION = 0.5
_SITE_POINTS = 300


@stage(
    "Rotating to the fault's normal",
    settings=SETUP_KEYS,
    needs=(*RANKED, fault_layout, prepared),
    applies=lambda settings: settings.checks.fault_normal,
)
def fault_normal(context: Context[EgfSettings]) -> Variants:
    layout, ready = context.result(fault_layout), context.result(prepared)
    if (rotated := fault_normal_only(ready.greens, ready.windows, layout.fault.plane.strike_deg)) is None:
        context.warn(
            "The fault-normal check needs a station whose north and east components are both in use."
        )
        return {}
    return {"fault-normal only": pose(context, layout, *rotated).problem}


def _checked_station(context: Context[EgfSettings]) -> str:
    paired, centre_m = context.result(recordings), context.result(fault_layout).fault.points.ned_m
    nearest = min(
        paired.sites, key=lambda c: np.linalg.norm(centre_m - paired.sites[c].position_ned_m, axis=1).min()
    )
    wanted = context.choose("checks.station", nearest)
    if (code := next((code for code in paired.sites if matches([wanted], code)), None)) is None:
        raise InputError(
            f"checks.station names {wanted}, which is not in use", f"Choose one such as {nearest}"
        )
    return code


@dataclass(frozen=True, eq=False)
class Variations:
    station: str
    model: str
    by_event: dict[int, Variation]


@stage(
    "Computing Green's functions across the domains",
    settings=("checks.station",),
    needs=(*RANKED, fault_layout),
    applies=lambda settings: settings.checks.variation,
)
def variation(context: Context[EgfSettings]) -> Variations:
    paired, layout, models = context.result(recordings), context.result(fault_layout), context.optional(crust)
    code, band = _checked_station(context), context.result(ranking).band
    model = models.model_for(code) if models else NAMED_MODELS[GLOBAL_MODEL].model
    by_event = {}
    for done, index in enumerate(layout.events_used):
        elements = probe_elements(layout.domains, layout.fault.along_count, index)
        progress = portion(context.progress, done, len(layout.events_used))
        site_m = paired.sites[code].position_ned_m
        vs_m_s = paired.vs_m_s if models else model.vs_at_m_s(layout.origin.depth_m)
        by_event[index] = found = variation_within(
            model, layout.fault, elements, site_m, band, vs_m_s, progress
        )
        north, east, normal = found.variance_reductions
        if min(north, east) < _LITTLE_VARIATION:
            context.warn(
                f"At {code}, Green's functions vary within domain {index + 1}: its centre predicts the "
                f"rest with a variance reduction of {north:.2f} (N), {east:.2f} (E) and {normal:.2f} "
                "(fault-normal)."
            )
    return Variations(code, models.labels[models.index_for(code)] if models else GLOBAL_MODEL, by_event)


def _weak_motion_m_s(
    context: Context[EgfSettings], code: str, frequencies_hz: Floats, parzen_hz: float
) -> Floats | None:
    paired, events = context.result(recordings), []
    for index in context.result(fault_layout).events_used:
        quake, fit = paired.small[index], context.result(ratios).events[index].fit
        if fit and code in quake.recordings:
            components = shared_components(quake.recordings[code], paired.mainshock.recordings[code])
            events.append((s_waves_and_noise(paired, quake, code, components)[0], fit))
    return weak_motion_spectrum(events, frequencies_hz, parzen_hz) if events else None


@stage(
    "Comparing strong and weak motion",
    settings=("checks.station", "checks.amplification", "checks.parzen_hz"),
    needs=(*RANKED, fault_layout),
    applies=lambda settings: settings.checks.nonlinearity or settings.checks.amplification is not None,
)
def nonlinearity(context: Context[EgfSettings]) -> list[SiteComparison]:
    paired = context.result(recordings)
    band = context.result(ranking).band
    path = context.settings.checks.amplification
    checked, comparisons = _checked_station(context), []
    # No narrower than the window can resolve; the paper's is a twentieth of its top frequency.
    usual_hz = to_figures(max(band.high_hz / 20, 1 / spectral_length_s(paired)), 1)
    parzen_hz = context.choose("checks.parzen_hz", usual_hz)
    for code in paired.sites:
        held = paired.mainshock.recordings[code]
        frequencies_hz = np.geomspace(band.low_hz, min(1.2 * band.high_hz, held.highest_hz), _SITE_POINTS)
        strong = s_waves_and_noise(paired, paired.mainshock, code, shared_components(held))[0]
        reference: Floats | None
        if given := path is not None and code == checked:
            reference = np.interp(frequencies_hz, *read_amplification(path), left=np.nan, right=np.nan)
            if np.isnan(reference).all():
                raise InputError(
                    f"it has no frequency in the band, {band}", "Give frequencies in Hz", file=path
                )
        elif (reference := _weak_motion_m_s(context, code, frequencies_hz, parzen_hz)) is None:
            continue
        strong_m_s = acceleration_spectrum(strong, frequencies_hz, parzen_hz)
        comparisons.append(site := SiteComparison(code, frequencies_hz, strong_m_s, reference, given))
        if site.suggests_nonlinearity:
            context.warn(
                f"At {code} the mainshock's spectrum peaks at {site.mainshock_peak_hz:.2g} Hz and weak "
                f"motion at {site.reference_peak_hz:.2g} Hz: the soil may have behaved nonlinearly. Repeat "
                "without it (slip.without_stations)."
            )
    if not comparisons:
        context.warn("The small events are too noisy for a comparison of strong and weak motion.")
    return comparisons
