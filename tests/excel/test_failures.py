"""Each call to Excel fails in turn. The user then has the old plan whole or the new one, and their own tabs."""

import shutil
from datetime import date, time
from io import BytesIO
from itertools import count

import pytest
from openpyxl import load_workbook
from openpyxl.drawing.image import Image
from openpyxl.utils.datetime import to_excel

from mdvrp_xl.app.check_routes import check_edits
from mdvrp_xl.app.init import create_workbook
from mdvrp_xl.app.run import run_workbook
from mdvrp_xl.excel import actions
from mdvrp_xl.excel.all_or_nothing import WORKING
from mdvrp_xl.excel.dispatch import log_path
from mdvrp_xl.model.errors import PlannerError
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.record.parts import Record
from mdvrp_xl.workbook.record.tab import RECORD_TAB
from mdvrp_xl.workbook.results import RESULT_TABS
from mdvrp_xl.xlsx.writer import Block, TabEdit
from tests.app.test_import_formulas import day_with_a_table
from tests.excel.computers import on
from tests.excel.days import SERVICE, STATUS, point_at, sample
from tests.excel.imitation import files
from tests.excel.imitation.com import BUSY, GONE, excel_error
from tests.pictures import pictured, png

FAILED = excel_error(1004, "Application-defined or object-defined error")
SPARES_NAME = (1, 1 + list(Record.model_fields).index("spare"))
IN_TURN = pytest.mark.parametrize("every", [pytest.param(1, marks=pytest.mark.slow), 29], ids="every {}".format)


def contents(desk):
    """What the tabs hold, but for the two marks of a plan that is out of date."""
    found = {tab: desk.state(tab) for tab in desk.tabs}
    for tab, cell in (("Summary", (1, 1)), (RECORD_TAB, SPARES_NAME)):
        if tab in found:
            found[tab]["cells"].pop(cell, None)
    return found


def options(desk):
    app = desk.excel.application
    return app.screen_updating, app.display_alerts, app.enable_events, app.status_bar, desk.excel.copies_objects


class Trials:
    """One click, again and again on the same workbook, and what it does when nothing fails."""

    def __init__(self, open_in_excel, path, label, *answers):
        self._open, self.path, self._click = open_in_excel, path, (label, *answers)
        desk = self._open(path)
        del desk.computer.running[:-1]
        self.old, self.options = contents(desk), options(desk)
        self.told = desk.click(*self._click)
        self.new, self.calls = contents(desk), [call for call in desk.excel.calls if "StatusBar" not in call]
        assert self.old != self.new and "Traceback" not in log_path().read_text("utf-8")

    def run(self, fault, when="before_call"):
        """`fault` gets each call's number and name, and gives the error to raise."""
        desk, numbers = self._open(self.path), count()
        del desk.computer.running[:-1], desk.computer.opened[:]
        for spare in self.path.parent.parent.rglob("* (plan).xlsm"):
            spare.unlink()

        def fail(call):
            if "StatusBar" not in call and (error := fault(next(numbers), call)):
                raise error.with_traceback(None)

        setattr(desk.excel, when, fail)
        desk.told = desk.click(*self._click, all_answers=False)
        return desk

    def judge(self, desk, what):
        """For a click on an Excel that went on working."""
        found = contents(desk)
        if found != self.new:
            assert found.keys() == self.old.keys() and desk.told not in ([], self.told), what
            for tab, state in found.items():
                assert state == self.old[tab], what
        assert (options(desk), desk.excel.books) == (self.options, [desk.book]), what
        if desk.computer.opened:
            assert "OUT OF DATE" in desk["Summary", "A1"] and SPARES_NAME in desk.state(RECORD_TAB)["cells"], what
            self.judge_spare(desk, what)
        return "new" if found == self.new else "spare" if desk.computer.opened else "old"

    def judge_spare(self, desk, what):
        (spare,) = desk.computer.opened
        assert str(spare) in desk.told[0], what
        cells = {tab: state["cells"] for tab, state in contents(self._open(spare)).items()}
        for tab in ("Customers", "Travel times", "Routes", "Unserved"):
            assert cells[tab] == self.new[tab]["cells"], what


