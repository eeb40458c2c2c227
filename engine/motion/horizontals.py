"""Pairs a sensor's two horizontal components for the orientation-independent spectra."""

from collections.abc import Sequence

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.motion.accelerogram import Accelerogram, Header
from asperity.engine.motion.preparation import starts_s

_SKEW_DEG = 5.0


def horizontal_pair(headers: Sequence[Header]) -> list[int]:
    """The places of the two components at right angles, or none. Two of unknown azimuth count as such."""
    places = [place for place, header in enumerate(headers) if not header.is_vertical]
    if len(places) != 2:
        return []
    first, second = (headers[place].orientation for place in places)
    is_skew = first and second and abs((first.azimuth_deg - second.azimuth_deg) % 180 - 90) > _SKEW_DEG
    return [] if is_skew else places


def aligned(records: Sequence[Accelerogram]) -> Floats:
    """Processed records of one rate as rows on one time axis, at rest beyond their ends."""
    offsets_s = np.array(starts_s(records))
    if not all(record.header.start for record in records):  # Then they start together, but for their pads.
        offsets_s = -np.array([r.header.processing.pad_s if r.header.processing else 0.0 for r in records])
    firsts = np.rint((offsets_s - offsets_s.min()) / records[0].dt_s).astype(int)
    count = max(first + r.acceleration_m_s2.size for first, r in zip(firsts, records, strict=True))
    rows = np.zeros((len(records), count))
    for row, first, record in zip(rows, firsts, records, strict=True):
        row[first : first + record.acceleration_m_s2.size] = record.acceleration_m_s2
    return rows
