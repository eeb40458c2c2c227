"""Studies. The names in `__all__` are the Python API (docs/python.md); all else in `asperity` is internal."""

import importlib
from typing import TYPE_CHECKING

__all__ = [
    "InputError",
    "MotionResult",
    "Reader",
    "Record",
    "Result",
    "SlipResult",
    "SourceResult",
    "Study",
    "TomographyResult",
]
_HOMES = {
    "InputError": "engine.errors",
    "Reader": "formats.waveforms.plugged",
    "Record": "engine.signal.record",
    "Study": "workflow.api",
}

if TYPE_CHECKING:
    from asperity.engine.errors import InputError
    from asperity.engine.signal.record import Record
    from asperity.formats.waveforms.plugged import Reader
    from asperity.workflow.api import Study
    from asperity.workflow.typed_results import (
        MotionResult,
        Result,
        SlipResult,
        SourceResult,
        TomographyResult,
    )
else:

    def __getattr__(name):
        """On first use, so that importing any other module of this package stays light."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(
            importlib.import_module(f"asperity.{_HOMES.get(name, 'workflow.typed_results')}"), name
        )

    def __dir__():
        return __all__