@pytest.fixture
def planning(open_in_excel, tmp_path):
    """Plan day fills a travel time, adds a hidden tab, replaces five tabs and overwrites two."""
    run_workbook(path := sample(tmp_path / "day.xlsm", customers=4, road_source="estimate"))
    desk = open_in_excel(path)
    point_at(desk, "Summary")
    files.paper(desk.sheet("Route sheets")).drawn.append(users_picture(desk, tmp_path))
    desk["Customers", f"{STATUS}3"], desk["Travel times", "C2"] = "Cancelled", None
    shutil.copy(desk.save_copy(), path)
    return Trials(open_in_excel, path, "Plan day")


def users_picture(desk, folder):
    (book := load_workbook(sample(folder / "logo.xlsx"))).active.add_image(Image(BytesIO(png("black"))), "A1")
    book.save(folder / "logo.xlsx")
    return files.paper(files.load(desk.excel.application, folder / "logo.xlsx").sheets_[0]).drawn[0]


@pytest.fixture
def importing(open_in_excel, tmp_path):
    """Import tickets overwrites a text and a formula, grows a table, fills formulas down and adds tabs."""
    create_workbook(path := tmp_path / "day.xlsm", source=day_with_a_table(tmp_path / "own.xlsx"))
    desk = open_in_excel(path)
    desk["Customers", "B2:B3"] = [["'007"], ['="Sh"&"op"']]
    shutil.copy(desk.save_copy(), path)
    (export := tmp_path / "tickets.csv").write_text("ID,Name,Units\nC1,Forge,5\nC2,Bar,6\nN1,Farm,3\n")
    return Trials(open_in_excel, path, "Import tickets", [str(export)])


@IN_TURN
@pytest.mark.parametrize("click", ["planning", "importing"])
def test_one_call_fails(request, click, every):
    trials, outcomes = request.getfixturevalue(click), set()
    for failing in range(0, len(trials.calls), every):
        desk = trials.run(lambda number, _call, failing=failing: number == failing and FAILED)
        outcomes.add(trials.judge(desk, f"call {failing}, {trials.calls[failing]}"))
    assert outcomes >= {"new", "spare" if click == "planning" else "old"}


@IN_TURN
@pytest.mark.parametrize("click", ["planning", "importing"])
def test_one_call_is_carried_out_and_fails_all_the_same(request, click, every):
    trials = request.getfixturevalue(click)
    changing = ("Name=", "Value=", "Copy", "Worksheet.Delete", "Add", "Open", "Close", "Resize")
    for failing in [number for number, call in enumerate(trials.calls) if call.endswith(changing)][::every]:
        desk = trials.run(lambda number, _call, failing=failing: number == failing and FAILED, "after_call")
        trials.judge(desk, f"call {failing}, {trials.calls[failing]}")


@IN_TURN
def test_one_member_always_fails(planning, every):
    """As it would if Excel were other than we think. No old tab is touched, and the plan needs no such call."""
    needed_to_read = planning.calls[: planning.calls.index("Workbook.SaveCopyAs") + 1]
    for member in sorted(set(planning.calls) - set(needed_to_read))[:: min(every, 9)]:
        desk = planning.run(lambda _number, call, member=member: call == member and FAILED)
        found = {tab: state for tab, state in contents(desk).items() if tab in RESULT_TABS}
        assert found in ({tab: plan[tab] for tab in RESULT_TABS} for plan in (planning.old, planning.new)), member
        if found["Routes"] == planning.old["Routes"]:
            planning.judge_spare(desk, member)
        assert desk.state("Mine") == planning.old["Mine"], member


