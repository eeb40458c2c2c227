"""ISOLA run folders, in and out."""

import shutil

import numpy as np
import obspy
import pytest
from hypothesis import given
from hypothesis import strategies as st

from asperity.engine.errors import InputError
from asperity.engine.source.tensor import MomentTensor, NodalPlane
from asperity.formats.isola import controls
from asperity.formats.isola.outputs import ELEMENTARY
from asperity.formats.isola.records import read_four_column
from asperity.workflow.creation import create_study
from asperity.workflow.results import read_summary
from tests.driving import asperity
from tests.shared_data import shared

# As ISOLA's interface before 2012 left it: labels that start with numbers, and no band in allstat.dat.
OLD_RUN = {
    "event.isl": "20.9 37.7\n6\n5.6\n20060411\n17\n29\n28.4\nUPSL\n",
    "tsources.isl": "depth\n3\n4\n2\n",
    "green/station.dat": "Stations\nx(N>0),y(E>0),z,azim.,dist.,stat.\n0 88.1 0 90 88.1 RLS U\n",
    "green/soutype.dat": "4\n3.0\n0.5\n1\n",
    "green/src01.dat": "Source\nx(N>0),y(E>0),z,magnitude,date\n12.0 -6.0 6.0 5.6 '20060411'\n",
    "green/src02.dat": "Source\nx(N>0),y(E>0),z,magnitude,date\n0.0 0.0 6.0 5.6 '20060411'\n",
    "green/src03.dat": "Left over\nfrom a larger search\n0.0 0.0 9.0 5.6 '20060411'\n",
    "invert/allstat.dat": "RLS 1 0 2.5 1\nLTK 0 1 1 1\n",
    "invert/mechan.dat": "Source mechanism\nmoment\n1.e17\nstrike dip rake\n340 40 95\ndelay\n0\n",
    "invert/inpinv.dat": "1 is full, 2 is deviatoric\n4\ndt\n0.03\n"
    "sources\n2\nshifts\nin samples\n-100 10 250\n"
    "subevents\n2\nfilter\nf1 to f4\n0.01 0.02 0.08 0.1\nvariance\n2.0e-12\n",
    "invert/RLSraw.dat": "".join(f"{0.03 * i:.2f} {i + 1}.0D-6 2.0D-6 -3.0D-6\n" for i in range(20)),
    "data/RLSunc.dat": "0.00 1 2 3\n0.01 4 5 6\n0.02 7 8 9\n",
    "data/RLSstime.isl": "RLS\n2006\n04\n11\n17\n28\n50.25\n",
}


def write_old_run(folder):
    for name, text in OLD_RUN.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(text.replace("\n", "\r\n").encode())
    return folder


def tensor_of(summary):
    return MomentTensor(np.array(summary["tensor_ned_nm"]))


def test_an_old_run_becomes_settings(tmp_path):
    study, intake = create_study("regional", tmp_path / "study", [write_old_run(tmp_path / "run")])
    given = study.settings()
    assert [path.name for path in (*given.inputs.records, *given.inputs.stations)] == [
        "RLSraw.dat",
        "station.dat",
    ]
    assert (given.records.exclude, given.weights.manual) == (["RLS.??N", "LTK"], {"RLS.??E": 2.5})
    assert (given.band.filter, given.band.stop_low_hz, given.band.low_hz, given.band.high_hz) == (
        "cosine",
        0.01,
        0.02,
        0.08,
    )
    assert given.sources.points_km == [[12, -6, 6], [0, 0, 6]]
    search = given.inversion
    assert (search.mode, search.subevents, search.earliest_s, search.latest_s, search.duration_s) == (
        "fixed",
        2,
        -3,
        7.5,
        3,
    )
    assert (given.window.dt_s, given.fault.strike, given.fault.rake) == (0.3, 340, 95)
    assert any("time, N, E, Z" in note for note in intake.notes)


def test_records_that_contradict_the_run_are_refused(tmp_path):
    run = write_old_run(tmp_path / "run")
    (run / "invert/inpinv.dat").write_text(OLD_RUN["invert/inpinv.dat"].replace("0.03", "0.04"))
    done = asperity("new", "regional", tmp_path / "study", run)
    assert done.status == 2 and "RLSraw.dat" in done.err and "inpinv.dat" in done.err


