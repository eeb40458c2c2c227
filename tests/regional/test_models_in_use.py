"""Choosing and editing the crustal model, by settings and by keys."""

import pytest

from asperity.engine.earth.named_models import NAMED_MODELS
from asperity.formats.models.files import write_model
from asperity.workflow.crust.stage import crust
from asperity.workflow.study import Study
from tests.driving import asperity, driving


def crust_of(folder, changes):
    (study := Study(folder)).change(changes)
    snapshot = study.run(proceed=lambda snapshot: not snapshot.has(crust))
    return snapshot.result(crust), snapshot.warnings


def test_layers_come_before_a_name_and_a_name_before_the_file(example):
    assert crust_of(example, {"model.name": "GIL7"})[0].labels == ("gil7",)
    assert crust_of(example, {"model.layers": [[0, 6, 3.5, 2.7, 300, 150]]})[0].default.vp_m_s.tolist() == [
        6000
    ]
    fallback, warnings = crust_of(example, dict.fromkeys(["model.layers", "model.name", "inputs.model"]))
    assert fallback.labels == ("ak135",) and any("No crustal model" in text for text in warnings)


def test_a_stations_model_file_is_watched(example):
    write_model(example / "own.csv", NAMED_MODELS["novotny"].model, "")
    models, _ = crust_of(example, {"model.stations": {"aaa": "own.csv", "XX.BBB": "prem", "CCC": "prem"}})
    assert [models.index_for(code) for code in ("XX.AAA", "XX.BBB", "YY.BBB", "YY.CCC")] == [1, 2, 0, 2]
    write_model(example / "own.csv", NAMED_MODELS["gil7"].model, "")
    assert crust_of(example, {})[0].model_for("XX.AAA").rows() == NAMED_MODELS["gil7"].model.rows()


@pytest.mark.parametrize(
    ("row", "cause"), [("0 3.0 3.5 2.7 300 150", "not below Vp"), ("0 1.5 0 1.0 300 150", "water")]
)
def test_an_impossible_model_stops_the_run_and_leaves_the_results(example, row, cause):
    (example / "bad.vz").write_text(f"Crustal model\ndepth of layer top\n{row}\n4 6 3.5 2.7 300 150\n")
    before = (example / "results/summary.json").read_bytes()
    done = asperity("run", example, "--set", "inputs.model=bad.vz")
    assert done.status == 2 and "bad.vz" in done.err and cause in done.err
    assert (example / "results/summary.json").read_bytes() == before


async def test_the_editor_changes_the_study(example):
    study, start = Study(example), NAMED_MODELS["haslinger"].model.rows()
    study.change({"sources.depths_km": [6], "trust.draws": 20})
    async with driving(example, size=(80, 24)) as app:
        await app.press("r", "4", "down", "down", "down", "right", "enter")
        await app.type("9")
        assert "is not below Vp" in app.text and study.settings().model.layers is None
        await app.type("3,1")
        assert "[3.10]" in app.text and "edited layers" in app.text
        await app.press("n", ">")
        assert study.settings().model.layers[3:5] == [
            [5, 6, 3.1, 2.94, 300, 150],
            [7.5, 6, 3.15, 2.94, 300, 150],
        ]
        await app.press("d", "v", "down", "down", "enter")
        await app.type("2")
        layers = study.settings().model.layers
        assert len(layers) == len(start) and layers[3][:4] == [5, 6, 3, pytest.approx(2.717)]
        await app.press("t", "down", "enter", "m", "enter")
        assert list(study.settings().model.stations.values()) == ["ak135"] and ": ak135" in app.text
        await app.press("u")
        assert not study.settings().model.stations and "(the default)" in app.text
