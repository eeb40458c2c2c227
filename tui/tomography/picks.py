"""What was read, the stations, and the choice of events."""

from dataclasses import dataclass

import numpy as np
from rich.console import Group, RenderableType
from rich.text import Text

from asperity.engine.arrays import Floats, Mask
from asperity.engine.earth.geodesy import Place
from asperity.engine.rounding import round_nearest
from asperity.engine.tomography.profile import P, S
from asperity.tui import keys
from asperity.tui.plots.axis import Axis, place_text
from asperity.tui.plots.layout import beside, facts, one_line
from asperity.tui.plots.look import ACCENT, CURSOR, FAINT, GOOD, WARNING
from asperity.tui.plots.plot import Plot
from asperity.tui.plots.table import Cursor, bar, table
from asperity.tui.views.view import StudyView
from asperity.workflow.tomography.catalogue import catalogue
from asperity.workflow.tomography.results import left_out
from asperity.workflow.tomography.settings import FEWEST_PICKS, TomographySettings
from asperity.workflow.tomography.stages import Locations, locations, model_3d, rejections

TomographyView = StudyView[TomographySettings]
_BINS = 12


class Account(TomographyView):
    """What was read, and every event and pick that is left out so far, by its reason."""

    title, needs = "Account", (catalogue,)

    def draw(self, width: int, height: int) -> RenderableType:
        listed, lost = self.result(catalogue), left_out(self.snapshot)
        events, picks = len(listed.events), listed.picks_read
        rows = [("read", f"{events:,}", f"{picks:,}")]
        for reason in lost.picks | lost.events:
            gone = (
                f"-{counts[reason]:,}" if reason in counts else "" for counts in (lost.events, lost.picks)
            )
            rows.append((reason, next(gone), next(gone)))
        rows.append(
            ("kept", f"{events - sum(lost.events.values()):,}", f"{picks - sum(lost.picks.values()):,}")
        )
        elevation_m = -listed.arrivals.station_m[:, 2]
        network = {
            "picks": ", ".join(path.name for path in self.snapshot.settings.inputs.picks),
            "stations": f"{len(listed.stations)}, at {elevation_m.min():z.0f} to {elevation_m.max():z.0f} m",
            "centre": place_text(Place(listed.frame.latitude_deg, listed.frame.longitude_deg), 3),
        }
        return Group(facts(network.items()), Text(), table(("", ">events", ">picks"), rows))


class Stations(TomographyView):
    """The stations with their picks and, after the inversion, their delays in seconds."""

    title, needs = "Stations", (catalogue,)

    def __init__(self) -> None:
        self._cursor = Cursor()

    def _names(self) -> list[str]:
        return sorted({*self.result(catalogue).stations, *self.settings.picks.exclude})

    def draw(self, width: int, height: int) -> RenderableType:
        listed, final, names = self.result(catalogue), self.snapshot.optional(model_3d), self._names()
        picks, numbers = listed.arrivals, {name: number for number, name in enumerate(listed.stations)}

        def row(index: int) -> list[str]:
            if (name := names[index]) in self.settings.picks.exclude:
                return [name, "off", "", "", ""]
            counts = np.bincount(picks.phase[picks.station == numbers[name]], minlength=2)
            delays = [f"{s:+z.2f}" for s in final.tomogram.station_s[:, numbers[name]]] if final else ["", ""]
            return [name, str(counts[P]), str(counts[S]), *delays]

        header = ("station", ">P", ">S", ">P delay", ">S delay")
        listing = table(header, row, count=len(names), cursor=self._cursor, height=height)
        x_km, y_km = picks.station_m[:, :2].T / 1e3
        east, north = (
            Axis.around("east (km)", x_km, margin=0.05),
            Axis.around("north (km)", y_km, margin=0.05),
        )
        plot = Plot.to_scale(map_width := max(width - 44, 12), min(height, map_width), east, north)
        plot.dots(x_km, y_km, ACCENT)
        if (number := numbers.get(names[self._cursor.index])) is not None:
            plot.mark(x_km[number], y_km[number], "▲", CURSOR)
        return beside((listing, 42), (plot, map_width))

    @keys.on(keys.UP_DOWN, "station")
    def move(self, step: int) -> None:
        """Move through the stations."""
        self._cursor.move(step, len(self._names()))

    @keys.on(keys.TOGGLE, "use/drop")
    def toggle(self) -> None:
        """Use this station's picks, or leave them out."""
        name = (names := self._names())[self._cursor.within(len(names))]
        self.change({"picks.exclude": sorted(set(self.settings.picks.exclude) ^ {name})})


@dataclass(frozen=True)
class _Criterion:
    key: str
    name: str
    values: Floats
    step: float
    lowest: float
    highest: float