@pytest.mark.filterwarnings("ignore:Sample spacing read from SAC")
def test_counts_in_four_columns_give_what_the_same_sac_files_give(tmp_path):
    sargans, run = shared("regional/sargans-2013"), tmp_path / "run"
    for name in "data", "pzfiles":
        (run / name).mkdir(parents=True)
    for name in "event.isl", "network.stn", "crustal.dat":
        shutil.copy(sargans / name, run)
    files = [
        path for path in (sargans / "sac").iterdir() if any(code in path.name for code in ("DAVOX", "LIENZ"))
    ]
    records = sum(map(obspy.read, files), obspy.Stream())
    for code in "DAVOX", "LIENZ":
        north, east, up = (records.select(station=code, component=letter)[0] for letter in "NEZ")
        start = north.stats.starttime + 300
        columns = [trace.slice(start).data[:24000] for trace in (north, east, up)]
        np.savetxt(
            run / f"data/{code}unc.dat",
            np.column_stack([np.arange(24000) * north.stats.delta, *columns]),
            "%.10g",
        )
        (run / f"data/{code}stime.isl").write_text(start.strftime(f"{code}\n%Y%m%d\n%H\n%M\n%S.%f\n"))
        for path in (sargans / "pzfiles").glob(f"*{code}*"):
            shutil.copy(path, run / f"pzfiles/{code}BH{path.stem[-1]}.pz")
    changes = {"band.low_hz": 0.05, "band.high_hz": 0.1, "sources.depths_km": [6], "window.length_s": 45}
    for name, inputs in ("columns", [run]), ("sac", [*files, *run.glob("*.*"), sargans / "pzfiles"]):
        create_study("regional", tmp_path / name, inputs, changes)[0].run()
    one, other = read_summary(tmp_path / "columns"), read_summary(tmp_path / "sac")
    assert tensor_of(one).kagan_angle_deg(tensor_of(other)) < 1
    assert one["mw"] == pytest.approx(other["mw"], abs=0.01)


@pytest.fixture(scope="module")
def exported(finished_example, tmp_path_factory):
    run = tmp_path_factory.mktemp("isola") / "run é"
    done = asperity("export", finished_example / "two-subevents", "--to", "isola", "--out", run)
    assert done.status == 0, done.err
    return run, read_summary(finished_example / "two-subevents")


def assert_same_subevents(found, expected):
    for one, other in zip(found["subevents"], expected["subevents"], strict=True):
        assert (one["source"], one["time_shift_s"]) == (other["source"], pytest.approx(other["time_shift_s"]))
        assert tensor_of(one).kagan_angle_deg(tensor_of(other)) < 2
        assert one["mw"] == pytest.approx(other["mw"], abs=0.01)
    assert found["variance_reduction"] == pytest.approx(expected["variance_reduction"], abs=0.02)


def test_the_round_trip_finds_the_same_subevents_in_either_column_order(exported, tmp_path):
    run = shutil.copytree(exported[0], tmp_path / "run")
    assert asperity("new", "regional", tmp_path / "study", run, "--set", "inversion.refit=true").status == 0
    assert_same_subevents(asperity("run", tmp_path / "study", "--json").json, exported[1])
    for path in run.glob("invert/*raw.dat"):
        np.savetxt(path, np.loadtxt(path)[:, [0, 2, 1, 3]], "%.8g")
    again = asperity("run", tmp_path / "study", "--json", "--set", "records.isola_columns=ENZ").json
    assert_same_subevents(again, exported[1])
    refused = asperity("export", tmp_path / "study", "--to", "isola", "--out", run)
    assert refused.status == 2 and "overwrite an input" in refused.err


