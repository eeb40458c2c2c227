"""The linear problem: records = Σ moment × the response of an element, delayed by the front."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from asperity.engine import limits
from asperity.engine.arrays import Floats, Indices
from asperity.engine.errors import InputError
from asperity.engine.greens.provider import GreensProvider
from asperity.engine.inversion.slip.delays import REACH, TICKS, superpose, windowed_sinc
from asperity.engine.inversion.slip.model import SlipModel, TimeWindows
from asperity.engine.inversion.windows import Windows
from asperity.engine.progress import Progress, unwatched
from asperity.engine.source.fault import Fault
from asperity.engine.source.tensor import MomentTensor
from asperity.engine.threads import map_threads

FEWER_UNKNOWNS = "Use fewer fault elements or time windows"
_BLOCK_BYTES = 16e6


@dataclass(frozen=True, eq=False)
class SlipProblem:
    """All that the solver needs but the front's speed and the smoothing. Make one with `pose_problem`."""

    fault: Fault
    windows: Windows
    time_windows: TimeWindows
    rakes_deg: tuple[float, ...]
    rigidity_pa: Floats
    """Per element."""
    responses: Floats
    """(element, rake, channel, sample): to a pulse of 1 N m centred on time zero."""
    first_sample: int
    travel_delays_s: Floats
    """(element, channel): what the responses still lack."""
    velocity_range_m_s: tuple[float, float]
    """The speeds of the front for which the responses are long enough."""
    whole_samples: bool
    smooth_in_time: bool
    free_top_edge: bool
    """Smoothing does not pull the top row towards zero: for a fault that breaks the surface."""

    @property
    def shape(self) -> tuple[int, int, int]:
        """Of the unknowns: time window, element, rake."""
        return self.time_windows.count, self.fault.element_count, len(self.rakes_deg)

    @property
    def unknown_count(self) -> int:
        return int(np.prod(self.shape))

    @property
    def spacing_samples(self) -> int | None:
        """Between time windows, if that is a whole number."""
        samples = self.time_windows.spacing_s / self.windows.dt_s
        return round(samples) if abs(samples - round(samples)) * self.time_windows.count < 1 / TICKS else None

    def ticks(self, velocity_m_s: float) -> Indices:
        """(time window, element, channel): the delays that turn the responses into window samples."""
        slowest_m_s, fastest_m_s = self.velocity_range_m_s
        if not slowest_m_s <= velocity_m_s <= fastest_m_s:  # The kernels do not check their indices.
            raise ValueError(f"The problem was not posed for a front at {velocity_m_s} m/s.")
        pulses, dt_s = self.time_windows, self.windows.dt_s
        front_s = pulses.start_s + self.fault.distances_m[:, None] / velocity_m_s + self.travel_delays_s
        steps = np.arange(pulses.count)[:, None, None] * (self.spacing_samples or pulses.spacing_s / dt_s)
        if self.whole_samples:
            delays = np.floor(front_s / dt_s + 0.5 + steps % 1) + steps // 1
            ticks = TICKS * (delays + round(pulses.half_duration_s / dt_s))
        else:
            ticks = np.round(TICKS * (front_s + pulses.half_duration_s) / dt_s) + np.round(TICKS * steps)
        return np.asarray(ticks + TICKS * self.first_sample, dtype=np.int64)

    def model(self, moments_nm: Floats, velocity_m_s: float) -> SlipModel:
        moments_nm = moments_nm.reshape(self.shape)
        return SlipModel(
            self.fault, self.time_windows, velocity_m_s, self.rakes_deg, moments_nm, self.rigidity_pa
        )

    def synthetics(self, model: SlipModel) -> Floats:
        """Shaped like the records: channels left out and samples past the windows are predicted too."""
        ticks = self.ticks(model.rupture_velocity_m_s)
        return superpose(self.responses, ticks, model.moments_nm, self.windows.samples.shape[1])

    def reweighted(self, weights: Floats) -> "SlipProblem":
        return replace(self, windows=self.windows.reweighted(weights))


def _pulse(half_samples: float, whole_samples: bool) -> Floats:
    """A triangle of unit area as a centred filter: sampled as it stands, or limited to the sampled band."""
    if whole_samples or half_samples == 0:
        half = max(round(half_samples), 1)
        taps = 1 - np.abs(np.arange(1 - half, half)) / half
    else:
        reach = int(half_samples) + REACH
        places = np.linspace(-1, 1, 16 * int(half_samples) + 33)
        taps = windowed_sinc(np.arange(-reach, reach + 1)[:, None] - half_samples * places) @ (
            1 - abs(places)
        )
    return np.asarray(taps / taps.sum())


