"""The accelerogram formats: the agencies' files, older layouts, plain columns, and damage."""

from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import obspy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from asperity.engine.errors import InputError
from asperity.formats.accelerograms.fields import orientation_named
from asperity.formats.accelerograms.readers import read_accelerograms
from tests.motion.cases import ARL, only
from tests.records.cases import read_records
from tests.shared_data import shared

G = 9.80665
EVT = Path(obspy.__file__).parent / "io/kinemetrics/tests/data/BI008_MEMA-04823.evt"
VALUES = np.round(np.sin(np.arange(40)), 3)
PEAKS_CM_S2 = {
    "itaca/IT.ARL..HGE.D.20140120.071240.X.ACC.ASC": [1.137432],
    "itaca/19971014_152309ITDPC_NCR__NSX.DAT": [130.573],
    "itaca-laquila/16882_H1.cor.acc": [0.77132],
    "esm/HI.ARS1..HNN.D.20190728.160908.C.ACC.ASC": [0.359017],
    "peer/RSN8883_14383980_13849090.AT2": [9.5679 * G],
    "smc/np01002r_4225a_u.smc": [228.42],
    "smc/np01002p_4225b_a.smc": [84.524],
    "csmip/CE89146.V1": [7.91795 * G],
    "csmip/CE89146.V2": [77.280, 20.529, 44.200],
    "cosmos/CE23837.V1C": [10.5433 * G, 4.8757 * G, 5.9022 * G],
    "cosmos/NP1795-n.305.v0c": [
        100 * G * counts * 0.794729e-6 / 1.2 for counts in (985881, 1341667, 2378684)
    ],
    "cosmos/us1000hyfh_akbmrp_AKBMR--n.1000hyfh.BNZ.--.acc.V2c": [6.851512],
    "geonet/20161113_110300_HSES_20.V1A": [239.48],
    "geonet/20180212_211557_WPWS_20.V2A": [4.16, 19.40, 2.73],
}


def written(tmp_path, text, name="record.txt", encoding="utf-8"):
    (tmp_path / name).write_bytes(text.encode(encoding))
    return tmp_path / name


def fortran(values, width, decimals, per_line):
    cells = [f"{value:{width}.{decimals}f}" for value in values]
    return "".join("".join(cells[at : at + per_line]) + "\n" for at in range(0, len(cells), per_line))


@pytest.mark.parametrize("name", PEAKS_CM_S2)
def test_peaks_are_the_published_ones(name):
    peaks = [100 * np.abs(r.acceleration_m_s2).max() for r in read_accelerograms(shared(f"motion/{name}"))]
    assert peaks[: len(PEAKS_CM_S2[name])] == pytest.approx(PEAKS_CM_S2[name], rel=5e-5)


def test_knet_has_each_file_s_gain_its_sensor_and_utc():
    records = {record.id: record for record in read_records(shared("motion/knet").glob("*.EW*"))}
    peaks = {id: 100 * np.abs(r.samples - r.samples.mean()).max() for id, r in records.items()}
    published = {"AOM001..EW": 4.078, "AOM005..EW": 29.070, "NGNH31..EW1": 0.192, "NGNH31..EW2": 0.708}
    assert peaks == pytest.approx({f"BO.{id}": peak for id, peak in published.items()}, abs=5e-4)
    assert records["BO.AOM001..EW"].start == datetime(2018, 1, 24, 10, 51, 28, tzinfo=UTC)
    assert records["BO.AOM001..EW"].header.event.magnitude == 6.2


def test_steps_starts_and_instruments():
    corrected = only("motion/cosmos/us1000hyfh_akbmrp_AKBMR--n.1000hyfh.BNZ.--.acc.V2c")
    assert (corrected.dt_s, corrected.header.is_vertical, corrected.header.processing.low_hz) == (
        0.005,
        True,
        0.03,
    )
    film = only("motion/itaca/19971014_152309ITDPC_NCR__NSX.DAT").header
    assert (film.instrument.frequency_hz, film.instrument.damping, film.is_late_triggered) == (19, 0.57, True)
    assert film.distance_m == pytest.approx(25.5e3, abs=100)
    # Volume 2 starts with five seconds of zeros; in UTC its peak is where Volume 1 has it.
    peaks_s = [
        r.header.start.timestamp() + r.dt_s * np.abs(r.acceleration_m_s2).argmax()
        for r in (read_accelerograms(shared(f"motion/geonet/20161113_110300_HSES_20.V{n}A"))[0] for n in "12")
    ]
    assert abs(peaks_s[0] - peaks_s[1]) < 0.02


