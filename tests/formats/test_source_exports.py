"""Reports, catalogue entries and figures of a synthetic event with two subevents, on the date line."""

from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import obspy
import pytest
from obspy.io.quakeml.core import _validate

from asperity.engine.earth.geodesy import Origin, offset_of, place_at
from asperity.engine.earth.named_models import NAMED_MODELS
from asperity.engine.greens.wavenumber.provider import Sensor, WavenumberGreens
from asperity.engine.greens.wavenumber.table import Site, compute_table
from asperity.engine.inversion.point.deconvolution import Strategy, deconvolve
from asperity.engine.inversion.point.grade import assess
from asperity.engine.inversion.point.mechanisms import SourceType
from asperity.engine.inversion.point.polarities import Polarities
from asperity.engine.inversion.point.resampling import resample
from asperity.engine.inversion.point.search import PointSearch
from asperity.engine.inversion.windows import Channel, Windows
from asperity.engine.signal.band import Band
from asperity.engine.source.points import SourcePoints, centred_offsets_m, plane_points
from asperity.engine.source.tensor import MomentTensor, NodalPlane, ray_direction
from asperity.formats.cmtsolution import cmtsolution_text
from asperity.formats.gmt.figure import Figure, write_figures
from asperity.formats.gmt.page import axes, draw_beachballs
from asperity.formats.publication import Publication
from asperity.formats.quakeml_out import write_quakeml
from asperity.formats.report import report_text, text_beachball
from asperity.workflow.sources.exports import source_figures

ORIGIN = Origin(-17.0, 179.97, 6e3, datetime(2024, 2, 29, 23, 59, 59, 997000, tzinfo=UTC), 5.6)
AWKWARD = "[red]$(id)=1+1"
GRID = plane_points((0, 0, 6e3), 0, 0, centred_offsets_m(5, 12e3), centred_offsets_m(5, 12e3))


def synthetic_publication(points, sources):
    band, shifts, random = Band(0.02, 0.1), np.arange(-6, 20), np.random.default_rng(3)
    paths = {
        code: (70e3 + 25e3 * i, 20.0 + 55 * i)
        for i, code in enumerate([AWKWARD, *(f"XX.S{i}" for i in range(6))])
    }
    sites = [
        Site(r * np.cos(np.radians(azimuth)), r * np.sin(np.radians(azimuth)))
        for r, azimuth in paths.values()
    ]
    table = compute_table(
        [NAMED_MODELS["haslinger"].model], points, sites, highest_hz=0.25, dt_s=1, first_s=-20, last_s=150
    )
    sensors = [Sensor(site, *way) for site in range(7) for way in ((0, -90), (0, 0), (90, 0))]
    greens = WavenumberGreens(table, sensors, np.zeros(21), band.integrating_spectrum, band.ringing_s)
    samples = sum(
        np.tensordot(
            MomentTensor.from_plane(NodalPlane(*plane), m0_nm).ned_nm,
            greens.responses(np.array([point]), -shift, 140)[0],
            1,
        )
        for point, shift, plane, m0_nm in sources
    )
    samples += 0.2 * samples.std() * random.normal(size=samples.shape)
    channels = tuple(Channel(f"{code}..BH{c}", code, c, *path) for code, path in paths.items() for c in "ZNE")
    windows = Windows(channels, samples, 1.0, np.zeros(21), np.full(21, 140), np.repeat([1.0] * 6 + [0.0], 3))
    solution = deconvolve(
        PointSearch(greens, windows, shifts, SourceType()), points, Strategy(count=len(sources))
    )
    resampling = resample(greens, shifts, solution, SourceType(), draws=30)
    azimuths, takeoffs = np.array([path[1] for path in paths.values()]), np.linspace(40, 130, 7)
    signs = np.sign(solution.subevents[0].tensor.p_radiation_nm(ray_direction(azimuths, takeoffs))) * (
        [1] * 6 + [-1]
    )
    return Publication(
        f"synthetic {AWKWARD}",
        ORIGIN,
        solution,
        {code: place_at(ORIGIN, site.north_m, site.east_m) for code, site in zip(paths, sites, strict=True)},
        band,
        "haslinger",
        "deviatoric",
        assess(solution, resampling, on_edge=False),
        resampling,
        Polarities(tuple(paths), azimuths, takeoffs, signs),
        warnings=["A warning <with> markup & an escape \x1b[2J. " * 3],
        excluded={"XX.S5": "clipped"},
    )


@pytest.fixture(scope="module")
def double():
    return synthetic_publication(GRID, [(17, 4, (20, 60, 100), 3e17), (6, 14, (130, 80, 10), 1.5e17)])


@pytest.fixture(scope="module")
def single():
    column = SourcePoints.from_ned([(0, 0, 3e3 * n) for n in range(1, 11)])
    return replace(
        synthetic_publication(column, [(3, 2, (230, 65, -10), 4e15)]), resampling=None, polarities=None
    )


def tensor_of(mechanism):
    tensor = mechanism.moment_tensor.tensor
    return MomentTensor.from_spherical([tensor[f"m_{ij}"] for ij in ("rr", "tt", "pp", "rt", "rp", "tp")])


