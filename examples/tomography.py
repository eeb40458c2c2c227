"""A synthetic volcano network with earthquakes under it and far around it, for a small gap experiment."""

from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

from asperity.engine.tomography.arrivals import Arrivals
from asperity.engine.tomography.frame import Frame
from asperity.engine.tomography.grid import Field, Grid
from asperity.engine.tomography.profile import PHASE_NAMES, Profile
from asperity.engine.tomography.rays import Tracer
from asperity.engine.tomography.synthetic import synthetic_times, wrong_start
from asperity.formats.atomic import write_text
from asperity.formats.picks import lotos
from asperity.formats.tables import write_table
from asperity.workflow.creation import create_study

_FRAME = Frame(-38.7, 176.1)
_TRUE = Profile(
    np.array([0, 8, 28, 28, 150]) * 1e3, np.array([5.2, 5.9, 6.7, 7.8, 8.1]) * [[1e3], [1e3 / 1.73]]
)
_ACROSS, _SPACING_M = 6, 15e3
_NEAR_EVENTS, _FAR_EVENTS, _FARTHEST_M = 36, 124, 170e3
_NOISE_S = np.array([0.05, 0.08])


def _magma_body() -> Field:
    """10 % slow in P and 15 % in S, centred 10 km under the summit."""
    across_m, depth_m = np.linspace(-60e3, 60e3, 41), np.linspace(-3e3, 45e3, 25)
    spread = (across_m[:, None, None] ** 2 + across_m[:, None] ** 2) / 15e3**2 + ((depth_m - 10e3) / 9e3) ** 2
    return Field(
        Grid(across_m, across_m, depth_m), np.array([-0.1 * np.exp(-spread), -0.15 * np.exp(-spread)], "f")
    )


def _survey(random: np.random.Generator) -> Arrivals:
    lattice_m = (np.indices((_ACROSS, _ACROSS)).reshape(2, -1).T - (_ACROSS - 1) / 2) * _SPACING_M
    map_m = lattice_m + random.uniform(-0.3, 0.3, lattice_m.shape) * _SPACING_M
    station_m = np.column_stack([map_m, -2500 * np.exp(-np.hypot(*map_m.T) / 20e3)])
    radius_m = np.concatenate(
        [40e3 * np.sqrt(random.random(_NEAR_EVENTS)), random.uniform(45e3, _FARTHEST_M, _FAR_EVENTS)]
    )
    azimuth = random.uniform(0, 2 * np.pi, radius_m.size)
    depth_m = random.uniform(2e3, 25e3 + 0.6 * radius_m)
    hypocentres = np.column_stack([radius_m * np.sin(azimuth), radius_m * np.cos(azimuth), depth_m])
    is_picked = random.random((radius_m.size, len(station_m), 2)) < [0.6, 0.3]
    event, station, phase = (np.ascontiguousarray(index) for index in np.nonzero(is_picked))
    pairs = Arrivals(
        station_m, radius_m.size, event, station, phase, np.zeros(event.size), np.ones(event.size)
    )
    return synthetic_times(pairs, hypocentres, Tracer(_TRUE, _magma_body(), step_m=3e3), _NOISE_S, random)


def write(folder: Path) -> list[Path]:
    picks, data = _survey(np.random.default_rng(2009)), folder / "data"
    names = [f"SYN{number + 1:02}" for number in range(len(picks.station_m))]
    x_m, y_m, depth_m = picks.station_m.T
    places = np.round([*_FRAME.geographic(x_m, y_m), -depth_m.round()], 5).tolist()
    header = ("station", "latitude", "longitude", "elevation_m")
    write_table(data / "synthetic_stations.csv", header, zip(names, *places, strict=True))
    first = datetime(2024, 1, 1, 6, tzinfo=UTC)
    columns = (picks.event.tolist(), picks.station.tolist(), picks.phase.tolist(), picks.time_s.tolist())
    rows = (
        (f"synthetic-{event + 1}", names[station], PHASE_NAMES[phase], first + timedelta(event, time_s))
        for event, station, phase, time_s in zip(*columns, strict=True)
    )
    write_table(data / "synthetic_picks.csv", ("event", "station", "phase", "time"), rows)
    lotos.write_model(data / "ref_start.dat", wrong_start(_TRUE, 40e3))
    write_text(
        folder / "SYNTHETIC.txt", "These picks are SYNTHETIC. The stations and the volcano do not exist.\n"
    )
    changes = {
        "model.iterations": 2,
        "inversion.iterations": 3,
        "checks.gap_experiment": True,
        "checkerboard.height_km": 15,
    }
    create_study("tomography", folder, [data], changes)
    return [folder]
