"""From settings to a fault and a slip problem. A kind calls these two functions in stages of its own."""

from dataclasses import astuple, dataclass
from typing import Any

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.earth.geodesy import Origin
from asperity.engine.earth.model import LayeredModel
from asperity.engine.errors import InputError
from asperity.engine.greens.provider import GreensProvider
from asperity.engine.inversion.slip.model import TimeWindows
from asperity.engine.inversion.slip.problem import SlipProblem, check_size, pose_problem
from asperity.engine.inversion.windows import Windows
from asperity.engine.rounding import to_figures
from asperity.engine.source.fault import Fault, rise_time_s, suggested_size_m
from asperity.engine.source.tensor import NodalPlane
from asperity.workflow.stage import Context

_ANGLE_KEYS = ("fault.strike", "fault.dip", "fault.rake")
FAULT_KEYS = (
    *(*_ANGLE_KEYS, "fault.length_km", "fault.width_km", "fault.elements_along", "fault.elements_down"),
    *("fault.hypocentre_along_km", "fault.hypocentre_down_km"),
)
"""The settings that `choose_fault` reads."""

SETUP_KEYS = (
    *("fault.rupture_velocity_km_s", "fault.vs_km_s", "fault.rigidity_pa"),
    *("slip.time_windows", "slip.window_spacing_s", "slip.half_duration_s", "slip.start_s"),
    *("slip.vary_rake", "slip.smooth_in_time", "slip.free_top_edge"),
    *("slip.velocity_scan", "slip.scan_velocities_km_s"),
)
"""The settings that `set_up_slip` reads."""

USUAL_SPEED_SHARE = 0.75
"""Of the S velocity."""
_SCANNED_SHARES = np.linspace(0.5, 1.0, 11)
_ORDINARY_CRUST = LayeredModel.from_rows([(0, 6.0, 3.5, 2.7, np.inf, np.inf)])
_ELEMENT_RANGE = (60, 200)
_WINDOW_RANGE = (3, 8)
_RISE_TIMES_ALLOWED = 2.5


@dataclass(frozen=True, eq=False)
class SlipSetup:
    problem: SlipProblem
    scan_velocities_m_s: tuple[float, ...]
    """Empty if there is to be no scan."""
    origin: Origin | None
    structure: LayeredModel | None
    band_hz: tuple[float, float]
    """These three describe the study in exports."""


def _odd(count: float) -> int:
    """Odd counts put an element's centre on a hypocentre in the middle of the fault."""
    return 2 * int(count / 2) + 1


def choose_fault(
    context: Context[Any],
    *,
    depth_m: float,
    magnitude: float | None,
    wavelength_m: float,
    plane: NodalPlane | None = None,
    surface_m: float = 0.0,
    centres_only: bool = False,
) -> Fault:
    """The fault that the settings give, with what they leave out suggested.

    `wavelength_m`, of S waves at the top of the band, sets the size of the elements. `plane` is suggested
    where no angles are given. `surface_m` and `centres_only` are those of `Fault.check_buried`.
    """
    given = context.settings.fault
    suggested = (
        {key: round(angle, 1) for key, angle in zip(_ANGLE_KEYS, astuple(plane), strict=True)}
        if plane
        else {}
    )
    angles = {key: context.choose(key, suggested.get(key)) for key in _ANGLE_KEYS}
    if missing := [key for key, angle in angles.items() if angle is None]:
        raise InputError("the fault plane is not known", f"Set {' and '.join(missing)}")
    strike_deg, dip_deg, rake_deg = (angle or 0.0 for angle in angles.values())
    plane = NodalPlane(strike_deg % 360, dip_deg, rake_deg)
    if magnitude is None and None in (given.length_km, given.width_km):
        raise InputError(
            "the fault's size is not known", "Set origin.magnitude, or fault.length_km and fault.width_km"
        )
    usual_km = (
        [None, None] if magnitude is None else [to_figures(m / 1e3) for m in suggested_size_m(magnitude)]
    )
    length_km = context.choose("fault.length_km", usual_km[0]) or 0.0
    width_km = context.choose("fault.width_km", usual_km[1]) or 0.0

    down_km = width_km / 2
    if given.width_km is None:  # A fault of our own choosing is slid down dip until it is underground.
        room_m = max(depth_m - surface_m, 0.0) / max(plane.down_dip[2], 1e-9)
        down_km = min(down_km, float(np.floor(room_m)) / 1e3)
    area_km2 = length_km * width_km
    elements = np.clip(area_km2 / (wavelength_m / 2e3) ** 2, *_ELEMENT_RANGE)
    side_km = np.sqrt(area_km2 / elements)
    fault = Fault(
        plane=plane,
        length_m=1e3 * length_km,
        width_m=1e3 * width_km,
        along_count=context.choose("fault.elements_along", _odd(min(length_km / side_km, elements))),
        down_count=context.choose("fault.elements_down", _odd(min(width_km / side_km, elements))),
        hypocentre_along_m=1e3 * context.choose("fault.hypocentre_along_km", length_km / 2),
        hypocentre_down_m=1e3 * context.choose("fault.hypocentre_down_km", down_km),
        hypocentre_depth_m=depth_m,
    )
    fault.check_buried(surface_m, centres_only=centres_only)
    check_size(fault.element_count)
    return fault


