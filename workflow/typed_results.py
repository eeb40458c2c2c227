"""summary.json as frozen, typed values. Every public name here is promised in docs/python.md."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from types import MappingProxyType
from typing import Any

from asperity.engine.errors import InputError
from asperity.workflow.results import read_summary, summary_path


@dataclass(frozen=True)
class Source:
    """A point source, or what a slip model sums to. Its place and time count from the origin's."""

    mw: float
    m0_nm: float
    tensor_ned_nm: tuple[float, ...]
    """xx, yy, zz, xy, xz, yz, with x north, y east and z down."""
    planes: tuple[tuple[float, float, float], ...]
    """Two of strike, dip and rake."""
    dc_percent: float
    north_km: float
    east_km: float
    depth_km: float
    time_shift_s: float
    variance_reduction: float


@dataclass(frozen=True)
class Result:
    folder: Path = field(compare=False)
    """Holds summary.json and the tables."""
    kind: str
    warnings: tuple[str, ...]
    excluded: tuple[tuple[str, str], ...]
    """Each id, with the reason."""
    summary: Mapping[str, Any] = field(repr=False, compare=False)
    """All of summary.json, read-only."""


@dataclass(frozen=True)
class SourceResult(Source, Result):
    stations_used: int
    subevents: tuple[Source, ...]
    grade: str | None
    """A to D, where the kind of study gives one."""


@dataclass(frozen=True)
class SlipResult(SourceResult):
    peak_slip_m: float
    rupture_velocity_km_s: float
    moment_ratio: float | None
    """In an egf study, the moment over the first small event's."""


@dataclass(frozen=True)
class Component:
    id: str
    file: str
    low_hz: float | None
    high_hz: float | None
    pga_m_s2: float
    pgv_m_s: float
    pgd_m: float
    arias_m_s: float
    epa_m_s2: float
    t90_s: float
    periods_s: tuple[float, ...]
    sa_m_s2: tuple[float, ...]
    psa_m_s2: tuple[float, ...]


@dataclass(frozen=True)
class MotionResult(Result):
    records: tuple[Component, ...]


@dataclass(frozen=True)
class Iteration:
    rms_p_s: float
    rms_s_s: float


@dataclass(frozen=True)
class TomographyResult(Result):
    events_used: int
    p_picks_used: int
    s_picks_used: int
    iterations: tuple[Iteration, ...]


_LISTS_OF = {"subevents": Source, "records": Component, "iterations": Iteration}
_OPTIONAL = ("grade", "moment_ratio", "low_hz", "high_hz")


def _frozen(value: Any) -> Any:
    if isinstance(value, dict):
        return MappingProxyType({key: _frozen(item) for key, item in value.items()})
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def _numbers(value: Any) -> Any:
    """JSON writes null for NaN."""
    return (
        tuple(map(_numbers, value)) if isinstance(value, tuple) else float("nan") if value is None else value
    )


def _built(shape: type, values: Mapping[str, Any], **given: Any) -> Any:
    for name in (one.name for one in fields(shape) if one.name not in given):
        if name in _LISTS_OF:
            given[name] = tuple(_built(_LISTS_OF[name], item) for item in values[name])
        else:
            given[name] = values.get(name) if name in _OPTIONAL else _numbers(values[name])
    return shape(**given)


def read_result(folder: Path) -> Result:
    """The last finished result of a study or of a kept solution."""
    summary, path = _frozen(read_summary(folder)), summary_path(folder)
    try:
        source = SlipResult if "peak_slip_m" in summary else SourceResult
        shape = {"motion": MotionResult, "tomography": TomographyResult}.get(summary["kind"], source)
        excluded = tuple((item["id"], item["reason"]) for item in summary["excluded"])
        result: Result = _built(shape, summary, folder=path.parent, excluded=excluded, summary=summary)
    except (KeyError, TypeError) as error:
        raise InputError(f"is damaged ({error})", "Run the study with `asperity run`", file=path) from error
    return result
