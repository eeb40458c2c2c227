import json
import re
import subprocess
import sys
from dataclasses import FrozenInstanceError, fields
from pathlib import Path

import pytest

from asperity import workflow
from asperity.examples.regional import write_data
from asperity.workflow import InputError, MotionResult, SlipResult, SourceResult, Study, TomographyResult
from tests.robustness.cases import stored_copy

PAGE = (Path(__file__).parents[2] / "docs" / "python.md").read_text()
TYPES = {
    "regional": SourceResult,
    "teleseismic": SourceResult,
    "egf": SlipResult,
    "motion": MotionResult,
    "tomography": TomographyResult,
}


def test_the_examples_print_what_the_page_says(tmp_path, monkeypatch, capsys):
    write_data(tmp_path / "demo" / "data")
    monkeypatch.chdir(tmp_path)
    blocks, names = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL), {}
    assert len(blocks) == 3
    for block in blocks:
        exec(block, names)
        assert capsys.readouterr().out.splitlines() == re.findall(r"^# (.*)", block, re.MULTILINE)


def assert_mirrors(value, stored):
    if hasattr(value, "__dataclass_fields__"):
        for name in {one.name for one in fields(value)} - {"folder", "summary", "excluded"}:
            assert f"`{name}`" in PAGE
            assert_mirrors(getattr(value, name), stored.get(name))
    elif isinstance(stored, list):
        assert isinstance(value, tuple)
        for pair in zip(value, stored, strict=True):
            assert_mirrors(*pair)
    else:
        assert value == stored


@pytest.mark.parametrize("kind", TYPES)
def test_each_kind_has_a_frozen_result_that_mirrors_its_summary(kind, tmp_path):
    study = Study(str(stored_copy(kind, tmp_path)))
    result = study.run()
    stored = json.loads((result.folder / "summary.json").read_text())
    assert type(result) is TYPES[kind] and study.kind == result.kind == kind
    assert_mirrors(result, stored)
    assert result.excluded == tuple((item["id"], item["reason"]) for item in stored["excluded"])
    with pytest.raises(FrozenInstanceError):
        result.kind = ""
    with pytest.raises(TypeError):
        result.summary["kind"] = ""


def test_a_refused_change_saves_nothing(tmp_path):
    study = Study.create("regional", tmp_path / "empty")
    with pytest.raises(InputError, match=r"band\.high_hz"):
        study.change({"band.low_hz": 0.02, "band.high_hz": -1})
    assert study.settings()["band.low_hz"] is None


def test_the_names_are_documented_and_load_only_when_used():
    assert all(f"`{name}`" in PAGE and getattr(workflow, name).__name__ == name for name in workflow.__all__)
    code = "import sys, asperity.workflow; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
