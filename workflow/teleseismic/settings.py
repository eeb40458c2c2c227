"""The settings of a teleseismic study. What is left out comes from the i_* files if there are any."""

from typing import Annotated, Literal

import pydantic

from asperity.engine.greens.teleseismic.rays import Phase
from asperity.engine.inversion.point.mechanisms import Mode
from asperity.engine.source.pulses import PulseShape
from asperity.formats.kikuchi.controls import Method
from asperity.workflow.crust.settings import Layers
from asperity.workflow.records.settings import RecordInputs, RecordStudySettings
from asperity.workflow.settings import InputPath, Section, setting
from asperity.workflow.slip.settings import FaultSettings, SlipSettings
from asperity.workflow.sources.settings import Pick

LONGEST_SHIFT_S = 30.0

_ROWS = "rows of top (km), Vp, Vs (km/s), density (g/cm3), Qp, Qs; Q is not used"
_Kilometres = Annotated[float, pydantic.Field(ge=-3000, le=3000)]
_AnyCasePhase = Annotated[Phase, pydantic.BeforeValidator(lambda name: str(name).upper())]


class Inputs(RecordInputs):
    """The files that the study reads. They are never changed."""

    model: InputPath | None = setting(None, "Layers at the source, in any model format")
    legacy_records: InputPath | None = setting(None, "fort.1 or fort.22, in place of raw records")
    structure: InputPath | None = setting(None, "fort.2: t* and the three structures")
    controls: list[InputPath] = setting([], "The i_* files of a legacy run")


class StationSettings(Section):
    """Which stations of the raw records are used."""

    min_distance_deg: float = setting(30.0, "Nearer rays turn in the upper mantle", unit="deg", ge=20, le=179)
    max_distance_deg: float = setting(90.0, "Farther rays graze the core", unit="deg", ge=20, le=179)
    from_azimuth_deg: float = setting(
        0.0, "Stations are used clockwise from here", unit="deg", ge=-360, le=360
    )
    to_azimuth_deg: float = setting(360.0, "...as far as here", unit="deg", ge=-360, le=360)
    sector_deg: float = setting(
        0.0, "Use only the clearest record in each sector of this width; 0 uses all", unit="deg", ge=0, le=180
    )


class StructureSettings(Section):
    """Layers and attenuation. Left out, they come from the input files, or else from iasp91."""

    t_star_p_s: float | None = setting(None, "Travel time over Q, for P", unit="s", ge=0, le=100)
    t_star_s_s: float | None = setting(None, "Travel time over Q, for S", unit="s", ge=0, le=100)
    water_km: float | None = setting(None, "Depth of the sea over the source", unit="km", ge=0, le=11)
    source: Layers | None = setting(None, f"At the source: {_ROWS}")
    receiver: Layers | None = setting(None, f"Under the stations: {_ROWS}")
    bounce: Layers | None = setting(None, f"Where PP is reflected: {_ROWS}")


class BandSettings(Section):
    """A causal Butterworth filter for records and synthetics. A run from i_* files has none by default."""

    low_hz: float | None = setting(None, "Lower corner", unit="Hz", ge=0.0005, le=2)
    high_hz: float | None = setting(None, "Upper corner", unit="Hz", ge=0.002, le=3)


class WindowSettings(Section):
    """What is cut from the records."""

    phases: list[_AnyCasePhase] = setting(
        ["P", "SH"], "Of raw records: any of P, SH, SV and PP", min_length=1
    )
    motion: Literal["displacement", "velocity"] = setting("displacement", "What is fitted, of raw records")
    start_s: float | None = setting(None, "After the arrival, so usually negative", unit="s", ge=-200, le=200)
    length_s: float | None = setting(None, "From the start", unit="s", ge=1, le=2000)
    stop_at_next_phase: bool = setting(True, "End a P window where PP arrives, and an S window at SS")


class WeightSettings(Section):
    """Factors on the balanced weights, or on those of the i_* file. A weight multiplies amplitudes."""

    p: float = setting(1.0, "For P", ge=0, le=1000)
    sh: float = setting(1.0, "For SH", ge=0, le=1000)
    sv: float = setting(1.0, "For SV", ge=0, le=1000)
    pp: float = setting(1.0, "For PP", ge=0, le=1000)
    manual: dict[str, Annotated[float, pydantic.Field(ge=0, le=1000)]] = setting({}, "By station or channel")


