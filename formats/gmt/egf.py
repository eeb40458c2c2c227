"""Figures of the small events: where they are, their spectral ratios, and the checks on them."""

from collections.abc import Mapping, Sequence

import numpy as np

from asperity.engine.arrays import Floats, Indices
from asperity.engine.earth.geodesy import Origin, Place, place_at
from asperity.engine.greens.empirical.domains import projected_m
from asperity.engine.greens.empirical.site import SiteComparison
from asperity.engine.greens.empirical.spectra import SpectralRatios
from asperity.engine.greens.empirical.variation import Variation
from asperity.engine.signal.band import Band
from asperity.engine.source.fault import Fault
from asperity.formats.gmt.figure import RECORD_PEN, SYNTHETIC_PEN, Figure
from asperity.formats.gmt.map_frame import MapFrame, draw_epicentre, draw_stations
from asperity.formats.gmt.page import axes, draw_texts, move_to, paper

_PANEL_CM, _STEP_CM, _COLUMNS = 4.6, (6.0, 6.6), 3
_DOMAIN_FILLS = ("166/206/227", "253/191/111", "178/223/138", "202/178/214", "251/154/153", "255/255/153")
_COMPONENT_NAMES = ("North", "East", "Fault-normal")


def domains_figure(
    fault: Fault,
    domains: Indices,
    origin: Origin,
    events_ned_m: Floats,
    used: Mapping[str, Place],
    unused: Mapping[str, Place],
) -> Figure:
    """The stations around the fault, beside the fault's face with each small event and its domain."""
    figure = Figure("domains", "Stations, small events and domains")
    corners = [place_at(origin, north_m, east_m) for north_m, east_m, _ in fault.corners_ned_m]
    frame = MapFrame.around([*used.values(), *unused.values(), *corners], 8, centre=origin, least_span_m=100)
    move_to(figure, 0, 0)
    frame.draw_land(figure)
    outline = [(place.longitude_deg, place.latitude_deg) for place in corners]
    figure.gmt(f"plot {figure.table('outline.xy', outline)} -L -W0.6p")
    figure.gmt(f"plot {figure.table('top.xy', outline[:2])} -W1.6p")
    places = (place_at(origin, north_m, east_m) for north_m, east_m, _ in events_ned_m)
    events = figure.table("events.xy", ((place.longitude_deg, place.latitude_deg) for place in places))
    figure.gmt(f"plot {events} -Ss0.22c -Gblack")
    draw_stations(figure, frame, {**used, **unused}, used)
    draw_epicentre(figure, origin)
    frame.draw_frame(figure)

    move_to(figure, 10, 0)
    first, last, top, bottom = np.array(fault.extent_m) / 1e3
    height_cm = float(np.clip(7 * fault.width_m / fault.length_m, 2, frame.height_cm))
    panel = axes((first, last), (bottom, top), 7, height_cm)
    half_m = np.array([fault.element_length_m, fault.element_width_m]) / 2
    for index in np.unique(domains).tolist():
        centres_m = fault.offsets_m[domains == index]
        cells = figure.table(
            f"domain{index + 1}.xy", (np.hstack([centres_m - half_m, centres_m + half_m]) / 1e3).tolist()
        )
        figure.gmt(f"plot {cells} {panel} -Sr+s -G{_DOMAIN_FILLS[index % len(_DOMAIN_FILLS)]} -W0.1p,white")
    figure.gmt(f"plot {figure.table('hypocentre.xy', [(0, 0)])} -Sa0.42c -G255/215/0 -W0.4p")
    projected_km = projected_m(fault, events_ned_m) / 1e3
    figure.gmt(f"plot {figure.table('projected.xy', projected_km.tolist())} -Ss0.22c -Gblack -N")
    numbers = ((along, down, str(number)) for number, (along, down) in enumerate(projected_km, start=1))
    draw_texts(figure, "numbers", numbers, "9p,Helvetica-Bold", "BL", "-D0.12c/0.12c")
    figure.gmt('basemap -Bxaf+l"Along strike (km)" -Byaf+l"Down dip (km)" -BWSne')
    return figure


