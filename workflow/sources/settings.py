"""Settings of an inversion for point sources."""

from asperity.engine.inversion.point.mechanisms import Mode
from asperity.workflow.settings import Section, setting


class Pick(Section):
    """A cell of the correlation diagram. It is kept by place, not number, to survive a new grid."""

    north_km: float = setting(0.0, "North of the epicentre", unit="km")
    east_km: float = setting(0.0, "East of the epicentre", unit="km")
    depth_km: float = setting(..., "Depth", unit="km")
    time_s: float = setting(..., "Centroid time after the origin", unit="s")


class PointInversionSettings(Section):
    """A kind of study adds its own keys, `method` among them."""

    mode: Mode = setting(
        "deviatoric", "Which tensors may be chosen; fixed takes fault.strike, fault.dip and fault.rake"
    )
    subevents: int = setting(1, "How many subevents to find", ge=1, le=500)
    picks: list[Pick] = setting(
        [], "The analyst's choice for each subevent in turn; the rest take the maximum"
    )
    least_dc_percent: float = setting(
        0.0, "Cells with a smaller double-couple share are not proposed", unit="%", ge=0, le=100
    )
    refit: bool = setting(False, "Fit the subevents' tensors together, and move them while that helps")