def _choose_time_windows(
    context: Context[Any], slipping_s: float, highest_hz: float, dt_s: float, impulses: bool, start_s: float
) -> TimeWindows:
    """Pulses that last for `slipping_s`: as close as the band can tell apart, but neither few nor many."""
    fewest, most = _WINDOW_RANGE
    count = context.settings.slip.time_windows
    for key in ("window_spacing_s", "half_duration_s"):
        if 0 < (given_s := getattr(context.settings.slip, key) or 0) < dt_s / 100:
            raise InputError(
                f"slip.{key}, {given_s:g} s, is less than {dt_s / 100:g} s, a hundredth of a sample",
                "Raise it or leave it out",
            )
    told_apart_s = (0.25 if impulses else 0.1) / highest_hz  # A triangle lasts two spacings, and peaks late.
    spacing_s = slipping_s / (count or np.clip(slipping_s / told_apart_s, fewest, most))
    samples = round(spacing_s / dt_s)  # Whole samples make the normal equations quick to build.
    spacing_s = context.choose(
        "slip.window_spacing_s", to_figures(samples * dt_s, 9) or to_figures(spacing_s)
    )
    return TimeWindows(
        count=context.choose(
            "slip.time_windows", int(np.clip(np.ceil(slipping_s / spacing_s), fewest, most))
        ),
        spacing_s=spacing_s,
        half_duration_s=context.choose("slip.half_duration_s", 0.0 if impulses else spacing_s),
        start_s=context.choose("slip.start_s", start_s),
    )


def _choose_speeds_m_s(context: Context[Any], vs_m_s: float) -> tuple[float, ...]:
    """Those to scan."""
    suggested_km_s = [to_figures(share * vs_m_s / 1e3, 3) for share in _SCANNED_SHARES]
    speeds_km_s = context.choose("slip.scan_velocities_km_s", suggested_km_s)
    if not all(0.05 <= speed <= 20 for speed in speeds_km_s):
        raise InputError("slip.scan_velocities_km_s must lie between 0.05 and 20", "Give them in km/s")
    wanted = context.settings.slip.velocity_scan or context.settings.fault.rupture_velocity_km_s is None
    return tuple(1e3 * speed for speed in speeds_km_s) if wanted else ()


def _breaks_surface(fault: Fault, structure: LayeredModel | None) -> bool:
    """Whether the next row up would be centred above the ground or the sea floor."""
    surface_m = 0.0 if structure is None else structure.rock_top_m
    return bool(fault.top_depth_m - surface_m < fault.element_width_m * fault.plane.down_dip[2] / 2)


def _choose_medium(
    context: Context[Any], fault: Fault, structure: LayeredModel | None
) -> tuple[float, Floats]:
    """The S velocity at the hypocentre, and each element's rigidity."""
    given, model = context.settings.fault, structure or _ORDINARY_CRUST
    layers = model.layer_at(fault.points.depth_m)
    at_source_m_s = model.vs_at_m_s(fault.hypocentre_depth_m)
    vs_m_s = 1e3 * context.choose("fault.vs_km_s", to_figures(at_source_m_s / 1e3, 6))
    speeds_m_s = model.vs_m_s[layers] if given.vs_km_s is None else vs_m_s
    rigidity_pa = model.density_kg_m3[layers] * speeds_m_s**2
    context.choose("fault.rigidity_pa", to_figures(rigidity_pa[fault.distances_m.argmin()], 3))
    if not (vs_m_s > 0 and (given.rigidity_pa or rigidity_pa.all())):
        raise InputError("part of the fault lies in water", "Make the fault deeper or narrower")
    return vs_m_s, np.full(fault.element_count, given.rigidity_pa or rigidity_pa)


def set_up_slip(
    context: Context[Any],
    provider: GreensProvider,
    windows: Windows,
    fault: Fault,
    *,
    band_hz: tuple[float, float],
    magnitude: float | None,
    origin: Origin | None,
    structure: LayeredModel | None,
    impulses: bool = False,
    smooth_in_time: bool = True,
    start_s: float = 0.0,
    least_slipping_s: float = 0.0,
    whole_samples: bool = False,
    travel_delays_s: Floats | None = None,
) -> SlipSetup:
    """The problem that the settings describe; see `pose_problem` for the provider and the last two options.

    `impulses`, `smooth_in_time`, `start_s` and `least_slipping_s` shape the suggestions. `structure`, the
    model at the source, gives the S velocity and the rigidity; without one they are those of ordinary crust.
    """
    given = context.settings.fault
    vs_m_s, rigidity_pa = _choose_medium(context, fault, structure)
    scanned_m_s = _choose_speeds_m_s(context, vs_m_s)
    given_m_s = [1e3 * given.rupture_velocity_km_s] if given.rupture_velocity_km_s else []
    # Beyond the usual rise time, the windows absorb a front that runs unevenly.
    crossing_s = np.sqrt(fault.element_area_m2) / (USUAL_SPEED_SHARE * vs_m_s)
    rise_s = rise_time_s(magnitude) if magnitude is not None else 0.1 * fault.length_m / vs_m_s
    slipping_s = min(_RISE_TIMES_ALLOWED * rise_s, fault.length_m / vs_m_s) + crossing_s
    problem = pose_problem(
        provider,
        windows,
        fault,
        _choose_time_windows(
            context, max(slipping_s, least_slipping_s), band_hz[1], windows.dt_s, impulses, start_s
        ),
        velocities_m_s=[*scanned_m_s, *given_m_s],
        rigidity_pa=rigidity_pa,
        vary_rake=context.settings.slip.vary_rake,
        smooth_in_time=context.choose("slip.smooth_in_time", smooth_in_time),
        # mom3, whose conventions whole samples are for, holds all four edges.
        free_top_edge=context.choose(
            "slip.free_top_edge", _breaks_surface(fault, structure) and not whole_samples
        ),
        whole_samples=whole_samples,
        travel_delays_s=travel_delays_s,
        progress=context.progress,
    )
    return SlipSetup(problem, scanned_m_s, origin, structure, band_hz)
