import subprocess
import sys
from datetime import timedelta
from pathlib import Path

import numpy as np
import obspy
import pytest

from asperity.engine.errors import InputError
from asperity.engine.signal.band import Band, apply_transfer
from asperity.engine.signal.record import Span
from asperity.engine.signal.resampling import Grid
from asperity.workflow.records.codes import matches
from asperity.workflow.records.event import find_event
from asperity.workflow.records.intake import missing, recognise
from asperity.workflow.records.records import load_records, regional_reach
from asperity.workflow.records.selection import BY_THE_USER, select
from asperity.workflow.records.settings import OriginSettings, RecordStudySettings
from asperity.workflow.settings import validate
from tests.records import cases
from tests.records.cases import AXES, ORIGIN, TIME, counts, wavelet, write_trace
from tests.shared_data import shared

BAND, GRID = Band(0.05, 0.5), Grid(0.0, 0.25, 400)
TIMES_S = np.arange(4000) * 0.05 - 60


def loaded(folder, units=None):
    return load_records(ORIGIN, [folder], [folder], units, regional_reach)


def selected(folder, exclude=(), include=(), window=(5.0, 100.0), **options):
    network, records = loaded(folder)
    return select(records, network, exclude, include, lambda station: Span(*window), **options)


def reasons(selection):
    return {item.id: item.reason for item in selection.excluded}


def amplitude(trace):
    """Of the wavelet that the cases use, in m/s."""
    truth = apply_transfer(wavelet(GRID.times_s), GRID.dt_s, BAND.spectrum, 200)
    return trace.filtered(BAND.spectrum, GRID, BAND.ringing_s) @ truth / (truth @ truth)


@pytest.fixture
def folder(tmp_path):
    return cases.write_network(tmp_path)


def test_byron_matches_the_published_traces_in_its_whole_folder():
    """Those are in cm, through a 3-pole zero-phase filter. These stations' responses are sound."""
    case = shared("regional/byron-2019")
    origin = find_event(OriginSettings(), case / "event.xml", [case]).origin
    network, records = load_records(origin, [case], [case], reach=regional_reach)
    used = select(records, network, [], [], lambda station: Span(10, 150), frame="ZRT").used
    band = Band(0.02, 0.05, poles=3)
    assert (len(used), records.excluded, len(network.warnings)) == (12, (), 2)
    assert sum("FIR" in warning for warning in records.warnings) == 1
    for code in ("BK.CMB", "BK.SAO", "BK.CVS"):
        published = [obspy.read(case / f"published/data/{code}.00.{letter}.dat")[0] for letter in "ZRT"]
        grid = Grid(float(published[0].stats.sac.b) + 30, 1.0, 150)
        ours = [
            t.filtered(lambda w: band.integrating_spectrum(w) * band.spectrum(w).conj(), grid, 400)
            for t in used[code]
        ]
        theirs = np.array([trace.data[30:180] / 100 for trace in published])
        assert np.linalg.norm(ours - theirs) < 0.06 * np.linalg.norm(theirs)


def test_sargans_takes_orientations_from_names_and_responses_from_file_names():
    case = shared("regional/sargans-2013")
    origin = find_event(OriginSettings(), case / "event.isl", []).origin
    network, records = load_records(origin, [case / "sac"], [case], reach=regional_reach)
    assert len(records.traces) == 27
    assert not any(trace.faults for trace in records.traces.values())
    assert [i.orientation.dip_deg for i in network.stations["OE.DAVA"].instruments] == [0, 0, -90]
    assert all(26e3 < station.distance_m < 45e3 for station in network.stations.values())


def test_the_preferred_origin_yields_to_the_settings():
    event = find_event(OriginSettings(depth_km=8), shared("regional/samos-2020/event.xml"), [])
    assert (event.origin.latitude_deg, event.origin.depth_m) == (pytest.approx(37.9001, abs=1e-4), 8e3)
    assert (event.found["depth_km"], len(event.picks)) == (pytest.approx(11.8, abs=0.05), 246)


def test_catalogues_and_polarities(tmp_path):
    from obspy.core import event

    def listed(time):
        pick = event.Pick(
            time=time, phase_hint="P", polarity="negative", waveform_id=event.WaveformStreamID("XX", "AAA")
        )
        return event.Event(
            origins=[event.Origin(time=time, latitude=40, longitude=20, depth=5e3)], picks=[pick]
        )

    obspy.Catalog([listed(TIME - timedelta(days=1)), listed(TIME)]).write(
        path := tmp_path / "e", format="QUAKEML"
    )
    with pytest.raises(InputError, match="2 events"):
        find_event(OriginSettings(), path, [])
    found = find_event(OriginSettings(), path, [write_trace(tmp_path / "a", "XX.AAA..BHZ", counts())])
    assert (found.origin.time, found.polarities) == (TIME, {"XX.AAA": -1})


