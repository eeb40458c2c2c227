"""Reading the package's input files, whole, re-saved and damaged."""

import shutil
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from asperity.engine.errors import InputError
from asperity.engine.source.pulses import Pulse
from asperity.formats.kikuchi.controls import read_controls
from asperity.formats.kikuchi.records import origin_in, read_records, records_text
from asperity.formats.kikuchi.structure import read_structure, structure_text
from asperity.workflow.teleseismic.intake import recognise
from tests.driving import asperity
from tests.shared_data import shared
from tests.teleseismic.cases import example


@pytest.fixture
def run(tmp_path):
    folder = shutil.copytree(example("peru-2001/input"), tmp_path / "run", copy_function=shutil.copyfile)
    folder.chmod(0o755)
    return folder


def refusal(folder):
    done = asperity("new", "teleseismic", folder.parent / "study", folder)
    assert done.status == 2
    return " ".join(done.err.split())


def test_a_truncated_fort_1_is_refused_with_file_and_line(run):
    lines = (run / "fort.1").read_text().splitlines(keepends=True)
    (run / "fort.1").write_text("".join(lines[:100]))
    assert "fort.1, line 100: the file ends here" in refusal(run)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("22 1 1", "21 1", "i_mom3, line 5: there are 21 weights, and fort.1 has 22 records"),
        (" .2 .2\n256", " .2\n256", "i_mom3, line 8: the file ends here"),
        ("8 8 30.", "8 9 30.", "i_mom3, line 4: Nx0 should be a whole number from 1 to 8"),
    ],
)
def test_controls_that_do_not_match_are_refused_with_file_and_line(run, old, new, message):
    (run / "i_mom3").write_text((run / "i_mom3").read_text().replace(old, new))
    assert message in refusal(run)


def test_fort_22_is_rotated_as_obspy_rotates():
    from obspy.signal.rotate import rotate_ne_rt

    path = example("other/fort.22")
    found, words = read_records(path), path.read_text().split("II.ASCN.00")
    blocks = (np.array(block.split()[19:], float) for block in words[1:3])  # Maximum, count, dt and samples.
    east, north = (block[0] * block[3:] for block in blocks)
    transverse = rotate_ne_rt(north, east, 360 - 96.88)[1]
    assert [record.ray.phase for record in found.records] == ["SH", "P", "SH", "P"]
    np.testing.assert_allclose(found.records[0].samples * 1e6, transverse, atol=1e-9)
    assert found.records[0].ray.slowness_s_m == pytest.approx(1.732 * 0.058e-3)
    assert f"{origin_in(found.title).time:%F %T}" == "1996-02-21 12:51:01"


def test_records_and_structure_survive_being_written(tmp_path):
    folder = shared("teleseismic/reference-greens")
    for source in (folder / "geometry.fort.1", example("denali-2002/input/fort.1")):
        first = read_records(source)
        (tmp_path / "waves").write_text(records_text(first.title, first.records))
        assert recognise(tmp_path / "waves").role == "legacy_records"
        for old, new in zip(first.records, read_records(tmp_path / "waves").records, strict=True):
            assert (old.name, old.ray.instrument, old.ray.component) == (
                new.name,
                new.ray.instrument,
                new.ray.component,
            )
            np.testing.assert_allclose(new.samples, old.samples, atol=1e-3 * np.abs(old.samples).max())
    layers = read_structure(folder / "water.fort.2")
    (tmp_path / "layers").write_text(structure_text(layers, "wet"))
    assert recognise(tmp_path / "layers").role == "structure"
    assert read_structure(tmp_path / "layers").source.rows() == layers.source.rows()


def test_files_saved_on_windows_read_the_same(run):
    clean = read_controls(run.iterdir()), read_records(run / "fort.1").records[-1].samples
    for file in run.iterdir():
        text = file.read_text().replace(" 1 1 1 1 1 1 1 1 1 1\n", " 10*1\n").replace("E+", "D+")
        file.write_bytes(text.replace("\n", " \r\n").encode("utf-16"))
    again = read_controls(run.iterdir())
    assert [(c.weights, c.slip, c.grid) for c in again.values()] == [
        (c.weights, c.slip, c.grid) for c in clean[0].values()
    ]
    np.testing.assert_array_equal(read_records(run / "fort.1").records[-1].samples, clean[1])


def test_polar_grids_ramps_and_plotcm(tmp_path):
    (tmp_path / "i_green").write_text("256 .5 15 5 3 2 60\n")
    (tmp_path / "i_plotcm").write_text(
        "\n80 60 4. 10. 3\n1 6 2\n2 1 .5\n-30 4 0\n15 1 1 .45 0\n2\n0 30\n0 120\n"
    )
    control = read_controls(tmp_path.iterdir())["subevents"]
    assert control.grid == {"layout": "polar", "distances_km": [0, 30], "azimuths_deg": [0, 120]}
    assert (control.mode, control.down_dip_km, control.pulse) == (
        "vertical_plane",
        (5,),
        Pulse("trapezoid", 86, 6),
    )


@pytest.mark.parametrize(
    "name",
    [
        *(f"denali-2002/input/{name}" for name in ("fort.2", "i_green", "i_inversion", "i_inversion2")),
        *(f"peru-2001/input/{name}" for name in ("i_green3", "i_inversion3", "i_mom3")),
        "other/fort.22",
    ],
)
def test_damaged_files_give_a_result_or_an_input_error(name, tmp_path):
    source = example(name)
    text, path = source.read_text(), tmp_path / source.name
    others = [file for file in source.parent.glob("i_*") if file.name != source.name]
    read = {"fort.2": read_structure, "fort.22": read_records}.get(
        path.name, lambda p: read_controls([p, *others])
    )
    junk = st.sampled_from(["", "0", "-1", "1e300", "9999999", "x", "\n", " ", ".5", "3*", ","])

    @given(
        st.integers(0, min(len(text), 300)), st.integers(0, 6), junk, st.none() | st.integers(0, len(text))
    )
    def check(at, removed, inserted, end):
        path.write_text((text[:at] + inserted + text[at + removed :])[:end])
        with suppress(InputError):
            assert recognise(path) and read(path)

    check()
