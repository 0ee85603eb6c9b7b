"""How the result tabs are renewed, and how much that asks of Excel."""

from io import BytesIO

import pytest
from openpyxl import load_workbook
from openpyxl.chart import BarChart, Reference
from openpyxl.drawing.image import Image
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.hyperlink import Hyperlink
from pyopenvba import ExcelFile

from mdvrp_xl.app.run import run_workbook
from mdvrp_xl.workbook.results import RESULT_TABS
from mdvrp_xl.xlsx.writer import snapshot, write_tabs
from tests.books import write_book
from tests.excel.computers import on
from tests.excel.days import point_at, sample
from tests.pictures import pictured, png

COMMONEST = {
    *("Application.Workbooks", "Workbooks.Count", "Workbooks.Item", "Workbooks.Open"),
    *("Workbook.Name", "Workbook.FullName", "Workbook.Application", "Workbook.Sheets", "Application.Hwnd"),
    *("Workbook.SaveCopyAs", "Workbook.Close", "Workbook.Activate", "Sheets.Count", "Sheets.Item"),
    *("Worksheet.Name", "Worksheet.Copy", "Worksheet.Delete", "Worksheet.Visible", "Worksheet.Activate"),
    *("Worksheet.Range", "Range.Select"),
    *(f"Application.{name}" for name in ("StatusBar", "ScreenUpdating", "DisplayAlerts", "EnableEvents")),
}


@pytest.mark.parametrize(
    "pointed_at",
    [(), *(pytest.param(tabs, marks=pytest.mark.slow) for tabs in (("Summary", "Routes"), RESULT_TABS))],
    ids=lambda tabs: f"{len(tabs)} tabs pointed at",
)
def test_the_calls_of_a_click_for_13_teams_and_150_jobs(open_in_excel, tmp_path, pointed_at):
    run_workbook(path := sample(tmp_path / "day.xlsm", customers=150, all_teams=True))
    desk = open_in_excel(path)
    point_at(desk, *pointed_at)
    assert desk.click("Plan day") == []
    assert len(desk.values("Teams")) == 1 + 13 and len(desk.state("Route sheets")["drawn"]) >= 140
    calls = [call.rstrip("=") for call in desk.excel.calls if "StatusBar" not in call]  # whose number goes by time
    print(len(calls), "calls of", len(set(calls)), "members, and", len(desk.excel.statuses), "for the status bar")
    assert len(calls) < (800 if pointed_at == RESULT_TABS else 450)
    assert pointed_at or set(calls) <= COMMONEST


def a_chart(book):
    (chart := BarChart()).add_data(Reference(book["Map"], 1, 1, 1, 2))
    book["Mine"].add_chart(chart)


def a_link(book):
    book["Mine"]["A2"].hyperlink = Hyperlink("A2", location="Map!A1")


@pytest.mark.parametrize(
    ("add", "stays"),
    [
        (lambda book: book["Mine"].cell(1, 2, "=map!A1"), True),
        (lambda book: book["Mine"].cell(1, 2, "=SUM('Map:Mine'!A9)"), True),
        (lambda book: book.defined_names.add(DefinedName("title", attr_text="Map!$A$1")), True),
        (lambda book: book["Map"].defined_names.add(DefinedName("title", attr_text="Map!$A$1")), True),
        (lambda book: book["Mine"].add_data_validation(DataValidation("list", "Map!$A$1", sqref="C1")), True),
        (a_chart, True),
        (a_link, False),
        (lambda book: book["Mine"].cell(1, 2, "See Map!A1"), False),
    ],
)
def test_a_tab_stays_the_same_tab_if_anything_points_at_it(open_in_excel, tmp_path, add, stays):
    desk = open_in_excel(with_a_map(tmp_path, add))
    assert stays_the_same_tab(desk) == stays


def with_a_map(folder, add=lambda book: None):
    write_tabs(snapshot(path := write_book(folder / "day.xlsx", {"Mine": [["kept"]]})), pictured())
    add(book := load_workbook(path))
    book.save(path)
    return path


