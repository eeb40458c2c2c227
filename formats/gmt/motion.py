"""Strong-motion figures: a sheet for each recording, peaks against distance, and maps."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.earth.geodesy import Place
from asperity.engine.motion.accelerogram import Earthquake, Header, Processing
from asperity.engine.motion.corners import FourierView
from asperity.engine.motion.measures import GroundMotion, Measures, arrival_s, husid, peak
from asperity.engine.motion.oscillators import ResponseSpectrum, RotatedSpectrum
from asperity.formats.gmt.figure import Figure
from asperity.formats.gmt.map_frame import MapFrame, draw_epicentre
from asperity.formats.gmt.page import axes, draw_texts, move_to, paper

_COLOURS = ("33/102/172", "215/48/39", "27/120/55")
_PANEL_CM, _STEP_CM, _ROW_CM, _SPECTRUM_CM = 4.9, 6.4, 1.9, 4.6
_DRAWN_COLUMNS = 1500
_MOST_LABELS, _MOST_MAPS = 40, 3
_CM = 100.0
_SMALL = "--FONT_LABEL=8p --FONT_ANNOT_PRIMARY=7p --MAP_LABEL_OFFSET=3p"


@dataclass(frozen=True, eq=False)
class Channel:
    header: Header
    motion: GroundMotion
    fourier: FourierView
    spectrum: ResponseSpectrum

    @property
    def band_hz(self) -> tuple[float | None, float | None]:
        processing = self.header.processing or Processing()
        return processing.low_hz, processing.high_hz


@dataclass(frozen=True, eq=False)
class Sheet:
    channels: Sequence[Channel]
    rotated: RotatedSpectrum | None
    damping: float


def _line(figure: Figure, name: str, x: Floats, y: Floats, pen: str, columns: str) -> None:
    """Long series are thinned to the extremes of each short stretch, which print the same."""
    if (size := x.size // _DRAWN_COLUMNS) > 2:
        blocks = y[: y.size // size * size].reshape(-1, size)
        kept = np.unique(size * np.arange(len(blocks)) + [blocks.argmin(axis=1), blocks.argmax(axis=1)])
        x, y = x[kept], y[kept]
    if np.isfinite(y).sum() > 1:
        figure.gmt(f"plot {figure.table(f'{name}.xy', np.column_stack([x, y]).tolist(), columns)} -W{pen}")


def _log_frame(
    figure: Figure, x: Floats, y: Floats, size_cm: tuple[float, float], labels: tuple[str, str]
) -> None:
    """Around the values, with at most five decades of y."""
    top = 2 * max(float(np.nanmax(y)), 1e-30)
    bottom = min(max(float(np.nanmin(y)) / 2, top / 1e5), top / 20)
    region = f"-R{x.min():.5g}/{x.max():.5g}/{bottom:.5g}/{top:.5g} -JX{size_cm[0]}cl/{size_cm[1]}cl"
    ticks = "a1f3" if x.max() > 30 * x.min() else "a2f3"
    figure.gmt(f'basemap {region} -Bx{ticks}+l"{labels[0]}" -Bya1f3p+l"{labels[1]}" -BWSrt {_SMALL}')


def _draw_series(figure: Figure, sheet: Sheet, span_s: tuple[float, float], bottom_cm: float) -> None:
    quantities = (
        ("acceleration_m_s2", "PGA", "cm/s²", "Acc. (cm/s@+2@+)"),
        ("velocity_m_s", "PGV", "cm/s", "Vel. (cm/s)"),
        ("displacement_m", "PGD", "cm", "Disp. (cm)"),
    )
    for row, (field, name, unit, label) in enumerate(quantities):
        reach = 1.35 * _CM * max(peak(getattr(channel.motion, field)) for channel in sheet.channels) or 1.0
        for column, channel in enumerate(sheet.channels):
            series = _CM * getattr(channel.motion, field)
            move_to(figure, column * _STEP_CM, bottom_cm + (2 - row) * (_ROW_CM + 0.2))
            frame = axes(span_s, (-reach, reach), _PANEL_CM, _ROW_CM)
            y_axis = f'-Byaf+l"{label}"' if column == 0 else "-Byaf"
            figure.gmt(f'basemap {frame} -Bxaf+l"Time (s)" {y_axis} -BW{"S" if row == 2 else "s"}rt {_SMALL}')
            _line(
                figure,
                f"{name}{column}",
                channel.motion.times_s,
                series,
                f"0.3p,{_COLOURS[column]}",
                f"s {unit}",
            )
            note = [(span_s[1], reach, f"{name} {peak(series):.3g} {unit}")]
            draw_texts(figure, f"{name}{column}", note, "6.5p", "TR", "-D-0.08c/-0.08c")
            if row == 0:
                low_hz, high_hz = channel.band_hz
                band = f"   {low_hz:g}-{high_hz:g} Hz" if low_hz and high_hz else ""
                title = [(span_s[0], reach, channel.header.channel + band)]
                draw_texts(
                    figure, f"title{column}", title, f"8p,Helvetica-Bold,{_COLOURS[column]}", "BL", "-D0/0.1c"
                )


def _draw_fourier(figure: Figure, sheet: Sheet) -> None:
    views = [channel.fourier for channel in sheet.channels]
    amplitudes = _CM * np.concatenate([part for view in views for part in (view.signal, view.noise)])
    labels = ("Frequency (Hz)", "Fourier amplitude (cm/s)")
    frequencies_hz = np.concatenate([view.frequencies_hz for view in views])
    _log_frame(figure, frequencies_hz, amplitudes, (_PANEL_CM, _SPECTRUM_CM), labels)
    for index, (channel, view, colour) in enumerate(zip(sheet.channels, views, _COLOURS, strict=False)):
        _line(figure, f"fourier{index}", view.frequencies_hz, _CM * view.signal, f"0.8p,{colour}", "Hz cm/s")
        _line(figure, f"noise{index}", view.frequencies_hz, _CM * view.noise, f"0.4p,{colour},2_1", "Hz cm/s")
        if corners_hz := list(filter(None, channel.band_hz)):
            levels = _CM * np.interp(corners_hz, view.frequencies_hz, view.signal)
            table = figure.table(f"corners{index}.xy", zip(corners_hz, levels, strict=True), "Hz cm/s")
            figure.gmt(f"plot {table} -Sc0.13c -Gwhite -W0.6p,{colour}")


def _draw_spectra(figure: Figure, sheet: Sheet) -> None:
    periods_s = sheet.channels[0].spectrum.periods_s
    ordinates = _CM * np.concatenate([channel.spectrum.psa_m_s2 for channel in sheet.channels])
    labels = ("Period (s)", f"PSA, {100 * sheet.damping:g} % damping (cm/s@+2@+)")
    _log_frame(figure, periods_s, ordinates, (_PANEL_CM, _SPECTRUM_CM), labels)
    inside = np.ones(periods_s.size, dtype=np.bool_)
    curves = []
    for channel, colour in zip(sheet.channels, _COLOURS, strict=False):
        usable = np.array((channel.header.processing or Processing()).usable(periods_s))
        inside &= usable | channel.header.is_vertical
        curves.append((channel.spectrum.psa_m_s2, usable, colour))
    if sheet.rotated:
        curves.append((sheet.rotated.rotd50_m_s2, inside, "black"))
    for index, (values, usable, colour) in enumerate(curves):
        _line(figure, f"psa{index}", periods_s, _CM * values, f"0.4p,{colour},1_1", "s cm/s2")
        _line(figure, f"usable{index}", periods_s[usable], _CM * values[usable], f"0.8p,{colour}", "s cm/s2")


def _draw_husid(figure: Figure, sheet: Sheet, span_s: tuple[float, float]) -> None:
    frame = axes(span_s, (-2, 102), _PANEL_CM, _SPECTRUM_CM)
    figure.gmt(f'basemap {frame} -Bxaf+l"Time (s)" -Bya20f10+l"Arias intensity (%)" -BWSrt {_SMALL}')
    for level in (5, 95):
        _line(
            figure,
            f"level{level}",
            np.array(span_s),
            np.full(2, level, float),
            "0.3p,gray50,2_2",
            "s percent",
        )
    for index, (channel, colour) in enumerate(zip(sheet.channels, _COLOURS, strict=False)):
        motion, share = channel.motion, husid(channel.motion.acceleration_m_s2)
        _line(figure, f"husid{index}", motion.times_s, 100 * share, f"0.8p,{colour}", "s percent")
        duration_s = arrival_s(share, motion.dt_s, 0.95) - arrival_s(share, motion.dt_s, 0.05)
        note = [(span_s[1], 28.0 - 8 * index, f"T90 {duration_s:.3g} s")]
        draw_texts(figure, f"duration{index}", note, f"6.5p,{colour}", "MR", "-D-0.15c/0")


def _title(header: Header) -> str:
    event, site = header.earthquake, header.site
    parts = (
        f"{site.network}.{site.code} {site.name}".strip(". "),
        event.label,
        "" if event.magnitude is None else f"{event.magnitude_type or 'M'} {event.magnitude:g}",
        "" if header.distance_m is None else f"{header.distance_m / 1e3:.0f} km",
    )
    return ",  ".join(filter(None, parts))


def record_figure(sheet: Sheet, name: str) -> Figure:
    """Time series, Fourier and response spectra, and the Husid plot of up to three components."""
    figure = Figure(name, "A strong-motion recording")
    sheet = Sheet(sheet.channels[: len(_COLOURS)], sheet.rotated, sheet.damping)
    motions = [channel.motion for channel in sheet.channels]
    # Of the pads, a little is shown.
    end_s = max(motion.times_s[-1] + motion.start_s for motion in motions)
    span_s = (max(min(motion.start_s for motion in motions), -0.05 * end_s), float(end_s))
    _draw_series(figure, sheet, span_s, _SPECTRUM_CM + 1.4)
    move_to(figure, 0, 0)
    _draw_fourier(figure, sheet)
    move_to(figure, _STEP_CM, 0)
    _draw_spectra(figure, sheet)
    move_to(figure, 2 * _STEP_CM, 0)
    _draw_husid(figure, sheet, span_s)
    move_to(figure, 0, 0)
    top_cm = _SPECTRUM_CM + 3 * _ROW_CM + 2.8
    draw_texts(
        figure,
        "title",
        [(0, top_cm, _title(sheet.channels[0].header))],
        "10p,Helvetica-Bold",
        "ML",
        paper(18, top_cm),
    )
    keys = [
        (0.0, -1.25, "Dashed: noise. Circles: corners."),
        (_STEP_CM, -1.25, "Black: RotD50. " * bool(sheet.rotated) + "Dotted: outside the band."),
    ]
    draw_texts(figure, "key", keys, "6.5p,gray30", "ML")
    return figure


def _peaks_figure(points: dict[bool, list[tuple[float, float, float]]]) -> Figure:
    figure = Figure("peaks", "Peak motion against distance")
    everything = np.array([point for some in points.values() for point in some])
    distances_km = np.array([everything[:, 0].min() / 2, 2 * everything[:, 0].max()])
    for column, label in ((1, "PGA (cm/s@+2@+)"), (2, "PGV (cm/s)")):
        move_to(figure, 9 * (column - 1), 0)
        _log_frame(
            figure, distances_km, everything[:, column], (7.2, 6.5), ("Epicentral distance (km)", label)
        )
        for is_vertical, some in sorted(points.items()):
            name = "vertical" if is_vertical else "horizontal"
            style = "-St0.2c -W0.5p,gray20" if is_vertical else f"-Sc0.17c -G{_COLOURS[0]} -W0.2p"
            table = figure.table(f"{name}.xy", some, "km pga_cm_s2 pgv_cm_s")
            figure.gmt(f"plot {table} -i0,{column} {style}" + f" -l{name}" * (column == 2))
    return figure


def _map_figure(name: str, event: Earthquake, stations: dict[Place, tuple[float, str]]) -> Figure:
    figure = Figure(name, "Stations by peak acceleration")
    frame = MapFrame.around(stations, 13, centre=event.place, least_span_m=50e3)
    move_to(figure, 0, 0)
    frame.draw_land(figure)
    if event.place:
        draw_epicentre(figure, event.place)
    rows = sorted(
        (pga, place.longitude_deg, place.latitude_deg, code) for place, (pga, code) in stations.items()
    )
    low, high = np.floor(np.log10(rows[0][0])), np.floor(np.log10(rows[-1][0])) + 1
    figure.gmt(f"makecpt -Cviridis -I -T{low:g}/{high:g}/0.05 -Q -Z")
    table = figure.table(
        "stations.xy", ((x, y, pga) for pga, x, y, _ in rows), "longitude latitude pga_cm_s2"
    )
    figure.gmt(f"plot {table} -St0.36c -C -W0.3p")
    draw_texts(
        figure, "stations", ((x, y, code) for _, x, y, code in rows[-_MOST_LABELS:]), "6p", "BC", "-D0/0.22c"
    )
    frame.draw_frame(figure)
    figure.gmt('colorbar -DJBC+w7c/0.3c+o0/0.9c+h -Q -Bxa1f3+l"Largest PGA (cm/s@+2@+)"')
    title = [(0.0, frame.height_cm + 0.5, event.label)]
    draw_texts(figure, "title", title, "10p,Helvetica-Bold", "ML", paper(frame.width_cm, frame.height_cm))
    return figure


def overview_figures(records: Iterable[tuple[Header, Measures]]) -> list[Figure]:
    """Peaks against distance, and maps of the best recorded events, as far as the headers allow."""
    points: dict[bool, list[tuple[float, float, float]]] = defaultdict(list)
    events: dict[Earthquake, dict[Place, tuple[float, str]]] = defaultdict(dict)
    for header, found in records:
        pga_cm_s2, place = _CM * found.pga_m_s2, header.site.place
        if found.pgv_m_s > 0 and (distance_m := header.distance_m):
            points[header.is_vertical].append((distance_m / 1e3, pga_cm_s2, _CM * found.pgv_m_s))
        if found.pgv_m_s > 0 and place and header.earthquake.place:
            stations = events[header.earthquake]
            stations[place] = max(stations.get(place, (0.0, "")), (pga_cm_s2, header.site.code))
    mapped = sorted(events, key=lambda event: -len(events[event]))[:_MOST_MAPS]
    maps = [_map_figure(f"map{number}", event, events[event]) for number, event in enumerate(mapped, 1)]
    return ([_peaks_figure(points)] if points else []) + maps
