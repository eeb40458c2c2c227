from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from asperity.engine.errors import InputError
from asperity.formats.atomic import replacing, write_text
from asperity.formats.dates import parse_time
from asperity.formats.gmt.figure import label
from asperity.formats.tables import read_table, write_table
from asperity.formats.text import decode, split_fields, to_number

COLUMNS = {"station": ("code",), "latitude": ("lat",)}


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "latin-1"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_any_encoding_and_line_end_decodes_alike(encoding, line_end):
    assert decode(f"Zürich 1.5{line_end}b{line_end}".encode(encoding)) == "Zürich 1.5\nb\n"


def test_accents_compare_equal_however_they_were_typed():
    assert decode("Zu\u0308rich".encode()) == "Zürich"


def test_a_last_character_in_latin_1_is_not_lost():
    assert decode("Orl\xe9".encode("latin-1")) == "Orlé"


@pytest.mark.parametrize(
    "text", ["1.5 2000", "1,5;2,0E3", "1.5,2D3", "1,5\t2000", " 1.5 , 2.0d+3 ", '"1.5","2000"']
)
def test_free_format_numbers(text):
    assert [to_number(word) for word in split_fields(text)] == [1.5, 2000]


@pytest.mark.parametrize("word", ["nan", "inf", "1e999", "1_000", "", "1.2.3"])
def test_only_finite_numbers_are_numbers(word):
    assert to_number(word) is None


@pytest.mark.parametrize(
    "text",
    [
        *(
            "2020-10-30T11:51:24.5Z",
            "2020/10/30 11:51:24,5",
            "30.10.2020 11:51:24.5",
            "10/30/2020 11:51:24.5 AM",
        ),
        *("30 Oct 2020 13:51:24.5 +02:00", "2020-304T11:51:24.5", "20201030T115124.5"),
    ],
)
def test_date_spellings(text):
    assert parse_time(text) == datetime(2020, 10, 30, 11, 51, 24, 500_000, UTC)


@pytest.mark.parametrize("text", ["01/02/2024 10:00", "11:51:24", "2020-10-30 11:51 XYZ", "soon"])
def test_an_ambiguous_or_partial_date_is_refused(text):
    with pytest.raises(InputError):
        parse_time(text)


@given(st.text("0123456789-/.:T ,+Z", max_size=24))
def test_any_text_is_a_time_or_an_input_error(text):
    try:
        assert parse_time(text).tzinfo is UTC
    except InputError as error:
        assert repr(text.strip()[:3])[1:-1].replace(",", ".") in error.cause.replace(",", ".")


def test_a_table_as_a_spreadsheet_saves_it(tmp_path):
    (path := tmp_path / "t.csv").write_text("Our network\n\nCODE;Note;Lat\n;;\nABC ;x;45,5\n", "utf-16")
    rows = read_table(path, COLUMNS, COLUMNS)
    assert [(row.text("station"), row.number("latitude"), row.line.number) for row in rows] == [
        ("ABC", 45.5, 5)
    ]


def test_decimal_commas_between_commas_are_refused(tmp_path):
    path = write_text(tmp_path / "t.csv", "station,lat\nABC,45,5\n")
    with pytest.raises(InputError, match=r"t\.csv, line 2"):
        list(read_table(path, COLUMNS, COLUMNS))


def test_text_stays_text_in_csv_and_gmt(tmp_path):
    path = write_table(tmp_path / "t.csv", ["station", "lat"], [["=1+1", -2.0]])
    assert path.read_text() == "station,lat\n'=1+1,-2\n"
    assert next(read_table(path, COLUMNS, COLUMNS)).text("station") == "=1+1"
    assert not set(label("[red]$(id)`@;\n")) & set("[]$`@;\n")


def test_a_failed_write_leaves_the_old_file_and_no_litter(tmp_path):
    path = write_text(tmp_path / "a.txt", "old")
    with pytest.raises(InputError, match="No space"), replacing(path) as temporary:
        temporary.write_text("half")
        raise OSError(28, "No space left on device")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
