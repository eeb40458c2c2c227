"""An earthquake as a file describes it."""

from dataclasses import dataclass, field
from datetime import datetime

from asperity.engine.signal.record import EventHints


@dataclass(frozen=True)
class Pick:
    station: str
    """NET.STA."""
    phase: str
    time: datetime
    polarity: int | None = None
    """1 up, -1 down."""


@dataclass(frozen=True)
class ListedEvent:
    hints: EventHints
    picks: tuple[Pick, ...] = field(default=())
    name: str = ""
