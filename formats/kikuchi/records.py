"""fort.1, and its unrotated form fort.22: the records with their rays and instruments."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

from asperity.engine import limits
from asperity.engine.arrays import Floats
from asperity.engine.earth.geodesy import Origin, signed_deg
from asperity.engine.errors import InputError
from asperity.engine.greens.teleseismic.instruments import Instrument, PoleZero, Wwssn
from asperity.engine.greens.teleseismic.rays import Component, Phase, Ray
from asperity.formats.kikuchi.free_format import ListReader, number_counts

G_PER_SPREADING_M = 1e8
"""G = 1e5 g / 6371."""
S_PER_P_SLOWNESS = 1.732
NO_YEAR = 1900
"""Stands in where a title has no date."""

_NAME_WIDTH = 12
_MICROMETRE_M, _CENTIMETRE_M = 1e-6, 1e-2
_PHASES: tuple[Phase, ...] = ("P", "SV", "SH", "PP")
_P_COMPONENTS: tuple[Component, ...] = ("Z", "N", "E")
_NUMBER = r"\s*(-?\d+\.\d*)"
_HYPOCENTRE = re.compile(rf"{_NUMBER}{_NUMBER}\s+(\d+\.?\d*)(?:\s+(\d\d?)\s+(\d\d?)\s+(\d\d?\.\d*))?(?!\S)")
_DATE = re.compile(r"(?<!\d)(\d{4}|\d\d)/(\d\d?)/(\d\d?)(?!\d)|(?<!\d)(\d{4})(\d\d)(\d\d)\d{4}(?!\d)")
_FIRST_WWSSN_YEAR = 61


@dataclass(frozen=True, eq=False)
class LegacyRecord:
    name: str
    ray: Ray
    arrival_sample: int
    """ix0."""
    dt_s: float
    samples: Floats
    """Metres of ground motion through the ray's instrument: the gain is divided out."""


@dataclass(frozen=True, eq=False)
class LegacyRecords:
    title: str
    records: tuple[LegacyRecord, ...]
    skipped: tuple[str, ...] = ()
    """Names of the records whose ix0 lies past their end. They take no weight."""


def is_records(path: Path) -> bool:
    """A file that is only named so is taken too, so that its damage is reported."""
    if re.fullmatch(r"fort\.(1|11|22)(\..*)?", path.name, re.IGNORECASE):
        return True
    return number_counts(path)[:4] in ([6, 3, 3, 2], [6, 3, 6, 3])


def codes_of(ray: Ray) -> tuple[int, int, int]:
    """im, ib and ic."""
    component = {"Z": 1, "N": 2, "R": 2, "E": 3, "T": 3}[ray.component]
    return int(isinstance(ray.instrument, PoleZero)), _PHASES.index(ray.phase) + 1, component


def _read_instrument(reader: ListReader, kind: int, name: str) -> tuple[Instrument, float]:
    """With the metres of ground motion per unit of the record."""
    if kind == 0:
        magnification, *constants = reader.numbers(6, f"the WWSSN constants of {name}")
        for value in (magnification, *constants[:4]):
            reader.positive(value, "each of magnification, periods and dampings")
        if not (0 <= constants[4] <= 1 and all(1e-3 < value < 1e5 for value in constants[:4])):
            raise reader.error("these are not the periods, dampings and coupling of a seismograph")
        return Wwssn(*constants), _CENTIMETRE_M / magnification
    meaning = f"the counts of poles, zeros and derivatives of {name}"
    poles, zeros, derivative = reader.numbers(3, meaning)
    pole_count, zero_count = (
        reader.count(count, "a count of poles or zeros", 0, 60) for count in (poles, zeros)
    )
    power = reader.count(derivative, "the power of iω", -3, 3)
    gain, normalisation = reader.numbers(2, f"the gain and normalisation of {name}")
    if gain == 0 or normalisation == 0:
        raise reader.error(f"the gain or normalisation of {name} is 0")
    roots = [complex(*reader.numbers(2, f"a pole or zero of {name}")) for _ in range(pole_count + zero_count)]
    instrument = PoleZero(tuple(roots[:pole_count]), tuple(roots[pole_count:]), normalisation, power)
    return instrument, _MICROMETRE_M / gain


