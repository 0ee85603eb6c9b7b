"""The buttons for the rest of the day, in the imitation of Excel."""

from datetime import date, timedelta

import pytest
from openpyxl import load_workbook

from mdvrp_xl.app.init import create_workbook
from mdvrp_xl.mail.button_server import choose_microsoft365, choose_server
from mdvrp_xl.mail.smtp import PASSWORD_VARIABLE
from tests.app.test_report import HEADERS
from tests.app.test_week_tab import MONDAY, office
from tests.books import small_day
from tests.excel.computers import on
from tests.excel.days import day_with_buttons
from tests.mail_server import mail_server
from tests.microsoft365 import APP, TENANT, microsoft365
from tests.outside import ROOT
from tests.to_ask import asked

STATUS = "G"


@pytest.fixture
def planned(open_in_excel, tmp_path):
    return open_in_excel(day_with_buttons(tmp_path, small_day(), {"T1": ["C1", "C2"], "T2": ["C3", "C4"]}))


def stops(desk):
    return [(team, customer) for team, _, customer, *_ in desk.values("Routes")[1:] if customer]


@on("French", "Mac")
def test_travel_times_are_found_by_their_button_and_by_plan_day(open_in_excel, tmp_path):
    tabs = small_day()
    del tabs["Travel times"]
    desk = open_in_excel(day_with_buttons(tmp_path, tabs))
    assert desk.click("Get travel times") == []
    assert desk.front == "Checks" and "Fill in Road source" in desk.text("Checks")

    desk["Settings", "A5"], desk["Settings", "B5"] = "Road source", "estimate"
    assert desk.click("Get travel times")[0].startswith("Estimated ")
    assert desk.values("Travel times")[0][1:] == ("D1", "D2", "C1", "C2", "C3", "C4")

    for column, typed in zip("ABCDE", ("'007", "Mill", 36.46, 7.45, 15), strict=True):
        desk["Customers", f"{column}6"] = typed
    desk.sheet("Travel times").vba_get("Protect")
    assert "Travel times is protected" in desk.click("Plan day")[0]
    desk.sheet("Travel times").vba_get("Unprotect")
    assert desk.click("Plan day") == []
    assert desk.values("Travel times")[0][-1] == "007" and len(stops(desk)) == 5
    assert "Travel times are estimates" in desk.text("Summary")
    assert desk.click("Get travel times")[0].startswith("There are no travel times to add.")


def test_edits_are_checked_and_plan_day_asks_before_it_discards_them(planned):
    planned["Routes", "A3"] = "T9"
    assert planned.click("Check my edits") == []
    assert planned.front == "Checks" and "Routes!A3" in planned.text("Checks")
    assert planned["Summary", "A1"].endswith("then click Check my edits.")

    planned["Routes", "A3"], planned["Routes", "B3"] = "T2", 9
    assert "Check my edits" in planned.click("Email teams")[0]
    assert planned.click("Check my edits") == []
    edited = [("T1", "C1"), ("T2", "C3"), ("T2", "C4"), ("T2", "C2")]
    assert (stops(planned), planned.front) == (edited, "Summary")
    assert "Your edits" in planned.text("Summary")

    assert "discards your edits in Routes" in planned.click("Plan day", "no")[0]
    assert stops(planned) == edited
    planned.click("Plan day", "yes")
    assert "Your edits" not in planned.text("Summary")


def test_mail_asks_first_and_names_a_team_with_no_address(planned, tmp_path):
    drafts = tmp_path / "day 2099-01-02 drafts"
    planned["Teams", "C3"] = ""
    assert "T2 has work, but it has no Email" in planned.click("Email teams", "no")[0]
    assert not drafts.exists()

    planned["Teams", "C3"] = "t2@example.com"
    assert planned.click("Email teams", "yes")[1].startswith("Wrote 2 of 2 messages")
    assert sorted(file.stem for file in drafts.iterdir()) == ["2099-01-02 route T1", "2099-01-02 route T2"]
    assert "Everyone has the latest plan" in planned.click("Email teams", "no")[0]
    assert planned.click("Email teams", "yes", "yes")[2].startswith("Wrote 2 of 2")

    planned["Customers", "E2"] = 35
    assert "Plan again" in planned.click("Email teams")[0]