class AlignmentSettings(Section):
    """Shifts for errors in the travel times. A positive shift is a wave that comes late."""

    automatic: bool | None = setting(None, "Cross-correlate each record with the best point source")
    most_p_s: float = setting(3.0, "Bound of the cross-correlation for P", unit="s", ge=0, le=LONGEST_SHIFT_S)
    most_s_s: float = setting(6.0, "Bound for S and PP", unit="s", ge=0, le=LONGEST_SHIFT_S)
    shifts_s: dict[str, Annotated[float, pydantic.Field(ge=-LONGEST_SHIFT_S, le=LONGEST_SHIFT_S)]] = setting(
        {}, "The analyst's shifts, by station or channel; they replace the automatic ones", unit="s"
    )


class SourceSettings(Section):
    """Trial sources: a row of places on a line or in polar coordinates, repeated down a dipping plane."""

    depths_km: list[Annotated[float, pydantic.Field(ge=0, le=800)]] | None = setting(
        None, "Trial depths", unit="km", min_length=1
    )
    down_dip_km: list[_Kilometres] | None = setting(
        None, "In place of depths: distances down dip from the hypocentre", unit="km", min_length=1
    )
    dip: float | None = setting(None, "Of the plane, to the right of the strike", unit="deg", ge=0, le=180)
    layout: Literal["line", "polar"] | None = setting(None, "How the row is laid out")
    strike: float | None = setting(None, "Line: its direction", unit="deg", ge=-360, le=360)
    spacing_km: float | None = setting(None, "Line: from place to place", unit="km", ge=-3000, le=3000)
    count_along: int | None = setting(None, "Line: the number of places", ge=1, le=10_000)
    reference: int | None = setting(None, "Line: which place is the epicentre, from 1", ge=-10_000, le=10_000)
    distances_km: list[_Kilometres] | None = setting(
        None, "Polar: each place's distance", unit="km", min_length=1
    )
    azimuths_deg: list[float] | None = setting(None, "Polar: each place's azimuth", unit="deg", min_length=1)


class TimeFunctionSettings(Section):
    """The moment rate of each subevent."""

    shape: PulseShape | None = setting(
        None, "cosine has half-cosine flanks; fitted is the best single source's"
    )
    duration_s: float | None = setting(None, "From onset to end", unit="s", gt=0, le=2000)
    rise_s: float | None = setting(None, "From onset to the peak or the flat top", unit="s", ge=0, le=2000)


class InversionSettings(Section):
    """The method, and the search for subevents."""

    method: Method = setting("subevents", "Changing mechanisms, their time functions, one mechanism, or slip")
    mode: Mode = setting("deviatoric", "Which tensors may be chosen; fixed takes the angles of [fault]")
    subevents: int | None = setting(None, "How many subevents to find", ge=1, le=500)
    passes: int | None = setting(None, "Each further pass searches for every subevent again", ge=1, le=20)
    max_rupture_velocity_km_s: float | None = setting(
        None, "No subevent starts before a front at this speed reaches it", unit="km/s", gt=0, le=1e6
    )
    earliest_s: float | None = setting(None, "Earliest onset, after the origin", unit="s", ge=-200, le=2000)
    latest_s: list[Annotated[float, pydantic.Field(ge=-200, le=5000)]] | None = setting(
        None, "Latest onset of each subevent; the last holds for the rest", unit="s", min_length=1
    )
    picks: list[Pick] = setting(
        [], "The analyst's choice for each subevent in turn; the rest take the maximum"
    )
    least_dc_percent: float = setting(
        0.0, "Cells with a smaller double-couple share are not proposed", unit="%", ge=0, le=100
    )
    refit: bool = setting(False, "Fit the subevents' tensors together, and move them while that helps")


class RetuneSettings(Section):
    """Each subevent's time function as a row of overlapping triangles."""

    from_subevents: bool = setting(True, "Start from the subevents found; otherwise from i_inversion2's rows")
    half_duration_s: float | None = setting(None, "Half the base of each triangle", unit="s", gt=0, le=500)
    pulses: int | None = setting(None, "Triangles for each subevent", ge=1, le=500)
    positive: bool | None = setting(None, "Allow no negative moment")


class TeleseismicSettings(RecordStudySettings):
    inputs: Inputs = Inputs()
    stations: StationSettings = StationSettings()
    structure: StructureSettings = StructureSettings()
    band: BandSettings = BandSettings()
    window: WindowSettings = WindowSettings()
    weights: WeightSettings = WeightSettings()
    alignment: AlignmentSettings = AlignmentSettings()
    sources: SourceSettings = SourceSettings()
    time_function: TimeFunctionSettings = TimeFunctionSettings()
    inversion: InversionSettings = InversionSettings()
    retune: RetuneSettings = RetuneSettings()
    fault: FaultSettings = FaultSettings()
    slip: SlipSettings = SlipSettings()


def is_legacy(settings: TeleseismicSettings) -> bool:
    return settings.inputs.legacy_records is not None


def is_raw(settings: TeleseismicSettings) -> bool:
    return not is_legacy(settings)
