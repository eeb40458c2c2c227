"""What became of each channel, and the change of settings with which an analyst overrules that."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from asperity.engine.signal.record import station_of
from asperity.workflow.records.codes import matches
from asperity.workflow.records.selection import BY_THE_USER
from asperity.workflow.records.settings import RecordSettings
from asperity.workflow.stage import Exclusion


def reasons_by_id(
    ids: Collection[str], excluded: Sequence[Exclusion], given: RecordSettings
) -> dict[str, str]:
    """Why each channel is out, or "" if it is used. `given` may be newer than the run that excluded them."""
    found = {item.id: item.reason for item in reversed(excluded) if item.reason != BY_THE_USER}
    return {
        id: BY_THE_USER if matches(given.exclude, id) else found.get(id) or found.get(station_of(id), "")
        for id in ids
    }


def _without(codes: Sequence[str], targets: Collection[str], ids: Collection[str]) -> list[str]:
    """Codes that name the same channels, but for the targets."""
    broken = [code for code in codes if any(matches([code], id) for id in targets)]
    left = [id for id in ids if id not in targets and matches(broken, id)]
    partial = {station_of(id) for id in ids if id not in left}
    named = (id if station_of(id) in partial else station_of(id) for id in left)
    return list(dict.fromkeys([*(code for code in codes if code not in broken), *named]))


def toggled(code: str, reasons: Mapping[str, str], given: RecordSettings) -> dict[str, Any]:
    """Drop a station (NET.STA) or channel if any of it is used; otherwise use it, whatever the checks say."""
    targets = [id for id in reasons if code in (id, station_of(id))]
    exclude, include = given.exclude, given.include
    if any(not reasons[id] for id in targets):
        exclude, include = [*_without(exclude, targets, reasons), code], _without(include, targets, reasons)
    elif any(reasons[id] == BY_THE_USER for id in targets):
        exclude = _without(exclude, targets, reasons)
    else:
        include = [*_without(include, targets, reasons), code]
    changes = {"records.exclude": (exclude, given.exclude), "records.include": (include, given.include)}
    return {key: new for key, (new, old) in changes.items() if new != old}