def test_mail_goes_through_the_server_that_this_computer_was_given(planned, monkeypatch, tmp_path):
    monkeypatch.delenv(PASSWORD_VARIABLE, raising=False)
    with mail_server() as server:
        choose_server(server.address)
        assert planned.click("Email teams", "no")[0].endswith("Send now?")
        assert server.received == []
        server.faults["t1@example.com"] = "refuse"
        assert "Failed for T1" in planned.click("Email teams", "yes")[1]
        server.faults.clear()
        planned.click("Email teams", "yes")
        assert server.recipients == ["t2@example.com", "t1@example.com"]
    with microsoft365(tmp_path, monkeypatch) as microsoft:
        choose_microsoft365(TENANT, APP)
        assert planned.click("Email teams", "yes", "yes")[2] == "Sent 2 of 2 messages through Microsoft 365."
        assert microsoft.recipients == ["t1@example.com", "t2@example.com"]
        choose_server(None)
    assert "as drafts" in planned.click("Email teams", "yes", "no")[1]


@on("late bound", "Arabic", "Mac")
def test_replan_and_next_day(planned, tmp_path):
    morning = planned.values("Routes")
    assert planned.click("Replan", False) == []
    assert "The time of the replan" in planned.click("Replan", "soon")[0]
    assert planned.values("Routes") == morning

    planned["Customers", f"{STATUS}4"] = "Done"
    planned["Customers", f"{STATUS}5"] = "Open"
    planned["Teams", "D1"], planned["Teams", "D3"] = "Available", "No"
    assert planned.click("Replan", "8h45") == []
    assert sorted(stops(planned)) == [("T1", "C1"), ("T1", "C2"), ("T1", "C4"), ("T2", "C3")]
    assert planned.front == "Summary" and "Replanned at 08:45" in planned.text("Summary")

    before, copies = planned.state("Customers"), tmp_path / "day 2099-01-02 (earlier days)"
    (question,) = planned.click("Next day", "no")
    assert "Monday 5 January 2099" in question and "is closed" not in question
    assert planned.state("Customers") == before and not copies.exists()
    assert planned.click("Next day", "yes")[1].startswith("Friday 2 January 2099 is closed: 3 jobs carried over")
    assert [row[1] for row in planned.values("Visit history")[1:]] == ["C3"]
    # The Open of C4 is older than the replan, so it says nothing about the new visit.
    assert planned.front == "To ask" and sorted(row.job for row in asked(planned.save_copy())) == ["C1", "C2", "C4"]
    (copy,) = copies.iterdir()
    assert load_workbook(copy)["Customers"].max_row >= 5 and "Visit history" not in load_workbook(copy)


def test_replan_asks_about_a_time_before_the_last_replan(planned):
    planned.click("Replan", "11:00")
    assert planned.click("Replan", "1:30", "no", "no")[0].endswith("Did you mean 13:30?")
    assert "Replanned at 11:00" in planned.text("Summary") and "OUT OF DATE" not in planned.text("Summary")
    planned.click("Replan", "1:30", "yes")
    assert "Replanned at 13:30" in planned.text("Summary")
    assert planned.click("Replan", "8:15", "yes")[0].endswith("Go back to 08:15 all the same?")
    assert "Replanned at 08:15" in planned.text("Summary")


def test_a_status_typed_on_routes_reaches_customers_and_the_drop_down_stays(planned):
    for action, status, answers in (
        ("Check my edits", "Done", []),
        ("Replan", "Cancelled", ["8:05"]),
        ("Plan day", "On hold", ["yes"]),
    ):
        row, customer = len(stops(planned)) + 1, stops(planned)[-1][1]
        if planned["Routes", f"O{row}"] == "Done":
            row, customer = row - 1, stops(planned)[-2][1]
        planned["Routes", f"O{row}"] = status
        planned.click(action, *answers)
        assert {cells[0]: cells[6] for cells in planned.values("Customers")}[customer] == status, action
        assert "Failed" in planned.cell("Routes", "O2").vba_get("Validation").vba_get("Formula1"), action


@on("late bound", "early bound", "Mac")
def test_team_reports_reads_several_replies(planned, tmp_path):
    assert planned.click("Team reports", False) == []
    replies = {"T1": "[1. C1] Done 8:10-8:40\n[2. C2] Failed =gate locked", "T2": "[1. C3] Done\n[2. C1] Failed"}
    for team, text in replies.items():
        (tmp_path / f"[{team}] é.eml").write_text(f"Subject: Report\n\n[2099-01-02 {team}]\n{text}\n")
    (told,) = planned.click("Team reports", [str(file) for file in tmp_path.glob("*.eml")])
    assert [row[6] for row in planned.values("Customers")[1:]] == ["Done", "Failed", "Done", None]
    assert "=gate locked" in planned.text("Customers")
    assert "[T2] é.eml" in told and "C1" in told  # which is not that team's job


