import json
import re
import shutil

import numpy as np
import pytest

from asperity.engine.source.tensor import MomentTensor
from asperity.workflow import Study
from tests.driving import asperity, driving
from tests.robustness.cases import stored_copy

# For each kind, a change, and the label and the value of a figure that it moves.
CHANGES = {
    "regional": ("records.exclude", ["SYN1", "SYN2"], "VR", lambda r: f"{r.variance_reduction:.3f}"),
    "teleseismic": ("inversion.subevents", 1, "VR", lambda r: f"{r.variance_reduction:.3f}"),
    "egf": ("slip.smoothing", 30, "peak slip, m", lambda r: f"{r.peak_slip_m:.3g}"),
    "motion": ("records.exclude", ["XX.SYN1..HNE"], "records", lambda r: str(len(r.records))),
    "tomography": ("events.max_gap_deg", 200, "events", lambda r: str(r.events_used)),
}


@pytest.mark.parametrize("kind", CHANGES)
def test_two_solutions_of_any_kind_stand_side_by_side(kind, tmp_path):
    (key, value, label, figure), study = CHANGES[kind], Study(stored_copy(kind, tmp_path))
    assert asperity("keep", study.folder, "première").status == 0
    assert "No setting differs" in asperity("compare", study.folder, "première").out
    before = study.run()
    study.change({key: value})
    shown, after = asperity("compare", study.folder, "première").out, study.run()
    assert figure(before) != figure(after)
    assert re.search(rf"^{label} +{figure(before)} +{figure(after)}  [+-]", shown, re.MULTILINE), shown
    assert re.search(
        rf"^{key} .*{re.escape(json.dumps(value))}", shown.partition("Settings that differ")[2], re.M
    )
    if hasattr(before, "tensor_ned_nm"):
        one, other = (MomentTensor(np.array(result.tensor_ned_nm)) for result in (before, after))
        assert re.search(rf"Kagan angle.*\n{one.kagan_angle_deg(other):.1f}°", shown)


def test_a_kept_solution_is_never_lost_and_survives_a_move(tmp_path):
    folder = stored_copy("regional", tmp_path)
    asperity("keep", folder, "one")
    for name in ("ONE", "../out", ".hidden", "a/b", "", "current", "x" * 99):
        assert asperity("keep", folder, name).status == 2, name
    model = Study(folder).settings()["inputs.model"]
    model.write_text(model.read_text() + "\n")
    asperity("keep", folder, "two")
    assert sorted(path.name for path in (folder / "kept").iterdir()) == ["one", "two"]
    moved = shutil.move(folder, tmp_path / "elsewhere")
    differing = asperity("compare", moved, "one", "two").out.partition("Settings that differ")[2]
    assert differing.split() == ["inputs.model", model.name, "other", "contents"]
    assert "Choose from two, one" in asperity("compare", moved, "../kept/one").err
    for text, words in (("{", "is damaged"), ('{"format": 2}', "newer version")):
        (moved / "kept/one/kept.json").write_text(text)
        done = asperity("compare", moved, "one")
        assert done.status == 2 and words in done.err


async def test_keys_keep_compare_go_back_and_undo(tmp_path):
    study = Study(stored_copy("regional", tmp_path))
    first, settings = study.run(), study.settings()
    async with driving(study.folder, size=(80, 24)) as app:
        await app.press("C")
        assert "Press K" in app.text
        await app.press("K")
        await app.type("../out")
        assert "cannot be called" in app.text
        await app.type("first")
        assert "Kept as first" in app.text
        await app.set("inversion.mode", "double_couple")
        await app.set("weights.manual", "")
        changed, dc_percent = study.settings(), study.run().dc_percent
        await app.press("C")
        assert "Kagan angle" in app.text and re.search(
            rf"DC, % +{first.dc_percent:.0f} +{dc_percent:.0f}", app.text
        )
        await app.press("end")
        assert "double_couple" in app.text and "weights.manual" in app.text
        await app.press("a")
        assert study.settings() == settings and "No setting differs" in app.text and study.run() == first
        await app.press("u")
        assert study.settings() == changed != settings
        await app.press("K", "enter", "enter", "enter", "down", "down", "enter", "home")
        assert re.search(r"solution-2 +first", app.text)
        await app.press("left")
        assert re.search(r"first +first", app.text)
