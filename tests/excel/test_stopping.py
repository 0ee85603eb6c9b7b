from unittest.mock import MagicMock

import pytest

from mdvrp_xl.excel import dispatch, live_workbook, stopping
from mdvrp_xl.model.progress import Progress, Searching
from tests.excel.computers import on
from tests.excel.days import sample


@on("Mac")
def test_a_second_click_stops_the_search_and_the_plan_is_kept(open_in_excel, tmp_path, monkeypatch):
    desk = open_in_excel(sample(tmp_path / "day.xlsm", method="best", time_limit="3600"))
    watch = live_workbook.LiveWorkbook.watch

    def click_again(book, status):
        watch(book, status)
        if stopping.is_searching():
            dispatch.run("plan_day")

    monkeypatch.setattr(live_workbook.LiveWorkbook, "watch", click_again)
    monkeypatch.setattr("mdvrp_xl.solver.run.best_found", _until_stopped)
    (asked,) = desk.click("Plan day", "yes")
    assert "Stop now" in asked and "stopped early" in desk.text("Checks")
    assert not stopping.is_searching()


def _until_stopped(_instance, tours, _params, budget):
    assert budget.stop.wait(60)
    return tours


def test_the_window_comes_late_goes_by_itself_and_stops_nothing_but_a_search(computer, monkeypatch):
    monkeypatch.setattr(stopping, "_QUIET_SECONDS", 4)
    window, now, offer = MagicMock(), [0], stopping.StopOffer()
    monkeypatch.setattr(stopping, "monotonic", lambda: now[0])
    monkeypatch.setattr("mdvrp_xl.excel.stopping.open_stop_window", window)

    def search(*seconds):
        for now[0] in seconds:
            offer.follow(Searching("Searching"))

    search(0, 1)
    assert not window.called
    search(5, 6)
    click = window.call_args.args[-1]
    click()
    offer.follow(Progress("Checking the plan"))
    assert (window.call_count, window.return_value.call_count) == (1, 1)
    search(10, 20)
    click()
    with pytest.raises(KeyboardInterrupt):
        search(21)
    search(22, 30)
    assert (window.call_count, window.return_value.call_count) == (2, 2)
