"""Each kind, moved onto the date line and into an awkward folder, with a station named like code."""

import asyncio
import csv
import re
import shutil
import tomllib

import obspy
import pytest

from asperity.formats.gmt import figure
from asperity.workflow.records.codes import matches
from tests.driving import asperity, driving
from tests.robustness.cases import STORED

NAME = "[red]$(id)=1+1"
RENAMED = {"regional": "SYN1", "teleseismic": "SYN01", "egf": "S002", "motion": "SYN1", "tomography": "SYN01"}
EAST_DEG = {"regional": 159.2, "teleseismic": -32.6, "egf": 41.35, "motion": 0.0, "tomography": 4.3}
LONGITUDE = re.compile(r"(?i)(<longitude[^>]*>\s*(?:<value>)?|longitude = )(-?[\d.]+)")


def moved(longitude, kind):
    return f"{(float(longitude) + EAST_DEG[kind] + 180) % 360 - 180:.7f}"


def rewrite_text(path, kind):
    text = LONGITUDE.sub(lambda m: m[1] + moved(m[2], kind), path.read_text()).replace(RENAMED[kind], NAME)
    rows = [line.split(",") for line in text.splitlines()]
    if path.suffix == ".csv" and "longitude" in rows[0]:
        for row in rows[1:]:
            row[column] = moved(row[column := rows[0].index("longitude")], kind)
        text = "\n".join(map(",".join, rows))
    path.unlink()
    path.with_name(path.name.replace(RENAMED[kind], NAME)).write_text(text)


def rewrite_records(path, kind, stations):
    """As text, since no binary format has room for the name."""
    stream = obspy.read(str(path))
    for stats in (trace.stats for trace in stream):
        stats.station = stats.station.replace(RENAMED[kind], NAME)
        if sac := stats.get("sac"):
            place = f"{sac.stla:.7f},{moved(sac.stlo, kind)}"
            stations.append(f"{stats.station},{stats.channel},{place},{sac.cmpaz},{sac.cmpinc - 90}")
    stream.write(str(path), "SLIST")


@pytest.fixture(scope="module", params=RENAMED)
def study(request, tmp_path_factory):
    kind, stations, parent = request.param, [], tmp_path_factory.mktemp("names")
    folder = shutil.copytree(STORED / kind, parent / "plain", ignore=shutil.ignore_patterns("results"))
    for path in [path for path in folder.rglob("*") if path.is_file()]:
        if path.suffix in (".mseed", ".sac"):
            rewrite_records(path, kind, stations)
        else:
            rewrite_text(path, kind)
    if stations:
        header = "station,channel,latitude,longitude,azimuth,dip"
        (folder / "data/pz/stations.csv").write_text("\n".join([header, *stations]))
    folder = folder.rename(parent / "séisme d'été [2] $HOME")
    return kind, folder, asperity("run", folder, "--json").json


def test_the_answer_stays(study, tmp_path):
    kind, _, summary = study
    plain = asperity("run", shutil.copytree(STORED / kind, tmp_path / kind), "--json").json
    if kind == "motion":
        summary, plain = summary["records"][0], plain["records"][0]
    if kind == "tomography":
        summary, plain = summary["iterations"][-1], plain["iterations"][-1]
    tolerance = 0.03 if kind == "tomography" else 0.01  # Its residuals move by 1 % with any longitude.
    for key in {"motion": ["pga_m_s2"], "tomography": ["rms_p_s"]}.get(kind, ["m0_nm", "variance_reduction"]):
        assert summary[key] == pytest.approx(plain[key], rel=tolerance)


def test_new_writes_awkward_paths(study):
    kind, folder, _ = study
    inputs = sorted(path for path in (folder / "data").iterdir() if "aftershock" not in path.name)
    done = asperity("new", kind, again := folder.with_name('à "part"'), *inputs)
    assert done.status == 0, done.err
    named = tomllib.loads((again / "study.toml").read_text())["inputs"].values()
    paths = [path for value in named for path in (value if isinstance(value, list) else [value])]
    assert sorted((again / path).resolve() for path in paths) == inputs


def test_the_name_stays_text_on_screen(study):
    async def screens():
        async with driving(study[1], size=(150, 40)) as app:
            return "\n".join((await app.visit_every_view()).values())

    seen, shown = asyncio.run(screens()), asperity("show", study[1])
    assert NAME in seen and shown.status == 0
    assert not re.search(r"(?<!\[red\])\$\(id\)=1\+1", seen.replace(NAME[1:], "") + shown.out)


def test_the_name_stays_text_in_scripts_and_tables(study, monkeypatch):
    kind, folder, _ = study
    render, exports = figure._render, folder / "exports"
    monkeypatch.setattr(figure, "_render", lambda script: None)
    formats = re.search(r"Choose from (.*)\.", asperity("export", folder, "--to", "?").err)[1].split(", ")
    for name in formats:
        done = asperity("export", folder, "--to", name)
        assert done.status == 0 or (done.status == 2 and "slip" in done.err), (name, done.err)
    scripts = list(exports.rglob("*.sh"))
    assert scripts and not any("$(id)" in script.read_text() for script in scripts)
    tables = [table for place in (exports, folder / "results") for table in place.rglob("*.csv")]
    cells = {cell for table in tables for row in csv.reader(table.read_text().splitlines()) for cell in row}
    assert any(NAME in cell for cell in cells)
    assert not [cell for cell in cells if cell.startswith(("=", "@"))]
    drawn = figure.label(NAME).encode()
    labelled = [s for s in scripts if any(drawn in t.read_bytes() for t in s.parent.glob(f"{s.stem}_*"))]
    assert labelled or kind == "tomography"  # Whose maps name no station.
    if labelled and shutil.which("gmt"):
        render(labelled[0])


def test_the_name_can_be_typed_as_a_code():

    assert matches([NAME], f"XX.{NAME}..BHZ") and not matches([NAME], "XX.SYN1..BHZ")
