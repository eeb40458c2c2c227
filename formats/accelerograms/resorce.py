"""Processed ITACA records in the ten-line layout of the European RESORCE data bank (.cor.acc)."""

from contextlib import suppress

from asperity.engine.errors import InputError
from asperity.engine.motion.accelerogram import Accelerogram, Earthquake, Header, Processing, Site
from asperity.formats.accelerograms import fields
from asperity.formats.accelerograms.passage import NUMBER, Passage
from asperity.formats.dates import parse_time

_CORNER = r"\d*[.,]?\d+"


def recognises(head: Passage) -> bool:
    return bool(
        head.find("^ Station Code / Name :")
        or head.find(r"\APer\(s\) PSA")
        or head.find(r"\Aevent\.ev_sourcedb\.")
    )


def read(file: Passage, unit: float | None) -> list[Accelerogram]:
    if not file.part(0, 2000).find("^ Station Code / Name :"):
        raise fields.NotAccelerationError(file.path, "a table of spectra or metadata")
    last = file.needed(r"^ (\w+) time series in (\S*)", "the line that gives the unit")
    if not last[1].lower().startswith("acc"):
        raise fields.NotAccelerationError(file.path, last[1])
    head, body = file.split_after(last)
    samples = body.counted(head.needed_number("^ Number of Data :(.*)", "the number of samples"))
    code, _, name = head.words("^ Station Code / Name :(.*)").partition("/")
    direction, time = head.words("^ Orientation :(.*)"), None
    orientation = fields.orientation_named(direction)
    with suppress(InputError):
        time = parse_time(head.words("^ Event Date & Time :(.*)"))
    account = head.words("^ Processing Info :(.*)")
    dt_s = head.needed_number("^ Time Increment.*:(.*)", "the time increment")
    high_hz = head.number(f"^ Filter Cut-off.*: {_CORNER} - ({_CORNER})")
    processing = Processing(
        fields.positive(head.number(f"^ Filter Cut-off.*: ({_CORNER})")),
        high_hz if high_hz and high_hz * dt_s <= 0.5 else None,  # 999 stands for no low-pass.
        "BUTTERWORTH" if "butterworth" in account.lower() else "",
        description=account,
    )
    header = Header(
        Site(code=code.strip(), name=name.strip()),
        fields.channel_for(orientation, direction),
        orientation=orientation,
        earthquake=Earthquake(time=time),
        processing=processing if account or processing.low_hz else None,
        stated_peak_m_s2=head.number(rf"^ PGA \(m/s/s\) : -?({NUMBER})"),
    )
    return [Accelerogram(header, samples * fields.stated_unit(file, last[2], unit), dt_s)]
