"""From a click, through the shipped macro and xlwings, to what the tabs then hold."""

import sys

import pytest
from filelock import FileLock

from mdvrp_xl.app.init import create_workbook
from mdvrp_xl.app.run import run_workbook
from mdvrp_xl.excel import actions
from mdvrp_xl.excel.dispatch import log_path
from mdvrp_xl.excel.ribbon import ribbon_script
from mdvrp_xl.model.errors import PlannerError
from mdvrp_xl.workbook.door import in_language_of
from mdvrp_xl.workbook.record.tab import RECORD_TAB
from mdvrp_xl.workbook.results import RESULT_TABS
from mdvrp_xl.workbook.schema import SETTING_ROWS
from mdvrp_xl.xlsx.writer import our_tabs, snapshot
from tests.excel.computers import on
from tests.excel.days import NAME, SERVICE, STATUS, assert_same_results, looks, point_at, sample
from tests.outside import ROOT

LANGUAGE = f"B{2 + [setting.field for setting in SETTING_ROWS].index('language')}"


@pytest.fixture
def desk(open_in_excel, tmp_path):
    (folder := tmp_path / "Équipes de l'été").mkdir()
    return open_in_excel(sample(folder / "journée d'été.xlsm"))


def plan_as_the_command_does(desk):
    twin = desk.save_copy()
    assert desk.click("Plan day") == []
    with in_language_of(twin):
        run_workbook(twin)
    assert_same_results(desk.save_copy(), twin)


@on()
def test_click_after_click_gives_what_the_command_gives(desk):
    inputs, on_disk = desk.tabs, desk.path.read_bytes()
    desk["Customers", f"{NAME}6"] = "'=1+1"
    assert desk.click("Plan day") == []
    assert any("%" in str(status) for status in desk.excel.statuses) and desk.excel.statuses[-1] is False
    tabs = desk.tabs
    assert [tab for tab in tabs if tab not in inputs] == [*RESULT_TABS, RECORD_TAB] and "=1+1" in desk.text("Routes")

    desk["Customers", f"{STATUS}12:{STATUS}13"] = "Cancelled"
    plan_as_the_command_does(desk)
    assert (desk.tabs, desk.front) == (tabs, "Summary")

    point_at(desk, *RESULT_TABS)
    formulas = desk.state("Mine")
    assert desk["Mine", "A1"] == 10
    desk["Customers", f"{STATUS}8:{STATUS}11"] = "Cancelled"
    desk["Settings", LANGUAGE] = "ar"
    plan_as_the_command_does(desk)
    assert (desk.tabs, desk.front) == ([*tabs, "Mine"], "Summary")
    assert (desk.state("Mine"), desk["Mine", "A1"]) == (formulas, 6)
    assert all(looks(desk.saved()["Route sheets"])[part] for part in ("links", "breaks", "merged", "pictures"))
    assert desk.path.read_bytes() == on_disk and desk.excel.books == [desk.book]


def test_the_command_keeps_the_buttons_and_they_refill_its_tabs(open_in_excel, tmp_path):
    run_workbook(path := sample(tmp_path / "day.xlsm"))
    desk = open_in_excel(path)
    tabs = desk.tabs
    assert "12 customers" in desk.click("Check data")[0]
    assert (desk.tabs, desk.front) == (tabs, "Checks")
    assert desk.text("Checks").startswith("The data is ready")


@on("late bound", "Mac")
@pytest.mark.parametrize("pointed_at", [(), RESULT_TABS], ids=["replaced", "overwritten"])
def test_bad_input_brings_up_checks_and_marks_the_plan_until_the_next(desk, pointed_at):
    desk.click("Plan day")
    point_at(desk, *pointed_at)
    good, routes, service = desk.save_copy(), desk.values("Routes"), desk["Customers", f"{SERVICE}3"]
    desk["Customers", f"{SERVICE}3"] = "soon"
    assert desk.click("Plan day") == []
    marked = desk.saved()
    assert desk.front == "Checks"
    assert list(looks(marked["Checks"])["links"].values()) == [f"'Customers'!{SERVICE}3"]
    assert marked["Summary"]["A1"].value.startswith("OUT OF DATE")
    assert "OUT OF DATE" in marked["Route sheets"].oddHeader.center.text
    assert desk.values("Routes") == routes

    desk["Customers", f"{SERVICE}3"] = service
    assert desk.click("Plan day") == []
    assert_same_results(desk.save_copy(), good)
    assert sorted(our_tabs(snapshot(desk.save_copy()))) == sorted(RESULT_TABS)


