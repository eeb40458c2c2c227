"""Read-only installations, homes and studies."""

import asyncio
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from asperity.workflow.kinds import KINDS
from asperity.workflow.study import Study
from tests.driving import asperity, driving
from tests.robustness.cases import Forked, obey_permissions, set_writable, stored_copy

CHECKOUT = Path(__file__).parents[2]


@pytest.fixture
def read_only():
    """Calls a function in a process that cannot write to a folder."""
    folders = []

    def call(folder, function):
        def restricted():
            obey_permissions()
            with pytest.raises(PermissionError):
                (folder / "probe").touch()
            return function()

        folders.append(folder)
        set_writable(folder, False)
        return Forked(restricted).result()

    yield call
    for folder in folders:
        set_writable(folder, True)


def test_a_read_only_installation_runs_with_no_writable_home(tmp_path, read_only):
    system, folder = tmp_path / "system", stored_copy("motion", tmp_path)
    for layer in ("engine", "formats", "workflow", "examples", "tui"):
        shutil.copytree(CHECKOUT / layer, system / "asperity" / layer, ignore=shutil.ignore_patterns("*.nb?"))
    (system / "home").mkdir()
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("XDG", "NUMBA"))}
    environment |= {"PYTHONPATH": str(system), "HOME": str(system / "home")}
    program = f"from asperity.tui import cli; assert cli.__file__.startswith({str(system)!r}); cli.main()"
    command = [sys.executable, "-P", "-c", program, "run", folder, "--json"]
    done = read_only(system, lambda: subprocess.run(command, env=environment, capture_output=True, text=True))
    assert done.returncode == 0, done.stderr
    assert "Compiling" in done.stderr
    shutil.rmtree(folder / ".cache")
    assert json.loads(done.stdout) == asperity("run", folder, "--json").json


@pytest.mark.parametrize("kind", KINDS)
def test_a_read_only_study_without_its_cache_is_shown(tmp_path, read_only, kind):
    Study(folder := stored_copy(kind, tmp_path)).run()
    expected = asperity("show", folder).out
    shutil.rmtree(folder / ".cache")
    shown = read_only(folder, lambda: asperity("show", folder))
    assert (shown.status, shown.out) == (0, expected), shown.err


def test_a_read_only_study_is_exported_elsewhere_and_refuses_changes(tmp_path, read_only):
    folder, out = stored_copy("motion", tmp_path), tmp_path / "out.csv"
    assert read_only(folder, lambda: asperity("export", folder, "--to", "csv", "--out", out)).status == 0
    assert "SYN1" in out.read_text()
    assert len(read_only(folder, lambda: asperity("run", folder, "--json")).json["records"]) == 3
    for arguments in (("run", "--set", "band.high_hz=9"), ("export", "--to", "csv"), ("run", "--detach")):
        done = read_only(folder, lambda arguments=arguments: asperity(*arguments, folder))
        assert (done.status, "cannot be written" in done.err) == (2, True), done.err
    set_writable(folder, True)
    Study(folder).change({"band.high_hz": 9})
    assert read_only(folder, lambda: asperity("show", folder)).out.startswith("OUT OF DATE")
    assert "read-only" in read_only(folder, lambda: asperity("run", folder)).err


def test_the_app_shows_a_read_only_study_with_no_writable_home(tmp_path, read_only, monkeypatch):
    folder = stored_copy("regional", tmp_path)
    monkeypatch.setenv("XDG_STATE_HOME", str(folder))

    async def look():
        async with driving(folder) as app:
            await app.press("r")
            shown = app.text
            await app.press("space")
            return shown, app.text

    shown, after_a_key = read_only(folder, lambda: asyncio.run(look()))
    assert "Mw 5." in shown.splitlines()[0]
    assert "denied" in after_a_key
