"""The stored reference seismograms, and the comparison with them that tests and benchmarks share."""

import numpy as np

from asperity.engine.earth.model import LayeredModel


def model_of(case):
    return LayeredModel(*np.ascontiguousarray(case["model"].T))


def gaussian_rate(case):
    centre_s, sigma_s = float(case["stf_centre"]), float(case["stf_sigma"])
    return lambda omegas: np.exp(-1j * omegas * centre_s - (omegas * sigma_s) ** 2 / 2)


def north_east_up(fundamentals, moment_ned, azimuths_deg):
    """From (..., station, 10, sample) to (..., station, 3, sample), in plain NumPy."""
    exz, exr, ddz, ddr, dsz, dsr, dst, ssz, ssr, sst = np.moveaxis(fundamentals.astype(float), -2, 0)
    xx, yy, zz, xy, xz, yz = moment_ned
    azimuth = np.radians(azimuths_deg)[:, None]
    cos, sin, cos2, sin2 = np.cos(azimuth), np.sin(azimuth), np.cos(2 * azimuth), np.sin(2 * azimuth)
    explosion, clvd = (xx + yy + zz) / 3, (2 * zz - xx - yy) / 6
    dip_slip, strike_slip = -(xz * cos + yz * sin), (xx - yy) / 2 * cos2 + xy * sin2
    up = explosion * exz + clvd * ddz + dip_slip * dsz + strike_slip * ssz
    radial = explosion * exr + clvd * ddr + dip_slip * dsr + strike_slip * ssr
    transverse = (xz * sin - yz * cos) * dst + (xy * cos2 - (xx - yy) / 2 * sin2) * sst
    return np.stack([radial * cos - transverse * sin, radial * sin + transverse * cos, up], axis=-2)


def misfit(computed, reference):
    """Relative RMS difference over components and samples, for each source and station."""
    reference = reference.astype(float)
    residual = computed[..., : reference.shape[-1]] - reference
    return np.sqrt((residual**2).sum(axis=(-2, -1)) / (reference**2).sum(axis=(-2, -1)))
