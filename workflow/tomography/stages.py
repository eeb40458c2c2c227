"""From first locations to the 3-D model."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from asperity.engine.arrays import Floats, Mask
from asperity.engine.errors import InputError
from asperity.engine.progress import Progress, portion
from asperity.engine.tomography.arrivals import Arrivals, Misfit, Rules
from asperity.engine.tomography.layout import Footprint, Layout
from asperity.engine.tomography.one_d import Located, locate, optimise
from asperity.engine.tomography.search import Volume
from asperity.engine.tomography.selection import azimuthal_gaps_deg, empty_cones_deg
from asperity.engine.tomography.three_d import Design, Inversion, Tomogram
from asperity.workflow.stage import Context, stage
from asperity.workflow.tomography.catalogue import Catalogue, LeftOut, catalogue, start_model
from asperity.workflow.tomography.settings import FEWEST_PICKS, Events, TomographySettings

_Context = Context[TomographySettings]
_LIMIT_KEYS = ("picks.max_residual_p_s", "picks.max_residual_s_s")
_MANY_OUTLIERS = 0.15
_POOR_FIT = 0.1  # Of the travel time.


@dataclass(frozen=True, eq=False)
class Locations:
    """In the start model. Arrays have one entry per event; `picks` is 0 for one that could not be located."""

    hypocentres: Floats
    picks: Floats
    gap_deg: Floats
    cone_deg: Floats
    footprint: Footprint
    layout: Layout
    """As suggested."""
    rules: Rules

    @property
    def radius_m(self) -> Floats:
        return np.hypot(self.hypocentres[:, 0], self.hypocentres[:, 1])


@stage("Locating in the start model", settings=("events.min_depth_km",), needs=(catalogue, start_model))
def locations(context: _Context) -> Locations:
    listed, profile = context.result(catalogue), context.result(start_model)
    arrivals, footprint = listed.arrivals, Footprint.of(listed.arrivals)
    top_m = 1e3 * context.choose("events.min_depth_km", round(float(arrivals.station_m[:, 2].min()) / 1e3, 3))
    spacing_m = footprint.node_spacing_m(arrivals.event.size)
    layout = Layout(spacing_m, spacing_m / 2, footprint.radius_m, Volume.around(arrivals, top_m))
    rules = Rules(FEWEST_PICKS, layout.plausible_delay_s(profile), np.full(2, np.nan))
    found, rays = locate(arrivals, profile, layout, rules, listed.guesses_m, context.progress)
    hypocentres = found.fit.hypocentres
    return Locations(
        hypocentres,
        arrivals.per_event(),
        azimuthal_gaps_deg(arrivals, hypocentres),
        empty_cones_deg(arrivals, -rays.source_slope_s_m),
        footprint,
        replace(
            layout,
            level_spacing_m=footprint.level_spacing_m(spacing_m, hypocentres[arrivals.event, 2] - top_m),
        ),
        rules,
    )


@dataclass(frozen=True, eq=False)
class Selection:
    kept: Mask
    arrivals: Arrivals
    left_out: LeftOut


def _leave_out(context: _Context, listed: Catalogue, events: Mask, reason: str) -> LeftOut:
    for number in np.flatnonzero(events):
        context.exclude(f"event {listed.events[number]}", reason)
    return LeftOut({reason: int(events.sum())}, {reason: int(listed.arrivals.per_event()[events].sum())})


def rejections(found: Locations, limits: Events) -> dict[str, Mask]:
    """The events that each limit rejects. One that fails several counts under the first."""
    radius_km = limits.max_radius_km or np.inf
    kept, rejected = found.picks > 0, {}
    for reason, fails in {
        f"fewer than {limits.min_picks} picks": found.picks < limits.min_picks,
        f"farther than {radius_km:g} km": found.radius_m > 1e3 * radius_km,
        f"gap above {limits.max_gap_deg:g}°": found.gap_deg > limits.max_gap_deg + 1e-9,
        f"empty cone above {limits.max_cone_deg:g}°": found.cone_deg > limits.max_cone_deg + 1e-9,
    }.items():
        rejected[reason], kept = kept & fails, kept & ~fails
    return rejected


@stage("Selecting events", settings=("events",), needs=(catalogue, locations))
def selection(context: _Context) -> Selection:
    listed, found = context.result(catalogue), context.result(locations)
    kept, left_out = found.picks > 0, LeftOut()
    context.choose("events.max_radius_km", float(np.ceil(found.radius_m[kept].max() / 1e3)))
    for reason, rejected in rejections(found, context.settings.events).items():
        left_out += _leave_out(context, listed, rejected, reason)
        kept = kept & ~rejected
    if not kept.any():
        why = ", ".join(f"{count} {reason}" for reason, count in left_out.events.items())
        raise InputError(f"no event is left ({why})", "Widen the limits under [events]")
    return Selection(kept, listed.arrivals.of_events(kept), left_out)


@dataclass(frozen=True, eq=False)
class OneD:
    best: Located
    history: list[Misfit]
    """The start model's first."""
    rules: Rules


def _check_something_fits(used: Mask) -> None:
    if not used.any():
        remedy = "Check the start model and the stations' coordinates, or raise picks.max_residual_p_s"
        raise InputError("no event keeps enough picks within the outlier limits", remedy)


