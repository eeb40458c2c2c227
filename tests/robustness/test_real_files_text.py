"""Text files as they are really saved, and the pages that state what holds for them."""

import re
from pathlib import Path

import obspy
import pytest

from asperity.engine.errors import InputError
from asperity.formats.dates import format_time, parse_time
from asperity.formats.stations.readers import read_entries, station_format
from asperity.workflow.creation import create_study
from asperity.workflow.kinds import load_kind
from asperity.workflow.records.stations import stations
from tests.driving import asperity
from tests.robustness.cases import CHANGES, stored_copy

ROOT = Path(__file__).parents[2]
FDSN = """\
#Network|Station|Latitude|Longitude|Elevation|SiteName|StartTime|EndTime
XX|AAA|40.125|-179.5|2890.0|Zürich|2001-01-01T00:00:00|
"""
FULL_SEED = Path(obspy.__file__).parent / "io/mseed/tests/data/fullseed.mseed"
RESP = Path(obspy.__file__).parent / "io/xseed/tests/data/RESP.BW.FURT..EHZ"


def saved(folder, text):
    (path := folder / "file").write_text(text, "utf-8")
    return path


@pytest.mark.parametrize(
    "text",
    [
        FDSN + "\n  \n|||||||\n",
        FDSN.lower(),
        FDSN.replace("\n", "|\n"),
        FDSN.replace(".", ","),
        "Title\n" + FDSN,
    ],
    ids=["empty rows", "lower case", "trailing separator", "decimal commas", "title"],
)
def test_fdsn_station_text(text, tmp_path):
    (entry,) = read_entries(saved(tmp_path, text))
    assert (entry.station.upper(), entry.place.latitude_deg, entry.elevation_m) == ("AAA", 40.125, 2890)


@pytest.mark.parametrize("respell", [str.lower, lambda text: re.sub(r"(?<=\d)E(?=[+-])", "D", text)])
def test_resp_in_lower_case_or_with_d_exponents(respell, tmp_path):
    clean, other = (
        read_entries(path)[-1].response() for path in (RESP, saved(tmp_path, respell(RESP.read_text())))
    )
    assert (other.gain, other.poles) == (clean.gain, clean.poles)


@pytest.mark.parametrize(
    ("row", "words"), [('40.5,20.5,"2,890",BBB', "thousands or decimals"), ("#DIV/0!,20.5,1,BBB", "#DIV/0!")]
)
def test_a_doubtful_cell_is_neither_guessed_nor_dropped(row, words, tmp_path):
    path = saved(tmp_path, f"latitude,longitude,elevation,station\n40,20,1,AAA\n# A comment\n{row}\n")
    with pytest.raises(InputError, match=f"line 4.*{words}"):
        read_entries(path)


def test_prose_that_names_the_columns_is_no_table(tmp_path):
    prose = "Each line has a station, latitude, longitude and height.\nSee the paper.\nIt has the rest too.\n"
    assert station_format(saved(tmp_path, prose)) is None


def test_a_full_seed_volume_needs_no_station_file(tmp_path):
    origin = {"time": obspy.read(str(FULL_SEED))[0].stats.starttime.datetime, "latitude": 50, "longitude": 9}
    changes = {f"origin.{key}": value for key, value in origin.items()}
    study, _ = create_study("regional", tmp_path, [FULL_SEED], changes)
    assert not study.kind.missing(study.settings())
    (station,) = study.run(proceed=lambda done: not done.has(stations)).result(stations).stations.values()
    assert all(instrument.response for instrument in station.instruments)


def test_the_formats_page_is_true():
    page = (ROOT / "docs/formats.md").read_text()
    for kind in CHANGES:
        row = re.search(rf"\| \[{kind}\].*\|(.*)\|", page)[1]
        assert set(re.findall(r"`(\w+)`", row)) == set(load_kind(kind).exporters)
    for spelling in re.findall("`(.*?)`", re.search(r"\| Times .*", page)[0]):
        assert format_time(parse_time(spelling)).startswith("2020-10-30T11:51")


def test_the_limits_page_lists_every_limit():
    sources = (path for layer in ("engine", "formats", "workflow") for path in (ROOT / layer).rglob("*.py"))
    stated = re.findall(r'Limit\(\s*"(.*?)", ([\d_]+)', "".join(path.read_text() for path in sources))
    page = (ROOT / "docs/limits.md").read_text()
    assert set(re.findall(r"\| (.*) \| ([\d,]+) \|", page)) == {(what, f"{int(n):,}") for what, n in stated}
    for name in re.findall(r"\(([\w/.]+)#limits\)", page):
        assert "\n## Limits\n" in (ROOT / "docs" / name).read_text()


@pytest.mark.parametrize(
    ("kind", "changes"),
    [
        ("regional", ["window.length_s=1e9"]),
        ("regional", ["sources.layout=box", "sources.count_along=1000000000"]),
        ("teleseismic", ["sources.count_along=1000000000"]),
        ("egf", ["fault.elements_along=1000000000"]),
        ("egf", ["slip.window_spacing_s=1e-7"]),
        ("tomography", ["inversion.spacing_km=0.001"]),
    ],
)
def test_an_absurd_size_is_refused_with_a_figure(kind, changes, tmp_path):
    done = asperity("run", stored_copy(kind, tmp_path), *(f"--set={change}" for change in changes))
    assert done.status == 2 and re.search(r"(limit of|most|than|equal to) \d", done.err), done.err
