"""A job that is left out for safety, through a dispatcher's day. Each way back is typed as Unserved gives it."""

import importlib
import re
import shutil

import pytest

from mdvrp_xl import plan_workbook
from mdvrp_xl.app.check_routes import check_edits
from mdvrp_xl.app.current_plan import load_current_plan
from mdvrp_xl.app.draft import save_draft
from mdvrp_xl.app.replan import replan
from mdvrp_xl.presentation.decisions import decisions
from mdvrp_xl.presentation.plan_result import as_result
from mdvrp_xl.workbook.door import PlannerBook
from tests.books import square, write_book
from tests.outside import shared
from tests.problems import at
from tests.released.sheets import add_rows, change, editing, set_settings


def tight_day(*settings):
    """R1 and R2 each fit between two appointments, with ten minutes to spare."""
    jobs = [["A1", 30, "08:00", "08:10"], ["R1", 150], ["A2", 280, "11:00", "11:10"], ["R2", 150]]
    return {
        "Customers": [["ID", "Service (min)", "Earliest", "Latest", "Important", "Phone"], *jobs],
        "Depots": [["ID"], ["D"]],
        "Teams": [["ID", "Depot"], ["T1", "D"]],
        "Travel times": square(["D", *(job[0] for job in jobs)], 0),
        "Settings": [["Setting", "Value"], ["Effort", "quick"], *settings],
    }


@pytest.fixture
def path(tmp_path):
    plan_workbook(path := write_book(tmp_path / "day.xlsx", tight_day()))
    return path


def checked(path):
    return as_result(save_draft(path, None, check_edits).report)


def replanned(path, now):
    return as_result(save_draft(path, None, lambda book: replan(book, now)).report)


def as_sent(path):
    return as_result(load_current_plan(PlannerBook(path), to_send=True).recorded_report())


def for_safety(result):
    return [missed for missed in result["unserved"] if missed["for_safety"]]


def planned(result):
    return {stop["customer"] for route in result["routes"] for stop in route["stops"]}


def follow(path, missed):
    """Types the way back, and returns the plan that the click gives."""
    if row := re.search(r"Team (\w+), Stop (\d+) and Customer (\w+), and click Check my edits", missed["remedy"]):
        with editing(path) as book:
            add_rows(book["Routes"], [{"Team": row[1], "Stop": int(row[2]), "Customer": row[3]}])
        return checked(path)
    assert "Important" in missed["remedy"]
    change(path, "Customers", missed["customer"], {"Important": "Yes"})
    return plan_workbook(path)


def test_the_reason_outlasts_checks_sending_and_replans(path):
    safety, other = first = as_sent(path)["unserved"]
    assert (safety["for_safety"], other["for_safety"]) == (True, False)
    assert all("Delay protection is firm" in one["message"] and "for A2." in one["message"] for one in first)
    assert checked(path)["unserved"] == replanned(path, at(7, 50))["unserved"] == first
    change(path, "Customers", "A1", {"Phone": "000 01"})
    assert checked(path)["unserved"] == as_sent(path)["unserved"] == first
    assert len(for_safety(replanned(path, at(7, 55)))) == 1


@pytest.mark.parametrize("row", [0, 1], ids=["for safety", "time kept free"])
@pytest.mark.parametrize("now", [at(7, 50), at(8, 20)])
def test_a_job_that_is_put_back_by_hand_stays_through_replans(path, row, now):
    missed = as_sent(path)["unserved"][row]
    result = follow(path, missed)
    assert missed["customer"] in planned(result) and not result["warnings"] and not for_safety(result)
    for number in range(2):
        change(path, "Customers", "A1", {"Phone": f"000 0{number}"})  # which makes the replan search
        assert missed["customer"] in planned(replanned(path, now))


def test_so_does_one_that_is_added_with_no_check_before_the_replan(path):
    with editing(path) as book:
        add_rows(book["Routes"], [{"Team": "T1", "Stop": 1.5, "Customer": "R2"}])
    assert "R2" in planned(replanned(path, at(7, 50)))


@pytest.mark.parametrize("click", [plan_workbook, lambda path: replanned(path, at(8, 20))], ids=["plan", "replan"])
def test_a_job_that_is_marked_important_is_planned(path, click):
    change(path, "Customers", "R2", {"Important": "Yes"})
    assert "R2" in planned(click(path))


def test_an_older_workbook_that_says_light_is_told_the_cell_that_helps(tmp_path):
    path = write_book(tmp_path / "day.xlsx", tight_day(["Format version", 2], ["Delay protection", "light"]))
    light = plan_workbook(path)
    (advice,) = (one.text for one in decisions(check_edits(PlannerBook(path)).report) if one.topic == "protection")
    assert "type firm in cell B4 of Settings" in advice and "appointments, and cost about" in advice
    with editing(path) as book:
        set_settings(book, {"Delay protection": "firm"})
    assert plan_workbook(path)["risk"]["appointments_broken"] < light["risk"]["appointments_broken"] - 0.2


@pytest.mark.slow
@pytest.mark.parametrize("name", ["booked-170", "lunch-160"])
def test_on_a_real_day_the_count_is_honest_and_each_way_back_works(tmp_path, monkeypatch, name):
    monkeypatch.syspath_prepend(shared("yardstick"))
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    days = importlib.import_module("days")
    tabs, path = days.tabs(days.build(days.DAYS[name])), tmp_path / "day.xlsx"
    tabs["Customers"][0].append("Important")
    tabs["Settings"] += [["Effort", "quick"], ["What-ifs", "No"]]
    days.save(tabs, path)
    days.save(tabs | {"Settings": [*tabs["Settings"], ["Delay protection", "none"]]}, tmp_path / "none.xlsx")
    unprotected, firm = plan_workbook(tmp_path / "none.xlsx"), plan_workbook(path)
    assert len(for_safety(firm)) == unprotected["kpis"]["served"] - firm["kpis"]["served"] > 0
    assert checked(path)["unserved"] == firm["unserved"]
    for missed in (one for one in firm["unserved"] if "put it back" in one["remedy"]):
        result = follow(shutil.copy(path, tmp_path / "copy.xlsx"), missed)
        assert missed["customer"] in planned(result) and not result["warnings"]