def pose_problem(
    provider: GreensProvider,
    windows: Windows,
    fault: Fault,
    time_windows: TimeWindows,
    *,
    velocities_m_s: Sequence[float],
    rigidity_pa: float | Floats,
    vary_rake: bool = True,
    smooth_in_time: bool = False,
    free_top_edge: bool = False,
    whole_samples: bool = False,
    travel_delays_s: Floats | None = None,
    progress: Progress = unwatched,
) -> SlipProblem:
    """Fetch the responses once, long enough for a front at any speed in the range of `velocities_m_s`.

    The provider's points are `fault.points`, and its sources are impulses: the triangles are applied here.
    With `vary_rake` each element slips at the fault's rake ± 45°, unless the provider has a single
    elementary source. `travel_delays_s` (element, channel) is added to the front's delay, for a provider
    that leaves it out; `whole_samples` rounds that sum, as mom3 does.
    """
    elements, (channels, samples), dt_s = fault.element_count, windows.samples.shape, windows.dt_s
    if provider.point_count != elements:
        raise ValueError(f"The provider has {provider.point_count} points for {elements} elements.")
    sources = provider.responses(np.zeros(1, np.int64), 0, 1).shape[1]
    rake_deg = fault.plane.rake_deg
    rakes_deg = (rake_deg - 45, rake_deg + 45) if vary_rake and sources > 1 else (rake_deg,)
    tensors = [MomentTensor.from_plane(replace(fault.plane, rake_deg=rake)).ned_nm for rake in rakes_deg]
    mixing = np.array(tensors) if sources > 1 else np.ones((1, 1))
    check_size(elements * len(rakes_deg) * time_windows.count)

    travel_s = np.zeros((elements, channels)) if travel_delays_s is None else travel_delays_s
    slowest_m_s, fastest_m_s = min(velocities_m_s), max(velocities_m_s)
    distances_m, centres_s = fault.distances_m[:, None], time_windows.start_s + time_windows.centres_s
    first = -int(np.ceil((centres_s[-1] + np.max(distances_m / slowest_m_s + travel_s)) / dt_s)) - REACH - 2
    end = samples - int(np.floor((centres_s[0] + np.min(distances_m / fastest_m_s + travel_s)) / dt_s))
    count = end + REACH + 2 - first
    limits.check_memory(
        8.0 * elements * len(rakes_deg) * channels * (count + time_windows.half_duration_s / dt_s),
        "The Green's functions of the fault",
        "Use fewer fault elements, shorter windows or a faster rupture",
    )
    pulse = _pulse(time_windows.half_duration_s / dt_s, whole_samples)
    margin = pulse.size // 2
    responses = np.empty((elements, len(rakes_deg), channels, count))

    def fetch(points: Indices) -> None:
        fetched = provider.responses(points, first - margin, count + 2 * margin)
        if sources > 1:
            fetched = (mixing @ fetched.reshape(points.size, sources, -1)).reshape(
                points.size, len(mixing), channels, -1
            )
        if not np.isfinite(fetched).all():
            raise InputError("some Green's functions are not finite", "Check the model and the records")
        filtered = ndimage.convolve1d(fetched, pulse)[..., margin:-margin] if margin else fetched
        responses[points] = filtered

    blocks = min(int(8 * elements * sources * channels * count / _BLOCK_BYTES) + 1, elements)
    map_threads(fetch, np.array_split(np.arange(elements), blocks), progress=progress)
    return SlipProblem(
        fault=fault,
        windows=windows,
        time_windows=time_windows,
        rakes_deg=rakes_deg,
        rigidity_pa=np.full(elements, rigidity_pa, dtype=np.float64),
        responses=responses,
        first_sample=first,
        travel_delays_s=travel_s,
        velocity_range_m_s=(slowest_m_s, fastest_m_s),
        whole_samples=whole_samples,
        smooth_in_time=smooth_in_time,
        free_top_edge=free_top_edge,
    )


def check_size(unknowns: int) -> None:
    """Refuse a problem whose normal matrix and its factor cannot both be held."""
    limits.SLIP_UNKNOWNS.check(unknowns, FEWER_UNKNOWNS)
    limits.check_memory(16.0 * unknowns**2, f"A slip inversion with {unknowns:,} unknowns", FEWER_UNKNOWNS)
