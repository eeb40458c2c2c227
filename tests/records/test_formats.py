import gzip
import pickle
from datetime import UTC, datetime
from importlib.resources import files
from pathlib import Path

import numpy as np
import obspy
import pytest
from hypothesis import given
from hypothesis import strategies as st

from asperity.engine.earth.geodesy import Place
from asperity.engine.errors import InputError
from asperity.engine.signal.record import Orientation
from asperity.formats.events.catalogues import event_quakeml
from asperity.formats.events.readers import read_events
from asperity.formats.stations.readers import read_entries, read_metadata
from asperity.formats.waveforms.readers import read_pieces, waveform_format
from asperity.workflow.records.intake import recognise
from asperity.workflow.records.stations import response_of
from tests.records import cases
from tests.records.cases import ORIGIN, TIME, counts, read_records, write_trace
from tests.shared_data import shared

OBSPY = Path(str(files("obspy")))
TEXTS = {
    "SAC_PZs_XX_STA_BHZ_00": "ZEROS 3\nPOLES 2\n-0.037 0.037\n-0.037 -0.037\nCONSTANT 6.0e8\n",
    "all.pz": "* NETWORK (KNETWK): XX\n* STATION (KSTNM): STA\n* LOCATION (KHOLE): 00\n"
    "* CHANNEL (KCMPNM): BHZ\n"
    "* START : 2020-01-01T00:00:00\n* LATITUDE : 40.5\n* LONGITUDE : 20.5\n* INPUT UNIT : NM\n"
    "ZEROS 3\n0 0\n0 0\n0 0\nPOLES 2\n-0.037 0.037\n-0.037 -0.037\nCONSTANT 0.6\n",
    "STABHZ.pz": "A0\n1.0\ncount-->m/sec\n1.66666667e-9\nzeroes\n2\n0.0 0.0\n0.0 0.0\n"
    "poles\n2\n-0.037 0.037\n-0.037 -0.037\nInfo: 01-Jan-2020 STA\n",
    "net.stn": "STA 40.5 20.5 D\nXX:TWO::HH 41.5 -179.5 alps\n",
    "net.csv": "Network,Station,Latitude,Longitude,Polarity\nXX,STA,40.5,20.5,D\nXX,TWO,41.5,-179.5,\n",
    "event.isl": "20.0 40.0\n8.0\n4.5\n20210304\n05\n06\n7.25\nUPSL\n",
    "CMTSOLUTION": "PDEW2021  3  4  5  6  7.25  40.0000   20.0000   8.0 4.1 4.5 X\nhalf duration: 1.0\n",
}


def written(folder, name, encoding="utf-8", change=str):
    (folder / name).write_bytes(change(TEXTS[name]).encode(encoding))
    return folder / name


def our_response(path, id, time):
    return response_of(id, read_metadata([path]), time.datetime.replace(tzinfo=UTC))[0]


def assert_like_evalresp(path, tolerance=0.005):
    inventory = obspy.read_inventory(path)
    network, station = inventory[0], inventory[0][0]
    channel = next(channel for channel in station if channel.code[1] in "HPN")
    id = f"{network.code}.{station.code}.{channel.location_code}.{channel.code}"
    ours = our_response(path, id, channel.start_date + 1)
    frequencies_hz = np.geomspace(1e-3, 0.3 * (channel.sample_rate or 1), 60)
    theirs = channel.response.get_evalresp_response_for_frequencies(frequencies_hz, "VEL")
    assert ours.doubts == ()
    assert np.abs(ours.at(frequencies_hz) / theirs - 1).max() < tolerance


@pytest.mark.parametrize(
    "name",
    [
        "regional/byron-2019/stations/BK.CMB.xml",
        "teleseismic/north-chile-2010/stationxml/G.CCD.xml",
        "teleseismic/north-chile-2010/stationxml/II.SACV.xml",
        "teleseismic/north-chile-2010/stationxml/IU.HRV.xml",
        "egf/ridgecrest-2019/records/CI.CCC.xml",
    ],
)
def test_real_responses_agree_with_evalresp(name):
    assert_like_evalresp(shared(name))


@pytest.mark.parametrize(
    "name",
    [
        "io/xseed/tests/data/dataless.seed.BW_FURT",
        "signal/tests/data/RESP.NZ.CRLZ.10.HHZ",
        "core/data/BW_GR_misc.xml",
    ],
)
def test_dataless_and_resp_agree_with_evalresp(name):
    assert recognise(OBSPY / name).role == "stations"
    assert_like_evalresp(OBSPY / name)