def test_evt_is_scaled_as_obspy_scales_it():
    for ours, theirs in zip(read_accelerograms(EVT), obspy.read(EVT, apply_calib=True), strict=True):
        assert ours.acceleration_m_s2 == pytest.approx(theirs.data * G / 9.81, rel=1e-6)


@pytest.mark.parametrize(
    ("text", "azimuth_deg"),
    [
        ("N10E", 10),
        ("N80W", 280),
        ("S16W", 196),
        ("S74E", 106),
        ("360", 0),
        ("WE", 90),
        ("HLN", 0),
        ("N-S", 0),
    ],
)
def test_directions(text, azimuth_deg):
    assert orientation_named(text).azimuth_deg == azimuth_deg


@pytest.mark.parametrize("count_line", ["NPTS=    40, DT= .01000 SEC", "    40    0.0100    NPTS, DT"])
def test_older_peer_files(tmp_path, count_line):
    text = (
        "PEER STRONG MOTION DATABASE RECORD.\nSOME VALLEY 10/15/79 2316, ARRAY #6, 230 (STATION 1)\n"
        f"ACCELERATION TIME HISTORY IN UNITS OF G. FILTER POINTS: HP=0.1 Hz LP=40.0 Hz\n{count_line}\n"
    )
    (record,) = read_accelerograms(written(tmp_path, text + fortran(VALUES, 15, 6, 5)))
    assert record.acceleration_m_s2 == pytest.approx(G * VALUES)
    assert (record.dt_s, record.header.orientation.azimuth_deg, record.header.processing.high_hz) == (
        0.01,
        230,
        40,
    )


def test_digitised_film_in_csmip_volume_1_with_fields_that_touch(tmp_path):
    times_s = 99.9 + 0.005 * np.arange(40) + 0.002 * (np.arange(40) % 2)
    text = (
        "UNCORRECTED ACCELEROGRAM DATA\nSYNTHETIC EARTHQUAKE\nJUNE 1, 1992   "
        "(ORIGIN: 06/01/92, 15:05:30.5 UTC)\n\n"
        "STATION NO. 1   33.600N, 117.900W     SMA-1  S/N 1\nSOMEWHERE\nCHAN  2:  UP\n\n"
        "HYPOCENTER: 34.200N,116.800W, H=7KM.  MW=6.4\n"
        "INSTR PERIOD =  .0400 SEC,  DAMPING =  .560,  SENSITIVITY = 1.77 CM/G.\n"
        "NO. OF POINTS =     40  RECORD LENGTH = .2 SEC\nUNITS OF UNCOR ACCEL ARE SEC AND G/10.\nRMS\n"
    )
    text += fortran(np.zeros(100), 5, 0, 16) + fortran(np.zeros(50), 10, 3, 8)
    text += fortran(np.column_stack([times_s, VALUES]).ravel(), 7, 3, 10) + "/&  END\n"
    (record,) = read_accelerograms(written(tmp_path, text))
    assert record.acceleration_m_s2 == pytest.approx(VALUES * G / 10)
    assert record.times_s == pytest.approx(times_s - 99.9)
    header = record.header
    assert (header.id, header.instrument.is_analogue, header.instrument.frequency_hz) == (
        "CE.1..HNZ",
        True,
        25,
    )
    assert (header.earthquake.time.year, header.earthquake.magnitude, header.site.place.longitude_deg) == (
        1992,
        6.4,
        -117.9,
    )


@pytest.mark.parametrize(
    ("head", "row", "unit", "channels"),
    [
        ("time,acc (g)\n", "{t:.2f},{a}", G, ["HN1"]),
        ("Some title\n\nTime [ms];NS [cm/s²];E-W [cm/s²]\n", "{ms};{a};{a}", 0.01, ["HNN", "HNE"]),
        ("# units: m/s/s\n# dt = 0.01\n", "{a}", 1, ["HN1"]),
        ("# sampling rate: 100 Hz\n", "{a} {a} {a}", 0.001, ["HN1", "HN2", "HN3"]),
        ("t\tacc_z_m_s2\tvel_m_s\n", "{t:.2f}\t{a}\t0.5", 1, ["HNZ"]),
        ("site,EW,time,\n,g,s,\n", "Town hall,{a},{t:.2f},", G, ["HNE"]),
        ("timestamp,gal\n", "2020-01-01T00:00:0{t:.2f}Z,{a}", 0.01, ["HN1"]),
    ],
)
def test_plain_columns(tmp_path, head, row, unit, channels):
    body = "\n".join(row.format(t=n / 100, ms=10 * n, a=a) for n, a in enumerate(VALUES))
    text = head + (body.replace(".", ",") if ";" in row else body) + "\n"
    records = read_accelerograms(written(tmp_path, text), unit_m_s2=0.001)
    assert [record.header.channel for record in records] == channels
    for record in records:
        assert (record.dt_s, record.times_s) == (0.01, None)
        assert record.acceleration_m_s2 == pytest.approx(unit * VALUES)