def test_a_released_workbook_gets_the_weeks_report_from_its_new_button(open_in_excel, tmp_path):
    create_workbook(path := tmp_path / "day.xlsm", source=ROOT / "tests" / "released" / "format-1" / "empty.xlsm")
    desk = open_in_excel(path)
    desk["Customers", "A2"] = "C1"
    desk.add_tab("Visit history")
    visit = [f"'{date.today() - timedelta(1)}", "A", "Van 7", "Fibre", "Failed", "No", 30, 40]
    desk["Visit history", "A1:H2"] = [HEADERS[: len(visit)], visit]
    assert desk.click("Week's report") == []
    assert desk.front == "Report" and "Van 7" in desk.text("Report")
    tabs, report = desk.tabs, desk.state("Report")
    assert desk.click("Week's report") == []
    assert (desk.tabs, desk.state("Report")) == (tabs, report) and report["drawn"]
    desk["Visit history", "A3:H3"] = [["some day", *visit[1:]]]
    (told,) = desk.click("Week's report")
    assert "A3" in told


def test_check_data_asks_about_unknown_words_and_plan_day_takes_the_answers(open_in_excel, tmp_path):
    tabs = small_day()
    for row, code in zip(tabs["Customers"][1:], ("P1", "P3", "P3", "P3"), strict=True):
        row[5] = code
    desk = open_in_excel(day_with_buttons(tmp_path, tabs))
    assert desk.click("Check data") == desk.click("Plan day") == []
    assert desk.front == "Checks" and "Values!C3" in desk.text("Checks")
    assert [row[:2] for row in desk.values("Values")[1:]] == [("Priority", "P1"), ("Priority", "P3")]
    desk["Values", "C2"], desk["Values", "C3"] = "Yes", "No"
    assert desk.click("Plan day") == []
    assert len(stops(desk)) == 4


def test_a_button_speaks_the_language_on_screen_before_it_is_saved(open_in_excel, tmp_path):
    tabs = small_day()
    tabs["Settings"].append(["Language", "English"])
    desk = open_in_excel(day_with_buttons(tmp_path, tabs))
    desk["Settings", "B2"] = "Français"
    assert desk.click("Check data")[0].startswith("Prêt à planifier")
    assert "Lecture du classeur" in desk.excel.statuses
    (told,) = desk.run_python("import mdvrp_xl.excel; mdvrp_xl.excel.press('later')")
    assert told.startswith("Ce bouton est plus récent")
    desk["Settings", "B2"] = ""
    assert desk.click("Check data")[0].startswith("Ready to plan")


@on("late bound", "Mac")
def test_a_box_names_whom_to_phone_and_the_tab_is_in_sight_only_meanwhile(planned):
    planned.click("Email teams", "yes")
    planned["Routes", "B2"] = 9
    (box,) = planned.click("Check my edits")
    assert "1 customer to phone, on To phone" in box and "Bakery. Was: 08:00 to 08:30." in box
    assert "Bakery" in planned.text("To phone") and planned.sheet("To phone").visible

    planned["Routes", "B3"] = 0.5
    assert planned.click("Check my edits") == []
    assert not planned.sheet("To phone").visible
    planned["Routes", "B2"] = 9
    planned.click("Check my edits")
    assert "Bakery" in planned.click("Replan", "08:30")[0]
    assert planned.sheet("To phone").visible and planned.front == "Summary"


@on("late bound", "Mac")
def test_week_is_in_sight_only_while_the_plan_looks_ahead_and_leaves_the_offices_own_tab(open_in_excel, tmp_path):
    tabs = office(Week=[["Ours"]], Settings=[["Setting", "Value"], ["Days ahead", 4]])
    desk, tab = open_in_excel(day_with_buttons(tmp_path, tabs)), "Week (planner)"
    desk["Settings", "B3"] = MONDAY.isoformat()
    for days_ahead in (4, 1, 4):
        desk["Settings", "B2"] = days_ahead
        assert desk.click("Plan day") == []
        assert bool(desk.sheet(tab).visible) == ("Overbooked" in desk.text(tab)) == (days_ahead > 1)
    assert desk.text("Week") == "Ours" and desk.front == "Summary"


def test_plan_day_asks_for_the_commitment_of_a_pasted_type(open_in_excel, tmp_path):
    tabs = small_day()
    headers, first, *others = tabs["Customers"]
    blanks = [None] * (len(headers) - len(first))
    tabs["Customers"] = [[*headers, "Type", "Reported"], [*first, *blanks, "Install", date(2020, 1, 6)], *others]
    tabs["Settings"] = [*tabs["Settings"], ["Format version", 3]]
    desk = open_in_excel(day_with_buttons(tmp_path, tabs))
    desk.click("Plan day")
    assert "Give its Type a commitment on Values." in desk.text("Summary")
    assert desk.values("Values")[1][:2] == ("Type", "Install")
