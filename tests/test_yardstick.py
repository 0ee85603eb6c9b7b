"""Plans for days on real roads, scored by a referee from outside the project."""

import importlib

import pytest

from mdvrp_xl import plan_workbook
from tests.outside import shared

DAYS = "small-55 medium-90 large-150 rural-150 tight-185 overload-240 storm-150 country-490 booked-170 lunch-160"


@pytest.fixture
def refereed(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(shared("yardstick"))
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    days, referee = map(importlib.import_module, ("days", "referee"))

    def score(name, **choices):
        day, book = days.build(days.DAYS[name]), tmp_path / f"{name}.xlsx"
        if not book.exists():
            tabs = days.tabs(day)
            tabs["Settings"] += [["Delay protection", "none"], ["Appointments first", "No"]]  # the referee's objective
            days.save(tabs, book)
        result = plan_workbook(book, effort="quick", **choices)
        verdict = referee.score(day, referee.routes_from_json(day, result))
        assert (verdict.unserved, verdict.minutes) == (len(result["unserved"]), result["kpis"]["total_minutes"])
        return verdict

    return score


@pytest.mark.parametrize("name", DAYS.split())
@pytest.mark.slow
def test_both_methods_pass_the_referee_and_the_best_is_better(refereed, name):
    assert refereed(name) < refereed(name, method="paper")


def test_free_assignment_serves_more_than_fixed_teams(refereed):
    free, fixed = (refereed("large-150", method="paper", assignment=kind) for kind in ("free", "team"))
    assert free.priority_missed == 0
    assert free.unserved < fixed.unserved
