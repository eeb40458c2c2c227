"""hypoDD's phase file (.pha) and station list."""

from pathlib import Path

from asperity.formats.picks.bulletin import Pick, PickedEvent, data_lines, guess_on, moment_on, seconds_on
from asperity.formats.stations.metadata import Entry, place_on
from asperity.formats.text import Line, read_lines, to_number


def _event_line(line: Line) -> Line | None:
    """The line without its #, if it starts an event and is no mere comment."""
    text = line.text.lstrip(' \t"')
    rest = Line(line.path, line.number, text[1:].lstrip('"'))
    return rest if text.startswith("#") and len(rest.leading_numbers) >= 3 else None


def is_phases(head: list[Line]) -> bool:
    return any((event := _event_line(line)) and len(event.leading_numbers) >= 9 for line in head[:10])


def read_phases(path: Path) -> list[PickedEvent]:
    events: list[PickedEvent] = []
    for line in read_lines(path):
        if header := _event_line(line):
            numbers, fields = header.numbers(9, "date, time, latitude, longitude, depth"), header.fields
            magnitude = to_number(fields[9]) if len(fields) > 9 else None
            moment, guess = moment_on(line, numbers[:6]), guess_on(line, *numbers[6:])
            events.append(PickedEvent(path, fields[13] if len(fields) > 13 else "", moment, guess, magnitude))
        elif not line.text.lstrip().startswith("#"):
            fields = line.fields
            is_pick = len(fields) >= 4 and to_number(fields[1]) is not None
            if not events and not is_pick:  # A title.
                continue
            if not events:
                raise line.error("a pick comes before any event", "Start with the event's line, after a #")
            if len(fields) < 4:
                raise line.error(f"expected a station, a time, a weight and a phase: {line.text[:60]!r}")
            time_s = seconds_on(line, line.to_number(fields[1], "the travel time"))
            # A negative weight tells hypoDD always to keep the pick; its size is still the weight.
            weight = abs(line.to_number(fields[2], "the weight"))
            events[-1].picks.append(Pick(fields[0], fields[3], time_s, weight, line.number))
    return events


def is_stations(head: list[Line]) -> bool:
    def fits(fields: list[str]) -> bool:
        latitude, longitude = (to_number(word) for word in [*fields, "", "", ""][1:3])
        return len(fields) <= 5 and latitude is not None and longitude is not None and abs(latitude) <= 90

    return fits(head[0].fields) and 2 * sum(fits(line.fields) for line in head) > len(head)


def read_stations(path: Path) -> list[Entry]:
    entries = []
    for line in data_lines(path):
        if len(fields := line.fields) < 3:
            raise line.error(f"expected a name, a latitude and a longitude: {line.text[:60]!r}")
        place = place_on(line, line.to_number(fields[1], "latitude"), line.to_number(fields[2], "longitude"))
        elevation_m = to_number(fields[3]) if len(fields) > 3 else None
        entries.append(Entry(path, fields[0], place=place, elevation_m=elevation_m, is_listed=True))
    return entries
