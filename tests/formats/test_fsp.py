import re
from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from asperity.engine.earth.geodesy import Origin
from asperity.engine.earth.named_models import NAMED_MODELS
from asperity.engine.errors import InputError
from asperity.engine.inversion.slip.checks import compare_with_patches
from asperity.engine.inversion.slip.model import SlipModel, TimeWindows
from asperity.engine.source.fault import Fault
from asperity.engine.source.tensor import NodalPlane
from asperity.formats.fsp import read_fsp, write_fsp
from tests.shared_data import shared

SINGLE = "teleseismic/fsp-samples/usgs_single_segment.fsp"
ORIGIN = Origin(35.7665, -117.6048, 10e3, datetime(2019, 7, 6, tzinfo=UTC))


def header_of(path):
    pairs = re.findall(r"(\w+) = ([-+.\de]+)", path.read_text().lower())
    return {key: float(value) for key, value in reversed(pairs)}


@pytest.fixture(scope="module")
def rewritten(tmp_path_factory):
    """The USGS's model of the 2019 Ridgecrest earthquake, built from its header and written by us."""
    table = np.loadtxt(shared(SINGLE), comments="%")
    fault = Fault(NodalPlane(139, 85, 180), 140e3, 26.76e3, 28, 12, 82.5e3, 10.035e3, 10e3)
    rigidity_pa = np.full(336, 3.3e10)
    moments_nm = np.multiply.outer([0.25, 0.75], table[:, 5] * rigidity_pa * fault.element_area_m2)[..., None]
    model = SlipModel(fault, TimeWindows(2, 0.8, 0.8), 2180, (180,), moments_nm, rigidity_pa)
    path, crust = tmp_path_factory.mktemp("fsp") / "slip.fsp", NAMED_MODELS["ak135"].model
    return model, write_fsp(path, model, ORIGIN, title="LAT = 3\n$(id)", band_hz=(0.002, 1), structure=crust)


def test_what_we_write_agrees_with_the_usgs_file_of_the_same_fault(rewritten):
    ours, theirs = (np.loadtxt(path, comments="%") for path in (rewritten[1], shared(SINGLE)))
    assert ours[:, :2] == pytest.approx(theirs[:, :2], abs=0.006)
    assert ours[:, 2:4] == pytest.approx(theirs[:, 2:4], abs=1.0)  # They use another map projection.
    assert ours[:, 4:6] == pytest.approx(theirs[:, 4:6], abs=0.005)
    assert ours[:, 10:].sum(axis=1) == pytest.approx(ours[:, 5], abs=1e-5)
    header, published = header_of(rewritten[1]), header_of(shared(SINGLE))
    assert header["mo"] == pytest.approx(ours[:, 9].sum(), rel=1e-4)
    assert set(published) <= set(header)
    for key in set(published) - {"mo", "mw", "rake", "avtr", "ntw", "layers"}:
        assert header[key] == pytest.approx(published[key], abs=0.005), key


def test_the_usgs_file_and_ours_project_back_onto_the_fault(rewritten):
    model, path = rewritten
    for source, allowed in ((path, 1e-3), (shared(SINGLE), 0.05)):
        read = read_fsp(source)
        check = compare_with_patches(model, "", read.centres_ned_m(ORIGIN), read.sizes_m, read.slips_m)
        assert check.difference < allowed
    with pytest.raises(InputError, match="none of its slip lies on this fault"):
        compare_with_patches(model, "", read.centres_ned_m(ORIGIN) + 5e5, read.sizes_m, read.slips_m)


def test_segments_and_published_peaks_are_read():
    assert read_fsp(shared("teleseismic/fsp-samples/usgs_multi_segment.fsp")).slips_m.size == 265
    illapel = read_fsp(shared("teleseismic/illapel-2015/published/us20003k7a.fsp"))
    assert illapel.slips_m.max() == pytest.approx(6.53, abs=0.005)
    peak_km = illapel.centres_ned_m(illapel.epicentre)[illapel.slips_m.argmax()] / 1e3
    assert peak_km == pytest.approx([40, -38, 7.6], abs=0.5)


def test_srcmod_positions_are_moved_from_the_top_edge_to_the_centre(rewritten, tmp_path):
    text = rewritten[1].read_text()
    (tmp_path / "top.fsp").write_text(text.replace("given for center", "given for top-center"))
    shift_m = read_fsp(tmp_path / "top.fsp").centres_ned_m(ORIGIN) - read_fsp(rewritten[1]).centres_ned_m(
        ORIGIN
    )
    assert shift_m == pytest.approx(np.tile(1115 * rewritten[0].fault.plane.down_dip, (336, 1)))


def test_a_file_cut_between_rows_is_noticed(rewritten, tmp_path):
    (tmp_path / "cut.fsp").write_text("\n".join(rewritten[1].read_text().splitlines()[:-3]))
    with pytest.raises(InputError, match=r"cut.fsp: has 333 subfaults, but its header promises 336"):
        read_fsp(tmp_path / "cut.fsp")


@given(
    st.floats(0, 1),
    st.lists(
        st.tuples(st.integers(0, 900), st.sampled_from(["", "nan", "-99", "1e400", "0", "x", "%", "\n"]))
    ),
)
def test_damaged_files_give_a_model_or_an_input_error(rewritten, kept, edits):
    words = rewritten[1].read_text().split(" ")
    for place, word in edits:
        words[place] = word
    path = rewritten[1].with_name("damaged.fsp")
    path.write_text(" ".join(words[: int(min(2 * kept, 1) * len(words))]))
    try:
        assert np.isfinite(read_fsp(path).centres_ned_m(ORIGIN)).all()
    except InputError as error:
        assert error.file == str(path)
