"""The settings of a tomography study."""

from typing import Annotated

from pydantic import Field

from asperity.workflow.settings import InputPath, Section, setting

FEWEST_PICKS = 4


class Inputs(Section):
    """Input files."""

    picks: list[InputPath] = setting([], "Arrival times: LOTOS, hypoDD, VELEST, QuakeML, Nordic or CSV")
    stations: list[InputPath] = setting([], "Station list: LOTOS, hypoDD, VELEST, StationXML or CSV")
    model: InputPath | None = setting(None, "1-D start model: LOTOS, VELEST or CSV; ak135 if there is none")
    events: InputPath | None = setting(None, "CSV of origins and magnitudes for CSV picks; not needed")


class Picks(Section):
    """Which picks are used."""

    exclude: list[str] = setting([], "Stations whose picks are left out")
    max_residual_p_s: float | None = setting(
        None, "Larger P residuals are outliers; by default 3.5 times their scatter", unit="s", gt=0
    )
    max_residual_s_s: float | None = setting(
        None, "Larger S residuals are outliers; by default 3.5 times their scatter", unit="s", gt=0
    )


class Events(Section):
    """Which events are used."""

    max_gap_deg: float = setting(360, "Widest azimuthal gap; 360 rejects nothing", unit="deg", gt=0, le=360)
    max_cone_deg: float = setting(
        360, "Opening of the widest cone without rays on the focal sphere", unit="deg", gt=0, le=360
    )
    max_radius_km: float | None = setting(None, "Farthest from the network's centre", unit="km", gt=0)
    min_picks: int = setting(6, "Fewest P and S picks together", ge=FEWEST_PICKS)
    min_depth_km: float | None = setting(
        None, "Sources stay below this; by default the highest station", unit="km", ge=-9, le=100
    )


class Model(Section):
    """The 1-D stage."""

    iterations: int = setting(4, "Rounds of improving the 1-D model; 0 keeps the start model", ge=0, le=50)


class Inversion(Section):
    """The 3-D stage."""

    iterations: int = setting(5, "Rounds of inversion and relocation; earlier ones are kept", ge=0, le=100)
    spacing_km: float | None = setting(
        None, "Between the vertical lines of nodes", unit="km", ge=0.001, le=500
    )
    vertical_spacing_km: float | None = setting(
        None, "Least distance between nodes on a line", unit="km", ge=0.001, le=500
    )
    smoothing_p: float | None = setting(
        None, "P residual that costs as much as a 100 % step between nodes", unit="s", gt=0, le=1e6
    )
    smoothing_s: float | None = setting(
        None, "S residual that costs as much as a 100 % step between nodes", unit="s", gt=0, le=1e6
    )
    damping: float = setting(0.2, "Pull towards the 1-D model, as a fraction of the smoothing", ge=0, le=1e3)
    station_damping: float = setting(1, "Below 1 frees the station terms; 1000 holds them at 0", gt=0, le=1e6)
    rotations_deg: list[float] = setting(
        [0, 22, 45, 67], "The grids whose results are averaged", unit="deg", min_length=1, max_length=36
    )


class Checks(Section):
    """Tests of resolution."""

    checkerboard: bool = setting(False, "Recover a checkerboard with this study's events and stations")
    odd_even: bool = setting(False, "Invert the odd and the even events apart")
    gap_experiment: bool = setting(False, "Recover one checkerboard under several gap limits")
    depths_km: list[Annotated[float, Field(ge=-9, le=1000)]] | None = setting(
        None, "Where the tests are scored and drawn", unit="km", min_length=1, max_length=12
    )


class Checkerboard(Section):
    """The synthetic model and data of the checkerboard test and the gap experiment."""

    cell_km: float | None = setting(None, "Width of a cell", unit="km", ge=0.001, le=2000)
    height_km: float | None = setting(None, "Height of a cell", unit="km", ge=0.001, le=150)
    amplitude_percent: float = setting(5, "Of the anomalies", unit="%", gt=0, le=30)
    noise_p_s: float | None = setting(
        None, "RMS of the P noise; by default the final scatter", unit="s", ge=0, le=10
    )
    noise_s_s: float | None = setting(
        None, "RMS of the S noise; by default the final scatter", unit="s", ge=0, le=10
    )
    seed: int = setting(0, "Of the noise and the added events", ge=0)


class Experiment(Section):
    """The gap experiment."""

    gaps_deg: list[Annotated[float, Field(gt=0, le=360)]] = setting(
        [180, 280, 360], "The gap limits to compare", unit="deg", min_length=1, max_length=8
    )
    radius_km: float | None = setting(
        None, "Events lie within this of the network's centre", unit="km", gt=0, le=1500
    )
    events: int | None = setting(None, "Made-up events fill the catalogue to this number", ge=1, le=100_000)


class SectionLine(Section):
    azimuth_deg: float = setting(0, "Direction of the section", unit="deg")
    offset_km: float = setting(0, "To the right of the network's centre", unit="km", ge=-1500, le=1500)


class Figures(Section):
    """What the GMT figures show."""

    depths_km: list[Annotated[float, Field(ge=-9, le=1000)]] | None = setting(
        None, "Of the horizontal slices", unit="km", min_length=1, max_length=12
    )
    sections: list[SectionLine] | None = setting(
        None, "Vertical sections; by default south to north and west to east", min_length=1, max_length=8
    )


class TomographySettings(Section):
    inputs: Inputs = Inputs()
    picks: Picks = Picks()
    events: Events = Events()
    model: Model = Model()
    inversion: Inversion = Inversion()
    checks: Checks = Checks()
    checkerboard: Checkerboard = Checkerboard()
    experiment: Experiment = Experiment()
    figures: Figures = Figures()
