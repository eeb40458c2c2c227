"""PEER's AT2 files, from NGA-West2 and from the earlier databases. All of them are processed."""

import re

from asperity.engine.motion.accelerogram import Accelerogram, Earthquake, Header, Processing, Site
from asperity.formats.accelerograms import fields
from asperity.formats.accelerograms.passage import NUMBER, Passage

_COUNT_AND_STEP = rf"^ (?:NPTS = \S+?[,;\s] DT =|\d+\s+{NUMBER} NPTS,? DT)"


def recognises(head: Passage) -> bool:
    return bool(head.find(_COUNT_AND_STEP) or head.find(r"\A\s*PEER (NGA|STRONG)"))


def _names(line: str) -> tuple[Earthquake, str, str]:
    """The event, station and component in a line such as "Kobe, Japan, 1/16/1995, Takatori, 90"."""
    line = re.sub(r"\s*\([^()]*\)\s*$", "", line)  # Older files end with the station's owner.
    date = re.search(r"\d\d?/\d\d?/\d{2,4}[^,]*", line)
    before, after = (line[: date.start()], line[date.end() :]) if date else line.partition(",")[::2]
    station, _, component = after.rpartition(",")
    earthquake = Earthquake(before.strip(" ,"), time=fields.american_time(date[0]) if date else None)
    return earthquake, station.strip(" ,"), component.strip()


def read(file: Passage, unit: float | None) -> list[Accelerogram]:
    head, body = file.split_after(file.needed(_COUNT_AND_STEP, "the line with NPTS and DT"))
    if contents := head.words(r"^ (VELOCITY|DISPLACEMENT) TIME"):
        raise fields.NotAccelerationError(file.path, contents)
    is_named = head.find("NPTS =")
    count = head.needed_number(r"NPTS = ([^,;\s]+)" if is_named else r"^ (\d+)\s.*NPTS", "NPTS")
    dt_s = head.needed_number(f"DT = ({NUMBER})" if is_named else rf"^ \d+\s+({NUMBER}) NPTS", "DT")
    earthquake, station, component = _names(head.words(r"^(.*\S.*)\s+^.*\b(?:TIME (?:SERIES|HISTORY)|UNITS)"))
    sequence = re.match(r"(?i)RSN\d+", file.path.name)
    code = sequence[0] if sequence else re.sub(r"\W", "", station or file.path.stem)[:24]
    orientation = fields.orientation_named(component)
    low_hz, high_hz = (fields.positive(head.number(f"{end} = ({NUMBER})")) for end in ("HP", "LP"))
    header = Header(
        Site(code=code.upper(), name=station),
        fields.channel_for(orientation, component),
        orientation=orientation,
        earthquake=earthquake,
        processing=Processing(low_hz, high_hz, description="PEER"),
    )
    unit = fields.stated_unit(file, head.words(r"UNITS OF ([^\s,]+)"), unit)
    return [Accelerogram(header, body.counted(count) * unit, dt_s)]
