"""Every format gives the same picks, and bad files give messages."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from asperity.engine.errors import InputError
from asperity.formats.picks import readers
from asperity.workflow.creation import create_study
from asperity.workflow.tomography.catalogue import catalogue, start_model
from tests.driving import asperity
from tests.tomography import networks

NET = networks.network(40e3, events=4)
WRITERS = {
    "lotos": networks.lotos,
    "hypodd": networks.hypodd,
    "velest": networks.velest,
    "velest6": partial(networks.velest, width=6),
    "csv": networks.csv,
}
SAMPLES = {
    f"{name} {file}": "\n".join(lines)
    for name, write in WRITERS.items()
    for file, lines in write(NET).items()
}


def read(folder, files, **changes):
    study, _ = create_study("tomography", folder / "study", files, changes)
    return study.run(proceed=lambda snapshot: not snapshot.has(start_model))


def check_picks(snapshot, dated):
    listed = snapshot.result(catalogue)
    picks, names = listed.arrivals, [name.removeprefix("XX.") for name in listed.stations]
    latitude, longitude = listed.frame.geographic(*picks.station_m[:, :2].T)
    places = np.column_stack([latitude, (longitude + 180) % 360 - 180, picks.station_m[:, 2]])
    assert places == pytest.approx(np.array([NET.stations[name] for name in names]), abs=1e-6)
    for number, origin_time, _, expected in NET.each_event():
        own = picks.picks(picks.event == number - 1)
        shift_s = (listed.references[number - 1] - origin_time).total_seconds() if dated else 0
        found = {
            (names[s], "PS"[p]): t + shift_s
            for s, p, t in zip(own.station, own.phase, own.time_s, strict=True)
        }
        assert found == pytest.approx({(name, phase): time_s for name, phase, time_s in expected}, abs=0.0051)


@pytest.mark.parametrize("name", WRITERS)
def test_text_formats_agree(name, tmp_path):
    snapshot = read(tmp_path, networks.written(tmp_path, WRITERS[name](NET)))
    check_picks(snapshot, dated=name != "lotos")
    assert snapshot.result(start_model).at(5e3) == pytest.approx([5500, 5500 / 1.75], rel=1e-3)
    assert snapshot.warnings == []


@pytest.mark.parametrize("name", ["QUAKEML", "NORDIC"])
@pytest.mark.filterwarnings("ignore")
def test_files_from_obspy_agree(name, tmp_path):
    snapshot = read(tmp_path, networks.by_obspy(NET, tmp_path, name))
    check_picks(snapshot, dated=True)
    assert snapshot.result(catalogue).magnitudes == [1.5] * 4
    assert "ak135" in snapshot.warnings[0]


@pytest.mark.parametrize("name", WRITERS)
def test_titles_tabs_and_utf16_change_nothing(name, tmp_path):
    files = networks.written(tmp_path, WRITERS[name](NET))
    for file in files:
        text = file.read_text().replace(" ", "\t") if "velest" not in name else file.read_text()
        file.write_bytes(("Réseau de Fidji\n" + text).replace("\n", " \r\n\r\n").encode("utf-16"))
    check_picks(read(tmp_path, files), dated=name != "lotos")


def test_station_codes_match_in_another_case(tmp_path):
    files = networks.hypodd(NET)
    files["events.pha"] = [line.lower() for line in files["events.pha"]]
    check_picks(read(tmp_path, networks.written(tmp_path, files)), dated=True)


def test_every_pick_is_used_or_counted(tmp_path):
    files = networks.hypodd(NET)
    files["events.pha"][1:1] = [
        "GONE 1.0 1 P",
        "GONE 2.0 1 S",
        "S00 9.0 1 PmP",
        "S00 99.0 1 Pg",
        "S01 3.0 0 S",
    ]
    files["events.pha"] += ["# 2022 2 2 2 2 2.0 -16.5 179.9 5 1 0 0 0 77", "S00 1.0 1 P"]
    snapshot = read(tmp_path, networks.written(tmp_path, files), **{"picks.exclude": ["s02"]})
    listed = snapshot.result(catalogue)
    assert listed.left_out.picks == {
        "station not in the list": 2,
        "not a first P or S": 1,
        "repeats an earlier pick": 1,
        "weight of zero": 1,
        "station excluded": sum(name == "S02" for picks in NET.picks for name, *_ in picks),
        "fewer than 4 picks": 1,
    }
    assert listed.picks_read == listed.arrivals.event.size + sum(listed.left_out.picks.values())
    assert snapshot.warnings == ["2 picks are left out, at stations missing from the list: GONE"]
    assert {item.id for item in snapshot.excluded} == {"GONE", "event 77"}


def test_weights_follow_each_format(tmp_path):
    (cnv,) = networks.written(
        tmp_path,
        {
            "a.cnv": [
                "9901 2  3 4  5.60 46.5000N   7.5000W  10.00   2.10",
                "ABCDP0101.25S1  S2 -1.50EF  P4  3.00",
            ]
        },
    )
    (event,) = readers.read_picks(cnv)
    assert [pick[:4] for pick in event.picks] == [
        ("ABCD", "P", 101.25, 1),
        ("S1", "S", -1.5, 1 / 16),
        ("EF", "P", 3, 0),
    ]
    assert (event.reference.isoformat(), event.guess) == (
        "1999-01-02T03:04:05.600000+00:00",
        (46.5, -7.5, 10e3),
    )
    rows = ["event;station;phase;travel_time_s;uncertainty_s", *(f"1;A;P;1,5;0,{n}" for n in (1, 1, 2))]
    (event,) = readers.read_picks(*networks.written(tmp_path, {"a.csv": rows}))
    assert [pick.weight for pick in event.picks] == pytest.approx([1, 1, 0.25])


def test_lotos_models_are_nodes_and_their_ratio_overrides_vs(tmp_path):
    for ratio, vs in (("2.0", 3000), ("0", 3500)):
        (file,) = networks.written(tmp_path, {"ref": [ratio, "-1 5 3", "9 7 4"]})
        assert readers.read_profile(file).profile.at([4e3, 99e3])[:, 0] == pytest.approx([6000, vs])


@pytest.mark.parametrize(
    "line, replacement, words",
    [
        (3, [], "rays.dat, line 1: the event announces"),
        (-1, [], "come before the end of the file"),
        (3, [" 1 13 4.0"], "rays.dat, line 4: station 13 is not among the 12 of stat_ft.dat"),
        (3, [" 3 1 4.0"], "rays.dat, line 4: expected a phase"),
    ],
)
def test_bad_lotos_blocks_name_file_and_line(line, replacement, words, tmp_path):
    files = networks.lotos(NET)
    files["rays.dat"][line : line + 1 or None] = replacement
    assert asperity("new", "tomography", tmp_path / "study", *networks.written(tmp_path, files)).status == 0
    done = asperity("run", tmp_path / "study")
    assert done.status == 2
    assert words in " ".join(done.err.split())


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    small, texts = networks.network(40e3, events=1, stations=4), list(SAMPLES.values())
    for name in ("QUAKEML", "NORDIC"):
        texts.append(networks.by_obspy(small, folder := tmp_path_factory.mktemp(name), name)[0].read_text())
    return folder / "altered", texts


@settings(max_examples=250)
@given(data=st.data())
@pytest.mark.filterwarnings("ignore:.*:UserWarning")
def test_altered_files_give_a_result_or_a_message(samples, data):
    path, texts = samples
    text = data.draw(st.sampled_from(texts))
    start = data.draw(st.integers(0, min(len(text), 300)) | st.integers(0, len(text)))
    insertion = data.draw(
        st.sampled_from(["", "\n", " ", "#", "-", "9" * 30, "1e300", "nan", ",", "é", "0", "\n0\n"])
    )
    path.write_text(text[:start] + insertion + text[start + data.draw(st.sampled_from([0, 1, 7, 10**6])) :])
    for reader in (readers.read_picks, readers.read_stations, readers.read_profile):
        try:
            reader(path)
        except InputError as error:
            assert error.file == str(path)
