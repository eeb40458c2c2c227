"""The body-wave provider: one set of traces per depth, delayed for each point as a plane wave would be."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from asperity.engine import limits
from asperity.engine.arrays import Floats, Indices
from asperity.engine.greens.teleseismic.plane_waves import vertical_slowness_s_m, vertical_time_s
from asperity.engine.greens.teleseismic.rays import Phase, Ray, Structure, flat_depth_m, flattened
from asperity.engine.greens.teleseismic.spectra import attenuation, elastic_spectra
from asperity.engine.jit import vector_kernel
from asperity.engine.signal.band import Band, Transfer, apply_transfer, band_limit
from asperity.engine.source.points import SourcePoints

_LEGACY_PP_DELAY_S = 10.0
_TAPS = np.arange(-2, 4)
_CODA_S = 60.0  # The crust's reverberations after the last depth phase.
_WATER_BOUNCES = 20  # The sea floor returns about 0.85 of each.
_PRECURSOR_SAMPLES = 16
_PP_PRECURSOR_S = 30.0


@vector_kernel
def _gather(traces: Floats, depths: Indices, firsts: Indices, weights: Floats, out: Floats) -> None:
    held, count = traces.shape[3], out.shape[3]
    for point in range(out.shape[0]):
        for source in range(out.shape[1]):
            for channel in range(out.shape[2]):
                for tap in range(weights.shape[2]):
                    weight, first = weights[point, channel, tap], firsts[point, channel] + tap
                    begin, end = max(-first, 0), min(held - first, count)
                    if weight != 0 and begin < end:
                        piece = traces[depths[point], source, channel, first + begin : first + end]
                        target = out[point, source, channel, begin:end]
                        for i in range(end - begin):
                            target[i] += weight * piece[i]


def _lagrange_weights(fractions: Floats) -> Floats:
    """Of the samples at `_TAPS`, for a value that far past sample 0. They are exact at 0."""
    weights = np.ones((*fractions.shape, _TAPS.size))
    for i, tap in enumerate(_TAPS):
        for other in _TAPS[tap != _TAPS]:
            weights[..., i] *= (fractions - other) / (tap - other)
    return weights


@dataclass(frozen=True, eq=False)
class BodyWaveGreens:
    traces: Floats
    """(depth, elementary source, channel, sample); zero outside the samples held."""
    depth_indices: Indices
    advances_s: Floats
    """(point, channel): how much sooner each point's wave arrives than the hypocentre's."""
    dt_s: float
    start: float = 0.0
    """Where in the hypocentre's traces the window begins, in samples."""
    whole_samples: bool = False

    @property
    def point_count(self) -> int:
        return self.depth_indices.size

    def responses(self, points: Indices, first_sample: int, sample_count: int) -> Floats:
        advances = self.advances_s[points] / self.dt_s
        starts = (np.round(advances) if self.whole_samples else advances) + self.start + first_sample
        whole = np.floor(starts)
        out = np.zeros((len(starts), *self.traces.shape[1:3], sample_count))
        firsts = whole.astype(np.int64) + _TAPS[0]
        _gather(self.traces, self.depth_indices[points], firsts, _lagrange_weights(starts - whole), out)
        return out

    def only(self, points: Indices) -> "BodyWaveGreens":
        depths, indices = np.unique(self.depth_indices[points], return_inverse=True)
        return replace(
            self, traces=self.traces[depths], depth_indices=indices, advances_s=self.advances_s[points]
        )

    def filtered(self, transfer: Transfer, lasting_s: float) -> "BodyWaveGreens":
        """Through a causal filter, such as a time function, whose response to an impulse lasts this long."""
        added = int(np.ceil(lasting_s / self.dt_s))
        _check_size(self.traces[..., 0].size, self.traces.shape[-1] + added)
        longer = np.pad(self.traces, [(0, 0)] * 3 + [(0, added)])
        return replace(self, traces=np.ascontiguousarray(apply_transfer(longer, self.dt_s, transfer, 0)))


def _check_size(trace_count: int, sample_count: float) -> None:
    remedy = "Use fewer trial depths, shorter windows or a lower band.high_hz"
    limits.WINDOW_SAMPLES.check(sample_count, remedy)
    limits.check_memory(32.0 * trace_count * sample_count, "The Green's functions", remedy)


def depth_phase_delay_s(structure: Structure, rays: Sequence[Ray], depth_m: float) -> Floats:
    """How long after each direct wave its last depth phase comes: sP for P, sS for S."""
    p, depths_m = np.array([ray.slowness_s_m for ray in rays]), np.array([depth_m])
    as_p, as_s = (vertical_time_s(structure.source, wave, p, depths_m)[0] for wave in ("P", "SH"))
    return np.asarray(as_s + np.where([ray.wave == "P" for ray in rays], as_p, as_s))


def _horizontal_advance_s(rays: Sequence[Ray], points: SourcePoints) -> Floats:
    p, azimuths = np.array([(ray.slowness_s_m, np.radians(ray.azimuth_deg)) for ray in rays]).T
    return np.asarray(
        p * (np.outer(points.north_m, np.cos(azimuths)) + np.outer(points.east_m, np.sin(azimuths)))
    )


