import shutil
from datetime import date
from zipfile import ZipFile

import pytest
import xlsxwriter
from lxml import etree
from openpyxl import Workbook, load_workbook
from openpyxl.comments import Comment
from openpyxl.formatting.rule import CellIsRule
from openpyxl.styles import Font
from openpyxl.workbook.protection import WorkbookProtection
from openpyxl.worksheet.table import Table
from python_calamine import CalamineWorkbook

from mdvrp_xl.model.errors import InputError
from mdvrp_xl.output import render_diagnostics, render_empty, render_report
from mdvrp_xl.workbook.results import RESULT_TABS
from mdvrp_xl.xlsx.writer import check_writable, our_tabs, snapshot, without_macros, write_tabs
from tests.books import write_book
from tests.ooxml import assert_consistent, assert_valid, parts, resaved
from tests.outside import ROOT, shared
from tests.reports import small_report

SAVED_BY_EXCEL = (
    *("47813", "56644", "64759", "ChartsheetAndPivotTable", "CommentAndButton", "NewStyleConditionalFormattings"),
    *("WorkbookWithExternalLink", "defined_name01", "dynamic_array01", "embed_image01", "sample.strict"),
    *("simple-monthly-budget", "sparklines", "table_slicer"),
)
MAY_CHANGE = {
    "[Content_Types].xml",
    "xl/workbook.xml",
    "xl/_rels/workbook.xml.rels",
    "xl/styles.xml",
    "xl/calcChain.xml",
}


def plan_into(path, output=None):
    return write_tabs(snapshot(path), render_report(small_report()), output)


def alter(path, change):
    book = load_workbook(path)
    change(book)
    book.save(path)


@pytest.fixture
def path(tmp_path):
    return write_book(tmp_path / "day.xlsx", {"Mine": [["kept"]]})


@pytest.fixture
def macro_book(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "day.xlsm") as book:
        book.add_worksheet("Start").insert_button("B2", {"macro": "PlanDay", "caption": "Plan day"})
        book.add_vba_project(str(ROOT / "templates" / "vbaProject.bin"))
    return tmp_path / "day.xlsm"


@pytest.mark.parametrize("name", SAVED_BY_EXCEL)
@pytest.mark.slow
def test_files_saved_by_excel_keep_every_part_and_do_not_grow(name, tmp_path):
    original = shared("data", "workbooks", f"{name}.xlsx")
    path = shutil.copyfile(original, tmp_path / original.name)
    plan_into(path)
    first = parts(path)
    plan_into(path)
    second = parts(path)
    plan_into(path)
    assert parts(path) == second
    assert {name: len(xml) for name, xml in first.items()} == {name: len(xml) for name, xml in second.items()}
    before = parts(original)
    assert {name for name in before if before[name] != second.get(name)} <= MAY_CHANGE
    for group in ("fonts", "fills", "borders", "cellXfs"):
        old, new = (etree.fromstring(p["xl/styles.xml"]).find(f"{{*}}{group}") for p in (before, second))
        assert [etree.tostring(entry) for entry in old] == [etree.tostring(entry) for entry in new[: len(old)]]
    assert CalamineWorkbook.from_path(path).get_sheet_by_name("Routes").to_python()[1][:3] == ["T1", 1, "C1"]
    assert_valid(path, original)


def test_a_strict_file_gets_only_strict_parts(tmp_path):
    path = shutil.copyfile(shared("data", "workbooks", "sample.strict.xlsx"), tmp_path / "strict.xlsx")
    plan_into(path)
    usual = (b"openxmlformats.org/spreadsheetml", b"openxmlformats.org/drawingml", b"officeDocument/2006/relationships")
    assert not [name for name, xml in parts(path).items() if any(namespace in xml for namespace in usual)]


def test_styles_keep_their_meaning_among_the_users(path):
    def dress(book):
        book["Mine"]["A1"].font, book["Mine"]["A1"].number_format = Font(name="Courier", b=True), '0.000" t"'

    alter(path, dress)
    scratch = Workbook()
    sheet = scratch.active
    sheet["A1"], sheet["A1"].number_format, sheet["A1"].font = 1, '0.0" km"', Font(i=True)
    sheet.conditional_formatting.add("A1", CellIsRule("equal", ["1"], font=Font(color="FFC00000")))
    scratch.create_sheet("Workings").sheet_state = "hidden"
    write_tabs(snapshot(path), scratch)
    book = load_workbook(path)
    assert (book["Mine"]["A1"].font.name, book["Mine"]["A1"].number_format) == ("Courier", '0.000" t"')
    assert (book["Sheet"]["A1"].font.i, book["Sheet"]["A1"].number_format) == (True, '0.0" km"')
    assert next(iter(book["Sheet"].conditional_formatting)).rules[0].dxf.font.color.rgb == "FFC00000"
    assert book["Workings"].sheet_state == "hidden"


def test_dates_follow_the_workbooks_calendar(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "mac.xlsx", {"date_1904": True}) as book:
        book.add_worksheet()
    scratch = Workbook()
    scratch.active["A1"] = date(2030, 3, 4)
    write_tabs(snapshot(tmp_path / "mac.xlsx"), scratch)
    assert load_workbook(tmp_path / "mac.xlsx")["Sheet"]["A1"].value.date() == date(2030, 3, 4)


