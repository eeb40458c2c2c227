"""The USGS's SMC format: 11 lines of text, 48 integers, 50 reals, comments, and samples in cm/s²."""

from datetime import datetime, timedelta

from asperity.engine.errors import blaming
from asperity.engine.motion.accelerogram import Accelerogram, Earthquake, Header, Instrument, Processing, Site
from asperity.engine.motion.time_column import from_pairs
from asperity.engine.signal.record import UP, Orientation
from asperity.formats.accelerograms import fields
from asperity.formats.accelerograms.passage import Passage

_TITLE = (
    r"^ [0-6] (UNKNOWN|UNCORRECTED ACC\w*|CORRECTED ACC\w*|VELOCITY|DISPLACEMENT|RESPONSE SPECTRA|FOURIER).*$"
)
_INTEGERS = r"^ -\d{3,}(?:[^\S\n]+-?\d+){7} $"  # They start with the value that means "unknown".
_ANALOGUE_SENSORS = {*range(101, 109), 114, 115, 117, 123}
_CM = 0.01

Numbered = dict[int, float]
"""The known values of a header by their place, counted from 1 as the format's description does."""


def recognises(head: Passage) -> bool:
    return bool(head.part(0, 300).find(_TITLE) or (head.find(r"^\* $") and head.find(_INTEGERS)))


def _known(block: Passage, count: int) -> Numbered:
    values = block.counted(count, "header values").tolist()
    return {place: value for place, value in enumerate(values, 1) if value != values[0] and abs(value) < 1e30}


def _start(integers: Numbered) -> datetime | None:
    second = integers.get(6, 0) + integers.get(7, 0) / 1e3
    new_year = fields.moment_of(integers.get(2) or None, 1, 1, integers.get(4), integers.get(5), second)
    return new_year + timedelta(integers[3] - 1) if new_year and 1 <= integers.get(3, 0) <= 366 else None


def _orientation(text: Passage, integers: Numbered) -> Orientation | None:
    if integers.get(13) in (0, 180):
        return fields.DOWN if integers[13] else UP
    if 0 <= integers.get(14, -1) <= 360:
        return Orientation(integers[14] % 360, 0.0)
    return fields.orientation_named(text.words(r"component = (\S+)"))


def _header(text: Passage, integers: Numbered, reals: Numbered, is_corrected: bool) -> Header:
    date = text.find(r"^ (\d{4})[^\S\n]+(\d\d?)[^\S\n]+(\d\d?)[^\S\n]+(\d\d)(\d\d)(.*)")
    earthquake = Earthquake(
        " ".join(date[6].split()) if date else "",
        "",
        fields.moment_of(*map(float, date.groups()[:5]), 0) if date else None,
        fields.place_of(reals.get(3), reals.get(4)),
        fields.scaled(reals.get(5), 1e3),
        *fields.first_magnitude(Mw=reals.get(6), Ms=reals.get(7), ML=reals.get(8), M=reals.get(9)),
    )
    # Line 3 is the station's code with a letter for the component.
    lettered = text.words(r"^ (\w+) \n\s*\d{4}\s+\d\d?\s").upper()[:4]
    site = Site(
        "NP" if text.find("source = .*USGS") else "",
        f"{integers[30]:.0f}" if integers.get(30, 0) > 0 else lettered or text.path.stem.upper(),
        text.words("^ station =(.*?)(?:component|$)"),
        fields.place_of(reals.get(11), reals.get(12)),
        reals.get(13),
    )
    instrument = Instrument(
        text.words("inst type =(.*?)(?:data source|$)"),
        2 not in reals or integers.get(15) in _ANALOGUE_SENSORS or bool(text.find(fields.ANALOGUE_MODELS)),
        fields.positive(reals.get(22)),
        fields.positive(reals.get(23)),
    )
    low_hz, high_hz = fields.positive(reals.get(33)), fields.positive(reals.get(20))
    orientation, is_array = _orientation(text, integers), integers.get(10, 0) > 3 and 9 in integers
    return Header(
        site,
        fields.channel_for(orientation),
        f"{integers[9]:02.0f}" if is_array else "",
        orientation,
        _start(integers),
        earthquake,
        instrument,
        Processing(low_hz, high_hz, description="USGS") if is_corrected else None,
        stated_distance_m=fields.scaled(reals.get(17), 1e3),
        stated_peak_m_s2=_CM * max(abs(reals.get(30, 0)), abs(reals.get(32, 0))) or None,
    )


def read(file: Passage, unit: float | None) -> list[Accelerogram]:
    title = file.part(0, 300).words(_TITLE).upper()
    if title and "ACC" not in title and title != "UNKNOWN":
        raise fields.NotAccelerationError(file.path, title)
    text_end = file.needed(_INTEGERS, "its block of integers").start()
    integer_block, rest = file.part(text_end).split_lines(6)
    real_block, rest = rest.split_lines(10)
    integers, reals = _known(integer_block, 48), _known(real_block, 50)
    if (count := integers.get(17, 0)) < 4:
        raise integer_block.error("the 17th integer, the number of values, is missing or too small")
    body = rest.split_lines(int(integers.get(16, 0)))[1]
    header = _header(file.part(0, text_end), integers, reals, title.startswith("CORRECTED"))
    unit = _CM if "ACC" in title else fields.stated_unit(file, "", unit)
    if reals.get(2, 0) > 0:
        flagged = (
            ("the USGS marks it as having a problem: see its comments",) if integers.get(18) == 1 else ()
        )
        return [Accelerogram(header, body.counted(count) * unit, 1 / reals[2], warnings=flagged)]
    # With no sampling rate the values are times and accelerations in turn, and either may have been counted.
    values = body.values()
    if values.size not in (count, 2 * count):
        values = body.counted(count)
    with blaming(file.path, body.first_line):
        return [from_pairs(header, values[:-1:2], values[1::2] * unit)]
