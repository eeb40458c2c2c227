"""Crustal model files."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from asperity.engine.earth.named_models import NAMED_MODELS
from asperity.engine.errors import InputError
from asperity.formats.models.files import read_model, recognise_model, write_model
from asperity.formats.models.isola import crustal_text
from asperity.formats.models.model96 import model96_text
from tests.shared_data import shared

MODEL = NAMED_MODELS["haslinger"].model
CRUSTAL, MODEL96 = crustal_text(MODEL, "test"), model96_text(MODEL, "test")
TABLE = "top_km,vp_km_s,vs_km_s,density_g_cm3,qp,qs\n0,5.5,3.1,2.6,300,150\n30,8,4.5,3.3,inf,inf\n"


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("models") / "model.txt"

    def read_text(text, encoding="utf-8"):
        path.write_bytes(text.encode(encoding))
        return read_model(path)

    return read_text


@pytest.mark.parametrize(("folder", "other"), [("byron-2019", "gil7.d"), ("samos-2020", "novotny.vz")])
def test_two_layouts_of_a_published_model_agree(folder, other):
    one, two = (read_model(shared(f"regional/{folder}/{name}")) for name in ("crustal.dat", other))
    assert one.model.rows() == two.model.rows()
    assert not one.notes + two.notes


def test_only_models_are_taken_for_models():
    found = {path.name for path in shared("regional").glob("*/*") if path.is_file() and recognise_model(path)}
    assert found == {"crustal.dat", "gil7.d", "novotny.vz"}
    assert recognise_model(shared("greens/README.md")) is None


@pytest.mark.parametrize("name", ["crustal.dat", "m.vz", "m.d", "m.csv"])
def test_what_is_written_is_read_back(name, tmp_path):
    assert read_model(write_model(tmp_path / name, MODEL, "a\ntitle")).model.rows() == MODEL.rows()


def test_a_table_of_s_velocities_alone_says_what_was_filled_in():
    found = read_model(shared("egf/parkfield-repeaters/velocity_model.csv"))
    assert found.model.vs_m_s[found.model.layer_at([0, 2100, 20e3])] == pytest.approx([1200, 2300, 3900])
    assert all(word in " ".join(found.notes) for word in ("bottoms", "no Vp", "no densities", "no Q"))


@pytest.mark.parametrize(
    "text",
    [
        "Thickness (m);Vp (m/s);Vs (m/s);Rho (kg/m³);Qp;Qs\n"
        "30000;5500;3100;2600;300;150\n;8000;4500;3300;inf;inf",
        "My model\n\nDEPTH_KM\tVP_KM_S\tVS_KM_S\tRHO_G_CC\tQP\tQS\r\n"
        "0\t5,5\t3,1\t2,6\t3D2\t150\r\n30\t8\t4,5\t3,3\tINF\tinf",
    ],
)
def test_units_and_spellings_of_a_table_change_nothing(read, text):
    expected = read(TABLE).model.rows()
    assert read(text, "utf-16").model.rows() == expected


def test_isola_reads_thicknesses_where_the_first_is_not_zero(read):
    found = read(
        "Crustal model\nnumber of layers\n2\nlabels\nlabels\n30 6 3.5 2.7 300 150\n0 8 4.5 3.3 300 150\n"
    )
    assert found.model.top_m.tolist() == [0, 30e3] and "thicknesses" in found.notes[0]


def test_model96_may_give_inverse_q_and_another_reference_frequency(read):
    header = "".join(MODEL96.splitlines(keepends=True)[:12])
    model = read(header + "10 6 3.5 2.7 0.005 0.01 0 0 10 10\n0 8 4.5 3.3 0 0 0 0 1 1\n").model
    assert model.qs.tolist() == [100, np.inf]
    assert model.vs_m_s[0] * (1 + np.log(10) / (100 * np.pi)) == pytest.approx(3500, rel=1e-4)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (CRUSTAL.replace("2.86", "5.86"), 8, "Vs .* is not below Vp"),
        (CRUSTAL.replace("3.5 ", "3.S "), 6, "expected 6 numbers"),
        ("\n".join(CRUSTAL.splitlines()[:9]), 3, "10 layers are announced, but 4 follow"),
        (MODEL96.replace("ISOTROPIC", "TRANSVERSE ISOTROPIC"), 3, "transverse isotropic"),
        (MODEL96.replace("KGS", "MKS"), None, "units"),
        ("depth,vp,vs\n0,5500,3100\n", 2, "km/s"),
        ("depth,vp,vs\n0,5.5,3.1\n30000,8,4.5\n", 3, "depths in km"),
        (TABLE.replace("300,", '"5,000",'), 2, "thousands"),
        (TABLE.replace("30,8", "0,8"), 3, "not below"),
    ],
)
def test_errors_name_file_line_and_cause(read, text, line, cause):
    with pytest.raises(InputError, match=cause) as raised:
        read(text)
    assert raised.value.file.endswith("model.txt") and raised.value.line == line


@pytest.mark.parametrize("text", [CRUSTAL, MODEL96, TABLE], ids=["crustal", "model96", "table"])
@given(
    st.floats(0, 1),
    st.integers(0, 40),
    st.sampled_from(["", "0", "-", "1e308", "\n", ",", "*", "x", " 0 "]),
    st.booleans(),
)
def test_a_damaged_file_gives_a_model_or_an_input_error(read, text, share, length, insert, cut):
    at = int(share * len(text))
    try:
        found = read(text[:at] + insert + ("" if cut else text[at + length :]))
    except InputError as error:
        assert error.file
    else:
        assert np.all(found.model.vs_m_s < found.model.vp_m_s)
