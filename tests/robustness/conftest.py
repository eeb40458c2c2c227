from functools import cache

import pytest

from tests.robustness.cases import Changed


@pytest.fixture(scope="session")
def changed(tmp_path_factory):
    """Gives the `Changed` study of a kind. Tests share it: each rewinds it, and changes no setting."""
    return cache(lambda kind: Changed.of(kind, tmp_path_factory.mktemp(kind)))