def _read_record(reader: ListReader) -> tuple[LegacyRecord, int]:
    """With its ic, which fort.22 uses differently."""
    name_words = re.split(r"[\s;,]+", reader.text("a station's name").strip(' \t"'))
    name = name_words[0].strip('"')[:_NAME_WIDTH]
    meaning = f"azimuth, back azimuth, distance, slowness, G and ix0 of {name}"
    azimuth, back_azimuth, distance, slowness, spreading, arrival = reader.numbers(6, meaning)
    arrival_sample = reader.count(arrival, "ix0", -(10**6), 10**6)
    if not (0 <= slowness < 0.5 and 0 < spreading < 1e4):
        raise reader.error(
            f"{name} has slowness {slowness:g} and G {spreading:g}", "Give s/km, and G above 0"
        )
    codes = reader.numbers(3, f"im, ib and ic of {name}")
    kind, phase = reader.count(codes[0], "im", 0, 1), _PHASES[reader.count(codes[1], "ib", 1, 4) - 1]
    ic = 3 if phase == "SH" else reader.count(codes[2], "ic", 1, 3)
    component: Component = (
        "T" if phase == "SH" else "R" if phase == "SV" and ic > 1 else _P_COMPONENTS[ic - 1]
    )
    instrument, unit_m = _read_instrument(reader, kind, name)
    maximum, count, dt_s = reader.numbers(3, f"the maximum, sample count and dt of {name}")
    if not (1e-4 <= dt_s <= 100 and abs(maximum * unit_m) < 1e6):
        raise reader.error(f"{name} has the maximum {maximum:g} and dt {dt_s:g} s, which no record has")
    sample_count = reader.count(count, "the sample count", most=limits.WINDOW_SAMPLES.most)
    samples = np.array(reader.numbers(sample_count, f"the samples of {name}"))
    if np.abs(samples).max() > 1e9:
        raise reader.error(f"the samples of {name} are far outside -1 to 1")
    geometry = (distance, azimuth % 360, back_azimuth % 360, slowness / 1e3, spreading / G_PER_SPREADING_M)
    ray = Ray(phase, component, *geometry, instrument)
    return LegacyRecord(name, ray, arrival_sample, dt_s, samples * maximum * unit_m), ic


def _turned_over(record: LegacyRecord) -> LegacyRecord:
    """The original's horizontal SV is positive towards the source, against R."""
    return replace(record, samples=-record.samples) if record.ray.component == "R" else record


def _transverse(north: LegacyRecord, east: LegacyRecord) -> LegacyRecord:
    """SH = N sin(baz) - E cos(baz). An unrotated file holds the slowness of P."""
    lead = min(north.arrival_sample, east.arrival_sample)
    n, e = (record.samples[record.arrival_sample - lead :] for record in (north, east))
    back_azimuth, count = np.radians(north.ray.back_azimuth_deg), min(n.size, e.size)
    ray = replace(
        north.ray, phase="SH", component="T", slowness_s_m=north.ray.slowness_s_m * S_PER_P_SLOWNESS
    )
    samples = n[:count] * np.sin(back_azimuth) - e[:count] * np.cos(back_azimuth)
    return replace(north, ray=ray, arrival_sample=lead, samples=samples)


