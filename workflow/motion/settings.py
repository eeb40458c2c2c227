"""The settings of a motion study."""

from typing import Annotated, Literal, Self

import pydantic

from asperity.workflow.records.settings import OriginSettings, RecordInputs, UnitName
from asperity.workflow.settings import Section, setting

PERIODS_S = [0.03, 0.04, 0.05, 0.07, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5]
PERIODS_S += [0.6, 0.7, 0.8, 0.9, 1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 7.0, 10.0]


class MotionRecordSettings(Section):
    """Which records are used. A code is STA, NET.STA, NET.STA.LOC.CHA or a record's name."""

    units: UnitName | None = setting(None, "Unit of the files that state none, such as cm/s2, g or counts")
    exclude: list[str] = setting([], "Stations, channels or records to leave out")
    include: list[str] = setting([], "Those to use even though their dynamic range is too low")
    dt_s: float | None = setting(None, "Step of plain columns that have no times", unit="s", gt=0, le=0.5)


class PrepareSettings(Section):
    """From raw to uncorrected records. Those that an agency has processed are left as they are."""

    despike: bool = setting(True, "Repair spikes")
    split: bool = setting(True, "Split a record that holds several events")
    least_dynamic: float = setting(20.0, "Reject a record whose peak is fewer of its smallest steps", ge=0)
    keep_spikes: list[str] = setting([], "Records whose spikes are real, and are not repaired")
    splits_s: dict[str, list[float]] = setting(
        {}, "By record, the times at which its sensor is split, in place of those found", unit="s"
    )


class ProcessingSettings(Section):
    """From uncorrected to corrected records."""

    scheme: Literal["itaca", "esm"] = setting(
        "itaca", "itaca: order 4 with pads kept, or a raised cosine for film; esm: order 2, pads removed"
    )
    refilter: bool | None = setting(None, "Filter again the records that an agency has processed")
    taper: float = setting(0.05, "Share of a record tapered at each end, short of the shaking", ge=0, le=0.25)
    low_roll_off: float = setting(
        0.2, "Width of the raised cosine's low flank, over its corner", ge=0.01, le=1
    )
    high_roll_off: float = setting(0.1, "Width of its high flank, over its corner", ge=0.01, le=1)


class Corners(Section):
    low_hz: float | None = setting(None, "Low corner; suggested for each record", unit="Hz", ge=0.001, lt=100)
    high_hz: float | None = setting(None, "High corner; suggested for each record", unit="Hz", gt=0, le=100)

    @pydantic.model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.low_hz and self.high_hz and self.low_hz >= self.high_hz:
            raise ValueError(f"low_hz, {self.low_hz:g}, should be below high_hz, {self.high_hz:g}")
        return self


class BandSettings(Corners):
    """The filter's corners."""

    components: dict[str, Corners] = setting(
        {}, "The reviewed records by name, each with the low_hz and high_hz that it takes instead"
    )


class SpectraSettings(Section):
    """Response spectra."""

    periods_s: list[Annotated[float, pydantic.Field(ge=0, le=1000)]] = setting(
        PERIODS_S, "Periods of the oscillators", unit="s", min_length=1, max_length=2000
    )
    damping: float = setting(0.05, "Fraction of critical damping", ge=0, le=1)


class MotionSettings(Section):
    inputs: RecordInputs = RecordInputs()
    origin: OriginSettings = OriginSettings()
    records: MotionRecordSettings = MotionRecordSettings()
    prepare: PrepareSettings = PrepareSettings()
    processing: ProcessingSettings = ProcessingSettings()
    band: BandSettings = BandSettings()
    spectra: SpectraSettings = SpectraSettings()
