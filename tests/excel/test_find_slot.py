from datetime import timedelta

import pytest
from openpyxl.utils.datetime import to_excel

from mdvrp_xl import find_slots
from mdvrp_xl.excel.native.windows import WindowsBook
from tests.excel.computers import on
from tests.excel.days import standing_workbook
from tests.office import MONDAY, ticket

BUTTON = "Find a slot"


@pytest.fixture
def desk(open_in_excel, tmp_path):
    jobs = [ticket(1, service=400, Due=MONDAY), ticket(2, service=300), ticket(3, service=300, Status="On hold")]
    return open_in_excel(standing_workbook(tmp_path, jobs, teams=1, **{"Plan date": MONDAY}))


def point_at(desk, tab, cell):
    desk.sheet(tab).vba_get("Activate")
    desk.cell(tab, cell).vba_get("Select")


def booking(desk, row):
    cells = dict(zip(*(desk.values("Customers")[at] for at in (0, row - 1)), strict=True))
    return [cells.get(header) for header in ("Status", "Visit date", "Earliest", "Latest")]


@on()
def test_one_click_books_the_row_that_was_just_typed_as_the_command_would(desk):
    for column, value in zip("ABCDEG", ("NEW", "Smith", 36.47, 7.45, 30, "On hold"), strict=True):
        desk["Customers", f"{column}5"] = value
    point_at(desk, "Customers", "A6")
    before, slot = desk.state("Customers"), find_slots(desk.save_copy(), "NEW")["slots"][1]
    (offer,) = desk.click(BUTTON, None)
    assert "NEW (Smith)" in offer and "Tuesday 6 January 2099" in offer and desk.state("Customers") == before
    _offer, told = desk.click(BUTTON, 1)
    day = MONDAY.fromisoformat(slot["date"])
    hours = [pytest.approx(int(slot[bound][:2]) / 24) for bound in ("earliest", "latest")]
    assert booking(desk, 5) == [None, to_excel(day), *hours] and desk.front == "Customers"
    assert f"is booked for {day:%A}" in told
    assert "already has an appointment" in desk.click(BUTTON, None)[0]


def test_the_job_is_that_under_the_cursor_or_else_is_asked_for(desk):
    desk.click("Plan day")
    desk.sheet("Start").vba_get("Activate")
    assert desk.click(BUTTON, False) == []
    assert 'no job with the ID "J9"' in desk.click(BUTTON, "J9")[0]
    point_at(desk, "Unserved", "C2")
    assert "J2" in desk.click(BUTTON, None)[0]
    desk.sheet("Start").vba_get("Activate")
    assert "J2" in desk.click(BUTTON, None)[0]
    point_at(desk, "Routes", "O2")
    assert "on the route of T1" in desk.click(BUTTON, None)[0]
    desk.sheet("Start").vba_get("Activate")
    which, first, second = desk.click(BUTTON, 1, -1, "J3", None)
    assert "J1 (Made-up 1) · Routes" in which and "J2" in first and "J3" in second


def test_on_hold_that_was_typed_on_routes_is_lifted_too(desk):
    desk.click("Plan day")
    desk["Routes", "O2"] = "On hold"
    point_at(desk, "Routes", "O2")
    desk.click(BUTTON, 0)
    assert desk["Routes", "O2"] is None and booking(desk, 2)[1] > to_excel(MONDAY)


def test_a_booking_that_excel_fails_at_is_undone(desk, monkeypatch):
    point_at(desk, "Customers", "B4")
    before = desk.state("Customers")
    monkeypatch.setattr(WindowsBook, "set_on_cells", lambda *_: 1 / 0)  # after the values are written
    assert "as it was" in desk.click(BUTTON, 0)[1] and desk.state("Customers") == before


def test_new_columns_join_the_table(desk):
    desk.sheet("Customers").vba_get("ListObjects").vba_get("Add", [1, desk.cell("Customers", "A1:J4"), None, 1])
    point_at(desk, "Customers", "B4")
    desk.click(BUTTON, 0)
    (table,) = desk.sheet("Customers").tables
    assert (table.area.address(), [it.name for it in table.columns[-2:]]) == ("$A$1:$L$4", ["Earliest", "Latest"])


@on("Mac")
def test_a_slot_that_was_taken_while_the_list_was_open_is_not_booked(desk):
    def take_it():
        desk["Customers", "H3"] = to_excel(MONDAY + timedelta(1))
        return 0

    point_at(desk, "Customers", "B4")
    offer, told = desk.click(BUTTON, take_it)
    assert "Tuesday" in offer.split("book it.\n")[1].splitlines()[0] and "not free" in told
    assert booking(desk, 4)[:2] == ["On hold", None]


def test_a_caller_before_the_morning_closes_no_day_and_is_planned_on_the_day(open_in_excel, clock, tmp_path):
    clock.set(MONDAY)
    desk = open_in_excel(standing_workbook(tmp_path, [ticket(1), ticket(2, Status="On hold")]))
    desk.click("Plan day")
    clock.set(MONDAY + timedelta(1), "07:00")
    point_at(desk, "Customers", "B2")
    assert "Nobody has said how its last visit went" in desk.click(BUTTON, None)[0]
    point_at(desk, "Customers", "B3")
    routes = desk.state("Routes")
    assert "booked for Wednesday" in desk.click(BUTTON, 0)[1] and desk.state("Routes") == routes
    desk.click("Plan day")
    assert "J2" in desk.text("To phone") and "J2" not in desk.text("Routes")
    clock.set(MONDAY + timedelta(2))
    desk.click("Plan day")
    assert "J2" in desk.text("Routes")


def test_the_box_says_when_the_place_of_the_job_is_not_known(desk):
    desk["Customers", "C4"] = desk["Customers", "D4"] = None
    point_at(desk, "Customers", "B4")
    (warning,) = find_slots(desk.save_copy(), "J3")["warnings"]
    assert warning.startswith("Customers!") and warning in desk.click(BUTTON, None)[0]
