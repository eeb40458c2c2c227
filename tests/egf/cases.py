"""The real cases, set up with the keys that a user would give."""

from asperity.workflow.creation import create_study
from asperity.workflow.results import read_summary
from tests.shared_data import shared

PARKFIELD = {
    "target-30227076": ("2003-10-20T11:25:45.970Z", 35.98381, -120.54376, 3.218, 2.2),
    "target-21425829": ("2004-12-08T07:16:49.810Z", 35.98385, -120.54371, 3.212, 2.1),
    "small-21280593": ("2003-05-19T00:04:51.893Z", 35.98398, -120.54241, 2.588, 7.94e10),
    "small-21406680": ("2004-10-11T06:22:58.432Z", 35.98481, -120.54242, 2.275, 7.94e10),
}
PARKFIELD_MEDIUM = {
    "fault.strike": 137,
    "fault.dip": 90,
    "fault.length_km": 0.11,
    "fault.width_km": 0.11,
    "fault.rupture_velocity_km_s": 1.8,
    "fault.vs_km_s": 2.3,
    "fault.rigidity_pa": 12e9,
    "band.low_hz": 4,
    "band.high_hz": 60,
    "inversion.timing": "correlation",
}
RIDGECREST_MAINSHOCK = ("2019-07-06T03:19:53.04Z", 35.7695, -117.5993, 8.0, 7.1)
RIDGECREST_AFTERSHOCKS = [
    ("2019-07-06T03:25:27.97Z", 35.8607, -117.6708, 10.3, 4.61),
    ("2019-07-06T03:22:48.30Z", 35.8910, -117.7365, 9.1, 4.64),
    ("2019-07-06T03:23:50.72Z", 35.8032, -117.6178, 11.4, 4.84),
    ("2019-07-06T03:22:27.16Z", 35.6172, -117.4275, 8.5, 4.46),
]
RIDGECREST_MEDIUM = {
    "fault.strike": 320,
    "fault.dip": 90,
    "fault.length_km": 54,
    "fault.width_km": 15,
    "fault.rupture_velocity_km_s": 2.0,
    "fault.vs_km_s": 3.4,
    "band.low_hz": 0.2,
    "band.high_hz": 1.0,
    "inversion.timing": "absolute",
}
_PLACE = ("time", "latitude", "longitude", "depth_km")


def _origin(values):
    return {f"origin.{key}": value for key, value in zip((*_PLACE, "magnitude"), values, strict=True)}


def parkfield_event(name):
    known = dict(zip((*_PLACE, "m0_nm"), PARKFIELD.get(name, ()), strict=False))
    return {"records": shared(f"egf/parkfield-repeaters/{name}"), **known}


def parkfield(folder, target, smalls, changes=PARKFIELD_MEDIUM):
    data = shared("egf/parkfield-repeaters")
    settings = _origin(PARKFIELD[target]) | {"small_events": [parkfield_event(name) for name in smalls]}
    return create_study("egf", folder, [data / target, data / "stations.xml"], settings | changes)[0]


def ridgecrest(folder, aftershocks=RIDGECREST_AFTERSHOCKS, changes=RIDGECREST_MEDIUM):
    records = shared("egf/ridgecrest-2019/records")
    smalls = [
        {"records": records, **dict(zip(_PLACE, row, strict=False)), "m0_nm": 10 ** (1.5 * row[-1] + 9.1)}
        for row in aftershocks
    ]
    settings = _origin(RIDGECREST_MAINSHOCK) | {"small_events": smalls}
    return create_study("egf", folder, [records], settings | changes)[0]


def summary_of(study, changes=None):
    study.change(changes or {})
    study.run()
    return read_summary(study.folder)
