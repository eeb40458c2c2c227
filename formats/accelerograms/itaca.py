"""ITACA and ESM ASCII, with 43, 55 or 64 header lines. Values are found by their keys, not by their lines."""

import re
from datetime import datetime

from asperity.engine.earth.geodesy import Place
from asperity.engine.motion.accelerogram import Accelerogram, Earthquake, Header, Instrument, Processing, Site
from asperity.engine.signal.record import Orientation
from asperity.engine.signal.units import G_M_S2
from asperity.formats.accelerograms import fields
from asperity.formats.accelerograms.passage import NUMBER, Passage
from asperity.formats.text import to_number

_KEY_LINE = re.compile(r"^[ \t]*([A-Za-z][\w/^ ]*?)[ \t]*:(.*)", re.MULTILINE)
_LONGEST_HEADER = 20_000


def recognises(head: Passage) -> bool:
    return bool(head.find("^ (EVENT_DATE_YYYYMMDD|SAMPLING_INTERVAL_S|STATION_LATITUDE_DEGREE) :"))


class _Keys:
    def __init__(self, file: Passage) -> None:
        matches = list(_KEY_LINE.finditer(file.text[:_LONGEST_HEADER]))
        if not matches:
            raise file.error("its header is missing")
        self.head, self.body = file.split_after(matches[-1])
        self._values = {match[1].upper(): " ".join(match[2].split()) for match in matches}

    def text(self, *keys: str) -> str:
        found = (self._values.get(key, "") for key in keys)
        return next((value for value in found if value.upper() not in ("", "NONE")), "")

    def number(self, *keys: str) -> float | None:
        return to_number(self.text(*keys))

    def place_of(self, prefix: str) -> Place | None:
        return fields.place_of(
            *(self.number(f"{prefix}_{name}_DEGREE") for name in ("LATITUDE", "LONGITUDE"))
        )


def _time(text: str) -> datetime | None:
    match = re.fullmatch(r"(\d{4})(\d\d)(\d\d)_(\d\d)(\d\d)(\d\d(?:\.\d*)?)", re.sub("[-:/]", "", text))
    return fields.moment_of(*map(float, match.groups())) if match else None


def _earthquake(keys: _Keys) -> Earthquake:
    magnitude, magnitude_type = fields.first_magnitude(
        Mw=keys.number("MAGNITUDE_W"), ML=keys.number("MAGNITUDE_L"), Ms=keys.number("MAGNITUDE_S")
    )
    if stated := keys.head.find(rf"^USER.*\bmagnitude=({NUMBER})/(\w*)"):
        magnitude, magnitude_type = to_number(stated[1]), stated[2]
    return Earthquake(
        name=keys.text("EVENT_NAME").removeprefix("NONAME"),
        id=keys.text("EVENT_ID"),
        time=_time(f"{keys.text('EVENT_DATE_YYYYMMDD')}_{keys.text('EVENT_TIME_HHMMSS').zfill(6)}"),
        place=keys.place_of("EVENT"),
        depth_m=fields.scaled(keys.number("EVENT_DEPTH_KM"), 1e3),
        magnitude=magnitude,
        magnitude_type=magnitude_type,
    )


def _processing(keys: _Keys) -> Processing | None:
    low_hz, high_hz = (fields.positive(keys.number(f"{end}_CUT_FREQUENCY_HZ")) for end in ("LOW", "HIGH"))
    contents, account = keys.text("DATA_TYPE").upper(), keys.text("PROCESSING")
    says_so = contents.startswith(("PROCESSED", "CORRECTED")) or re.match("(?i)manual|auto|agency", account)
    if contents.startswith("UN") or not (low_hz or high_hz or says_so):
        return None
    order = keys.number("FILTER_ORDER")
    initial_cm_s = keys.head.number(rf"^USER.*\binitial_velocity_cm_s=({NUMBER})") or 0.0
    return Processing(
        low_hz,
        high_hz,
        keys.text("FILTER_TYPE").upper(),
        int(order) if order else None,
        account,
        initial_cm_s / 100,
        min(abs(keys.head.number(rf"^USER.*\bpad_s=({NUMBER})") or 0.0), 1e5),
    )


def read(file: Passage, unit: float | None) -> list[Accelerogram]:
    keys = _Keys(file)
    if re.search("(?i)SPECTR|VELOC|DISPL", contents := keys.text("DATA_TYPE")):
        raise fields.NotAccelerationError(file.path, contents)
    dt_s = keys.head.needed_number("^ SAMPLING_INTERVAL_S :(.*)", "SAMPLING_INTERVAL_S")
    samples = keys.body.counted(keys.head.needed_number("^ NDATA :(.*)", "NDATA"))
    unit = fields.stated_unit(file, keys.text("UNITS"), unit)
    stream, component = keys.text("STREAM").upper(), keys.text("COMPONENT")
    orientation = fields.orientation_named(component or re.sub(r"\d$", "", stream) or "?")
    if stated := keys.head.find(r"^USER.*\bazimuth_deg=(\d+\.?\d*) dip_deg=(-?\d+\.?\d*)"):
        orientation = Orientation(float(stated[1]), float(stated[2]))
    peak = fields.scaled(keys.number("PGA_CM/S^2"), 0.01) or keys.number("PGA_M/S^2")
    header = Header(
        Site(
            keys.text("NETWORK").upper() or ("IT" if keys.text("DATA_VERSION") else ""),
            keys.text("STATION_CODE").upper(),
            keys.text("STATION_NAME"),
            keys.place_of("STATION"),
            keys.number("STATION_ELEVATION_M"),
            keys.number("SENSOR_DEPTH_M"),
            fields.positive(keys.number("VS30_M/S")),
            keys.text("SITE_CLASSIFICATION_EC8"),
        ),
        stream or fields.channel_for(orientation, component),
        keys.text("LOCATION"),
        orientation,
        _time(keys.text("DATE_TIME_FIRST_SAMPLE_YYYYMMDD_HHMMSS")),
        _earthquake(keys),
        Instrument(
            keys.text("INSTRUMENT"),
            keys.text("INSTRUMENT_ANALOG/DIGITAL").upper().startswith("A"),
            fields.positive(keys.number("INSTRUMENTAL_FREQUENCY_HZ")),
            fields.positive(keys.number("INSTRUMENTAL_DAMPING")),
            fields.scaled(fields.positive(keys.number("FULL_SCALE_G")), G_M_S2),
        ),
        _processing(keys),
        is_late_triggered={"LT": True, "NT": False}.get(keys.text("LATE/NORMAL_TRIGGERED").upper()),
        stated_distance_m=fields.scaled(keys.number("EPICENTRAL_DISTANCE_KM"), 1e3),
        stated_peak_m_s2=peak and abs(peak),
    )
    return [Accelerogram(header, samples * unit, dt_s)]
