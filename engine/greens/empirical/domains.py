"""Which small event stands for which part of the fault."""

from collections.abc import Sequence

import numpy as np

from asperity.engine.arrays import Floats, Indices
from asperity.engine.source.fault import Fault


def nearest_events(elements_ned_m: Floats, events_ned_m: Floats, candidates: Sequence[int]) -> Indices:
    """Each element's nearest candidate. Of two at the same place, the one listed first wins."""
    distances_m = np.linalg.norm(elements_ned_m[:, None] - events_ned_m[list(candidates)], axis=2)
    return np.asarray(np.take(candidates, np.argmin(distances_m, axis=1)), dtype=np.int64)


def stretched(drawn: Sequence[Sequence[int]], row_count: int, column_count: int) -> Indices:
    """A map drawn with any number of rows and columns, laid over the fault's grid row by row."""

    def cells(drawn_count: int, count: int) -> list[int]:
        return [int((index + 0.5) * drawn_count / count) for index in range(count)]

    rows = (drawn[row] for row in cells(len(drawn), row_count))
    return np.array([row[column] for row in rows for column in cells(len(row), column_count)], dtype=np.int64)


def probe_elements(domains: Indices, column_count: int, event: int) -> Indices:
    """Up to four elements half-way towards the corners of a domain, and last the one at its centre."""
    members = np.flatnonzero(domains == event)
    places = np.column_stack(np.divmod(members, column_count)).astype(np.float64)
    reach = (np.ptp(places, axis=0) + 1) / 4
    targets = places.mean(axis=0) + reach * np.array([(0, 0), (-1, -1), (-1, 1), (1, -1), (1, 1)])
    nearest = members[np.argmin(np.linalg.norm(targets[:, None] - places, axis=2), axis=1)]
    centre, *others = dict.fromkeys(nearest.tolist())
    return np.array([*others, centre], dtype=np.int64)


def projected_m(fault: Fault, places_ned_m: Floats) -> Floats:
    """(place, 2): along strike and down dip from the hypocentre, of the nearest point of the fault."""
    axes = np.column_stack([fault.plane.along_strike, fault.plane.down_dip])
    first, last, top, bottom = fault.extent_m
    return np.asarray(
        np.clip((places_ned_m - fault.position_ned_m(0, 0)) @ axes, (first, top), (last, bottom))
    )
