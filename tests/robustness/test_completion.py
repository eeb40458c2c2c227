"""Tab in bash, zsh and fish."""

import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from asperity.workflow.kinds import KINDS
from tests.driving import asperity
from tests.robustness.cases import STORED

MOTION, REGIONAL = (shlex.quote(str(STORED / kind)) for kind in ("motion", "regional"))


@pytest.fixture(autouse=True)
def words_file(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    return tmp_path / "asperity/completion.json"


def offered(shell, line):
    """Asks as the shell's script does."""
    asked = {
        "_ASPERITY_COMPLETE": f"complete_{shell}",
        "COMP_WORDS": line,
        "COMP_CWORD": str(len(shlex.split(line)) - (not line.endswith(" "))),
        "_TYPER_COMPLETE_ARGS": line,
        "_TYPER_COMPLETE_FISH_ACTION": "get-args",
    }
    with pytest.MonkeyPatch.context() as patch:
        for name, value in asked.items():
            patch.setenv(name, value)
        done = asperity()
    assert (done.status, done.err) == (0, "")
    if shell == "zsh":
        return [row.split('"')[1] for row in done.out.splitlines() if '"' in row]
    return [row.split("\t")[0] for row in done.out.splitlines() if row]


@pytest.mark.parametrize("shell", ["bash", "zsh", "fish"])
def test_commands_kinds_formats_and_keys(shell):
    for line, words in {
        "asperity ex": ["export"],
        "asperity run x --de": ["--detach"],
        "asperity demo ": list(KINDS),
        "asperity new t": ["teleseismic", "tomography"],
        f"asperity export {MOTION} --to i": ["itaca"],
        f"asperity export {REGIONAL} --to i": ["isola"],
        "asperity export nowhere --to i": ["isola", "itaca"],
        f"asperity run {MOTION} --set band.low_hz=1 --set spectra.d": ["spectra.damping="],
        f"asperity run {REGIONAL} --set spectra.d": [],
        "asperity new tomography here picks.csv --set events.max_g": ["events.max_gap_deg="],
        "asperity new motion here --set events.": [],
        "asperity run ": [],  # The shell then offers files.
    }.items():
        assert offered(shell, line) == words, line


def test_a_damaged_list_of_words_is_made_again(words_file):
    words_file.parent.mkdir()
    for damage in ("", "[]", "{}", "7"):
        words_file.write_text(damage)
        assert offered("bash", f"asperity export {MOTION} --to es") == ["esm"]


def test_bash_completes_without_importing_the_numerical_libraries():
    offered("bash", f"asperity export {MOTION} --to ")
    script = """
        eval "$(_ASPERITY_COMPLETE=source_bash asperity)"
        COMP_WORDS=(asperity export motion --to es) COMP_CWORD=4
        PYTHONPROFILEIMPORTTIME=1 _asperity_completion asperity
        echo "${COMPREPLY[@]}"
    """
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-c", script], cwd=STORED, env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert done.stdout == "esm\n", done.stderr[-2000:]
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert imported & {"typer", "numba", "scipy", "obspy", "textual"} == {"typer"}
