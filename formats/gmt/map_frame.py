"""A map that works anywhere, across the date line and at the poles, and needs no download."""

from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from asperity.engine.earth.geodesy import EARTH_RADIUS_M, Place, offset_of
from asperity.engine.rounding import round_up
from asperity.formats.gmt.figure import Figure
from asperity.formats.gmt.page import Text, axes, draw_texts

_WHOLE_EARTH_KM = 3000  # Past this reach, the map is a disc with rings of distance.
_COARSER_THAN_COASTS_KM = 20
_MOST_LABELS = 300
_LEVEL_ANNOTATIONS = "--MAP_ANNOT_OBLIQUE=separate,lon_horizontal,lat_horizontal,tick_normal"


@dataclass(frozen=True)
class MapFrame:
    """A rectangle in the projection of `geodesy.offset_of`, so that kilometres and degrees both apply."""

    centre: Place
    east_km: tuple[float, float]
    north_km: tuple[float, float]
    width_cm: float

    @classmethod
    def around(
        cls,
        places: Iterable[Place],
        width_cm: float,
        *,
        centre: Place | None = None,
        least_span_m: float = 10e3,
        aspect: float | None = None,
    ) -> "MapFrame":
        """Holds the places and the centre. `aspect` is height over width; by default it suits the places."""
        places = list(places)
        centre = centre or _middle(places)
        offsets_km = np.array([offset_of(place, centre) for place in (centre, *places)]) / 1e3
        if (reach_km := float(np.linalg.norm(offsets_km, axis=1).max())) > _WHOLE_EARTH_KM:
            reach = (-(reach_km := min(1.12 * reach_km, 19_000)), reach_km)
            return cls(centre, reach, reach, width_cm)
        height, width = np.maximum(1.3 * np.ptp(offsets_km, axis=0), least_span_m / 1e3)
        aspect = aspect or float(np.clip(height / width, 0.6, 1.2))
        half = max(width, height / aspect) / 2
        north, east = (offsets_km.min(axis=0) + offsets_km.max(axis=0)) / 2
        return cls(
            centre, (east - half, east + half), (north - aspect * half, north + aspect * half), width_cm
        )

    @property
    def span_km(self) -> float:
        return self.east_km[1] - self.east_km[0]

    @property
    def height_cm(self) -> float:
        return self.width_cm * (self.north_km[1] - self.north_km[0]) / self.span_km

    @property
    def is_global(self) -> bool:
        return self.east_km == self.north_km and self.east_km[1] > 1.1 * _WHOLE_EARTH_KM

    @property
    def in_degrees(self) -> str:
        """The -R and -J options for tables of longitude and latitude."""
        centre = f"{self.centre.longitude_deg:.6f}/{self.centre.latitude_deg:.6f}"
        if self.is_global:
            return (
                f"-Rg -JE{centre}/{np.degrees(1e3 * self.east_km[1] / EARTH_RADIUS_M):.4g}/{self.width_cm:g}c"
            )
        sides = "/".join(f"{side:.7g}" for side in (*self.east_km, *self.north_km))
        # GMT's equidistant projection paints small inland maps as sea. Lambert's is within 0.1 % to 1000 km.
        return f"-R{sides}+uk -JA{centre}/{self.width_cm:g}c"

    @property
    def in_kilometres(self) -> str:
        """The same panel for tables of km east and north of the centre."""
        return axes(self.east_km, self.north_km, self.width_cm, self.height_cm)

    def holds(self, place: Place) -> bool:
        north_km, east_km = np.array(offset_of(place, self.centre)) / 1e3
        return bool(
            self.east_km[0] < east_km < self.east_km[1] and self.north_km[0] < north_km < self.north_km[1]
        )

    def draw_land(self, figure: Figure) -> None:
        """Start the map; commands that follow take longitude and latitude."""
        if self.span_km < _COARSER_THAN_COASTS_KM:
            figure.gmt(f"plot {self.in_degrees} -T")
            return
        # Finer coastlines than these are not in every installation, and GMT would try to download them.
        detail = "-Dc -A5000" if self.is_global else "-Dl -A200" if self.span_km > 1500 else "-Di"
        figure.gmt(f"coast {self.in_degrees} {detail} -G243/240/232 -S219/233/244 -W0.25p,gray45")

    def draw_frame(self, figure: Figure, *, kilometres: bool = False) -> None:
        """Finish with degrees on the left and below, and a scale bar or else km on the other two sides."""
        if self.is_global:
            rings_deg = np.arange(30, np.degrees(1e3 * self.east_km[1] / EARTH_RADIUS_M) - 3, 30)
            radii_km = np.radians(rings_deg) * EARTH_RADIUS_M / 1e3
            rings = figure.table("rings.xy", ((0, 0, 2 * r * self.width_cm / self.span_km) for r in radii_km))
            figure.gmt(f"plot {rings} {self.in_kilometres} -Sc -W0.3p,gray30,- --PROJ_LENGTH_UNIT=c")
            labels = ((0.0, -r, f"{degrees:g}°") for r, degrees in zip(radii_km, rings_deg, strict=True))
            draw_texts(figure, "ring_labels", labels, "6p,gray20", "BC", "-D0/0.05c")
            figure.gmt(f"basemap {self.in_degrees} -B0")
            return
        span_deg = np.degrees(1e3 * self.span_km / EARTH_RADIUS_M)
        most = max(int(self.width_cm / 1.2), 4)
        squeeze = max(np.cos(np.radians(self.centre.latitude_deg)), span_deg / 200)
        step_deg = round_up(span_deg / most)
        ticks = f"-Bxa{round_up(span_deg / squeeze / most):g} -Bya{step_deg:g}"
        decimals = ("." + "x" * int(np.ceil(-np.log10(step_deg) - 1e-9))).rstrip(".")
        style = f"{_LEVEL_ANNOTATIONS} --FORMAT_GEO_MAP=ddd{decimals}F"
        if kilometres:
            labels_km = '-Bxaf+l"East (km)" -Byaf+l"North (km)"'
            figure.gmt(f"basemap {self.in_kilometres} {labels_km} -BNE")
        else:
            length_km = round_up(self.span_km / 7)
            x, y = self.east_km[0] + 0.05 * self.span_km, self.north_km[0] + 0.05 * self.span_km
            figure.gmt(
                f"plot {figure.table('scale.xy', [(x, y), (x + length_km, y)])} {self.in_kilometres} -W1.5p"
            )
            draw_texts(figure, "scale", [(x + length_km / 2, y, f"{length_km:g} km")], "7p", "BC", "-D0/0.1c")
        figure.gmt(f"basemap {self.in_degrees} {ticks} -B{'WS' if kilometres else 'WSne'} {style}")


