"""Empirical relations that complete a model of which only one velocity is known."""

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from asperity.engine.arrays import Floats

POISSON_VP_OVER_VS = float(np.sqrt(3))
TYPICAL_QP, TYPICAL_QS = 300.0, 150.0

_NAFE_DRAKE = (0, 1.6612, -0.4721, 0.0671, -0.0043, 0.000106)
_NAFE_DRAKE_RANGE_KM_S = (1.5, 8.5)


def density_from_vp_kg_m3(vp_m_s: ArrayLike) -> Floats:
    """The Nafe-Drake curve as fitted by Brocher (2005, BSSA 95), held level outside 1.5 to 8.5 km/s."""
    vp_km_s = np.clip(np.asarray(vp_m_s, dtype=np.float64) / 1e3, *_NAFE_DRAKE_RANGE_KM_S)
    return np.asarray(1e3 * polyval(vp_km_s, _NAFE_DRAKE), dtype=np.float64)