def test_byrons_faulty_filters_are_left_out_with_a_warning():
    response = our_response(
        shared("regional/byron-2019/stations/BK.RUSS.xml"), "BK.RUSS.00.BHE", obspy.UTCDateTime(TIME)
    )
    assert "FIR" in response.doubts[0]
    assert np.abs(response.at(np.array([0.05, 0.2, 1.0]))) == pytest.approx(6.53063e8, rel=0.02)


def test_epochs_repeats_and_a_disagreeing_sensitivity(tmp_path):
    time, site = obspy.UTCDateTime(TIME), cases.place(10, 0)
    old = cases.obspy_channel("BHZ", site, 0, -90, gain=1e8, start_date=time - 2e6, end_date=time - 1e6)
    new = cases.obspy_channel("BHZ", site, 0, -90, gain=2e8, start_date=time - 1e6)
    new.response.instrument_sensitivity.value = 4e8
    (cases.obspy_inventory({"STA": [old]}) + cases.obspy_inventory({"STA": [new, new]})).write(
        path := str(tmp_path / "a.xml"), format="STATIONXML"
    )
    before, now = (our_response(Path(path), "XX.STA..BHZ", moment) for moment in (time - 1.5e6, time))
    assert [abs(r.at(np.array([1.0]))[0]) for r in (before, now)] == pytest.approx([1e8, 4e8], rel=1e-3)
    assert "0.5 times" in now.doubts[0]
    assert (
        "other dates"
        in response_of("XX.STA..BHZ", read_metadata([Path(path)]), datetime(1990, 1, 1, tzinfo=UTC))[1]
    )


@pytest.mark.parametrize("name", ["SAC_PZs_XX_STA_BHZ_00", "all.pz", "STABHZ.pz"])
@pytest.mark.parametrize(
    ("encoding", "change"),
    [
        ("utf-8", str),
        ("utf-16", lambda text: "A title\n" + text.lower().replace("e8", "D8").replace("\n", " \r\n\r\n")),
    ],
)
def test_pole_zero_files_give_one_response(tmp_path, name, encoding, change):
    metadata = read_metadata([written(tmp_path, name, encoding, change)])
    response, _ = response_of("XX.STA.00.BHZ", metadata, TIME)
    frequencies_hz = np.array([0.003, 1.0])
    assert response.at(frequencies_hz) == pytest.approx(cases.sensor().at(frequencies_hz), rel=0.003)
    assert response_of("XX.STA.00.BHN", metadata, TIME)[0] is None
    assert response_of("XX.TA.00.BHZ", metadata, TIME)[0] is None


def test_a_named_file_does_not_serve_another_sensor(tmp_path):
    assert (
        response_of("XX.STA.10.BHZ", read_metadata([written(tmp_path, "SAC_PZs_XX_STA_BHZ_00")]), TIME)[0]
        is None
    )


@pytest.mark.parametrize("name", ["net.stn", "net.csv"])
@pytest.mark.parametrize(
    "change", [str, lambda text: text.replace(",", ";").replace(" ", ";").replace(".", ",")]
)
def test_station_lists(tmp_path, name, change):
    one, two = read_entries(written(tmp_path, name, change=change))
    assert (one.station, one.place, one.polarity) == ("STA", Place(40.5, 20.5), -1)
    assert (two.network, two.station, two.place, two.polarity) == ("XX", "TWO", Place(41.5, -179.5), None)
    assert two.model == ("alps" if name == "net.stn" else None)


@pytest.mark.parametrize("name", ["event.isl", "CMTSOLUTION", "event.xml"])
def test_event_files_give_one_origin(tmp_path, name):
    path = tmp_path / "renamed"
    path.write_bytes(
        TEXTS[name].encode() if name in TEXTS else event_quakeml(ORIGIN).decode().encode("utf-16")
    )
    (event,) = read_events(path)
    assert tuple(vars(event.hints).values()) == (TIME, 40.0, 20.0, 8e3, 4.5)


def test_ndk_agrees_with_obspy():
    path = OBSPY / "io/ndk/tests/data/multiple_events.ndk"
    theirs = [
        next(o for o in event.origins if o.origin_type == "hypocenter") for event in obspy.read_events(path)
    ]
    ours = [event.hints for event in read_events(path)]
    assert [(obspy.UTCDateTime(h.time), h.longitude_deg) for h in ours] == [
        (o.time, o.longitude) for o in theirs
    ]


