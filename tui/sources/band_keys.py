"""The keys that nudge a study's pass band."""

from typing import Any

from asperity.engine.rounding import to_figures
from asperity.tui import keys
from asperity.tui.views.view import StudyView
from asperity.workflow.settings import describe

_NUDGE = 1.15


class BandKeys(StudyView[Any]):
    def _nudge(self, key: str, step: int) -> None:
        if key in describe(type(self.settings)) and self.used("band.low_hz") and self.used("band.high_hz"):
            band = {name: self.used(name) for name in ("band.low_hz", "band.high_hz")}
            band[key] = to_figures(band[key] * _NUDGE**step)
            if band["band.low_hz"] < band["band.high_hz"]:
                self.change(band)
                return
        self.host.say("The corner cannot move there.")

    @keys.on(keys.LOW_CORNER, "low Hz")
    def nudge_low(self, step: int) -> None:
        """Move the band's lower corner."""
        self._nudge("band.low_hz", step)

    @keys.on(keys.HIGH_CORNER, "high Hz")
    def nudge_high(self, step: int) -> None:
        """Move the band's upper corner."""
        self._nudge("band.high_hz", step)