def assert_same_source(mechanism, source):
    np.testing.assert_allclose(tensor_of(mechanism).ned_nm, source.tensor.ned_nm, rtol=1e-5)
    centroid = mechanism.moment_tensor.derived_origin_id.get_referred_object()
    assert centroid.time - obspy.UTCDateTime(ORIGIN.time) == pytest.approx(source.time_s, abs=1e-3)
    place = replace(ORIGIN, latitude_deg=centroid.latitude, longitude_deg=centroid.longitude)
    assert (*offset_of(place, ORIGIN), centroid.depth) == pytest.approx(
        (source.north_m, source.east_m, source.depth_m), abs=10
    )


def test_quakeml_validates_and_holds_the_sum_and_each_subevent(double, tmp_path):
    path = write_quakeml(tmp_path / "solution.xml", [double])
    assert _validate(str(path), verbose=True)
    (event,) = obspy.read_events(path)
    for mechanism, source in zip(
        event.focal_mechanisms, (double.solution, *double.solution.subevents), strict=True
    ):
        assert_same_source(mechanism, source)
    preferred = event.preferred_focal_mechanism()
    assert preferred is event.focal_mechanisms[0]
    assert preferred.principal_axes.t_axis.length > 0 > preferred.principal_axes.p_axis.length
    assert preferred.misfit == pytest.approx(1 / 7)
    assert event.preferred_magnitude().mag == pytest.approx(double.solution.tensor.mw, abs=1e-3)
    assert write_quakeml(tmp_path / "again.xml", [double]).read_bytes() == path.read_bytes()


def test_obspy_reads_the_cmtsolution(double, tmp_path):
    (path := tmp_path / "CMTSOLUTION").write_text(cmtsolution_text(double))
    for event, subevent in zip(
        obspy.read_events(path, "CMTSOLUTION"), double.solution.subevents, strict=True
    ):
        assert_same_source(event.focal_mechanisms[0], subevent)


def test_the_report_is_narrow_ascii_and_says_what_was_left_out(double):
    text = report_text(double)
    assert text.isascii() and "\x1b" not in text and max(map(len, text.splitlines())) <= 72
    for part in (f"Mw {double.solution.tensor.mw:.2f}", "6 of 7 agree", "XX.S5: clipped", AWKWARD, "Quality"):
        assert part in text


def test_the_text_beachball_has_north_up_and_east_to_the_right():
    left_lateral = text_beachball(MomentTensor.from_plane(NodalPlane(0, 90, 0)))
    assert (left_lateral[4][21], left_lateral[4][9], left_lateral[10][9]) == ("#", "-", "#")
    assert text_beachball(MomentTensor.from_plane(NodalPlane(0, 45, 90)))[7][15] == "T"


def test_every_figure_is_rendered(gmt, double, single, tmp_path):
    figures = source_figures(double, 70)
    assert [figure.name for figure in figures] == [
        "solution",
        "waveforms",
        "correlation1",
        "correlation2",
        "trial_sources",
        "subevents",
    ]
    columnar = [figure for figure in source_figures(single) if figure.name not in ("waveforms", "subevents")]
    for folder, chosen in ("double", figures[:3] + figures[4:]), ("single", columnar):
        made = write_figures(tmp_path / folder, chosen)
        assert sum(path.suffix == ".png" and path.stat().st_size > 10_000 for path in made) == len(chosen)
        assert not any("$(id)" in path.read_text() for path in made if path.suffix == ".sh")


def test_gmts_beachballs_show_the_tensors_own_first_motions(gmt, tmp_path):
    from PIL import Image

    planes = [(0, 90, 0), (0, 45, 90), (0, 90, 90), (230, 65, -10)]
    tensors = [MomentTensor.from_plane(NodalPlane(*plane), 1e17) for plane in planes]
    tensors += map(
        MomentTensor,
        1e15
        * np.array(
            [[-1, -1, 2, 0, 0, 0], [1, 1, 1, 0, 0, 0], *np.random.default_rng(1).normal(size=(10, 6))]
        ),
    )
    figure = Figure("balls", "Beachballs")
    figure.gmt(f"plot {axes((0, 4), (0, 4), 8, 8)} -T -B+ggray50")
    places = [(i % 4 + 0.5, 3.5 - i // 4, 0) for i in range(16)]
    draw_beachballs(figure, "all", places, tensors, 2, "-Gblack -L0.1p")
    write_figures(tmp_path, [figure])
    pixels = np.asarray(Image.open(tmp_path / "balls.png").convert("L"))
    margin = round(0.3 / 2.54 * 200)
    azimuths, takeoffs = np.meshgrid(np.arange(5, 360, 15), np.arange(5, 85, 8))
    radii = np.sin(np.radians(takeoffs) / 2) / np.sqrt(2)
    for (x, y, _), tensor in zip(places, tensors, strict=True):
        across, down = x + radii * np.sin(np.radians(azimuths)), 4 - y - radii * np.cos(np.radians(azimuths))
        rows, columns = (margin + np.array([down, across]) * (len(pixels) - 2 * margin) / 4).astype(int)
        radiation = tensor.p_radiation_nm(ray_direction(azimuths, takeoffs)) / tensor.m0_nm
        clear = np.abs(radiation) > 0.2
        assert np.array_equal(pixels[rows, columns][clear] < 128, radiation[clear] > 0), tensor.ned_nm
