"""GeoNet's Volume 1 and Volume 2 files: 16 lines of text, 40 integers, 60 reals, and samples in mm/s²."""

from datetime import timedelta

from asperity.engine.arrays import Floats
from asperity.engine.earth.geodesy import Place
from asperity.engine.motion.accelerogram import Accelerogram, Earthquake, Header, Instrument, Processing, Site
from asperity.formats.accelerograms import fields
from asperity.formats.accelerograms.passage import NUMBER, Passage

_TITLE = r"^ (?:Unc|C)orrected accelerogram.*\s+^ Site\s"
_INTEGERS = r"^ \d+(?:[^\S\n]+-?\d+){9} $"
_MM = 1e-3


def recognises(head: Passage) -> bool:
    return bool(head.find(_TITLE))


def _place(sexagesimal: Floats) -> Place | None:
    """Degrees, minutes and seconds south, then east."""
    south_deg, east_deg = (sexagesimal.reshape(2, 3) @ (1, 1 / 60, 1 / 3600)).tolist()
    return fields.place_of(-south_deg, east_deg)


def _header(text: Passage, integers: Floats, reals: Floats) -> Header:
    is_corrected = not text.find(r"\A\s*Un")
    start = fields.moment_of(*integers[[8, 9, 18, 19, 38]], integers[39] / 1e3) if integers[8] else None
    magnitude = text.find(r"^ Epicentre.*\b(M\w*)\W+(\d\.\d+)")
    earthquake = Earthquake(
        text.words(r"^ Accelerogram .*\n\s*(.*)"),
        "",
        fields.moment_of(*integers[:5], integers[5] / 10) if integers[0] else None,
        _place(integers[10:16]),
        float(integers[16]) * 1e3,
        *((float(magnitude[2]), magnitude[1]) if magnitude else (None, "")),
    )
    instrument = Instrument(
        text.words("^ Instrument(.*)"),
        bool(text.find(f"^ Instrument.*{fields.ANALOGUE_MODELS}")),
        fields.positive(float(reals[0])),
        fields.positive(float(reals[1])),
    )
    low_hz, high_hz = (fields.positive(float(reals[place])) for place in (52, 55))  # The ramps' inner ends.
    orientation = fields.orientation_named(direction := text.words(r"^ Component (\S+)"))
    code, name = text.words(r"^ Site (\S+)").upper(), text.words(r"^ Site\s.*\n\s*(.*)")
    return Header(
        Site("NZ", code, name, _place(integers[20:26])),
        fields.channel_for(orientation, direction),
        text.words(r"\A.*_(\w\w)\b"),
        orientation,
        start and start - timedelta(seconds=min(abs(float(reals[21])), 1e4)),  # Zeros are put in front.
        earthquake,
        instrument,
        Processing(low_hz, high_hz, description="GNS Science") if is_corrected else None,
        stated_peak_m_s2=fields.scaled(text.number(f"^ Acceleration: peak -?({NUMBER})"), _MM),
    )


def _channel(section: Passage) -> Accelerogram:
    numbers_at = section.needed(_INTEGERS, "its block of integers").start()
    block, body = section.part(numbers_at).split_lines(10)
    numbers = block.counted(100, "header values")
    integers, reals = numbers[:40], numbers[40:]
    text = section.part(0, numbers_at)
    # Velocity and displacement follow the acceleration, each from a new line.
    count = text.needed_number(r"^ Number of points (\S+)", "the number of points")
    samples = body.split_lines(-(-int(count) // 10))[0].counted(count)
    if reals[25] <= 0:
        raise block.error("the 26th real value, the sampling interval, is not above zero")
    return Accelerogram(_header(text, integers, reals), samples * _MM, float(reals[25]))


def read(file: Passage, unit: float | None) -> list[Accelerogram]:
    return [_channel(section) for section in file.sections(_TITLE)]