def test_the_result_files_agree_with_the_summary(exported):
    invert, summary = exported[0] / "invert", exported[1]
    dt_s = float((invert / "inpinv.dat").read_text().splitlines()[3])
    inv2, inv3, log = (
        np.loadtxt(invert / "inv2.dat"),
        np.loadtxt(invert / "inv3.dat"),
        (invert / "inv1.dat").read_text(),
    )
    assert inv2.shape == (2, 17) and log.count("Selected source position for subevent") == 2
    for row2, row3, one in zip(inv2, inv3, summary["subevents"], strict=True):
        assert row2[[0, 1, 2, 16]] == pytest.approx(
            [one[key] for key in ("source", "time_shift_s", "m0_nm", "variance_reduction")], rel=1e-3
        )
        assert row3[1] * dt_s == pytest.approx(one["time_shift_s"])
        assert MomentTensor.from_spherical(row3[2:]).kagan_angle_deg(tensor_of(one)) < 0.1
    assert np.loadtxt(invert / "inv2c.dat")[-1, 3] == pytest.approx(summary["mw"] + 0.033, abs=0.006)
    cells = np.loadtxt(invert / "corr01.dat", skiprows=2)
    assert cells.shape[1] == 13 and set(cells[:, 0]) == set(range(1, 26))
    assert "inversion.refit" in (exported[0] / "README.txt").read_text()


def test_isolas_formula_on_the_written_traces_gives_our_variance_reduction(exported):
    invert, energies = exported[0] / "invert", np.zeros(2)
    for use in controls.read_allstat(invert / "allstat.dat"):
        fil, syn = (
            np.loadtxt(invert / f"{use.code}{kind}.dat")[:, 1:] * use.weights for kind in ("fil", "syn")
        )
        assert fil.shape == (8192, 3)
        energies += np.sum((fil - syn) ** 2), np.sum(fil**2)
    assert 1 - energies[0] / energies[1] == pytest.approx(exported[1]["variance_reduction"], abs=0.005)


def test_the_elementary_mechanisms_are_isolas():
    planes = [(0, 90, 0), (270, 90, -90), (0, 90, 90), (90, 45, 90), (0, 45, 90)]
    np.testing.assert_allclose(
        ELEMENTARY[:5], [MomentTensor.from_plane(NodalPlane(*p)).ned_nm for p in planes], atol=1e-12
    )


READERS = {
    "tsources.isl": controls.read_trial_depths_km,
    "green/station.dat": controls.read_station_offsets,
    "green/soutype.dat": controls.read_triangle_s,
    "green/src01.dat": controls.read_source_km,
    "invert/allstat.dat": controls.read_allstat,
    "invert/mechan.dat": controls.read_mechanism,
    "invert/inpinv.dat": controls.read_inpinv,
    "invert/RLSraw.dat": read_four_column,
    "data/RLSstime.isl": lambda path: read_four_column(path.with_name("RLSunc.dat")),
}


@pytest.fixture(scope="module")
def old_run(tmp_path_factory):
    return write_old_run(tmp_path_factory.mktemp("old"))


@pytest.mark.parametrize("name", READERS)
@given(
    st.floats(0, 1),
    st.integers(0, 12),
    st.sampled_from(["", "0", "-", "1e308", "\n", ",", "x", " 0 "]),
    st.booleans(),
)
def test_a_damaged_file_gives_a_result_or_an_input_error(old_run, name, share, length, insert, cut):
    text, at = OLD_RUN[name], int(share * len(OLD_RUN[name]))
    (old_run / name).write_text(text[:at] + insert + ("" if cut else text[at + length :]))
    try:
        READERS[name](old_run / name)
    except InputError as error:
        assert error.file


def test_the_other_exports_are_written_from_the_command_line(finished_example, tmp_path):
    for name in "quakeml", "cmtsolution", "report", "model":
        done = asperity("export", finished_example, "--to", name, "--out", tmp_path)
        assert done.status == 0, done.err
    mw = read_summary(finished_example)["mw"]
    for name in "solution.xml", "CMTSOLUTION":
        assert obspy.read_events(tmp_path / name)[0].preferred_magnitude().mag == pytest.approx(mw, abs=0.01)
    assert f"Mw {mw:.2f}" in (tmp_path / "report.txt").read_text()
    assert "number of layers" in (tmp_path / "crustal.dat").read_text()