def test_plain_columns_never_guess(tmp_path):
    with pytest.raises(InputError, match=r"records\.units"):
        read_accelerograms(written(tmp_path, fortran(VALUES, 10, 3, 1)))
    with pytest.raises(InputError, match=r"records\.dt_s"):
        read_accelerograms(written(tmp_path, fortran(VALUES, 10, 3, 1)), G)
    with pytest.raises(InputError, match="line 2: each value should be a number, not 'NaN'"):
        read_accelerograms(written(tmp_path, "acc (g)\nNaN\n" + fortran(VALUES, 10, 3, 1)), G, 0.01)
    with pytest.raises(InputError, match="written across the rows"):
        read_accelerograms(written(tmp_path, fortran(np.tile(VALUES, 5), 10, 3, 5)), G, 0.01)


@pytest.mark.parametrize(
    "name",
    ["itaca/19971014_152309ITDPC_NCR__UPX.DAT", "smc/np01002p_4225a_a.smc", "knet/AOM0051801241951.EW"],
)
def test_files_as_people_save_them(tmp_path, name):
    clean, text = only(f"motion/{name}"), shared(f"motion/{name}").read_text()
    for changed, encoding in (
        (text.replace("\n", "  \r\n\r\n"), "utf-16"),
        ("A title\n" + text.lower(), "utf-8-sig"),
    ):
        (record,) = read_accelerograms(written(tmp_path, changed, encoding=encoding))
        assert (record.header.id, record.header.start, record.dt_s) == (
            clean.header.id,
            clean.header.start,
            clean.dt_s,
        )
        assert np.array_equal(record.acceleration_m_s2, clean.acceleration_m_s2)


def test_damage_is_reported_with_its_line(tmp_path):
    lines = shared(ARL + "X.ACC.ASC").read_text().splitlines()
    with pytest.raises(InputError, match="line 100: 'nan' is not a number"):
        read_accelerograms(written(tmp_path, "\n".join([*lines[:99], "nan", *lines[100:]])))
    with pytest.raises(InputError, match="line 155: the samples end after 100 of 8,997"):
        read_accelerograms(written(tmp_path, "\n".join(lines[:155])))
    with pytest.raises(InputError, match="holds velocity"):
        read_accelerograms(shared(ARL + "C.VEL.ASC"))


@pytest.fixture(scope="module")
def samples():
    """The first channel of a file in each format."""
    names = [name for name in PEAKS_CM_S2 if "V2c" not in name and "HSES" not in name] + [
        "knet/NGNH311106302345.EW1"
    ]
    texts = [shared(f"motion/{name}").read_bytes() for name in names]
    texts = [
        text.partition(b"/&")[0].partition(b"End-of-data")[0].partition(b"\nCorrected")[0] for text in texts
    ]
    return [*texts, EVT.read_bytes(), b"time,acc (g)\n" + fortran(np.sort(VALUES), 9, 3, 2).encode()]


@settings(max_examples=250)
@given(data=st.data())
def test_altered_files_give_a_result_or_an_input_error(samples, tmp_path_factory, data):
    raw = data.draw(st.sampled_from(range(len(samples))).map(samples.__getitem__))
    junk = st.sampled_from(
        [b"", b"0", b"-", b"9e99", b"99999999999", b"\n", b" ", b".", b"\xff", b"nan", b":", b"("]
    )
    for _ in range(data.draw(st.integers(1, 4))):
        at = data.draw(st.integers(0, min(len(raw), 5000)))
        raw = raw[:at] + data.draw(junk) + raw[at + data.draw(st.integers(0, 12)) :]
    if data.draw(st.integers(0, 4)) == 0:
        raw = raw[: data.draw(st.integers(0, min(len(raw), 8000)))]
    path = tmp_path_factory.getbasetemp() / "altered"
    path.write_bytes(raw)
    with suppress(InputError):
        for record in read_accelerograms(path):
            assert np.isfinite(record.acceleration_m_s2).all() and record.dt_s > 0
