"""How far one small event can stand for a whole domain, judged with theoretical Green's functions."""

from dataclasses import dataclass

import numpy as np

from asperity.engine.arrays import Floats, Indices
from asperity.engine.earth.model import LayeredModel
from asperity.engine.greens.empirical.motion import FAULT_NORMAL, Motion, step_for
from asperity.engine.greens.empirical.provider import EmpiricalGreens, StationGreens
from asperity.engine.greens.wavenumber.provider import Sensor, WavenumberGreens
from asperity.engine.greens.wavenumber.table import Site, compute_table
from asperity.engine.progress import Progress, unwatched
from asperity.engine.signal.band import Band
from asperity.engine.source.fault import Fault
from asperity.engine.source.points import SourcePoints
from asperity.engine.source.tensor import MomentTensor

COMPONENTS = ("N", "E", FAULT_NORMAL)
_PROBE_MOMENT_NM = 1e15


@dataclass(frozen=True, eq=False)
class Variation:
    elements: Indices
    """The points tried; the last is the domain's centre."""
    computed_m_s: Floats
    """(point, component, sample), for `_PROBE_MOMENT_NM`."""
    corrected_m_s: Floats
    """The centre's, corrected for spreading and travel time as a small event's record would be."""
    times_s: Floats

    @property
    def variance_reductions(self) -> Floats:
        """For each component, over the points other than the centre; 1 in a domain of one element."""
        residual = np.sum((self.computed_m_s - self.corrected_m_s)[:-1] ** 2, axis=(0, 2))
        energy = np.sum(self.computed_m_s[:-1] ** 2, axis=(0, 2))
        return np.asarray(1 - np.divide(residual, energy, out=np.zeros_like(energy), where=energy > 0))


def variation_within(
    model: LayeredModel,
    fault: Fault,
    elements: Indices,
    station_ned_m: Floats,
    band: Band,
    vs_m_s: float,
    progress: Progress = unwatched,
) -> Variation:
    """Ground velocity from each element, beside what the last one's would predict for it."""
    points, dt_s = SourcePoints.from_ned(fault.points.ned_m[elements]), step_for(band) / 2
    arrivals_s = points.distance_from_m(station_ned_m) / vs_m_s
    first, last_s = int(0.5 * arrivals_s.min() / dt_s), 1.3 * arrivals_s.max() + 1 / band.low_hz
    table = compute_table(
        [model],
        points,
        [Site(*station_ned_m[:2])],
        highest_hz=0.5 / step_for(band),
        dt_s=dt_s,
        first_s=0.0,
        last_s=last_s,
        progress=progress,
    )
    sensors = [Sensor(0, azimuth_deg, 0.0) for azimuth_deg in (0.0, 90.0, fault.plane.strike_deg + 90)]
    greens = WavenumberGreens(table, sensors, np.zeros(len(sensors)), band.spectrum, band.ringing_s)
    everywhere, count = np.arange(len(points)), int(last_s / dt_s) - first
    tensor_nm = _PROBE_MOMENT_NM * MomentTensor.from_plane(fault.plane).ned_nm
    computed = np.einsum("m,pmcs->pcs", tensor_nm, greens.responses(everywhere, first, count))
    station = StationGreens(station_ned_m, {0: Motion(COMPONENTS, computed[-1], dt_s, first * dt_s)}, 0.0)
    central = EmpiricalGreens(
        (station,), points.ned_m, np.zeros_like(everywhere), points.ned_m[-1:], np.ones(1), vs_m_s, dt_s
    )
    corrected = central.responses(everywhere, first, count)[:, 0]
    return Variation(elements, computed, corrected, station.records[0].times_s)
