"""Real picks against LOTOS's results and the published features."""

import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator
from scipy.io import netcdf_file

from asperity.workflow.creation import create_study
from asperity.workflow.tomography.catalogue import catalogue
from asperity.workflow.tomography.stages import model_3d
from tests.driving import asperity
from tests.shared_data import shared

MERAPI_LAWU, FORE_ARC = ((-7.6, -7.3), (110.6, 111.1)), ((-8.2, -7.9), (110.4, 111.0))


def mean_percent(path, wave, box, depths_km=(5, 10)):
    """Of a box at each depth, from the NetCDF model."""
    with netcdf_file(path, mmap=False) as file:
        axes = [file.variables[name][:].astype(float) for name in ("depth", "latitude", "longitude")]
        ratio = file.variables[f"v{wave}"][:] / file.variables[f"v{wave}_1d"][:][:, None, None]
    points = np.meshgrid(depths_km, *(np.linspace(*ends, 8) for ends in box), indexing="ij")
    return 100 * (RegularGridInterpolator(axes, ratio.astype(float))(tuple(points)).mean(axis=(1, 2)) - 1)


def contrasts(path):
    return np.array(
        [mean_percent(path, wave, FORE_ARC) - mean_percent(path, wave, MERAPI_LAWU) for wave in "ps"]
    )


def test_meramex_fits_better_than_lotos_and_both_halves_show_the_merapi_lawu_body(tmp_path):
    assert asperity("new", "tomography", tmp_path, shared("tomography/meramex")).status == 0
    summary = asperity("run", tmp_path, "--json").json
    assert len(summary["iterations"]) == 6 and summary["events_used"] >= 268
    assert summary["iterations"][-1]["rms_p_s"] <= 0.436 and summary["iterations"][-1]["rms_s_s"] <= 0.680
    assert summary["p_picks_used"] >= 0.95 * 7763 and summary["s_picks_used"] >= 0.95 * 5744
    assert (
        summary["p_picks_used"] + summary["s_picks_used"] + sum(summary["left_out"]["picks"].values())
        == 13507
    )
    assert contrasts(tmp_path / "results/model.nc").min() >= 8

    summary = asperity(
        "run", tmp_path, "--json", "--set", "checks.odd_even=true", "--set", "inversion.iterations=1"
    ).json
    assert min(contrasts(tmp_path / f"results/model_{half}.nc").min() for half in ("odd", "even")) >= 8
    assert summary["odd_even"]["correlation_p"][0] > 0.7


QUICK = {"model.iterations": 1, "inversion.iterations": 1, "inversion.rotations_deg": [0, 45]}


def test_toba_is_slow_under_the_caldera(tmp_path):
    create_study("tomography", tmp_path, [shared("tomography/toba")], QUICK)[0].run()
    boxes = ((2.45, 2.75), (98.65, 98.95)), ((2.1, 2.4), (98.3, 98.6)), ((2.3, 2.6), (99.15, 99.4))
    for wave in "ps":
        caldera, *flanks = (mean_percent(tmp_path / "results/model.nc", wave, box, [5])[0] for box in boxes)
        assert caldera < 0 and caldera < min(flanks) - 4


def test_parkfield_locates_as_hypodd_does(tmp_path):
    folder = shared("tomography/parkfield")
    snapshot = create_study("tomography", tmp_path, [folder], QUICK | {"model.iterations": 0})[0].run()
    listed = snapshot.result(catalogue)
    assert listed.picks_read == 17636 and snapshot.warnings[0].startswith("262 picks are left out")
    theirs = {f"{row[0]:.0f}": row[1:] for row in np.loadtxt(folder / "hypoDD.reloc", usecols=range(4))}
    theirs_m = listed.frame.project(*(np.array([theirs[id] for id in listed.events]) * [1, 1, 1e3]).T)
    apart_m = snapshot.result(model_3d).tomogram.fit.hypocentres[:, :3] - theirs_m
    assert snapshot.result(model_3d).used_events.all()
    assert np.median(np.linalg.norm(apart_m - np.median(apart_m, axis=0), axis=1)) == pytest.approx(
        0, abs=700
    )
