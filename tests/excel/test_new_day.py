"""The buttons on the morning of a new day, in the imitation of Excel."""

import shutil
from datetime import timedelta
from itertools import count
from pathlib import Path

import pytest
from openpyxl import load_workbook

from mdvrp_xl.app.run import run_workbook
from mdvrp_xl.excel.dialogs import is_short
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.reader import read_lists
from tests.excel.computers import on
from tests.excel.days import standing_workbook
from tests.excel.imitation.com import GONE, excel_error
from tests.office import MONDAY, ticket
from tests.planned import type_in
from tests.to_ask import asked

TUESDAY, WEDNESDAY = MONDAY + timedelta(1), MONDAY + timedelta(2)
FAILED = excel_error(1004)


@pytest.fixture
def morning(open_in_excel, clock, tmp_path):
    """Opens the workbook on Tuesday. Of Monday's four jobs, J0 is done and nobody has spoken of the others."""

    def opened(**settings):
        clock.set(MONDAY)
        run_workbook(path := standing_workbook(tmp_path, [ticket(n, 30) for n in range(4)], **settings))
        type_in(path, "Customers", G2="Done")
        clock.set(TUESDAY)
        return open_in_excel(path)

    return opened


@pytest.fixture
def export(tmp_path):
    (file := tmp_path / "export.csv").write_text("ID,Latitude,Longitude,Service\nN1,36.47,7.44,20\n")
    return [str(file)]


def everything(desk):
    return {tab: desk.state(tab) for tab in desk.tabs}


def beside_start(desk):
    return desk.tabs[desk.tabs.index("Start") + 1]


def jobs(book):
    return [row.id for row in read_lists(PlannerBook(book)).customer_rows]


def plan_date(desk):
    return read_lists(PlannerBook(desk.save_copy())).settings.plan_date


def dated_copies(folder):
    return [file.name for file in folder.glob("office (earlier days)/*")]


def refuse(desk, member, once=lambda: True, error=FAILED):
    def fail(call):
        if member in (call, None) and once():
            raise error.with_traceback(None)

    desk.excel.before_call = fail


@on("late bound", "Mac")
def test_import_closes_yesterday_and_leaves_her_on_to_ask(morning, export, tmp_path):
    desk = morning()
    (told,) = desk.click("Import tickets", export)
    assert told.startswith("Monday 5 January 2099 is closed") and is_short(told)
    assert beside_start(desk) == desk.front == "To ask"
    assert jobs(desk.save_copy()) == ["J1", "J2", "J3", "N1"]
    assert jobs(tmp_path / "office (earlier days)" / "office 2099-01-05.xlsm") == ["J0", "J1", "J2", "J3"]
    assert desk.click("Plan day") == [] and desk.front == "Summary" and beside_start(desk) == "To ask"
    links = [cell.hyperlink.location for row in desk.saved()["Summary"] for cell in row if cell.hyperlink]
    assert "'To ask'!A1" in links and dated_copies(tmp_path) == ["office 2099-01-05.xlsm"]


def test_long_lists_of_jobs_wait_until_she_asks_for_them(open_in_excel, tmp_path):
    desk = open_in_excel(standing_workbook(tmp_path, [ticket(n) for n in range(150)]))
    file = tmp_path / "export.csv"
    for name, answer in (("Renamed", "no"), ("Again", "yes")):
        file.write_text("ID,Name\n" + "".join(f"J{n},{name} {n}\n" for n in range(150)))
        first, *more = desk.click("Import tickets", [str(file)], answer)
        assert "150 updated" in first and is_short(first)
        assert ["J149" in box for box in more] == [True] * (answer == "yes")


@on("late bound", "Mac")
@pytest.mark.parametrize("button", ["Plan day", "Import tickets", "Next day"])
def test_a_mistyped_answer_leads_to_its_cell(morning, export, button):
    desk = morning()
    desk.click("Import tickets", export)
    cell = asked(desk.save_copy())[1].cell
    desk["To ask", cell] = "dnoe"
    desk.sheet("Start").vba_get("Activate")
    before = everything(desk)
    (told,) = desk.click(button, *[export] * (button == "Import tickets"))
    assert cell in told and "Not visited" in told and everything(desk) == before
    assert (desk.front, desk.excel.application.vba_get("Selection").vba_get("Address", [False, False])) == (
        "To ask",
        cell,
    )


