import shutil

import pytest

from asperity.examples.catalogue import write_example
from asperity.workflow.study import Study


@pytest.fixture(scope="session")
def finished_example(tmp_path_factory):
    folders = write_example("regional", tmp_path_factory.mktemp("example") / "zákynthos 2006")
    for folder in folders:
        Study(folder).run()
    return folders[0]


@pytest.fixture
def example(finished_example, tmp_path):
    """A copy to change: the single-source study, with the other in two-subevents/."""
    folder = shutil.copytree(finished_example, tmp_path / "copy é")
    for study in (folder, folder / "two-subevents"):
        text = (study / "study.toml").read_text()
        (study / "study.toml").write_text(text.replace(str(finished_example), str(folder)))
    return folder
