"""The settings that every study of an earthquake's records has."""

from collections.abc import Sequence
from typing import Annotated

import pydantic

from asperity.engine.signal.units import COUNTS, UNITS, unit_name
from asperity.formats.isola.records import ColumnOrder
from asperity.workflow.records.codes import matches
from asperity.workflow.records.steps import Step
from asperity.workflow.settings import InputPath, Section, UtcTime, setting


def _known_unit(spelling: str) -> str:
    if (name := unit_name(spelling)) is None:
        raise ValueError(f"it should be one of {', '.join([COUNTS, *UNITS])}")
    return name


UnitName = Annotated[str, pydantic.AfterValidator(_known_unit)]


class RecordInputs(Section):
    """The files that the study reads. They are never changed."""

    records: list[InputPath] = setting([], "Waveform files, or folders of them")
    stations: list[InputPath] = setting([], "Station coordinates and responses: files, or folders of them")
    event: InputPath | None = setting(None, "The event: QuakeML, event.isl, CMTSOLUTION or NDK")


class OriginSettings(Section):
    """The hypocentre. What is set here overrules the event file and the records' headers."""

    time: UtcTime | None = setting(None, "Origin time", unit="UTC")
    latitude: float | None = setting(None, "Latitude of the epicentre", unit="°N", ge=-90, le=90)
    longitude: float | None = setting(None, "Longitude of the epicentre", unit="°E", ge=-180, le=360)
    depth_km: float | None = setting(None, "Depth of the hypocentre", unit="km", ge=-10, le=800)
    magnitude: float | None = setting(None, "Catalogue magnitude, which guides the suggestions", ge=-5, le=10)


class Shift(Section):
    """A correction of a station's clock."""

    code: str = setting(..., "The station or channel")
    seconds: float = setting(..., "Added to the records' times", unit="s", ge=-60, le=60)


def shift_of(shifts: Sequence[Shift], id: str) -> float:
    """Where several fit, the last counts."""
    return next((shift.seconds for shift in reversed(shifts) if matches([shift.code], id)), 0.0)


class RecordSettings(Section):
    """Which records are used. A code is STA, NET.STA or NET.STA.LOC.CHA, with * and ? as wildcards."""

    units: UnitName | None = setting(
        None, "counts (needs responses), or the samples' physical unit, such as m, cm/s or g"
    )
    exclude: list[str] = setting([], "Stations or channels to leave out")
    include: list[str] = setting([], "Stations or channels to use even though a check would leave them out")
    shifts: list[Shift] = setting([], "Clock corrections, which the record viewer writes")
    steps: list[Step] = setting([], "Processing steps from plugins, applied in order to the raw samples")
    isola_columns: ColumnOrder = setting(
        "NEZ", "Order of the components in ISOLA's four-column files; the 2008 paper has ENZ"
    )


class RecordStudySettings(Section):
    """What a kind's settings extend."""

    inputs: RecordInputs = RecordInputs()
    origin: OriginSettings = OriginSettings()
    records: RecordSettings = RecordSettings()
