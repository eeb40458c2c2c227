"""Where the reference data lies. It is other people's, so it is read in place and never copied here."""

import os
from pathlib import Path

import pytest


def data_folder():
    default = Path(__file__).resolve().parents[2] / "shared" / "data"
    return Path(os.environ.get("ASPERITY_TEST_DATA", default))


def skip_or_fail(reason):
    """What is optional on a developer's machine is required in CI."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


def shared(relative):
    path = data_folder() / relative
    if not path.exists():
        skip_or_fail(f"reference data {relative} is absent; point ASPERITY_TEST_DATA at its folder")
    return path
