"""Which channels are used: the cheap step that follows every change of band, window or exclusions."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from asperity.engine.errors import InputError
from asperity.engine.signal.band import Band
from asperity.engine.signal.faults import Fault
from asperity.engine.signal.record import Span, sensor_of
from asperity.engine.signal.resampling import Grid
from asperity.engine.signal.rotation import Frame, rotate
from asperity.engine.signal.trace import Trace
from asperity.workflow.records.codes import matches, unmatched
from asperity.workflow.records.records import Records
from asperity.workflow.records.stations import Network, Station
from asperity.workflow.stage import Exclusion, Remarks

BY_THE_USER = "left out by records.exclude"
_BROADBAND_HZ = 0.11
_BRIDGED_SHARE = 0.2  # Of the shortest period, and of the peak in the band.


@dataclass(frozen=True, eq=False)
class Selection:
    used: dict[str, tuple[Trace, ...]]
    """By station, nearest first: the sound channels of one sensor."""
    excluded: tuple[Exclusion, ...]
    warnings: tuple[str, ...]

    def report(self, remarks: Remarks) -> None:
        """Pass the reasons on to a stage's `context.remarks`."""
        remarks.excluded.extend(self.excluded)
        remarks.warnings.extend(self.warnings)


def _matters(fault: Fault, window: Span) -> bool:
    # Filters ring on after a jolt, but hardly after a gap that was bridged.
    lead_s = 0.0 if fault.kind in ("gap", "flat", "overlap") else window.length_s / 2
    return not fault.is_minor and fault.start_s < window.end_s and fault.end_s > window.start_s - lead_s


def _is_bridged(trace: Trace, fault: Fault, window: Span, high_hz: float) -> bool:
    """Whether a gap is so short, and the ground so quiet there, that the band cannot show it."""
    length_s = fault.end_s - fault.start_s
    if fault.kind != "gap" or not 0 < length_s * high_hz < _BRIDGED_SHARE:
        return False
    times_s, reach_s = trace.grid.times_s, max(2 * length_s, 4 * trace.dt_s)
    nearby = trace.velocity_m_s[(times_s > fault.start_s - reach_s) & (times_s < fault.end_s + reach_s)]
    # A bridge leaves a step in displacement, of which an octave's filter passes about a quarter.
    error_m = np.linalg.norm(nearby) / np.sqrt(max(nearby.size, 1)) * length_s / 4
    band, dt_s = Band(high_hz / 2, high_hz), 0.2 / high_hz
    grid = Grid(window.start_s, dt_s, int(window.length_s / dt_s) + 1)
    peak_m = np.abs(trace.filtered(band.integrating_spectrum, grid, band.ringing_s)).max()
    return bool(error_m < _BRIDGED_SHARE * peak_m)


def unfit(trace: Trace, window: Span, high_hz: float = 0.0) -> str | None:
    """Why a trace should not be used within this time after the origin, and up to `high_hz` if known."""
    faults = (fault for fault in trace.faults if _matters(fault, window))
    if fault := next((fault for fault in faults if not _is_bridged(trace, fault, window, high_hz)), None):
        return str(fault)
    if trace.start_s > window.start_s + trace.dt_s:
        return f"starts at {trace.start_s:.1f} s, after the first waves"
    if trace.end_s < window.start_s + window.length_s / 2:
        return f"ends at {trace.end_s:.1f} s, too early"
    return None


def _above_band(trace: Trace, high_hz: float) -> str | None:
    if high_hz >= trace.nyquist_hz:
        return f"the band reaches {high_hz:g} Hz, above its Nyquist frequency of {trace.nyquist_hz:g} Hz"
    if high_hz > trace.highest_hz * (1 + 1e-9):
        return f"the band reaches {high_hz:g} Hz, and the record is true only up to {trace.highest_hz:.3g} Hz"
    return None


def _merit(traces: Sequence[Trace], include: Sequence[str]) -> tuple[float, ...]:
    """Asked for by name, then complete, then broadband before accelerometer before short-period."""
    first = traces[0]
    quality = 1 if first.is_accelerometer else 2 if first.corner_hz < _BROADBAND_HZ else 0
    asked = any(matches(include, trace.id) for trace in traces)
    return asked, min(len(traces), 3), quality, -round(first.corner_hz, 3), first.highest_hz


def _nothing_left(excluded: Sequence[Exclusion], network: Network) -> InputError:
    examples = {item.reason: item.id for item in reversed(excluded[:3])}
    reasons = "; ".join(f"{id}: {reason}" for reason, id in reversed(examples.items()))
    remedy = "Change records.exclude, or overrule the checks with records.include"
    if all(item.reason.startswith(("starts at", "ends at")) for item in excluded):
        nearest_km = min(station.distance_m for station in network.stations.values()) / 1e3
        remedy = (
            f"Check the origin's time and place: the nearest station is {nearest_km:,.0f} km from it. "
            "Or give longer records, or overrule the checks with records.include"
        )
    return InputError(f"no channel is left to use ({reasons})", remedy)


def select(
    records: Records,
    network: Network,
    exclude: Sequence[str],
    include: Sequence[str],
    window: Callable[[Station], Span],
    *,
    high_hz: float = 0.0,
    frame: Frame | None = None,
) -> Selection:
    """One sensor for each station, without the channels that are excluded or unfit.

    `window` runs from a station's first wave of interest to its last, in seconds after the origin: faults
    elsewhere do not count. With a `frame` the traces come rotated (see `rotation.rotate`), and all have an
    orientation. `exclude` wins over `include`.
    """
    excluded, too_slow = [], []
    sound: dict[str, dict[str, list[Trace]]] = defaultdict(lambda: defaultdict(list))
    windows = {code: window(station) for code, station in network.stations.items()}
    for id, trace in records.traces.items():
        if matches(exclude, id):
            reason: str | None = BY_THE_USER
        elif reason := _above_band(trace, high_hz):
            too_slow.append((trace, reason))
        elif frame and trace.orientation is None:
            reason = "its orientation is unknown"
        elif not matches(include, id):
            reason = unfit(trace, windows[trace.station], high_hz)
        if reason:
            excluded.append(Exclusion(id, reason))
        else:
            sound[trace.station][sensor_of(id)].append(trace)
    used = {}
    for code, sensors in sound.items():
        best = max(sensors, key=lambda sensor: _merit(sensors[sensor], include))
        spare = (trace for sensor, traces in sensors.items() if sensor != best for trace in traces)
        excluded += [Exclusion(trace.id, f"the station's sensor {best}? is used instead") for trace in spare]
        traces = (
            rotate(sensors[best], frame, network.stations[code].back_azimuth_deg) if frame else sensors[best]
        )
        excluded += [Exclusion(trace.id, BY_THE_USER) for trace in traces if matches(exclude, trace.id)]
        if kept := tuple(trace for trace in traces if not matches(exclude, trace.id)):
            used[code] = kept
    if not used and too_slow:
        trace, reason = max(too_slow, key=lambda pair: pair[0].highest_hz)
        raise InputError(reason, "Lower band.high_hz", file=trace.file, channel=trace.id)
    if not used:
        raise _nothing_left(excluded, network)
    known = [*records.traces, *(item.id for item in (*records.excluded, *network.excluded, *excluded))]
    known += [trace.id for traces in used.values() for trace in traces]
    warnings = unmatched("exclude", exclude, known) + unmatched("include", include, known)
    return Selection(used, tuple(dict.fromkeys(excluded)), tuple(warnings))
