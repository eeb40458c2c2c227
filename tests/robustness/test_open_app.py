"""What happens to a study while the app has it open."""

import asyncio

import pytest

from asperity.workflow.jobs import Job
from asperity.workflow.results import read_summary
from asperity.workflow.study import Study
from tests.driving import driving
from tests.robustness.cases import results_in, stall, stalled_run, stored_copy


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr("asperity.tui.app.session._IDLE_S", 0.1)
    monkeypatch.setattr("asperity.tui.app.session._SHORT_S", 100)  # A busy machine must not start jobs.
    monkeypatch.setattr("asperity.tui.app.session._HAND_OVER_S", 100)
    Study(folder := stored_copy("regional", tmp_path)).run()
    return folder


async def until(app, condition, *, settled=True):
    try:
        async with asyncio.timeout(60):
            while not condition():
                await app.pilot.pause(0.05)
    except TimeoutError:
        pytest.fail(app.text)
    if settled:
        await app.settle()


def headline(app):
    return app.text.splitlines()[0]


async def test_settings_that_are_broken_and_then_mended(folder):
    file = folder / "study.toml"
    text = file.read_text()
    async with driving(folder) as app:
        for broken, words in (("high_hz = ", "not valid TOML"), ('high_hz = "x"', "cannot be x")):
            file.write_text(text.replace("high_hz = 0.08", broken))
            await until(app, lambda words=words: words in app.text)
            assert "Mw" not in headline(app)
        file.write_text(text.replace('kind = "regional"', 'kind = "motion"'))
        await until(app, lambda: "no longer regional" in app.text)
        file.unlink()
        await until(app, lambda: "no study.toml" in app.text)
        file.write_text(text.replace("high_hz = 0.08", "high_hz = 0.07"))
        await until(app, lambda: read_summary(folder)["band_hz"][1] == 0.07)
        assert f"Mw {read_summary(folder)['mw']:.2f}" in headline(app)
        assert "no study.toml" not in app.text


async def test_an_input_that_is_changed_spoilt_removed_and_put_back(folder):
    model, first = folder / "data/crustal.dat", read_summary(folder)
    text = model.read_text()
    async with driving(folder) as app:
        model.write_text(text.replace("3.5", "3.9", 1))
        await until(app, lambda: read_summary(folder) != first)
        model.write_text("t\nn\n1\nl\nl\n0 3.0 5.0 2.7 300 150\n")
        await until(app, lambda: "crustal.dat, line 6" in app.text)
        model.unlink()
        await until(app, lambda: "not there" in app.text)
        model.write_text(text)
        await until(app, lambda: read_summary(folder) == first)
        assert f"Mw {first['mw']:.2f}" in headline(app)
        assert "not there" not in app.text


async def test_escape_cancels_a_job_and_later_edits_are_still_noticed(folder):
    before = results_in(folder)
    Study(folder).change({"trust.seed": 1})
    async with driving(folder) as app:
        child = stalled_run(folder)
        await until(app, lambda: "Stalled" in app.text, settled=False)
        await app.press("escape")
        assert child.result().status == 130
        await until(app, lambda: "Cancelled" in app.text)
        assert (results_in(folder), Job(folder).is_running()) == (before, False)
        Study(folder).change({"band.high_hz": 0.07})
        await until(app, lambda: read_summary(folder)["band_hz"][1] == 0.07)


async def test_escape_cancels_the_apps_own_run(folder, monkeypatch):
    before = results_in(folder)
    async with driving(folder) as app:
        with monkeypatch.context() as patch:
            patch.setitem(vars(Study(folder).survey().stages[-1]), "function", stall)
            await app.pilot.press("space")
            await until(app, lambda: "Stalled" in app.text, settled=False)
            await app.press("escape")
            await until(app, lambda: "Cancelled" in app.text)
        assert (results_in(folder), Job(folder).is_running()) == (before, False)
        await app.press("r")
        assert read_summary(folder)["stations_used"] == 3


async def test_an_edit_during_anothers_run_is_taken_up_after_it(folder):
    async with driving(folder) as app:
        with Job(folder).acquire():
            await until(app, lambda: app.app.screen.state.is_running, settled=False)
            Study(folder).change({"band.high_hz": 0.07})
        await until(app, lambda: read_summary(folder)["band_hz"][1] == 0.07)
