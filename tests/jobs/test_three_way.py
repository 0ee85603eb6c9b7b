import pytest

from mdvrp_xl.jobs.three_way import three_way


@pytest.mark.parametrize(
    ("base", "ours", "theirs", "verdict"),
    [
        ("a", "a", "a", "keep"),
        ("a", "typed", "a", "keep"),
        ("a", "", "a", "keep"),
        ("a", "a", "b", "take"),
        ("a", "a", "", "take"),
        ("", "", "b", "take"),
        ("a", "b", "b", "keep"),
        ("a", "typed", "b", "conflict"),
        ("a", "typed", "", "conflict"),
        ("a", "", "b", "conflict"),
        (None, "typed", "b", "take"),
        (None, "typed", "", "keep"),
    ],
)
def test_whose_value_a_cell_gets(base, ours, theirs, verdict):
    assert three_way(base, ours, theirs, is_blank=not theirs) == verdict
