import time

import pytest

from asperity.engine.errors import CancelledError
from asperity.engine.threads import map_threads


@pytest.mark.parametrize("threads", [1, 3])
def test_results_keep_their_order_and_progress_ends_at_one(threads):
    seen = []
    assert map_threads(abs, range(0, -50, -1), progress=seen.append, threads=threads) == list(range(50))
    assert seen == sorted(seen)
    assert seen[-1] == 1


def test_the_earliest_items_error_is_raised_even_if_it_comes_last():
    def fail(item):
        time.sleep(0.05 * (item == 0))
        raise ValueError(item)

    with pytest.raises(ValueError, match=r"^0$"):
        map_threads(fail, range(9), threads=3)


def test_cancelling_leaves_the_remaining_items_undone():
    done = []

    def cancel(fraction):
        raise CancelledError

    with pytest.raises(CancelledError):
        map_threads(lambda item: done.append(time.sleep(0.005)), range(1000), progress=cancel, threads=2)
    assert len(done) < 1000