@stage(
    "Improving the 1-D model",
    settings=("model", "events.min_picks", *_LIMIT_KEYS),
    needs=(start_model, locations, selection),
)
def model_1d(context: _Context) -> OneD:
    found, settings = context.result(locations), context.settings
    given_s = np.array([settings.picks.max_residual_p_s or np.nan, settings.picks.max_residual_s_s or np.nan])
    rules = replace(found.rules, least_picks=settings.events.min_picks, fixed_limit_s=given_s)
    arrivals, start = context.result(selection).arrivals, context.result(start_model)
    best, history = optimise(
        arrivals, start, found.hypocentres, found.layout, rules, settings.model.iterations, context.progress
    )
    _check_something_fits(best.fit.used)
    return OneD(best, history, rules)


@stage(
    "Choosing nodes and smoothing",
    settings=tuple(
        f"inversion.{key}"
        for key in (
            *("spacing_km", "vertical_spacing_km", "smoothing_p", "smoothing_s"),
            *("damping", "station_damping", "rotations_deg"),
        )
    ),
    needs=(locations, selection, model_1d),
)
def design(context: _Context) -> Design:
    suggested = context.result(locations).layout
    one_d = context.result(model_1d)
    given = context.settings.inversion
    spacing_m = 1e3 * context.choose("inversion.spacing_km", suggested.spacing_m / 1e3)
    level_km = round(suggested.level_spacing_m * spacing_m / suggested.spacing_m / 1e3, 4)
    level_m = 1e3 * context.choose("inversion.vertical_spacing_km", level_km)
    layout = replace(suggested, spacing_m=spacing_m, level_spacing_m=level_m)
    arrivals, turns_deg = context.result(selection).arrivals, tuple(given.rotations_deg)
    chosen = Design(layout, one_d.rules, np.ones(2), given.damping, given.station_damping, turns_deg)
    p_s, s_s = context.remember(
        ("tomography smoothing", arrivals, one_d.best, replace(chosen, turns_deg=())),
        lambda: Inversion(arrivals, one_d.best, chosen).cross_validated_smoothing_s(context.progress),
    ).tolist()
    smoothing_s = context.choose("inversion.smoothing_p", p_s), context.choose("inversion.smoothing_s", s_s)
    return replace(chosen, smoothing_s=np.array(smoothing_s))


def iterate(
    context: _Context,
    arrivals: Arrivals,
    start: Located,
    chosen: Design,
    progress: Progress,
    tell: Callable[[Tomogram], None] = lambda now: None,
) -> Tomogram:
    """Each iteration is kept, so that a cancelled run, or one asked for more, goes on from the last."""
    inversion = Inversion(arrivals, start, chosen)
    now, count = inversion.start, context.settings.inversion.iterations
    for done in range(count):
        tell(now)
        step = partial(inversion.step, now, portion(progress, done, count))
        now = context.remember(("tomography iteration", done, arrivals, start, chosen), step)
    return now


@dataclass(frozen=True, eq=False)
class ThreeD:
    tomogram: Tomogram
    used_events: Mask
    left_out: LeftOut


@stage(
    "Inverting in 3-D",
    settings=("inversion.iterations", *_LIMIT_KEYS),
    needs=(catalogue, selection, model_1d, design),
)
def model_3d(context: _Context) -> ThreeD:
    selected, start, chosen = context.result(selection), context.result(model_1d).best, context.result(design)
    arrivals, count = selected.arrivals, context.settings.inversion.iterations

    def tell(now: Tomogram) -> None:
        rms = zip("PS", Misfit.of(arrivals, now.fit).rms_s, strict=True)
        so_far = ", ".join(f"{name} {value:.3f} s" for name, value in rms if np.isfinite(value))
        context.progress(
            len(now.history) / count, f"Iteration {len(now.history) + 1} of {count}; RMS {so_far}"
        )

    tomogram = iterate(context, arrivals, start, chosen, context.progress, tell)
    _check_something_fits(used := tomogram.fit.used)
    for key, limit_s in zip(_LIMIT_KEYS, tomogram.tolerance.limit_s.tolist(), strict=True):
        context.choose(key, round(limit_s, 3))
    used_events = arrivals.per_event(used) > 0
    lost = f"fewer than {chosen.rules.least_picks} picks that are not outliers"
    left_out = _leave_out(context, context.result(catalogue), selected.kept & ~used_events, lost)
    if outliers := int(np.count_nonzero(~used & used_events[arrivals.event])):
        limits = "{:.3g} s (P) or {:.3g} s (S)".format(*tomogram.tolerance.limit_s)
        context.exclude("outliers", f"residual above {limits}; picks left out: {outliers}")
    if used.mean() < 1 - _MANY_OUTLIERS:
        context.warn(
            f"{1 - used.mean():.0%} of the selected picks are outliers; check the stations and their clocks"
        )
    travel_s = np.median(arrivals.time_s - tomogram.fit.hypocentres[arrivals.event, 3])
    if (typical_s := np.median(np.abs(tomogram.fit.residual_s))) > _POOR_FIT * travel_s:
        context.warn(
            f"Half the residuals exceed {typical_s:.2g} s, so the model explains little; "
            "check the stations' coordinates and the phase labels"
        )
    return ThreeD(tomogram, used_events, left_out + LeftOut({}, {"outlier": outliers}))
