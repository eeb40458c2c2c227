"""COSMOS format 1.20: Volume 0 (counts), Volume 1 (uncorrected) and Volume 2 (corrected)."""

from dataclasses import replace

from asperity.engine.errors import blaming
from asperity.engine.motion.accelerogram import Accelerogram, Earthquake, Header, Instrument, Processing, Site
from asperity.engine.motion.time_column import from_pairs
from asperity.engine.signal.record import UP, Orientation
from asperity.engine.signal.units import G_M_S2
from asperity.formats.accelerograms import fields
from asperity.formats.accelerograms.passage import NUMBER, Passage

_TITLE = r"^.{0,40}\(Format v\d+\.\d+ with"
_UNITS = {2: G_M_S2, 3: G_M_S2, 4: 0.01, 7: 0.0254, 10: 0.01, 11: G_M_S2 / 1e3, 12: G_M_S2 / 1e6}
_TIMES_AND_G, _COUNTS, _VOLTS, _MILLIVOLTS = 3, 50, 51, 52
_VERTICALS = {400.0: UP, 401.0: fields.DOWN, 402.0: UP}
_FIRST_DIGITAL_RECORDER = 100

Numbered = dict[int, float]
"""The known values of a header by their place, counted from 1 as the format's description does."""


def recognises(head: Passage) -> bool:
    return bool(head.find(_TITLE))


def _block(passage: Passage, kind: str, unknown: float) -> tuple[Numbered, Passage]:
    line = passage.needed(rf"^ (\d+) {kind}.header values follow on (\d+) lines", f"its {kind} values")
    block, rest = passage.split_after(line)[1].split_lines(int(line[2]))
    values = block.counted(int(line[1]), "header values").tolist()
    return {place: value for place, value in enumerate(values, 1) if value != unknown}, rest


def _scale(section: Passage, code: float | None, reals: Numbered, assumed: float | None) -> float:
    if code not in (_COUNTS, _VOLTS, _MILLIVOLTS):
        return _UNITS.get(int(code or 0)) or fields.stated_unit(section, "", assumed)
    volts = {_COUNTS: reals.get(22, 0) * 1e-6, _VOLTS: 1.0, _MILLIVOLTS: 1e-3}[int(code or 0)]
    volts_per_g = reals.get(42, 0) * (reals.get(47) or 1.0)
    if not (volts and volts_per_g):
        raise section.error(
            "real values 22 (µV per count) and 42 (V/g) are needed to turn counts into motion"
        )
    return G_M_S2 * volts / volts_per_g


def _header(head: Passage, integers: Numbered, reals: Numbered) -> Header:
    scnl = head.find(r"<SCNL> (\w+)\.(\w+)\.(\w*)\.([\w-]*)")
    azimuth = integers.get(54, -1)
    orientation = Orientation(azimuth % 360, 0.0) if 1 <= azimuth <= 360 else _VERTICALS.get(azimuth)
    if orientation is None and scnl:
        orientation = fields.orientation_named(scnl[2])
    name = head.words(r"\A.*\n\s*(.*?)(?:(?:Earthquake )?of \w{3} \w{3} \d|\s\s\s|$)")
    name = name.removeprefix("Record of").strip()
    earthquake = Earthquake(
        "" if name in ("Rcrd", "Record") else name,
        "",
        fields.american_time(head.words("^ Origin :(.*(?:UTC|GMT))")),
        fields.place_of(reals.get(10), reals.get(11)),
        fields.scaled(reals.get(12), 1e3),
        *fields.first_magnitude(Mw=reals.get(13), ML=reals.get(15), Ms=reals.get(14), M=reals.get(16)),
    )
    site = Site(
        (scnl[3] if scnl else head.words(r"Code : (\w\w)-")).upper(),
        (scnl[1] if scnl else head.words(r"Code : \w*- (\w+)") or f"{integers.get(8, 0):.0f}").upper(),
        head.words(r"Code : \S+\s+\S+(.*)"),
        fields.place_of(reals.get(1), reals.get(2)),
        reals.get(3),
    )
    instrument = Instrument(
        head.words(r"^\| Recorder :(.*)") or head.words("^ Recorder :(.*?)s/n"),
        0 < integers.get(30, 0) < _FIRST_DIGITAL_RECORDER or bool(head.find(fields.ANALOGUE_MODELS)),
        fields.positive(reals.get(40)),
        fields.positive(reals.get(41)),
    )
    low_hz, high_hz = (fields.positive(reals.get(place)) for place in (54, 57))
    return Header(
        site,
        scnl[2].upper() if scnl else fields.channel_for(orientation),
        scnl[4] if scnl else f"{abs(integers.get(50, 0)):02.0f}",
        orientation,
        fields.moment_of(*(integers.get(place) for place in (40, 42, 43, 44, 45)), reals.get(30, 0)),
        earthquake,
        instrument,
        Processing(low_hz, high_hz, description="COSMOS Volume 2") if integers.get(1, 0) >= 2 else None,
        stated_distance_m=fields.scaled(reals.get(17), 1e3),
    )


def _channel(section: Passage, assumed: float | None) -> Accelerogram | None:
    unknown = section.part(0, 2000).number(f"unspecified : ({NUMBER})") or -999.0
    integers, rest = _block(section, "Integer", unknown)
    if integers.get(2, 1) != 1 or integers.get(1) == 3:
        return None
    reals, rest = _block(rest, "Real", unknown)
    line = rest.needed(r"^ (\d+)\s[^|\n]*\bpts\b.*units =", "the line that introduces the samples")
    comments, body = rest.split_after(line)
    head = section.part(0, len(section.text) - len(body.text))
    code = comments.part(line.start()).number(r"units =.*?\( (\d+)\)") or integers.get(3)
    unit, body = _scale(section, code, reals, assumed), body.until("^ End-of-data")
    peak = abs(reals.get(64, 0) * unit)
    header = replace(_header(head, integers, reals), stated_peak_m_s2=peak or None)
    if code == _TIMES_AND_G:
        values = body.values() if body.values().size == int(line[1]) else body.counted(2 * int(line[1]))
        with blaming(section.path, body.first_line):
            return from_pairs(header, values[:-1:2], values[1::2] * unit)
    # Value 34 is the recorder's interval, which the agency may have changed.
    if (dt_s := reals.get(62, 0) / 1e3 or reals.get(34, 0)) <= 0:
        raise section.error(
            "real value 62, the sampling interval, is missing from the header that starts here"
        )
    return Accelerogram(header, body.counted(int(line[1])) * unit, dt_s)


def read(file: Passage, unit: float | None) -> list[Accelerogram]:
    channels = [channel for section in file.sections(_TITLE) if (channel := _channel(section, unit))]
    if not channels:
        raise fields.NotAccelerationError(file.path, "velocity, displacement or spectra")
    return channels if file.part(0, 10_000).find("<SCNL>") else fields.located(channels)
