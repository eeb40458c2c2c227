"""Raw counts to moment tensor with default settings, against published solutions."""

import numpy as np
import obspy
import pytest

from asperity.engine.greens.provider import SampledGreens
from asperity.engine.inversion.point.mechanisms import SourceType
from asperity.engine.inversion.point.search import PointSearch
from asperity.engine.inversion.windows import Channel, Windows
from asperity.engine.source.tensor import MomentTensor, NodalPlane
from tests.driving import asperity
from tests.shared_data import shared

BYRON = MomentTensor(1e15 * np.array([-2.836, 3.458, -0.3037, -1.067, 1.033, 1.066]))


def solve(folder, *inputs):
    assert asperity("new", "regional", folder, *inputs).status == 0
    return asperity("run", folder, "--json").json


def kagan_deg(summary, published):
    return MomentTensor(np.array(summary["tensor_ned_nm"])).kagan_angle_deg(published)


def test_sargans(tmp_path):
    summary = solve(tmp_path, shared("regional/sargans-2013"))
    assert kagan_deg(summary, MomentTensor.from_plane(NodalPlane(180, 85, 25))) <= 20
    assert summary["mw"] == pytest.approx(3.64, abs=0.15)
    assert summary["variance_reduction"] >= 0.6
    assert summary["stations_used"] >= 5


def test_byron(tmp_path):
    case = shared("regional/byron-2019")
    summary = solve(tmp_path, *(case / name for name in ("waveforms", "stations", "event.xml", "gil7.d")))
    assert kagan_deg(summary, BYRON) <= 12
    assert summary["mw"] == pytest.approx(4.31, abs=0.10)
    assert summary["variance_reduction"] >= 0.5
    assert summary["stations_used"] >= 6
    assert any("FIR" in text for text in summary["warnings"])
    assert any("poorly resolved" in text for text in summary["warnings"])


def test_samos_and_its_centroid(tmp_path):
    summary = solve(tmp_path, shared("regional/samos-2020"))
    assert kagan_deg(summary, MomentTensor.from_plane(NodalPlane(268, 45, -95))) <= 18
    assert 6.85 <= summary["mw"] <= 7.05
    assert summary["variance_reduction"] >= 0.7
    assert summary["stations_used"] >= 13
    grid = ("layout=stack", "spacing_km=5", "count_along=13", "count_across=9")
    centroid = asperity("run", tmp_path, "--json", *(f"--set=sources.{setting}" for setting in grid)).json
    assert -25 <= centroid["east_km"] <= -5
    assert 9 <= centroid["time_shift_s"] <= 13


def test_the_published_traces_and_greens_functions_give_the_published_tensor():
    case, channels, records, responses = shared("regional/byron-2019/published"), [], [], []
    rows = [line.split() for line in (case / "mtinv.in").read_text().splitlines()]
    header = next(row for row in rows if row[:1] == ["station"])
    for row in (dict(zip(header, row, strict=False)) for row in rows[rows.index(header) + 1 :] if row):
        name, first, azimuth = row["station"], int(row["ts"]), np.radians(float(row["azimuth"]))
        c1, s1, c2, s2 = np.cos(azimuth), np.sin(azimuth), np.cos(2 * azimuth), np.sin(2 * azimuth)
        upright = {
            "EX": [1 / 3, 1 / 3, 1 / 3, 0, 0, 0],
            "DD": [-1 / 6, -1 / 6, 1 / 3, 0, 0, 0],
            "DS": [0, 0, 0, 0, c1, s1],
            "SS": [c2 / 2, -c2 / 2, 0, s2, 0, 0],
        }
        transverse = {"DS": [0, 0, 0, 0, s1, -c1], "SS": [s2 / 2, -s2 / 2, 0, -c2, 0, 0]}
        for letter, terms in zip("ZRT", (upright, upright, transverse), strict=True):
            channels.append(Channel(f"{name}.{letter}", name, letter, float(row["distance"]), 0.0))
            records.append(obspy.read(case / f"data/{name}.{letter}.dat")[0].data[first : first + 150])
            paths = {term: case / f"green/{name}.10.0000.{letter}{term}" for term in terms}
            responses.append(
                sum(np.outer(terms[t], obspy.read(p)[0].data[:150]) for t, p in paths.items()) / 1e13
            )
    weights = np.sqrt([channel.distance_m for channel in channels])
    windows = Windows(tuple(channels), np.array(records, float), 1.0, np.zeros(24), np.full(24, 150), weights)
    provider = SampledGreens(np.array(responses).swapaxes(0, 1)[None])
    diagram = PointSearch(provider, windows, np.array([0]), SourceType("full")).scan(windows.samples)
    assert diagram.tensors_nm[0, 0] == pytest.approx(BYRON.ned_nm, rel=5e-4)
    assert diagram.explained[0, 0] == pytest.approx(0.7447, abs=1e-4)
