"""The first stages: picks matched with their stations, and the start model."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.earth.named_models import GLOBAL_MODEL, NAMED_MODELS
from asperity.engine.errors import InputError
from asperity.engine.tomography.arrivals import Arrivals
from asperity.engine.tomography.frame import Frame
from asperity.engine.tomography.profile import P, Profile, S
from asperity.engine.wording import counted, first_few
from asperity.formats.picks import readers, table
from asperity.formats.picks.bulletin import Pick, PickedEvent
from asperity.workflow.input_files import files_under
from asperity.workflow.stage import Context, stage
from asperity.workflow.tomography.settings import FEWEST_PICKS, TomographySettings

_PHASES = {
    wave + path: phase for wave, phase in (("P", P), ("S", S)) for path in ("", "G", "N", "B", "*", "1")
}
_FARTHEST_STATION_M = 1500e3
_NO_STATION = "station not in the list"
_NAMED = 6


@dataclass(frozen=True)
class LeftOut:
    """How many events and picks, by reason. The picks of an event that goes are counted under its reason."""

    events: dict[str, int] = field(default_factory=dict)
    picks: dict[str, int] = field(default_factory=dict)

    def __add__(self, other: "LeftOut") -> "LeftOut":
        events = Counter(self.events) + Counter(other.events)
        picks = Counter(self.picks) + Counter(other.picks)
        return LeftOut(dict(events), dict(picks))


@dataclass(frozen=True, eq=False)
class Catalogue:
    """Every event that was read, in the order of the files, and the stations that have picks."""

    frame: Frame
    arrivals: Arrivals
    stations: list[str]
    events: list[str]
    references: list[datetime | None]
    magnitudes: list[float | None]
    guesses_m: Floats
    """[event, (x, y, depth)], NaN where the input has no location."""
    picks_read: int
    left_out: LeftOut


class _Stations:
    """Finds the site of a pick: by its number for LOTOS, otherwise by code and date."""

    def __init__(self, files: Sequence[Path], codes: Counter[str | int]) -> None:
        self._files = files
        self.sites = [entry for file in files for entry in readers.read_stations(file) if entry.place]
        by_number = any(isinstance(code, int) for code in codes)

        def matches(spell: Callable[[str], str]) -> int:
            listed = {spell(site.station or "") for site in self.sites}
            return sum(count for code, count in codes.items() if listed & set(spell(str(code)).split(".")))

        # Some networks tell sites apart by a small letter; but one file may be in another case throughout.
        self._folded: Callable[[str], str] = str if matches(str) >= 0.9 * matches(str.upper) else str.upper
        self._by_code: dict[str, list[int]] = defaultdict(list)
        self._same_site: list[int] = []
        firsts: dict[object, int] = {}
        for index, site in enumerate(self.sites):
            code = self._folded(site.station or "")
            # Epochs at one place are one site; and a channel stands at its station, give or take a vault.
            self._same_site.append(
                firsts.setdefault((site.network, code, site.place, site.elevation_m), index)
            )
            if not (site.channel and code in self._by_code):
                self._by_code[code].append(index)
        names = [".".join(filter(None, (site.network, site.station))) for site in self.sites]
        # LOTOS's picks keep apart even the lines that repeat each other.
        distinct = {
            index if by_number else self._same_site[index] for own in self._by_code.values() for index in own
        }
        counts = Counter(names[index] for index in distinct)
        self.names = [f"{name}#{index + 1}" if counts[name] > 1 else name for index, name in enumerate(names)]

    def find(self, pick: Pick, event: PickedEvent) -> int | None:
        if isinstance(pick.station, int):
            if len(self._files) > 1:
                raise InputError(
                    "LOTOS numbers its stations, so it needs one list", "Give one", file=event.file
                )
            if not 1 <= pick.station <= len(self.sites):
                raise InputError(
                    f"station {pick.station} is not among the {len(self.sites)} of {self._files[0].name}",
                    "LOTOS counts the lines of that file from 1; check that it is the right one, and whole",
                    file=event.file,
                    line=pick.line,
                )
            return pick.station - 1
        code = self._folded(pick.station)
        if not (found := self._by_code.get(code)):
            network, station = [*code.split("."), ""][:2]
            same = self._by_code.get(station, ())
            found = [
                index for index in same if (self.sites[index].network or network).upper() == network.upper()
            ]
        current = (
            index for index in found if event.reference and self.sites[index].holds_at(event.reference)
        )
        return self._same_site[next(current, found[0])] if found else None

    def spellings(self, index: int) -> set[str]:
        name = self.names[index].upper()
        return {name, name.partition("#")[0], str(self.sites[index].station).upper()}


def _read_events(context: Context[TomographySettings]) -> list[PickedEvent]:
    inputs, events = context.settings.inputs, []
    for done, file in enumerate(files := files_under(inputs.picks)):
        context.progress(done / len(files))
        events += readers.read_picks(file)
    listed = {event.id: event for event in table.read_events(inputs.events)} if inputs.events else {}
    for index, event in enumerate(events):
        if known := listed.get(event.id):
            reference, guess = event.reference or known.reference, event.guess or known.guess
            events[index] = replace(event, reference=reference, guess=guess, magnitude=known.magnitude)
    return events


def _first_arrivals(
    events: list[PickedEvent], stations: _Stations, exclude: set[str]
) -> tuple[Floats, Counter[str], Counter[str]]:
    """Rows of (event, site, phase, time, weight); the picks left out by reason; those without a station."""
    rows, reasons, unknown = list[tuple[float, ...]](), Counter[str](), Counter[str]()
    for number, event in enumerate(events):
        firsts: dict[tuple[int, int], Pick] = {}
        for pick in event.picks:
            site, phase = stations.find(pick, event), _PHASES.get(pick.phase.upper())
            if phase is None:
                reasons["not a first P or S"] += 1
            elif site is None:
                reasons[_NO_STATION] += 1
                unknown[str(pick.station)] += 1
            elif exclude and exclude & stations.spellings(site):
                reasons["station excluded"] += 1
            elif pick.weight == 0:
                reasons["weight of zero"] += 1
            else:
                reasons["repeats an earlier pick"] += (site, phase) in firsts
                firsts[site, phase] = min(firsts.get((site, phase), pick), pick, key=lambda each: each.time_s)
        rows += ((number, *key, pick.time_s, pick.weight) for key, pick in firsts.items())
    return np.array(rows, np.float64).reshape(-1, 5), reasons, unknown


def _report_unknown(context: Context[TomographySettings], unknown: Counter[str]) -> None:
    if unknown:
        picks = counted(unknown.total(), "pick is", "picks are")
        names = first_few([name for name, _ in unknown.most_common()], _NAMED)
        context.warn(f"{picks} left out, at stations missing from the list: {names}")
    for name, count in unknown.items():
        context.exclude(name, f"{_NO_STATION}; picks left out: {count}")


@stage("Reading picks", settings=("inputs.picks", "inputs.stations", "inputs.events", "picks.exclude"))
def catalogue(context: Context[TomographySettings]) -> Catalogue:
    inputs, exclude = context.settings.inputs, context.settings.picks.exclude
    if not (inputs.picks and inputs.stations):
        raise InputError(
            "the study needs picks and stations", "Give them in inputs.picks and inputs.stations"
        )
    events = _read_events(context)
    codes = Counter(pick.station for event in events for pick in event.picks)
    stations = _Stations(files_under(inputs.stations), codes)
    rows, reasons, unknown = _first_arrivals(events, stations, {code.upper() for code in exclude})
    _report_unknown(context, unknown)
    if not rows.size:
        why = ", ".join(f"{count} {reason}" for reason, count in (+reasons).items()) or "there are none"
        raise InputError(f"no pick can be used ({why})", "Check that picks and stations belong together")
    places = np.array(
        [
            (s.place.latitude_deg, s.place.longitude_deg, -(s.elevation_m or 0))
            for s in stations.sites
            if s.place
        ]
    )
    frame = Frame.amid(*places[rows[:, 1].astype(int), :2].T)
    site_m = frame.project(*places.T)
    is_near = (np.hypot(*site_m[:, :2].T) <= _FARTHEST_STATION_M)[rows[:, 1].astype(int)]
    reasons["station over 1500 km away"] = int(np.count_nonzero(~is_near))
    counts = np.bincount(rows[is_near, 0].astype(int), minlength=len(events))
    too_few = f"fewer than {FEWEST_PICKS} picks"
    ids = [each.id or str(n + 1) for n, each in enumerate(events)]
    repeats = Counter(ids)
    ids = [f"{id}#{n + 1}" if repeats[id] > 1 else id for n, id in enumerate(ids)]
    reasons[too_few] = int(counts[counts < FEWEST_PICKS].sum())
    for number in (sparse := np.flatnonzero(counts < FEWEST_PICKS)):
        context.exclude(f"event {ids[number]}", too_few)
    rows = rows[is_near & (counts >= FEWEST_PICKS)[rows[:, 0].astype(int)]]
    if not rows.size:
        raise InputError(
            f"every event has {too_few} at known stations", "Check the picks and the station list"
        )

    event, site, phase = np.ascontiguousarray(rows[:, :3].T, np.int64)
    sites, station = np.unique(site, return_inverse=True)
    if (odd := sites[np.abs(places[sites, 2]) > 13e3]).size:
        cause = f"station {stations.names[odd[0]]} has an elevation of {-places[odd[0], 2]:g} m"
        raise InputError(cause, "Give elevations in metres", file=stations.sites[odd[0]].file)
    if flat := sum(stations.sites[index].elevation_m is None for index in sites):
        context.warn(f"{flat} stations have no elevation, and are put at sea level")
    if 0 < np.abs(places[sites, 2]).max() < 9 and (places[sites, 2] % 1).any():
        context.warn("Every station is within 9 m of sea level; elevations are read in metres, not km")
    guesses = np.array([each.guess or (np.nan,) * 3 for each in events])
    return Catalogue(
        frame,
        Arrivals(
            site_m[sites], len(events), event, station, phase, rows[:, 3], rows[:, 4] / rows[:, 4].max()
        ),
        [stations.names[index] for index in sites],
        ids,
        [each.reference for each in events],
        [each.magnitude for each in events],
        frame.project(*guesses.T),
        sum(len(each.picks) for each in events),
        LeftOut({too_few: sparse.size}, reasons) + LeftOut(),
    )


@stage("Reading the start model", settings=("inputs.model",))
def start_model(context: Context[TomographySettings]) -> Profile:
    if (path := context.settings.inputs.model) is None:
        context.warn(
            f"No start model is given, so {GLOBAL_MODEL} is used; a local one belongs in inputs.model"
        )
        model = NAMED_MODELS[GLOBAL_MODEL].model
        return Profile.of_layers(model.top_m, model.vp_m_s, model.vs_m_s)
    found = readers.read_profile(path)
    for note in found.notes:
        context.warn(f"{path.name}: {note}")
    return found.profile
