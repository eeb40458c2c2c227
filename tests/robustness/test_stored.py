"""Studies written by the first release, which every later one must open. Never write these again."""

import json

import pytest

from asperity.workflow import results
from asperity.workflow.kinds import KINDS
from asperity.workflow.settings import plain, value_at
from asperity.workflow.study import Study
from tests.driving import asperity, driving
from tests.robustness.cases import STORED, stored_copy

CHOICES = {
    "regional": {
        "records.exclude": ["XX.SYN3..BHN"],
        "weights.manual": {"SYN2": 0.5},
        "inversion.picks": [{"north_km": 0, "east_km": 0, "depth_km": 9, "time_s": 2}],
    },
    "teleseismic": {"alignment.shifts_s": {"XX.SYN02": 0.5}, "weights.sh": 0.5, "inversion.subevents": 2},
    "egf": {"window.shifts_s": {"XX.S003": 0.4}, "slip.without_stations": ["XX.S004"]},
    "motion": {"band.components": {"XX.SYN1..HNE": {"low_hz": 0.25, "high_hz": 12}}},
    "tomography": {"events.max_gap_deg": 300, "inversion.rotations_deg": [0, 45]},
}
_POINT = ("m0_nm", "tensor_ned_nm", "depth_km", "time_shift_s", "variance_reduction", "stations_used")
ANSWER = {
    "regional": (*_POINT, "subevents", "excluded"),
    "teleseismic": (*_POINT, "subevents"),
    "egf": ("m0_nm", "peak_slip_m", "variance_reduction", "rupture_velocity_km_s", "moment_ratio"),
    "motion": ("records", "id", "low_hz", "high_hz", "pga_m_s2", "pgv_m_s", "pgd_m", "t90_s", "psa_m_s2"),
    "tomography": ("events_used", "p_picks_used", "s_picks_used", "iterations", "rms_p_s", "rms_s_s"),
}
TOLERANCE = 0.02
"""Of a number, or of the largest in a tensor or a spectrum."""


def assert_same(found, stored, keys, where="summary"):
    if isinstance(stored, dict) and "xx" not in stored:
        for key in stored.keys() & {*keys, "id"}:
            assert_same(found[key], stored[key], keys, f"{where}.{key}")
    elif isinstance(stored, list) and stored and isinstance(stored[0], dict):
        for index, pair in enumerate(zip(found, stored, strict=True)):
            assert_same(*pair, keys, f"{where}.{index}")
    elif isinstance(stored, list | dict):
        largest = max(map(abs, stored.values() if isinstance(stored, dict) else stored))
        assert found == pytest.approx(stored, abs=TOLERANCE * largest), where
    elif isinstance(stored, str):
        assert found == stored, where
    else:
        assert found == pytest.approx(stored, rel=TOLERANCE, abs=1e-9), where


@pytest.mark.parametrize("kind", KINDS)
async def test_a_stored_study_opens_shows_and_runs_to_its_answer(kind, tmp_path):
    folder = stored_copy(kind, tmp_path)
    study, stored = Study(folder), (folder / "results/summary.json").read_text()
    settings = study.settings()
    assert study.kind.missing(settings) == []
    assert {key: plain(value_at(settings, key)) for key in CHOICES[kind]} == CHOICES[kind]
    assert results.published_from(study.survey()), "its results must still count as those of its settings"

    shown = asperity("show", folder)
    assert (shown.status, shown.out.splitlines()[1]) == (0, "Synthetic, stored for tests"), shown.err
    assert (folder / "results/summary.json").read_text() == stored

    found, answer = asperity("run", folder, "--json").json, json.loads(stored)
    assert set(ANSWER[kind]) <= set(stored.split('"'))
    assert_same(found, answer, ANSWER[kind])
    assert (folder / "study.toml").read_bytes() == (STORED / kind / "study.toml").read_bytes()
    async with driving(folder) as app:
        assert "Nothing to show" not in app.text
        assert app.app.screen.state.snapshot.pending == []
