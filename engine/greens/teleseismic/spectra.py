"""Spectra of body waves: spreading x source layers x attenuation x receiver layers x instrument.

By reciprocity, a tensor radiates along a ray in proportion to the strain that a plane wave coming back along
that ray makes at the source. So one field gives the direct wave and every depth phase, at all depths.
"""

from collections.abc import Sequence

import numpy as np

from asperity.engine.arrays import Floats, Spectra
from asperity.engine.errors import InputError
from asperity.engine.greens.teleseismic.plane_waves import PlaneWaveField, Wave, first_solid_layer
from asperity.engine.greens.teleseismic.rays import Ray, Structure


def attenuation(omegas_rad_s: Floats, t_star_s: float) -> Spectra:
    """exp(-π f t*) exp(2i f t* ln(f / 1 Hz)): constant Q, with no delay where travel times are read."""
    f_hz = omegas_rad_s / (2 * np.pi)
    logarithm = np.log(np.where(f_hz > 0, f_hz, 1.0))
    return np.asarray(np.exp(f_hz * t_star_s * (2j * logarithm - np.pi)))


def _radiation(field: PlaneWaveField, depth_m: float, p: Floats, azimuths: Floats, gain: Spectra) -> Spectra:
    """Strain for Mxx, Myy, Mzz, Mxy, Mxz, Myz. The reciprocal wave runs towards the source, so x = -r."""
    u, slope = (part * gain for part in field.displacement_and_slope(depth_m))
    cos, sin = np.cos(azimuths), np.sin(azimuths)
    if len(u) == 1:
        rt, zt = u[0] * p, -slope[0]
        return np.array(
            [-sin * cos * rt, sin * cos * rt, 0 * rt, (cos**2 - sin**2) * rt, -sin * zt, cos * zt]
        )
    rr, zz, rz = u[0] * p, slope[1], -(slope[0] + u[1] * p)
    return np.array([cos**2 * rr, sin**2 * rr, zz, 2 * sin * cos * rr, cos * rz, sin * rz])


def _at_station(structure: Structure, wave: Wave, rays: Sequence[Ray], omegas_rad_s: Floats) -> Spectra:
    """Each ray's recorded motion for a unit wave that left the source's half-space."""
    p = np.array([ray.slowness_s_m for ray in rays])
    surface = PlaneWaveField(structure.receiver, wave, p, omegas_rad_s).surface_displacement()
    motion = np.empty_like(surface[0])
    for i, ray in enumerate(rays):
        back_azimuth = np.radians(ray.back_azimuth_deg)
        share = {"N": -np.cos(back_azimuth), "E": -np.sin(back_azimuth)}.get(ray.component, 1.0)
        motion[i] = -surface[1, i] if ray.component == "Z" else share * surface[0, i]
        motion[i] *= ray.spreading_per_m * ray.instrument.spectrum(omegas_rad_s)
    if (bounced := np.array([ray.phase == "PP" for ray in rays])).any():
        # PP touches a caustic, which turns its phase by a quarter cycle.
        motion[bounced] *= 1j * PlaneWaveField(structure.bounce, "P", p[bounced], omegas_rad_s).reflected()
    # SV that leaves pointing forwards and up is pointing backwards and up once the ray has turned.
    return np.asarray(-motion if wave == "SV" else motion)


def elastic_spectra(
    structure: Structure, rays: Sequence[Ray], depths_m: Floats, omegas_rad_s: Floats, gains: Spectra
) -> Spectra:
    """Area spectra for a step of 1 N m, timed from the direct arrival, as (depth, tensor, ray, frequency).

    A direct ray has the area g radiation receiver / (4π ρ v³ a). `gains` are (ray, frequency).
    """
    source = structure.source
    if depths_m.min() < (rock_m := source.top_m[first_solid_layer(source)]):
        raise InputError(
            f"a source at {depths_m.min() / 1e3:.1f} km lies above the rock's top, at {rock_m / 1e3:g} km",
            "Put the sources deeper; depth counts from the sea surface",
        )
    spectra = np.empty((depths_m.size, 6, len(rays), omegas_rad_s.size), dtype=np.complex128)
    for wave in dict.fromkeys(ray.wave for ray in rays):
        rows = [i for i, ray in enumerate(rays) if ray.wave == wave]
        own = [rays[i] for i in rows]
        p, azimuths = np.array([(ray.slowness_s_m, np.radians(ray.azimuth_deg)) for ray in own]).T
        field = PlaneWaveField(source, wave, p, omegas_rad_s, float(depths_m.max()))
        # The strain of a unit wave is its radiation pattern over v, which leaves v² below.
        gain = _at_station(structure, wave, own, omegas_rad_s) * gains[rows]
        gain /= 4 * np.pi * source.density_kg_m3[-1] * field.speed_m_s**2
        for i, depth_m in enumerate(depths_m):
            spectra[i][:, rows] = _radiation(field, depth_m, p[:, None], azimuths[:, None], gain)
    return spectra