def test_a_known_failure_is_told_in_its_own_words_and_stray_output_is_logged(desk, monkeypatch):
    def fail(*arguments, **options):
        print("a warning", file=sys.stderr)
        raise PlannerError("The disk is full.")

    monkeypatch.setattr(actions, "draft_plan", fail)
    (told,) = desk.click("Plan day")
    assert told.startswith("The disk is full.") and "a warning" in log_path().read_text("utf-8")


def test_what_is_in_the_way_is_named_and_nothing_changes(desk):
    desk.click("Check data")
    checks = desk.values("Checks")
    desk.sheet("Checks").vba_get("Protect")
    assert "Unprotect Sheet" in desk.click("Plan day")[0]
    desk.sheet("Checks").vba_get("Unprotect")

    desk.book.vba_get("Protect", (), {"Structure": True})
    assert "Protect Workbook" in desk.click("Plan day")[0]
    desk.book.vba_get("Unprotect")

    desk.sheet("Places").vba_set("Name", "Routes")
    mine = desk.state("Routes")
    assert "Rename your tab" in desk.click("Plan day")[0]

    with FileLock(log_path().with_suffix(".lock")):
        assert "still busy" in desk.click("Plan day")[0]
    assert "Update mdvrp-xl" in desk.run_python("import mdvrp_xl.excel; mdvrp_xl.excel.press('later')")[0]
    assert (desk.state("Routes"), desk.values("Checks")) == (mine, checks)
    assert "Summary" not in desk.tabs


@pytest.mark.parametrize("release", ["format-1", "format-2"])
def test_the_macro_of_a_release_works_and_can_be_renewed(open_in_excel, tmp_path, release):
    released = ROOT / "tests" / "released" / release / "empty.xlsm"
    create_workbook(renewed := tmp_path / "day.xlsm", source=released)
    for desk in map(open_in_excel, (released, renewed)):
        assert desk.click("Check data") == [] and "Depots" in desk.text("Checks")


def test_buttons_added_to_a_plain_workbook_work(open_in_excel, tmp_path):
    create_workbook(tmp_path / "day.xlsm", source=sample(tmp_path / "plain.xlsx"))
    assert "12 customers" in open_in_excel(tmp_path / "day.xlsm").click("Check data")[0]


@on("late bound", "Mac")
def test_the_ribbon_plans_a_plain_workbook(open_in_excel, tmp_path):
    desk = open_in_excel(sample(tmp_path / "day_plan.xlsx"))
    command = f"import runpy; runpy.run_path({str(ribbon_script(desk.path))!r})['main']()"
    assert (desk.run_python(command), desk.front) == ([], "Summary")


def test_a_full_disk_is_one_line_even_if_the_log_cannot_be_written(desk, monkeypatch):
    def no_room(*_arguments, **_options):
        raise OSError(28, "No space left on device")

    log_path().mkdir()
    monkeypatch.setattr("mdvrp_xl.excel.live_workbook.TemporaryDirectory", no_room)
    (told,) = desk.click("Plan day")
    assert told == "A disk is full, perhaps the one for temporary files. Free some space and try again."


def test_error_70_says_what_to_ask_for_and_how_to_plan_meanwhile(desk, computer):
    computer.blocks_child_processes = True
    (told,) = desk.click("Plan day")
    assert all(it in told for it in ("IT department", "D4F940AB", "cette règle", f'mdvrp-xl run "{desk.path}"'))
    assert "setup-excel" not in told and len(told.replace(str(desk.path), "x" * 255)) <= 1024  # VBA cuts it there.
    computer.blocks_child_processes = desk.excel.has_add_in = False
    assert "mdvrp-xl setup-excel" in desk.click("Plan day")[0]
