"""The shared screens, in a study that stops once its channels are chosen."""

import re
import sys
from types import SimpleNamespace

import numpy as np
import pytest

from asperity.engine.signal.record import Span
from asperity.tui.check import view
from asperity.tui.records.pages import record_pages
from asperity.tui.views.pages import Layout
from asperity.workflow.creation import create_study
from asperity.workflow.kinds import Kind
from asperity.workflow.records import intake
from asperity.workflow.records.choices import toggled, with_rotated
from asperity.workflow.records.event import event
from asperity.workflow.records.records import records_stage, regional_reach
from asperity.workflow.records.selection import BY_THE_USER, select
from asperity.workflow.records.settings import RecordSettings, RecordStudySettings
from asperity.workflow.records.stations import stations
from asperity.workflow.settings import Section, setting
from asperity.workflow.stage import Exclusion, stage
from tests.driving import asperity, driving
from tests.records import cases
from tests.records.cases import counts, write_trace

records = records_stage(regional_reach)


class BandSettings(Section):
    """The band."""

    low_hz: float = setting(0.05, "Lower corner")
    high_hz: float = setting(0.5, "Upper corner")


class Settings(RecordStudySettings):
    band: BandSettings = BandSettings()


@stage("Choosing", settings=("records.exclude", "records.include"), needs=(stations, records))
def chosen(context):
    given, found = context.settings.records, (context.result(records), context.result(stations))
    selection = select(*found, given.exclude, given.include, lambda station: Span(5, 100))
    selection.report(context.remarks)
    return selection


@pytest.fixture
def data(tmp_path):
    folder = cases.write_network(tmp_path / "data")
    write_trace(folder / "waveforms/AAA.N.mseed", "XX.AAA..BHN", np.clip(counts(), -3000, 3000))
    return folder


@pytest.fixture
def study(data, tmp_path, monkeypatch):
    stages = (event, stations, records, chosen)
    kind = Kind(
        "regional", Settings, stages, intake.recognise, intake.missing, lambda _: {}, lambda *_: None, {}
    )
    layout = Layout(record_pages(records, chosen), lambda _: "", lambda *_: ())
    monkeypatch.setitem(sys.modules, "asperity.workflow.regional.kind", SimpleNamespace(KIND=kind))
    monkeypatch.setitem(sys.modules, "asperity.tui.regional.pages", SimpleNamespace(LAYOUT=layout))
    write_trace(data / "odd.sac", "XX.[b]$(id)..BHZ", counts(), format="SAC", stla=40.5, stlo=19.5)
    study, _ = create_study("regional", tmp_path / "study", [data], cases.ORIGIN_KEYS)
    study.run()
    return study


async def test_stations_and_channels_are_dropped_and_overruled_by_key(study):
    async with driving(study.folder, size=(80, 24)) as app:
        seen = await app.visit_every_view()
        assert "40.0000°N" in seen["Event", "Origin"]
        assert "XX.[b]$(id)" in seen["Stations", "List"]
        assert "3 of 4 used" in seen["Stations", "Map"]
        assert "clipped at" in seen["Records", "Channels"]
        await app.press("2", "down", "space")
        assert study.settings().records.exclude == ["XX.BBB"]
        await app.press("down", "space")
        assert "cannot be used: no response" in app.text
        await app.press("3", "down", "space")
        assert study.settings().records.include == ["XX.AAA..BHN"]
        assert "kept by you" in app.text
        await app.press("/")
        await app.type("BBB..BHZ")
        await app.press("space")
        assert study.settings().records.exclude == ["XX.BBB..BHE", "XX.BBB..BHN"]
    assert [len(traces) for traces in study.run().result(chosen).used.values()] == [3, 1, 3]


async def test_the_viewer(study):
    async with driving(study.folder, size=(100, 34)) as app:
        await app.press("3", "enter")
        assert "XX.AAA..BH?  raw" in app.text
        await app.press("g", "down", "c")
        assert "XX.BBB..BH?  velocity" in app.text
        extents = re.findall(r"(\S+e-\d) to \S+ m/s", app.text)
        assert list(map(float, extents)) == pytest.approx([-9.4e-6] * 3, rel=0.1)
        await app.press("v")
        assert "frequency (Hz)" in app.text
        await app.press("v")
        assert "band (Hz)" in app.text
        await app.press("b")
        await app.type("0.1 50")
        assert "reach only 8 Hz" in app.text
        await app.type("0.1-1")
        await app.press(".", "f", "}", "a")
        assert "0.13-1 Hz zero-phase" in app.text
    settings = study.settings()
    (shift,) = settings.records.shifts
    assert (settings.band.low_hz, shift.code) == (0.13, "XX.BBB..BH")
    starts_s = [trace.start_s for trace in study.run().result(records).traces.values()]
    assert starts_s[3] - starts_s[0] == pytest.approx(shift.seconds, abs=0.06)
    assert shift.seconds > 0.1


def test_using_one_station_keeps_the_rest_of_a_pattern():
    reasons = {f"XX.{code}..BH{letter}": BY_THE_USER for code in ("A1", "A2") for letter in "ZN"}
    assert toggled("XX.A1", reasons, RecordSettings(exclude=["A?", "B"])) == {
        "records.exclude": ["B", "XX.A2"]
    }


async def test_the_check_is_reached_from_home_and_follows_its_folder(data, monkeypatch):
    monkeypatch.chdir(data.parent)
    monkeypatch.setattr(view, "WATCH_EVERY_S", 0.0)
    async with driving(size=(80, 24)) as app:
        await app.press("down", "down", "down", "enter", "a")
        assert "Problems in 1 of 9 channels" in app.text
        await app.press("c")
        assert "Peterson" in app.text
        await app.press("enter", "c", "c")
        assert "XX.AAA..BH?  displacement" in app.text
        await app.press("escape", "space")
        write_trace(data / "new", "XX.NEW..BHZ", np.zeros(500, np.int32))
        for _ in range(300):
            await app.pilot.pause(0.1)
            if "Problems in 2 of 10 channels" in app.text:
                break
        assert "dead: every sample is 0" in app.text


def test_the_check_command(data):
    channels = asperity("check", data, "--json").json["channels"]
    assert [channel["id"] for channel in channels if channel["problems"]] == ["XX.AAA..BHN"]
    assert "clipped at 2021-03-04 05:06:3" in asperity("check", data).out
    assert asperity("check", data / "stations.xml").status == 2


def test_watching_without_a_terminal_logs_what_changes(data, monkeypatch):
    changes = [lambda: write_trace(data / "waveforms/AAA.N.mseed", "XX.AAA..BHN", counts())]

    def wait(seconds):
        if not changes:
            raise KeyboardInterrupt
        changes.pop()()

    monkeypatch.setattr("asperity.tui.commands.check.time.sleep", wait)
    done = asperity("check", data, "--watch")
    lines = done.out.splitlines()
    assert (done.status, len(lines)) == (130, 10)
    assert "XX.AAA..BHN: clipped" in lines[1]
    assert lines[-1].endswith("XX.AAA..BHN: sound")


def test_a_check_on_rotated_channels_is_overruled_from_the_raw_ones():
    ids, given = [f"XX.A..BH{letter}" for letter in "12Z"], RecordSettings()
    reasons = with_rotated(ids, [Exclusion(f"XX.A..BH{letter}", "noisy") for letter in "RT"], given)
    assert [id[-1] for id, reason in reasons.items() if reason] == ["1", "2", "R", "T"]
    assert {"XX.A..BHR", "XX.A..BHT"} <= set(toggled(ids[0], reasons, given)["records.include"])