def body_wave_greens(
    structure: Structure,
    rays: Sequence[Ray],
    points: SourcePoints,
    reference_depth_m: float,
    dt_s: float,
    start_s: float,
    end_s: float,
    band: Band | None,
) -> BodyWaveGreens:
    """Responses to a step in moment. Times count from the arrival from `reference_depth_m` at the epicentre.

    The spreading of the rays must be for the half-space of `flat_structure`. The transform is long enough for
    every depth phase, the coda and the causal band's ringing, so nothing wraps round.
    """
    depths_m, depth_indices = np.unique(points.depth_m, return_inverse=True)
    flat_m = flat_depth_m(np.append(depths_m, reference_depth_m))
    advance_s = _horizontal_advance_s(rays, points)
    for i, ray in enumerate(rays):
        times_s = vertical_time_s(structure.source, ray.wave, np.array([ray.slowness_s_m]), flat_m)[:, 0]
        advance_s[:, i] += (times_s[:-1] - times_s[-1])[depth_indices]

    source, has_pp = structure.source, any(ray.phase == "PP" for ray in rays)
    ringing_s = band.ringing_s if band else 0.0
    before_s = max(has_pp * _PP_PRECURSOR_S, structure.t_star_s_s)
    before = _PRECURSOR_SAMPLES + int(before_s / dt_s)
    water_s = _WATER_BOUNCES * 2 * source.top_m[1] / source.vp_m_s[0] if source.vs_m_s[0] == 0 else 0.0
    lasts_s = depth_phase_delay_s(structure, rays, flat_m.max()).max() + max(_CODA_S, water_s) + ringing_s
    wanted_s = end_s + max(advance_s.max(), 0.0)
    _check_size(depths_m.size * 6 * len(rays), before + max(lasts_s, wanted_s) / dt_s)
    kept = before + int(wanted_s / dt_s) + _TAPS.size
    length = fft.next_fast_len(max(kept, before + int(lasts_s / dt_s)), real=True)

    omegas = 2 * np.pi * np.fft.rfftfreq(length, dt_s)
    shared = band_limit(omegas + 0j, 0.5 / dt_s) * np.exp(-1j * omegas * before * dt_s) / dt_s
    shared *= band.spectrum(omegas + 0j) if band else 1.0
    gains = np.array([shared * attenuation(omegas, structure.t_star_s(ray.phase)) for ray in rays])
    traces = fft.irfft(elastic_spectra(structure, rays, flat_m[:-1], omegas, gains), length)
    held = np.ascontiguousarray(traces[..., :kept])
    return BodyWaveGreens(held, depth_indices, advance_s, dt_s, before + start_s / dt_s)


def flat_structure(structure: Structure, deepest_m: float) -> Structure:
    """With the source's layers flattened as far down as sources will be tried."""
    return replace(structure, source=flattened(structure.source, deepest_m))


def legacy_lag_s(structure: Structure, phase: Phase) -> float:
    """How late the original's synthetics come: its t* has no delay at 6π / t* Hz, and ours at 1 Hz."""
    t_star_s = structure.t_star_s(phase)
    undelayed_hz = 6 * np.pi / (structure.t_star_s("P" if phase == "PP" else phase) or 1.0)
    return float(t_star_s / np.pi * np.log(undelayed_hz) + (phase == "PP") * _LEGACY_PP_DELAY_S)


def legacy_greens(
    structure: Structure,
    rays: Sequence[Ray],
    points: SourcePoints,
    reference_depth_m: float,
    dt_s: float,
    length: int,
) -> BodyWaveGreens:
    """Responses to a step in moment, in the conventions of Kikuchi and Kanamori's programs.

    The Earth is flat, the traces last `length` samples and have no mean, attenuation and PP come late, and
    delays are whole samples, reckoned with the speed at the reference depth.
    """
    depths_m, depth_indices = np.unique(points.depth_m, return_inverse=True)
    _check_size(depths_m.size * 6 * len(rays), length)
    omegas = 2 * np.pi * np.fft.rfftfreq(length, dt_s)
    gains = np.array([attenuation(omegas, structure.t_star_s(ray.phase)) for ray in rays]) / dt_s
    gains *= np.exp(-1j * np.outer([legacy_lag_s(structure, ray.phase) for ray in rays], omegas))
    gains[:, [0, -1]] = 0
    traces = fft.irfft(elastic_spectra(structure, rays, depths_m, omegas, gains), length)

    source, layer = structure.source, structure.source.layer_at(reference_depth_m)
    speeds_m_s = np.array([source.speeds_m_s(ray.wave)[layer] for ray in rays])
    eta_s_m = vertical_slowness_s_m(speeds_m_s, np.array([ray.slowness_s_m for ray in rays])).real
    advance_s = _horizontal_advance_s(rays, points) + np.outer(points.depth_m - reference_depth_m, eta_s_m)
    return BodyWaveGreens(traces, depth_indices, advance_s, dt_s, whole_samples=True)
