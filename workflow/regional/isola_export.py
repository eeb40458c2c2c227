"""Writes a study as an ISOLA run folder, with its inputs and its results."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.errors import InputError
from asperity.engine.inversion.delays import DelayedGreens
from asperity.engine.inversion.point.normal_equations import elementary_synthetics, weighted_twice
from asperity.engine.signal.band import Band
from asperity.engine.signal.record import UP
from asperity.engine.signal.resampling import Grid, resample
from asperity.engine.signal.trace import Trace
from asperity.formats.atomic import write_text
from asperity.formats.isola import controls, outputs
from asperity.formats.isola.records import four_column_text
from asperity.formats.models.isola import crustal_text
from asperity.formats.text import printable
from asperity.workflow.crust.stage import crust
from asperity.workflow.input_files import spare_inputs
from asperity.workflow.records.event import event
from asperity.workflow.records.stations import Station, stations
from asperity.workflow.regional.advice import records
from asperity.workflow.regional.greens import greens
from asperity.workflow.regional.inversion import inversion
from asperity.workflow.regional.plan import Plan, plan
from asperity.workflow.regional.polarities import first_motions
from asperity.workflow.regional.settings import RegionalSettings
from asperity.workflow.regional.waveforms import chosen_traces, waveforms
from asperity.workflow.settings import plain
from asperity.workflow.snapshot import Snapshot

Files = Iterator[tuple[str, str]]
"""Names within the run folder, each with its text."""

_ROWS = 8192
_OFFERED_STEPS_S = (0.002, 0.005, 0.01, 0.02, 0.03, 0.04, 0.05, 0.1, 0.2)  # By ISOLA's interface.
_LIMITS = {"stations": 21, "trial sources": 99, "time shifts": 100}


@dataclass(frozen=True, eq=False)
class _Site:
    code: str
    """As ISOLA will know it."""
    station: Station
    traces: list[Trace]
    rows: list[int]
    """Of those traces in the fit."""

    @property
    def directions(self) -> Floats:
        """(north east up, channel)."""
        return np.array([(trace.orientation or UP).north_east_up for trace in self.traces]).T

    def weights(self, weights: Floats) -> tuple[float, ...]:
        """Each direction gets the least weight of the channels that make it up; none if one lacks."""
        shares = self.directions**2
        return tuple(float(weights[self.rows][s > 1e-3].min()) if s.sum() > 0.99 else 0.0 for s in shares)


def _sites(snapshot: Snapshot[RegionalSettings]) -> list[_Site]:
    planned, network, given = snapshot.result(plan), snapshot.result(stations), snapshot.settings
    ids = [channel.id for channel in snapshot.result(waveforms).windows.channels]
    selection = chosen_traces(snapshot.result(records), network, planned, given)
    sites: dict[str, _Site] = {}
    for traces in selection.used.values():
        stem = re.sub(r"[^A-Z0-9]", "", traces[0].station.partition(".")[2].upper())[:5] or "STA"
        code = next(
            c for c in (stem, *(f"{stem[:2]}{n:03}" for n in range(len(sites) + 1))) if c not in sites
        )
        sites[code] = _Site(
            code, network.stations[traces[0].station], list(traces), [ids.index(t.id) for t in traces]
        )
    return list(sites.values())


def _grid(planned: Plan) -> Grid:
    """A step that divides ours, so that every trial time is a whole number of samples."""
    most_parts = int(_ROWS * planned.dt_s / max(span.end_s for span in planned.waves.values()))
    if most_parts < 1:
        raise InputError(f"the window has more than ISOLA's {_ROWS} samples", "Shorten window.length_s")
    offered = (planned.dt_s / step_s for step_s in _OFFERED_STEPS_S)
    parts = next(
        (round(n) for n in offered if 1 <= round(n) <= most_parts and np.isclose(n, round(n))), most_parts
    )
    return Grid(0.0, planned.dt_s / parts, _ROWS)


def _record_files(snapshot: Snapshot[RegionalSettings], site: _Site, grid: Grid) -> Files:
    band, fit = snapshot.result(plan).band, snapshot.result(inversion).solution.fit
    windows, order = fit.windows, snapshot.settings.records.isola_columns

    # ISOLA wants unfiltered velocity. Only the drift is taken out, well below the band and with no delay.
    wide = Band(
        band.low_hz / 4, 1 / grid.dt_s, "cosine", stop_low_hz=band.low_hz / 8, stop_high_hz=2 / grid.dt_s
    )
    # It also fits the whole of every record, so each one fades out where its window ends.
    past_end_s = grid.times_s - (windows.start_s + windows.lengths * windows.dt_s)[site.rows].max()
    kept = (1 + np.cos(np.pi * np.clip(past_end_s * band.high_hz, 0, 1))) / 2

    def fitted(traces: Floats, row: int) -> Floats:
        finer = resample(traces[row], windows.start_s[row], windows.dt_s, grid, np.ones_like, band.ringing_s)
        return np.where(grid.times_s < windows.start_s[row] + windows.lengths[row] * windows.dt_s, finer, 0.0)

    raw = kept * np.array([trace.filtered(wide.spectrum, grid, wide.ringing_s) for trace in site.traces])
    fil, syn = (
        np.array([fitted(traces, row) for row in site.rows]) for traces in (windows.samples, fit.synthetics)
    )
    for kind, channels in ("raw", raw), ("fil", fil), ("syn", syn), ("res", fil - syn):
        yield f"invert/{site.code}{kind}.dat", four_column_text(grid.dt_s, site.directions @ channels, order)


def _geometry_files(snapshot: Snapshot[RegionalSettings], sites: list[_Site], grid: Grid) -> Files:
    origin, planned, models = snapshot.result(event).origin, snapshot.result(plan), snapshot.result(crust)
    points, motions = snapshot.result(inversion).solution.points, snapshot.result(first_motions)
    signs, listed, offsets = dict(zip(motions.stations, motions.signs, strict=True)), [], []
    for site in sites:
        station, place = site.station, site.station.place
        polarity, km = "?UD"[int(signs[station.code])], station.distance_m / 1e3
        north = km * np.cos(np.radians(station.azimuth_deg))
        east = km * np.sin(np.radians(station.azimuth_deg))
        listed.append(f"{site.code:6}{place.latitude_deg:12.6f}{place.longitude_deg:13.6f} {polarity}\n")
        numbers = "".join(f"{value:11.4f}" for value in (north, east, 0, station.azimuth_deg, km))
        offsets.append(f"{numbers} {site.code} {polarity}\n")
    length_s = grid.count * grid.dt_s
    yield "event.isl", controls.event_text(origin, planned.magnitude)
    yield "network.stn", "".join(listed)
    yield "duration.isl", f"{length_s:.8g}\n"
    labels = "Station co-ordinates\nx (km north), y (km east), z, azimuth, distance (km), code, polarity\n"
    yield "green/station.dat", labels + "".join(offsets)
    yield "green/crustal.dat", crustal_text(models.default, printable(models.labels[0]))
    for number, place_m in enumerate(points.ned_m, start=1):
        yield (
            f"green/src{number:02}.dat",
            controls.source_text((place_m / 1e3).tolist(), origin, planned.magnitude),
        )
    steps_km = np.diff(points.depth_m) / 1e3
    if steps_km.size and not points.ned_m[:, :2].any() and np.allclose(steps_km, steps_km[0]):
        yield "tsources.isl", f"depth\n{len(points)}\n{steps_km[0]:.6g}\n{points.depth_m[0] / 1e3:.6g}\n"
    namelist = {
        "nc": models.default.top_m.size,
        "nfreq": int(planned.highest_hz * length_s) + 1,
        "tl": round(length_s, 6),
        "aw": 1.0,
        "nr": len(sites),
        "ns": 1,
        "xl": float(round(max(2000e3, 20 * max(site.station.distance_m for site in sites)))),
        "ikmax": 100000,
        "uconv": 1e-4,
        "fref": 1.0,
    }
    yield (
        "green/grdat.hed",
        "&input\n" + "".join(f"{key}={value}\n" for key, value in namelist.items()) + "/\n",
    )


def _control_files(snapshot: Snapshot[RegionalSettings], sites: list[_Site], grid: Grid) -> Files:
    planned, found = snapshot.result(plan), snapshot.result(inversion)
    band, solution, step = planned.band, found.solution, round(planned.dt_s / grid.dt_s)
    low_hz, high_hz = (
        (band.stop_low_hz, band.stop_high_hz) if band.shape == "cosine" else (band.low_hz, band.high_hz)
    )
    corners_hz = (low_hz, band.low_hz, band.high_hz, high_hz)
    weights = [site.weights(solution.fit.windows.weights) for site in sites]
    uses = [controls.StationUse(s.code, any(w), w, corners_hz) for s, w in zip(sites, weights, strict=True)]
    mode = next((number for number, name in controls.MODES.items() if name == found.source_type.mode), 3)
    shifts = (int(planned.shifts[0]) * step, step, int(planned.shifts[-1]) * step)
    search = controls.Search(
        mode, grid.dt_s, len(solution.points), shifts, len(solution.subevents), corners_hz
    )
    plane = found.source_type.plane or solution.tensor.planes[0]
    yield "green/soutype.dat", controls.soutype_text(found.time_function.duration_s)
    yield "invert/allstat.dat", controls.allstat_text(uses)
    yield "invert/inpinv.dat", controls.inpinv_text(search)
    yield "invert/mechan.dat", controls.mechanism_text(plane, solution.tensor.m0_nm)


def _result_files(snapshot: Snapshot[RegionalSettings], grid: Grid) -> Files:
    planned, found = snapshot.result(plan), snapshot.result(inversion)
    solution, windows, grams = found.solution, found.solution.fit.windows, []
    provider = snapshot.result(waveforms).provider(snapshot.result(greens), planned, found.time_function)
    for one in solution.subevents:
        shift = int(planned.shifts[solution.shift_of(one)])
        elementary = elementary_synthetics(DelayedGreens(provider, found.delays), windows, one.point, shift)
        grams.append(np.einsum("acs,bcs->ab", elementary, weighted_twice(windows, elementary)))
    unknowns = 6 if found.source_type.mode == "full" else 5
    yield "invert/inv1.dat", outputs.inv1_text(solution, grid.dt_s, grams, unknowns)
    for suffix, summed in ("", False), ("c", True):
        yield f"invert/inv2{suffix}.dat", outputs.inv2_text(solution, summed=summed)
        yield f"invert/inv3{suffix}.dat", outputs.inv3_text(solution, grid.dt_s, summed=summed)
    for number, diagram in enumerate(solution.maps, start=1):
        yield f"invert/corr{number:02}.dat", outputs.correlation_text(diagram, solution.times_s)


def _differences(snapshot: Snapshot[RegionalSettings], sites: list[_Site]) -> Iterator[str]:
    """What ISOLA would do otherwise, were it run on this folder."""
    given, found = snapshot.settings, snapshot.result(inversion)
    yield f"The columns of the records are time, {', '.join(given.records.isola_columns)}."
    yield "Each record is zero after the window that was fitted."
    counts = (len(sites), len(found.solution.points), found.solution.times_s.size)
    for (what, most), count in zip(_LIMITS.items(), counts, strict=True):
        if count > most:
            yield f"There are {count} {what}, and the ISOLA of 2018 takes {most}."
    first = found.solution.subevents[0]
    if (best := found.solution.maps[0].best()) != (first.point, found.solution.shift_of(first)):
        yield f"The first subevent is not at the largest correlation, which source {best[0] + 1} has."
    unwritten = {
        "model.stations": given.model.stations,
        "band.poles": given.band.poles != 4,
        "inversion.mode": found.source_type.mode not in controls.MODES.values(),
        "inversion.time_function": found.time_function.shape == "gaussian",
        "inversion.picks": given.inversion.picks,
        "inversion.refit": given.inversion.refit,
        "inversion.least_dc_percent": given.inversion.least_dc_percent,
        "inversion.station_shift_s": found.delays.any(),
        "polarities.constrain": found.constraint,
        "fault.rupture_velocity_km_s": given.fault.rupture_velocity_km_s,
    }
    yield from (
        f"{key} shaped the results, but has no place in the inputs." for key, on in unwritten.items() if on
    )
    for site in sites:
        if site.code != site.station.code.partition(".")[2]:
            yield f"{printable(site.station.code)} is called {site.code}."


def write_run(snapshot: Snapshot[RegionalSettings], folder: Path) -> list[Path]:
    sites, grid = _sites(snapshot), _grid(snapshot.result(plan))
    files = {
        **dict(_geometry_files(snapshot, sites, grid)),
        **dict(_control_files(snapshot, sites, grid)),
        **{name: text for site in sites for name, text in _record_files(snapshot, site, grid)},
        **dict(_result_files(snapshot, grid)),
        "README.txt": "".join(f"{text}\n" for text in _differences(snapshot, sites)),
    }
    spare_inputs(plain(snapshot.settings), (folder / name for name in files))
    return [write_text(folder / name, text) for name, text in files.items()]