@pytest.mark.parametrize("button", ["Import tickets", "Next day"])
def test_a_click_that_excel_fails_at_changes_nothing_and_leaves_no_copy(morning, export, tmp_path, button):
    desk = morning(**{"Plan date": MONDAY})
    before = everything(desk)
    refuse(desk, "Range.Copy")
    assert "as it was" in desk.click(button, *[export] * (button == "Import tickets"), "yes")[-1]
    assert everything(desk) == before and not (tmp_path / "office (earlier days)").exists()


def test_the_copy_stays_if_the_workbook_may_be_half_changed(morning, export, tmp_path):
    desk = morning()
    refuse(desk, None, lambda: "Range.Copy" in desk.excel.calls, GONE)
    assert "latest dated copy" in desk.click("Import tickets", export)[0]
    assert dated_copies(tmp_path) == ["office 2099-01-05.xlsm"]


@pytest.mark.parametrize("fault", ["bad cell", "protected tab"])
def test_a_plan_that_cannot_be_made_closes_no_day(morning, tmp_path, fault):
    desk = morning()
    desk["Customers", "A6:E6"] = [["N1", "New", 36.47, 7.44, "soon" if fault == "bad cell" else 20]]
    if fault == "protected tab":
        desk.sheet("Travel times").vba_get("Protect")
    told = desk.click("Plan day")
    assert "Customers!E6" in desk.text("Checks") if fault == "bad cell" else "is protected" in told[0]
    assert desk["Customers", "A2"] == "J0" and not (tmp_path / "office (earlier days)").exists()


@on("late bound", "Mac")
@pytest.mark.parametrize("when", ["closing the day", "showing the plan", "Excel is gone in between"])
def test_a_spare_has_the_new_day_and_the_workbook_that_was_left_says_so(morning, export, clock, tmp_path, when):
    desk = morning(**{"Plan date": MONDAY})
    desk["Customers", "A6:E6"] = [["N1", "New", 36.47, 7.44, 20]]
    if when == "closing the day":
        refuse(desk, "Range.Copy")
    elif when == "showing the plan":
        refuse(desk, "Worksheet.Copy", lambda: "To ask" in desk.tabs)
    else:
        refuse(desk, None, lambda: "To ask" in desk.tabs and desk.excel.application.vba_get("ScreenUpdating"), GONE)
    assert "carry on in" in desk.click("Plan day", "yes")[1]
    spare = PlannerBook(tmp_path / "office (plan).xlsm")
    assert (spare.record.plan.plan_date, read_lists(spare).settings.plan_date) == (TUESDAY, None)
    assert jobs(spare.path) == ["J1", "J2", "J3", "N1"] and len(asked(spare.path)) == 3
    assert [row[1] for row in load_workbook(spare.path)["Visit history"].values][1:] == ["J0"]
    assert dated_copies(tmp_path) == ["office 2099-01-05.xlsm"]
    if when != "Excel is gone in between":  # Or it would plan N1 again tomorrow.
        desk.excel.before_call = lambda call: None
        clock.set(WEDNESDAY)
        assert "office (plan).xlsm. Carry on there" in desk.click("Import tickets")[0]
        assert "office (plan).xlsm" in desk.click("Plan day", "no")[0]


@pytest.mark.slow
def test_whichever_call_of_plan_day_fails_the_day_is_closed_once_or_not_at_all(morning, open_in_excel, tmp_path):
    first = morning(**{"Plan date": MONDAY})
    first.click("Plan day", "yes")
    outcomes = set()
    for fault in range(0, len(first.excel.calls), 13):
        (folder := tmp_path / str(fault)).mkdir()
        desk, numbers = open_in_excel(Path(shutil.copy(first.path, folder))), count()
        del desk.computer.running[:-1]
        before = everything(desk)
        refuse(desk, None, lambda numbers=numbers, fault=fault: next(numbers) == fault)
        desk.click("Plan day", "yes", all_answers=False)
        here, spare = PlannerBook(desk.save_copy()), folder / "office (plan).xlsm"
        if not dated_copies(folder):
            assert everything(desk) == before and not spare.exists(), fault
            continue
        assert dated_copies(folder) == ["office 2099-01-05.xlsm"] and bool(here.record.spare) == spare.exists(), fault
        book = PlannerBook(spare) if spare.exists() else here
        assert (book.record.plan.plan_date, jobs(book.path), len(book.history.rows)) == (TUESDAY, ["J1", "J2", "J3"], 1)
        outcomes.add("spare" if spare.exists() else "here")
    assert outcomes == {"spare", "here"}


