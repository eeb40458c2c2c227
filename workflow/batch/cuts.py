"""Takes from an archive the records that one event needs."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import lru_cache
from pathlib import Path

from asperity.engine.earth.geodesy import Origin, Place, path_between
from asperity.engine.errors import InputError
from asperity.engine.signal.record import Record, station_of
from asperity.formats.atomic import write_text, writing
from asperity.formats.dates import format_time
from asperity.formats.stations.metadata import Metadata
from asperity.formats.waveforms.archive import Holding, day_holding, write_cut
from asperity.formats.waveforms.readers import read_pieces
from asperity.workflow.batch.holdings import Stamp, stamp_of
from asperity.workflow.batch.names import unique_names
from asperity.workflow.batch.recipe import Recipe
from asperity.workflow.input_files import files_under
from asperity.workflow.records.codes import matches
from asperity.workflow.records.records import local_reach, regional_reach, teleseismic_reach
from asperity.workflow.records.stations import Network, Station, load_metadata
from asperity.workflow.store import digest_of

REACHES = {
    "regional": regional_reach,
    "teleseismic": teleseismic_reach,
    "egf": local_reach,
    "motion": local_reach,
}
_WIDEST_S = (600.0, 14_400.0)  # No reach is longer, even at the antipode.
_SLOW_M_S, _SHAKING_S = 2500.0, 60.0
_ABUTTING = timedelta(seconds=2)
# SEED's instrument letters: seismometers, accelerometers, gravimeters and geophones; not clocks or voltages.
_NOT_SEISMIC = re.compile(r"[A-Z][^HLNGPX].|LOG")

Times = tuple[datetime, datetime]


@dataclass(frozen=True)
class Taken:
    records: list[Path]
    warnings: list[str]


def _around(time: datetime, before_s: float, after_s: float, recipe: Recipe) -> Times:
    before_s = before_s if recipe.before_s is None else recipe.before_s
    return time - timedelta(seconds=before_s), time + timedelta(seconds=recipe.after_s or after_s)


def widest_times(time: datetime, recipe: Recipe) -> Times:
    return _around(time, *_WIDEST_S, recipe)


@lru_cache(maxsize=1)
def _metadata(paths: tuple[Path, ...], stamps: tuple[Stamp, ...]) -> Metadata:
    return load_metadata(paths)


def _is_selected(holding: Holding, recipe: Recipe) -> bool:
    if recipe.select:
        return matches(recipe.select, holding.id)
    return not (holding.is_miniseed and _NOT_SEISMIC.fullmatch(holding.id.rpartition(".")[2]))


def _network(origin: Origin, holdings: Sequence[Holding], metadata: Metadata, radius_m: float) -> Network:
    """Stations of unknown place are taken only where no place is known, as a motion study allows."""
    places: dict[str, Place | None] = {}
    for holding in holdings:
        if places.get(code := station_of(holding.id)) is None:
            listed = (entry.place for entry in metadata.of_station(code, origin.time) if entry.place)
            places[code] = next(listed, holding.place)
    known = {code: place for code, place in places.items() if place} or dict.fromkeys(places, origin)
    stations = (
        Station(code, place, None, path.distance_m, path.azimuth_deg, path.back_azimuth_deg, ())
        for code, place in known.items()
        if (path := path_between(origin, place)).distance_m <= radius_m
    )
    return Network({station.code: station for station in stations})


def _needed(own: list[Holding], times: Times, arrivals: Times) -> list[Holding]:
    """One channel's files. One that cannot be cut, and begins after a break, is of another earthquake."""
    core = [holding for holding in own if holding.overlaps(*arrivals)]
    if not core:
        return []
    start, end = min(one.start for one in core) - _ABUTTING, max(one.end for one in core) + _ABUTTING
    return [one for one in own if one.overlaps(*times) and (one.is_miniseed or one.overlaps(start, end))]


