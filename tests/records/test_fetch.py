import pytest

from asperity.engine.errors import InputError
from asperity.workflow.fetch import Patience, Request, fetch
from asperity.workflow.records.event import find_event
from asperity.workflow.records.records import load_records
from asperity.workflow.records.settings import OriginSettings
from tests.driving import asperity
from tests.records.cases import ORIGIN, TIME
from tests.records.fdsn_server import serving

ALL = ["XX.AAA..BH", "XX.BBB..BH", "XX.CCC..BH"]


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with serving(tmp_path / "served") as server:
        yield server


def fetched(server, folder, **request):
    request = request if "origin" in request else {"event_id": "ev1"} | request
    return fetch(folder, Request(server.url, **request), Patience(2, 10.0, 0.0), lambda *progress: None)


def test_a_fetched_folder_is_ready_for_a_study(server, tmp_path):
    folder = tmp_path / "new"
    assert fetched(server, folder).downloaded == ALL
    origin = find_event(OriginSettings(), folder / "event.xml", []).origin
    assert origin == ORIGIN
    assert len(load_records(origin, [folder], [folder])[1].traces) == 9


def test_an_event_by_its_time_or_typed_in(server, tmp_path):
    assert (
        fetched(server, tmp_path / "a", origin=OriginSettings(time=TIME), max_distance_km=70).downloaded
        == ALL[:2]
    )
    server.requests.clear()
    typed = OriginSettings(time=TIME, latitude=40.1, longitude=20)
    assert fetched(server, tmp_path / "b", origin=typed).origin.latitude_deg == 40.1
    assert ("event", None) not in server.requests


def test_passing_failures_are_retried(server, tmp_path):
    server.failures["event", None] = [503]
    server.failures["dataselect", "AAA"] = ["cut", 429]
    server.failures["dataselect", "BBB"] = ["nonsense"]
    server.failures["station", "CCC"] = [500, "nonsense"]
    assert fetched(server, tmp_path / "new").downloaded == ALL
    assert not any(server.failures.values())


def test_a_second_run_asks_only_for_what_is_lacking(server, tmp_path):
    server.failures["dataselect", "AAA"] = [204]
    server.failures["station", "BBB"] = [503] * 3
    first = fetched(server, folder := tmp_path / "new")
    assert (first.empty, list(first.failed), first.downloaded) == (ALL[:1], ALL[1:2], ALL[2:])
    server.requests.clear()
    second = fetched(server, folder)
    assert (second.downloaded, second.kept) == (ALL[:2], ALL[2:])
    assert sorted(server.requests) == [
        ("dataselect", "AAA"),
        *(("station", code) for code in ("*", "AAA", "BBB")),
    ]
    with pytest.raises(InputError, match="another event or time window"):
        fetched(server, folder, after_s=50.0)


def test_a_refusal_is_not_asked_again(server, tmp_path):
    server.failures["dataselect", "AAA"] = [403, 403]
    assert list(fetched(server, tmp_path / "new").failed) == ALL[:1]
    assert server.requests.count(("dataselect", "AAA")) == 1


def test_empty_and_failing_services_are_explained(server, tmp_path):
    with pytest.raises(InputError, match="knows no event other"):
        fetched(server, tmp_path / "a", event_id="other")
    with pytest.raises(InputError, match="channels 0 to 5 km"):
        fetched(server, tmp_path / "a", max_distance_km=5)
    server.failures["event", None] = [500] * 3
    with pytest.raises(InputError, match=r"gave no events.*Try again later"):
        fetched(server, tmp_path / "b")


def test_the_command_fails_until_everything_has_come(server, tmp_path):
    command = (
        "fetch",
        tmp_path / "new",
        "--service",
        server.url,
        "--retries",
        0,
        "--time",
        "2021-03-04 05:06",
    )
    server.failures["dataselect", "BBB"] = [503]
    first, second = asperity(*command), asperity(*command)
    assert (first.status, "XX.BBB..BH" in first.err, "again to resume" in first.err) == (2, True, True)
    assert (second.status, "1 downloaded, 2 here already" in second.out) == (0, True)
    assert asperity("check", tmp_path / "new", "--json").json["unreadable"] == []


def test_the_command_needs_a_service_and_an_event(server, tmp_path):
    assert asperity("fetch", tmp_path, "--event-id", "ev1").status == 2
    assert asperity("fetch", tmp_path, "--service", server.url).status == 2
    assert asperity("fetch", tmp_path, "--service", server.url, "--time", "soon").status == 2
    assert server.requests == []
