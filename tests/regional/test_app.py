"""The app, driven by keys."""

import json
import os
import pty
import select
import signal
import subprocess
import sys
import time

import pytest

from asperity.tui.plots.look import LOOK
from asperity.workflow.jobs import Job
from asperity.workflow.study import Study
from tests.driving import asperity, driving
from tests.regional.test_inversion_choices import assert_both_subevents


def summary_of(folder):
    return json.loads((folder / "results/summary.json").read_text())


async def test_from_the_home_screen_to_a_result(example, monkeypatch):
    monkeypatch.chdir(example)
    async with driving(size=(80, 24)) as app:
        await app.press("n", "enter")
        assert "▸   data/" in app.text
        await app.press("space", "a")
        await app.type("mine")
        assert "miniSEED records" in app.text
        await app.press("enter")
        assert f"Mw {summary_of(example / 'mine')['mw']:.2f}" in app.text
        assert "[Fits]" in app.text
    async with driving() as app:
        assert "mine" in app.text


async def test_dropping_nudging_and_undoing_move_the_answer(example):
    first = asperity("run", example, "--json").json
    async with driving(example) as app:
        await app.press("space")
        assert "off: left out by records.exclude" in app.text
        assert summary_of(example)["stations_used"] == 7
        await app.press("down", "right", "space", ">")
        assert Study(example).settings().records.exclude == ["XX.SYN1", "XX.SYN2..BHZ"]
        assert summary_of(example)["band_hz"] == [0.037, 0.071]
        await app.press("u", "u", "u")
        assert summary_of(example) == first


async def test_steering_two_subevents_by_keys(example):
    folder = example / "two-subevents"
    asperity("run", folder, "--set", "inversion.subevents=1")
    async with driving(folder, size=(120, 36)) as app:
        await app.press("[", "n")
        assert "Subevent 1 of 2 proposed: source 18" in app.text
        await app.press("up", "a")
        assert "Subevent 2 of 2 proposed" in app.text
        assert summary_of(folder)["subevents"][0]["source"] == 17
        await app.press("u", "tab", *["up"] * 5, "a")
        assert "Subevent 2 of 2 proposed: source 18" in app.text
        await app.press("a")
        assert "Subevent 2 of 2 accepted" in app.text
        await app.press("tab", "c", "t")
        await app.type("80")
        assert "DC ≥ 80%" in app.text
        await app.press("enter")
        assert "DC share" in app.text
    steered = summary_of(folder)
    assert [(one["source"], one["picked"]) for one in steered["subevents"]] == [(13, True), (18, True)]
    assert_both_subevents(steered)
    (folder / ".cache").rename(folder / ".gone")
    assert asperity("run", folder, "--json").json == steered


async def test_the_form_refuses_a_bad_value_where_it_is_typed(example):
    async with driving(example) as app:
        await app.set("band.high_hz", "fast")
        assert "band.high_hz cannot be fast" in app.text
        await app.type("30")
        assert "Nyquist" in app.text
        assert "Mw" not in app.text.splitlines()[0]


async def test_an_edit_from_outside_is_noticed(example):
    asperity("run", example)
    async with driving(example) as app:
        Study(example).change({"records.exclude": ["SYN1"]})
        for _ in range(100):
            if "off: left out" not in app.text:
                await app.pilot.pause(0.1)
        assert "off: left out" in app.text


@pytest.mark.parametrize(("size", "ascii_only"), [((80, 24), True), ((160, 45), False)])
async def test_every_view_draws(finished_example, monkeypatch, size, ascii_only):
    monkeypatch.setattr(LOOK, "ascii", ascii_only)
    async with driving(finished_example / "two-subevents", size=size) as app:
        seen = await app.visit_every_view()
        await app.press("?")
        assert "Take back the last change" in app.text
    assert len(seen) >= 15
    for name, text in seen.items():
        assert "Nothing to show" not in text, name
        assert text.isascii() == ascii_only, name


def read_until(terminal, wanted, timeout_s=120):
    output, deadline = b"", time.monotonic() + timeout_s
    while wanted not in output:
        assert time.monotonic() < deadline, output[-2000:]
        if select.select([terminal], [], [], 0.1)[0]:
            output += os.read(terminal, 65536)


def bytes_within(terminal, seconds):
    count, deadline = 0, time.monotonic() + seconds
    while select.select([terminal], [], [], max(deadline - time.monotonic(), 0))[0]:
        count += len(os.read(terminal, 65536))
    return count


async def test_a_job_outlives_its_terminal_and_is_found_again(example):
    folder = example / "two-subevents"
    (folder / ".cache").rename(folder / ".gone")
    Study(folder).change({"records.exclude": ["SYN1"]})
    terminal, inside = pty.openpty()
    command = [sys.executable, "-c", "from asperity.tui.cli import main; main()", "open", folder]
    process = subprocess.Popen(command, stdin=inside, stdout=inside, stderr=inside, start_new_session=True)
    try:
        read_until(terminal, b"Press r")
        # On a busy machine the first screen may still be arriving.
        assert any(bytes_within(terminal, 1.2) == 0 for _ in range(10)), "an idle screen must send nothing"
        os.write(terminal, b"r")
        read_until(terminal, b"Starting")
    finally:
        os.killpg(process.pid, signal.SIGHUP)
        os.close(terminal)
        os.close(inside)
        process.wait()
    assert Job(folder).is_running()
    async with driving(folder) as app:
        assert "Mw 5.6" in app.text
    assert summary_of(folder)["stations_used"] == 7
