"""A point-source solution with all that a report, a catalogue entry or a figure says about it."""

from dataclasses import dataclass, field
from datetime import timedelta

import numpy as np

from asperity.engine.earth.geodesy import Origin, Place, place_at, signed_deg
from asperity.engine.inversion.point.grade import MEANINGS, Quality
from asperity.engine.inversion.point.mechanisms import Mode
from asperity.engine.inversion.point.polarities import Polarities
from asperity.engine.inversion.point.resampling import CONFIDENCE, Resampling
from asperity.engine.inversion.point.solution import PointSolution, Subevent
from asperity.engine.signal.band import Band
from asperity.engine.source.tensor import SPHERICAL_NAMES
from asperity.engine.source.time_functions import typical_duration_s


@dataclass(frozen=True, eq=False)
class Publication:
    name: str
    origin: Origin
    solution: PointSolution
    stations: dict[str, Place]
    """By NET.STA, those left out included."""
    band: Band | None
    model: str
    """The crustal model's name."""
    mode: Mode
    quality: Quality | None = None
    resampling: Resampling | None = None
    polarities: Polarities | None = None
    warnings: list[str] = field(default_factory=list)
    excluded: dict[str, str] = field(default_factory=dict)
    """The reason for each station or channel that was left out."""
    teleseismic: bool = False

    def centroid(self, source: Subevent | PointSolution) -> Origin:
        place = place_at(self.origin, source.north_m, source.east_m)
        time = self.origin.time + timedelta(seconds=source.time_s)
        return Origin(place.latitude_deg, place.longitude_deg, source.depth_m, time, source.tensor.mw)

    @property
    def gap_deg(self) -> float:
        return self.solution.fit.windows.gap_deg

    def duration_s(self, source: Subevent | PointSolution) -> float:
        """From the first onset to the last end; for one impulse, what is typical of its moment."""
        parts = source.subevents if isinstance(source, PointSolution) else (source,)
        ends_s = [one.time_s + side * one.time_function.duration_s / 2 for one in parts for side in (-1, 1)]
        return float(np.ptp(ends_s)) or typical_duration_s(source.tensor.m0_nm)

    def facts(self) -> list[tuple[str, str]]:
        """The solution as labelled lines of plain text."""
        solution, tensor, windows = self.solution, self.solution.tensor, self.solution.fit.windows
        exponent = tensor.exponent
        parts = [
            f"M{n} {v:.3f}"
            for n, v in zip(SPHERICAL_NAMES, tensor.spherical_nm / 10.0**exponent, strict=True)
        ]
        axes = (f"{n} {axis.azimuth_deg:.0f}/{axis.plunge_deg:.0f}" for n, axis in tensor.axes.items())
        shares = tensor.dc_percent, round(tensor.clvd_percent), round(tensor.iso_percent)
        count = len(solution.subevents)
        facts = [
            ("Origin time", f"{self.origin.time:%Y-%m-%d %H:%M:%S.%f}"[:-4] + " UTC"),
            ("Hypocentre", _position(self.origin)),
            ("Centroid", f"{_position(self.centroid(solution))}, {solution.time_s:+.2f} s"),
            ("Magnitude", f"Mw {tensor.mw:.2f}, M0 {tensor.m0_nm:.3e} N m"),
            ("Planes", f"{tensor.planes[0]} and {tensor.planes[1]} (strike/dip/rake)"),
            ("Axes", f"{', '.join(axes)} (azimuth/plunge)"),
            ("Source type", "DC {:.0f} %, CLVD {} %, ISO {} %".format(*shares)),
            ("Tensor", ", ".join(parts[:3])),
            ("", f"{', '.join(parts[3:])} (1e{exponent} N m)"),
            ("Inversion", self.mode.replace("_", " ") + f", sum of {count} subevents" * (count > 1)),
            ("Band, model", ", ".join(str(part) for part in (self.band, self.model) if part)),
            ("Stations", f"{len(windows.stations_used)} used, azimuthal gap {self.gap_deg:.0f} deg"),
            ("Fit", f"variance reduction {solution.fit.variance_reduction:.2f}{_condition(solution)}"),
        ]
        if self.polarities:
            agreeing = len(self.polarities) - int(
                self.polarities.misfit_counts(solution.subevents[0].tensor.ned_nm)
            )
            whose = " with the first subevent" * (count > 1)
            facts.append(("Polarities", f"{agreeing} of {len(self.polarities)} agree{whose}"))
        if self.resampling:
            facts += _ranges("Jackknife", self.resampling.jackknife_ranges)
            facts += _ranges(f"{100 * CONFIDENCE:.0f} % interval", self.resampling.bootstrap_intervals)
        if self.quality:
            facts.append(("Quality", f"{self.quality.grade}, {MEANINGS[self.quality.grade]}"))
            facts += [("", reason) for reason in self.quality.reasons if self.quality.grade != "A"]
        return facts


def _position(origin: Origin) -> str:
    latitude, longitude = origin.latitude_deg, signed_deg(origin.longitude_deg)
    north, east = "NS"[int(latitude < 0)], "EW"[int(longitude < 0)]
    return f"{abs(latitude):.4f} {north}, {abs(longitude):.4f} {east}, {origin.depth_m / 1e3:.1f} km"


def _condition(solution: PointSolution) -> str:
    return (
        f", condition number {solution.condition_number:.1f}"
        if np.isfinite(solution.condition_number)
        else ""
    )


def _ranges(label: str, ranges: dict[str, tuple[float, float]]) -> list[tuple[str, str]]:
    return [
        (label, "Mw {:.2f} to {:.2f}, depth {:.1f} to {:.1f} km".format(*ranges["mw"], *ranges["depth_km"])),
        (
            "",
            "DC {:.0f} to {:.0f} %, Kagan angle up to {:.0f} deg".format(
                *ranges["dc_percent"], ranges["kagan_deg"][1]
            ),
        ),
    ]
