import os
import shutil

import pytest
from hypothesis import settings

from asperity.workflow.cache import code_version
from tests.shared_data import skip_or_fail

# Test processes run side by side, and BLAS threads would only fight over the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# The processes that tests start must agree with this one, even if a source file is edited meanwhile.
os.environ["ASPERITY_CODE_VERSION"] = code_version()

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def private_state(tmp_path_factory):
    """Keep the tests out of the user's list of recent studies."""
    os.environ["XDG_STATE_HOME"] = str(tmp_path_factory.mktemp("state"))


@pytest.fixture(scope="session")
def gmt():
    if shutil.which("gmt") is None:
        skip_or_fail("GMT is not installed")
