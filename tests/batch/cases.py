"""A synthetic network's archive: the regional example's records, repeated with known changes of size."""

import csv
from datetime import UTC, datetime, timedelta

import numpy as np
import obspy

from asperity.examples.regional import ORIGIN
from asperity.workflow.creation import create_study

# The first event's records run over midnight, into a new year.
FIRST = datetime(2023, 12, 31, 23, 59, 30, tzinfo=UTC)
SETTINGS = {"band.low_hz": 0.037, "band.high_hz": 0.062, "sources.depths_km": [4, 6, 9], "trust.draws": 20}


def time_of(index):
    return FIRST + index * timedelta(hours=25)


def factor_of(index):
    """Its records are the example's times this, and so its moment must be."""
    return 1 + index % 4


def write_archive(data, root, count):
    for trace in (obspy.read(str(file))[0] for file in sorted((data / "waveforms").iterdir())):
        for index in range(count):
            own = trace.copy()
            own.data = (own.data * factor_of(index)).astype(np.int32)
            own.stats.starttime += (time_of(index) - ORIGIN.time).total_seconds()
            midnight = obspy.UTCDateTime(own.stats.endtime.date)
            for part in (own.slice(None, midnight - 0.01, False), own.slice(midnight, None, False)):
                if len(part):
                    stats, day = part.stats, part.stats.starttime
                    folder = root / str(day.year) / stats.network / stats.station / f"{stats.channel}.D"
                    folder.mkdir(parents=True, exist_ok=True)
                    with (folder / f"{part.id}.D.{day.year}.{day.julday:03}").open("ab") as stream:
                        part.write(stream, format="MSEED")
    return root


def write_catalogue(path, indices):
    rows = (
        f"ev{i},{time_of(i):%Y-%m-%dT%H:%M:%S}Z,{ORIGIN.latitude_deg},{ORIGIN.longitude_deg},6,5.6"
        for i in indices
    )
    path.write_text("\n".join(["id,time,latitude,longitude,depth,mag", *rows]) + "\n")
    return path


def write_template(data, folder):
    """With no origin and no records."""
    return create_study("regional", folder, [data / "stations.xml", data / "crustal.dat"], SETTINGS)[0].folder


def table_of(folder):
    """The CSV table by name, without the one column that depends on where the batch lies."""
    with (folder / "results" / "table.csv").open(encoding="utf-8", newline="") as stream:
        return {row["name"]: row | {"folder": ""} for row in csv.DictReader(stream)}
