import re
import shutil
from datetime import date, datetime, time, timedelta
from zipfile import ZipFile

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import load_workbook
from python_calamine import CalamineWorkbook

from mdvrp_xl.model.errors import InputError
from mdvrp_xl.output import render_diagnostics
from mdvrp_xl.xlsx.writer import Block, TabEdit, our_tabs, snapshot, write_tabs
from tests.books import write_book
from tests.ooxml import assert_valid, parts
from tests.outside import shared
from tests.reports import AWKWARD_IDS, AWKWARD_NAMES, rows

SHEET = "xl/worksheets/sheet1.xml"


def edit(path, *edits):
    write_tabs(snapshot(path), None, edits=edits)
    return load_workbook(path)


def rewrite_sheet(path, change):
    content = parts(path)
    content[SHEET] = change(content[SHEET])
    with ZipFile(path, "w") as file:
        for name, xml in content.items():
            file.writestr(name, xml)


@pytest.fixture
def path(tmp_path):
    """A table with a drop-down, beside a formula with a cached value."""
    with xlsxwriter.Workbook(tmp_path / "day.xlsx") as book:
        sheet, yellow = book.add_worksheet("Jobs"), book.add_format({"bg_color": "#FFFF00"})
        sheet.add_table("A1:B3", {"columns": [{"header": "ID"}, {"header": "Minutes"}]})
        sheet.write_row("A2", ["C1", 30], yellow)
        sheet.write_row("A3", ["C2", 45], yellow)
        sheet.set_row(2, 24)
        sheet.write_formula("D2", "=B2*2", None, 60)
        sheet.data_validation("B2:B3", {"validate": "list", "source": [30, 45]})
    return tmp_path / "day.xlsx"


def test_cells_change_and_all_else_stays(path):
    sheet = edit(path, TabEdit.of_cells("jobs", {(2, 1): "C9", (3, 2): None, (2, 3): True}))["Jobs"]
    assert rows(sheet)[1:] == [("C9", 30, True, "=B2*2"), ("C2", None, None, None)]
    assert sheet["A2"].fill.fgColor.rgb == sheet["B3"].fill.fgColor.rgb == "FFFFFF00"
    assert load_workbook(path, data_only=True)["Jobs"]["D2"].value == 60
    assert sheet.tables["Table1"].ref == "A1:B3"


def test_new_rows_look_like_the_last_and_join_its_table(path):
    sheet = edit(path, TabEdit("Jobs", [Block(4, 1, [["C3", 20], ["C4"]])]))["Jobs"]
    assert sheet["A4"].fill.fgColor.rgb == sheet["B5"].fill.fgColor.rgb == "FFFFFF00"
    assert sheet.row_dimensions[5].height == 24
    assert sheet.tables["Table1"].ref == sheet.tables["Table1"].autoFilter.ref == "A1:B5"
    assert str(sheet.data_validations.dataValidation[0].sqref) == "B2:B5"
    assert_valid(path)


def test_a_first_row_takes_the_look_of_its_column_and_a_filter_grows(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "day.xlsx") as book:
        sheet = book.add_worksheet("Jobs")
        sheet.set_column("A:A", 10, book.add_format({"num_format": "@"}))
        sheet.write_row("A1", ["ID", "Name"], book.add_format({"bold": True}))
        sheet.autofilter("A1:B1")
    sheet = edit(tmp_path / "day.xlsx", TabEdit("Jobs", [Block(2, 1, [["007", "Bakery"]])]))["Jobs"]
    assert (sheet["A2"].number_format, sheet["B2"].font.b, sheet.auto_filter.ref) == ("@", False, "A1:B2")
    assert b"$A$1:$B$2" in parts(tmp_path / "day.xlsx")["xl/workbook.xml"]


@pytest.mark.parametrize("from_1904", [False, True])
def test_every_kind_of_value_comes_back(tmp_path, from_1904):
    with xlsxwriter.Workbook(tmp_path / "day.xlsx", {"date_1904": from_1904}) as book:
        book.add_worksheet()
    values = [*AWKWARD_NAMES, *AWKWARD_IDS, " padded ", "_x0041_", 7, 0.25, False]
    values += [date(2030, 3, 4), datetime(2030, 3, 4, 7, 30), time(8, 15), timedelta(hours=25)]
    book = edit(tmp_path / "day.xlsx", TabEdit("New", [Block(1, 1, [values])], hidden=True))
    assert CalamineWorkbook.from_path(tmp_path / "day.xlsx").get_sheet_by_name("New").to_python() == [values]
    assert book["New"].sheet_state == "hidden"


