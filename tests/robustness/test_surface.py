from tests.robustness import surface


def test_nothing_that_was_released_is_taken_away(tmp_path):
    released = surface.released()
    assert {name.split()[0] for name in released} == {"command", "setting", "export", "summary"}
    assert sorted(released - surface.current(tmp_path)) == []
