"""The same week, once through the buttons in the imitation of Excel and once through the commands."""

import pytest

from tests.excel.computers import on
from tests.excel.week import live_the_week


@pytest.mark.slow
@on("late bound", "Mac")
def test_a_week_of_clicks_gives_what_the_commands_give(computer, tmp_path, monkeypatch):
    live_the_week(computer, tmp_path, monkeypatch)