def test_formulas_that_shared_an_overwritten_one_still_work(tmp_path):
    path = write_book(tmp_path / "day.xlsx", {"Jobs": [[1, 111], [2, 222], [3, 222]]})
    first, later = b'<f t="shared" ref="B1:B3" si="0">IF(A1&lt;2,1,$A$1)</f><v>1</v>', b'<f t="shared" si="0"/><v>1</v>'
    rewrite_sheet(path, lambda xml: xml.replace(b"<v>111</v>", first).replace(b"<v>222</v>", later))
    sheet = edit(path, TabEdit.of_cells("Jobs", {(1, 2): 5}))["Jobs"]
    assert [row[1] for row in rows(sheet)] == [5, "=IF(A2<2,1,$A$1)", "=IF(A3<2,1,$A$1)"]


def test_a_table_header_or_part_of_an_array_is_refused(path, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "array.xlsx") as book:
        book.add_worksheet("Jobs").write_array_formula("B1:B3", "{=A1:A3}")
    for book in (path, tmp_path / "array.xlsx"):
        before = book.read_bytes()
        with pytest.raises(InputError, match="Jobs!B1"):
            edit(book, TabEdit.of_cells("Jobs", {(1, 2): "x"}))
        assert book.read_bytes() == before


@pytest.mark.parametrize(
    "dialect",
    [
        lambda xml: re.sub(rb' r="\w+"', b"", xml),
        lambda xml: re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x="),
        lambda xml: xml.replace(b"><", b">\n  <").replace(b'"', b"'"),
        lambda xml: xml.decode().encode("utf-16"),
    ],
    ids=["no addresses", "prefixed", "indented", "utf-16"],
)
def test_sheets_as_other_programs_write_them(tmp_path, dialect):
    path = write_book(tmp_path / "day.xlsx", {"Jobs": [["a", "b"], [1, 2], [3, 4]]})
    rewrite_sheet(path, dialect)
    sheet = edit(path, TabEdit.of_cells("Jobs", {(2, 1): "x", (4, 2): 5}))["Jobs"]
    assert rows(sheet) == [("a", "b"), ("x", 2), (3, 4), (None, 5)]


@pytest.mark.parametrize("name", ["sample.strict", "table_slicer"])
def test_edits_and_results_go_into_a_file_saved_by_excel_at_once(name, tmp_path):
    original = shared("data", "workbooks", f"{name}.xlsx")
    path = shutil.copyfile(original, tmp_path / original.name)
    tab = CalamineWorkbook.from_path(path).sheet_names[0]
    before = CalamineWorkbook.from_path(path).get_sheet_by_name(tab).to_python(skip_empty_area=False)
    edits = [TabEdit.of_cells(title, {(len(before) + 1, 1): date(2030, 3, 4)}) for title in (tab, "New")]
    write_tabs(snapshot(path), render_diagnostics([], []), edits=edits)
    after = CalamineWorkbook.from_path(path).get_sheet_by_name(tab).to_python(skip_empty_area=False)
    assert (after[:-1], after[-1][0]) == (before, date(2030, 3, 4))
    assert our_tabs(snapshot(path)) == ["Checks"]
    assert_valid(path, original)


CELLS = st.dictionaries(st.tuples(st.integers(1, 6), st.integers(1, 30)), st.sampled_from([None, 1, 2.5, "<c>", "=A1"]))


@settings(derandomize=True, deadline=None, max_examples=40, database=None)
@given(st.lists(CELLS, min_size=2, max_size=3))
def test_a_tab_holds_the_last_value_given_to_each_cell(tmp_path_factory, rounds):
    path, expected = write_book(tmp_path_factory.mktemp("edits") / "day.xlsx", {"Jobs": []}), {}
    for cells in rounds:
        sheet = edit(path, TabEdit.of_cells("Jobs", cells))["Jobs"]
        expected |= cells
    found = {(cell.row, cell.column): cell.value for row in sheet for cell in row if cell.value is not None}
    assert found == {place: value for place, value in expected.items() if value is not None}
