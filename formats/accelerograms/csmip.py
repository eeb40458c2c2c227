"""The California Strong Motion Instrumentation Program's Volume 1 (uncorrected) and Volume 2 (corrected)."""

from dataclasses import replace

from asperity.engine.earth.geodesy import Place
from asperity.engine.errors import blaming
from asperity.engine.motion.accelerogram import Accelerogram, Earthquake, Header, Instrument, Processing, Site
from asperity.engine.motion.time_column import from_pairs
from asperity.engine.signal.units import G_M_S2
from asperity.formats.accelerograms import fields
from asperity.formats.accelerograms.passage import NUMBER, Passage

_CORRECTED, _UNCORRECTED = "^ Corrected accelerogram", "^ Uncorrected accelerogram"
_INTEGERS = r"^(?=.*\d.*\d.*\d.*\d.*\d.*\d.*\d)[-\d\s]{30,}?$"
_CORNER = r"\d*\.?\d+"
_V1_NUMBER_LINES = 14


def recognises(head: Passage) -> bool:
    return bool(head.find(f"{_CORRECTED}|{_UNCORRECTED}") and head.find(r"\bChan \d+ :|^ Station (No|Id)"))


def _place(text: Passage, label: str) -> Place | None:
    if (match := text.find(rf"{label}.*?(\d+\.\d+) ([NS]),? (\d+\.\d+) ([EW])")) is None:
        return None
    signs = [-1 if side.upper() in "SW" else 1 for side in (match[2], match[4])]
    return fields.place_of(signs[0] * float(match[1]), signs[1] * float(match[3]))


def _header(text: Passage) -> Header:
    name = text.words(f"{_UNCORRECTED}.*\n\\s*(.{{0,40}})")
    earthquake = Earthquake(
        "" if name.lower().startswith(("record of", "rcrd of")) else name,
        "",
        fields.american_time(text.words(r"\(Origin(.*(?:UTC|GMT))")),
        _place(text, "Hypocenter"),
        fields.scaled(text.number(rf"Hypocenter.*\bH = ({NUMBER})"), 1e3),
        *fields.first_magnitude(**{m: text.number(rf"\b{m} [=:] ({NUMBER})") for m in ("Mw", "ML", "Ms")}),
    )
    code = text.words(r"^ Station (?:No|Id)\.? (\w+)").upper()
    network = text.words(rf"\b\d+\.(\w\w)\.{code}\.").upper() or ("CE" if code.isdecimal() else "")
    period_s = fields.positive(text.number(f"Instr Period = ({NUMBER})"))
    instrument = Instrument(
        text.words(r"^ Station (?:No|Id).*?\d [EW]\b(.*?)s/n"),
        bool(text.find(r"Sensitivity =.*cm/g") or text.find(fields.ANALOGUE_MODELS)),
        period_s and 1 / period_s,
        fields.positive(text.number(f"Damping = ({NUMBER})")),
    )
    direction = text.words(r"^ Chan \d+ : (\w+)")
    orientation = fields.orientation_named(direction)
    return Header(
        Site(network, code, text.words(r"^ Station (?:No|Id).*\n\s*(.{0,40})"), _place(text, "^ Station")),
        fields.channel_for(orientation, direction),
        text.words(r"^ Chan (\d+) :").zfill(2),
        orientation,
        fields.american_time(text.words(r"(?:Start|Trigger) time(.*(?:UTC|GMT))")),
        earthquake,
        instrument,
    )


def _uncorrected(section: Passage, unit: float | None) -> Accelerogram:
    numbers_at = section.needed(_INTEGERS, "its block of integers").start()
    text, body = section.part(0, numbers_at), section.part(numbers_at).split_lines(_V1_NUMBER_LINES)[1]
    peak_g = text.number(f"Max = -?({NUMBER}) g")
    header = replace(_header(text), stated_peak_m_s2=fields.scaled(peak_g, G_M_S2))
    count = text.needed_number(r"No\. of Points = (\S+?)\s", "the number of points")
    unit = fields.stated_unit(section, text.words(r"Units of .* sec and (\S+)"), unit)
    first, rest = body.split_lines(1)
    if first.find("points at"):
        rate_hz = first.needed_number(f"points at ({NUMBER})", "the sampling rate")
        return Accelerogram(header, rest.until("^ /&").counted(count) * unit, 1 / rate_hz)
    values = body.until("^ /&").counted(2 * int(count), "times and samples")  # Digitised film.
    with blaming(section.path, body.first_line):
        return from_pairs(header, values[::2], values[1::2] * unit)


def _corrected(section: Passage, unit: float | None) -> Accelerogram:
    line = section.needed("^.*points of accel data", "the line that introduces the acceleration")
    text, body = section.split_after(line)
    introduction = text.part(line.start())
    unit = fields.stated_unit(section, text.words(f"Peak acceleration = {NUMBER} (\\S+)"), unit)
    # Older files give each ramp's two ends; the inner ones bound the pass band.
    processing = Processing(
        fields.positive(text.number(f"filtered with.* at (?:{_CORNER} - )?({_CORNER})")),
        fields.positive(text.number(f"filtered with.* and ({_CORNER})")),
        description="CSMIP",
        initial_velocity_m_s=(text.number(f"Initial velocity = ({NUMBER}) cm") or 0.0) / 100,
    )
    peak = text.number(f"Peak acceleration = -?({NUMBER})")
    header = replace(_header(text), processing=processing, stated_peak_m_s2=fields.scaled(peak, unit))
    count = introduction.needed_number(r"(\S+) points", "the number of points")
    dt_s = introduction.needed_number(f"spaced at ({NUMBER})", "the sampling interval")
    return Accelerogram(header, body.until(r"^ (\d+ points of|/&)").counted(count) * unit, dt_s)


def read(file: Passage, unit: float | None) -> list[Accelerogram]:
    head = file.part(0, 500)
    if head.find("^ Response and Fourier"):
        raise fields.NotAccelerationError(file.path, "spectra")
    title, reader = (_CORRECTED, _corrected) if head.find(_CORRECTED) else (_UNCORRECTED, _uncorrected)
    return fields.located([reader(section, unit) for section in file.sections(title)])
