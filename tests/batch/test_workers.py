"""Real processes: local workers, and a Dask scheduler with two workers on loopback."""

import json
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil
import pytest

from asperity.workflow.batch import cluster, local
from tests.batch import cases
from tests.batch.cases import table_of
from tests.driving import asperity

# Without an address of its own, Dask's HTTP server would listen on every interface, dashboard or not.
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


def until(find, timeout_s=180):
    deadline_s = time.monotonic() + timeout_s
    while not (found := find()):
        assert time.monotonic() < deadline_s, "waited in vain"
        time.sleep(0.01)
    return found


def kill_in_mid_run(parent, folder):
    """Kill one of `parent`'s children while it is computing a study of this batch, and say which study."""

    def running_study(process):
        locks = (Path(file.path) for file in process.open_files() if file.path.endswith("/.locks/run"))
        return next((lock.parents[1] for lock in locks if lock.is_relative_to(folder.resolve())), None)

    def kill():
        for process in parent.children():
            with suppress(psutil.Error):
                if running_study(process):
                    process.suspend()
                    if (study := running_study(process)) and not (study / "results").exists():
                        process.kill()
                        return study
                    process.resume()
        return None

    return until(kill)


def assert_same_results(folder, serial_folder):
    assert table_of(folder) == table_of(serial_folder)
    for name in ("results/solutions.xml", "events/ev0/results/waveforms.csv"):
        assert (folder / name).read_text() == (serial_folder / name).read_text()


@pytest.fixture
def start():
    with ExitStack() as stack:

        def started(*command, **options):
            process = stack.enter_context(subprocess.Popen(list(map(str, command)), **options))
            stack.callback(process.kill)
            return process

        yield started


def test_a_cluster_that_loses_a_worker_gives_the_serial_results(network, serial, tmp_path, start, undrawn):
    pytest.importorskip("distributed")
    dask, note, out = Path(sys.executable).with_name("dask"), tmp_path / "scheduler.json", tmp_path / "b"
    quiet = {"stderr": subprocess.DEVNULL, "cwd": tmp_path}
    scheduler = start(dask, "scheduler", *LOOPBACK, "--port", 0, "--scheduler-file", note, **quiet)
    until(lambda: note.exists() and note.read_text().endswith("}"))
    address = json.loads(note.read_text())["address"]
    assert address.startswith("tcp://127.0.0.1:")
    options = ("--nthreads", 1, "--no-nanny", "--local-directory", tmp_path)
    workers = [start(dask, "worker", address, *LOOPBACK, *options, **quiet) for _ in range(2)]
    with cluster.connected(address) as client:
        client.wait_for_workers(2, timeout=180)
    with ThreadPoolExecutor() as pool:
        killing = pool.submit(kill_in_mid_run, psutil.Process(), out)
        done = asperity(*network.arguments(out), "--scheduler", address)
    assert (killing.result() / "results" / "summary.json").exists()
    assert {worker.poll() for worker in workers} == {None, -signal.SIGKILL}
    assert done.status == 2 and "4 grade B, 1 failed" in done.out
    assert_same_results(out, serial[0])

    for worker in workers:
        worker.kill()
    with ThreadPoolExecutor() as pool:
        pool.submit(
            lambda: (
                until(lambda: '"waiting"' in (out / "results/table.json").read_text()) and scheduler.kill()
            )
        )
        done = asperity("batch", out, "--scheduler", address)
    assert done.status == 2 and "the scheduler has stopped answering" in done.err
    assert table_of(out) == table_of(serial[0])


def test_a_missing_extra_or_scheduler_is_a_message(network, tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_S", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        for given in (address, " "):
            done = asperity(*network.arguments(tmp_path / "b"), "--scheduler", given)
            assert done.status == 2 and "no Dask scheduler answers" in done.err
        monkeypatch.setitem(sys.modules, "distributed", None)
        done = asperity(*network.arguments(tmp_path / "b"), "--scheduler", address)
    assert done.status == 2 and "[cluster]" in done.err and not (tmp_path / "b").exists()


def test_local_workers_survive_a_kill_and_ctrl_c_leaves_a_batch_that_resumes(
    network, serial, tmp_path, start, quick
):
    out, program = tmp_path / "b", Path(sys.executable).with_name("asperity")
    command = start(program, *network.arguments(out), "--workers", 1, stderr=subprocess.PIPE, text=True)
    killed = kill_in_mid_run(parent := psutil.Process(command.pid), out)
    assert next(line for line in command.stderr if "died" in line).startswith(f"The worker of {killed.name}")
    assert next(line for line in command.stderr if killed.name in line).split()[2] == "B"
    (worker,) = parent.children()
    assert worker.environ()["ASPERITY_THREADS"] == "1"
    command.send_signal(signal.SIGINT)
    assert command.wait() == 130 and "Traceback" not in command.stderr.read() and not worker.is_running()
    assert "waiting" in asperity("show", out).out and not (out / "results" / "table.csv").exists()

    summary = killed / "results" / "summary.json"
    written_ns = summary.stat().st_mtime_ns
    assert asperity("batch", out).status == 2 and summary.stat().st_mtime_ns == written_ns
    assert_same_results(out, serial[0])


def test_a_study_that_always_kills_its_worker_is_given_up(network, tmp_path, monkeypatch, undrawn):
    (dying := tmp_path / "python").write_text("#!/bin/sh\nexit 137\n")
    dying.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(dying))
    done = asperity(*network.arguments(tmp_path / "b", cases.write_catalogue(tmp_path / "c.csv", [0, 1, 2])))
    assert done.status == 1 and done.err.count("trying again") == 6
    assert [row["message"] for row in table_of(tmp_path / "b").values()] == [local.DIED] * 3