def write_sac_station(folder, scale, **more):
    """Ground motion of 1e-5 m/s towards the north-east, known from the headers alone."""
    site = cases.place(50, 0)
    header = {
        "stla": site.latitude_deg,
        "stlo": site.longitude_deg,
        "evla": 40.0,
        "evlo": 20.0,
        "o": 60.0,
    } | more
    for letter, azimuth, share in (("1", 45.0, 1.0), ("2", 135.0, 1e-6)):
        samples = share * scale * 1e-5 * wavelet(TIMES_S)
        write_trace(
            folder / letter,
            f"XX.SAC..BH{letter}",
            samples,
            format="SAC",
            cmpaz=azimuth,
            cmpinc=90.0,
            **header,
        )


@pytest.mark.parametrize(("scale", "idep", "units"), [(1e9, 7, None), (100, 5, "cm/s"), (1, 7, "m/s")])
def test_sac_headers_alone_are_enough(tmp_path, scale, idep, units):
    write_sac_station(tmp_path, scale, idep=idep)
    event = find_event(OriginSettings(), None, [tmp_path])
    assert (event.origin.time, event.sources["depth_km"]) == (TIME, "assumed")
    assert (
        missing(validate(RecordStudySettings, {"inputs": {"records": tmp_path}, "records": {"units": units}}))
        == []
    )
    network, records = loaded(tmp_path, units)
    (traces,) = select(records, network, [], [], lambda station: Span(5, 100), frame="ZRT").used.values()
    assert [trace.id for trace in traces] == ["XX.SAC..BHR", "XX.SAC..BHT"]
    assert [amplitude(trace) for trace in traces] == pytest.approx([1e-5 / np.sqrt(2)] * 2, rel=1e-3)


@pytest.mark.parametrize(("idep", "message"), [(7, "too small"), (5, "no response")])
def test_a_unit_is_never_guessed(tmp_path, idep, message):
    write_sac_station(tmp_path, 1, idep=idep)
    with pytest.raises(InputError, match=rf"/1.*{message}.*records\.units"):
        loaded(tmp_path)


def test_radial_and_transverse_records_turn_back_to_north_and_east(tmp_path):
    (tmp_path / "list.stn").write_text("STA 40.0 21.0\n")
    for letter, size in (("R", 2.0), ("T", 1.0)):
        write_trace(tmp_path / letter, f"XX.STA..BH{letter}", size * wavelet(TIMES_S))
    network, records = loaded(tmp_path, "m/s")
    north, east = select(records, network, [], [], lambda station: Span(15, 100), frame="ZNE").used["XX.STA"]
    assert (amplitude(north), amplitude(east)) == pytest.approx((-1, 2), abs=0.02)


def test_faults_count_only_near_the_window_and_can_be_overruled(folder):
    write_trace(folder / "waveforms/AAA.N.mseed", "XX.AAA..BHN", np.clip(counts(), -3000, 3000))
    for name, part in (("BBB.Z", slice(0, 3400)), ("BBB.Z2", slice(3500, None))):
        write_trace(
            folder / f"waveforms/{name}.mseed", "XX.BBB..BHZ", counts()[part], start_s=TIMES_S[part][0]
        )
    write_trace(folder / "waveforms/CCC.Z.mseed", "XX.CCC..BHZ", counts()[1240:], start_s=2.0)
    write_trace(folder / "waveforms/CCC.E.mseed", "XX.CCC..BHE", counts()[1600:], start_s=20.0)
    selection = selected(folder, frame="ZRT")
    assert reasons(selection) == {
        "XX.AAA..BHN": "clipped at 26.0 s",
        "XX.CCC..BHE": "starts at 20.0 s, after the first waves",
    }
    assert [trace.id for trace in selection.used["XX.CCC"]] == ["XX.CCC..BHZ", "XX.CCC..BHN"]
    assert amplitude(selection.used["XX.CCC"][0]) == pytest.approx(1e-5, rel=0.02)
    assert reasons(selected(folder, window=(25, 130)))["XX.BBB..BHZ"] == "gap of 5 s at 110.0 s"
    overruled = selected(folder, ["bbb", "*.CCC..BHN", "NONE"], ["XX.AAA", "BBB"])
    assert [len(traces) for traces in overruled.used.values()] == [3, 1]
    assert reasons(overruled)["XX.BBB..BHZ"] == BY_THE_USER
    assert overruled.warnings == ("records.exclude names NONE, which matches no station or channel",)


