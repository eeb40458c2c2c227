"""The [fault] and [slip] tables. A kind names them `fault` and `slip`, and may subclass them to add keys."""

from asperity.workflow.settings import InputPath, Section, setting


class FaultSettings(Section):
    """The fault plane of a slip inversion."""

    strike: float | None = setting(None, "Clockwise from north", unit="deg", ge=-360, le=360)
    dip: float | None = setting(None, "Down to the right of the strike", unit="deg", ge=0, le=90)
    rake: float | None = setting(None, "Direction of the hanging wall's slip", unit="deg", ge=-360, le=360)
    length_km: float | None = setting(None, "Along strike", unit="km", gt=0, le=3000)
    width_km: float | None = setting(None, "Down dip", unit="km", gt=0, le=1000)
    hypocentre_along_km: float | None = setting(
        None, "From the end at which the strike direction starts", unit="km", ge=0, le=3000
    )
    hypocentre_down_km: float | None = setting(None, "Down dip from the top edge", unit="km", ge=0, le=1000)
    elements_along: int | None = setting(None, "Number of elements along strike", ge=1, le=1000)
    elements_down: int | None = setting(None, "Number of elements down dip", ge=1, le=1000)
    rupture_velocity_km_s: float | None = setting(
        None, "Speed of the rupture front; left out, the best of a scan", unit="km/s", ge=0.05, le=20
    )
    vs_km_s: float | None = setting(None, "S velocity at the source", unit="km/s", ge=0.1, le=10)
    rigidity_pa: float | None = setting(
        None, "Turns moment into slip; left out, each element has the model's", unit="Pa", ge=1e7, le=1e12
    )


class SlipSettings(Section):
    """Time windows, smoothing and checks of a slip inversion."""

    time_windows: int | None = setting(None, "Pulses in which each element may slip", ge=1, le=200)
    window_spacing_s: float | None = setting(None, "From one pulse to the next", unit="s", gt=0, le=500)
    half_duration_s: float | None = setting(
        None, "Half the base of each triangular pulse; 0 for impulses", unit="s", ge=0, le=500
    )
    start_s: float | None = setting(None, "When the front leaves the hypocentre", unit="s", ge=-500, le=500)
    vary_rake: bool = setting(True, "Let the rake vary by up to 45 degrees either way")
    smoothing: float | None = setting(
        None, "Weight of roughness against misfit (mom3's beta0); left out, ABIC chooses", ge=0, le=1e6
    )
    smooth_in_time: bool | None = setting(None, "Smooth from pulse to pulse as well as in space")
    free_top_edge: bool | None = setting(None, "Do not smooth the top row towards zero, as at the surface")
    velocity_scan: bool = setting(False, "Scan the front's speed even though it is given")
    scan_velocities_km_s: list[float] | None = setting(
        None, "Speeds to scan", unit="km/s", min_length=1, max_length=200
    )
    without_stations: list[str] = setting([], "Check: repeat the inversion without these stations")
    jackknife: bool = setting(False, "Check: repeat the inversion without each station in turn")
    checkerboard: bool = setting(False, "Check: invert the synthetics of a checkerboard")
    square_elements: int | None = setting(None, "Elements along the side of a checkerboard square", ge=1)
    compare_with: InputPath | None = setting(None, "Check: an FSP file of another model of this earthquake")


class SlipStudy(Section):
    """What the shared stages read of a kind's settings."""

    fault: FaultSettings = FaultSettings()
    slip: SlipSettings = SlipSettings()
