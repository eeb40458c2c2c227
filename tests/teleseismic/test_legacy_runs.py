"""The package's own examples, against the files that it wrote."""

import numpy as np
import pytest

from asperity.formats.kikuchi.records import read_records
from asperity.workflow.creation import create_study
from asperity.workflow.results import read_summary
from tests.driving import asperity
from tests.shared_data import shared
from tests.teleseismic.cases import denali, example, numbers_after, peru, rows_of


def exported(study, **changes):
    study.change({key.replace("__", "."): value for key, value in changes.items()})
    return study.export("kikuchi")[0].parent


def test_denali_subevents_and_retuning(tmp_path):
    study, published = denali(tmp_path), example("denali-2002/output")
    ours = exported(study) / "fort.16"
    np.testing.assert_allclose(rows_of(ours, 11), rows_of(published / "fort.16", 11), atol=2e-3)
    np.testing.assert_allclose(rows_of(ours, 2), rows_of(published / "fort.16", 2), atol=1e-4)
    for label in ("Total", "standard-deviation", "Mw ="):
        assert numbers_after(ours, label) == pytest.approx(
            numbers_after(published / "fort.16", label), abs=0.02
        )
    summary = read_summary(tmp_path)
    assert summary["misfit"] == pytest.approx(0.2582, abs=1e-4)
    # Onsets from the window's start, less its 15 s of lead, plus half of the 16 s trapezoid.
    assert [one["time_shift_s"] for one in summary["subevents"]] == [47.5, 6.0, 32.0]

    ours = exported(study, inversion__method="retune") / "fort.26"
    np.testing.assert_allclose(rows_of(ours, 12), rows_of(published / "fort.26", 12), atol=2e-3)
    for label in ("slip :", "Error ="):
        assert numbers_after(ours, label) == pytest.approx(
            numbers_after(published / "fort.26", label), abs=0.01
        )

    folder = exported(study, retune__from_subevents=True, retune__positive=True)
    assert len(read_summary(tmp_path)["subevents"]) == 3
    assert read_summary(tmp_path)["misfit"] < 0.2582
    assert rows_of(folder / "fort.26", 12)[:, 5].min() >= 0


def test_peru_fixed_mechanism_and_slip(tmp_path):
    study, published = peru(tmp_path), example("peru-2001/output")
    ours = exported(study) / "fort.36"
    expected = np.loadtxt(example("peru-2001/rerun/inversion3_subevents.csv"), delimiter=",", skiprows=1)
    np.testing.assert_allclose(rows_of(ours, 6)[:, [0, 1, 2, 3, 5]], expected, rtol=3e-4)
    np.testing.assert_allclose(rows_of(ours, 2), rows_of(published / "fort.36", 2), atol=1.1e-4)
    assert read_summary(tmp_path)["m0_nm"] == pytest.approx(1626.51e18, rel=1e-4)

    folder, summary = exported(study, inversion__method="slip"), read_summary(tmp_path)
    assert (summary["m0_nm"], summary["peak_slip_m"]) == pytest.approx((2.992e21, 5.33), rel=1e-3)
    assert summary["misfit"] == pytest.approx(0.3179, abs=2e-4)
    unknowns, theirs = (rows_of(where / "fort.37", 5)[1:] for where in (folder, published))
    np.testing.assert_allclose(unknowns[:, :4], theirs[:, :4], atol=0.11)
    np.testing.assert_allclose(unknowns[:, 4], theirs[:, 4], atol=0.005 * theirs[:, 4].max())
    np.testing.assert_allclose(
        *(rows_of(where / "fort.46", 5)[:, :3] for where in (folder, published)), atol=0.021
    )
    for name in ("fsp", "quakeml"):
        assert study.export(name)[0].stat().st_size > 1000


def test_a_search_down_dip_finds_the_depth_that_the_original_found(tmp_path):
    run = shared("teleseismic/north-chile-2010/legacy-run")
    ours = exported(create_study("teleseismic", tmp_path, [run])[0]) / "fort.16"
    np.testing.assert_allclose(rows_of(ours, 11), rows_of(run / "fort.16", 11), atol=2e-3)


@pytest.mark.parametrize("mode", ["deviatoric", "full", "strike_slip", "vertical_plane", "fixed"])
def test_each_source_type_keeps_its_constraint_on_a_polar_grid(tmp_path, mode):
    study = denali(tmp_path)
    polar = {"sources.layout": "polar", "sources.distances_km": [0, 30], "sources.azimuths_deg": [0, 90]}
    study.change({"inversion.mode": mode, "inversion.subevents": 1, "time_function.shape": "cosine"} | polar)
    study.change({"fault.strike": 296, "fault.dip": 71, "fault.rake": 171})
    study.export("kikuchi")
    found = read_summary(tmp_path)
    dips = [plane[1] for plane in found["planes"]]
    assert (found["north_km"], found["east_km"]) in ((0, 0), (0, 30))
    assert (abs(found["iso_percent"]) > 0.01) == (mode == "full")
    assert (found["dc_percent"] > 99.9) == (mode not in ("deviatoric", "full"))
    assert sum(dip > 89.99 for dip in dips) >= {"strike_slip": 2, "vertical_plane": 1}.get(mode, 0)
    assert mode != "fixed" or min(dips) == pytest.approx(71)


def test_shifts_go_into_ix0_and_an_export_never_overwrites_its_input(tmp_path):
    folder = exported(denali(tmp_path / "study"), alignment__shifts_s={"KIP": 2.0})
    before, after = (
        read_records(where / "fort.1").records for where in (example("denali-2002/input"), folder)
    )
    assert {
        new.name
        for old, new in zip(before, after, strict=True)
        if new.arrival_sample == old.arrival_sample + 4
    } == {"KIP"}
    create_study(
        "teleseismic",
        tmp_path / "again",
        [folder / "fort.1", folder / "fort.2", *example("denali-2002/input").glob("i_*")],
    )
    done = asperity("export", tmp_path / "again", "--to", "kikuchi", "--out", folder)
    assert (done.status, "overwrite an input" in done.err) == (2, True)