def test_a_users_tab_of_the_same_name_is_never_overwritten(tmp_path):
    path = write_book(tmp_path / "day.xlsx", {"SUMMARY": [["mine"]], "Map": [["mine"]]})
    before = path.read_bytes()
    for attempt in (lambda: check_writable(snapshot(path), RESULT_TABS), lambda: plan_into(path)):
        with pytest.raises(InputError, match="Rename this tab") as refusal:
            attempt()
        assert [diagnostic.tab for diagnostic in refusal.value.findings] == ["SUMMARY", "Map"]
    assert path.read_bytes() == before


def test_a_renamed_result_tab_becomes_the_users(path):
    plan_into(path)
    alter(path, lambda book: setattr(book["Routes"], "title", "Monday"))
    assert "Monday" not in our_tabs(snapshot(path))
    plan_into(path)
    assert load_workbook(path).sheetnames[2::6] == ["Monday", "Routes"]


def test_a_tab_keeps_its_place_code_name_and_visibility(path):
    def arrange(book):
        book.move_sheet("Routes", -2)
        book["Routes"].sheet_properties.codeName = "RoutesTab"
        book["Map"].sheet_state = "hidden"
        book.active = 0
        book["Mine"].sheet_view.tabSelected = False

    plan_into(path)
    alter(path, arrange)
    plan_into(path)
    book = load_workbook(path)
    assert book.sheetnames[:3] == ["Routes", "Mine", "Summary"]
    assert (book["Routes"].sheet_properties.codeName, book["Map"].sheet_state) == ("RoutesTab", "hidden")
    assert [sheet.title for sheet in book if sheet.sheet_view.tabSelected] == ["Routes"]
    assert book["Routes"].print_title_rows == "$1:$1"


def test_a_result_tab_with_the_users_table_or_note_is_kept_aside(path):
    def add(book):
        book["Routes"].auto_filter.ref = None
        book["Routes"].add_table(Table(displayName="Stops", ref="A1:C4"))
        book["Summary"]["A1"].comment = Comment("ring them first", "")

    plan_into(path)
    alter(path, add)
    assert [warning.tab for warning in plan_into(path).warnings] == ["Summary", "Routes"]
    assert not plan_into(path).warnings
    book = load_workbook(path)
    assert "Stops" in book["Routes (kept)"].tables and not book["Routes"].tables
    assert book["Summary (kept)"]["A1"].comment.text == "ring them first"
    assert_consistent(path)


def test_emptying_the_tabs_leaves_no_chart_or_print_area_behind(path):
    plan_into(path)
    write_tabs(snapshot(path), render_empty(our_tabs(snapshot(path))))
    assert not [name for name in parts(path) if "chart" in name or "drawing" in name]
    assert b"_xlnm" not in parts(path)["xl/workbook.xml"]
    assert our_tabs(snapshot(path)) == list(RESULT_TABS)
    assert_consistent(path)


@pytest.mark.slow
def test_our_tabs_are_still_ours_after_libreoffice_and_formulas_see_them(path, tmp_path):
    alter(path, lambda book: book["Mine"].cell(2, 1, "=Summary!B6"))
    plan_into(path)
    assert b'fullCalcOnLoad="1"' in parts(path)["xl/workbook.xml"]
    again = resaved(path, tmp_path / "calc")
    assert load_workbook(again, data_only=True)["Mine"]["A2"].value == 3
    assert not plan_into(again).warnings
    assert load_workbook(again).sheetnames == ["Mine", *RESULT_TABS]
    assert_consistent(again)


def test_a_protected_workbook_gets_no_new_tabs_but_its_results_are_renewed(path):
    write_tabs(snapshot(path), render_diagnostics([], []))
    alter(path, lambda book: setattr(book, "security", WorkbookProtection(lockStructure=True)))
    with pytest.raises(InputError, match="Protect Workbook"):
        plan_into(path)
    assert write_tabs(snapshot(path), render_diagnostics([], [])).path == path


def test_macros_and_buttons_survive(macro_book):
    before = parts(macro_book)
    plan_into(macro_book)
    plan_into(macro_book)
    after = parts(macro_book)
    assert {"xl/vbaProject.bin", "xl/drawings/vmlDrawing1.vml"} <= before.keys()
    assert {name for name in before if before[name] != after.get(name)} <= MAY_CHANGE
    assert_valid(macro_book)


def test_a_copy_without_macros_is_a_plain_workbook(macro_book, tmp_path):
    plan_into(macro_book)
    plain = tmp_path / "plain.xlsx"
    plain.write_bytes(without_macros(snapshot(macro_book)))
    assert not [name for name, xml in parts(plain).items() if b"vbaProject" in xml or b"macroEnabled" in xml]
    assert "xl/vbaProject.bin" not in parts(plain)
    assert_valid(plain)


@pytest.mark.parametrize(
    ("output", "fault"),
    [("out.xlsx", "macros"), ("out.csv", "must end in"), ("nowhere/out.xlsm", "no folder"), (".", "is a folder")],
)
def test_a_bad_output_is_refused_before_any_work(macro_book, output, fault):
    with pytest.raises(InputError, match=fault):
        check_writable(snapshot(macro_book), RESULT_TABS, macro_book.parent / output)


def test_an_xlsx_may_be_written_as_an_xlsm(path):
    assert b"macroEnabled" in parts(plan_into(path, path.with_suffix(".xlsm")).path)["[Content_Types].xml"]


def test_what_is_not_a_workbook_gets_a_plain_message(tmp_path):
    (tmp_path / "text.xlsx").write_text("ID,Name")
    with ZipFile(tmp_path / "other.xlsx", "w") as file:
        file.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
    for name, message in (("text", "damaged"), ("other", "damaged"), ("missing", "not found")):
        with pytest.raises(InputError, match=message):
            plan_into(tmp_path / f"{name}.xlsx")