@pytest.mark.parametrize(
    "format", ["MSEED", "SAC", "SACXY", "GCF", "GSE2", "SLIST", "TSPAIR", "SH_ASC", "AH"]
)
def test_waveform_formats_under_an_awkward_name(tmp_path, format):
    plain = write_trace(tmp_path / "plain", "XX.STA..BHZ", counts(), start_s=-60.25, format=format)
    (record,) = read_records([plain.rename(tmp_path / "séisme [1] *?")])
    assert record.samples.tolist() == counts().tolist()
    assert (record.dt_s, (record.start - TIME).total_seconds()) == pytest.approx((0.05, -60.25))


def test_gzipped_records(tmp_path):
    packed = tmp_path / "a.gz"
    packed.write_bytes(gzip.compress(write_trace(tmp_path / "a", "XX.STA..BHZ", counts()).read_bytes()))
    (record,) = read_records([packed])
    assert (record.file, record.samples.tolist()) == (packed, counts().tolist())
    packed.write_bytes(packed.read_bytes()[:-500])
    with pytest.raises(InputError, match=r"a\.gz"):
        read_records([packed])


def test_a_pickle_is_never_loaded(tmp_path, monkeypatch):
    path = write_trace(tmp_path / "a.mseed", "XX.STA..BHZ", counts(), format="PICKLE")
    loaded = []
    for name in ("load", "loads"):
        monkeypatch.setattr(pickle, name, lambda *arguments, **options: loaded.append(arguments))
    assert waveform_format(path) is None
    assert loaded == []


def test_sac_headers(tmp_path):
    said = {
        "stla": 41.0,
        "stlo": 21.0,
        "cmpaz": 33.0,
        "cmpinc": 90.0,
        "evla": 40.0,
        "evlo": 20.0,
        "evdp": 8000.0,
    }
    path = write_trace(
        tmp_path / "a", "XX.STA..BH1", counts(), 1 / 120, format="SAC", o=60.0, t1=70.0, idep=7, **said
    )
    (record,) = read_records([path])
    assert (record.dt_s, record.unit, record.header.place) == (1 / 120, "nm/s", Place(41, 21))
    assert record.header.orientation == Orientation(33, 0)
    assert tuple(vars(record.header.event).values()) == (TIME, 40.0, 20.0, 8e3, None)
    (zeros,) = read_records([shared("regional/sargans-2013/sac/DAVAHHE.sac")])
    assert zeros.header.event.latitude_deg is None


@pytest.mark.parametrize("lost", [1000, 4096 - 256])
def test_truncated_miniseed_is_read_with_a_note(tmp_path, lost):
    path = write_trace(tmp_path / "a.mseed", "XX.STA..BHZ", counts(count=20_000))
    path.write_bytes(path.read_bytes()[:-lost])
    (record,) = read_records([path])
    assert "a.mseed is cut short" in record.notes[0]


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    folder = cases.write_network(tmp_path_factory.mktemp("originals"), ["AAA"])
    paths = [written(folder, name) for name in TEXTS] + [
        folder / "stations.xml",
        folder / "waveforms/AAA.Z.mseed",
    ]
    paths.append(
        write_trace(
            folder / "a.sac", "XX.STA..BHZ", counts(count=50), format="SAC", stla=4.0, stlo=5.0, o=1.0
        )
    )
    return {path.name: path.read_bytes() for path in paths} | {"event.xml": event_quakeml(ORIGIN)}


@pytest.mark.parametrize("name", [*TEXTS, "stations.xml", "event.xml", "AAA.Z.mseed", "a.sac"])
@given(
    kept=st.floats(0, 1.5),
    changes=st.lists(st.tuples(st.integers(0, 2500), st.sampled_from(b"09-.e \n\x00\xff*")), max_size=4),
)
def test_damaged_files_give_a_result_or_an_input_error(originals, tmp_path_factory, name, kept, changes):
    content = bytearray(originals[name])
    for at, byte in changes:
        content[at % len(content)] = byte
    (path := tmp_path_factory.getbasetemp() / name).write_bytes(content[: int(kept * len(content))])
    readers = {
        "records": read_pieces,
        "event": read_events,
        "stations": lambda path: response_of("XX.AAA..BHZ", read_metadata([path]), TIME),
    }
    try:
        assert (found := recognise(path)) is None or readers[found.role](path) is not None
    except InputError as error:
        assert name in str(error)
