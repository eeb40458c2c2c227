import re
from contextlib import suppress
from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st
from obspy.io.quakeml.core import _validate

from asperity.engine.errors import InputError
from asperity.engine.signal.record import EventHints
from asperity.formats.events.event import ListedEvent, Pick
from asperity.formats.events.quakeml_parts import listed_event_text
from asperity.workflow.batch.events import read_catalogue
from asperity.workflow.batch.names import unique_names

TIME = datetime(2020, 10, 30, 11, 51, 24, 500_000, tzinfo=UTC)
HINTS = EventHints(TIME, 37.9, -26.8, 12e3, 6.9)
TABLES = {
    "USGS": "time,latitude,longitude,depth,mag,magType,id,place\n"
    '2020-10-30T11:51:24.500Z,37.9,-26.8,12,6.9,mww,q1,"a, b"',
    "FDSN": "#EventID|Time|Latitude|Longitude|Depth/km|MagType|Magnitude\n"
    "q1|2020-10-30T11:51:24.5|37.9|-26.8|12|Mw|6.9",
    "spreadsheet": "Séismes\n\nName;Date;Time;Lat;Lon;Depth (km);ML;Mw\r\n"
    "q1;30.10.2020;11:51:24,5;37,9;-26,8;12;6,5;6,9\n;;;",
    "parts": "id year month day hour min sec lat lon depth_m ml mw\n"
    "q1 2020 10 30 11 51 24.5 37.9 -26.8 1.2D4 6.9 NaN",
    "zone": "id,year,month,day,time,lat,lon,depth,mag\nq1,2020,10,30,13:51:24.5+02:00,37.9,-26.8,12,6.9",
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "latin-1"])
@pytest.mark.parametrize("name", TABLES)
def test_tables_as_they_are_written_give_the_same_event(name, encoding, tmp_path):
    (path := tmp_path / "events.csv").write_bytes(TABLES[name].encode(encoding))
    assert read_catalogue(path, pytest.fail) == [ListedEvent(HINTS, name="q1")]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("2020-10-30,37,26,10", "no time of day"),
        (",37,26,10", "no time"),
        ("01/02/2020 10:00,37,26,10", "day first or month first"),
        ("2020-10-30 10:00,137,26,10", "not on the Earth"),
        ("2020-10-30 10:00,37,26,10000", "depth_m"),
    ],
)
def test_a_bad_row_is_named(row, words, tmp_path):
    (path := tmp_path / "events.csv").write_text(f"time,lat,lon,depth\n{row}\n")
    with pytest.raises(InputError, match=f"line 2: .*{words}"):
        read_catalogue(path, pytest.fail)


@given(
    st.sampled_from(list(TABLES.values())),
    st.integers(0, 150),
    st.integers(0, 150),
    st.text('0189.,;-:eT \n"x', max_size=8),
)
def test_an_altered_table_gives_events_or_an_input_error(tmp_path_factory, text, start, length, inserted):
    path = tmp_path_factory.getbasetemp() / "altered.csv"
    path.write_text(text[:start] + inserted + text[start + length % 9 :][: 300 - 2 * length])
    with suppress(InputError):
        assert all(abs(event.hints.latitude_deg) <= 90 for event in read_catalogue(path, pytest.fail))


def test_an_event_keeps_its_picks_and_one_without_an_origin_is_told_of(tmp_path):
    picks = (Pick("XX.<&>", "P", TIME, -1), Pick(".B", "S", TIME))
    text = listed_event_text(ListedEvent(HINTS, picks, "a <b> \x07"))
    empty = '<event publicID="smi:local/none"></event></eventParameters>'
    (path := tmp_path / "event.xml").write_text(text.replace("</eventParameters>", empty))
    warnings = []
    (event,) = read_catalogue(path, warnings.append)
    assert _validate(str(path)) and (event.hints, event.picks) == (HINTS, picks)
    assert warnings == ["1 of the events in event.xml have no time or epicentre, and are left out"]


def test_names_come_from_identifiers():
    texts = [
        "smi:a.org/query?eventid=77",
        "quakeml:b/event/us6000",
        "..",
        "Zákynthos 1/2",
        "ZAKYNTHOS-1-2",
        "",
    ]
    assert unique_names((text, "T0") for text in texts) == [
        *("77", "us6000", "T0", "Zakynthos-1-2", "ZAKYNTHOS-1-2-T0", "T0-2")
    ]


@given(
    st.lists(st.text("aA./\\-:é\0\n 東") | st.sampled_from(["../a", "/a", "A", "-a", "a" * 300, ".cache"]))
)
def test_any_text_becomes_one_harmless_and_distinct_name(texts):
    names = unique_names((text, "T0") for text in texts)
    assert len({name.lower() for name in names}) == len(texts)
    assert all(re.fullmatch(r"\w[\w.-]{0,90}", name, re.ASCII) for name in names)
