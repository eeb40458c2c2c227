"""The settings of a regional study."""

from typing import Annotated, Literal

import pydantic

from asperity.engine.inversion.weights import Scheme
from asperity.engine.source.time_functions import Shape
from asperity.workflow.crust.settings import ModelSettings
from asperity.workflow.records.settings import RecordInputs, RecordStudySettings
from asperity.workflow.settings import InputPath, Section, setting
from asperity.workflow.slip.settings import FaultSettings, SlipSettings
from asperity.workflow.sources.settings import PointInversionSettings

Depth = Annotated[float, pydantic.Field(ge=-10, le=800)]
Position = Annotated[list[float], pydantic.Field(min_length=3, max_length=3)]


class RegionalInputs(RecordInputs):
    """The files that the study reads. They are never changed."""

    model: InputPath | None = setting(None, "The crustal model: crustal.dat, model96, .vz or CSV")


class BandSettings(Section):
    """The filter, which records and synthetics share."""

    low_hz: float | None = setting(None, "Lower corner", unit="Hz", ge=1e-4)
    high_hz: float | None = setting(None, "Upper corner", unit="Hz", ge=1e-4)
    filter: Literal["butterworth", "cosine"] = setting(
        "butterworth", "Causal Butterworth, or the zero-phase taper that is flat between the corners"
    )
    poles: int = setting(4, "Of the Butterworth filter, at each corner", ge=2, le=8)
    stop_low_hz: float | None = setting(None, "Where the cosine taper starts (ISOLA's f1)", unit="Hz", ge=0)
    stop_high_hz: float | None = setting(None, "Where the cosine taper ends (ISOLA's f4)", unit="Hz", gt=0)


class WindowSettings(Section):
    """The part of each record that is fitted."""

    length_s: float | None = setting(
        None, "From the origin; left out, each station's lasts until its surface waves pass", unit="s", gt=0
    )
    dt_s: float | None = setting(None, "Sampling step, and the step of the time search", unit="s", gt=0)
    components: Literal["ZRT", "ZNE"] = setting("ZRT", "What the records are rotated to")


class SourceSettings(Section):
    """Where the source is sought."""

    layout: Literal["epicentre", "line", "plane", "stack", "box", "points"] = setting(
        "epicentre",
        "Under the epicentre, a line, a dipping plane, horizontal planes, a box, or listed points",
    )
    depths_km: list[Depth] | None = setting(
        None, "Trial depths; for a plane, the depth of its centre", unit="km", min_length=1
    )
    spacing_km: float | None = setting(None, "Between neighbouring trial sources", unit="km", gt=0, le=1000)
    count_along: int = setting(5, "Trial sources along strike", ge=1)
    count_across: int = setting(5, "Rows across strike, or down dip", ge=1)
    strike: float | None = setting(None, "Direction of the line or the rows", unit="deg", ge=-360, le=360)
    dip: float | None = setting(None, "Dip of the plane", unit="deg", ge=0, le=90)
    north_km: float = setting(0.0, "The centre, north of the epicentre", unit="km", ge=-2000, le=2000)
    east_km: float = setting(0.0, "The centre, east of the epicentre", unit="km", ge=-2000, le=2000)
    points_km: list[Position] = setting([], "For the layout points: rows of north, east and depth", unit="km")


class GreensSettings(Section):
    """Green's functions. Their convergence needs no settings."""

    highest_hz: float | None = setting(None, "Highest frequency computed", unit="Hz", gt=0)


class WeightSettings(Section):
    """How much each channel counts. Weights multiply amplitudes."""

    scheme: Scheme = setting(
        "balanced",
        "Equal but for stations that would dominate; equal; by distance; by 1 / peak; by 1 / pre-event noise",
    )
    manual: dict[str, Annotated[float, pydantic.Field(ge=0, le=1e12)]] = setting(
        {}, 'Factors on top of the scheme, by station or channel: {CMB = 0.5, "BK.SAO.00.BHZ" = 2}'
    )


class InversionSettings(PointInversionSettings):
    """What is solved for."""

    method: Literal["subevents", "fixed", "slip"] = setting(
        "subevents", "Point sources; point sources of the fault's mechanism; or slip on the fault"
    )
    earliest_s: float | None = setting(None, "First trial time, after the origin", unit="s", ge=-1e4, le=1e4)
    latest_s: float | None = setting(None, "Last trial time", unit="s", ge=-1e4, le=1e4)
    time_function: Shape = setting("delta", "Moment rate of each subevent")
    duration_s: float | None = setting(
        None, "Base of the triangle; a Gaussian gets the same variance", unit="s", gt=0, le=1e3
    )
    station_shift_s: float = setting(
        0.0, "How far each station's synthetics may move in time", unit="s", ge=0, le=100
    )


class PolaritySettings(Section):
    """First motions of P, from the event file, the station list, or typed here."""

    stations: dict[str, Literal["up", "down", "none"]] = setting({}, 'These overrule the files: {CMB = "up"}')
    constrain: bool = setting(False, "Allow the first subevent only mechanisms that agree with them")
    tolerated: int = setting(0, "How many it may disagree with", ge=0)


class TrustSettings(Section):
    """Resampling of the stations."""

    draws: int = setting(200, "Bootstrap samples", ge=20, le=10_000)
    seed: int = setting(0, "Of the random draws", ge=0)


class RegionalSettings(RecordStudySettings):
    inputs: RegionalInputs = RegionalInputs()
    model: ModelSettings = ModelSettings()
    band: BandSettings = BandSettings()
    window: WindowSettings = WindowSettings()
    sources: SourceSettings = SourceSettings()
    greens: GreensSettings = GreensSettings()
    weights: WeightSettings = WeightSettings()
    inversion: InversionSettings = InversionSettings()
    polarities: PolaritySettings = PolaritySettings()
    trust: TrustSettings = TrustSettings()
    fault: FaultSettings = FaultSettings()
    slip: SlipSettings = SlipSettings()
