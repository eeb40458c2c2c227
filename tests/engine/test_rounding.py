import pytest
from hypothesis import given
from hypothesis import strategies as st

from asperity.engine.rounding import FINE_STEPS, round_down, round_nearest, round_up, to_figures


@pytest.mark.parametrize(
    ("value", "down", "nearest", "up"),
    [(0.037, 0.02, 0.04, 0.05), (7200, 5000, 8000, 10_000), (0.3 - 0.2, 0.1, 0.1, 0.1), (2, 2, 2, 2)],
)
def test_round_numbers_on_either_side(value, down, nearest, up):
    assert (round_down(value), round_nearest(value), round_up(value)) == (down, nearest, up)


@given(st.floats(1e-12, 1e24))
def test_the_nearest_is_one_of_the_two_neighbours(value):
    below, above = round_down(value, FINE_STEPS), round_up(value, FINE_STEPS)
    assert below / 1.00001 <= value <= above * 1.00001 <= 1.51 * below
    assert round_nearest(value) in (below, above)


def test_significant_figures():
    assert [to_figures(1234.5), to_figures(-0.012345, 3), to_figures(0.0)] == [1200, -0.0123, 0]