def _middle(places: list[Place]) -> Place:
    """The mean of unit vectors, which the date line does not disturb."""
    latitude, longitude = np.radians([(place.latitude_deg, place.longitude_deg) for place in places]).T
    across = np.mean(np.cos(latitude) * np.exp(1j * longitude))
    return Place(
        float(np.degrees(np.arctan2(np.sin(latitude).mean(), abs(across)))), float(np.angle(across, deg=True))
    )


def _clear_labels(frame: MapFrame, stations: Mapping[str, Place]) -> dict[str, Text]:
    """Each name beside its station, in cm from the centre. One that would cover something is left out."""
    cm_per_m = frame.width_cm / frame.span_km / 1e3
    marks = {code: np.array(offset_of(at, frame.centre))[::-1] * cm_per_m for code, at in stations.items()}
    taken = [(*mark, 0.1, 0.1) for mark in (np.zeros(2), *marks.values())]  # Middles and half sizes.
    labels = {}
    for code, mark in marks.items():
        name, boxes = code.rpartition(".")[2], np.array(taken)
        half = np.array([0.075 * len(name), 0.1])
        for side in (0, 1), (0, -1), (1, 0), (-1, 0):
            middle = mark + side * (half + 0.15)
            if (np.abs(boxes[:, :2] - middle) >= boxes[:, 2:] + half).any(axis=1).all():
                labels[code] = (middle[0], middle[1], name)
                taken.append((*middle, *half))
                break
    return labels


def draw_stations(
    figure: Figure, frame: MapFrame, stations: Mapping[str, Place], used: Container[str] | None = None
) -> None:
    """Labelled triangles, hollow for those that are not among `used`."""
    kept = {code: at for code, at in stations.items() if frame.holds(at)}
    ordered = sorted(kept, key=lambda code: used is not None and code not in used)
    labels = _clear_labels(frame, {code: kept[code] for code in ordered[:_MOST_LABELS]})
    km_per_cm = frame.span_km / frame.width_cm
    for name, wanted, style, font in (
        ("unused_stations", False, "-Gwhite -W0.4p,gray40", "6p,gray40"),
        ("stations", True, "-G33/102/172 -W0.3p", "6p"),
    ):
        if codes := [code for code in ordered if (used is None or code in used) == wanted]:
            texts = (
                (x * km_per_cm, y * km_per_cm, text) for x, y, text in filter(None, map(labels.get, codes))
            )
            draw_texts(figure, f"{name}_labels", texts, font, "MC", frame.in_kilometres)
            rows = [(kept[code].longitude_deg, kept[code].latitude_deg, code) for code in codes]
            table = figure.table(f"{name}.xy", rows, "longitude latitude station")
            figure.gmt(f"plot {table} {frame.in_degrees} -St0.26c {style}")


def draw_epicentre(figure: Figure, epicentre: Place) -> None:
    table = figure.table("epicentre.xy", [(epicentre.longitude_deg, epicentre.latitude_deg)])
    figure.gmt(f"plot {table} -Sa0.42c -G255/215/0 -W0.4p")
