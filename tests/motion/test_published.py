"""Our results against the agencies' own, through the command line. With -s they print what they reach."""

import numpy as np
import pytest

from asperity.formats.accelerograms.readers import read_accelerograms
from tests.driving import asperity
from tests.motion.cases import ARL, only, summary_of, worst
from tests.shared_data import shared

G = 9.80665


def within(what, difference, tolerance):
    print(f"\n{what}: {difference:.4%}", end="")
    assert difference < tolerance, what


def test_airola_by_the_esm_scheme(tmp_path):
    periods_s, sa = np.loadtxt(shared(ARL + "C.SA.ASC"), skiprows=55).T
    settings = {"processing__scheme": "esm", "band__low_hz": 0.15, "band__high_hz": 40}
    summary = summary_of(
        tmp_path, shared(ARL + "X.ACC.ASC"), spectra__periods_s=periods_s.tolist(), **settings
    )
    (ours,) = summary["records"]
    assert (ours["id"], ours["low_hz"], ours["high_hz"], len(periods_s)) == ("IT.ARL..HGE", 0.15, 40, 105)
    within("ARL PGA", worst(ours["pga_m_s2"], 1.127591e-2), 0.001)
    within("ARL PGV", worst(ours["pgv_m_s"], 0.033112e-2), 0.01)
    within("ARL PGD", worst(ours["pgd_m"], 0.003511e-2), 0.01)
    within("ARL SA", worst(ours["sa_m_s2"], sa / 100), 0.025)
    within(
        "ARL PSV",
        worst(ours["psv_m_s"], np.loadtxt(shared(ARL + "C.PSV.ASC"), skiprows=55)[:, 1] / 100),
        0.025,
    )
    assert ours["arias_m_s"] == pytest.approx(0.00195e-2, rel=0.005)
    assert ours["t90_s"] == pytest.approx(12.07, abs=0.02)
    assert ours["usable"] == ((periods_s >= 0.025) & (periods_s <= 1 / 0.15)).tolist()
    assert asperity("export", tmp_path, "--to", "esm").status == 0
    (exported,) = read_accelerograms(tmp_path / "exports/esm/IT.ARL..HGE.D.20140120.071240.C.ACC.ASC")
    theirs = only(ARL + "C.ACC.ASC").acceleration_m_s2
    within("ARL samples, rms", np.std(exported.acceleration_m_s2 - theirs) / theirs.std(), 0.001)


def test_peer_components_and_rotd50(tmp_path):
    table = np.loadtxt(shared("motion/peer/RSN8883_spectra.csv"), delimiter=",", skiprows=1)
    east, north = summary_of(tmp_path, shared("motion/peer"), spectra__periods_s=table[:, 0].tolist())[
        "records"
    ]
    long = table[:, 0] >= 0.05
    for name, ours, column in (
        ("360", north["psa_m_s2"], 1),
        ("090", east["psa_m_s2"], 2),
        ("RotD50", east["rotd50_m_s2"], 3),
    ):
        within(f"PEER {name} from 0.05 s", worst(np.array(ours)[long] / G, table[long, column]), 0.001)
        within(f"PEER {name} below", worst(np.array(ours)[~long] / G, table[~long, column]), 0.02)
    lighter = asperity("run", tmp_path, "--json", "--set", "spectra.damping=0.02").json["records"][0]
    within("PEER RotD50 at 2 %", worst(np.array(lighter["rotd50_m_s2"]) / G, table[:, 4]), 0.001)


def test_laquila(tmp_path):
    folder = shared("motion/itaca-laquila")
    tables = {path.stem: np.loadtxt(path, skiprows=1) for path in folder.glob("*.rs")}
    long = tables["16833_V"][:, 0] >= 0.1
    records = summary_of(tmp_path, folder, spectra__periods_s=tables["16833_V"][long, 0].tolist())["records"]
    pairs = [(ours, tables[ours["file"].rpartition("/")[2].removesuffix(".cor.acc")]) for ours in records]
    assert len(pairs) == 12
    within(
        "L'Aquila PSA from 0.1 s",
        max(worst(ours["psa_m_s2"], table[long, 2]) for ours, table in pairs),
        0.015,
    )
    within(
        "L'Aquila PGV",
        max(worst(ours["pgv_m_s"], table[table[:, 0] == -1, 2]) for ours, table in pairs),
        0.001,
    )


def test_the_analogue_pair(tmp_path):
    files = [shared(f"motion/smc/np01002r_4225{letter}_u.smc") for letter in "ab"]
    summary = summary_of(tmp_path, *files, band__low_hz=0.25, band__high_hz=50)
    assert any("5 repeated or backward time values mended" in text for text in summary["warnings"])
    asperity("export", tmp_path, "--to", "esm")
    exported = sorted((tmp_path / "exports/esm").glob("*.C.ACC.ASC"))
    for letter, ours, path, published in zip(
        "ab", summary["records"], exported, (2.2252, 0.8452), strict=True
    ):
        theirs = only(f"motion/smc/np01002p_4225{letter}_a.smc").acceleration_m_s2
        series = read_accelerograms(path)[0].acceleration_m_s2[: theirs.size]
        within(f"SMC {letter} PGA", worst(ours["pga_m_s2"], published), 0.03)
        within(f"SMC {letter} 1 - correlation", 1 - np.corrcoef(series, theirs)[0, 1], 0.01)


def test_csmip_from_volume_1_by_the_itaca_scheme(tmp_path):
    records = summary_of(tmp_path, shared("motion/csmip/CE89146.V1"), band__low_hz=0.3, band__high_hz=40)[
        "records"
    ]
    for key, published, tolerance in (
        ("pga_m_s2", (77.280, 20.529, 44.200), 0.01),
        ("pgv_m_s", (3.150, 0.984, 2.783), 0.01),
        ("pgd_m", (0.165, 0.078, 0.334), 0.035),
    ):
        within(f"CSMIP {key}", worst([100 * record[key] for record in records], published), tolerance)


def test_every_shared_record_goes_through_whole_and_unmended(tmp_path):
    summary = summary_of(tmp_path, shared("motion"))
    assert (len(summary["records"]), summary["excluded"]) == (60, [])
    assert len({record["id"] for record in summary["records"]}) == 60
    assert not [r["id"] for r in summary["records"] if {"spikes", "split"} & set(r["flags"])]
    for record in summary["records"]:
        if record["status"] == "agency":
            peaks = [
                np.abs(one.acceleration_m_s2).max() for one in read_accelerograms(shared(record["file"]))
            ]
            assert record["pga_m_s2"] in peaks
        else:
            assert 0.85 < record["pga_m_s2"] / record["uncorrected_peak_m_s2"] < 1.05, record["id"]
