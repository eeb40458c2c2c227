"""The settings of an egf study."""

from typing import Annotated, Literal

import pydantic

from asperity.workflow.crust.settings import ModelSettings
from asperity.workflow.records.settings import RecordInputs, RecordStudySettings
from asperity.workflow.settings import InputPath, Section, UtcTime, setting
from asperity.workflow.slip.settings import FaultSettings, SlipSettings

EVENT_MARKS = "123456789abcdefghijklmnopqrstuvwxyz"
"""What stands for each small event in a map of domains."""

Components = Literal["horizontal", "three", "north", "east", "vertical", "fault_normal"]
Timing = Literal["absolute", "correlation"]


def _domain_row(row: str) -> str:
    if not (marks := row.replace(" ", "").lower()) or not set(marks) <= set(EVENT_MARKS):
        raise ValueError("each row should hold a small event's number for each element, such as 111223")
    return marks


class SmallEvent(Section):
    records: list[InputPath] = setting([], "Its waveform files or folders; left out, the mainshock's")
    time: UtcTime | None = setting(None, "Origin time; left out, from the records", unit="UTC")
    latitude: float | None = setting(
        None, "Left out, the headers' or the mainshock's", unit="°N", ge=-90, le=90
    )
    longitude: float | None = setting(None, "Left out, likewise", unit="°E", ge=-180, le=360)
    depth_km: float | None = setting(None, "Left out, likewise", unit="km", ge=-10, le=800)
    m0_nm: float | None = setting(None, "Seismic moment", unit="N m", ge=1, le=1e23)
    magnitude: float | None = setting(None, "Taken as Mw where m0_nm is left out", ge=-5, le=10)
    use: bool | None = setting(None, "Give it a domain; left out, unless it is unsuitable")


class Inputs(RecordInputs):
    """The mainshock's files. They are never changed."""

    model: InputPath | None = setting(None, "A crustal model, which is optional")


class BandSettings(Section):
    """The causal Butterworth band-pass that all records share."""

    low_hz: float | None = setting(None, "Lower corner", unit="Hz", ge=0.001, le=1e5)
    high_hz: float | None = setting(None, "Upper corner, below the small events'", unit="Hz", gt=0, le=1e5)


class WindowSettings(Section):
    """The part of each record that is inverted."""

    lead_s: float | None = setting(None, "Start, before the S arrival", unit="s", ge=-1000, le=1000)
    length_s: float | None = setting(None, "Length", unit="s", gt=0, le=3000)
    shifts_s: dict[str, float] = setting({}, "Stations whose window starts later, or earlier", unit="s")


class EgfFault(FaultSettings):
    """The fault plane, and which small event stands for each part of it."""

    depth_shift_km: float = setting(
        0.0, "Moves the fault and the small events down together; negative is up", unit="km", ge=-100, le=100
    )
    domains: list[Annotated[str, pydantic.AfterValidator(_domain_row)]] | None = setting(
        None,
        "Each element's small event, as rows of digits from the top; left out, the nearest",
        min_length=1,
    )


class InversionSettings(Section):
    """What is fitted, and how it is timed."""

    method: Literal["slip"] = setting("slip", "Small events serve for slip on a fault only")
    timing: Timing | None = setting(None, "Trust origin times and clocks, or align stations by correlation")
    components: Components | None = setting(None, "The components that are fitted")
    least_signal_to_noise: float = setting(
        2.0, "A station whose small-event records are noisier is left out", ge=0, le=1000
    )
    least_own_fit: float = setting(
        0.5, "A station that cannot reach this variance reduction on its own is left out", ge=0, le=1
    )


class CheckSettings(Section):
    """Checks of the method's assumptions. Those on stations and resolution are under [slip]."""

    fault_normal: bool = setting(False, "Repeat the inversion with the fault-normal components only")
    variation: bool = setting(False, "Compute how much Green's functions vary within each domain")
    nonlinearity: bool = setting(False, "Compare each station's mainshock spectrum with its weak motion")
    station: str | None = setting(None, "For the variation and the amplification; left out, the nearest")
    amplification: InputPath | None = setting(
        None, "That station's site amplification: a table of frequency_hz and amplification"
    )
    parzen_hz: float | None = setting(None, "Bandwidth of the Parzen window", unit="Hz", ge=1e-4, le=1e4)


class EgfSettings(RecordStudySettings):
    small_events: list[SmallEvent] = setting(
        [], "The small events whose records serve as Green's functions", max_length=len(EVENT_MARKS)
    )
    inputs: Inputs = Inputs()
    band: BandSettings = BandSettings()
    window: WindowSettings = WindowSettings()
    fault: EgfFault = EgfFault()
    inversion: InversionSettings = InversionSettings()
    slip: SlipSettings = SlipSettings()
    checks: CheckSettings = CheckSettings()
    model: ModelSettings = ModelSettings()
