"""What a check finds in one channel, and how it is put into words."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from asperity.engine.signal.faults import Fault
from asperity.engine.signal.noise import SHORTEST_MODELLED_S, Noise, high_noise_db, low_noise_db
from asperity.engine.signal.outline import Outline

_LONGEST_JUDGED_S = 30.0
_TOO_QUIET_DB = 10.0
_SEVERAL = {"spike": "spikes", "step": "steps in the level", "pulse": "long-period pulses", "gap": "gaps"}
_SEVERAL |= {"overlap": "overlaps", "flat": "flat stretches", "clipped": "episodes of clipping"}


@dataclass(frozen=True, eq=False)
class ChannelHealth:
    id: str
    files: tuple[Path, ...]
    start: datetime
    end: datetime
    rate_hz: float
    unit: str
    faults: tuple[Fault, ...]
    """Timed from `start`, as the outline is."""
    remarks: tuple[str, ...]
    outline: Outline
    noise: Noise | None
    activity: float
    """The usual change from one sample to the next."""

    @property
    def coverage(self) -> float:
        """The fraction of the time from the first sample to the last that is not a gap."""
        missing_s = sum(fault.end_s - fault.start_s for fault in self.faults if fault.kind == "gap")
        return 1 - missing_s / max((self.end - self.start).total_seconds(), missing_s, 1e-9)

    @property
    def problems(self) -> list[str]:
        return self._described([fault for fault in self.faults if not fault.is_minor])

    @property
    def notes(self) -> list[str]:
        return [*self._described([fault for fault in self.faults if fault.is_minor]), *self.remarks]

    def _described(self, faults: Sequence[Fault]) -> list[str]:
        """One line for each kind, however often it happens."""
        timed: dict[str, list[Fault]] = defaultdict(list)
        for fault in faults:
            if fault.is_timed:
                timed[fault.kind].append(fault)
        texts = list(dict.fromkeys(fault.what for fault in faults if not fault.is_timed))
        for kind, (first, *others) in timed.items():
            time = f"{self.start + timedelta(seconds=first.start_s):%Y-%m-%d %H:%M:%S.%f}"[:-5]
            what = f"{len(others) + 1} {_SEVERAL[kind]}, the first" if others else first.what
            texts.append(f"{'small ' if first.is_minor and not others else ''}{what} at {time}")
        return texts


def noise_faults(noise: Noise | None) -> list[Fault]:
    """Loud is only a remark, since an earthquake or a cheap sensor explains it. Too quiet cannot be true."""
    if noise is None or not noise.is_ground_motion:
        return []
    judged = (noise.periods_s >= SHORTEST_MODELLED_S) & (noise.periods_s <= _LONGEST_JUDGED_S)
    if not judged.any():
        return []
    periods_s, levels_db = noise.periods_s[judged], noise.levels_db[judged]
    lack_db = low_noise_db(periods_s) - levels_db
    if (shortfall_db := np.median(lack_db)) > _TOO_QUIET_DB:
        cause = f"noise is {shortfall_db:.0f} dB below Peterson's low-noise model"
        return [Fault("scale", f"{cause}: a dead sensor or a wrong gain")]
    microseism = (periods_s >= 2) & (periods_s <= 10)
    if microseism.any() and np.median(lack_db[microseism]) > _TOO_QUIET_DB:
        return [Fault("scale", "the microseism is missing: is the sensor working?", is_minor=True)]
    excess_db = levels_db - high_noise_db(periods_s)
    if excess_db[worst := int(np.argmax(excess_db))] <= 0:
        return []
    remark = f"noise or shaking is up to {excess_db[worst]:.0f} dB above Peterson's high-noise model"
    remark += f", at {periods_s[worst]:.2g} s"
    return [Fault("scale", remark, is_minor=True)]
