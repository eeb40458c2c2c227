import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest

from asperity.examples.regional import write_data
from asperity.workflow.batch import outputs, run, tasks
from tests.batch import cases
from tests.driving import Done, asperity

EVENTS = 4


@dataclass
class Network:
    data: Path
    archive: Path
    template: Path
    catalogue: Path
    """Its last event has no records."""

    def arguments(self, out, catalogue=None, archive=None):
        files = ("--catalogue", catalogue or self.catalogue, "--archive", archive or self.archive)
        return ["batch", self.template, *files, "--out", out]


@pytest.fixture(scope="session")
def network(tmp_path_factory):
    folder = tmp_path_factory.mktemp("réseau sismique")
    data = write_data(folder / "data")
    return Network(
        data,
        cases.write_archive(data, folder / "sds", EVENTS),
        cases.write_template(data, folder / "template"),
        cases.write_catalogue(folder / "events.csv", [*range(EVENTS), 40]),
    )


def _in_this_process(patch):
    patch.setattr(run, "run_locally", lambda waiting, _: ((task, tasks.perform(task)) for task in waiting))


@pytest.fixture
def undrawn(monkeypatch):
    monkeypatch.setattr(outputs, "write_figures", lambda folder, figures: [])


@pytest.fixture
def quick(monkeypatch, undrawn):
    """Saves starting a worker and GMT, where neither is what is tested."""
    _in_this_process(monkeypatch)


@pytest.fixture(scope="session")
def serial(network, tmp_path_factory) -> tuple[Path, Done]:
    out = tmp_path_factory.mktemp("serial") / "batch é"
    with pytest.MonkeyPatch.context() as patch:
        _in_this_process(patch)
        return out, asperity(*network.arguments(out))


@pytest.fixture
def finished(serial, tmp_path):
    """A copy of the serial batch, as if it had been moved."""
    return shutil.copytree(serial[0], tmp_path / "moved")