@pytest.mark.parametrize("place", ["OneDrive", "no room for the folder"])
def test_with_no_folder_the_copy_goes_to_documents_and_she_is_told(morning, export, tmp_path, place):
    desk = morning()
    if place == "OneDrive":
        desk.click("Check data")  # which loads the macro from the file
        desk.book.path = "https://example.invalid/Documents"
    else:
        (tmp_path / "office (earlier days)").touch()
    told = desk.click("Import tickets", export, "no", all_answers=False)[0]
    copy = desk.computer.folder / "Documents" / "office (earlier days)" / "office 2099-01-05.xlsm"
    assert str(copy) in told and jobs(copy)[0] == "J0" and desk["Customers", "A2"] == "J1"


@on("late bound", "Mac")
@pytest.mark.parametrize("button", ["Import tickets", "Plan day"])
def test_a_plan_date_that_is_past_is_asked_about_once(morning, export, clock, tmp_path, button):
    desk, files = morning(**{"Plan date": MONDAY}), [export] * (button == "Import tickets")
    before = everything(desk)
    assert "Go on with today, Tuesday 6 January 2099?" in desk.click(button, *files, "no", "no")[0]
    assert everything(desk) == before and dated_copies(tmp_path) == []
    assert "Monday 5 January 2099 is closed" in desk.click(button, *files, "yes")[1]
    assert plan_date(desk) is None
    assert read_lists(PlannerBook(next(tmp_path.glob("*/office 2099-01-05.xlsm")))).settings.plan_date == MONDAY
    assert desk.click("Plan day") == []
    clock.set(WEDNESDAY)
    assert desk.click("Plan day")[0].startswith("Tuesday 6 January 2099 is closed")


def test_a_past_day_can_still_be_planned(morning):
    desk = morning(**{"Plan date": MONDAY})
    desk.click("Plan day", "no", "yes")
    assert plan_date(desk) == MONDAY and desk["Summary", "A2"] == "Plan for Monday 5 January 2099"


def test_a_yes_is_not_asked_for_again_after_a_bad_cell(morning):
    desk = morning(**{"Plan date": MONDAY})
    desk["Customers", "A6:E6"] = [["N1", "New", 36.47, 7.44, "soon"]]
    assert len(desk.click("Plan day", "yes")) == 1 and desk.front == "Checks" and plan_date(desk) is None


def test_no_question_while_that_dates_night_shift_runs(morning, export, clock):
    desk = morning(**{"Plan date": MONDAY, "Day start": "22:00", "Day end": "06:00"})
    clock.set(TUESDAY, "02:00")
    (told,) = desk.click("Import tickets", export)
    assert "closed" not in told and plan_date(desk) == MONDAY


def test_a_date_that_next_day_filled_in_goes_with_no_question(morning, clock):
    desk = morning()
    desk.click("Next day", "yes")
    desk.click("Plan day")
    desk.click("Replan", "09:00")
    clock.set(WEDNESDAY)
    (told,) = desk.click("Plan day")
    assert told.startswith("Tuesday 6 January 2099 is closed") and plan_date(desk) is None


@on("late bound", "Mac")
@pytest.mark.parametrize("button", ["Plan day", "Import tickets", "Next day"])
def test_a_job_that_repeats_comes_round_once(open_in_excel, clock, tmp_path, export, button):
    clock.set(MONDAY)
    run_workbook(path := standing_workbook(tmp_path, [ticket(0, Due=MONDAY, **{"Repeat every": "month"}), ticket(1)]))
    type_in(path, "Customers", G2="Done")
    clock.set(TUESDAY)
    desk = open_in_excel(path)
    for _again in range(2):
        desk.click(button, *[export] * (button == "Import tickets"), "yes", all_answers=False)
        rows = read_lists(PlannerBook(desk.save_copy())).customer_rows
        found = [(row.status, str(row.due), str(row.available_from)) for row in rows if row.id == "J0"]
        assert found == [(None, "2099-02-05 00:00:00", "2099-01-28")]
