"""The stations as a list and on a map."""

from collections import Counter

import numpy as np
from rich.console import Group, RenderableType
from rich.text import Text

from asperity.engine.earth.geodesy import azimuthal_gap_deg
from asperity.engine.signal.record import station_of
from asperity.tui import keys
from asperity.tui.plots.axis import Axis
from asperity.tui.plots.layout import beside, one_line
from asperity.tui.plots.look import BAD, CURSOR, FAINT, GOOD, WARNING
from asperity.tui.plots.plot import Plot
from asperity.tui.plots.table import Cells, table
from asperity.tui.records.choosing import ChoosingView
from asperity.tui.records.event_view import POLARITY_SIGNS
from asperity.workflow.records.stations import Station, stations

_IN_DEGREES_FROM_M = 2.5e6
_ROOM_FOR_BOTH = 115
_ORDERS = {"distance": "distance_m", "azimuth": "azimuth_deg", "name": "code"}


class _StationView(ChoosingView):
    _order, _zoom = "distance", 1.0

    def all_codes(self) -> list[str]:
        return sorted(self.stations, key=lambda code: getattr(self.stations[code], _ORDERS[self._order]))

    @property
    def _unit(self) -> str:
        is_far = max(station.distance_m for station in self.stations.values()) > _IN_DEGREES_FROM_M
        return "deg" if is_far else "km"

    def _distance(self, station: Station) -> float:
        return station.distance_deg if self._unit == "deg" else station.distance_m / 1e3

    def _states(self) -> dict[str, Text]:
        """Each starts with a tick if any of the station is used."""
        every = self.reasons()
        by_station = {code: [every.pop(one.id) for one in s.instruments] for code, s in self.stations.items()}
        rotated_out = Counter(station_of(id) for id, reason in every.items() if reason)
        states = {}
        for code, reasons in by_station.items():
            used = max(reasons.count("") - (rotated_out[code] == 1), 0)
            if not used:
                states[code] = Text(f"✗ {max(reasons, key=reasons.count)}", BAD)
            elif used < len(reasons):
                states[code] = Text(f"✓ {used} of {len(reasons)} channels", WARNING if used < 3 else GOOD)
            else:
                states[code] = Text("✓ used", GOOD)
        return states

    def _tally(self, states: dict[str, Text]) -> Text:
        used = [self.stations[code].azimuth_deg for code, state in states.items() if state.plain[0] == "✓"]
        unplaced = {station_of(item.id) for item in self.result(stations).excluded}
        lost = (f"; {len(unplaced)} without coordinates" * bool(unplaced), WARNING)
        return one_line(f"{len(used)} of {len(states)} used, gap {azimuthal_gap_deg(used):.0f}°", lost)

    def _list(self, states: dict[str, Text], height: int) -> RenderableType:
        codes, everyone = self.codes, self.stations.values()
        has_polarity, has_model = any(s.polarity for s in everyone), any(s.model for s in everyone)

        def row(index: int) -> Cells:
            station = self.stations[codes[index]]
            distance, sensors = self._distance(station), (name.split(".", 2)[2] for name in station.sensors)
            return (
                station.code.lstrip("."),
                f"{distance:.1f}" if distance < 1000 else f"{distance:.0f}",
                f"{station.azimuth_deg:.0f}",
                " ".join(name.lstrip(".") for name in sensors),
                *[POLARITY_SIGNS[station.polarity]] * has_polarity,
                *[station.model or ""] * has_model,
                states[station.code],
            )

        header = [
            "station",
            f">{self._unit}",
            ">az°",
            "sensors",
            *["P"] * has_polarity,
            *["model"] * has_model,
        ]
        listing = table([*header, "state"], row, count=len(codes), cursor=self._cursor, height=height - 1)
        return Group(self._tally(states), listing)

    def _map(self, states: dict[str, Text], width: int, height: int, title: Text | str) -> Plot:
        places = {
            code: self._distance(station) * np.exp(1j * np.radians(90 - station.azimuth_deg))
            for code, station in self.stations.items()
        }
        points, chosen = np.array([0, *places.values()]) / self._zoom, self.chosen
        east, north = (
            Axis.around(f"{name} ({self._unit})", values, margin=0.08)
            for name, values in (("east", points.real), ("north", points.imag))
        )
        plot = Plot.to_scale(width, height, east, north, title)
        if self._unit == "deg":
            for radius in (30, 60, 90):
                ring = radius * np.exp(2j * np.pi * np.linspace(0, 1, 73))
                plot.line(ring.real, ring.imag, FAINT)
        plot.mark(0, 0, "★", BAD)
        nearest_last = [*(code for code in reversed(places) if code != chosen), chosen]
        for code in nearest_last:
            is_used = states[code].plain[0] == "✓"
            plot.mark(places[code].real, places[code].imag, "▲" if is_used else "✗", GOOD if is_used else BAD)
        for code in reversed(nearest_last):
            name = code.partition(".")[2]
            text, style = (f"[{name}]", CURSOR) if code == chosen else (name, "")
            plot.label(places[code].real, places[code].imag, text, style)
        return plot

    @keys.on(keys.SORT, "sort")
    def next_order(self) -> None:
        """Order the stations by distance, azimuth or name."""
        names, chosen = list(_ORDERS), self.chosen
        self._order = names[(names.index(self._order) + 1) % len(names)]
        self._cursor.index = self.codes.index(chosen)
        self.host.say(f"By {self._order}.")


class StationList(_StationView):
    """The stations that have records and coordinates. Of each, one sensor is used."""

    title = "List"

    def draw(self, width: int, height: int) -> RenderableType:
        states = self._states()
        if width < _ROOM_FOR_BOTH:
            return self._list(states, height)
        return beside(
            (self._list(states, height), 62), (self._map(states, width - 64, height, ""), width - 64)
        )


class StationMap(_StationView):
    """The stations around the epicentre (★), true in distance and azimuth from it: ▲ used, ✗ left out."""

    title = "Map"

    def draw(self, width: int, height: int) -> RenderableType:
        states, station = self._states(), self.stations[self.chosen]
        where = f"{self._distance(station):.1f} {self._unit}, azimuth {station.azimuth_deg:.0f}°  "
        about = one_line((f"{station.code.lstrip('.')}  ", "bold"), where, states[station.code])
        return Group(self._map(states, width, height - 1, self._tally(states)), about)

    @keys.on(keys.ZOOM, "zoom")
    def zoom(self, step: int) -> None:
        """Zoom in on the epicentre, or out."""
        self._zoom = min(max(self._zoom * 1.5**step, 1.0), 1000.0)