def test_the_sounder_sensor_is_chosen_unless_the_user_names_one(folder):
    second = [cases.obspy_channel(f"BH{c}", cases.place(50, 0), *axis, "10") for c, axis in AXES.items()]
    cases.obspy_inventory({"AAA": second}).write(str(folder / "second.xml"), format="STATIONXML")
    for letter in AXES:
        write_trace(folder / f"second{letter}", f"XX.AAA.10.BH{letter}", counts())
    write_trace(folder / "waveforms/AAA.N.mseed", "XX.AAA..BHN", np.zeros(4000, np.int32))
    selection = selected(folder)
    assert selection.used["XX.AAA"][0].id.startswith("XX.AAA.10")
    assert "XX.AAA.10.BH? is used instead" in reasons(selection)["XX.AAA..BHZ"]
    assert selected(folder, include=["XX.AAA..BHZ"]).used["XX.AAA"][0].id.startswith("XX.AAA..")


def test_long_files_are_cut_around_the_event(folder):
    long = np.concatenate([counts(0, 1, 200_000), counts(count=100_000)])
    write_trace(folder / "waveforms/AAA.Z.mseed", "XX.AAA..BHZ", long[:201_700], start_s=-10_060)
    write_trace(folder / "waveforms/next_hour.mseed", "XX.AAA..BHZ", long[201_700:], start_s=25)
    trace = loaded(folder)[1].traces["XX.AAA..BHZ"]
    assert (trace.faults, trace.start_s) == ((), pytest.approx(-400, abs=0.1))
    assert amplitude(trace) == pytest.approx(1e-5, rel=0.02)


def test_bad_input_names_the_file(folder):
    with pytest.raises(InputError, match=r"AAA\..\.mseed.*Nyquist frequency of 10 Hz"):
        selected(folder, high_hz=12.0)
    with pytest.raises(InputError, match="no channel is left"):
        selected(folder, ["*"])
    write_trace(folder / "waveforms/more", "XX.AAA..LHZ", counts())
    assert [(item.id, item.reason) for item in loaded(folder)[1].excluded] == [("XX.AAA..LHZ", "no response")]
    (damaged := folder / "waveforms/DDD.mseed").write_bytes(bytes(range(256)) * 20)
    assert recognise(damaged).role == "records"
    with pytest.raises(InputError, match=r"DDD\.mseed: is damaged"):
        loaded(folder)


def test_what_is_missing_is_said(folder):
    lacks = missing(validate(RecordStudySettings, {"inputs": {"records": folder / "waveforms"}}))
    assert [text.partition(":")[0] for text in lacks] == ["the event", "station coordinates", "responses"]


@pytest.mark.parametrize(
    "code",
    [
        "cmb",
        "BK.CMB",
        "BK.CMB.00.BHZ",
        "BHZ",
        "CMB.BHZ",
        "BK.CMB.00",
        "C*",
        "BK.*",
        "*.BH?",
        "BH?",
        "BH*",
        "*Z",
        "BK.CMB.*",
        "BK.CMB.*.BH[ZN]",
    ],
)
def test_codes_that_match(code):
    assert matches([code], "BK.CMB.00.BHZ")


@pytest.mark.parametrize(
    "code", ["CM", "BK", "B*", "XX.CMB", "BK.CMB..BHZ", "BHN", "*.HH?", "", "???X", "CMB2*"]
)
def test_codes_that_do_not(code):
    assert not matches([code], "BK.CMB.00.BHZ")


def test_a_name_with_brackets_is_its_own_code():
    assert matches(["[red]$(id)=1+1"], "XX.[red]$(id)=1+1..BHZ")


def test_rotated_counts_take_the_response_of_the_horizontals(folder):
    for old, new in ("NR", "ET"):
        write_trace(folder / f"waveforms/AAA.{old}.mseed", f"XX.AAA..BH{new}", counts())
    traces = selected(folder, frame="ZRT").used["XX.AAA"]
    assert [amplitude(trace) for trace in traces] == pytest.approx([1e-5] * 3, rel=0.02)


def test_channels_without_names_are_told_apart_by_their_orientation(tmp_path):
    (tmp_path / "list.stn").write_text("STA 40.0 21.0\n")
    for name, azimuth, incidence in (("a", 0.0, 0.0), ("b", 100.0, 90.0), ("c", 190.0, 90.0)):
        write_trace(
            tmp_path / name, "XX.STA..", wavelet(TIMES_S), format="SAC", cmpaz=azimuth, cmpinc=incidence
        )
    assert list(loaded(tmp_path, "m")[1].traces) == ["XX.STA..1", "XX.STA..2", "XX.STA..Z"]


def test_no_slow_library_is_imported_on_the_way(folder):
    script = (
        "import sys; from pathlib import Path; from tests.records.cases import ORIGIN;"
        "from asperity.workflow.records.records import load_records;"
        f"load_records(ORIGIN, *[[Path({str(folder)!r})]] * 2);"
        "sys.exit(', '.join({'scipy.signal', 'obspy.signal', 'matplotlib', 'numba'} & set(sys.modules)) or 0)"
    )
    subprocess.run([sys.executable, "-c", script], check=True, cwd=Path(__file__).parents[2])