def _choose(
    kind: str, origin: Origin, holdings: Sequence[Holding], network: Network, recipe: Recipe
) -> Iterator[tuple[Holding, Times]]:
    by_id = defaultdict(list)
    for holding in holdings:
        by_id[holding.id].append(holding)
    for id, own in sorted(by_id.items()):
        if station := network.stations.get(station_of(id)):
            extent = REACHES[kind](station, network)
            times = _around(origin.time, extent.before_s + 1, extent.after_s + 1, recipe)
            passed = origin.time + timedelta(seconds=station.distance_m / _SLOW_M_S + _SHAKING_S)
            yield from ((holding, times) for holding in _needed(own, times, (origin.time, passed)))


def _cut(wanted: Sequence[tuple[Holding, Times]], folder: Path) -> tuple[list[str], list[str]]:
    """The names of the cuts, and what was wrong with the archive's files."""
    by_file: dict[Path, dict[str, Times]] = defaultdict(dict)
    for holding, times in wanted:
        by_file[holding.file][holding.id] = times
    pieces: dict[str, list[Record]] = defaultdict(list)
    warnings: list[str] = []
    for file, channels in by_file.items():
        starts, ends = zip(*channels.values(), strict=True)
        try:
            found = read_pieces(file, between=(min(starts), max(ends)))
        except InputError as error:
            warnings.append(f"{file} is left out: it {error.cause}")
            continue
        for piece in found:
            if piece.id not in channels and day_holding(file):
                warnings.append(f"{file} holds {piece.id}, against its name; that is left out")
            elif piece.id in channels and (part := piece.between(*channels[piece.id])):
                pieces[piece.id].append(part)
                warnings += piece.notes
    names = [f"{name}.mseed" for name in unique_names([(id, "channel") for id in pieces])]
    for name, own in zip(names, pieces.values(), strict=True):
        write_cut(folder / name, own)
    return names, list(dict.fromkeys(warnings))


def _current_cuts(
    wanted: Sequence[tuple[Holding, Times]], recipe: Recipe, folder: Path
) -> tuple[list[str], list[str]]:
    """Cut again if the archive's files have changed, but not if some have gone, as from a ring buffer."""
    note, files = folder / ".cut.json", sorted({str(holding.file) for holding, _ in wanted})
    terms = digest_of(recipe.model_dump(exclude={"studies", "catalogue"}))
    key = digest_of([(stamp_of(holding.file), holding.id, times) for holding, times in wanted])
    with suppress(OSError, ValueError, TypeError, KeyError):
        earlier = json.loads(note.read_bytes())
        some_are_gone = earlier["terms"] == terms and not all(
            Path(file).exists() for file in earlier["files"]
        )
        is_whole = all((folder / name).is_file() for name in earlier["names"])
        if is_whole and (earlier["key"] == key or some_are_gone):
            return earlier["names"], earlier["warnings"]
    names, warnings = _cut(wanted, folder)
    if names:
        with writing(folder):
            for stale in {path.name for path in folder.glob("*.mseed")} - set(names):
                (folder / stale).unlink()
        made = {"terms": terms, "key": key, "files": files, "names": names, "warnings": warnings}
        write_text(note, json.dumps(made))
    return names, warnings


def take_records(
    kind: str,
    origin: Origin,
    holdings: Sequence[Holding],
    stations: Sequence[Path],
    recipe: Recipe,
    folder: Path,
) -> Taken:
    """miniSEED is cut into `folder`. Other files are used where they lie."""
    metadata = _metadata(tuple(stations), tuple(map(stamp_of, files_under(stations))))
    selected = [holding for holding in holdings if _is_selected(holding, recipe)]
    network = _network(origin, selected, metadata, 1e3 * (recipe.radius_km or float("inf")))
    chosen = list(_choose(kind, origin, selected, network, recipe))
    wanted = [(holding, times) for holding, times in chosen if holding.is_miniseed]
    names, warnings = _current_cuts(wanted, recipe, folder)
    in_place = sorted({holding.file for holding, _ in chosen if not holding.is_miniseed})
    if not (names or in_place):
        limited = " of the stations asked for" if recipe.select or recipe.radius_km else ""
        raise InputError(
            warnings[0] if warnings else f"the archive has no records{limited} at {format_time(origin.time)}",
            "Check the archive, and that the catalogue's times are in UTC",
        )
    return Taken([folder] * bool(names) + in_place, warnings)
