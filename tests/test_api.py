import json

import numpy as np
import pytest

import mdvrp_xl
from mdvrp_xl.xlsx.writer import our_tabs, snapshot
from tests.books import small_day, write_book

TRAVEL = [[0, 10, 20], [10, 0, 5], [20, np.inf, 0]]


def test_the_public_names():
    inputs = {"AbsenceInput", "CustomerInput", "PlaceInput", "SettingsInput", "TeamInput"}
    functions = {"plan_arrays", "plan_day", "plan_workbook", "find_slots", "book_slot"}
    assert set(mdvrp_xl.__all__) == {"InputError", "PlanResult", "PlannerError", "SlotsResult", *inputs, *functions}


def test_plan_arrays():
    result = mdvrp_xl.plan_arrays(TRAVEL, [30, 15.5], [0])
    (route,) = result["routes"]
    assert [(stop["customer"], stop["start"]) for stop in route["stops"]] == [("0", "08:10"), ("1", "08:45")]
    assert (route["minutes"], route["km"], result["unserved"]) == (80.5, None, [])
    assert json.loads(json.dumps(result)) == result


def test_plan_arrays_puts_priority_first():
    result = mdvrp_xl.plan_arrays(TRAVEL, [30, 30], [0], priority=[False, True], shift_minutes=70)
    assert [missed["customer"] for missed in result["unserved"]] == ["0"]


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"travel_minutes": [[0, 1], [1]]}, "travel_minutes"),
        ({"travel_minutes": np.zeros((3, 4))}, "square"),
        ({"travel_minutes": np.full((3, 3), np.nan)}, "nan"),
        ({"service_minutes": [30, -1]}, "service_minutes"),
        ({"team_depots": [1]}, "team_depots"),
        ({"priority": [True]}, "priority"),
        ({"shift_minutes": 0}, "shift_minutes"),
        ({"method": "fastest"}, "method"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_arrays_are_named(change, named):
    with pytest.raises(mdvrp_xl.InputError, match=named):
        mdvrp_xl.plan_arrays(**{"travel_minutes": TRAVEL, "service_minutes": [30, 30], "team_depots": [0]} | change)


def test_plan_workbook_leaves_the_book_alone_when_given_an_output(tmp_path):
    book, output = write_book(tmp_path / "day.xlsx", small_day() | {"Timeline": [["mine"]]}), tmp_path / "plan.xlsx"
    before = book.read_bytes()
    result = mdvrp_xl.plan_workbook(str(book), output, method="paper")
    assert (result["kpis"]["served"], result["workbook"], book.read_bytes()) == (4, str(output), before)
    assert "Timeline (planner)" in our_tabs(snapshot(output))
