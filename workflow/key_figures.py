"""The few numbers that stand for a result of any kind, in a batch's table and in a comparison."""

from collections.abc import Mapping
from math import isfinite
from typing import Any

import numpy as np

from asperity.engine.source.tensor import NED_NAMES, MomentTensor
from asperity.workflow.typed_results import MotionResult, Result, SlipResult, SourceResult, TomographyResult

_TENSOR = tuple(f"m{ij}_nm" for ij in NED_NAMES)
_SOURCE = ("grade", "mw", "m0_nm", "depth_km", "north_km", "east_km", "time_shift_s", "dc_percent")
_FIT = ("variance_reduction", "stations_used")
_PLANE = ("strike", "dip", "rake")
_SLIP = ("peak_slip_m", "rupture_velocity_km_s", "moment_ratio")
_PEAKS = ("pga_m_s2", "pgv_m_s", "pgd_m")
_PICKS = ("events_used", "p_picks_used", "s_picks_used")

NAMES = (
    *(*_SOURCE, *_PLANE, *_FIT, "subevents", *_TENSOR, *_SLIP),
    *("records", *_PEAKS, *_PICKS, "rms_p_s", "rms_s_s"),
)


def key_figures(result: Result) -> dict[str, Any]:
    """By `NAMES`. Those that the result lacks are left out; a motion study gives its largest peaks."""
    figures: dict[str, Any] = {}
    if isinstance(result, SourceResult):
        figures |= {name: getattr(result, name) for name in (*_SOURCE, *_FIT)}
        figures |= zip((*_PLANE, *_TENSOR), (*result.planes[0], *result.tensor_ned_nm), strict=True)
        figures["subevents"] = len(result.subevents)
    if isinstance(result, SlipResult):
        figures |= {name: getattr(result, name) for name in _SLIP}
    if isinstance(result, MotionResult):
        figures["records"] = len(result.records)
        figures |= {
            name: max((getattr(one, name) for one in result.records), default=None) for name in _PEAKS
        }
    if isinstance(result, TomographyResult):
        figures |= {name: getattr(result, name) for name in _PICKS} | vars(result.iterations[-1])
    known = ((name, figures.get(name)) for name in NAMES)
    return {name: v for name, v in known if v is not None and (not isinstance(v, float) or isfinite(v))}


def tensor_of(figures: Mapping[str, Any]) -> MomentTensor | None:
    if not all(name in figures for name in ("mw", *_TENSOR)):
        return None
    return MomentTensor(np.array([figures[name] for name in _TENSOR], dtype=np.float64))
