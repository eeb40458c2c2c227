"""The units in which a slip model is shown: faults run from metres to hundreds of kilometres."""

from dataclasses import dataclass

import numpy as np

from asperity.engine.inversion.slip.model import SlipModel
from asperity.engine.rounding import to_figures


@dataclass(frozen=True)
class Unit:
    name: str
    size: float
    """In SI."""

    def text(self, value: float, digits: int = 3) -> str:
        return f"{to_figures(value / self.size, digits) + 0.0:g} {self.name}"


@dataclass(frozen=True)
class SlipUnits:
    distance: Unit
    slip: Unit
    time: Unit
    moment_rate: Unit

    @classmethod
    def of(cls, model: SlipModel) -> "SlipUnits":
        size_m, peak_m = max(model.fault.length_m, model.fault.width_m), model.peak_slip_m
        power = int(np.floor(np.log10(model.moment_rate[1].max())))
        return cls(
            distance=distance_unit(size_m),
            slip=_slip_unit(peak_m),
            time=Unit("s", 1.0) if model.end_s - model.time_windows.start_s >= 0.3 else Unit("ms", 1e-3),
            moment_rate=Unit(f"1e{power} N m/s", 10.0**power),
        )


def distance_unit(size_m: float) -> Unit:
    return Unit("km", 1e3) if size_m >= 2e3 else Unit("m", 1.0)


def _slip_unit(peak_m: float) -> Unit:
    if peak_m >= 0.5:
        return Unit("m", 1.0)
    return Unit("cm", 1e-2) if peak_m >= 5e-3 else Unit("mm", 1e-3)