@IN_TURN
def test_excel_is_gone_from_one_call_on_and_the_plan_is_saved_without_it(planning, every):
    for first in range(planning.calls.index("Application.ScreenUpdating"), len(planning.calls), max(2 * every, 11)):
        desk = planning.run(lambda number, _call, first=first: number >= first and GONE)
        if desk.told:
            planning.judge_spare(desk, first)
        else:
            assert {tab: state for tab, state in contents(desk).items() if WORKING not in tab} == planning.new, first


@pytest.mark.parametrize("click", ["planning", "importing"])
def test_a_busy_excel_is_waited_for_at_every_call(request, click):
    trials = request.getfixturevalue(click)
    for way, busy in BUSY.items():
        desk = trials.run(lambda number, _call, busy=busy: (number == 0 or (number > 8 and number % 3 > 0)) and busy)
        assert (contents(desk), desk.told) == (trials.new, trials.told), way
        assert len(desk.excel.calls) > 2 * len(trials.calls), way


@on("Mac")
@IN_TURN
def test_one_call_fails_on_a_mac(planning, every):
    for failing in range(0, len(planning.calls), max(2 * every, 7) * 3):
        desk = planning.run(lambda number, _call, failing=failing: number == failing and FAILED)
        planning.judge(desk, f"call {failing}, {planning.calls[failing]}")


@on("Mac")
def test_the_alerts_come_back_if_a_mac_does_not_say_where_the_workbook_is(planning):
    asked = planning.calls.index("Workbook.FullName")
    for failing in range(asked - 2, asked + 2):
        desk = planning.run(lambda number, _call, failing=failing: number == failing and FAILED)
        planning.judge(desk, f"call {failing}, {planning.calls[failing]}")


def test_if_undoing_fails_too_the_rest_is_undone_and_the_user_is_told(planning):
    last_copy = len(planning.calls) - 1 - planning.calls[::-1].index("Range.Copy")
    desk = planning.run(lambda number, call: number >= last_copy and call == "Range.Copy" and FAILED)
    found = contents(desk)
    assert "half old and half new" in desk.told[0] and not any(WORKING in tab for tab in found)
    assert all(found[tab] == planning.old[tab] for tab in ("Travel times", "Mine", "Routes"))
    planning.judge_spare(desk, "not undone")


def test_the_search_does_not_wait_for_the_status_bar(open_in_excel, tmp_path):
    def refuse(call):
        if call == "Application.StatusBar=" and "Worksheet.Copy" not in desk.excel.calls:
            raise BUSY["RPC_E_CALL_REJECTED"]

    desk = open_in_excel(sample(tmp_path / "day.xlsm", customers=4))
    desk.excel.before_call = refuse
    assert desk.click("Plan day") == [] and desk.excel.statuses == [False]


def test_a_number_gets_its_format_back_with_its_value(refusing):
    refusing["Depots", "H1:I1"] = [[30, 40]]
    with refusing.as_a_button() as book, pytest.raises(PlannerError, match="as it was"):
        book.edit([TabEdit("Depots", [Block(1, 8, [[time(6), date(2099, 1, 5)]])])], pictured())
    assert [refusing.cell("Depots", cell).vba_get("Text") for cell in ("H1", "I1")] == ["30", "40"]


def test_what_a_killed_click_left_is_gone_after_the_next(planning):
    halfway = len(planning.calls) - 1 - planning.calls[::-1].index("Worksheet.Name=")
    desk = planning.run(lambda number, _call: number >= halfway and GONE)
    assert any(WORKING in tab for tab in desk.tabs)
    desk.excel.before_call = lambda call: None
    assert desk.click("Plan day") == []
    assert sorted(desk.tabs) == sorted(planning.new) and desk.state("Mine") == planning.new["Mine"]


