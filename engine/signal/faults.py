"""What can be wrong with a record."""

from dataclasses import dataclass, replace
from typing import Literal

FaultKind = Literal["dead", "flat", "gap", "overlap", "clipped", "spike", "step", "pulse", "level", "scale"]


@dataclass(frozen=True)
class Fault:
    kind: FaultKind
    what: str
    """Without its time, such as "clipped"."""
    start_s: float = -float("inf")
    end_s: float = float("inf")
    """Both are infinite for a fault of the whole record."""
    is_minor: bool = False
    """Worth a remark, but no reason to leave the record out."""

    @property
    def is_timed(self) -> bool:
        return self.start_s > -float("inf")

    def __str__(self) -> str:
        return f"{self.what} at {self.start_s:.1f} s" if self.is_timed else self.what

    def shifted(self, by_s: float) -> "Fault":
        return replace(self, start_s=self.start_s + by_s, end_s=self.end_s + by_s)