def _criteria(found: Locations) -> list[_Criterion]:
    radius_km = found.radius_m[found.picks > 0].max() / 1e3
    step_km, step_picks = (
        round_nearest(max(radius_km, 0.01) / _BINS * 1.2),
        max(found.picks.max() // _BINS + 1, 1),
    )
    return [
        _Criterion("events.max_gap_deg", "gap °", found.gap_deg, 10, 10, 360),
        _Criterion("events.max_cone_deg", "cone °", found.cone_deg, 10, 10, 360),
        _Criterion(
            "events.max_radius_km",
            "radius km",
            found.radius_m / 1e3,
            step_km / 2,
            step_km / 2,
            _BINS * step_km,
        ),
        _Criterion("events.min_picks", "picks", found.picks, 1, FEWEST_PICKS, _BINS * step_picks),
    ]


class Selection(TomographyView):
    """Events in the start model: kept ones are green dots and rejected ones x; stations are triangles.

    The histogram counts events, █ for those kept, and gives the share of all picks that a limit at each
    row would keep. The cone is the gap in three dimensions: the widest opening without rays at the source.
    """

    title, needs = "Selection", (catalogue, locations)

    def __init__(self) -> None:
        self._criterion, self._zoom = 0, 0

    def _histogram(self, criterion: _Criterion, kept: Mask, width: int) -> Text:
        found = self.result(locations)
        edges, located = np.linspace(0, criterion.highest, _BINS + 1), found.picks > 0
        is_least = criterion.key == "events.min_picks"
        bins = (np.searchsorted(edges, criterion.values, "right" if is_least else "left") - 1).clip(
            0, _BINS - 1
        )
        counts, staying, picks = (np.bincount(bins, each, _BINS) for each in (located, kept, found.picks))
        shares = (picks[::-1].cumsum()[::-1] if is_least else picks.cumsum()) / picks.sum()
        rows = []
        for edge, count, stays, share in zip(
            edges[:-1] if is_least else edges[1:], counts, staying, shares, strict=True
        ):
            whole, filled = (
                int(np.ceil(each / counts.max() * max(width - 24, 4))) for each in (count, stays)
            )
            drawn = Text.assemble((bar(1, filled), GOOD), ("░" * (whole - filled), WARNING))
            rows.append((f"{'≥' if is_least else '≤'}{edge:.4g}", drawn, f"{count:.0f}", f"{share:.0%}"))
        return table((f">{criterion.name}", "", ">n", ">picks"), rows)

    def _map(self, kept: Mask, width: int, height: int) -> Plot:
        found = self.result(locations)
        located, events_km = found.picks > 0, found.hypocentres[:, :2] / 1e3
        half_km = (
            max(np.quantile(found.radius_m[located], 0.95), found.footprint.radius_m) / 1e3 / 1.5**self._zoom
        )
        plot = Plot.to_scale(
            width, height, Axis("east (km)", -half_km, half_km), Axis("north (km)", -half_km, half_km)
        )
        plot.dots(events_km[kept, 0], events_km[kept, 1], GOOD)
        for x_km, y_km in events_km[located & ~kept][:2000]:
            plot.mark(x_km, y_km, "x", WARNING)
        for x_km, y_km in self.result(catalogue).arrivals.station_m[:, :2] / 1e3:
            plot.mark(x_km, y_km, "△", ACCENT)
        return plot

    def draw(self, width: int, height: int) -> RenderableType:
        found = self.result(locations)
        rejected = {
            why: events for why, events in rejections(found, self.settings.events).items() if events.any()
        }
        kept = (found.picks > 0) & ~np.any([np.zeros(found.picks.size, bool), *rejected.values()], axis=0)
        criterion, side = _criteria(found)[self._criterion], min(max(width // 3, 31), 50)
        limit = self.used(criterion.key)
        heading = one_line(
            (f"{kept.sum():,} of {np.count_nonzero(found.picks):,} events", "bold"),
            f" and {found.picks[kept].sum() / found.picks.sum():.0%} of the picks are kept",
        )
        notes = [one_line((f"↑↓ limit: {criterion.name} {limit or criterion.highest:g}", "bold"))]
        notes += (one_line((f"{events.sum()}: {why}", FAINT)) for why, events in rejected.items())
        panel = Group(self._histogram(criterion, kept, side), *notes)
        return Group(
            heading, beside((self._map(kept, width - side - 2, height - 1), width - side - 2), (panel, side))
        )

    @keys.on(keys.UP_DOWN, "limit")
    def nudge(self, step: int) -> None:
        """Move the limit up or down the histogram."""
        criterion = _criteria(self.result(locations))[self._criterion]
        steps = round((self.used(criterion.key) or criterion.highest) / criterion.step) + step
        limit = min(max(steps * criterion.step, criterion.lowest), criterion.highest)
        self.change({criterion.key: round(limit, 4)})

    @keys.on(keys.QUANTITY, "criterion")
    def next_criterion(self) -> None:
        """Go to the next criterion: gap, empty cone, radius, number of picks."""
        self._criterion = (self._criterion + 1) % len(_criteria(self.result(locations)))

    @keys.on(keys.ZOOM, "zoom")
    def zoom(self, step: int) -> None:
        """Zoom the map."""
        self._zoom = min(max(self._zoom + step, -4), 12)