def test_what_excel_gets_wrong_in_silence_is_found_before_a_tab_is_touched(planning, computer):
    def spoil(_number, call):
        if call == "Workbook.Close":
            sheets = [sheet for sheet in computer.running[-1].books[0].sheets_ if WORKING in sheet.name]
            files.paper(sheets[0]).drawn.pop()
            sheets[1].vba_get("Range", ["C2"]).vba_set("Value", "wrong")

    assert planning.judge(planning.run(spoil), "spoilt") == "spare"
    assert "RefillError: Summary: charts; Routes: values (1, from C2)\n" in log_path().read_text("utf-8")


@pytest.fixture
def refusing(open_in_excel, tmp_path):
    """An Excel that copies no tab."""

    def refuse(call):
        if call == "Worksheet.Copy":
            raise FAILED

    run_workbook(path := sample(tmp_path / "day.xlsm", plan_date=str(to_excel(date(2099, 1, 5)))))
    desk = open_in_excel(path)
    desk.excel.before_call = refuse
    return desk


def test_the_day_goes_on_in_the_spare_and_not_in_the_workbook_that_was_left(refusing, open_in_excel, tmp_path):
    (tmp_path / "day (plan).xlsm").write_bytes(b"an earlier one")
    spare = tmp_path / "day (plan 2).xlsm"
    told = f"Excel could not fill the result tabs properly, so carry on in {spare}. It opens next."
    assert (refusing.click("Plan day"), refusing.computer.opened) == ([told], [spare])
    assert (tmp_path / "day (plan).xlsm").read_bytes() == b"an earlier one"
    assert sum(len(it.visits) for it in check_edits(PlannerBook(spare)).report.schedules) == 12
    for label, *answers in (["Email teams"], ["Replan", "11:00"], ["Check my edits"], ["Next day"], ["Import tickets"]):
        assert "day (plan 2).xlsm. Carry on there" in refusing.click(label, *answers)[0], label
    assert "day (plan 2).xlsm" in refusing.click("Plan day", "no")[0] and refusing.computer.opened == [spare]
    assert "Plan date is now Tuesday" in open_in_excel(spare).click("Next day", "yes")[1]
    assert (tmp_path / "day (earlier days)" / "day 2099-01-05.xlsm").exists()


@pytest.mark.parametrize("place", ["OneDrive", "unsaved", "read-only"])
def test_with_no_folder_to_write_in_the_spare_goes_to_documents(refusing, tmp_path, monkeypatch, place):
    if place == "read-only":
        monkeypatch.setattr("os.access", lambda path, mode: path != tmp_path)
    else:
        refusing.click("Check data")  # which loads the macro from the file
        refusing.book.path = "https://example.invalid/Documents" if place == "OneDrive" else ""
    refusing.click("Plan day")
    assert refusing.computer.opened == [refusing.computer.folder / "Documents" / "day (plan).xlsm"]


def test_what_checks_cannot_list_is_told_in_a_box(refusing):
    assert "12 customers" in refusing.click("Check data")[0]
    refusing["Customers", f"{SERVICE}3"] = "soon"
    assert refusing.click("Plan day")[0].startswith(f"Customers!{SERVICE}3: ")
    assert refusing["Summary", "A1"].startswith("OUT OF DATE")


def test_a_map_beside_a_workbook_with_no_folder_is_not_blamed_on_a_temporary_one(open_in_excel, tmp_path):
    desk = open_in_excel(sample(tmp_path / "day.xlsm", road_source="town.osm.pbf"))
    desk.click("Check data")
    desk.book.path = ""
    desk.sheet("Travel times").vba_get("Cells").vba_get("Clear")
    assert "full path" in desk.click("Plan day")[0]


@on("Mac")
def test_a_formula_that_is_typed_on_a_mac_during_the_search_is_not_broken(open_in_excel, tmp_path, monkeypatch):
    run_workbook(path := sample(tmp_path / "day.xlsm"))
    desk, draft_plan = open_in_excel(path), actions.draft_plan
    monkeypatch.setattr(actions, "draft_plan", lambda *a, **k: (draft_plan(*a, **k), point_at(desk, "Summary"))[0])
    assert desk.click("Plan day") == [] and desk["Mine", "A1"] == 12