def read_records(path: Path) -> LegacyRecords:
    """A station's S records on north (ib 2, ic 2) and east (ic 3) become one SH record, as in rotSH."""
    reader = ListReader(path)
    title = reader.title(names_after=1)
    read, lines = list[tuple[LegacyRecord, int]](), []
    while not (reader.at_end and read):
        read.append(_read_record(reader))
        lines.append(reader.line)
    east = {record.name: record for record, ic in read if record.ray.phase == "SV" and ic == 3}
    records, unpaired = [], set(east)
    for (record, ic), line in zip(read, lines, strict=True):
        if record.ray.phase != "SV" or ic == 1 or record.name not in east:
            records.append(_turned_over(record))
        elif ic == 2:
            if (record.dt_s, record.ray.instrument) != (
                east[record.name].dt_s,
                east[record.name].ray.instrument,
            ):
                raise line.error(
                    f"north and east of {record.name} differ in dt or instrument", "Make them alike"
                )
            records.append(_transverse(record, east[record.name]))
            unpaired.discard(record.name)
    if unpaired:
        name = min(unpaired)
        line = next(line for (record, _), line in zip(read, lines, strict=True) if record is east[name])
        raise line.error(f"{name} has an east S record and no north one", "Add it, or take the east one out")
    usable = tuple(record for record in records if record.arrival_sample <= record.samples.size)
    if not usable:
        raise InputError("every record ends before its arrival", "Check ix0", file=path, line=lines[0].number)
    return LegacyRecords(title, usable, tuple(record.name for record in records if record not in usable))


def origin_in(title: str) -> Origin | None:
    """The hypocentre, if the title is as the package's converter writes it. The date may be missing."""
    place, date = _HYPOCENTRE.search(title), _DATE.search(title)
    if place is None:
        return None
    latitude, longitude, depth_km, hour, minute, second = (float(part or 0) for part in place.groups())
    year, month, day = (int(part) for part in date.groups() if part) if date else (NO_YEAR, 1, 1)
    year += 0 if year > 99 else 1900 if year >= _FIRST_WWSSN_YEAR else 2000
    try:
        time = datetime(year, month, day, tzinfo=UTC) + timedelta(hours=hour, minutes=minute, seconds=second)
    except (ValueError, OverflowError):
        return None
    is_place = abs(latitude) <= 90 and abs(longitude) <= 360 and depth_km <= 800
    return Origin(latitude, signed_deg(longitude), depth_km * 1e3, time) if is_place else None


def title_for(name: str, origin: Origin) -> str:
    time = origin.time
    place = f"{origin.latitude_deg:7.2f} {origin.longitude_deg:7.2f} {origin.depth_m / 1e3:6.2f}"
    return f"{name} {time:%Y/%m/%d} {place} {time:%H %M} {time.second + time.microsecond / 1e6:5.2f}"


def _instrument_lines(instrument: Instrument) -> tuple[list[str], float]:
    if isinstance(instrument, Wwssn):
        return [" 1.0" + "".join(f" {value:g}" for value in vars(instrument).values())], _CENTIMETRE_M
    counts = f"{len(instrument.poles):3d}{len(instrument.zeros):3d}{instrument.derivative:3d}"
    roots = [f" {root.real:.7e} {root.imag:.7e}" for root in instrument.poles + instrument.zeros]
    return [counts, f"  1.0  {instrument.normalisation:.7e}", *roots], _MICROMETRE_M


def records_text(title: str, records: Sequence[LegacyRecord]) -> str:
    lines = [title]
    for record in map(_turned_over, records):
        ray, (instrument, unit_m) = record.ray, _instrument_lines(record.ray.instrument)
        maximum_m = float(np.abs(record.samples).max()) or unit_m
        lines += [
            record.name[:_NAME_WIDTH],
            f"{ray.azimuth_deg:8.2f}{ray.back_azimuth_deg:8.2f}{ray.distance_deg:8.2f}"
            f"{ray.slowness_s_m * 1e3:9.5f}{ray.spreading_per_m * G_PER_SPREADING_M:9.3f}"
            f" {record.arrival_sample:6d}",
            "".join(f"{code:3d}" for code in codes_of(ray)),
            *instrument,
            f"{maximum_m / unit_m:13.5e}{record.samples.size:7d} {record.dt_s:g}",
        ]
        cells = [f"{value:7.3f}" for value in record.samples / maximum_m]
        lines += ["".join(cells[first : first + 10]) for first in range(0, len(cells), 10)]
    return "\n".join(lines) + "\n"
