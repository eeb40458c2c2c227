"""What became of each channel, and the change of settings with which an analyst overrules that."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from asperity.engine.signal.record import sensor_of, station_of
from asperity.workflow.records.codes import matches
from asperity.workflow.records.selection import BY_THE_USER
from asperity.workflow.records.settings import RecordSettings
from asperity.workflow.stage import Exclusion

_ROTATED_OUT = "rotated, and both horizontals are left out"


def reasons_by_id(
    ids: Collection[str], excluded: Sequence[Exclusion], given: RecordSettings
) -> dict[str, str]:
    """Why each channel is out, or "" if it is used. `given` may be newer than the run that excluded them."""
    found = {item.id: item.reason for item in reversed(excluded) if item.reason != BY_THE_USER}
    return {
        id: BY_THE_USER if matches(given.exclude, id) else found.get(id) or found.get(station_of(id), "")
        for id in ids
    }


def with_rotated(ids: Sequence[str], excluded: Sequence[Exclusion], given: RecordSettings) -> dict[str, str]:
    """`reasons_by_id`, joined by the rotated channels that a check or the user has named."""
    named = [*(item.id for item in excluded), *given.exclude, *given.include]
    sensors: dict[str, dict[str, None]] = {sensor_of(id): {} for id in ids}
    for id in (*ids, *sorted(code for code in named if code.endswith(tuple("ZNERT")))):
        sensors.get(sensor_of(id), {})[id] = None
    reasons = reasons_by_id([id for own in sensors.values() for id in own], excluded, given)
    raw = set(ids)
    for own in sensors.values():
        if sum(bool(reasons[id]) for id in own if id not in raw and id[-1] != "Z") == 2:
            reasons |= {id: _ROTATED_OUT for id in own if id[-1] != "Z" and not reasons[id]}
    return reasons


def _without(codes: Sequence[str], targets: Collection[str], ids: Collection[str]) -> list[str]:
    """Codes that name the same channels, but for the targets."""
    broken = [code for code in codes if any(matches([code], id) for id in targets)]
    left = [id for id in ids if id not in targets and matches(broken, id)]
    partial = {station_of(id) for id in ids if id not in left}
    named = (id if station_of(id) in partial else station_of(id) for id in left)
    return list(dict.fromkeys([*(code for code in codes if code not in broken), *named]))


def toggled(code: str, reasons: Mapping[str, str], given: RecordSettings) -> dict[str, Any]:
    """Drop a station (NET.STA) or channel if any of it is used; otherwise use it, whatever the checks say."""
    targets = [id for id in reasons if code in (id, station_of(id), station_of(id).lstrip("."))]
    if reasons.get(code) == _ROTATED_OUT:
        targets = [id for id in reasons if sensor_of(id) == sensor_of(code) and id[-1] != "Z"]
    exclude, include = given.exclude, given.include
    if any(not reasons[id] for id in targets):
        exclude, include = [*_without(exclude, targets, reasons), code], _without(include, targets, reasons)
    elif any(reasons[id] == BY_THE_USER for id in targets):
        exclude = _without(exclude, targets, reasons)
    else:
        include = [*_without(include, targets, reasons), *(targets if code in reasons else [code])]
    changes = {"records.exclude": (exclude, given.exclude), "records.include": (include, given.include)}
    return {key: new for key, (new, old) in changes.items() if new != old}
