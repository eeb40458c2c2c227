"""Peru 2001's slip inversion, from the legacy files to the model. The original mom3 needs 3.4 s for it."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from asperity.workflow.creation import create_study
from asperity.workflow.teleseismic.methods import SLIP
from benchmarks.measure import Figure, Measurement, best_time_s, shared

_REPEATS = 5
_PUBLISHED_M0_NM = 2.992e21


def measure() -> Iterator[Measurement]:
    inputs = [shared("teleseismic/legacy-examples/peru-2001/input")]
    with tempfile.TemporaryDirectory() as scratch:
        studies = [
            create_study("teleseismic", Path(scratch, str(number)), inputs, {"inversion.method": "slip"})[0]
            for number in range(_REPEATS + 1)
        ]
        m0_nm = studies.pop().run().result(SLIP.solution).model.m0_nm  # This also loads the kernels.
        assert abs(m0_nm / _PUBLISHED_M0_NM - 1) < 0.01, m0_nm
        seconds = best_time_s(lambda: studies.pop().run(), _REPEATS)
    yield Figure(
        "peru_slip", seconds, "s", "320 unknowns: reading, Green's functions, solving and writing, uncached"
    )
