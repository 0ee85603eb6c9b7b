"""After and Teams needed through the buttons, in the imitation of Excel."""

from tests.excel.days import standing_workbook
from tests.office import MONDAY, ticket
from tests.standing import TUESDAY


def test_links_that_are_typed_in_excel_hold_from_one_day_to_the_next(open_in_excel, clock, tmp_path):
    clock.set(MONDAY)
    desk = open_in_excel(standing_workbook(tmp_path, [ticket(1), ticket(2)]))
    typed = {"J1": "After", "K1": "Gap (hours)", "L1": "Teams needed", "L2": 3, "J3": "J1", "K3": 26}
    for cell, value in typed.items():
        desk["Customers", cell] = value
    desk.click("Plan day")
    assert desk.front == "Checks" and "Customers!L2" in desk.text("Checks")

    desk["Customers", "L2"] = 2
    assert desk.click("Plan day") == [] and "Meet T2 here" in desk.text("Routes")
    desk.click("Email teams", "yes")
    assert desk.click("Email teams", "yes", "yes")[-1].startswith("Wrote 2 of 2")
    desk["Routes", "O2"] = "Done"

    clock.set(TUESDAY)
    desk.click("Plan day")
    assert "After J1, which is done. It may start from 11:06." in desk.text("Routes")