def stays_the_same_tab(desk, tab="Map"):
    old, tabs = desk.sheet(tab), desk.tabs
    with desk.as_a_button() as book:
        book.edit((), pictured("red"), "Map")
    assert desk.tabs == tabs and len(desk.state("Map")["drawn"]) == 1
    return desk.sheet(tab) is old


@on("late bound", "Mac")
def test_or_if_another_open_workbook_links_to_this_one(open_in_excel, tmp_path):
    desk = open_in_excel(with_a_map(tmp_path))
    other = open_in_excel(write_book(tmp_path / "other.xlsx", {"Board": [[1]]}), desk.excel)
    for links, stays in (([], False), (["C:\\rates.xlsx"], False), (["https://example.invalid/%44ay.xlsx"], True)):
        other.book.links = links
        desk.book.vba_get("Save")  # or a Mac would ask
        assert stays_the_same_tab(desk) == stays


@pytest.mark.parametrize(
    ("module", "code", "stays"),
    [("Planner", 'Sheets("Map").PrintOut', False), ("Planner", "feuil9.PrintOut", True), ("Feuil9", "Beep", True)],
)
def test_or_if_a_macro_depends_on_it(open_in_excel, tmp_path, module, code, stays):
    run_workbook(path := sample(tmp_path / "day.xlsm"))
    (book := load_workbook(path, keep_vba=True))["Map"].sheet_properties.codeName = "Feuil9"
    book.save(path)
    book.vba_archive.close()
    with ExcelFile(path) as file:
        file.vba_project().rename_module("ThisWorkbook", "Feuil9")
        file.set_module(module, file.get_module(module) + f"Sub Mine()\r\n{code}\r\nEnd Sub\r\n")
        file.save()
    assert stays_the_same_tab(open_in_excel(path)) == stays


@on("late bound", "Mac")
@pytest.mark.parametrize("renames", [False, True])
def test_our_pictures_are_replaced_the_tab_is_turned_and_the_users_picture_stays(open_in_excel, tmp_path, renames):
    desk = open_in_excel(with_a_map(tmp_path, lambda book: book["Map"].add_image(Image(BytesIO(png("black"))), "D1")))
    desk.excel.renames_copies = renames

    def seen_after(tabs):
        desk.book.vba_get("Save")  # or a Mac would ask
        with desk.as_a_button() as book:
            book.edit((), tabs, "Map")
        sheet = desk.saved()["Map"]
        assert desk.tabs == ["Mine", "Map"]
        return [it._data() for it in sheet._images], bool(sheet.sheet_view.rightToLeft), sheet.page_setup.orientation

    for _ in range(2):
        arabic = pictured("green", "blue", language="ar", landscape=True)
        assert seen_after(arabic) == ([png("black"), png("green"), png("blue")], True, "landscape")
    assert seen_after(pictured("white")) == ([png("black"), png("white")], False, "portrait")


@pytest.mark.parametrize("pointed_at", [(), ("Summary", "Routes", "Checks")], ids=["replaced", "overwritten"])
def test_a_moved_or_hidden_tab_stays_so_and_one_with_a_note_is_kept(open_in_excel, tmp_path, pointed_at):
    run_workbook(path := sample(tmp_path / "day.xlsm"))
    desk = open_in_excel(path)
    point_at(desk, *pointed_at)
    desk.book.sheets_.insert(1, desk.book.sheets_.pop(desk.tabs.index("Routes")))
    desk.sheet("Routes").vba_set("Visible", False)
    desk.cell("Summary", "A4").vba_get("AddComment", ["ring first"])
    tabs = desk.tabs
    assert "kept in: Summary (kept)." in desk.click("Plan day")[0]
    assert desk.click("Plan day") == []
    assert [tab for tab in desk.tabs if tab != "Summary (kept)"] == tabs
    saved = desk.saved()
    assert (saved["Summary (kept)"]["A4"].comment.text, saved["Summary"]["A4"].comment) == ("ring first", None)
    assert saved["Routes"].sheet_state == "hidden"


def test_without_a_printer_the_tabs_are_replaced_all_the_same(open_in_excel, computer, tmp_path):
    run_workbook(path := sample(tmp_path / "day.xlsm"))
    computer.has_printer = False
    assert open_in_excel(path).click("Plan day") == []