def _log_panel(figure: Figure, index: int, count: int, x: Floats, y: Floats) -> tuple[float, float]:
    """Starts the panel that holds these values, and returns the range of y."""
    move_to(
        figure, index % _COLUMNS * _STEP_CM[0], ((count - 1) // _COLUMNS - index // _COLUMNS) * _STEP_CM[1]
    )
    shown = y[np.isfinite(y) & (y > 0)]
    low, high = (shown.min() / 1.2, shown.max() * 1.2) if shown.size else (1.0, 10.0)
    low /= (high / low) ** 0.2  # Room for the notes.
    figure.gmt(f"plot -R{x.min():.6g}/{x.max():.6g}/{low:.6g}/{high:.6g} -JX{_PANEL_CM}cl/{_PANEL_CM}cl -T")
    return low, high


def _curves(figure: Figure, name: str, x: Floats, rows: Floats, pen: str) -> None:
    segments = [("", np.column_stack([x, row]).tolist()) for row in np.atleast_2d(rows)]
    if np.isfinite(rows).any():
        figure.gmt(f"plot {figure.segments(f'{name}.xy', segments)} -W{pen}")


def _finish_log_panel(
    figure: Figure, index: int, y_label: str, spans: Sequence[float], lines: Sequence[str]
) -> None:
    """`spans` is each axis's highest value over its lowest. The first line is the title."""
    x, y = ("a1f3" if span > 100 else "a2f3" for span in spans)
    labelled = f'+l"{y_label}"' if index % _COLUMNS == 0 else ""
    figure.gmt(f'basemap -Bx{x}+l"Frequency (Hz)" -By{y}{labelled} -BWSne')
    figure.gmt(f"plot {paper(_PANEL_CM, _PANEL_CM)} -T")
    draw_texts(figure, f"title{index}", [(0, _PANEL_CM + 0.15, lines[0])], "8p,Helvetica-Bold", "BL")
    notes = ((0.15, 0.2 + 0.32 * row, text) for row, text in enumerate(reversed(lines[1:])))
    draw_texts(figure, f"notes{index}", notes, "7p", "BL", "-Gwhite@20")


def ratios_figure(events: Sequence[SpectralRatios], names: Sequence[str], band: Band) -> Figure:
    """Stations in grey, their median in black, and the omega-square fit in red; the band is shaded."""
    figure = Figure("ratios", "Spectral ratios of the mainshock to each small event")
    for index, (found, name) in enumerate(zip(events, names, strict=True)):
        hz, fit, lines = found.frequencies_hz, found.fit, [f"{index + 1}  {name}"]
        low, high = _log_panel(
            figure, index, len(events), hz, np.append(found.ratios, fit.ratio(hz) if fit else [])
        )
        corners = [(band.low_hz, low), (band.low_hz, high), (band.high_hz, high), (band.high_hz, low)]
        figure.gmt(f"plot {figure.table(f'band{index}.xy', corners)} -Ggray93")
        _curves(figure, f"stations{index}", hz, found.ratios, "0.3p,gray55")
        _curves(figure, f"median{index}", hz, found.average, "1.3p,black")
        if fit:
            _curves(figure, f"fit{index}", hz, fit.ratio(hz), "1p,215/48/39,4_2")
            small = f"{fit.small_corner_hz:.2g} Hz" if fit.small_corner_seen else "unresolved"
            lines += [
                f"Moment ratio {fit.moment_ratio:,.0f}",
                f"Corners {fit.mainshock_corner_hz:.2g} Hz, {small}",
            ]
        _finish_log_panel(figure, index, "Spectral ratio", (hz[-1] / hz[0], high / low), lines)
    return figure


def nonlinearity_figure(sites: Sequence[SiteComparison]) -> Figure:
    """The mainshock in black, and weak motion or the amplification in red."""
    figure = Figure("nonlinearity", "Strong and weak motion at each site")
    for index, site in enumerate(sites):
        hz, reference = site.frequencies_hz, "Amplification" if site.is_amplification else "Weak motion"
        low, high = _log_panel(
            figure, index, len(sites), hz, np.append(site.mainshock_m_s, site.scaled_reference_m_s)
        )
        _curves(figure, f"mainshock{index}", hz, site.mainshock_m_s, RECORD_PEN)
        _curves(figure, f"reference{index}", hz, site.scaled_reference_m_s, SYNTHETIC_PEN)
        lines = [
            site.station + ("  nonlinear?" if site.suggests_nonlinearity else ""),
            f"Mainshock (black): {site.mainshock_peak_hz:.2g} Hz",
            f"{reference} (red): {site.reference_peak_hz:.2g} Hz",
        ]
        _finish_log_panel(figure, index, "Fourier amplitude (m/s)", (hz[-1] / hz[0], high / low), lines)
    return figure


def variation_figure(event: int, variation: Variation, station: str) -> Figure:
    figure = Figure(f"variation{event + 1}", "Green's functions across a domain")
    points, times_s = len(variation.elements), variation.times_s
    scale = 0.6 / np.abs(variation.computed_m_s).max()
    for column, name in enumerate(_COMPONENT_NAMES):
        move_to(figure, 5.5 * column, 0)
        figure.gmt(f"plot {axes((times_s[0], times_s[-1]), (points + 0.7, 0.3), 5, 1.1 * points + 0.5)} -T")
        levels = np.arange(1, points + 1)[:, None]
        for label, traces, pen in (
            ("computed", variation.computed_m_s, RECORD_PEN),
            ("corrected", variation.corrected_m_s, SYNTHETIC_PEN),
        ):
            _curves(figure, f"{label}{column}", times_s, levels - scale * traces[:, column], pen)
        figure.gmt(f'basemap -Bxaf+l"Time (s)" -Bya1+l"Point" -B{"S" if column else "WS"}')
        title = f"{name}, VR {variation.variance_reductions[column]:.2f}"
        draw_texts(figure, f"title{column}", [(times_s[0], 0.2, title)], "8p,Helvetica-Bold", "BL")
        if column == 0:
            heading = (
                f"Domain {event + 1} at {station}: computed (black); corrected from point {points} (red)"
            )
            draw_texts(figure, "heading", [(times_s[0], -0.3, heading)], "9p", "BL")
    return figure
